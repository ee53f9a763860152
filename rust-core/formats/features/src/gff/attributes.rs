//! Cutting column 9 into tags and values, in either dialect.

use std::ops::Range;

use firesteel_base::error::excerpt;
use firesteel_base::text::keys::KeyTable;
use firesteel_base::text::number::is_missing;
use firesteel_base::text::simd;
use firesteel_base::{Error, Result};

use super::record::{ATTRIBUTES, Feature, TYPE};

pub struct Attributes<T> {
    is_gtf: bool,
    /// Whether a piece with no `=` may be the rest of the value before it.
    joins_pieces: bool,
    tags: KeyTable<T>,
    pair_ends: Vec<u32>,
}

impl<T> Attributes<T> {
    pub fn new(is_gtf: bool, joins_pieces: bool, nameless: T) -> Self {
        Self { is_gtf, joins_pieces, tags: KeyTable::new(nameless), pair_ends: Vec::new() }
    }

    /// Column 9 in the plain form that [`Attributes::for_each`] takes. In GTF, no-break spaces
    /// outside quotes become spaces, and a bare identifier gets its key.
    #[inline(always)]
    pub fn plain<'a>(
        &self,
        feature: &Feature<'a>,
        is_ascii: bool,
        scratch: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        let text = feature.cells[ATTRIBUTES];
        if !self.is_gtf || is_ascii && !is_bare_word(text) {
            return Ok(text);
        }
        with_plain_spaces(text, scratch)?;
        if is_bare_word(scratch) {
            let key = if feature.cells[TYPE] == b"gene" { "gene_id " } else { "transcript_id " };
            scratch.splice(..0, key.bytes());
        }
        Ok(scratch)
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
                let meaning = self.tags.meaning(id);
                gtf_values(text, pair.start + len..pair.end, |value| visit(meaning, value))?;
                start = next;
            }
            return Ok(());
        }
        simd::cell_ends(text, b';', b';', &mut self.pair_ends)?;
        // A value is visited once the next piece has shown that it has ended.
        let (mut start, mut last) = (0, None::<(usize, Option<Range<usize>>)>);
        for &end in &self.pair_ends {
            let (piece, end) = (std::mem::replace(&mut start, end as usize + 1), end as usize);
            if piece == end {
                continue;
            }
            let (id, len) =
                match self.tags.predict(&text[piece..end], b'=').filter(|it| piece + it.1 < end) {
                    Some(found) => found,
                    None => match &mut last {
                        Some((_, Some(value)))
                            if self.joins_pieces
                                && is_rest_of_value(&text[value.clone()], &text[piece..end]) =>
                        {
                            value.end = end;
                            continue;
                        }
                        _ => self.tags.find(&text[piece..end], b'=', &mut learn)?,
                    },
                };
            if let Some((id, value)) =
                last.replace((id, (piece + len < end).then_some(piece + len + 1..end)))
            {
                visit(self.tags.meaning(id), value)?;
            }
        }
        last.map_or(Ok(()), |(id, value)| visit(self.tags.meaning(id), value))
    }

    /// Fails if a file's first row is in the other dialect, which would be misread without a sign.
    pub fn check_dialect(&self, text: &[u8]) -> Result<()> {
        let mut plain = Vec::new();
        with_plain_spaces(text, &mut plain)?;
        let text = plain.trim_ascii_start();
        let key_len = key_len(text);
        let (looks_like, format) = match (&text[key_len..], self.is_gtf) {
            _ if key_len == 0 => return Ok(()),
            (_, false) if has_quoted_value(text) => ("GTF or GFF2", "gtf"),
            ([b'=', ..], true) => ("GFF3", "gff"),
            _ => return Ok(()),
        };
        Err(Error::request(format!(
            "column 9 is {}, which looks like {looks_like}; read the file with the format {format}",
            excerpt(text)
        )))
    }
}

/// Whether the `;` between a value and the next piece of column 9 was meant as text.
pub fn is_rest_of_value(value: &[u8], piece: &[u8]) -> bool {
    // Only its end is looked at, so that a value of many pieces takes no longer for each.
    let value = &value[value.len().saturating_sub(1 << 12)..];
    let count = |byte| memchr::memchr_iter(byte, value).count();
    let is_open = || {
        count(b'"') % 2 == 1 || [b"()", b"[]", b"{}"].iter().any(|it| count(it[0]) > count(it[1]))
    };
    !piece.contains(&b'=') && (piece.trim_ascii().contains(&b' ') || is_open())
}

fn key_len(text: &[u8]) -> usize {
    text.iter().position(|byte| b" =;\"".contains(byte)).unwrap_or(text.len())
}

/// Whether column 9 starts like `key "value"`.
pub fn has_quoted_value(text: &[u8]) -> bool {
    let text = text.trim_ascii_start();
    let (key, rest) = text.split_at(key_len(text));
    !key.is_empty() && rest.starts_with(b" ") && rest.trim_ascii_start().starts_with(b"\"")
}

/// Whether column 9 starts like `key value`.
pub fn looks_like_gtf(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    let key_len = key_len(text);
    let value = text[key_len..].strip_prefix(b" ").map(<[u8]>::trim_ascii_start);
    key_len > 0 && value.is_some_and(|value| !value.starts_with(b"="))
}

/// The next pair from `start` on, without spaces around it, and where the one after may start.
pub fn next_gtf_pair(text: &[u8], start: usize) -> Option<(Range<usize>, usize)> {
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

/// Calls `visit` with the value after a key, or with each of several quoted ones.
#[inline(always)]
fn gtf_values(
    text: &[u8],
    after_key: Range<usize>,
    mut visit: impl FnMut(Option<Range<usize>>) -> Result<()>,
) -> Result<()> {
    let value = text[after_key.clone()].trim_ascii_start();
    let (start, end) = (after_key.end - value.len(), after_key.end);
    match value {
        [] => visit(None),
        [b'"', inside @ .., b'"'] if !inside.contains(&b'"') => visit(Some(start + 1..end - 1)),
        [b'"', inside @ .., b'"'] if is_list_of_quoted(inside) => {
            let mut at = start + 1;
            for (index, piece) in inside.split(|&byte| byte == b'"').enumerate() {
                if index % 2 == 0 {
                    visit(Some(at..at + piece.len()))?;
                }
                at += piece.len() + 1;
            }
            Ok(())
        }
        _ => visit(Some(start..end)),
    }
}

/// `inside` lacks the first and the last quote.
fn is_list_of_quoted(inside: &[u8]) -> bool {
    let pieces = || inside.split(|&byte| byte == b'"');
    let is_gap = |gap: &[u8]| !gap.is_empty() && gap.iter().all(|byte| b" ,".contains(byte));
    pieces().count() % 2 == 1 && pieces().skip(1).step_by(2).all(is_gap)
}

#[inline(always)]
fn is_bare_word(text: &[u8]) -> bool {
    let text = text.trim_ascii();
    !text.iter().any(|byte| b" \t;\"=".contains(byte)) && !is_missing(text) && text[0] != b'#'
}

fn with_plain_spaces(mut text: &[u8], to: &mut Vec<u8>) -> Result<()> {
    to.clear();
    to.try_reserve(text.len())?;
    let mut is_quoted = false;
    while let [byte, rest @ ..] = text {
        is_quoted ^= *byte == b'"';
        let after_space = text.strip_prefix("\u{a0}".as_bytes()).filter(|_| !is_quoted);
        to.push(if after_space.is_some() { b' ' } else { *byte });
        text = after_space.unwrap_or(rest);
    }
    Ok(())
}
