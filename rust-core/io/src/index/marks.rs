//! Places in a sorted file from which a task can read a range of the genome.

use serde::{Deserialize, Serialize};

/// Every record of its contig that starts at `position` or later is at the mark or after it. So is
/// every record that reaches `position`, and none of those starts before `least_start`.
#[derive(Clone, Copy, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Mark {
    pub position: i64,
    pub least_start: i64,
    /// As a `Split` has them.
    pub start: u64,
    pub first_record: Option<u16>,
    /// About how many stored bytes come before it.
    pub bytes: u64,
}

#[derive(Deserialize, Serialize)]
pub struct ContigMarks {
    pub name: String,
    /// By position. The first is before every position.
    pub marks: Vec<Mark>,
    /// About how many stored bytes come before its end.
    pub bytes: u64,
}

/// Of the text in a BGZF block, this many bytes are taken for a stored one.
const USUAL_EXPANSION: u64 = 8;

impl Mark {
    pub const BEFORE_ALL: i64 = i64::MIN;

    pub fn in_block(position: i64, least_start: i64, virtual_offset: u64) -> Self {
        let (start, within) = (virtual_offset >> 16, virtual_offset as u16);
        let bytes = start + u64::from(within) / USUAL_EXPANSION;
        Self { position, least_start, start, first_record: Some(within), bytes }
    }
}

impl ContigMarks {
    /// Unless it is under `spacing` bytes from the last.
    pub fn add(&mut self, mark: Mark, spacing: u64) {
        let last = self.marks.last();
        if last.is_none_or(|it| mark.bytes > it.bytes.saturating_add(spacing)) {
            self.marks.push(mark);
        }
    }

    /// The last from which this position can be read.
    pub fn before(&self, position: i64) -> Option<&Mark> {
        self.marks[..self.marks.partition_point(|it| it.position <= position)].last()
    }
}
