//! The state of an aggregate that keeps some words for each sample.
//!
//! The host holds it as bytes, and so can spill it, send it and collect it. They are the size of
//! the samples' keys, a count of rows that is still to be added to every sample, the keys as a
//! packed value, and each sample's words. No state outlives a query.

use firesteel_base::Result;
use firesteel_base::rows::cells::{WORD, damaged};
use firesteel_model::genotypes::packed::{decode, encode};
use firesteel_model::genotypes::record::Series;
use firesteel_model::samples::SampleTable;

pub type Words = [[u8; WORD]];

const HEADER: usize = 2 * WORD;

/// The keys, the count of rows, and the words. An empty state has none of them.
pub fn parts(state: &[u8]) -> Result<(&[u8], i64, &Words)> {
    let ([size, rows, ..], _) = state.as_chunks() else { return Ok((&[], 0, &[])) };
    let size = u64::from_le_bytes(*size) as usize;
    let (keys, words) = state[HEADER..].split_at_checked(size).ok_or_else(damaged)?;
    Ok((keys, i64::from_le_bytes(*rows), words.as_chunks().0))
}

/// The count of rows, and the words, of a state that is not empty.
pub fn parts_mut(state: &mut [u8]) -> Result<(&mut [u8; WORD], &mut Words)> {
    let size = parts(state)?.0.len();
    let (header, rest) = state.split_at_mut_checked(HEADER).ok_or_else(damaged)?;
    Ok((&mut header.as_chunks_mut().0[1], rest[size..].as_chunks_mut().0))
}

/// The samples of a state, in the order first met.
#[derive(Default)]
pub struct Keys {
    packed: Vec<u8>,
    all: SampleTable,
    packed_count: usize,
}

impl Keys {
    /// Returns whether they differ from those that it had.
    pub fn load(&mut self, state: &[u8]) -> Result<bool> {
        let (packed, ..) = parts(state)?;
        if self.packed == packed && self.packed_count == self.len() {
            return Ok(false);
        }
        *self = Self::default();
        if !packed.is_empty() {
            let mut keys = Series::default();
            decode(packed, &mut keys)?;
            self.all = keys.texts.into();
        }
        (self.packed, self.packed_count) = (packed.to_vec(), self.len());
        Ok(true)
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    pub fn get(&self, place: usize) -> &[u8] {
        self.all.names().get(place)
    }

    /// Adds the key if it is new. `guess` is where it is likely to be.
    pub fn place_of(&mut self, key: &[u8], guess: usize) -> Result<usize> {
        self.all.find_near(guess, key).map_or_else(|| self.all.push(key), Ok)
    }

    /// A copy of `state` with zeros for the samples that were added, if any were. Its count of rows
    /// must have been settled, since those rows did not have these samples.
    pub fn grown(&mut self, state: &[u8], width: usize) -> Result<Option<Vec<u8>>> {
        if self.packed_count == self.len() {
            return Ok(None);
        }
        encode(&self.all.as_ids(), &mut self.packed)?;
        self.packed_count = self.len();
        let (mut grown, size) =
            (Vec::new(), HEADER + self.packed.len() + self.len() * width * WORD);
        grown.try_reserve_exact(size)?;
        grown.extend([self.packed.len() as u64, 0].map(u64::to_le_bytes).as_flattened());
        grown.extend_from_slice(&self.packed);
        grown.extend_from_slice(parts(state)?.2.as_flattened());
        grown.resize(size, 0);
        Ok(Some(grown))
    }
}
