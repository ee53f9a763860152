//! What one task of a merge is to read.

use serde::{Deserialize, Serialize};

#[derive(Default, Deserialize, Serialize)]
pub struct Task {
    pub paths: Vec<String>,
    pub regions: Vec<Region>,
}

/// It owns the rows that start in it. Its ends are the edges of bins.
#[derive(Deserialize, Serialize)]
pub struct Region {
    pub contig: String,
    pub start: i64,
    pub end: i64,
    pub files: Vec<FileStart>,
}

/// A file's place among the task's, the `start` and `first_record` of a split of it, and whether
/// the way from there passes its first record on the contig.
#[derive(Deserialize, Serialize)]
pub struct FileStart(pub usize, pub u64, pub Option<u16>, pub bool);
