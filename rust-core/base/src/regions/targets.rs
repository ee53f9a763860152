//! The intervals of the option `regionsFile`.

use std::sync::{Arc, Mutex, PoisonError};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use foldhash::HashMap;

use super::contigs::bare_name;
use crate::error::{Error, Result};

pub const OPTION: &str = "regionsFile";
/// Under this option the planner hands them to the tasks, which never open the file.
pub const CONTENTS: &str = "regionsFile.contents";

/// 0-based and half-open.
pub type Interval = (i64, i64);

#[derive(Debug, Default)]
pub struct Targets {
    /// In the order of the file. A contig's intervals are sorted, and none overlaps another.
    contigs: Vec<(String, Vec<Interval>)>,
    /// By bare name.
    places: HashMap<Vec<u8>, usize>,
}

impl Targets {
    /// They may come in any order, as long as [`Targets::merged`] follows.
    pub fn add(&mut self, contig: &str, interval: Interval) -> Result<()> {
        let intervals = self.of_contig(contig);
        intervals.try_reserve(1)?;
        intervals.push(interval);
        Ok(())
    }

    fn of_contig(&mut self, contig: &str) -> &mut Vec<Interval> {
        let place = self.places.get(bare_name(contig.as_bytes())).copied().unwrap_or_else(|| {
            self.places.insert(bare_name(contig.as_bytes()).into(), self.contigs.len());
            self.contigs.push((contig.into(), Vec::new()));
            self.contigs.len() - 1
        });
        &mut self.contigs[place].1
    }

    pub fn merged(mut self) -> Self {
        for (_, intervals) in &mut self.contigs {
            intervals.sort_unstable();
            intervals.dedup_by(|next, kept| {
                let overlaps = next.0 < kept.1;
                kept.1 = if overlaps { kept.1.max(next.1) } else { kept.1 };
                overlaps
            });
        }
        self
    }

    pub fn contigs(&self) -> impl Iterator<Item = &str> {
        self.contigs.iter().map(|(name, _)| name.as_str())
    }

    #[inline]
    pub fn on(&self, contig: &[u8]) -> &[Interval] {
        self.places.get(bare_name(contig)).map_or(&[], |found| &self.contigs[*found].1)
    }

    /// `place` gives a row's start and end, which may take work to find.
    #[inline]
    pub fn overlap(&self, contig: &[u8], place: impl FnOnce() -> Option<(f64, f64)>) -> bool {
        let intervals = self.on(contig);
        !intervals.is_empty()
            && place().is_some_and(|(start, end)| {
                let reaching = intervals.partition_point(|it| it.1 as f64 <= start);
                intervals.get(reaching).is_some_and(|it| (it.0 as f64) < end)
            })
    }

    /// Every task gets this text, so each bound is only its step from the last, seven bits to a byte.
    pub fn pack(&self) -> String {
        let packed = self.contigs.iter().map(|(name, intervals)| {
            let (mut bytes, mut last) = (Vec::new(), 0);
            for bound in intervals.iter().flat_map(|it| [it.0, it.1]) {
                let mut step = bound.wrapping_sub(std::mem::replace(&mut last, bound)) as u64;
                while step >= 0x80 {
                    bytes.push(step as u8 | 0x80);
                    step >>= 7;
                }
                bytes.push(step as u8);
            }
            (name, BASE64_STANDARD.encode(bytes))
        });
        serde_json::to_string(&Vec::from_iter(packed)).unwrap_or_default()
    }

    /// Every file of a read asks for the same, so the last is remembered.
    pub fn shared(text: &str) -> Result<Arc<Self>> {
        static LAST: Mutex<Option<(String, Arc<Targets>)>> = Mutex::new(None);
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last.take().filter(|(packed, _)| packed == text);
        let (packed, targets) =
            known.map_or_else(|| Self::unpack(text).map(|it| (text.into(), Arc::new(it))), Ok)?;
        Ok(last.insert((packed, targets)).1.clone())
    }

    fn unpack(text: &str) -> Result<Self> {
        let mut targets = Self::default();
        for (name, packed) in
            serde_json::from_str::<Vec<(String, String)>>(text).map_err(Error::request)?
        {
            let (bytes, mut last) = (BASE64_STANDARD.decode(packed).map_err(Error::request)?, 0i64);
            let mut bounds = bytes.split_inclusive(|byte| *byte < 0x80).map(|step| {
                let step = step.iter().rev().fold(0, |sum, byte| sum << 7 | i64::from(byte & 0x7f));
                last = last.wrapping_add(step);
                last
            });
            let pairs = std::iter::from_fn(|| Some((bounds.next()?, bounds.next()?)));
            targets.of_contig(&name).extend(pairs);
        }
        Ok(targets)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_merging_and_packing_a_row_overlaps_just_what_it_did() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut any = |far: i64| {
            let start = far + random.i64(0..400);
            (start, start + random.i64(0..12))
        };
        for far in [0, 1 << 40] {
            let (given, mut targets) =
                (Vec::from_iter((0..40).map(|_| any(far))), Targets::default());
            given.iter().for_each(|it| targets.add("c", *it).unwrap());
            let targets = Targets::unpack(&targets.merged().pack()).unwrap();
            for (start, end) in (0..3000).map(|_| any(far)) {
                let place = || Some((start as f64, end as f64));
                let expected = given.iter().any(|it| it.0 < end && start < it.1);
                assert_eq!(targets.overlap(b"c", place), expected, "{start} {end}");
                assert!(!targets.overlap(b"d", place));
            }
        }
    }
}
