//! A range of one of a step's files.

use firesteel_base::{RecordPosition, Split};
use serde::{Deserialize, Serialize};

use super::folders::File;

/// A [`Split`] that names its file by its place in the step's list.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", default)]
pub struct Piece {
    pub file: usize,
    pub start: u64,
    pub end: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub first_record: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anchor: Option<RecordPosition>,
}

impl Piece {
    pub fn wholes(files: &[File]) -> Vec<Self> {
        let whole =
            |(file, it): (usize, &File)| Self { file, end: it.entry.size, ..Self::default() };
        files.iter().enumerate().map(whole).collect()
    }

    pub fn split(&self, files: &[File]) -> Split {
        let Self { file, start, end, first_record, anchor } = *self;
        let File { entry, bytes_before, .. } = &files[file];
        Split {
            path: entry.path.clone(),
            start,
            end,
            first_record,
            anchor,
            bytes_before: *bytes_before,
            merge: None,
        }
    }

    pub fn length(&self) -> u64 {
        self.end.saturating_sub(self.start)
    }

    pub fn evenly(&self, count: u64) -> Vec<Self> {
        let step = self.length().div_ceil(count);
        let piece = |start: u64| {
            let first_record = self.first_record.filter(|_| start == self.start);
            Self { start, end: (start + step).min(self.end), first_record, anchor: None, ..*self }
        };
        (self.start..self.end).step_by(step as usize).map(piece).collect()
    }

    /// The parts that a query has found of it. `None` leaves it whole.
    pub fn or_parts(self, parts: Option<Vec<Self>>) -> Vec<Self> {
        parts.map_or(vec![self], |all| {
            all.into_iter().map(|it| Self { file: self.file, ..it }).collect()
        })
    }
}
