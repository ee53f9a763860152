//! Telling records from other lines, and checking their shape.

use std::cell::OnceCell;
use std::sync::LazyLock;

use memchr::memmem::Finder;

use super::header::{FIXED_COLUMNS, is_column_line};
use super::info::last_value;
use crate::error::excerpt;
use crate::filter::{Cheap, Filtered};
use crate::number::{self, is_missing};
use crate::simd::split_cells;
use crate::{Error, ErrorKind, Result};

pub const CHROM: usize = 0;
pub const POS: usize = 1;
pub const ID: usize = 2;
pub const REF: usize = 3;
pub const ALT: usize = 4;
pub const QUAL: usize = 5;
pub const FILTER: usize = 6;
pub const INFO: usize = 7;
pub const FORMAT: usize = 8;
/// The cells of all samples, as one text.
pub const SAMPLES: usize = 9;

static END_FINDER: LazyLock<Finder<'static>> = LazyLock::new(|| Finder::new("END="));

/// What every row of a file must look like.
pub struct RowShape {
    pub samples: usize,
    pub column_line: Vec<u8>,
    /// Whether INFO END moves `end`.
    pub uses_info_end: bool,
}

pub enum Row<'a> {
    Skipped,
    Bad(String),
    Record(Record<'a>),
}

pub struct Record<'a> {
    pub cells: [&'a [u8]; 10],
    /// 0-based.
    pub start: i64,
    uses_info_end: bool,
    info_end: OnceCell<Option<&'a [u8]>>,
}

impl RowShape {
    #[inline]
    pub fn classify<'a>(&self, mut line: &'a [u8], mut tabs: usize) -> Result<Row<'a>> {
        if let [] | [b'#', ..] = line.trim_ascii_start() {
            self.check_repeated_header(line.trim_ascii())?;
            return Ok(Row::Skipped);
        }
        let (least, most) = match self.samples {
            0 => (FIXED_COLUMNS.len(), FIXED_COLUMNS.len() + 1),
            samples => (SAMPLES + samples, SAMPLES + samples),
        };
        while tabs >= most
            && let Some(rest) = without_trailing_spaces(line).strip_suffix(b"\t")
        {
            (line, tabs) = (rest, tabs - 1);
        }
        if !(least..=most).contains(&(tabs + 1)) {
            let hint = if tabs == 0 && line.contains(&b' ') {
                "; it may have spaces for tabs"
            } else {
                ""
            };
            return Ok(Row::Bad(format!(
                "the row has {} columns, and the header {least}{hint}",
                tabs + 1
            )));
        }
        let cells = split_cells::<10>(line);
        let Some(position) = number::position(cells[POS]) else {
            return Ok(Row::Bad(format!("POS {} is not a whole number", excerpt(cells[POS]))));
        };
        if cells[..=FORMAT].iter().any(|cell| matches!(cell, [b'"', .., b'"'])) {
            return Ok(Row::Bad("a column is in quotes, as a spreadsheet saves it".into()));
        }
        let uses_info_end = self.uses_info_end;
        Ok(Row::Record(Record {
            cells,
            start: position - 1,
            uses_info_end,
            info_end: OnceCell::new(),
        }))
    }

    /// Files joined with `cat` are fine, unless the samples change: rows would get the wrong ones.
    #[cold]
    fn check_repeated_header(&self, line: &[u8]) -> Result<()> {
        if !is_column_line(line) || line == self.column_line {
            return Ok(());
        }
        let cause =
            "a second #CHROM line names other columns than the first; read the joined files apart";
        Err(Error::new(ErrorKind::Malformed, cause))
    }
}

fn without_trailing_spaces(mut text: &[u8]) -> &[u8] {
    while let [rest @ .., b' '] = text {
        text = rest;
    }
    text
}

impl<'a> Record<'a> {
    fn info_end(&self) -> Option<&'a [u8]> {
        *self.info_end.get_or_init(|| {
            let text = self.uses_info_end.then(|| last_value(self.cells[INFO], &END_FINDER))??;
            Some(&self.cells[INFO][text]).filter(|text| !is_missing(text.trim_ascii()))
        })
    }

    pub fn end(&self) -> i64 {
        let from_reference = || {
            let characters = self.cells[REF].iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
            self.start + characters as i64
        };
        match self.info_end().map(number::integer) {
            Some(number::Integer::Whole(end) | number::Integer::Truncated(end)) => end,
            _ => from_reference(),
        }
    }

    /// The text of an INFO END that is not a whole number.
    pub fn bad_end(&self) -> Option<&'a [u8]> {
        self.info_end().filter(|text| !matches!(number::integer(text), number::Integer::Whole(_)))
    }
}

impl Filtered for Record<'_> {
    fn text(&self, column: Cheap) -> Option<&[u8]> {
        let cell = self.cells[if let Cheap::Text(cell) = column { cell } else { CHROM }];
        (!is_missing(cell)).then_some(cell)
    }

    fn number(&self, column: Cheap) -> Option<f64> {
        match column {
            Cheap::Score(cell) => number::double(self.cells[cell]),
            Cheap::Start => Some(self.start as f64),
            _ => Some(self.end() as f64),
        }
    }
}
