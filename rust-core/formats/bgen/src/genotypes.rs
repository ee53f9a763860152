//! A block's samples into the `genotypes` list.

use firesteel_base::Result;
use firesteel_base::text::spelling::put_real;
use firesteel_base::types::{REFERENCE_WIDTH, Scalar, Shape};
use firesteel_io::sink::{Draft, Output, Problems, Sink};
use firesteel_model::alleles::likeliest::{alleles_of, likeliest};
use firesteel_model::genotypes::Role;
use firesteel_model::genotypes::call_text::put_numbers;
use firesteel_model::genotypes::record::RecordSink;
use firesteel_model::samples::Samples;
use firesteel_model::site::columns::GenotypeColumn;

use crate::block::Block;

/// What a number of layout 1 is a share of.
const LAYOUT_1_WHOLE: f64 = 32_768.0;

/// By genotype, and last for none.
const DIPLOID_CALLS: [[i32; 2]; 4] = [[0, 0], [0, 1], [1, 1], [-1, -1]];

/// The fields of a full scan, which have a path of their own.
const USUAL: [(usize, Part); 5] = [
    (0, Part::SampleId(Scalar::String)),
    (1, Part::Phased(Scalar::Boolean)),
    (2, Part::Calls(Scalar::Int)),
    (3, Part::Ploidy(Scalar::Int)),
    (4, Part::Probabilities(Scalar::Double)),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    SampleId(Scalar),
    Phased(Scalar),
    Calls(Scalar),
    Ploidy(Scalar),
    Probabilities(Scalar),
}

/// Its place among those kept, whether it is phased, its calls and its probabilities.
type Sample<'a> = (usize, bool, &'a [i32], &'a [f64]);

pub struct Genotypes {
    pub ordinal: usize,
    parts: Vec<(usize, Part)>,
    width: usize,
    samples: Samples,
    threshold: f64,
    /// What each number of 8 bits stands for. Looking it up beats dividing.
    by_byte: [f64; 256],
    /// Of the sample in hand.
    probabilities: Vec<f64>,
    calls: Vec<i32>,
}

impl Genotypes {
    /// With no `threshold`, calls are null.
    pub fn new(column: &GenotypeColumn, samples: Samples, threshold: Option<f64>) -> Result<Self> {
        let selected = column.field.kind.item_fields().unwrap_or_default();
        let mut parts = Vec::new();
        for (ordinal, (role, field)) in column.fields.roles.iter().zip(selected).enumerate() {
            let part = match role {
                Role::SampleId(scalar) => Part::SampleId(*scalar),
                Role::Phased(scalar) => Part::Phased(*scalar),
                Role::Calls(scalar) if threshold.is_some() => Part::Calls(*scalar),
                Role::Value { key, .. } if key.eq_ignore_ascii_case("ploidy") => {
                    Part::Ploidy(field.scalar()?)
                }
                Role::Value { key, cast, .. } if key == "GP" => match cast.shape {
                    Shape::List(scalar) => Part::Probabilities(scalar),
                    Shape::One(_) => return Err(field.must_be("an array")),
                },
                _ => continue,
            };
            parts.push((ordinal, part));
        }
        Ok(Self {
            ordinal: column.ordinal,
            parts,
            width: selected.len(),
            samples,
            threshold: threshold.unwrap_or(1.0),
            by_byte: std::array::from_fn(|number| number as f64 / 255.0),
            probabilities: Vec::new(),
            calls: Vec::new(),
        })
    }

