//! One file's records, one at a time, for a merge of sorted files.

use firesteel_base::rows::cells::next_row;
use firesteel_base::{Result, Strings};
use firesteel_io::Blocks;
use firesteel_io::contract::{Context, Parser};
use firesteel_io::sink::{Output, Problems, RowSink, Sink};
use firesteel_model::genotypes::record::Series;
use firesteel_model::options::VariantOptions;

use crate::either::{Either, open_parser};
use crate::window::{Fate, LastRecord, Window};

pub struct Cursor {
    parser: Either<RowSink>,
    output: Output<RowSink>,
    has_ended: bool,
}

impl Cursor {
    /// If it `gathers`, the column `genotypes` is null, and they go to [`Cursor::series`].
    pub fn open(context: &Context, gathers: bool) -> Result<Self> {
        let Context { request, options, split, .. } = context;
        let mut output = Output::new(&request.columns, options, &split.path)?;
        let mut parser =
            open_parser(context, &VariantOptions::parse(&request.options)?, &mut output)?;
        parser.builder().take_window(context, gathers)?;
        Ok(Self { parser, output, has_ended: false })
    }

    fn window(&mut self) -> &mut Window {
        self.parser.builder().window.get_or_insert_default()
    }

    /// From now on it takes the records of this contig that reach past `start`, and begin before `end`.
    pub fn aim(&mut self, contig: &[u8], start: i64, end: i64) {
        let window = self.window();
        if window.contig != contig {
            (window.contig, window.has_met_contig) = (contig.into(), false);
        }
        (window.start, window.end) = (start, end);
    }

    /// Whether it has read another contig, and waits at the first record of this one.
    pub fn waits_to_enter(&mut self, contig: &[u8]) -> bool {
        self.window().contig != contig && self.last().is_some_and(|it| it.contig == contig)
    }

    /// Waits at the next record, whatever it is.
    pub(crate) fn stop_at_any(&mut self) {
        self.window().has_met_contig = true;
    }

    /// Takes the next record, if it is within what the cursor aims at.
    #[inline]
    pub fn take(&mut self) -> Result<Option<Fate>> {
        self.output.sink.clear();
        while !self.has_ended {
            self.window().last.fate = Fate::PassedOver;
            let stepped = self.parser.step(&mut self.output);
            self.has_ended = !stepped.map_err(|error| error.at(self.output.problems.place))?;
            if self.has_ended && self.parser.lacks_end_marker() {
                self.output.problems.may_be_cut("the BGZF end marker is missing")?;
            }
            match self.window().last.fate {
                Fate::PassedOver => {}
                Fate::Waiting => break,
                taken => return Ok(Some(taken)),
            }
        }
        Ok(None)
    }

    /// The record that was taken last, or that the cursor waits at. `None` at the file's end.
    #[inline]
    pub fn last(&mut self) -> Option<&LastRecord> {
        if self.has_ended { None } else { Some(&self.window().last) }
    }

    /// Of the record that was taken last, unless it was a block.
    pub fn row(&mut self) -> Result<&[u8]> {
        let mut rows = self.output.sink.finish()?.parts.pop().unwrap_or_default();
        Ok(next_row(&mut rows)?.unwrap_or_default())
    }

    /// The names of the samples that it gathers, and their genotypes since the series were reset.
    pub fn series(&mut self) -> Option<(&Strings, &mut [Series])> {
        let (genotypes, output) = self.window().gathered.as_mut()?;
        Some((&genotypes.samples.kept_names, &mut output.sink.fields))
    }

    pub(crate) fn blocks(&self) -> &Blocks {
        self.parser.blocks()
    }

    pub(crate) fn is_bcf(&self) -> bool {
        matches!(self.parser, Either::Bcf(_))
    }

    pub fn problems(&mut self) -> &mut Problems {
        self.parser.review(&mut self.output.problems);
        &mut self.output.problems
    }
}
