//! The host's rows, laid out as Spark's `UnsafeRow`, each after its length in 8 bytes.
//!
//! A struct is a null bitmap, an 8-byte slot for each field, then the variable parts. A list is its
//! length, a null bitmap, the items, then the variable parts. The slot of a variable part holds its
//! offset from its parent's start, shifted up 32 bits, and its size. All is padded to 8 bytes, and
//! padding and null slots are zero, since Spark hashes and compares the bytes.

use firesteel_base::rows::cells::{WORD, bitmap_bytes};
use firesteel_base::types::{Field, REFERENCE_WIDTH};
use firesteel_base::{Result, Strings};

use super::contract::{Batch, Sink, check_size};
use super::row_draft::{RowDraft, WINDOW_WORDS, copy_short, write_ints};

/// Zeroing this far ahead is cheap, and leaves the bytes in the first-level cache.
const ZEROED_AHEAD: usize = 8 << 10;

pub struct RowSink {
    /// Zero from `used` on.
    buffer: Vec<u8>,
    used: usize,
    rows: usize,
    fields: usize,
}

/// A struct or a list.
#[derive(Clone, Copy)]
pub struct Parent {
    start: usize,
    nulls: usize,
    values: usize,
    width: usize,
}

#[derive(Clone, Copy)]
pub struct Slot {
    parent: usize,
    null_bit: usize,
    at: usize,
}

impl Parent {
    #[inline(always)]
    fn record(start: usize, fields: usize) -> Self {
        Self { start, nulls: start, values: start + bitmap_bytes(fields), width: WORD }
    }

    #[inline(always)]
    fn list(start: usize, len: usize, width: usize) -> Self {
        Self { start, nulls: start + WORD, values: start + WORD + bitmap_bytes(len), width }
    }

    #[inline(always)]
    fn slot(self, index: usize) -> Slot {
        Slot {
            parent: self.start,
            null_bit: self.nulls * 8 + index,
            at: self.values + index * self.width,
        }
    }
}

impl RowSink {
    /// Returns the start of `len` zero bytes.
    #[inline(always)]
    fn allocate(&mut self, len: usize) -> Result<usize> {
        let start = self.used;
        let end = start + len.next_multiple_of(WORD);
        if end > self.buffer.len() {
            self.grow(end)?;
        }
        self.used = end;
        Ok(start)
    }

    #[cold]
    fn grow(&mut self, end: usize) -> Result<()> {
        check_size(end)?;
        self.buffer.try_reserve(end + ZEROED_AHEAD - self.buffer.len())?;
        self.buffer.resize(end + ZEROED_AHEAD, 0);
        Ok(())
    }

    #[inline(always)]
    fn word(&self, at: usize) -> u64 {
        let mut bytes = [0; WORD];
        bytes.copy_from_slice(&self.buffer[at..at + WORD]);
        u64::from_le_bytes(bytes)
    }

    #[inline(always)]
    fn set_word(&mut self, at: usize, value: u64) {
        self.buffer[at..at + WORD].copy_from_slice(&value.to_le_bytes());
    }

    #[inline(always)]
    fn mark_all_null(&mut self, mut at: usize, mut len: usize) {
        while len > 64 {
            self.set_word(at, u64::MAX);
            at += WORD;
            len -= 64;
        }
        if len > 0 {
            self.set_word(at, u64::MAX >> (64 - len));
        }
    }

    #[inline(always)]
    fn point(&mut self, slot: Slot, start: usize, size: usize) {
        self.put_fixed(slot, (((start - slot.parent) as u64) << 32 | size as u64).to_le_bytes());
    }

    /// The start and size of the variable part that `slot` points to.
    #[inline(always)]
    fn follow(&self, slot: Slot) -> (usize, usize) {
        let word = self.word(slot.at);
        (slot.parent + (word >> 32) as usize, word as u32 as usize)
    }

    #[inline(always)]
    fn new_record(&mut self, fields: usize) -> Result<Parent> {
        let record = Parent::record(self.allocate(bitmap_bytes(fields) + fields * WORD)?, fields);
        self.mark_all_null(record.nulls, fields);
        Ok(record)
    }

