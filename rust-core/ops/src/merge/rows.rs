//! The argument is a list of the site's rows, as structs with packed genotypes. The others are the
//! site's contig, start, REF and ALTs. The result is one such struct.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::samples::SampleTable;

use super::columns::Rule;
use super::samples::Samples;
use crate::kernel::{RowKernel, strings};

/// ALTs that stand for any allele not seen.
const UNSEEN: [&[u8]; 3] = [b"<NON_REF>", b"<*>", b"<X>"];

pub struct Merge {
    columns: Vec<Field>,
    rules: Vec<Rule>,
    genotypes: usize,
    samples: Samples,
}

impl Merge {
    pub fn new(columns: Vec<Field>, ids: &str, is_reference: bool) -> Result<Self> {
        let genotypes = columns.iter().position(|column| column.is_named("genotypes"));
        let genotypes = genotypes.ok_or_else(|| Error::request("a merge needs genotypes"))?;
        Ok(Self {
            samples: Samples::new(&columns[genotypes], SampleTable::shared(ids)?, is_reference)?,
            rules: columns.iter().map(Rule::of).collect::<Result<_>>()?,
            columns,
            genotypes,
        })
    }

    /// Each row's number in that column, where it has one.
    fn wholes(&self, name: &str, rows: &[Cells]) -> Vec<i64> {
        let found = self.columns.iter().enumerate().find_map(|(at, column)| match column.kind {
            Type::Whole(width) if column.is_named(name) => Some((at, width)),
            _ => None,
        });
        let Some((at, width)) = found else { return Vec::new() };
        rows.iter().filter(|row| !row.is_null(at)).map(|row| row.whole(at, width)).collect()
    }

    fn check(&self, rows: &[Cells], site: &Cells) -> Result<()> {
        let (ends, alts) = (self.wholes("end", rows), strings(site, 3)?);
        let past_ref =
            site.whole(1, WORD).wrapping_add(site.get(2)?.unwrap_or_default().len() as i64);
        let has_end = !alts.is_empty() && !self.wholes("INFO_END", rows).is_empty();
        if alts.iter().flatten().all(|alt| UNSEEN.contains(alt))
            && (has_end || ends.iter().any(|&end| end > past_ref))
        {
            return Err(Error::malformed(
                "it is a gVCF block, which needs a joint caller such as GLnexus or GATK's GenotypeGVCFs",
            ));
        }
        match ends.iter().find(|&end| *end != ends[0]) {
            None => Ok(()),
            Some(other) => Err(Error::malformed(format!(
                "its rows end at {} and at {other}, so they are not one variant; merge those of \
                 each end apart",
                ends[0]
            ))),
        }
    }

    fn put(&mut self, list: &[u8], site: &Cells, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let list = Cells::list(list, WORD)?;
        let rows = (0..list.len).map(|at| Cells::record(list.present(at)?, self.columns.len()));
        let rows: Vec<Cells> = rows.collect::<Result<_>>()?;
        self.check(&rows, site)?;
        let packed: Vec<_> =
            rows.iter().map(|row| row.get(self.genotypes)).collect::<Result<_>>()?;
        // Rows come in no order, so "first" is by their samples.
        let order = self.samples.load(&packed)?.into_iter();
        let (rows, samples): (Vec<Cells>, Vec<usize>) =
            order.map(|(at, samples)| (rows[at], samples)).unzip();
        let merged = sink.begin_struct(slot, self.columns.len())?;
        for (at, (column, rule)) in self.columns.iter().zip(&self.rules).enumerate() {
            let slot = RowSink::field(merged, at);
            if at == self.genotypes {
                self.samples.put(sink, slot)?;
            } else {
                let about = |error: Error| error.about(format_args!("`{}`", column.name));
                rule.put(&column.kind, at, (&rows, &samples), sink, slot).map_err(about)?;
            }
        }
        sink.end_struct(slot, merged);
        Ok(())
    }
}

impl RowKernel for Merge {
    fn result(&self) -> Option<Type> {
        None
    }

    fn call(&mut self, list: &[u8], site: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let site = Cells::record(site, 4)?;
        let (contig, position) =
            (site.get(0)?.unwrap_or_default(), site.whole(1, WORD).wrapping_add(1));
        self.put(list, &site, sink, slot).map_err(|error| {
            error.about(format_args!("cannot merge {}:{position}", String::from_utf8_lossy(contig)))
        })
    }
}
