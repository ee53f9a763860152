//! A row's genotypes as one variant's block of probabilities, before it is compressed.

use super::rounding::{self, Numbers, Unfit};
use crate::base::host_rows::Cells;
use crate::base::schema::Scalar;
use crate::base::{Error, Result};
use crate::contract::{Plan, WriteRequest};
use crate::variants::alleles::genotype_count;
use crate::variants::haplotypes;
use crate::variants::placed::{CALLS, Field, Placed, Wanted};
use crate::variants::record::{Form, Series, Span};

const MISSING: u8 = 0x80;
const MOST_PLOIDY: usize = 63;
/// Of one sample. More than any program would read.
const MOST_GENOTYPES: usize = 1 << 22;

const SHARES: Wanted =
    (|form| matches!(form, Form::List(Scalar::Double | Scalar::Float)), "an array of doubles");
const PHASED: Wanted = (|form| form == Form::One(Scalar::Boolean), "a boolean");
const PLOIDY: Wanted = (|form| matches!(form, Form::One(_)) && form.is_whole(), "a whole number");

pub struct Probabilities {
    pub genotypes: Placed,
    /// `calls`, `posteriorProbabilities`, `phased` and `ploidy`.
    fields: [Option<Field>; 4],
    inference: Inference,
    samples: Vec<Sample>,
    ploidies: Vec<u8>,
    numbers: Numbers,
}

/// What is assumed where a sample does not say.
struct Inference {
    most_ploidy: usize,
    ploidy: usize,
    is_phased: bool,
    /// False of VCF's GP, which is by genotype whatever the phase.
    may_be_by_haplotype: bool,
}

#[derive(Clone, Copy)]
struct Sample {
    ploidy: usize,
    is_phased: bool,
    given: Given,
}

/// With the place of its first item.
#[derive(Clone, Copy)]
enum Given {
    Nothing,
    Calls(usize),
    ByGenotype(usize),
    ByHaplotype(usize),
}

/// One row's fields. One that is null for all is empty.
struct Row<'a> {
    calls: &'a Series,
    shares: &'a Series,
    phased: &'a Series,
    ploidy: &'a Series,
    alleles: usize,
}

type Told<T> = std::result::Result<T, String>;

impl Probabilities {
    pub fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let (options, mut genotypes) = (&request.options, Placed::new(request, "BGEN")?);
        let (calls, shares) =
            (genotypes.want("calls", CALLS)?, genotypes.want("posteriorProbabilities", SHARES)?);
        if calls.or(shares).is_none() {
            let cause = "BGEN needs the genotype field `posteriorProbabilities` or `calls`";
            return Err(Error::request(cause));
        }
        let (phased, ploidy) =
            (genotypes.want("phased", PHASED)?, genotypes.want("ploidy", PLOIDY)?);
        genotypes.prune(plan);
        Ok(Self {
            fields: [calls, shares, phased, ploidy],
            inference: Inference {
                most_ploidy: options.number("maximumInferredPloidy")?,
                ploidy: options.number("defaultInferredPloidy")?,
                is_phased: options.is_on("defaultInferredPhasing")?,
                may_be_by_haplotype: shares
                    .is_some_and(|it| haplotypes::may_be_in(genotypes.column(it))),
            },
            genotypes,
            samples: Vec::new(),
            ploidies: Vec::new(),
            numbers: Numbers::new(options.number("bitsPerProbability")? as u32),
        })
    }

    /// Replaces `out`. A row of one allele is given a second that no sample has.
    pub fn put(&mut self, cells: &Cells, alleles: usize, out: &mut Vec<u8>) -> Result<()> {
        self.genotypes.load(cells)?;
        let (genotypes, empty) = (&self.genotypes, Series::default());
        let [calls, shares, phased, ploidy] =
            self.fields.map(|field| genotypes.series(field).map(|it| it.unwrap_or(&empty)));
        let row = Row { calls: calls?, shares: shares?, phased: phased?, ploidy: ploidy?, alleles };
        let count = genotypes.order.names().len();
        let about = |sample, cause| {
            Error::malformed(format!("the sample {} {cause}", genotypes.name(sample)))
        };
        let (numbers, ploidies) = (&mut self.numbers, &mut self.ploidies);
        let mut is_phased = false;
        if self.inference.most_ploidy < 2 || !row.put_usual(count, ploidies, numbers) {
            self.samples.clear();
            let mut all = [row.calls, row.shares, row.phased, row.ploidy].map(Series::spans);
            for sample in 0..count {
                let spans = all.each_mut().map(|it| it.next().unwrap_or(Span::NULL));
                self.samples
                    .push(row.sample(spans, &self.inference).map_err(|it| about(sample, it))?);
            }
            is_phased = self.samples.iter().any(|it| it.is_phased)
                && self.samples.iter().all(|it| row.can_be_phased(it));
            numbers.end();
            numbers.bytes.clear();
            ploidies.clear();
            for (index, sample) in self.samples.iter().enumerate() {
                let is_there =
                    row.put(sample, is_phased, numbers).map_err(|it| about(index, it))?;
                ploidies.push(sample.ploidy as u8 | if is_there { 0 } else { MISSING });
            }
        }
        numbers.end();
        let all = || ploidies.iter().map(|byte| byte & !MISSING);
        out.clear();
        out.try_reserve(10 + ploidies.len() + numbers.bytes.len())?;
        out.extend((count as u32).to_le_bytes());
        out.extend((alleles.max(2) as u16).to_le_bytes());
        out.extend([all().min().unwrap_or(2), all().max().unwrap_or(2)]);
        out.extend_from_slice(ploidies);
        out.extend([is_phased.into(), numbers.bits as u8]);
        out.extend_from_slice(&numbers.bytes);
        Ok(())
    }
}

