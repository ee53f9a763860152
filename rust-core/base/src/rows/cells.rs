//! Reading the host's rows. `sink/rows.rs` describes the layout.
//!
//! Every count and offset is checked against the bytes that it lies in.

use crate::error::{Error, Result};

pub const WORD: usize = 8;

pub type Entry<'a> = (&'a [u8], Option<&'a [u8]>);

/// The values of a struct or a list.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    bytes: &'a [u8],
    nulls: &'a [u8],
    slots: &'a [u8],
    width: usize,
    pub len: usize,
}

#[inline(always)]
pub fn bitmap_bytes(len: usize) -> usize {
    len.div_ceil(64) * WORD
}

#[cold]
pub fn damaged() -> Error {
    Error::request("a row's bytes do not fit its schema")
}

/// Takes the first of a batch's rows, each of which follows its length in 8 bytes.
#[inline]
pub fn next_row<'a>(batch: &mut &'a [u8]) -> Result<Option<&'a [u8]>> {
    if batch.is_empty() {
        return Ok(None);
    }
    let (size, rest) = batch.split_first_chunk().ok_or_else(damaged)?;
    let row;
    (row, *batch) =
        rest.split_at_checked(u64::from_le_bytes(*size) as usize).ok_or_else(damaged)?;
    Ok(Some(row))
}

impl<'a> Cells<'a> {
    #[inline(always)]
    pub fn record(bytes: &'a [u8], fields: usize) -> Result<Self> {
        Self::new(bytes, bytes, fields, WORD)
    }

    #[inline(always)]
    pub fn list(bytes: &'a [u8], width: usize) -> Result<Self> {
        let (len, rest) = bytes.split_first_chunk().ok_or_else(damaged)?;
        let len = u32::try_from(u64::from_le_bytes(*len)).map_err(|_| damaged())?;
        Self::new(bytes, rest, len as usize, width)
    }

    /// The bytes of a map's list of keys, and of its list of values.
    pub fn halves(map: &'a [u8]) -> Result<(&'a [u8], &'a [u8])> {
        let (size, rest) = map.split_first_chunk().ok_or_else(damaged)?;
        rest.split_at_checked(u64::from_le_bytes(*size) as usize).ok_or_else(damaged)
    }

    /// The entries of a map from string to string.
    pub fn entries(map: &'a [u8]) -> Result<Vec<Entry<'a>>> {
        let (keys, values) = Self::halves(map)?;
        let (keys, values) = (Self::list(keys, WORD)?, Self::list(values, WORD)?);
        let entry = |at| Ok((keys.get(at)?.unwrap_or_default(), values.get(at)?));
        (0..keys.len.min(values.len)).map(entry).collect()
    }

    #[inline(always)]
    fn new(bytes: &'a [u8], from_nulls: &'a [u8], len: usize, width: usize) -> Result<Self> {
        let (nulls, rest) = from_nulls.split_at_checked(bitmap_bytes(len)).ok_or_else(damaged)?;
        let slots = rest.get(..len * width).ok_or_else(damaged)?;
        Ok(Self { bytes, nulls, slots, width, len })
    }

    #[inline(always)]
    pub fn is_null(&self, index: usize) -> bool {
        self.nulls[index / 8] >> (index % 8) & 1 == 1
    }

    /// The first `N` bytes of a slot that has as many.
    #[inline(always)]
    pub fn fixed<const N: usize>(&self, index: usize) -> [u8; N] {
        self.slots[index * self.width..].first_chunk().copied().unwrap_or([0; N])
    }

    #[inline(always)]
    pub fn whole(&self, index: usize, width: usize) -> i64 {
        match width {
            4 => i32::from_le_bytes(self.fixed(index)).into(),
            8 => i64::from_le_bytes(self.fixed(index)),
            2 => i16::from_le_bytes(self.fixed(index)).into(),
            _ => i8::from_le_bytes(self.fixed(index)).into(),
        }
    }

    /// A float or a double, which `width` tells apart. A null is NaN.
    #[inline]
    pub fn real(&self, index: usize, width: usize) -> f64 {
        match width {
            _ if self.is_null(index) => f64::NAN,
            4 => f32::from_le_bytes(self.fixed(index)).into(),
            _ => f64::from_le_bytes(self.fixed(index)),
        }
    }

    /// A decimal without its point. A long one lies outside its slot, in big-endian bytes.
    pub fn unscaled(&self, index: usize, is_long: bool) -> Result<i128> {
        if !is_long {
            return Ok(self.whole(index, WORD).into());
        }
        match self.get(index)? {
            Some(bytes @ [first, ..]) if bytes.len() <= 16 => {
                let sign = i128::from(*first as i8 >> 7);
                Ok(bytes.iter().fold(sign, |value, &byte| value << 8 | i128::from(byte)))
            }
            _ => Err(damaged()),
        }
    }

    /// The size of all its bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// The slots of all the values.
    #[inline(always)]
    pub fn slots(&self) -> &'a [u8] {
        self.slots
    }

    /// A bit for each value, set if it is null.
    #[inline(always)]
    pub fn null_words(&self) -> impl Iterator<Item = u64> {
        self.nulls.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word))
    }

    /// The offset and size that the slot of a string, a list or a struct holds.
    #[inline(always)]
    pub fn place(&self, index: usize) -> (usize, usize) {
        let slot = self.slots[index * WORD..].first_chunk().map_or(0, |s| u64::from_le_bytes(*s));
        ((slot >> 32) as usize, slot as u32 as usize)
    }

    /// The bytes of a string, a list or a struct, unless it is null.
    #[inline(always)]
    pub fn get(&self, index: usize) -> Result<Option<&'a [u8]>> {
        if self.is_null(index) { Ok(None) } else { self.present(index).map(Some) }
    }

    /// The same, for one that is known not to be null.
    #[inline(always)]
    pub fn present(&self, index: usize) -> Result<&'a [u8]> {
        let (offset, size) = self.place(index);
        self.bytes.get(offset..offset + size).ok_or_else(damaged)
    }

    /// Of each struct in a list, the field at `ordinal`, which is a string or a list. It is `None`
    /// where anything is null or amiss, for a caller that has a slower way to fall back on.
    #[inline(always)]
    pub fn members(&self, ordinal: usize, fields: usize) -> impl Iterator<Item = Option<&'a [u8]>> {
        let (bytes, slot) = (self.bytes, bitmap_bytes(fields) + ordinal * WORD);
        let follow = |holder: &'a [u8], slot: &[u8; WORD]| {
            let place = u64::from_le_bytes(*slot);
            holder.get((place >> 32) as usize..)?.get(..place as u32 as usize)
        };
        // The slot of a null struct is 0, and so leads to no bytes.
        self.slots.as_chunks().0.iter().map(move |place| {
            let record = follow(bytes, place)?;
            let found = follow(record, record.get(slot..)?.first_chunk()?);
            found.filter(|_| record[ordinal / 8] >> (ordinal % 8) & 1 == 0)
        })
    }

    /// The first word of such a value, with whatever pads it.
    #[inline(always)]
    pub fn word_at(&self, index: usize) -> Option<&'a [u8; WORD]> {
        self.bytes.get(self.place(index).0..)?.first_chunk()
    }

    #[inline(always)]
    pub fn has_nulls(&self) -> bool {
        self.null_words().any(|nulls| nulls != 0)
    }
}
