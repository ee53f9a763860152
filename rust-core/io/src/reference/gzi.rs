//! The `.gzi` index: where each BGZF block starts.

use firesteel_base::{Error, Result};
use serde::{Deserialize, Serialize};

/// A block's offset in the file, and that of its first byte in the inflated text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Block {
    pub stored: u64,
    pub text: u64,
}

/// The file is a count, then that many pairs of offsets. The first block is left out.
pub(super) fn parse(gzi: &[u8]) -> Result<Vec<Block>> {
    let damaged = || Error::corrupt("this is not a whole .gzi index; delete it, or make it again");
    let ([count, words @ ..], []) = gzi.as_chunks::<8>() else { return Err(damaged()) };
    let (pairs, []) = words.as_chunks::<2>() else { return Err(damaged()) };
    let mut blocks = vec![Block { stored: 0, text: 0 }];
    blocks.extend(pairs.iter().map(|&[stored, text]| Block {
        stored: u64::from_le_bytes(stored),
        text: u64::from_le_bytes(text),
    }));
    let in_order = blocks.is_sorted_by(|a, b| a.stored <= b.stored && a.text <= b.text);
    if u64::from_le_bytes(*count) == pairs.len() as u64 && in_order {
        Ok(blocks)
    } else {
        Err(damaged())
    }
}
