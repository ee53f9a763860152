//! Documents in the Variant binary encoding of Parquet and Spark, version 1.

use firesteel_base::Result;
use firesteel_io::sink::Sink;
use firesteel_io::sink::variant_bytes::{
    ARRAY, DOUBLE, FALSE, INT8, INT16, INT32, INT64, LONG_STRING, NULL, OBJECT, SHORT_STRING, TRUE,
    bytes_needed, push_unsigned,
};

use super::keys::{Encoding, KeyList};

#[derive(Default)]
pub struct Variant {
    values: Vec<u8>,
    /// The rank of each key, and where its value starts.
    fields: Vec<(usize, usize)>,
    list_start: usize,
    item_offsets: Vec<usize>,
    assembled: Vec<u8>,
}

impl Variant {
    #[inline(always)]
    fn primitive<const N: usize>(&mut self, kind: u8, bytes: [u8; N]) {
        self.values.push(kind);
        self.values.extend_from_slice(&bytes);
    }
}

impl Encoding for Variant {
    #[inline]
    fn begin(&mut self) {
        self.values.clear();
        self.fields.clear();
    }

    #[inline]
    fn key(&mut self, _: &KeyList, rank: usize) {
        self.fields.push((rank, self.values.len()));
    }

    #[inline]
    fn begin_list(&mut self) {
        self.list_start = self.values.len();
        self.item_offsets.clear();
    }

    #[inline]
    fn item(&mut self, _: usize) {
        self.item_offsets.push(self.values.len() - self.list_start);
    }

    /// The header depends on the items' sizes, so it is slipped in before them now.
    #[inline]
    fn end_list(&mut self) {
        let (count, size) = (self.item_offsets.len(), self.values.len() - self.list_start);
        let (is_large, width) = (count > 255, bytes_needed(size));
        self.assembled.clear();
        self.assembled.extend_from_slice(&self.values[self.list_start..]);
        self.values.truncate(self.list_start);
        self.values.push(ARRAY | (width as u8 - 1) << 2 | u8::from(is_large) << 4);
        push_unsigned(&mut self.values, count, if is_large { 4 } else { 1 });
        for &offset in &self.item_offsets {
            push_unsigned(&mut self.values, offset, width);
        }
        push_unsigned(&mut self.values, size, width);
        self.values.extend_from_slice(&self.assembled);
    }

    #[inline]
    fn null(&mut self) {
        self.values.push(NULL);
    }

    fn boolean(&mut self, value: bool) {
        self.values.push(if value { TRUE } else { FALSE });
    }

    #[inline]
    fn integer(&mut self, value: i64, _: &[u8]) {
        if let Ok(value) = i8::try_from(value) {
            self.primitive(INT8, value.to_le_bytes());
        } else if let Ok(value) = i16::try_from(value) {
            self.primitive(INT16, value.to_le_bytes());
        } else if let Ok(value) = i32::try_from(value) {
            self.primitive(INT32, value.to_le_bytes());
        } else {
            self.primitive(INT64, value.to_le_bytes());
        }
    }

    #[inline]
    fn double(&mut self, value: f64, _: &[u8]) {
        self.primitive(DOUBLE, value.to_le_bytes());
    }

    #[inline]
    fn string(&mut self, text: &[u8]) -> Result<()> {
        self.values.try_reserve(5 + text.len())?;
        if text.len() < 64 {
            self.values.push(SHORT_STRING | (text.len() as u8) << 2);
        } else {
            self.primitive(LONG_STRING, (text.len() as u32).to_le_bytes());
        }
        self.values.extend_from_slice(text);
        Ok(())
    }

    #[inline]
    fn finish<S: Sink>(&mut self, keys: &KeyList, sink: &mut S, slot: S::Slot) -> Result<()> {
        let is_large = self.fields.len() > 255;
        let (id_width, width) = (bytes_needed(keys.entries.len()), bytes_needed(self.values.len()));
        let to = &mut self.assembled;
        to.clear();
        to.try_reserve(self.values.len() + 9 + 8 * self.fields.len())?;
        to.push(
            OBJECT | (width as u8 - 1) << 2 | (id_width as u8 - 1) << 4 | u8::from(is_large) << 6,
        );
        push_unsigned(to, self.fields.len(), if is_large { 4 } else { 1 });
        self.fields.iter().for_each(|&(rank, _)| push_unsigned(to, rank, id_width));
        self.fields.iter().for_each(|&(_, offset)| push_unsigned(to, offset, width));
        push_unsigned(to, self.values.len(), width);
        to.extend_from_slice(&self.values);
        sink.put_variant(slot, to, &keys.variant_metadata)
    }
}
