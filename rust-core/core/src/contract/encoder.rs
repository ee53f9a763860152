//! What a text format implements to be written. Codecs, indexes and joins come with it.

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::format::Format;
use super::writer::{Plan, WriteRequest};
use crate::base::host_rows::Cells;
use crate::base::{ByteSource, Result};
use crate::io::index::Preset;

pub trait Encoder: Send + Sized + 'static {
    type Format: Format;
    /// What a piece's rows add to the header of the whole.
    type Facts: Default + Serialize + DeserializeOwned;

    /// How its files are indexed, if they can be.
    const PRESET: Option<Preset> = None;

    /// Checks the columns, and names in `plan` those that it leaves out.
    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self>;

    /// Appends a record's lines, and returns its 0-based, half-open interval, if it has one. Its
    /// contig is what comes before the first tab.
    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>>;

    /// Asked for after the first record, if there is one, or after all the facts.
    fn header(&self, _out: &mut Vec<u8>) {}

    /// An option that names a file, and what it needs of that file.
    fn fetch(_: &WriteRequest, _files: &dyn ByteSource) -> Result<Option<(&'static str, String)>> {
        Ok(None)
    }

    /// Of a preview.
    fn findings(&self) -> Vec<String> {
        Vec::new()
    }

    fn facts(&mut self) -> Self::Facts {
        Self::Facts::default()
    }

    fn absorb(&mut self, _: Self::Facts) -> Result<()> {
        Ok(())
    }

    /// After all the facts: what the pieces must be told, if they have to be written again.
    fn unsettled(&self) -> Option<Value> {
        None
    }
}
