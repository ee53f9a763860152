//! What the host asks for, as it arrives in JSON.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::filter::Predicate;
use crate::options::{Options, RawOptions};
use crate::schema::Field;
use crate::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Format {
    Gff,
    Gtf,
    Vcf,
    Fastq,
    Fasta,
}

/// One read, the same for all of its splits.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    pub(crate) format: Format,
    #[serde(default)]
    pub(crate) options: RawOptions,
    /// Every column of the table. Which key a column takes can depend on the others.
    #[serde(default)]
    pub(crate) schema: Vec<Field>,
    /// The columns to build: a subset of `schema`, pruned at any depth.
    #[serde(default)]
    pub(crate) columns: Vec<Field>,
    /// Rows that fail this may be left out. The host still applies the exact filter.
    pub(crate) filter: Option<Predicate>,
    /// The host expects to stop after this many rows.
    pub(crate) limit: Option<usize>,
    /// Arrow IPC messages, rather than packed rows.
    #[serde(default)]
    pub(crate) arrow: bool,
    /// The host has a VARIANT type.
    #[serde(default)]
    pub(crate) has_variant: bool,
}

impl Request {
    pub fn from_json(json: &[u8]) -> Result<Self> {
        from_json(json)
    }

    pub(crate) fn common_options(&self) -> Result<Options> {
        Options::parse(&self.options)
    }
}

/// A range of one file's stored bytes.
///
/// It owns each record whose preceding byte lies in the range; in BGZF, in a block that starts in
/// the range. The range that starts at 0 also owns the first record, and all of a file that cannot
/// be split.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Split {
    pub path: String,
    pub start: u64,
    pub end: u64,
    /// From an index: a block starts at `start`, and the first record this far into its text.
    pub first_record: Option<u16>,
    /// The stored size of all files before this one in the read.
    pub bytes_before: u64,
}

impl Split {
    pub fn whole(path: &str) -> Self {
        Self { path: path.to_owned(), end: u64::MAX, ..Self::default() }
    }

    pub fn from_json(json: &[u8]) -> Result<Self> {
        from_json(json)
    }

    pub(crate) fn file_name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub(crate) fn is_first(&self) -> bool {
        self.start == 0 && self.first_record.is_none()
    }
}

pub(crate) fn from_json<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    serde_json::from_slice(json).map_err(|error| {
        // The place in the request would mean nothing to a user.
        let message = error.to_string();
        Error::request(
            message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause),
        )
    })
}
