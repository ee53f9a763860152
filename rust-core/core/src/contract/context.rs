//! What a format is given to look at one file.

use std::sync::Arc;

use serde::Serialize;

use crate::base::options::Options;
use crate::base::request::Request;
use crate::base::{ByteSource, Result, Split, companion};
use crate::io::Text;
use crate::io::index::{self, IndexedRange, Preset, Region};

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

#[derive(Serialize)]
pub struct Probe {
    pub splittable: bool,
    /// Whether an index could point into the file.
    pub indexable: bool,
    /// Decoded bytes for each stored one.
    pub expansion: f64,
}

impl Context<'_> {
    pub fn text(&self) -> Result<Text> {
        Text::open(self.source.clone(), self.split, self.options)
    }

    /// The parts of this BGZF file that hold `regions`, by the tabix or CSI index at `path`.
    pub fn ranges(
        &self,
        path: &str,
        preset: Preset,
        regions: &[Region],
    ) -> Result<Vec<IndexedRange>> {
        index::ranges(
            companion(self.source.as_ref(), path)?,
            preset,
            regions,
            self.source.size(),
            self.options,
        )
        .map_err(|error| error.in_file(path))
    }

    pub fn probe_text(&self) -> Result<Probe> {
        // From the middle, since a header is not like the rest.
        let start = self.source.size() / 2;
        let middle =
            Split { start, end: start.saturating_add(BLOCK_SAMPLE / 2), ..self.split.clone() };
        let mut text = Context { split: &middle, ..*self }.text()?;
        let splittable = text.is_splittable();
        let expansion = if splittable && start > BLOCK_SAMPLE {
            text.enter(&middle)?;
            text.measure_expansion(BLOCK_SAMPLE)?
        } else {
            text.measure_expansion(STREAM_SAMPLE)?
        };
        Ok(Probe { splittable, indexable: text.is_blocked(), expansion: expansion.max(1.0) })
    }
}