    /// Returns false, having done nothing, unless every sample is kept and is an unphased diploid of
    /// two alleles at 8 bits. A field at a time, that is several times as quick as [`Genotypes::put`].
    pub fn fill_record(&self, block: &Block, record: &mut RecordSink) -> Result<bool> {
        let (pairs, ploidies) = (block.numbers.as_chunks::<2>().0, block.ploidies);
        let is_sound =
            |all, ([a, b], ploidy): (&[u8; 2], &u8)| all & (*a <= !b) & (ploidy & 0x3f == 2);
        let is_usual = |(ordinal, part): &(usize, Part)| match part {
            Part::SampleId(_) => record.frozen == Some(*ordinal),
            _ => USUAL.iter().any(|(_, usual)| usual == part),
        };
        if (block.bits, block.alleles, block.is_phased) != (8, 2, false)
            || block.numbers.len() != 2 * ploidies.len()
            || self.parts.len() != self.width
            || !self.parts.iter().all(is_usual)
            || !matches!(&self.samples.runs[..], [all] if all.len() == ploidies.len())
            || !pairs.iter().zip(ploidies).fold(true, is_sound)
        {
            return Ok(false);
        }
        let samples = || pairs.iter().zip(ploidies).map(|(pair, ploidy)| (*pair, *ploidy != 2));
        for &(ordinal, part) in self.parts.iter().filter(|it| record.frozen != Some(it.0)) {
            let series = &mut record.fields[ordinal];
            series.reset(series.form);
            series.samples = pairs.len();
            series.numbers.try_reserve(3 * pairs.len())?;
            match part {
                Part::Calls(_) => {
                    series.lengths.push(2);
                    series.numbers.extend(samples().flat_map(|(pair, is_missing)| {
                        self.diploid_calls(pair, is_missing).map(i64::from)
                    }));
                }
                Part::Probabilities(_) => {
                    series
                        .lengths
                        .extend(samples().map(|(_, is_missing)| 3 * i64::from(!is_missing)));
                    series.share_length();
                    for ([a, b], _) in samples().filter(|(_, is_missing)| !is_missing) {
                        let shares = [a, b, !(a + b)].map(|it| self.by_byte[usize::from(it)]);
                        series.numbers.extend(shares.map(|share| share.to_bits() as i64));
                    }
                }
                _ => {
                    series.lengths.push(1);
                    series
                        .numbers
                        .resize(pairs.len(), if matches!(part, Part::Ploidy(_)) { 2 } else { 0 });
                }
            }
        }
        Ok(true)
    }

    /// Of two numbers of 8 bits that add up to no more than 1.
    #[inline(always)]
    fn diploid_calls(&self, [a, b]: [u8; 2], is_missing: bool) -> [i32; 2] {
        // With no branch, since genotypes follow no pattern.
        let most = a.max(b).max(!(a + b));
        let first_best = usize::from(a != most) * (1 + usize::from(b != most));
        let is_unsure = self.by_byte[usize::from(most)] < self.threshold;
        DIPLOID_CALLS[first_best | (3 * usize::from(is_unsure | is_missing))]
    }

    pub fn put<S: Sink>(
        &mut self,
        block: &Block,
        output: &mut Output<S>,
        slot: S::Slot,
    ) -> Result<()> {
        let kept = self.samples.runs.iter().map(|run| run.len()).sum();
        let list = output.sink.begin_list(slot, kept, REFERENCE_WIDTH)?;
        let is_common = block.bits == 8 && block.alleles == 2 && !block.is_phased;
        let is_usual = self.parts == USUAL && self.width == USUAL.len();
        let (mut index, mut passed, mut first) = (0, 0, 0);
        for run in 0..self.samples.runs.len() {
            let run = self.samples.runs[run].clone();
            first += (passed..run.start).map(|sample| block.stored_by(sample)).sum::<usize>();
            passed = run.end;
            for sample in run {
                let (slot, ploidy) = (S::item(list, index), block.ploidy(sample));
                if block.is_missing(sample, first) {
                    let calls = &[-1; 64][..ploidy];
                    self.put_sample(output, slot, (index, block.is_phased, calls, &[]))?;
                } else if is_common
                    && ploidy == 2
                    && let [a, b] = [0, 1].map(|at| block.numbers[first + at])
                    && let Some(sum) = a.checked_add(b)
                {
                    let shares = [a, b, !sum].map(|number| self.by_byte[usize::from(number)]);
                    let calls = self.diploid_calls([a, b], false);
                    if is_usual {
                        self.put_usual(output, slot, index, calls, shares)?;
                    } else {
                        self.put_sample(output, slot, (index, false, &calls, &shares))?;
                    }
                } else {
                    self.put_any(output, slot, index, block, (ploidy, first))?;
                }
                index += 1;
                first += block.stored_by(sample);
            }
        }
        output.sink.end_list(slot, list);
        Ok(())
    }

