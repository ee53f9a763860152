//! Cutting column 9 into tags and values, in either dialect.

use std::ops::Range;

use crate::error::excerpt;
use crate::keys::KeyTable;
use crate::number::is_missing;
use crate::request::Format;
use crate::{Error, Result, simd};

pub struct Attributes<T> {
    is_gtf: bool,
    tags: KeyTable<T>,
    pair_ends: Vec<u32>,
}

impl<T> Attributes<T> {
    pub fn new(format: Format, nameless: T) -> Self {
        Self { is_gtf: format == Format::Gtf, tags: KeyTable::new(nameless), pair_ends: Vec::new() }
    }

    /// Calls `visit` with each tag's meaning and the place of its value. `learn` gives the meaning
    /// of a spelling that is new, with the spaces around it dropped.
    #[inline(always)]
    pub fn for_each(
        &mut self,
        text: &[u8],
        mut learn: impl FnMut(&str) -> Result<T>,
        mut visit: impl FnMut(&T, Option<Range<usize>>) -> Result<()>,
    ) -> Result<()> {
        if is_missing(text.trim_ascii()) {
            return Ok(());
        }
        self.tags.start_row();
        let mut learn = |tag: &[u8]| learn(&String::from_utf8_lossy(tag.trim_ascii()));
        if self.is_gtf {
            let mut start = 0;
            while let Some((pair, next)) = next_gtf_pair(text, start) {
                let (id, len) = self.tags.find(&text[pair.clone()], b' ', &mut learn)?;
                visit(self.tags.meaning(id), gtf_value(text, pair.start + len..pair.end))?;
                start = next;
            }
            return Ok(());
        }
        simd::cell_ends(text, b';', b';', &mut self.pair_ends)?;
        let mut start = 0;
        for &end in &self.pair_ends {
            let end = end as usize;
            if start < end {
                let (id, len) = self.tags.find(&text[start..end], b'=', &mut learn)?;
                visit(self.tags.meaning(id), (start + len < end).then_some(start + len + 1..end))?;
            }
            start = end + 1;
        }
        Ok(())
    }

    /// Fails if a file's first row is in the other dialect, which would be misread without a sign.
    pub fn check_dialect(&self, text: &[u8]) -> Result<()> {
        let text = text.trim_ascii_start();
        let key_len = text.iter().position(|byte| b" =;\"".contains(byte)).unwrap_or(text.len());
        let (looks_like, format) = match (&text[key_len..], self.is_gtf) {
            _ if key_len == 0 => return Ok(()),
            ([b' ', rest @ ..], false) if rest.trim_ascii_start().starts_with(b"\"") => {
                ("GTF or GFF2", "gtf")
            }
            ([b'=', ..], true) => ("GFF3", "gff"),
            _ => return Ok(()),
        };
        Err(Error::request(format!(
            "column 9 is {}, which looks like {looks_like}; read the file with the format {format}",
            excerpt(text)
        )))
    }
}

/// The next pair from `start` on, without spaces around it, and where the one after may start.
fn next_gtf_pair(text: &[u8], start: usize) -> Option<(Range<usize>, usize)> {
    let rest = text.get(start..)?;
    let start = start + rest.iter().position(|byte| !b" \t;".contains(byte))?;
    let mut at = start;
    let (end, next) = loop {
        let Some(found) = memchr::memchr3(b';', b'"', b'#', &text[at..]) else {
            break (text.len(), text.len());
        };
        at += found + 1;
        match text[at - 1] {
            b';' => break (at - 1, at),
            // A quote that is never closed is text.
            b'"' => at += memchr::memchr(b'"', &text[at..]).map_or(0, |close| close + 1),
            _ if at - 1 == start => return None,
            _ if matches!(text[at - 2], b' ' | b'\t') => break (at - 1, text.len()),
            _ => {}
        }
    };
    Some((start..start + text[start..end].trim_ascii_end().len(), next))
}

fn gtf_value(text: &[u8], after_key: Range<usize>) -> Option<Range<usize>> {
    let value = text[after_key.clone()].trim_ascii_start();
    let (start, end) = (after_key.end - value.len(), after_key.end);
    match value {
        [] => None,
        [b'"', inside @ .., b'"'] if !inside.contains(&b'"') => Some(start + 1..end - 1),
        _ => Some(start..end),
    }
}
