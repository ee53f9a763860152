//! What the keys and the values of a document share, in each encoding.

use std::io::Write;

use crate::base::Result;

const VERSION: u8 = 1;

pub fn quote(text: &[u8], to: &mut Vec<u8>) -> Result<()> {
    let is_special = |byte: &u8| matches!(byte, ..b' ' | b'"' | b'\\');
    to.try_reserve(text.len() + 2)?;
    to.push(b'"');
    if text.iter().fold(false, |any, byte| any | is_special(byte)) {
        for byte in text {
            to.try_reserve(7)?;
            if is_special(byte) {
                let _ = write!(to, "\\u{byte:04x}");
            } else {
                to.push(*byte);
            }
        }
    } else {
        to.extend_from_slice(text);
    }
    to.push(b'"');
    Ok(())
}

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
