//! The parts of the Variant binary encoding of Parquet and Spark, version 1.

const VERSION: u8 = 1;

// The low two bits of a value's first byte.
pub const SHORT_STRING: u8 = 1;
pub const OBJECT: u8 = 2;
pub const ARRAY: u8 = 3;

// The first bytes of the primitives.
pub const NULL: u8 = 0;
pub const TRUE: u8 = 1 << 2;
pub const FALSE: u8 = 2 << 2;
pub const INT8: u8 = 3 << 2;
pub const INT16: u8 = 4 << 2;
pub const INT32: u8 = 5 << 2;
pub const INT64: u8 = 6 << 2;
pub const DOUBLE: u8 = 7 << 2;
pub const DECIMAL4: u8 = 8 << 2;
pub const DECIMAL8: u8 = 9 << 2;
pub const DECIMAL16: u8 = 10 << 2;
pub const DATE: u8 = 11 << 2;
pub const TIMESTAMP: u8 = 12 << 2;
pub const LOCAL_TIMESTAMP: u8 = 13 << 2;
pub const FLOAT: u8 = 14 << 2;
pub const BINARY: u8 = 15 << 2;
pub const LONG_STRING: u8 = 16 << 2;

#[inline]
pub fn bytes_needed(value: usize) -> usize {
    (value.max(1).ilog2() / 8 + 1).min(4) as usize
}

#[inline(always)]
pub fn push_unsigned(to: &mut Vec<u8>, value: usize, width: usize) {
    if width == 1 {
        to.push(value as u8);
    } else {
        to.extend_from_slice(&value.to_le_bytes()[..width]);
    }
}

/// The dictionary of keys.
pub fn write_metadata<'a>(keys: impl ExactSizeIterator<Item = &'a [u8]> + Clone, to: &mut Vec<u8>) {
    let width = bytes_needed(keys.clone().map(<[u8]>::len).sum::<usize>().max(keys.len()));
    to.clear();
    to.push(VERSION | (width as u8 - 1) << 6);
    push_unsigned(to, keys.len(), width);
    let mut offset = 0;
    push_unsigned(to, offset, width);
    for key in keys.clone() {
        offset += key.len();
        push_unsigned(to, offset, width);
    }
    keys.for_each(|key| to.extend_from_slice(key));
}
