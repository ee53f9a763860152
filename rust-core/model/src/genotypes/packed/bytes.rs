//! Counts and signed numbers of variable length, and a reader that checks each step.

use firesteel_base::{Error, Result};

/// A few bytes can claim any number of items, so a claim is held to this: a gigabyte once decoded.
pub const MOST_ITEMS: usize = if cfg!(fuzzing) { 1 << 16 } else { 1 << 27 };

#[cold]
pub fn damaged() -> Error {
    Error::malformed("it is damaged, or was not made by Firesteel")
}

/// Seven bits to a byte, lowest first. The top bit says that more follow.
#[inline]
pub fn put_count(mut count: u64, out: &mut Vec<u8>) {
    while count >= 0x80 {
        out.push(count as u8 | 0x80);
        count >>= 7;
    }
    out.push(count as u8);
}

/// 0, -1, 1, -2 and so on are the counts 0, 1, 2, 3.
#[inline]
pub fn put_signed(number: i64, out: &mut Vec<u8>) {
    put_count((number << 1 ^ number >> 63) as u64, out);
}

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    #[inline]
    pub fn take(&mut self, len: usize) -> Result<&'a [u8]> {
        self.0.split_off(..len).ok_or_else(damaged)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.0.split_off_first().copied().ok_or_else(damaged)
    }

    #[inline]
    pub fn count(&mut self, most: usize) -> Result<usize> {
        usize::try_from(self.unsigned()?).ok().filter(|&count| count <= most).ok_or_else(damaged)
    }

    #[inline]
    pub fn signed(&mut self) -> Result<i64> {
        self.unsigned().map(|count| (count >> 1) as i64 ^ -((count & 1) as i64))
    }

    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(damaged()) }
    }

    #[inline]
    fn unsigned(&mut self) -> Result<u64> {
        let mut count = 0;
        for shift in (0..64).step_by(7) {
            let byte = self.byte()?;
            count |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(count);
            }
        }
        Err(damaged())
    }
}
