//! VCF's rules for missing values, lists and GT.

use super::alleles::{Allele, Choice, Cut};
use crate::Result;
use crate::number::{self, is_missing};
use crate::output::{Output, count_items, items};
use crate::schema::{Scalar, Shape};
use crate::simd;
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
        match (self.shape, choice) {
            _ if is_missing(text) => Ok(()),
            (_, Some(choice)) => self.put_cut(output, slot, text, choice),
            (Shape::One(scalar), None) => output.scalar(slot, scalar, text, &self.label),
            (Shape::List(scalar), None) => {
                // Most such lists are one plain number.
                if scalar == Scalar::Double
                    && let Some(value) = number::plain_decimal(text)
                {
                    let list = output.sink.begin_list(slot, 1, scalar.width())?;
                    output.sink.put_fixed(S::item(list, 0), value.to_le_bytes());
                    output.sink.end_list(slot, list);
                    Ok(())
                } else {
                    self.put_list(output, slot, scalar, List::new(text, self.separator))
                }
            }
        }
    }

    /// The text is cut first, so that the field's type does not matter to the cut.
    #[inline(never)]
    fn put_cut<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        text: &[u8],
        choice: Choice,
    ) -> Result<()> {
        let mut kept = std::mem::take(&mut output.spare);
        match self.shape {
            Shape::One(_) => self.put(output, slot, cut_text(text, choice, &mut kept)?, None)?,
            Shape::List(scalar) => {
                let list = List::cut(text, self.separator, Some(choice), &mut kept)?;
                self.put_list(output, slot, scalar, list)?;
            }
        }
        output.spare = kept;
        Ok(())
    }

    fn put_list<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        scalar: Scalar,
        list: Option<List>,
    ) -> Result<()> {
        put_items(output, slot, scalar.width(), list, |output, slot, item| {
            output.scalar(slot, scalar, item, &self.label)
        })
    }
}

/// What a split row keeps of text that stays text, where a `.` is an item like any other.
pub fn cut_text<'a>(text: &'a [u8], choice: Choice, kept: &'a mut Vec<u8>) -> Result<&'a [u8]> {
    Ok(List::of_every_item(text, b',').chosen(choice, kept)?.map_or(text, |list| list.text))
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

    /// As [`List::new`], with only the items that a split row keeps.
    #[inline]
    pub fn cut(
        text: &'a [u8],
        separator: u8,
        choice: Option<Choice>,
        kept: &'a mut Vec<u8>,
    ) -> Result<Option<Self>> {
        Ok(match (Self::new(text, separator), choice) {
            (Some(list), Some(choice)) if list.len > 0 => list.chosen(choice, kept)?.or(Some(list)),
            (list, _) => list,
        })
    }

    pub fn of_every_item(text: &'a [u8], separator: u8) -> Self {
        let text = text.strip_suffix(&[separator]).unwrap_or(text);
        Self { text, separator, len: count_items(text, separator) }
    }

    #[inline(always)]
    pub fn items(self) -> impl Iterator<Item = &'a [u8]> {
        items(self.text, self.separator).take(self.len)
    }

    /// The items that a split row keeps, written into `kept`. `None` if it keeps the list whole.
    pub fn chosen<'b>(self, choice: Choice, kept: &'b mut Vec<u8>) -> Result<Option<List<'b>>> {
        kept.clear();
        kept.try_reserve(self.text.len() + 1)?;
        let len = if choice.cut == Cut::CALLS {
            recode_genotype(self.text, choice.allele, kept);
            Some(count_items(kept, self.separator))
        } else if choice.cut == Cut::LOCAL_ALTS {
            kept.extend((choice.local.number > 0).then_some(b'1'));
            (!is_missing(self.text)).then_some(kept.len())
        } else if choice.cut.has(Cut::AT_BARS) && self.text.contains(&b'|') {
            let len = count_items(self.text, b'|');
            let pieces = List { separator: b'|', len, ..self };
            pieces.copy_chosen(choice.between_bars(), kept).map(|_| count_items(kept, b','))
        } else {
            self.copy_chosen(choice, kept)
        };
        Ok(len.map(|len| List { text: kept, separator: self.separator, len }))
    }

    /// Returns how many items it copied, if the list fits.
    fn copy_chosen(self, choice: Choice, to: &mut Vec<u8>) -> Option<usize> {
        let indexes = choice.indexes(self.len)?;
        let (count, mut rest, mut passed) = (indexes.len(), self.text, 0);
        for index in indexes {
            // A row of many ALTs has lists of millions, and comes here once for each ALT.
            if index > passed {
                rest = &rest[simd::nth_end(rest, self.separator, index - passed - 1) + 1..];
            }
            let len = rest.iter().position(|&byte| byte == self.separator).unwrap_or(rest.len());
            to.extend((passed > 0).then_some(self.separator));
            to.extend_from_slice(&rest[..len]);
            (rest, passed) = (rest.get(len + 1..).unwrap_or_default(), index + 1);
        }
        Some(count)
    }
}

/// Builds a list, calling `put` for each item that is not missing.
#[inline(always)]
pub fn put_items<S: Sink>(
    output: &mut Output<S>,
    slot: S::Slot,
    width: usize,
    source: Option<List>,
    mut put: impl FnMut(&mut Output<S>, S::Slot, &[u8]) -> Result<()>,
) -> Result<()> {
    let Some(source) = source else { return Ok(()) };
    let list = output.sink.begin_list(slot, source.len, width)?;
    let mut visit = |index: usize, item: &[u8]| {
        if is_missing(item) { Ok(()) } else { put(output, S::item(list, index), item) }
    };
    match source.len {
        1 => visit(0, source.text)?,
        _ => source.items().enumerate().try_for_each(|(index, item)| visit(index, item))?,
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

/// Appends the GT that a split row has.
fn recode_genotype(text: &[u8], allele: Allele, to: &mut Vec<u8>) {
    for piece in text.split_inclusive(is_allele_separator) {
        let (call, separator) = piece
            .split_at(piece.len() - usize::from(piece.last().is_some_and(is_allele_separator)));
        match numbered_call(call) {
            Some(call) => to.push(call_text(allele.recode(call.into()))),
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
            match call.map(|call| allele.map_or(call, |allele| allele.recode(call.into()))) {
                Some(call) => output.integer(S::item(list, index), scalar, call.into(), LABEL)?,
                None => output.problems.bad_value(LABEL, text, "is not an allele's number")?,
            }
        }
        output.sink.end_list(slot, list);
        Ok(())
    }
}
