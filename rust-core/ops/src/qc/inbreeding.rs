//! What `sample_qc` counts for each sample from a site's allele frequencies.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::calls::{Calls, Class, Zygosity};
use firesteel_model::site::chromosome::Chromosome;
use serde::{Deserialize, Serialize};

use super::assembly::Assembly;
use super::sample_counts::Count;
use super::sample_state::Words;
use super::site_counts::{DiploidCounts, as_diploid};

/// Expected heterozygotes are added as whole numbers of this unit, so that order cannot matter.
const ONE: f64 = (1u64 << 32) as f64;

/// The sites that count.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Scope {
    pub assembly: Assembly,
    /// X outside its pseudoautosomal regions, in place of the autosomes.
    pub is_of_x: bool,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    expected_hets: i64,
    /// The polymorphic ones.
    sites: i64,
    singletons: i64,
    /// Few hets are outside the scope, so those are what is counted.
    other_hets: i64,
}

pub struct Inbreeding {
    scope: Scope,
    counts: DiploidCounts,
    of_all: Sums,
    /// What each sample has beside those.
    of_each: Vec<Sums>,
}

impl Scope {
    pub const WIDTH: usize = 4;

    pub fn fields(&self) -> Vec<Field> {
        let count = if self.is_of_x { "nSites" } else { "nSingleton" };
        vec![Field::new(count, Type::LONG), Field::new("inbreeding", Type::Double)]
    }

    /// `hets` are all that the sample has.
    pub fn put(&self, words: &Words, hets: i64, sink: &mut RowSink, slots: [RowSlot; 2]) {
        let [expected, sites, singletons, other_hets] =
            std::array::from_fn(|at| i64::from_le_bytes(words[at]));
        sink.put_fixed(slots[0], if self.is_of_x { sites } else { singletons }.to_le_bytes());
        if sites > 0 {
            sink.put_fixed(
                slots[1],
                (1.0 - (hets - other_hets) as f64 * ONE / expected as f64).to_le_bytes(),
            );
        }
    }

    fn holds(&self, contig: &[u8], start: i64) -> Result<bool> {
        Ok(match self.assembly.chromosome(contig) {
            Chromosome::X => self.is_of_x && !self.assembly.is_in_par(Chromosome::X, start)?,
            other => !self.is_of_x && other == Chromosome::Autosome,
        })
    }
}

impl Inbreeding {
    pub fn new(scope: Scope) -> Self {
        Self {
            scope,
            counts: DiploidCounts::default(),
            of_all: Sums::default(),
            of_each: Vec::new(),
        }
    }

    /// The rows since the last [`Inbreeding::clear`] all have the same samples.
    pub fn add(&mut self, contig: Option<&[u8]>, start: i64, calls: &Calls) -> Result<()> {
        let Self { scope, counts, of_all, of_each } = self;
        of_each.resize(calls.samples, Sums::default());
        let is_counted = contig.map_or(Ok(false), |it| scope.holds(it, start))?;
        for (sample, alleles) in
            calls.others().filter(|it| !is_counted || as_diploid(it.1).is_none())
        {
            of_each[sample].other_hets +=
                i64::from(alleles.map(Zygosity::of) == Some(Zygosity::Heterozygous));
        }
        if !is_counted {
            calls.for_each(Class::Het, |sample| of_each[sample].other_hets += 1);
            return Ok(());
        }
        counts.count(calls)?;
        let expected = (counts.heterozygosity() * ONE).round() as i64;
        let add = |sums: &mut Sums, times: i64| {
            sums.expected_hets += times * expected;
            sums.sites += times * i64::from(expected > 0);
        };
        add(of_all, 1);
        calls.for_each(Class::Missing, |sample| add(&mut of_each[sample], -1));
        calls
            .others()
            .filter(|it| as_diploid(it.1).is_none())
            .for_each(|it| add(&mut of_each[it.0], -1));
        if counts.0[1..].iter().sum::<i32>() <= 2 {
            let mut carriers = Vec::new();
            calls.for_each_non_hom_ref(|sample, alleles| {
                carriers
                    .extend(as_diploid(alleles).is_some_and(|it| it != [0, 0]).then_some(sample));
            });
            if let [only] = carriers[..] {
                of_each[only].singletons += 1;
            }
        }
        Ok(())
    }

    pub fn add_to(&self, sample: usize, words: &mut Words) {
        for sums in [&self.of_all].into_iter().chain(self.of_each.get(sample)) {
            let sums = [sums.expected_hets, sums.sites, sums.singletons, sums.other_hets];
            Count::add_all(&sums.map(i64::to_le_bytes), words);
        }
    }

    pub fn clear(&mut self) {
        self.of_all = Sums::default();
        self.of_each.clear();
    }
}
