//! What a read needs, given its format and its options.

use firesteel_io::contract::SurveyOf;
use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Description {
    /// With none, any name will do.
    pub extensions: Vec<String>,
    pub compression_suffixes: Vec<String>,
    pub companion_suffixes: Vec<String>,
    pub globs_need_extension: bool,
    pub survey: Option<SurveyOf>,
    pub needs_files: bool,
    /// The columns on which a host's filters are of use.
    pub filter_columns: Vec<String>,
    pub contig_column: Option<String>,
    /// Of the indexes that could narrow the filter, the best first.
    pub index_suffixes: Vec<String>,
    pub list_of_samples: Option<String>,
    pub long_column: Option<String>,
    pub merges_files: bool,
}