impl Row<'_> {
    /// Returns false unless all are diploids of two alleles with three sound probabilities, or
    /// are missing. That is nearly every row of an imputed cohort.
    fn put_usual(&self, count: usize, ploidies: &mut Vec<u8>, numbers: &mut Numbers) -> bool {
        let are_pairs = |it: &Series| it.samples == 0 || it.shared_length() == Some(2);
        let is_usual = self.alleles == 2
            && self.shares.samples == count
            && self.shares.form == Form::List(Scalar::Double)
            && self.shares.nulls.is_empty()
            && are_pairs(self.calls)
            && !self.shares.numbers.is_empty()
            && self.ploidy.numbers.iter().fold(0, |any, it| any | (it ^ 2)) == 0;
        if !is_usual {
            return false;
        }
        ploidies.clear();
        ploidies.resize(count, 2);
        numbers.bytes.clear();
        self.shares.spans().zip(ploidies).enumerate().all(|(sample, (span, ploidy))| {
            match self.shares.numbers[span.items()] {
                [a, b, c] => {
                    numbers.push_three([a, b, c].map(|it| f64::from_bits(it as u64))).is_ok()
                }
                [] => {
                    *ploidy |= MISSING;
                    numbers.push_certain(2, 3);
                    self.calls.numbers.get(2 * sample).is_none_or(|call| *call == -1)
                        && self.calls.samples + self.ploidy.numbers.len() >= count
                }
                _ => false,
            }
        })
    }

    fn shares(&self, start: usize, len: usize) -> impl ExactSizeIterator<Item = f64> {
        (start..start + len).map(|item| self.shares.real(item))
    }

    fn sample(
        &self,
        [calls, shares, phased, ploidy]: [Span; 4],
        inference: &Inference,
    ) -> Told<Sample> {
        let one = |series: &Series, span: Span| series.numbers.get(span.items().next()?).copied();
        let is_phased = one(self.phased, phased).map_or(inference.is_phased, |it| it != 0);
        let stated = one(self.ploidy, ploidy).map(|it| usize::try_from(it).unwrap_or(usize::MAX));
        let (called, len) = (Some(calls.items().len()).filter(|it| *it > 0), shares.items().len());
        if stated.max(called) > Some(MOST_PLOIDY) {
            return Err(format!("has a ploidy that is not from 0 to {MOST_PLOIDY}"));
        }
        let nulls = shares.items().filter(|item| self.shares.is_null(*item)).count();
        if nulls == len || self.alleles == 1 {
            let is_missing =
                |item: usize| self.calls.numbers[item] == -1 || self.calls.is_null(item);
            let is_foreign = |call: &i64| !(-1..self.alleles as i64).contains(call);
            if self.calls.numbers[calls.items()].iter().any(is_foreign) {
                return Err("has an allele that the row lacks".into());
            }
            return Ok(match called.filter(|_| !calls.items().any(is_missing)) {
                Some(ploidy) => Sample { ploidy, is_phased, given: Given::Calls(calls.start) },
                None if nulls < len => {
                    return Err("has probabilities and no calls, in a row with no ALT".into());
                }
                None => {
                    let ploidy = stated.or(called).unwrap_or(inference.ploidy);
                    Sample { ploidy, is_phased, given: Given::Nothing }
                }
            });
        }
        if nulls > 0 {
            return Err("has a null among its probabilities".into());
        }
        // A lone `.` says nothing of the ploidy.
        let is_lone_dot = called == Some(1) && self.calls.numbers[calls.start] == -1;
        let known = stated.or(called.filter(|_| !is_lone_dot));
        let mut tried = known.map_or(1..=inference.most_ploidy, |ploidy| ploidy..=ploidy);
        if is_phased
            && inference.may_be_by_haplotype
            && tried.contains(&(len / self.alleles))
            && haplotypes::is_by_haplotype(self.shares(shares.start, len), self.alleles, known)
        {
            let given = Given::ByHaplotype(shares.start);
            return Ok(Sample { ploidy: len / self.alleles, is_phased, given });
        }
        let ploidy = tried.find(|ploidy| genotype_count(self.alleles, *ploidy) == Some(len));
        let given = Given::ByGenotype(shares.start);
        ploidy.map(|ploidy| Sample { ploidy, is_phased, given }).ok_or_else(|| {
            let ploidy = known.map_or("any ploidy up to maximumInferredPloidy".into(), |it| {
                format!("a ploidy of {it}")
            });
            format!(
                "has {len} probabilities, which do not fit {} alleles and {ploidy}",
                self.alleles
            )
        })
    }

    /// BGEN has one phase for all of a variant's samples. A homozygote is the same in both.
    fn can_be_phased(&self, sample: &Sample) -> bool {
        match sample.given {
            Given::Nothing | Given::ByHaplotype(_) => true,
            Given::ByGenotype(_) => sample.ploidy < 2,
            Given::Calls(start) => {
                let calls = &self.calls.numbers[start..][..sample.ploidy];
                sample.is_phased || calls.iter().all(|call| *call == calls[0])
            }
        }
    }

    /// Returns whether the sample is there, and not missing.
    fn put(&self, sample: &Sample, is_phased: bool, numbers: &mut Numbers) -> Told<bool> {
        let (alleles, ploidy) = (self.alleles.max(2), sample.ploidy);
        let genotypes = genotype_count(alleles, ploidy).filter(|it| *it <= MOST_GENOTYPES);
        // The numbers come in groups that each add up to 1.
        let (groups, size) = match genotypes {
            _ if is_phased => (ploidy, alleles),
            Some(genotypes) => (1, genotypes),
            None => return Err("has too many possible genotypes; split the row".into()),
        };
        numbers.reserve(groups * size).map_err(|error| error.to_string())?;
        let shares = match sample.given {
            Given::Nothing => Vec::new(),
            Given::Calls(start) => {
                match self.calls.numbers[start..][..ploidy] {
                    ref calls if is_phased => {
                        calls.iter().for_each(|call| numbers.push_certain(*call as usize, size))
                    }
                    [first, second] if alleles == 2 => {
                        numbers.push_certain((first + second) as usize, 3)
                    }
                    ref calls => {
                        let mut sorted = Vec::from_iter(calls.iter().map(|call| *call as usize));
                        sorted.sort_unstable();
                        numbers.push_certain(haplotypes::place_of(&sorted), size);
                    }
                }
                return Ok(true);
            }
            Given::ByHaplotype(start) if !is_phased => {
                let shares = Vec::from_iter(self.shares(start, ploidy * alleles));
                haplotypes::genotype_probabilities(&shares, alleles).map_err(|it| it.to_string())?
            }
            Given::ByGenotype(start) | Given::ByHaplotype(start) => {
                self.shares(start, groups * size).collect()
            }
        };
        match shares.chunks(size).try_for_each(rounding::check) {
            Err(Unfit::NotProbabilities) => {
                return Err("has a probability that is not from 0 to 1. If GP is phred-scaled, \
                            convert it, or drop that field to write the calls"
                    .into());
            }
            Ok(()) if !shares.is_empty() => {
                shares.chunks(size).for_each(|group| numbers.push_shares(group));
                return Ok(true);
            }
            _ => (0..groups).for_each(|_| numbers.push_certain(size, size)),
        }
        Ok(false)
    }
}
