//! BCF's typed values, each as narrow as its numbers allow.

use firesteel_base::error::excerpt;
use firesteel_base::text::number::{self, Integer, is_missing};
use firesteel_base::{Error, Result, Strings, items};
use firesteel_model::genotypes::record::Series;
use firesteel_model::header::declaration::DeclaredType;

use crate::bcf::{END, END_FLOAT, MISSING, MISSING_FLOAT};
use crate::writer::numbers::fits_integer;

const FLOAT: u8 = 5;
const TEXT: u8 = 7;
/// So many of the least numbers of each width mean other things.
const RESERVED: i32 = 8;

/// One key's numbers, for one site or for each of several samples. A float is its bits.
#[derive(Default)]
pub struct Lists {
    is_float: bool,
    pub items: Vec<i32>,
    pub lengths: Vec<usize>,
    padded: Vec<i32>,
}

impl Lists {
    pub fn reset(&mut self, kind: DeclaredType) {
        self.is_float = kind == DeclaredType::Float;
        self.items.clear();
        self.lengths.clear();
    }

    fn missing(&self) -> i32 {
        if self.is_float { MISSING_FLOAT as i32 } else { MISSING }
    }

    /// Adds the list that VCF spells so.
    pub fn parse(&mut self, text: &[u8]) -> Result<()> {
        let before = self.items.len();
        self.items.try_reserve(text.len() / 2 + 1)?;
        for item in items(text, b',') {
            let misfit = || {
                let kind = if self.is_float { "Float" } else { "Integer" };
                Error::malformed(format!(
                    "{} is not the {kind} that the header declares; correct one of them, or write VCF",
                    excerpt(item)
                ))
            };
            self.items.push(match number::digits(item) {
                _ if is_missing(item) => self.missing(),
                _ if self.is_float => float(number::double(item).ok_or_else(misfit)?)?,
                Some(whole) => integer(whole)?,
                None => match number::integer(item) {
                    Integer::Whole(whole) => integer(whole)?,
                    _ => return Err(misfit()),
                },
            });
        }
        self.lengths.push(self.items.len() - before);
        Ok(())
    }

    /// Appends the type, and every list as long as the longest.
    pub fn put(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let lengths = std::mem::take(&mut self.lengths);
        let put = self.put_padded(lengths.iter().map(|&length| (length, 0)), out);
        self.lengths = lengths;
        put
    }

    /// The same, of a field's numbers. `dots` says how many stand for a sample's empty list.
    pub fn put_series(
        &mut self,
        series: &Series,
        dots: impl Fn(usize) -> usize,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let numbers = &series.numbers;
        self.items.try_reserve(numbers.len())?;
        if self.is_float {
            (0..numbers.len())
                .try_for_each(|at| float(series.real(at)).map(|it| self.items.push(it)))?;
        } else {
            // With no branch for each number. Only one that has over 30 bits can fail.
            if numbers.iter().fold(0, |any, it| any | it.wrapping_add(1 << 30)) >> 31 != 0 {
                numbers.iter().try_for_each(|number| integer(*number).map(drop))?;
            }
            self.items.extend(numbers.iter().map(|number| *number as i32));
        }
        let missing = self.missing();
        series.nulls.iter().for_each(|at| self.items[*at as usize] = missing);
        let counts = (0..series.samples).map(|sample| match series.length(sample) {
            ..0 => (0, 1),
            0 => (0, dots(sample)),
            length => (length as usize, 0),
        });
        self.put_padded(counts, out)
    }

    /// Each list takes so many of the items, or else is so many missing ones.
    fn put_padded(
        &mut self,
        counts: impl ExactSizeIterator<Item = (usize, usize)> + Clone,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        let longest = counts.clone().map(|(taken, missing)| taken + missing).max().unwrap_or(0);
        let (count, mut all, missing) =
            (longest.saturating_mul(counts.len()), &self.items, self.missing());
        out.try_reserve(count.saturating_mul(4))?;
        if count > all.len() {
            self.padded.clear();
            self.padded.try_reserve(count)?;
            self.padded.resize(count, if self.is_float { END_FLOAT as i32 } else { END });
            let mut rest = self.items.iter();
            for (room, (taken, absent)) in self.padded.chunks_exact_mut(longest).zip(counts) {
                for place in &mut room[..taken + absent] {
                    *place =
                        if absent > 0 { missing } else { rest.next().copied().unwrap_or(missing) };
                }
            }
            all = &self.padded;
        }
        if self.is_float {
            put_type(FLOAT, longest, out);
            out.extend(all.iter().flat_map(|bits| bits.to_le_bytes()));
        } else {
            put_integers(all, longest, out);
        }
        Ok(())
    }
}

#[inline(always)]
fn integer(value: i64) -> Result<i32> {
    if fits_integer(value) {
        return Ok(value as i32);
    }
    Err(Error::malformed(format!("{value} does not fit BCF's Integer; cast it to a string")))
}

/// The nearest float, as htslib takes it.
#[inline(always)]
fn float(value: f64) -> Result<i32> {
    let narrow = if value.is_nan() { f32::NAN } else { value as f32 };
    if narrow.is_infinite() && value.is_finite() {
        return Err(Error::malformed(format!(
            "{value:e} does not fit BCF's Float; cast it to a string"
        )));
    }
    Ok(narrow.to_bits() as i32)
}

fn put_type(code: u8, count: usize, out: &mut Vec<u8>) {
    out.push((count.min(15) as u8) << 4 | code);
    if count >= 15 {
        put_number(count, out);
    }
}

/// A count, or the number of a key.
pub fn put_number(number: usize, out: &mut Vec<u8>) {
    put_integers(&[number as i32], 1, out);
}

/// Lists of `count` items each.
pub fn put_integers(all: &[i32], count: usize, out: &mut Vec<u8>) {
    let real = all.iter().map(|&item| if item <= END { 0 } else { item });
    let (least, most) = real.fold((0, 0), |(least, most), it| (it.min(least), it.max(most)));
    let fits = |limit: i32| least >= RESERVED - limit && most < limit;
    // The two reserved values keep their distance from the least number.
    let narrowed =
        |limit: i32| all.iter().map(move |&it| if it <= END { it - MISSING - limit } else { it });
    if all.is_empty() {
        out.push(0);
    } else if fits(1 << 7) {
        put_type(1, count, out);
        out.extend(narrowed(1 << 7).map(|item| item as u8));
    } else if fits(1 << 15) {
        put_type(2, count, out);
        out.extend(narrowed(1 << 15).flat_map(|item| (item as i16).to_le_bytes()));
    } else {
        put_type(3, count, out);
        out.extend(all.iter().flat_map(|item| item.to_le_bytes()));
    }
}

pub fn put_text(text: &[u8], out: &mut Vec<u8>) {
    put_type(TEXT, text.len(), out);
    out.extend_from_slice(text);
}

/// One for each sample, all as long as the longest.
pub fn put_texts(texts: &Strings, out: &mut Vec<u8>) -> Result<()> {
    let longest = texts.iter().map(<[u8]>::len).max().unwrap_or(0);
    out.try_reserve(longest.saturating_mul(texts.len()))?;
    put_type(TEXT, longest, out);
    for text in texts.iter() {
        out.extend_from_slice(text);
        out.resize(out.len() + longest - text.len(), 0);
    }
    Ok(())
}
