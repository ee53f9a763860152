//! Cutting a line into cells, and reading its interval.

use std::ops::Range;

use firesteel_base::error::excerpt;
use firesteel_base::regions::filter::{FilterColumn, Filtered};
use firesteel_base::text::number::{self, is_missing};
use firesteel_base::text::simd;
use firesteel_base::{Result, items};

use super::schema::Flavor;

/// The cells of one line after another.
#[derive(Default)]
pub struct Cutter {
    ends: Vec<u32>,
    rewritten: Vec<u8>,
}

/// A line with one tab between its cells, and where each ends. Empty ones at its end are dropped.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    text: &'a [u8],
    ends: &'a [u32],
}

pub struct Record<'a> {
    pub contig: &'a [u8],
    pub start: i64,
    pub end: i64,
}

impl Cutter {
    #[inline(always)]
    pub fn cut<'a>(&'a mut self, line: &'a [u8]) -> Result<Row<'a>> {
        let mut text = line;
        while let [rest @ .., b'\t'] = text {
            text = rest;
        }
        simd::cell_ends(text, b'\t', b'"', &mut self.ends)?;
        let has_quote = self.ends.iter().any(|&end| text.get(end as usize) == Some(&b'"'));
        let is_plain =
            matches!(self.ends[..], [end, _, _, ..] if !text[..end as usize].contains(&b' '));
        if !is_plain || has_quote {
            rewrite(text, &mut self.rewritten)?;
            text = &self.rewritten;
            simd::cell_ends(text, b'\t', b'\t', &mut self.ends)?;
        }
        Ok(Row { text, ends: &self.ends })
    }
}

/// Puts tabs for the spaces of a row that has too few, and takes off a program's quotes. R puts
/// those around every string, so the contig has them too. A spreadsheet puts them where it must.
#[cold]
fn rewrite(line: &[u8], to: &mut Vec<u8>) -> Result<()> {
    to.clear();
    to.try_reserve(line.len() + 1)?;
    let is_position = |text: &[u8]| number::position(text).is_some();
    let has_tabs = match Vec::from_iter(items(line, b'\t').take(3))[..] {
        // A row that was typed may have spaces before its start, and tabs only after it.
        [first, start, end] => {
            let mut words = items(first, b' ').filter(|word| !word.is_empty());
            is_position(start) && is_position(end) || !words.nth(1).is_some_and(is_position)
        }
        _ => false,
    };
    let mut is_quoted = false;
    let cells = line.split(|&byte| {
        is_quoted ^= byte == b'"';
        byte == b'\t' || byte == b' ' && !has_tabs && !is_quoted
    });
    for cell in cells.filter(|cell| has_tabs || !cell.is_empty()) {
        match cell {
            [b'"', inside @ .., b'"'] if line.starts_with(b"\"") || needs_quotes(inside) => {
                let mut rest = inside;
                while let [b'"' | b'\\', byte @ b'"', after @ ..] | [byte, after @ ..] = rest {
                    to.push(*byte);
                    rest = after;
                }
            }
            _ => to.extend_from_slice(cell),
        }
        to.push(b'\t');
    }
    to.pop();
    Ok(())
}

pub fn needs_quotes(text: &[u8]) -> bool {
    text.contains(&b',') || text.windows(2).any(|pair| pair == b"\"\"")
}

impl<'a> Row<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.ends.len()
    }

    /// Empty past the row's end.
    #[inline(always)]
    pub fn cell(self, cell: usize) -> &'a [u8] {
        &self.text[self.place(cell)]
    }

    #[inline(always)]
    fn place(self, cell: usize) -> Range<usize> {
        let Some(&end) = self.ends.get(cell) else { return 0..0 };
        cell.checked_sub(1).map_or(0, |before| self.ends[before] as usize + 1)..end as usize
    }

    pub fn cells(self) -> impl Iterator<Item = &'a [u8]> {
        (0..self.len()).map(move |cell| self.cell(cell))
    }

    /// `None` unless the row starts with a sound interval.
    #[inline(always)]
    pub fn record(self, flavor: Flavor) -> Option<Record<'a>> {
        let start = number::position(self.cell(1))? - i64::from(flavor == Flavor::IntervalList);
        let (contig, end) = (self.cell(0).trim_ascii(), number::position(self.cell(2))?);
        (0 <= start && start <= end).then_some(Record { contig, start, end })
    }

    /// Why it has none.
    #[cold]
    pub fn flaw(self) -> String {
        if self.len() < 3 {
            let separators = [(b',', "commas"), (b';', "semicolons"), (b'|', "bars")];
            let hint = (separators.iter())
                .find(|(byte, _)| memchr::memchr_iter(*byte, self.text).nth(1).is_some())
                .map_or(String::new(), |(_, name)| format!("; it seems to have {name} for tabs"));
            return format!("the row has {} of the 3 columns of an interval{hint}", self.len());
        }
        match [1, 2].map(|cell| number::position(self.cell(cell))) {
            [None, _] if self.starts_with_bin() => {
                "the row looks like one of a UCSC table, with `bin` before its \
                contig. Export the table as BED, or cut it to chrom, start, end and what follows"
                    .into()
            }
            [None, _] => format!("the start {}", number::position_flaw(self.cell(1))),
            [_, None] => format!("the end {}", number::position_flaw(self.cell(2))),
            [Some(start), Some(end)] if end < start => {
                format!("the end {end} is before the start {start}")
            }
            _ => format!("the start {} is before the contig's", excerpt(self.cell(1))),
        }
    }

    /// A number, and then a contig and two positions further on.
    fn starts_with_bin(self) -> bool {
        let is_number = |cell| number::digits(self.cell(cell)).is_some();
        is_number(0)
            && !self.cell(1).first().is_some_and(u8::is_ascii_digit)
            && (2..5).any(|it| is_number(it) && is_number(it + 1))
    }

    /// Whether it could be the titles of an interval's columns.
    pub fn is_titles(self) -> bool {
        let is_title = |text: &[u8]| {
            let text = text.trim_ascii();
            text.first().is_some_and(|first| !first.is_ascii_digit() && !b"+-.#".contains(first))
                && number::double(text).is_none()
                && text != b"NA"
        };
        is_title(self.cell(1)) && is_title(self.cell(2)) && number::digits(self.cell(0)).is_none()
    }
}

#[inline(always)]
pub fn is_comment(line: &[u8], flavor: Flavor) -> bool {
    match line.trim_ascii_start() {
        // A spreadsheet quotes a comment that holds a comma.
        [] | [b'#', ..] | [b'"', b'#', ..] => true,
        [b'@', ..] => flavor == Flavor::IntervalList,
        _ => false,
    }
}

/// Of a line that is no record, since a contig may be named `track`.
pub fn is_for_display(line: &[u8]) -> bool {
    let words = line.trim_ascii_start();
    let first = words.strip_prefix(b"\"").unwrap_or(words).split(u8::is_ascii_whitespace).next();
    matches!(first, Some(b"track" | b"browser"))
}

impl Filtered for Record<'_> {
    fn text(&self, _: FilterColumn) -> Option<&[u8]> {
        Some(self.contig).filter(|contig| !is_missing(contig))
    }

    fn number(&self, column: FilterColumn) -> Option<f64> {
        Some(if column == FilterColumn::Start { self.start } else { self.end } as f64)
    }
}
