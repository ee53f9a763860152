//! AC, AN and AF of a row's calls. The other arguments are its ALTs, its contig and its start.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::columns::{COUNT_NOTE, DESCRIPTION_NOTE};
use firesteel_model::genotypes::calls::Calls;

use crate::kernel::{RowKernel, put_list, strings};
use crate::qc::site_counts::SiteCounts;

#[derive(Default)]
pub struct Recount {
    calls: Calls,
    counts: SiteCounts,
}

impl RowKernel for Recount {
    fn result(&self) -> Option<Type> {
        let field = |name: &str, kind, count: &str, description: &str| {
            Field::new(name, kind).with(COUNT_NOTE, count).with(DESCRIPTION_NOTE, description)
        };
        Some(Type::Struct(vec![
            field("INFO_AC", Type::list(Type::INT), "A", "Called copies of each ALT"),
            field("INFO_AN", Type::INT, "1", "Called alleles in all"),
            field(
                "INFO_AF",
                Type::list(Type::Double),
                "A",
                "Each ALT's share of the called alleles",
            ),
        ]))
    }

    fn call(
        &mut self,
        calls: &[u8],
        others: &[u8],
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        self.calls.load(calls)?;
        // A row that has lost all its samples has counts of 0. One with no GT has none.
        if self.calls.samples > 0 && !self.calls.has_values {
            return Ok(());
        }
        self.counts.count(&self.calls, false)?;
        let others = Cells::record(others, 3)?;
        let (alleles, alts) = (&mut self.counts.alleles, strings(&others, 0)?.len());
        if alleles.len() > alts + 1 {
            let cause =
                format!("a call has the allele {}, but the row has {alts} ALTs", alleles.len() - 1);
            let Some(contig) = others.get(1)?.map(String::from_utf8_lossy) else {
                return Err(Error::malformed(cause));
            };
            let position = others.whole(2, WORD).wrapping_add(1);
            return Err(Error::malformed(format!("{contig}:{position}: {cause}")));
        }
        alleles.resize(alts + 1, 0);
        let (total, result) = (alleles.iter().sum::<i32>(), sink.begin_struct(slot, 3)?);
        sink.put_fixed(RowSink::field(result, 1), total.to_le_bytes());
        if alts > 0 {
            put_list(
                alleles[1..].iter().map(|it| it.to_le_bytes()),
                sink,
                RowSink::field(result, 0),
            )?;
        }
        if alts > 0 && total > 0 {
            let shares = alleles[1..].iter().map(|&count| f64::from(count) / f64::from(total));
            put_list(shares.map(f64::to_le_bytes), sink, RowSink::field(result, 2))?;
        }
        sink.end_struct(slot, result);
        Ok(())
    }
}
