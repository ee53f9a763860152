//! A key's text into a field of any type.

use super::alleles::Choice;
use super::lists::{List, cut_text};
use crate::base::Result;
use crate::base::number::{self, is_missing};
use crate::base::schema::{Scalar, Shape};
use crate::sink::{Output, Sink};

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
