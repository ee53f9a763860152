//! What the host asks for, as it arrives in JSON.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::error::{Error, Result};
use crate::options::{Options, RawOptions};
use crate::regions::filter::{Filter, FilterColumn, Predicate};
use crate::types::{Field, readable};

/// One read, the same for all of its splits.
#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    #[serde(default)]
    pub format: String,
    #[serde(default)]
    pub options: RawOptions,
    /// Every column of the table. Which key a column takes can depend on the others.
    #[serde(default)]
    pub schema: Vec<Field>,
    /// The columns to build: a subset of `schema`, pruned at any depth.
    #[serde(default)]
    pub columns: Vec<Field>,
    /// Rows that fail this may be left out. The host still applies the exact filter.
    pub filter: Option<Predicate>,
    /// The host expects to stop after this many rows.
    pub limit: Option<usize>,
    /// Arrow IPC messages, rather than host rows.
    #[serde(default)]
    pub arrow: bool,
    /// For a host that takes a batch with no copy, and so wants large ones.
    pub batch_bytes: Option<usize>,
    /// The host has a VARIANT type.
    #[serde(default)]
    pub has_variant: bool,
}

impl Request {
    pub fn from_json(json: &[u8]) -> Result<Self> {
        from_json::<Self>(json)?.checked()
    }

    /// Refuses a column of a type that no parser fills.
    pub fn checked(mut self) -> Result<Self> {
        readable(&mut self.schema)?;
        readable(&mut self.columns).map(|()| self)
    }

    pub fn common_options(&self) -> Result<Options> {
        Options::parse(&self.options)
    }

    /// As much of the filter as a format's `cheap` columns can test, and the options that name regions.
    pub fn filter_on(&self, cheap: &[(&str, FilterColumn)], options: &Options) -> Option<Filter> {
        let pushed =
            self.filter.as_ref().and_then(|it| Filter::new(it, &self.schema, options, cheap));
        let parts = [Filter::of_regions(options), pushed];
        parts.into_iter().flatten().reduce(|first, second| Filter::All(vec![first, second]))
    }
}

pub fn from_json<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    serde_json::from_slice(json).map_err(|error| {
        // The place in the request would mean nothing to a user.
        let message = error.to_string();
        Error::request(
            message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause),
        )
    })
}
