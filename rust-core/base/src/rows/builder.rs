//! Building one value in the layout of the host's rows, mostly by copying another.
//!
//! The host groups and joins rows by their bytes, so what comes out is laid out exactly as the host
//! would lay it out. Whatever lies between the values that change is copied unread.

use super::cells::{Cells, WORD, bitmap_bytes, damaged};
use crate::error::Result;

/// What became of one field of a struct.
pub enum Edit {
    Unchanged,
    Null,
    /// Its new bytes were appended.
    Appended,
    /// The new bits of a field that is all in its slot.
    Slot(u64),
}

/// Each method appends one value.
#[derive(Default)]
pub struct RowBytes(pub Vec<u8>);

impl RowBytes {
    /// A copy of a struct. `edit` is called for each field that is not null.
    #[inline]
    pub fn edited_struct(
        &mut self,
        bytes: &[u8],
        are_in_slot: impl ExactSizeIterator<Item = bool>,
        mut edit: impl FnMut(&mut Self, usize) -> Result<Edit>,
    ) -> Result<()> {
        let old = Cells::record(bytes, are_in_slot.len())?;
        let (start, slots) = (self.0.len(), bitmap_bytes(old.len));
        let mut copied = slots + old.len * WORD;
        self.bytes(&bytes[..copied])?;
        for (index, is_in_slot) in are_in_slot.enumerate() {
            let slot = start + slots + index * WORD;
            // A null decimal keeps its place outside its slot.
            let (offset, size) = if is_in_slot { (0, 0) } else { old.place(index) };
            if offset > 0 {
                self.bytes(bytes.get(copied..offset).ok_or_else(damaged)?)?;
                copied = offset;
            }
            let at = self.0.len();
            match if old.is_null(index) { Edit::Unchanged } else { edit(self, index)? } {
                Edit::Unchanged => {
                    if offset > 0 {
                        self.point(slot, at - start, size);
                    }
                    continue;
                }
                Edit::Appended => self.close(slot, start, at),
                Edit::Slot(bits) => self.set(slot, bits),
                Edit::Null => {
                    self.set(slot, 0);
                    self.mark_null(start, index);
                }
            }
            copied += size.next_multiple_of(WORD);
        }
        self.bytes(bytes.get(copied..).ok_or_else(damaged)?).map(drop)
    }

    /// A list of the bits of numbers of this width.
    pub fn numbers(
        &mut self,
        items: impl ExactSizeIterator<Item = Option<i64>>,
        width: usize,
    ) -> Result<Edit> {
        let (start, slots) = self.begin_list(items.len(), width)?;
        for (index, item) in items.enumerate() {
            match item {
                Some(bits) => self.0[slots + index * width..][..width]
                    .copy_from_slice(&bits.to_le_bytes()[..width]),
                None => self.mark_null(start + WORD, index),
            }
        }
        Ok(Edit::Appended)
    }

    /// A list of values of any size. An item is null unless `append` has appended it.
    pub fn list<T>(
        &mut self,
        items: impl ExactSizeIterator<Item = T>,
        mut append: impl FnMut(&mut Self, T) -> Result<Edit>,
    ) -> Result<Edit> {
        let (start, slots) = self.begin_list(items.len(), WORD)?;
        for (index, item) in items.enumerate() {
            let at = self.0.len();
            match append(self, item)? {
                Edit::Appended => self.close(slots + index * WORD, start, at),
                _ => self.mark_null(start + WORD, index),
            }
        }
        Ok(Edit::Appended)
    }

    /// A map from string to string.
    pub fn map<'a>(
        &mut self,
        entries: impl ExactSizeIterator<Item = (&'a [u8], Option<&'a [u8]>)> + Clone,
    ) -> Result<Edit> {
        let start = self.0.len();
        self.bytes(&[0; WORD])?;
        self.list(entries.clone(), |this, (key, _)| this.bytes(key))?;
        self.point(start, 0, self.0.len() - start - WORD);
        self.list(entries, |this, (_, value)| this.nullable(value))
    }

    #[inline]
    pub fn bytes(&mut self, bytes: &[u8]) -> Result<Edit> {
        self.0.try_reserve(bytes.len() + WORD)?;
        self.0.extend_from_slice(bytes);
        Ok(Edit::Appended)
    }

    #[inline]
    pub fn nullable(&mut self, bytes: Option<&[u8]>) -> Result<Edit> {
        bytes.map_or(Ok(Edit::Null), |bytes| self.bytes(bytes))
    }

    /// Returns where the list starts, and where its slots do.
    fn begin_list(&mut self, len: usize, width: usize) -> Result<(usize, usize)> {
        let (start, slots) = (self.0.len(), WORD + bitmap_bytes(len));
        let size = (slots + len * width).next_multiple_of(WORD);
        self.0.try_reserve(size)?;
        self.0.extend((len as u64).to_le_bytes());
        self.0.resize(start + size, 0);
        Ok((start, start + slots))
    }

    /// Points `slot` at all that was appended since `at`, and pads that.
    fn close(&mut self, slot: usize, parent: usize, at: usize) {
        let size = self.0.len() - at;
        self.point(slot, at - parent, size);
        self.0.resize(at + size.next_multiple_of(WORD), 0);
    }

    fn point(&mut self, slot: usize, offset: usize, size: usize) {
        self.set(slot, (offset as u64) << 32 | size as u64);
    }

    fn set(&mut self, slot: usize, bits: u64) {
        self.0[slot..][..WORD].copy_from_slice(&bits.to_le_bytes());
    }

    fn mark_null(&mut self, bitmap: usize, index: usize) {
        self.0[bitmap + index / 8] |= 1 << (index % 8);
    }
}