    /// An unphased diploid sample, with the fields of [`USUAL`].
    #[inline(always)]
    fn put_usual<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        index: usize,
        calls: [i32; 2],
        shares: [f64; 3],
    ) -> Result<()> {
        let genotype = output.sink.begin_struct(slot, USUAL.len())?;
        let (names, mut draft) = (&self.samples.kept_names, output.sink.draft(genotype)?);
        let mut drafted = 0;
        let mut counted = |is_put: bool| {
            drafted += usize::from(is_put);
            is_put
        };
        let is_whole = counted(index >= names.len() || draft.put_str(0, names.get(index)))
            && counted(draft.put_fixed(1, [0]))
            && counted(draft.put_ints(2, &calls, 0))
            && counted(draft.put_fixed(3, 2i32.to_le_bytes()))
            && draft.put_doubles(4, shares);
        draft.finish();
        if !is_whole {
            for &part in &USUAL[drafted..] {
                self.put_part(output, genotype, part, (index, false, &calls, &shares))?;
            }
        }
        output.sink.end_struct(slot, genotype);
        Ok(())
    }

    #[inline(never)]
    fn put_any<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        index: usize,
        block: &Block,
        (ploidy, first): (usize, usize),
    ) -> Result<()> {
        let (shares, calls) = (&mut self.probabilities, &mut self.calls);
        shares.clear();
        calls.clear();
        if block.is_phased {
            let stored = block.alleles - 1;
            for haplotype in 0..ploidy {
                read_shares(
                    block,
                    first + haplotype * stored,
                    stored,
                    shares,
                    &mut output.problems,
                )?;
                let call = likeliest(&shares[haplotype * block.alleles..], self.threshold);
                calls.push(call.map_or(-1, |allele| allele as i32));
            }
        } else {
            read_shares(block, first, block.stored_for(ploidy), shares, &mut output.problems)?;
            calls.resize(ploidy, -1);
            if let Some(genotype) = likeliest(shares, self.threshold) {
                alleles_of(genotype, calls);
            }
        }
        self.put_sample(output, slot, (index, block.is_phased, &self.calls, &self.probabilities))
    }

    #[inline(always)]
    fn put_sample<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        sample: Sample,
    ) -> Result<()> {
        let genotype = output.sink.begin_struct(slot, self.width)?;
        for &part in &self.parts {
            self.put_part(output, genotype, part, sample)?;
        }
        output.sink.end_struct(slot, genotype);
        Ok(())
    }

    #[inline(always)]
    fn put_part<S: Sink>(
        &self,
        output: &mut Output<S>,
        genotype: S::Record,
        (ordinal, part): (usize, Part),
        (index, is_phased, calls, shares): Sample,
    ) -> Result<()> {
        let slot = S::field(genotype, ordinal);
        match part {
            Part::SampleId(scalar) => self.samples.put_name(output, slot, scalar, index),
            Part::Phased(scalar) => output.boolean(slot, scalar, is_phased, "phased"),
            Part::Calls(scalar) => put_numbers(output, slot, scalar, calls),
            Part::Ploidy(scalar) => output.integer(slot, scalar, calls.len() as i64, "ploidy"),
            Part::Probabilities(Scalar::Double) => output.sink.put_doubles(slot, shares),
            Part::Probabilities(scalar) => put_cast(output, slot, scalar, shares),
        }
    }
}

/// Appends the `stored` numbers from `first` on, and in layout 2 the one that they leave over.
fn read_shares(
    block: &Block,
    first: usize,
    stored: usize,
    shares: &mut Vec<f64>,
    problems: &mut Problems,
) -> Result<()> {
    shares.try_reserve(stored + 1)?;
    let numbers = (first..first + stored).map(|index| block.number(index));
    if block.is_layout_1 {
        shares.extend(numbers.map(|number| number as f64 / LAYOUT_1_WHOLE));
        return Ok(());
    }
    let (whole, mut sum) = (block.all_bits(), 0u64);
    for number in numbers {
        sum = sum.saturating_add(number);
        shares.push(number as f64 / whole as f64);
    }
    shares.push(whole.saturating_sub(sum) as f64 / whole as f64);
    if sum > whole {
        let (text, cause) = (format!("{sum}/{whole}"), "is a sum over 1; the last is read as 0");
        problems.odd_value("posteriorProbabilities", text.as_bytes(), cause)?;
    }
    Ok(())
}

#[inline(never)]
fn put_cast<S: Sink>(
    output: &mut Output<S>,
    slot: S::Slot,
    scalar: Scalar,
    shares: &[f64],
) -> Result<()> {
    let list = output.sink.begin_list(slot, shares.len(), scalar.width())?;
    let mut text = std::mem::take(&mut output.spare);
    for (index, &share) in shares.iter().enumerate() {
        if scalar == Scalar::Float {
            output.sink.put_fixed(S::item(list, index), (share as f32).to_le_bytes());
        } else {
            text.clear();
            put_real(share, &mut text);
            output.scalar(S::item(list, index), scalar, &text, "FORMAT GP")?;
        }
    }
    output.spare = text;
    output.sink.end_list(slot, list);
    Ok(())
}
