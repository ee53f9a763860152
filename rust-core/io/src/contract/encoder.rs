//! What a format that is one stream of records implements to be written. Codecs, indexes and joins
//! come with it.

use firesteel_base::rows::cells::Cells;
use firesteel_base::{ByteSource, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::format::Format;
use super::writer::{Plan, Settled, WriteRequest};
use crate::index::Preset;

pub trait Encoder: Send + Sized + 'static {
    type Format: Format;
    /// What a piece's rows add to the header of the whole.
    type Facts: Default + Serialize + DeserializeOwned;

    /// How tabix reads its files, if it does.
    const PRESET: Option<Preset> = None;

    /// Such a file is BGZF unless it is told otherwise, and its name does not say so.
    const IS_BINARY: bool = false;

    /// Checks the columns, and names in `plan` those that it leaves out.
    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self>;

    /// Appends a record's lines, and returns its 0-based, half-open interval, if it has one.
    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>>;

    /// Of the last record, whose bytes these are.
    fn contig<'a>(&'a self, record: &'a [u8]) -> &'a [u8] {
        record.split(|&byte| byte == b'\t').next().unwrap_or_default()
    }

    /// Of a binary format: the contigs of its header, in the order of their numbers.
    fn numbered_contigs(&self) -> &[Option<String>] {
        &[]
    }

    /// Asked for after the first record, if there is one, or after all the facts.
    fn header(&self, _out: &mut Vec<u8>) -> Result<()> {
        Ok(())
    }

    /// An option that names a file, and what it needs of that file.
    fn fetch(_: &WriteRequest, _files: &dyn ByteSource) -> Result<Option<(&'static str, String)>> {
        Ok(None)
    }

    /// Of a preview.
    fn findings(&mut self) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    fn facts(&mut self) -> Result<Self::Facts> {
        Ok(Self::Facts::default())
    }

    fn absorb(&mut self, _: Self::Facts) -> Result<()> {
        Ok(())
    }

    /// After all the facts: what the pieces must be told, if they have to be written again.
    fn unsettled(&self) -> Result<Option<Settled>> {
        Ok(None)
    }
}