    #[inline(always)]
    fn new_list(&mut self, len: usize, width: usize) -> Result<Parent> {
        let list = Parent::list(self.allocate(WORD + bitmap_bytes(len) + len * width)?, len, width);
        self.set_word(list.start, len as u64);
        self.mark_all_null(list.nulls, len);
        Ok(list)
    }

    /// A map is the size of its list of keys, that list, and the list of values. `text` gives the
    /// key, as half 0, or the value of an entry.
    pub fn put_pairs<'a>(
        &mut self,
        slot: Slot,
        len: usize,
        text: impl Fn(usize, usize) -> Option<&'a [u8]>,
    ) -> Result<()> {
        let start = self.allocate(WORD)?;
        for half in 0..2 {
            self.set_word(start, (self.used - start - WORD) as u64);
            let list = self.new_list(len, REFERENCE_WIDTH)?;
            for index in 0..len {
                text(index, half).map_or(Ok(()), |text| self.put_str(list.slot(index), text))?;
            }
        }
        self.point(slot, start, self.used - start);
        Ok(())
    }

    /// A list with no nulls, whose items can then be overwritten in any order.
    pub fn put_zeros(&mut self, slot: Slot, len: usize, width: usize) -> Result<Parent> {
        let list = Parent::list(self.allocate(WORD + bitmap_bytes(len) + len * width)?, len, width);
        self.set_word(list.start, len as u64);
        self.end_list(slot, list);
        Ok(list)
    }

    /// For a caller that builds one string, list, map or struct at a time, and no batch.
    pub fn of_one_value() -> Self {
        Self::of_columns(1)
    }

    pub fn of_columns(fields: usize) -> Self {
        Self { buffer: Vec::new(), used: 0, rows: 0, fields }
    }

    /// The bytes of what `put` puts, in place of the last such value. `None` if it puts nothing.
    pub fn one_value(
        &mut self,
        put: impl FnOnce(&mut Self, Slot) -> Result<()>,
    ) -> Result<Option<&[u8]>> {
        self.buffer[..self.used].fill(0);
        self.used = 0;
        let row = self.begin_row()?;
        put(self, row.slot(0))?;
        Ok(self.only_value())
    }

    /// What [`RowSink::one_value`] gave last.
    pub fn only_value(&self) -> Option<&[u8]> {
        let row = Parent::record(WORD, 1);
        let (start, size) =
            (self.used > 0 && self.word(row.nulls) == 0).then(|| self.follow(row.slot(0)))?;
        Some(&self.buffer[start..start + size])
    }
}

impl Sink for RowSink {
    type Slot = Slot;
    type Record = Parent;
    type List = Parent;
    type Draft<'a> = RowDraft<'a>;

    fn new(fields: &[Field]) -> Result<Self> {
        Ok(Self::of_columns(fields.len()))
    }

    #[inline]
    fn rows(&self) -> usize {
        self.rows
    }

    #[inline]
    fn bytes(&self) -> usize {
        self.used
    }

