//! Reading the host's packed rows. `sink/rows.rs` describes the layout.
//!
//! Every count and offset is checked against the bytes that it lies in.

use super::error::{Error, Result};

pub const WORD: usize = 8;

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

    /// The slot of a value, in little-endian bytes.
    #[inline(always)]
    pub fn slot(&self, index: usize) -> &'a [u8] {
        &self.slots[index * self.width..][..self.width]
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
        if self.is_null(index) {
            return Ok(None);
        }
        let (offset, size) = self.place(index);
        self.bytes.get(offset..offset + size).map(Some).ok_or_else(damaged)
    }
}

/// A signed number of 1 to 8 little-endian bytes.
#[inline(always)]
pub fn signed(bytes: &[u8]) -> i64 {
    let unused = 64 - 8 * bytes.len().clamp(1, WORD) as u32;
    bytes.iter().rev().fold(0, |value, &byte| value << 8 | i64::from(byte)) << unused >> unused
}
