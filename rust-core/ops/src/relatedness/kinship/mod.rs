//! `kinship`, by KING-robust (Manichaikul and others, 2010).
//!
//! The samples are cut into groups, and each pair of groups is a task's. The sites go there in
//! blocks, as two bit planes for each sample, so that each count is an AND and a population count.

mod pairs;
mod turning;

pub use pairs::CountPairs;
pub use turning::TurnSites;

use firesteel_base::Result;
use firesteel_base::options::RawOptions;
use firesteel_model::samples::SampleTable;
use serde::{Deserialize, Serialize};
use serde_json::json;

use super::sites::Cohort;
use crate::plan::frame::Frame;
use crate::plan::steps::{Plan, Step, column};

/// A task holds 20 bytes for each pair of samples, which is 190 MB for two such groups.
const LARGEST_GROUP: usize = 3072;
/// So that a small cohort still has ten tasks. Each site is shuffled once for each group.
const FEWEST_GROUPS: usize = 4;
const MOST_TASKS: usize = 20_000;

#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Settings {
    /// How many words a group's samples take.
    pub group_words: usize,
    pub min_kinship: f64,
}

pub fn plan(frame: &Frame, options: &RawOptions) -> Result<Plan> {
    let (cohort, min_kinship) =
        (Cohort::new(frame, options)?, options.real("min_kinship", f64::MIN..=0.5)?);
    let Some(names) = frame.answers.first() else { return Ok(cohort.ask_for_names()) };
    let (words, samples) = (names.len().div_ceil(64).max(1), SampleTable::of(names)?.encode()?);
    let group_words = words.div_ceil(names.len().div_ceil(LARGEST_GROUP).max(FEWEST_GROUPS));
    let (groups, settings) =
        (words.div_ceil(group_words), json!(Settings { group_words, min_kinship }).to_string());
    let mut steps = cohort.run("turn_sites", &samples, settings.clone(), &[]);
    let pair = vec![column("first"), column("second")];
    steps.extend([
        Step::Repartition {
            count: Some((groups * (groups + 1) / 2).min(MOST_TASKS)),
            keys: pair.clone(),
        },
        Step::SortWithin(pair),
        Step::Partitions {
            kernel: "count_pairs",
            constants: vec![samples, String::new(), settings],
        },
    ]);
    Ok(Plan::Steps(steps))
}
