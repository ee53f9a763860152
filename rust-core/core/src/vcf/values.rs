//! VCF's rules for missing values, lists and GT.

use super::alleles::{Allele, Choice};
use crate::Result;
use crate::number::{self, is_missing};
use crate::output::{Output, count_items, items};
use crate::schema::{Scalar, Shape};
use crate::sink::Sink;

/// How one key's text becomes one field.
pub struct Cast {
    /// For messages, such as `INFO DP`.
    pub label: String,
    pub shape: Shape,
    pub separator: u8,
}

impl Cast {
    #[inline(always)]
    pub fn put<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        text: &[u8],
        choice: Option<Choice>,
    ) -> Result<()> {
        match self.shape {
            _ if is_missing(text) => Ok(()),
            Shape::One(scalar) => output.scalar(slot, scalar, text, &self.label),
            Shape::List(scalar) => {
                // Most such lists are one plain number.
                if scalar == Scalar::Double
                    && let Some(value) = number::plain_decimal(text)
                {
                    let list = output.sink.begin_list(slot, 1, scalar.width())?;
                    output.sink.put_fixed(S::item(list, 0), value.to_le_bytes());
                    output.sink.end_list(slot, list);
                    Ok(())
                } else {
                    self.put_list(output, slot, scalar, text, choice)
                }
            }
        }
    }

    fn put_list<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        scalar: Scalar,
        text: &[u8],
        choice: Option<Choice>,
    ) -> Result<()> {
        put_items(
            output,
            slot,
            scalar.width(),
            List::new(text, self.separator),
            choice,
            |output, slot, item| output.scalar(slot, scalar, item, &self.label),
        )
    }
}

/// The items of a list.
#[derive(Clone, Copy)]
pub struct List<'a> {
    text: &'a [u8],
    separator: u8,
    pub len: usize,
}

impl<'a> List<'a> {
    /// A lone `.` is no list, and several of them are an empty one.
    #[inline(always)]
    pub fn new(text: &'a [u8], separator: u8) -> Option<Self> {
        let text = text.strip_suffix(&[separator]).unwrap_or(text);
        if is_missing(text) {
            return None;
        }
        let is_empty = text[0] == b'.' && items(text, separator).all(|item| item == b".");
        Some(Self { text, separator, len: if is_empty { 0 } else { count_items(text, separator) } })
    }

    /// For text that stays text, where a `.` is an item like any other.
    pub fn of_every_item(text: &'a [u8]) -> Self {
        let text = text.strip_suffix(b",").unwrap_or(text);
        Self { text, separator: b',', len: count_items(text, b',') }
    }

    #[inline(always)]
    pub fn items(self) -> impl Iterator<Item = &'a [u8]> {
        items(self.text, self.separator).take(self.len)
    }

    /// Calls `visit` with the new index of each item that `indexes` keeps.
    #[inline]
    pub fn for_each_of(
        self,
        indexes: impl Iterator<Item = usize>,
        mut visit: impl FnMut(usize, &'a [u8]) -> Result<()>,
    ) -> Result<()> {
        let (mut rest, mut passed) = (self.items(), 0);
        for (to, from) in indexes.enumerate() {
            visit(to, rest.nth(from - passed).unwrap_or_default())?;
            passed = from + 1;
        }
        Ok(())
    }
}

/// Builds a list, calling `put` for each kept item that is not missing.
#[inline(always)]
pub fn put_items<S: Sink>(
    output: &mut Output<S>,
    slot: S::Slot,
    width: usize,
    source: Option<List>,
    choice: Option<Choice>,
    mut put: impl FnMut(&mut Output<S>, S::Slot, &[u8]) -> Result<()>,
) -> Result<()> {
    let Some(source) = source else { return Ok(()) };
    let indexes = choice.and_then(|choice| choice.indexes(source.len));
    let list = output.sink.begin_list(
        slot,
        indexes.as_ref().map_or(source.len, ExactSizeIterator::len),
        width,
    )?;
    let mut visit = |index: usize, item: &[u8]| {
        if is_missing(item) { Ok(()) } else { put(output, S::item(list, index), item) }
    };
    match indexes {
        Some(indexes) => source.for_each_of(indexes, visit)?,
        None if source.len == 1 => visit(0, source.text)?,
        None => source.items().enumerate().try_for_each(|(index, item)| visit(index, item))?,
    }
    output.sink.end_list(slot, list);
    Ok(())
}

/// A GT value, without any leading phase mark.
#[derive(Clone, Copy)]
pub struct Genotype<'a>(&'a [u8]);

fn is_allele_separator(byte: &u8) -> bool {
    matches!(byte, b'/' | b'|')
}

/// A call of one character.
#[inline(always)]
pub fn short_call(byte: u8) -> Option<i32> {
    match byte {
        b'0'..=b'9' => Some(i32::from(byte - b'0')),
        b'.' => Some(-1),
        _ => None,
    }
}

fn numbered_call(text: &[u8]) -> Option<i32> {
    i32::try_from(number::position(text)?).ok()
}

/// The reverse of [`short_call`].
#[inline(always)]
pub fn call_text(call: i32) -> u8 {
    if call < 0 { b'.' } else { b'0' + call as u8 }
}

/// Replaces `to` with the GT that a split row has.
pub fn recode_genotype(text: &[u8], allele: Allele, to: &mut Vec<u8>) {
    to.clear();
    for piece in text.split_inclusive(is_allele_separator) {
        let (call, separator) = piece
            .split_at(piece.len() - usize::from(piece.last().is_some_and(is_allele_separator)));
        match numbered_call(call) {
            Some(call) => to.push(call_text(allele.recode(call))),
            None => to.extend_from_slice(call),
        }
        to.extend_from_slice(separator);
    }
}

impl<'a> Genotype<'a> {
    #[inline(always)]
    pub fn new(text: &'a [u8]) -> Option<Self> {
        match text {
            [] => None,
            [b'/' | b'|', rest @ ..] => Some(Self(rest)),
            _ => Some(Self(text)),
        }
    }

    #[inline(always)]
    pub fn is_phased(self) -> bool {
        self.0.iter().find(|byte| is_allele_separator(byte)) == Some(&b'|')
    }

    #[inline]
    pub fn ploidy(self) -> usize {
        1 + self.0.iter().filter(|byte| is_allele_separator(byte)).count()
    }

    pub fn put_calls<S: Sink>(
        self,
        output: &mut Output<S>,
        slot: S::Slot,
        scalar: Scalar,
        allele: Option<Allele>,
    ) -> Result<()> {
        const LABEL: &str = "FORMAT GT";
        let list = output.sink.begin_list(slot, self.ploidy(), scalar.width())?;
        for (index, text) in self.0.split(is_allele_separator).enumerate() {
            let call = match text.trim_ascii() {
                &[byte] => short_call(byte),
                text => numbered_call(text),
            };
            match call.map(|call| allele.map_or(call, |allele| allele.recode(call))) {
                Some(call) => output.integer(S::item(list, index), scalar, call.into(), LABEL)?,
                None => output.problems.bad_value(LABEL, text, "is not an allele's number")?,
            }
        }
        output.sink.end_list(slot, list);
        Ok(())
    }
}
