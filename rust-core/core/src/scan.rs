//! Reading one split, a batch at a time.

use std::mem;
use std::sync::Arc;

use crate::fasta::FastaParser;
use crate::fastq::FastqParser;
use crate::gff::GffParser;
use crate::input::{ByteSource, Text};
use crate::options::Options;
use crate::output::Output;
use crate::problems::{Problems, Warning};
use crate::request::{Format, Request, Split};
use crate::sink::{ArrowSink, RowSink, Sink};
use crate::vcf::VcfParser;
use crate::{Error, ErrorKind, Result};

/// The rows of a batch, and the slices that make up its one buffer when joined.
pub struct Batch<'a> {
    pub rows: usize,
    pub parts: Vec<&'a [u8]>,
}

/// What a parser is opened with.
pub(crate) struct Context<'a> {
    pub request: &'a Request,
    pub options: &'a Options,
    pub split: &'a Split,
    pub file_size: u64,
}

pub(crate) trait Parser<S: Sink>: Send + Sized + 'static {
    /// Reads any header, and leaves `text` at the split's first record.
    fn open(context: &Context, text: &mut Text, output: &mut Output<S>) -> Result<Self>;

    /// Adds at most one row. Returns false once the split has ended.
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool>;
}

pub struct Scan {
    path: String,
    reader: Box<dyn Batches>,
}

impl Scan {
    pub fn open(request: &Request, split: &Split, source: Arc<dyn ByteSource>) -> Result<Self> {
        let options = request.common_options()?;
        let context = Context { request, options: &options, split, file_size: source.size() };
        let open = if request.arrow { open_format::<ArrowSink> } else { open_format::<RowSink> };
        let reader = open(&context, source).map_err(|error| error.in_file(&split.path))?;
        Ok(Self { path: split.path.clone(), reader })
    }

    /// The next batch, which is never empty. After an error the scan has ended.
    pub fn next_batch(&mut self) -> Result<Option<Batch<'_>>> {
        self.reader.next_batch().map_err(|error| error.in_file(&self.path))
    }

    pub fn bad_records(&mut self) -> u64 {
        self.reader.problems().bad_records
    }

    pub fn bad_values(&mut self) -> u64 {
        self.reader.problems().bad_values
    }

    pub fn has_warnings(&mut self) -> bool {
        !self.reader.problems().warnings.is_empty()
    }

    pub fn take_warnings(&mut self) -> Vec<Warning> {
        mem::take(&mut self.reader.problems().warnings)
    }
}

fn open_format<S: Sink>(
    context: &Context,
    source: Arc<dyn ByteSource>,
) -> Result<Box<dyn Batches>> {
    match context.request.format {
        Format::Gff | Format::Gtf => Reader::<S, GffParser>::boxed(context, source),
        Format::Vcf => Reader::<S, VcfParser<S>>::boxed(context, source),
        Format::Fastq => Reader::<S, FastqParser>::boxed(context, source),
        Format::Fasta => Reader::<S, FastaParser>::boxed(context, source),
    }
}

trait Batches: Send {
    fn next_batch(&mut self) -> Result<Option<Batch<'_>>>;
    fn problems(&mut self) -> &mut Problems;
}

struct Reader<S, P> {
    text: Text,
    parser: P,
    output: Output<S>,
    batch_rows: usize,
    batch_bytes: usize,
    ended: bool,
    /// Held back until the sound rows before it are out, for a host that ignores corrupt files.
    damage: Option<Error>,
}

impl<S: Sink, P: Parser<S>> Reader<S, P> {
    fn boxed(context: &Context, source: Arc<dyn ByteSource>) -> Result<Box<dyn Batches>> {
        let Context { request, options, split, .. } = context;
        let mut output = Output::new(&request.columns, options, &split.path)?;
        let mut text = Text::open(source, split, options)?;
        let parser = P::open(context, &mut text, &mut output)?;
        Ok(Box::new(Self {
            text,
            parser,
            output,
            batch_rows: options.batch_rows.min(request.limit.unwrap_or(usize::MAX)).max(1),
            batch_bytes: options.batch_bytes(),
            ended: false,
            damage: None,
        }))
    }

    /// Returns false once the split has ended.
    fn fill(&mut self) -> Result<bool> {
        while self.output.sink.rows() < self.batch_rows
            && self.output.sink.bytes() < self.batch_bytes
        {
            if !self.parser.step(&mut self.text, &mut self.output)? {
                if self.text.lacks_end_marker() {
                    let message = "the BGZF end marker is missing, so the file may be cut short";
                    self.output.problems.warn("end marker", message);
                }
                return Ok(false);
            }
        }
        Ok(true)
    }
}

impl<S: Sink, P: Parser<S>> Batches for Reader<S, P> {
    fn next_batch(&mut self) -> Result<Option<Batch<'_>>> {
        self.output.sink.clear();
        if !mem::replace(&mut self.ended, true) {
            match self.fill() {
                Ok(more) => self.ended = !more,
                // Only reading finds damage, and that is never in the middle of a row.
                Err(error) if error.kind() == ErrorKind::Corrupt => self.damage = Some(error),
                Err(error) => return Err(error.at(self.output.problems.place)),
            }
        }
        if let Some(place) = self.text.first_legacy_line.take() {
            let message = format_args!(
                "{place} is not valid UTF-8; such lines are read as Windows-1252, unless the \
                 option encoding names another code page"
            );
            self.output.problems.warn("encoding", message);
        }
        if self.output.sink.rows() == 0 {
            return self.damage.take().map_or(Ok(None), Err);
        }
        self.output.sink.finish().map(Some)
    }

    fn problems(&mut self) -> &mut Problems {
        &mut self.output.problems
    }
}
