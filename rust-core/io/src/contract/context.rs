//! What a format is given to look at one file.

use std::sync::Arc;

use firesteel_base::options::Options;
use firesteel_base::request::Request;
use firesteel_base::{ByteSource, Result, Split, companion};
use serde::{Deserialize, Serialize};

use crate::index::{IndexedRange, Naming, Regions};
use crate::{Blocks, Text, index};

/// How much a probe decodes to estimate the compression ratio.
const BLOCK_SAMPLE: u64 = 256 << 10;
const STREAM_SAMPLE: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub request: &'a Request,
    pub options: &'a Options,
    pub split: &'a Split,
    pub source: &'a Arc<dyn ByteSource>,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct Probe {
    pub splittable: bool,
    /// Whether it can only be cut where `Format::cuts` says.
    pub walked: bool,
    /// Whether an index could point into the file.
    pub indexable: bool,
    /// Bytes of text, or as much work, for each stored one.
    pub expansion: f64,
}

impl Context<'_> {
    pub fn blocks(&self) -> Result<Blocks> {
        Blocks::open(self.source.clone(), self.split, self.options)
    }

    pub fn text(&self) -> Result<Text> {
        Text::over(self.blocks()?, self.options)
    }

    /// The parts of this BGZF file that hold `regions`, by the tabix or CSI index at `path`.
    pub fn ranges(
        &self,
        path: &str,
        naming: Naming,
        regions: &Regions,
    ) -> Result<Vec<IndexedRange>> {
        let index = companion(self.source.as_ref(), path)?;
        index::ranges(index, naming, regions, self.source, self.options)
            .map_err(|error| error.in_file(path))
    }

    /// For a file that is a stream of records, compressed or not.
    pub fn probe(&self, open: impl Fn(&Context) -> Result<Blocks>) -> Result<Probe> {
        // From the middle, since a header is not like the rest.
        let start = self.source.size() / 2;
        let middle =
            Split { start, end: start.saturating_add(BLOCK_SAMPLE / 2), ..self.split.clone() };
        let mut blocks = open(&Context { split: &middle, ..*self })?;
        let splittable = blocks.is_splittable();
        let expansion = if splittable && start > BLOCK_SAMPLE {
            blocks.seek(&middle)?;
            blocks.fill()?;
            blocks.measure_expansion(BLOCK_SAMPLE)?
        } else {
            blocks.measure_expansion(STREAM_SAMPLE)?
        };
        let (indexable, expansion) = (blocks.is_blocked(), expansion.max(1.0));
        Ok(Probe { splittable, walked: false, indexable, expansion })
    }
}
