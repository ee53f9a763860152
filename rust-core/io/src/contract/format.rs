//! The one contract of a file format.

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::regions::filter::{Filter, FilterColumn};
use firesteel_base::request::Request;
use firesteel_base::types::Field;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::batches::Batches;
use super::context::{Context, Probe};
use super::parser::Parser;
use crate::index::IndexedRange;
use crate::sink::{Output, Sink};

/// What must be read of every file before a scan.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum SurveyOf {
    Headers,
    /// The headers, and the first rows of a few files, whose splits then start at 0.
    FirstRows,
    Records,
}

/// What a read needs of its host, given its options and any schema.
#[derive(Default)]
pub struct Needs {
    pub survey: Option<SurveyOf>,
    /// Whether there is no schema without a file to look at.
    pub files: bool,
    /// The columns that a filter can test before a record is parsed.
    pub filter_columns: Vec<(&'static str, FilterColumn)>,
    /// The column with an item for each sample, whose rows are far larger than their text.
    pub list_of_samples: Option<&'static str>,
    /// The column whose value can be hundreds of megabytes in the normal course of things.
    pub long_column: Option<&'static str>,
    /// The suffixes of the files that come with each of this format's. Such a format is never
    /// compressed as a whole, and a glob takes only its extensions.
    pub companions: &'static [&'static str],
    /// Of files that a folder gives it, though the name does not say that they are of this format.
    pub more_extensions: &'static [&'static str],
    /// Of files that a glob does not give it.
    pub passed_over: &'static [&'static str],
    /// Whether a folder's files are read whatever their names.
    pub any_extension: bool,
}

pub struct Inferred {
    pub fields: Vec<Field>,
    pub warnings: Vec<String>,
}

/// A value is one read's options.
pub trait Format: Sized + 'static {
    const NAME: &'static str;
    const EXTENSIONS: &'static [&'static str];

    /// What some files add to the schema. It travels between machines, so it stays small.
    type Survey: Default + Serialize + DeserializeOwned;

    /// Checks the options that only this format takes.
    fn new(request: &Request) -> Result<Self>;

    /// Whether a file that starts with these decoded bytes is of this format.
    fn recognises(head: &[u8]) -> bool;

    fn schema(&self, survey: Self::Survey, options: &Options) -> Result<Inferred>;

    /// Reads any header, and moves to the split's first record.
    fn open<S: Sink>(
        self,
        context: &Context,
        output: &mut Output<S>,
    ) -> Result<impl Parser<S> + 'static>;

    fn needs(&self, _has_schema: bool) -> Needs {
        Needs::default()
    }

    fn survey(&self, _: &Context) -> Result<Self::Survey> {
        Ok(Self::Survey::default())
    }

    /// Several surveys as one, which can be merged again.
    fn merge(_: Vec<Self::Survey>, _: &Options) -> Result<Self::Survey> {
        Ok(Self::Survey::default())
    }

    fn probe(&self, context: &Context) -> Result<Probe> {
        context.probe(|context| Ok(context.text()?.into_blocks()))
    }

    /// For a file that its probe calls `walked`: the split, cut at the first record from each of
    /// these ascending offsets on. `None` leaves it whole.
    fn cuts(&self, _: &Context, _offsets: &[u64]) -> Result<Option<Vec<IndexedRange>>> {
        Ok(None)
    }

    /// The suffixes of the indexes that could narrow this filter, the best first.
    fn indexes(&self, _: &Filter) -> &'static [&'static str] {
        &[]
    }

    /// The parts of a file that the filter can match, or `None` for all of it.
    fn ranges(&self, _: &Context, _index: &str, _: &Filter) -> Result<Option<Vec<IndexedRange>>> {
        Ok(None)
    }

    /// Those that a file's header names, whether or not a row is on them.
    fn declared_contigs(&self, _: &Context) -> Result<Vec<String>> {
        Ok(Vec::new())
    }

    /// The other files that reading the one at `path` may open.
    fn companions(&self, _path: &str) -> Vec<String> {
        Vec::new()
    }

    /// It is always `batches::open::<Self>`. Each format says so itself, so that its parser is
    /// compiled in its own crate.
    fn scan(context: &Context) -> Result<Box<dyn Batches>>;
}

impl From<Vec<Field>> for Inferred {
    fn from(fields: Vec<Field>) -> Self {
        Self { fields, warnings: Vec::new() }
    }
}
