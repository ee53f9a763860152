//! Small values into a struct of a row, with its nulls and its length held in registers.

use firesteel_base::rows::cells::WORD;

use super::contract::Draft;

/// A window of fixed size needs few checks of bounds.
pub const WINDOW_WORDS: usize = 128;

pub struct RowDraft<'a> {
    /// From the struct's start.
    words: &'a mut [[u8; WORD]],
    start: usize,
    nulls: u64,
    /// The fields that `nulls` speaks for.
    fields: usize,
    used_words: usize,
    used_of_sink: &'a mut usize,
}

impl<'a> RowDraft<'a> {
    /// `buffer` ends with the window.
    #[inline(always)]
    pub fn new(
        buffer: &'a mut [u8],
        start: usize,
        used_of_sink: &'a mut usize,
        has_one_null_word: bool,
    ) -> Self {
        let words = &mut buffer[start..].as_chunks_mut().0[..WINDOW_WORDS];
        Self {
            nulls: u64::from_le_bytes(words[0]),
            words,
            start,
            fields: if has_one_null_word { 64 } else { 0 },
            used_words: (*used_of_sink - start) / WORD,
            used_of_sink,
        }
    }

    #[inline(always)]
    fn set(&mut self, ordinal: usize, word: [u8; WORD]) {
        self.words[1 + ordinal % 64] = word;
        self.nulls &= !(1 << (ordinal % 64));
    }

    /// Zero words for a field's variable part.
    #[inline(always)]
    fn allocate(&mut self, ordinal: usize, size: usize) -> Option<&mut [[u8; WORD]]> {
        let (from, to) = (self.used_words, self.used_words + size.div_ceil(WORD));
        if to > WINDOW_WORDS || ordinal >= self.fields {
            return None;
        }
        self.used_words = to;
        self.set(ordinal, (((from * WORD) as u64) << 32 | size as u64).to_le_bytes());
        Some(&mut self.words[from..to])
    }
}

impl Draft for RowDraft<'_> {
    #[inline(always)]
    fn put_fixed<const N: usize>(&mut self, ordinal: usize, bytes: [u8; N]) -> bool {
        let mut word = [0; WORD];
        word[..N].copy_from_slice(&bytes);
        (ordinal < self.fields).then(|| self.set(ordinal, word)).is_some()
    }

    #[inline(always)]
    fn put_str(&mut self, ordinal: usize, text: &[u8]) -> bool {
        let words = self.allocate(ordinal, text.len());
        words.map(|words| copy_short(text, words.as_flattened_mut())).is_some()
    }

    #[inline(always)]
    fn put_ints(&mut self, ordinal: usize, values: &[i32], nulls: u64) -> bool {
        let words = self.allocate(ordinal, (2 + values.len().div_ceil(2)) * WORD);
        words.map(|words| write_ints(values, nulls, words)).is_some()
    }

    #[inline(always)]
    fn put_doubles<const N: usize>(&mut self, ordinal: usize, values: [f64; N]) -> bool {
        const { assert!(0 < N && N <= 64, "the list has one word of nulls") };
        let Some(words) = self.allocate(ordinal, (2 + N) * WORD) else { return false };
        words[0] = (N as u64).to_le_bytes();
        words[2..].copy_from_slice(&values.map(f64::to_le_bytes));
        true
    }

    #[inline(always)]
    fn finish(self) {
        self.words[0] = self.nulls.to_le_bytes();
        *self.used_of_sink = self.start + self.used_words * WORD;
    }
}

/// A list of up to 64 ints: its length, its nulls, and the values.
#[inline(always)]
pub fn write_ints(values: &[i32], nulls: u64, words: &mut [[u8; WORD]]) {
    words[0] = (values.len() as u64).to_le_bytes();
    words[1] = nulls.to_le_bytes();
    let pair = |first: i32, second: i32| {
        (u64::from(first as u32) | u64::from(second as u32) << 32).to_le_bytes()
    };
    // A loop would become a call to `memcpy`, which is slower for so few.
    match *values {
        [a] => words[2] = pair(a, 0),
        [a, b] => words[2] = pair(a, b),
        [a, b, c] => (words[2], words[3]) = (pair(a, b), pair(c, 0)),
        _ => {
            let (items, _) = words[2..].as_flattened_mut().as_chunks_mut();
            items.iter_mut().zip(values).for_each(|(item, value)| *item = value.to_le_bytes());
        }
    }
}

/// `copy_from_slice`, without the call to `memcpy` that would dominate for short values.
#[inline(always)]
pub fn copy_short(from: &[u8], to: &mut [u8]) {
    #[inline(always)]
    fn copy_ends<const N: usize>(from: &[u8], to: &mut [u8]) {
        let tail = from.len() - N;
        to[..N].copy_from_slice(&from[..N]);
        to[tail..][..N].copy_from_slice(&from[tail..]);
    }
    let to = &mut to[..from.len()];
    match from.len() {
        1 => to[0] = from[0],
        2..4 => copy_ends::<2>(from, to),
        4..8 => copy_ends::<4>(from, to),
        8..16 => copy_ends::<8>(from, to),
        16..=32 => copy_ends::<16>(from, to),
        _ => to.copy_from_slice(from),
    }
}
