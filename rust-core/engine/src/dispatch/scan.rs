//! Reading one split, a batch at a time.

use std::mem;
use std::sync::Arc;

use firesteel_base::request::Request;
use firesteel_base::{ByteSource, Result, Split};
use firesteel_io::contract::Context;
use firesteel_io::contract::batches::Batches;
use firesteel_io::sink::{Batch, Warning};

use super::table::Entry;
use crate::merging::scan_of_merge;

pub struct Scan {
    /// `None` if it merges many files, whose errors name their own.
    path: Option<String>,
    reader: Box<dyn Batches>,
}

impl Scan {
    pub fn open(request: &Request, split: &Split, source: Arc<dyn ByteSource>) -> Result<Self> {
        let options = request.common_options()?;
        let context = Context { request, options: &options, split, source: &source };
        if let Some(task) = &split.merge {
            return Ok(Self { path: None, reader: scan_of_merge(&context, task)? });
        }
        let open = Entry::named(&request.format)?.open;
        let reader = open(&context).map_err(|error| error.in_file(&split.path))?;
        Ok(Self { path: Some(split.path.clone()), reader })
    }

    /// The next batch, which is never empty. After an error the scan has ended.
    pub fn next_batch(&mut self) -> Result<Option<Batch<'_>>> {
        self.reader
            .next_batch()
            .map_err(|error| self.path.iter().fold(error, |error, it| error.in_file(it)))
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
