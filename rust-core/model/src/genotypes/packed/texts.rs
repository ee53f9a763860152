//! A run of strings whose count is known.
//!
//! Sample names are mostly a few stems with numbers that rise, as in `HG00096` and `HG00097`. So a
//! string is stored as a pattern, which is its stem and its count of final digits, and as the step
//! from the last string's number to its own. Other strings are patterns with no digits.

use std::io::Write;

use firesteel_base::text::number;
use firesteel_base::{Error, Result, Strings};
use foldhash::HashMap;

use super::bytes::{MOST_ITEMS, Reader, damaged, put_count, put_signed};
use super::numbers;

const MOST_BYTES: usize = 8 * MOST_ITEMS;
const MOST_DIGITS: usize = 18;
/// Compressing fewer bytes takes more time than it is worth.
const FEWEST_TO_COMPRESS: usize = 512;
const ZSTD_LEVEL: i32 = 3;

pub fn put(texts: &Strings, out: &mut Vec<u8>) -> Result<()> {
    if texts.is_empty() {
        return Ok(());
    }
    let body = body(texts);
    if body.len().max(texts.size()) > MOST_BYTES {
        return Err(Error::limit("its strings would pass 1 GB in one row"));
    }
    let compress = || zstd::bulk::compress(&body, ZSTD_LEVEL).map_err(Error::limit);
    let frame = (body.len() >= FEWEST_TO_COMPRESS).then(compress).transpose()?;
    let frame = frame.filter(|frame| frame.len() < body.len());
    put_count(if frame.is_some() { body.len() as u64 } else { 0 }, out);
    out.extend_from_slice(&frame.unwrap_or(body));
    Ok(())
}

/// Which pattern each string has, the patterns, and the steps.
fn body(texts: &Strings) -> Vec<u8> {
    let (mut known, mut uses) = (HashMap::default(), Vec::with_capacity(texts.len()));
    let (mut patterns, mut steps, mut last) = (Vec::new(), Vec::new(), 0);
    for text in texts.iter() {
        let digits =
            text.iter().rev().take(MOST_DIGITS).take_while(|it| it.is_ascii_digit()).count();
        let (stem, ending) = text.split_at(text.len() - digits);
        // Patterns count from 1, and 0 stands for the next one that is new.
        let next = known.len() as i64 + 1;
        let pattern = *known.entry((stem, digits)).or_insert(next);
        uses.push(if pattern == next { 0 } else { pattern });
        if pattern == next {
            patterns.push(digits as u8);
            put_count(stem.len() as u64, &mut patterns);
            patterns.extend_from_slice(stem);
        }
        if let Some(number) = number::digits(ending) {
            put_signed(number - std::mem::replace(&mut last, number), &mut steps);
        }
    }
    let mut body = Vec::new();
    numbers::put(&uses, &mut body);
    body.extend(patterns);
    body.extend(steps);
    body
}

/// Takes all that is left in `from`.
pub fn read(mut from: Reader, count: usize, to: &mut Strings) -> Result<()> {
    if count == 0 {
        return from.finish();
    }
    let size = from.count(MOST_BYTES)?;
    if size == 0 {
        return read_body(from, count, to);
    }
    let mut body = Vec::new();
    body.try_reserve_exact(size)?;
    match zstd::bulk::Decompressor::new()
        .and_then(|mut it| it.decompress_to_buffer(from.0, &mut body))
    {
        Ok(found) if found == size => read_body(Reader(&body), count, to),
        _ => Err(damaged()),
    }
}

fn read_body(mut from: Reader, count: usize, to: &mut Strings) -> Result<()> {
    let (mut uses, mut patterns) = (Vec::new(), Vec::new());
    numbers::read(&mut from, count, (0, count as i64), &mut uses)?;
    for pattern in &mut uses {
        if *pattern == 0 {
            let (digits, size) = (from.count(MOST_DIGITS)?, from.count(MOST_BYTES)?);
            patterns.try_reserve(1)?;
            patterns.push((from.take(size)?, digits));
            *pattern = patterns.len() as i64;
        } else if *pattern > patterns.len() as i64 {
            return Err(damaged());
        }
    }
    let (mut text, mut number) = (Vec::new(), 0i64);
    for pattern in uses {
        let (stem, digits) = patterns[pattern as usize - 1];
        text.clear();
        text.extend_from_slice(stem);
        if digits > 0 {
            number = number.wrapping_add(from.signed()?);
            let _ = write!(text, "{number:0digits$}");
        }
        if number < 0 || text.len() != stem.len() + digits || to.size() + text.len() > MOST_BYTES {
            return Err(damaged());
        }
        to.push(&text)?;
    }
    from.finish()
}
