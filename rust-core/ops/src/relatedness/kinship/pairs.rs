//! The counts of every pair of samples from two groups.

use std::sync::Arc;

use firesteel_base::Result;
use firesteel_base::rows::cells::{Cells, damaged};
use firesteel_base::text::simd::vectorised;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::Sink;
use firesteel_model::samples::SampleTable;

use super::Settings;
use crate::function::{Bound, Signature};
use crate::kernel::{PartitionKernel, Rows};
use crate::relatedness::sites::words_of;

/// So many samples of the second group are set against one of the first at once.
const LANES: usize = 4;
type Lanes<T> = [T; LANES];

/// A word of sites, for a few samples.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
struct Word {
    homozygotes: Lanes<u64>,
    carriers: Lanes<u64>,
    hets: Lanes<u64>,
}

/// The sites at which both are homozygotes, both are so but differ, both are hets, only the first
/// is a het, and only the second is.
type Counts = [Lanes<u32>; 5];

/// Its rows are those of `TurnSites`, with each pair's together.
pub struct CountPairs {
    samples: Arc<SampleTable>,
    group_size: usize,
    min_kinship: f64,
    groups: Option<(usize, usize)>,
    /// Of each group: by lanes of samples, and then by word.
    words: [Vec<Word>; 2],
    /// By lanes of the second group's samples, and then by the first's.
    counts: Vec<Counts>,
    /// The lanes that are still to be reported, and the first row of the next pair.
    unreported: std::ops::Range<usize>,
    waiting: Vec<u8>,
}

impl CountPairs {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let Settings { group_words, min_kinship } = call.json(3)?;
        let kernel = Self {
            samples: SampleTable::shared(call.text(1)?)?,
            group_size: 64 * group_words.max(1),
            min_kinship,
            groups: None,
            words: Default::default(),
            counts: Vec::new(),
            unreported: 0..0,
            waiting: Vec::new(),
        };
        let columns = [
            Field::each(&Type::String, &["sampleId1", "sampleId2"]),
            Field::each(&Type::Double, &["kinship"]),
            Field::each(&Type::LONG, &["nSites", "nHetHet", "nIbs0"]),
        ];
        Ok(Bound::rows(kernel, columns.concat()))
    }

    fn report(&self, lanes: usize, (first, second): (usize, usize), out: &mut Rows) -> Result<()> {
        let size = self.group_size;
        for (ours, counts) in (first * size..).zip(&self.counts[lanes * size..][..size]) {
            for (lane, theirs) in (0..LANES).zip(second * size + lanes * LANES..self.samples.len())
            {
                let [homozygous, ibs0, het_het, only_ours, only_theirs] =
                    counts.map(|it| i64::from(it[lane]));
                let hets = het_het + only_ours.min(only_theirs);
                let kinship = 0.5 - (4 * ibs0 + only_ours + only_theirs) as f64 / (4 * hets) as f64;
                if ours >= theirs || hets == 0 || kinship < self.min_kinship {
                    continue;
                }
                let mut names = [ours, theirs].map(|it| self.samples.names().get(it));
                names.sort_unstable();
                out.put(|sink, slot| {
                    sink.put_fixed(slot(2), kinship.to_le_bytes());
                    for (at, count) in
                        (3..).zip([homozygous + het_het + only_ours + only_theirs, het_het, ibs0])
                    {
                        sink.put_fixed(slot(at), count.to_le_bytes());
                    }
                    (0..2).try_for_each(|at| sink.put_str(slot(at), names[at]))
                })?;
            }
        }
        Ok(())
    }
}

/// Returns how many words of sites the block has.
fn load(block: &[u8], size: usize, to: &mut Vec<Word>) -> usize {
    let count = block.len() / (16 * size);
    to.resize(count * size / LANES, Word::default());
    for (word, planes) in block.chunks_exact(16 * size).enumerate() {
        let (homozygotes, carriers) = planes.split_at(8 * size);
        for (sample, (homozygous, carrier)) in
            words_of(homozygotes).zip(words_of(carriers)).enumerate()
        {
            let (to, lane) = (&mut to[sample / LANES * count + word], sample % LANES);
            (to.homozygotes[lane], to.carriers[lane], to.hets[lane]) =
                (homozygous, carrier, carrier & !homozygous);
        }
    }
    count
}

/// Adds the counts of one of `ours` with each of `theirs`.
#[inline(always)]
fn count(ours: &[Word], lane: usize, theirs: &[Word], counts: &mut Counts) {
    let mut sums = [[0u64; LANES]; 5];
    for (ours, theirs) in ours.iter().zip(theirs) {
        let [homozygous, carrier, het] =
            [ours.homozygotes[lane], ours.carriers[lane], ours.hets[lane]];
        for at in 0..LANES {
            let both = homozygous & theirs.homozygotes[at];
            let differ = both & (carrier ^ theirs.carriers[at]);
            let all = [
                both,
                differ,
                het & theirs.hets[at],
                het & theirs.homozygotes[at],
                homozygous & theirs.hets[at],
            ];
            for (sums, sites) in sums.iter_mut().zip(all) {
                sums[at] += u64::from(sites.count_ones());
            }
        }
    }
    for (counts, sums) in counts.iter_mut().zip(sums) {
        counts.iter_mut().zip(sums).for_each(|(count, sum)| *count += sum as u32);
    }
}

impl PartitionKernel for CountPairs {
    fn add(&mut self, bytes: &[u8]) -> Result<()> {
        let (row, size) = (Cells::record(bytes, 4)?, self.group_size);
        let groups = (row.whole(0, 4) as usize, row.whole(1, 4) as usize);
        if self.groups.is_none() {
            self.groups = Some(groups);
            self.counts.clear();
            self.counts.try_reserve_exact(size * size / LANES)?;
            self.counts.resize(size * size / LANES, Counts::default());
        } else if self.groups != Some(groups) {
            bytes.clone_into(&mut self.waiting);
            return self.end();
        }
        let ([ours, theirs], second) = (&mut self.words, row.get(3)?);
        let words = load(row.present(2)?, size, ours);
        if words == 0 || second.is_some_and(|it| load(it, size, theirs) != words) {
            return Err(damaged());
        }
        let (ours, theirs) = (&*ours, if second.is_some() { &*theirs } else { &*ours });
        let present = self.samples.len().saturating_sub(groups.1 * size).div_ceil(LANES);
        for (lanes, (theirs, counts)) in
            theirs.chunks(words).zip(self.counts.chunks_mut(size)).enumerate().take(present)
        {
            // Within one group, each pair is counted once.
            let last = if second.is_some() { size } else { LANES * (lanes + 1) };
            vectorised(
                #[inline(always)]
                || {
                    for (ours, counts) in ours.chunks(words).zip(counts[..last].chunks_mut(LANES)) {
                        for (lane, counts) in counts.iter_mut().enumerate() {
                            count(ours, lane % LANES, theirs, counts);
                        }
                    }
                },
            );
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.unreported = 0..self.groups.map_or(0, |_| self.group_size / LANES);
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        if let Some((lanes, groups)) = self.unreported.next().zip(self.groups) {
            return self.report(lanes, groups, out).map(|()| true);
        }
        if !self.waiting.is_empty() {
            self.groups = None;
            let row = std::mem::take(&mut self.waiting);
            self.add(&row)?;
        }
        Ok(false)
    }
}
