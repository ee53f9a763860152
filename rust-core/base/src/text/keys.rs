//! Recognising the keys of `key=value` pairs without hashing them.
//!
//! Rows repeat their keys in the same order, so each key remembers the two that last followed it.
//! Only a wrong guess costs a hash.

use foldhash::HashMap;

use crate::error::{Error, Result};

/// The table starts afresh, between rows, once it holds this much.
const KEPT_KEYS: usize = 1 << 16;
const KEPT_BYTES: usize = 1 << 23;
const MOST_KEYS_IN_A_ROW: usize = 1 << 22;

struct Entry<T> {
    key: Box<[u8]>,
    followers: [u32; 2],
    meaning: T,
}

pub struct KeyTable<T> {
    /// Entry 0 is the empty key, and also stands for the start of a row.
    entries: Vec<Entry<T>>,
    by_key: HashMap<Box<[u8]>, u32>,
    key_bytes: usize,
    previous: usize,
}

impl<T> KeyTable<T> {
    /// `nameless` is the meaning of the empty key.
    pub fn new(nameless: T) -> Self {
        let entries = vec![Entry { key: Box::default(), followers: [0; 2], meaning: nameless }];
        Self { entries, by_key: HashMap::default(), key_bytes: 0, previous: 0 }
    }

    /// Returns false if the ids given so far no longer hold.
    #[inline]
    pub fn start_row(&mut self) -> bool {
        self.previous = 0;
        let keep = self.entries.len() < KEPT_KEYS && self.key_bytes < KEPT_BYTES;
        if !keep {
            self.entries.truncate(1);
            self.entries[0].followers = [0; 2];
            self.by_key.clear();
            self.key_bytes = 0;
        }
        keep
    }

    /// The id and length of the key of `pair`, which ends at the first `separator`, if any.
    #[inline(always)]
    pub fn find(
        &mut self,
        pair: &[u8],
        separator: u8,
        learn: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<(usize, usize)> {
        self.predict(pair, separator).map_or_else(|| self.look_up(pair, separator, learn), Ok)
    }

    /// The same, if it is one of the two keys that last followed the one before.
    #[inline(always)]
    pub fn predict(&mut self, pair: &[u8], separator: u8) -> Option<(usize, usize)> {
        for guess in self.entries[self.previous].followers {
            let key = &self.entries[guess as usize].key;
            if pair.get(key.len()).is_none_or(|&next| next == separator) && starts_with(pair, key) {
                self.previous = guess as usize;
                return Some((self.previous, key.len()));
            }
        }
        None
    }

    #[inline(never)]
    fn look_up(
        &mut self,
        pair: &[u8],
        separator: u8,
        learn: impl FnOnce(&[u8]) -> Result<T>,
    ) -> Result<(usize, usize)> {
        let key = &pair[..memchr::memchr(separator, pair).unwrap_or(pair.len())];
        let id = match self.by_key.get(key) {
            Some(&id) => id,
            None if key.is_empty() => 0,
            None if self.entries.len() >= MOST_KEYS_IN_A_ROW => {
                return Err(Error::limit(format!(
                    "a record has over {MOST_KEYS_IN_A_ROW} distinct keys"
                )));
            }
            None => {
                let id = self.entries.len() as u32;
                self.entries.try_reserve(1)?;
                self.by_key.try_reserve(1)?;
                self.entries.push(Entry {
                    key: key.into(),
                    followers: [0; 2],
                    meaning: learn(key)?,
                });
                self.by_key.insert(key.into(), id);
                self.key_bytes += key.len();
                id
            }
        };
        let followers = &mut self.entries[self.previous].followers;
        *followers = [id, followers[0]];
        self.previous = id as usize;
        Ok((self.previous, key.len()))
    }

    #[inline]
    pub fn meaning(&self, id: usize) -> &T {
        &self.entries[id].meaning
    }

    #[inline]
    pub fn meaning_mut(&mut self, id: usize) -> &mut T {
        &mut self.entries[id].meaning
    }
}

/// `slice::starts_with`, without the call to `memcmp` that would dominate for short keys.
#[inline(always)]
pub fn starts_with(text: &[u8], key: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
    }
    let Some(head) = text.get(..key.len()) else { return false };
    match key.len() {
        2..4 => same_ends::<2>(head, key),
        4..8 => same_ends::<4>(head, key),
        8..16 => same_ends::<8>(head, key),
        16..=32 => same_ends::<16>(head, key),
        _ => head == key,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guessed_keys_equal_plainly_split_ones() {
        let mut random = fastrand::Rng::with_seed(2);
        let mut table = KeyTable::new(Vec::new());
        for _ in 0..20_000 {
            table.start_row();
            for _ in 0..4 {
                let mut pair = vec![b'k'; random.usize(0..40)];
                for _ in 0..random.usize(0..3).min(pair.len()) {
                    let at = random.usize(..pair.len());
                    pair[at] = b"=x"[random.usize(..2)];
                }
                let (id, len) = table.find(&pair, b'=', |key| Ok(key.to_vec())).unwrap();
                let plain = pair.split(|&byte| byte == b'=').next().unwrap();
                assert_eq!((table.meaning(id).as_slice(), len), (plain, plain.len()));
            }
        }
    }
}
