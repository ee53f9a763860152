//! Choosing the parts of a file that a filter can match, through its `.tbi` or `.csi`.

mod bins;
mod builder;
mod ending;
mod marks;
mod order;
mod regions;

use std::sync::Arc;

use firesteel_base::options::Options;
use firesteel_base::{ByteSource, Error, RecordPosition, Result};
use serde::Serialize;

use crate::compression::decoder::{CHUNK_BYTES, Decoder};
use crate::index::bins::Index;

pub use bins::{Naming, Preset};
pub use builder::{IndexBuilder, IndexKind};
pub use marks::{ContigMarks, Mark};
pub use order::Order;
pub use regions::{Ends, Regions, depends_on_ends, regions_of};

pub const SUFFIXES: &[&str] = &["tbi", "csi"];

/// Ranges closer than this are read as one. It exceeds a block, so no record is in two ranges.
pub const LEAST_GAP: u64 = 128 << 10;

/// The fields of a `Split` that an index, or a walk through the file, decides.
#[derive(Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct IndexedRange {
    pub start: u64,
    pub end: u64,
    pub first_record: u16,
    pub anchor: Option<RecordPosition>,
}

/// Ranges that hold every record in `regions`, in file order.
pub fn ranges(
    index: Arc<dyn ByteSource>,
    naming: Naming,
    regions: &Regions,
    file: &Arc<dyn ByteSource>,
    options: &Options,
) -> Result<Vec<IndexedRange>> {
    let bytes = inflate(index, options)?;
    let (chunks, past_last) = Index::parse(&bytes, naming)?.chunks(regions)?;
    ending::check(file, past_last, matches!(naming, Naming::Own(_)))?;
    let mut ranges: Vec<IndexedRange> = Vec::new();
    for (first, past_last) in chunks {
        let (start, end) = (first >> 16, (past_last >> 16) + 1);
        match ranges.last_mut() {
            Some(last) if start < last.end + LEAST_GAP => last.end = last.end.max(end),
            _ => ranges.push(IndexedRange { start, end, first_record: first as u16, anchor: None }),
        }
    }
    Ok(ranges)
}

/// The marks of each contig that has records, about `spacing` bytes apart. Unless the index
/// `has_ends`, they say only where records start.
pub fn marks(
    index: Arc<dyn ByteSource>,
    naming: Naming,
    (spacing, has_ends): (u64, bool),
    file: &Arc<dyn ByteSource>,
    options: &Options,
) -> Result<Vec<ContigMarks>> {
    let bytes = inflate(index, options)?;
    let (marks, past_last) = Index::parse(&bytes, naming)?.marks(spacing, has_ends)?;
    ending::check(file, past_last, matches!(naming, Naming::Own(_))).map(|()| marks)
}

fn inflate(index: Arc<dyn ByteSource>, options: &Options) -> Result<Vec<u8>> {
    let mut decoder = Decoder::of_whole_file(index, options)?;
    let (mut bytes, mut buffer) = (Vec::new(), vec![0; CHUNK_BYTES]);
    while let Some(chunk) = decoder.next(&mut buffer)? {
        if bytes.len() > options.max_record_bytes.max(1 << 30) {
            return Err(Error::limit("it is over a gigabyte"));
        }
        bytes.try_reserve(chunk.len)?;
        bytes.extend_from_slice(&buffer[..chunk.len]);
    }
    Ok(bytes)
}
