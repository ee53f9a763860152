//! Records into rows.

use firesteel_base::Result;
use firesteel_base::regions::filter::Filter;
use firesteel_io::Blocks;
use firesteel_io::contract::{Context, Parser};
use firesteel_io::sink::{Output, Problems, Sink};
use firesteel_model::options::VariantOptions;

use super::header::read_header;
use super::record::{Frame, Record};
use super::records::Records;
use super::samples::{Format, Samples};
use super::site::{Failure, Site};
use super::values::{RecordFault, Speller};
use crate::cells::ALT;
use crate::end::EndRule;
use crate::header::Extras;
use crate::record::Record as TextRecord;
use crate::rows::RowBuilder;

/// How much of a bad record its row or its error shows.
const SHOWN_BYTES: usize = 1 << 10;

pub struct BcfParser<S> {
    pub records: Records,
    end_rule: EndRule,
    filter: Option<Filter>,
    speller: Speller,
    site: Site,
    format: Format,
    reads_samples: bool,
    pub builder: RowBuilder<S>,
}

impl<S: Sink> BcfParser<S> {
    pub fn open(
        context: &Context,
        vcf: &VariantOptions,
        mut blocks: Blocks,
        output: &mut Output<S>,
    ) -> Result<Self> {
        let Context { request, options, .. } = context;
        let (header, dictionary) = read_header(&mut blocks, options, Extras::default())?;
        let end_rule = EndRule::of(&header).in_layout(vcf.bronze);
        let builder = RowBuilder::plan(context, vcf, header, output)?;
        let (is_old, code_page) = (dictionary.is_old, options.code_page);
        Ok(Self {
            end_rule,
            filter: request.filter_on(&vcf.filter_columns(), options),
            speller: Speller { is_old, code_page, met_legacy_text: false },
            site: Site::new(&dictionary, &builder.info, |key| builder.looks_at(key)),
            format: Format::default(),
            reads_samples: builder.reads_samples(),
            records: Records::open(context, blocks, dictionary)?,
            builder,
        })
    }

    /// Reads as much of the record as the query needs. Returns whether the filter keeps it.
    fn prepare(&mut self, frame: Frame) -> std::result::Result<bool, Failure> {
        let Self { records, speller, site, format, .. } = self;
        let bytes = records.bytes(frame);
        let record = Record::parse(frame, bytes, &records.dictionary)?;
        site.spell_cells(&record, speller)?;
        if self.end_rule.reads_len() && site.cells()[ALT].contains(&b'<') {
            record.format(&mut format.series)?;
            if let Some(series) = format.series.iter().find(|it| record.key(it.key) == Ok("LEN")) {
                let lengths = (0..records.dictionary.samples).map(|at| series.of(bytes, at));
                site.spell_lengths(lengths, speller)?;
            }
        }
        if let Some(filter) = &self.filter
            && !TextRecord::new(site.cells(), frame.start, self.end_rule)
                .passes(filter, self.builder.splits_alleles)
        {
            return Ok(false);
        }
        site.spell_info(&record, speller)?;
        if self.reads_samples {
            record.format(&mut format.series)?;
            format.keys.clear();
            for series in &format.series {
                format.keys.extend((!format.keys.is_empty()).then_some(b':'));
                format.keys.extend_from_slice(record.key(series.key)?.as_bytes());
            }
        }
        Ok(true)
    }
}

impl<S: Sink> Parser<S> for BcfParser<S> {
    fn step(&mut self, output: &mut Output<S>) -> Result<bool> {
        let Some((place, frame)) = self.records.load()? else { return Ok(false) };
        output.problems.place = place;
        match if self.builder.is_mid_record() { Ok(true) } else { self.prepare(frame) } {
            Ok(true) => {
                let record = TextRecord::new(self.site.cells(), frame.start, self.end_rule);
                let (format, speller) = (&mut self.format, &mut self.speller);
                let mut samples = Samples { record: self.records.bytes(frame), format, speller };
                self.builder.put(&record, self.site.info(), &mut samples, output)?;
            }
            Ok(false) => {}
            Err(Failure::Error(error)) => return Err(error),
            Err(Failure::RecordFault(flaw)) => {
                let cause = match flaw {
                    RecordFault::Short => "its values need more bytes than it has",
                    RecordFault::Bad(cause) => cause,
                };
                let shown = self.records.bytes(frame).iter().take(SHOWN_BYTES);
                let hex: String = shown.map(|byte| format!("{byte:02x}")).collect();
                output
                    .bad_record(format_args!("the record is not sound: {cause}"), hex.as_bytes())?;
            }
        }
        if !self.builder.is_mid_record() {
            self.records.pass(frame);
        }
        Ok(true)
    }

    fn lacks_end_marker(&self) -> bool {
        self.records.lacks_end_marker
    }

    fn review(&mut self, problems: &mut Problems) {
        if self.speller.met_legacy_text && self.speller.code_page.is_guess() {
            problems.warn_of_encoding("a value");
        }
    }
}
