//! A key's text into a field of any type.

use firesteel_base::text::number::{self, is_missing};
use firesteel_base::types::{Scalar, Shape};
use firesteel_base::{Result, items};
use firesteel_io::sink::{Output, Sink};

use super::lists::{List, remap_text};
use crate::alleles::Remap;

/// How one key's text becomes one field.
#[derive(Clone)]
pub struct Cast {
    /// For messages, such as `INFO DP`.
    pub label: String,
    pub shape: Shape,
    pub separator: u8,
}

impl Cast {
    /// Whether the field loses nothing of `text`. A scalar takes what a split leaves of it.
    pub fn holds(&self, text: &[u8], remap: Option<Remap>) -> bool {
        match (self.shape, remap) {
            (Shape::One(scalar), Some(remap)) => {
                remap_text(text, remap, &mut Vec::new()).is_ok_and(|it| scalar.holds(it))
            }
            (Shape::One(scalar), None) => scalar.holds(text),
            (Shape::List(Scalar::String), _) => true,
            (Shape::List(scalar), _) => items(text, self.separator).all(|item| scalar.holds(item)),
        }
    }

    #[inline(always)]
    pub fn put<S: Sink>(
        &self,
        output: &mut Output<S>,
        slot: S::Slot,
        text: &[u8],
        remap: Option<Remap>,
    ) -> Result<()> {
        match (self.shape, remap) {
            _ if is_missing(text) => Ok(()),
            (_, Some(remap)) => self.put_cut(output, slot, text, remap),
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
        remap: Remap,
    ) -> Result<()> {
        let mut kept = std::mem::take(&mut output.spare);
        match self.shape {
            Shape::One(_) => self.put(output, slot, remap_text(text, remap, &mut kept)?, None)?,
            Shape::List(scalar) => {
                let list = List::under(text, self.separator, Some(remap), &mut kept)?;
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
