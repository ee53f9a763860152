//! Lines into rows.

use firesteel_base::Result;
use firesteel_base::regions::filter::Filter;
use firesteel_io::Text;
use firesteel_io::contract::{Context, LineParser};
use firesteel_io::sink::{Output, Sink};
use firesteel_model::alleles::AlleleMap;
use firesteel_model::options::VariantOptions;

use crate::cells::{FORMAT, INFO, SAMPLES};
use crate::end::EndRule;
use crate::genotypes::{DiploidRows, Genotypes};
use crate::header::{Extras, Header};
use crate::info::InfoText;
use crate::record::{Record, Row, RowShape};
use crate::recount::KeptCalls;
use crate::rows::{RowBuilder, SampleData};

pub struct VcfParser<S> {
    shape: RowShape,
    filter: Option<Filter>,
    decoded: Vec<u8>,
    pub builder: RowBuilder<S>,
}

impl<S: Sink> VcfParser<S> {
    pub fn open(
        context: &Context,
        vcf: &VariantOptions,
        text: &mut Text,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, split, .. } = context;
        let mut header = Header::read(text, options, Extras::default())?;
        if header.column_line.is_empty() {
            output.problems.empty_file()?;
        }
        text.enter(split)?;
        let shape = RowShape {
            samples: header.samples.len(),
            column_line: std::mem::take(&mut header.column_line),
            end_rule: EndRule::of(&header).in_layout(vcf.bronze),
        };
        Ok(Self {
            shape,
            filter: request.filter_on(&vcf.filter_columns(), options),
            decoded: Vec::new(),
            builder: RowBuilder::plan(context, vcf, header, output)?,
        })
    }
}

impl<S: Sink> LineParser<S> for VcfParser<S> {
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool> {
        let Some(line) = text.owned_line()? else { return Ok(false) };
        output.problems.place = text.place();
        let bytes = text.utf8(line, &mut self.decoded)?;
        match self.shape.classify(bytes, line.tabs)? {
            Row::Bad(cause) => output.bad_record(cause, bytes)?,
            Row::Record(record)
                if self
                    .filter
                    .as_ref()
                    .is_none_or(|filter| record.passes(filter, self.builder.splits_alleles)) =>
            {
                let info = InfoText { text: record.cells[INFO], pair_ends: None };
                self.builder.put(&record, info, &mut &record, output)?;
                if self.builder.is_mid_record() {
                    return Ok(true);
                }
            }
            Row::Skipped | Row::Record(_) => {}
        }
        text.advance(line.next, 1);
        Ok(true)
    }
}

impl SampleData for &Record<'_> {
    fn put<S: Sink>(
        &mut self,
        (genotypes, diploid): (&mut Genotypes, Option<&mut DiploidRows<S>>),
        output: &mut Output<S>,
        slot: S::Slot,
        map: Option<&AlleleMap>,
    ) -> Result<()> {
        let (format, samples) = (self.cells[FORMAT], self.cells[SAMPLES]);
        if let Some(diploid) = diploid.filter(|_| format == b"GT")
            && diploid.try_put(genotypes, output, slot, samples, map)?
        {
            return Ok(());
        }
        genotypes.put(output, slot, format, samples, map)
    }

    fn text(&self) -> Option<(&[u8], &[u8])> {
        Some((self.cells[FORMAT], self.cells[SAMPLES]))
    }

    fn count(&self, kept: &mut KeptCalls) -> bool {
        kept.count_text(self.cells[FORMAT], self.cells[SAMPLES])
    }
}
