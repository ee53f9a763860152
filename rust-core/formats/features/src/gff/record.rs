//! Telling features from other lines, and reading the eight fixed columns.

use firesteel_base::Result;
use firesteel_base::regions::filter::{FilterColumn, Filtered};
use firesteel_base::text::number::{self, is_missing};
use firesteel_base::text::simd::split_cells;
use firesteel_base::text::spreadsheets::is_summary_word;

pub const TYPE: usize = 2;
pub const ATTRIBUTES: usize = 8;

pub enum Row<'a> {
    Skipped,
    Bad(String),
    Feature(Feature<'a>),
}

pub struct Feature<'a> {
    pub cells: [&'a [u8]; 9],
    /// 0-based.
    pub start: Option<i64>,
    pub end: Option<i64>,
}

/// `scratch` holds any cells that had to be unquoted.
#[inline]
pub fn classify<'a>(line: &'a [u8], tabs: usize, scratch: &'a mut Vec<u8>) -> Result<Row<'a>> {
    if !line.first().is_some_and(u8::is_ascii_alphanumeric) && is_comment_or_blank(line) {
        return Ok(Row::Skipped);
    }
    let mut trimmed = line;
    while let [rest @ .., b'\t'] = trimmed {
        trimmed = rest;
    }
    if tabs - (line.len() - trimmed.len()) < ATTRIBUTES - 1 {
        if is_sequence_or_display_line(trimmed.trim_ascii_end()) {
            return Ok(Row::Skipped);
        }
        if tabs < ATTRIBUTES - 1 {
            return Ok(Row::Bad(too_few_columns(line, tabs)));
        }
        if !trimmed.contains(&b'\t') {
            return Ok(Row::Bad("only the first column is filled, as in a title".into()));
        }
    }
    let mut cells = split_cells::<9>(trimmed);
    if cells.iter().any(|cell| is_quoted(cell)) {
        cells = unquoted(cells, scratch)?;
    }
    if cells[TYPE].is_empty() && is_summary_word(cells[0]) {
        return Ok(Row::Skipped);
    }
    let position = |name: &str, cell: &[u8]| match number::position(cell) {
        None if !is_missing(cell.trim_ascii()) => {
            Err(format!("the {name} {}", number::position_flaw(cell)))
        }
        value => Ok(value),
    };
    Ok(match (position("start", cells[3]), position("end", cells[4])) {
        (Ok(start), Ok(end)) => Row::Feature(Feature { cells, start: start.map(|s| s - 1), end }),
        (Err(cause), _) | (_, Err(cause)) => Row::Bad(cause),
    })
}

fn is_comment_or_blank(line: &[u8]) -> bool {
    // A spreadsheet quotes a comment or a FASTA title that holds a comma.
    matches!(line.trim_ascii_start(), [] | [b'#' | b'>', ..] | [b'"', b'#' | b'>', ..])
}

fn is_sequence_or_display_line(line: &[u8]) -> bool {
    let words = line.strip_prefix(b"\"").unwrap_or(line);
    let first_word = words.split(u8::is_ascii_whitespace).next();
    matches!(first_word, Some(b"track" | b"browser"))
        || line.iter().all(|byte| byte.is_ascii_alphabetic() || b"*.-".contains(byte))
}

#[cold]
fn too_few_columns(line: &[u8], tabs: usize) -> String {
    let separators = [(b' ', "spaces"), (b',', "commas"), (b';', "semicolons"), (b'|', "bars")];
    let hint = (separators.iter())
        .find(|(byte, _)| tabs == 0 && line.iter().filter(|found| *found == byte).count() >= 7)
        .map_or(String::new(), |(_, name)| format!("; it seems to have {name} for tabs"));
    format!("the row has {} of the 9 tab-separated columns{hint}", tabs + 1)
}

#[inline]
fn is_quoted(cell: &[u8]) -> bool {
    matches!(cell, [b'"', .., b'"'])
}

#[cold]
fn unquoted<'a>(cells: [&[u8]; 9], scratch: &'a mut Vec<u8>) -> Result<[&'a [u8]; 9]> {
    scratch.clear();
    scratch.try_reserve(cells.iter().map(|cell| cell.len()).sum())?;
    let ranges = cells.map(|cell| {
        let start = scratch.len();
        if is_quoted(cell) {
            let mut rest = &cell[1..cell.len() - 1];
            while let [b'"' | b'\\', byte @ b'"', after @ ..] | [byte, after @ ..] = rest {
                scratch.push(*byte);
                rest = after;
            }
        } else {
            scratch.extend_from_slice(cell);
        }
        start..scratch.len()
    });
    Ok(ranges.map(|range| &scratch[range]))
}

impl Filtered for Feature<'_> {
    fn text(&self, column: FilterColumn) -> Option<&[u8]> {
        let cell = self.cells[if let FilterColumn::Text(cell) = column { cell } else { 0 }];
        (!is_missing(cell)).then_some(cell)
    }

    fn number(&self, column: FilterColumn) -> Option<f64> {
        match column {
            FilterColumn::Score(cell) => number::double(self.cells[cell]),
            FilterColumn::Start => self.start.map(|start| start as f64),
            _ => self.end.map(|end| end as f64),
        }
    }
}
