//! Running any format's parser into either sink, a batch at a time.

use std::mem;

use firesteel_base::{Error, ErrorKind, Result};

use super::{Context, Format, Parser};
use crate::sink::{ArrowSink, Batch, Output, Problems, RowSink, Sink};

pub trait Batches: Send {
    fn next_batch(&mut self) -> Result<Option<Batch<'_>>>;
    fn problems(&mut self) -> &mut Problems;
}

pub fn open<F: Format>(context: &Context) -> Result<Box<dyn Batches>> {
    if context.request.arrow { into::<F, ArrowSink>(context) } else { into::<F, RowSink>(context) }
}

fn into<F: Format, S: Sink>(context: &Context) -> Result<Box<dyn Batches>> {
    let Context { request, options, split, .. } = context;
    let mut output = Output::<S>::new(&request.columns, options, &split.path)?;
    let parser = F::new(request)?.open(context, &mut output)?;
    Ok(Box::new(Reader {
        parser,
        output,
        batch_rows: options.batch_rows.min(request.limit.unwrap_or(usize::MAX)).max(1),
        batch_bytes: options.batch_bytes(request.batch_bytes),
        ended: false,
        damage: None,
    }))
}

struct Reader<S, P> {
    parser: P,
    output: Output<S>,
    batch_rows: usize,
    batch_bytes: usize,
    ended: bool,
    /// HeldAs back until the sound rows before it are out, for a host that ignores corrupt files.
    damage: Option<Error>,
}

impl<S: Sink, P: Parser<S>> Reader<S, P> {
    /// Returns false once the split has ended.
    fn fill(&mut self) -> Result<bool> {
        while self.output.sink.rows() < self.batch_rows
            && self.output.sink.bytes() < self.batch_bytes
        {
            if !self.parser.step(&mut self.output)? {
                if self.parser.lacks_end_marker() {
                    self.output.problems.may_be_cut("the BGZF end marker is missing")?;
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
            self.parser.review(&mut self.output.problems);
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
