//! The functions of one site's calls.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::calls::Calls;

use super::exact_test::ExactTest;
use super::site_counts::SiteCounts;
use crate::kernel::{RowKernel, put_list};

#[derive(Clone, Copy)]
pub enum SiteFunction {
    States,
    Summary,
    HardyWeinberg,
}

pub struct OfCalls {
    function: SiteFunction,
    calls: Calls,
    counts: SiteCounts,
}

impl OfCalls {
    pub fn new(function: SiteFunction) -> Self {
        Self { function, calls: Calls::default(), counts: SiteCounts::default() }
    }
}

impl RowKernel for OfCalls {
    fn result(&self) -> Option<Type> {
        let ints = Type::list(Type::INT);
        Some(match self.function {
            SiteFunction::States => ints,
            SiteFunction::HardyWeinberg => {
                Type::Struct(Field::each(&Type::Double, &["hetFreqHwe", "pValueHwe"]))
            }
            SiteFunction::Summary => Type::Struct(
                [
                    Field::each(&Type::Double, &["callRate"]),
                    Field::each(&Type::INT, &["nCalled", "nUncalled", "nHet"]),
                    Field::each(&ints, &["nHomozygous"]),
                    Field::each(&Type::INT, &["nNonRef", "nAllelesCalled"]),
                    Field::each(&ints, &["alleleCounts"]),
                    Field::each(&Type::list(Type::Double), &["alleleFrequencies"]),
                ]
                .concat(),
            ),
        })
    }

    fn call(&mut self, calls: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        self.calls.load(calls)?;
        let calls = &self.calls;
        match self.function {
            SiteFunction::States => put_states(calls, sink, slot),
            SiteFunction::Summary => {
                self.counts.count(calls, false)?;
                put_summary(&self.counts, sink, slot)
            }
            SiteFunction::HardyWeinberg => {
                self.counts.count(calls, true)?;
                put_hardy_weinberg(&self.counts, sink, slot)
            }
        }
    }
}

/// Each sample's number of ALT alleles, or -1 if any is missing.
fn put_states(calls: &Calls, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    let list = sink.put_zeros(slot, calls.samples, 4)?;
    calls.for_each_non_hom_ref(|sample, alleles| {
        let called = alleles.filter(|all| !all.is_empty() && all.iter().all(|&it| it >= 0));
        let alts = called.map_or(-1, |all| all.iter().filter(|&&it| it > 0).count() as i32);
        sink.overwrite_fixed(RowSink::item(list, sample), alts.to_le_bytes());
    });
    Ok(())
}

fn put_summary(site: &SiteCounts, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    let summary = sink.begin_struct(slot, 9)?;
    let field = |ordinal| RowSink::field(summary, ordinal);
    let total: i32 = site.alleles.iter().sum();
    let carriers = site.heterozygotes + site.homozygotes.iter().skip(1).sum::<i32>();
    sink.put_fixed(field(0), (f64::from(site.called) / f64::from(site.samples)).to_le_bytes());
    let counts = [site.called, site.samples - site.called, site.heterozygotes, carriers, total];
    for (ordinal, count) in [1, 2, 3, 5, 6].into_iter().zip(counts) {
        sink.put_fixed(field(ordinal), count.to_le_bytes());
    }
    put_list(by_allele(&site.homozygotes).map(i32::to_le_bytes), sink, field(4))?;
    put_list(by_allele(&site.alleles).map(i32::to_le_bytes), sink, field(7))?;
    let frequencies = by_allele(&site.alleles).map(|it| f64::from(it) / f64::from(total));
    put_list(frequencies.map(f64::to_le_bytes), sink, field(8))?;
    sink.end_struct(slot, summary);
    Ok(())
}

/// An ALT that nobody has still has its item, or a filter for rare variants would lose the site.
fn by_allele(counts: &[i32]) -> impl ExactSizeIterator<Item = i32> {
    (0..counts.len().max(2)).map(|allele| counts.get(allele).copied().unwrap_or(0))
}

/// Of REF against all ALTs together.
fn put_hardy_weinberg(site: &SiteCounts, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    let [references, reference_copies] =
        [&site.homozygotes, &site.alleles].map(|it| it.first().copied().unwrap_or(0));
    let heterozygotes = reference_copies - 2 * references;
    let test =
        ExactTest::new(heterozygotes, [references, site.called - references - heterozygotes]);
    let result = sink.begin_struct(slot, 2)?;
    let values = [test.expected_heterozygotes() / f64::from(site.called), test.mid_p()];
    for (ordinal, value) in values.into_iter().enumerate() {
        sink.put_fixed(RowSink::field(result, ordinal), value.to_le_bytes());
    }
    sink.end_struct(slot, result);
    Ok(())
}