    fn finish(&mut self) -> Result<Batch<'_>> {
        Ok(Batch { rows: self.rows, parts: vec![&self.buffer[..self.used]], columns: None })
    }

    fn clear(&mut self) {
        self.buffer.clear();
        (self.used, self.rows) = (0, 0);
    }

    #[inline(always)]
    fn begin_row(&mut self) -> Result<Parent> {
        self.allocate(WORD)?;
        self.new_record(self.fields)
    }

    #[inline(always)]
    fn end_row(&mut self, row: Parent) -> Result<()> {
        self.set_word(row.start - WORD, (self.used - row.start) as u64);
        self.rows += 1;
        Ok(())
    }

    #[inline(always)]
    fn begin_struct(&mut self, _: Slot, fields: usize) -> Result<Parent> {
        self.new_record(fields)
    }

    #[inline(always)]
    fn end_struct(&mut self, slot: Slot, record: Parent) {
        self.point(slot, record.start, self.used - record.start);
    }

    #[inline(always)]
    fn field(record: Parent, ordinal: usize) -> Slot {
        record.slot(ordinal)
    }

    #[inline(always)]
    fn draft(&mut self, record: Parent) -> Result<RowDraft<'_>> {
        let end = record.start + WINDOW_WORDS * WORD;
        if end > self.buffer.len() {
            self.grow(end)?;
        }
        let has_one_null_word = record.values == record.start + WORD;
        Ok(RowDraft::new(&mut self.buffer[..end], record.start, &mut self.used, has_one_null_word))
    }

    #[inline(always)]
    fn begin_list(&mut self, _: Slot, len: usize, item_width: usize) -> Result<Parent> {
        self.new_list(len, item_width)
    }

    #[inline(always)]
    fn end_list(&mut self, slot: Slot, list: Parent) {
        self.point(slot, list.start, self.used - list.start);
    }

    #[inline(always)]
    fn item(list: Parent, index: usize) -> Slot {
        list.slot(index)
    }

    #[inline(always)]
    fn put_fixed<const N: usize>(&mut self, slot: Slot, bytes: [u8; N]) {
        self.overwrite_fixed(slot, bytes);
        self.buffer[slot.null_bit / 8] &= !(1 << (slot.null_bit % 8));
    }

    #[inline(always)]
    fn put_str(&mut self, slot: Slot, text: &[u8]) -> Result<()> {
        let start = self.allocate(text.len())?;
        copy_short(text, &mut self.buffer[start..]);
        self.point(slot, start, text.len());
        Ok(())
    }

    #[inline(always)]
    fn put_ints(&mut self, slot: Slot, values: &[i32], nulls: u64) -> Result<()> {
        let start = self.allocate(2 * WORD + 4 * values.len())?;
        write_ints(values, nulls, self.buffer[start..self.used].as_chunks_mut().0);
        self.point(slot, start, self.used - start);
        Ok(())
    }

    #[inline(always)]
    fn put_doubles(&mut self, slot: Slot, values: &[f64]) -> Result<()> {
        let header = WORD + bitmap_bytes(values.len());
        let start = self.allocate(header + WORD * values.len())?;
        self.set_word(start, values.len() as u64);
        let (words, _) = self.buffer[start + header..self.used].as_chunks_mut();
        words.iter_mut().zip(values).for_each(|(word, value)| *word = value.to_le_bytes());
        self.point(slot, start, self.used - start);
        Ok(())
    }

    fn put_map(&mut self, slot: Slot, keys: &Strings, values: &Strings) -> Result<()> {
        self.put_pairs(slot, keys.len(), |index, half| Some([keys, values][half].get(index)))
    }

    /// A variant is the size of its value in 4 bytes, the value, and the metadata.
    #[inline]
    fn put_variant(&mut self, slot: Slot, value: &[u8], metadata: &[u8]) -> Result<()> {
        let size = 4 + value.len() + metadata.len();
        let start = self.allocate(size)?;
        self.buffer[start..start + 4].copy_from_slice(&(value.len() as u32).to_le_bytes());
        copy_short(value, &mut self.buffer[start + 4..]);
        copy_short(metadata, &mut self.buffer[start + 4 + value.len()..]);
        self.point(slot, start, size);
        Ok(())
    }

    fn put_copy(&mut self, slot: Slot, template: &Self) -> Result<Parent> {
        let (from, size) = template.follow(Parent::record(WORD, 1).slot(0));
        let start = self.used;
        check_size(start + size)?;
        self.buffer.truncate(start);
        self.buffer.try_reserve(size)?;
        self.buffer.extend_from_slice(&template.buffer[from..from + size]);
        self.used += size;
        self.point(slot, start, size);
        Ok(self.reopen_list(slot, REFERENCE_WIDTH))
    }

    #[inline(always)]
    fn reopen_struct(&self, slot: Slot, fields: usize) -> Parent {
        Parent::record(self.follow(slot).0, fields)
    }

    #[inline(always)]
    fn reopen_list(&self, slot: Slot, item_width: usize) -> Parent {
        let (start, _) = self.follow(slot);
        Parent::list(start, self.word(start) as usize, item_width)
    }

    #[inline(always)]
    fn overwrite_fixed<const N: usize>(&mut self, slot: Slot, bytes: [u8; N]) {
        self.buffer[slot.at..slot.at + N].copy_from_slice(&bytes);
    }

    #[inline]
    fn reopen_bytes(&mut self, slot: Slot, is_variant: bool) -> &mut [u8] {
        let (start, size) = self.follow(slot);
        let (start, size) =
            if is_variant { (start + 4, self.word(start) as u32 as usize) } else { (start, size) };
        &mut self.buffer[start..start + size]
    }
}
