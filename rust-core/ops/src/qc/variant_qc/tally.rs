//! One group's counts at one site.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::calls::Zygosity;

use crate::kernel::put_list;
use crate::qc::exact_test::ExactTest;

#[derive(Clone, Default)]
pub struct Tally {
    samples: i32,
    /// HomRef, het and homVar.
    called: [i32; 3],
    alleles: i32,
    /// The diploids that the test of Hardy-Weinberg takes.
    tested: i32,
    alts: Vec<OfAlt>,
    /// The sum of the depths, and how many there are.
    pub depths: (f64, i64),
}

#[derive(Clone, Copy, Default)]
struct OfAlt {
    copies: i32,
    /// How many of those tested have it once, and twice.
    carriers: [i32; 2],
}

impl Tally {
    pub fn fields(has_depths: bool) -> Vec<Field> {
        [
            Field::each(&Type::Double, &["callRate"]),
            Field::each(&Type::INT, &["nCalled", "nHomRef", "nHet", "nHomVar", "AN"]),
            Field::each(&Type::list(Type::INT), &["AC"]),
            Field::each(&Type::list(Type::Double), &["AF", "pValueHwe"]),
            Field::each(&Type::Double, if has_depths { &["meanDepth"] } else { &[] }),
        ]
        .concat()
    }

    pub fn reset(&mut self, alts: usize) {
        let mut room = std::mem::take(&mut self.alts);
        room.clear();
        room.resize(alts, OfAlt::default());
        *self = Self { alts: room, ..Self::default() };
    }

    pub fn add(&mut self, alleles: &[i64], times: i32, is_tested: bool) {
        self.samples += times;
        let zygosity = Zygosity::of(alleles);
        match zygosity {
            Zygosity::Uncalled => {}
            Zygosity::Heterozygous => self.called[1] += times,
            Zygosity::Homozygous(allele) => self.called[if allele == 0 { 0 } else { 2 }] += times,
        }
        let is_tested = is_tested && alleles.len() == 2 && zygosity != Zygosity::Uncalled;
        self.tested += times * i32::from(is_tested);
        for (at, &allele) in alleles.iter().enumerate().filter(|it| *it.1 >= 0) {
            self.alleles += times;
            let Some(alt) = self.alts.get_mut((allele as usize).wrapping_sub(1)) else { continue };
            alt.copies += times;
            match zygosity {
                Zygosity::Heterozygous if is_tested => alt.carriers[0] += times,
                _ if is_tested && at == 0 => alt.carriers[1] += times,
                _ => {}
            }
        }
    }

    pub fn put(&self, has_depths: bool, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let qc = sink.begin_struct(slot, 9 + usize::from(has_depths))?;
        let (field, called) = (|at| RowSink::field(qc, at), self.called.iter().sum::<i32>());
        let share = |part: i32, whole: i32| (whole > 0).then(|| f64::from(part) / f64::from(whole));
        put_double(share(called, self.samples), sink, field(0));
        for (at, count) in (1..).zip([called].into_iter().chain(self.called).chain([self.alleles]))
        {
            sink.put_fixed(field(at), count.to_le_bytes());
        }
        put_list(self.alts.iter().map(|it| it.copies.to_le_bytes()), sink, field(6))?;
        put_doubles(self.alts.iter().map(|it| share(it.copies, self.alleles)), sink, field(7))?;
        let test = |&OfAlt { carriers: [once, twice], .. }: &OfAlt| {
            (self.tested > 0)
                .then(|| ExactTest::new(once, [twice, self.tested - once - twice]).mid_p())
        };
        put_doubles(self.alts.iter().map(test), sink, field(8))?;
        if self.depths.1 > 0 {
            put_double(Some(self.depths.0 / self.depths.1 as f64), sink, field(9));
        }
        sink.end_struct(slot, qc);
        Ok(())
    }
}

fn put_double(value: Option<f64>, sink: &mut RowSink, slot: RowSlot) {
    value.into_iter().for_each(|it| sink.put_fixed(slot, it.to_le_bytes()));
}

fn put_doubles(
    values: impl ExactSizeIterator<Item = Option<f64>>,
    sink: &mut RowSink,
    slot: RowSlot,
) -> Result<()> {
    let list = sink.begin_list(slot, values.len(), 8)?;
    values.enumerate().for_each(|(at, value)| put_double(value, sink, RowSink::item(list, at)));
    sink.end_list(slot, list);
    Ok(())
}
