//! From a row for each site to blocks of sites, with a word of 64 sites for each sample.

use firesteel_base::Result;
use firesteel_base::text::simd::vectorised;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::Sink;

use super::Settings;
use crate::function::{Bound, Signature};
use crate::kernel::{PartitionKernel, Rows};
use crate::relatedness::sites::{Planes, Sites, bytes_of};

/// The size of a block over all samples, unless that is too few sites to be worth a pass over the counts.
const BLOCK_BYTES: usize = 32 << 20;
const WORDS_OF_SITES: std::ops::RangeInclusive<usize> = 8..=64;

/// It gives a row for each block and each pair of groups. A group's block has, for each word of
/// sites, each sample's homozygotes, and then each sample's carriers of an ALT.
pub struct TurnSites {
    sites: Sites,
    planes: Planes,
    group_words: usize,
    /// For each word of samples, the two planes of up to 64 sites.
    pending: Vec<[[u64; 64]; 2]>,
    site_count: usize,
    block_sites: usize,
    blocks: Vec<Vec<u8>>,
    /// The next pair of groups to give the blocks to.
    next: Option<(usize, usize)>,
}

impl TurnSites {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let (sites, group_words) =
            (Sites::new(call)?, call.json::<Settings>(3)?.group_words.max(1));
        let groups = sites.samples().div_ceil(64 * group_words);
        let words = (BLOCK_BYTES / 16 / sites.samples().max(1))
            .clamp(*WORDS_OF_SITES.start(), *WORDS_OF_SITES.end());
        let kernel = Self {
            sites,
            planes: Planes::default(),
            group_words,
            pending: vec![[[0; 64]; 2]; groups * group_words],
            site_count: 0,
            block_sites: 64 * words,
            blocks: vec![Vec::new(); groups],
            next: None,
        };
        let columns = [
            Field::each(&Type::INT, &["first", "second"]),
            Field::each(&Type::Binary, &["ofFirst", "ofSecond"]),
        ];
        Ok(Bound::rows(kernel, columns.concat()))
    }

    fn turn_pending(&mut self) {
        for (block, group) in self.blocks.iter_mut().zip(self.pending.chunks_mut(self.group_words))
        {
            for plane in 0..2 {
                for square in group.iter_mut().map(|it| &mut it[plane]) {
                    vectorised(
                        #[inline(always)]
                        || transpose(square),
                    );
                    block.extend(bytes_of(square));
                    square.fill(0);
                }
            }
        }
    }
}

#[inline(always)]
fn transpose(square: &mut [u64; 64]) {
    let mut mask = u64::MAX;
    for width in [32, 16, 8, 4, 2, 1] {
        mask ^= mask << width;
        for pair in square.chunks_exact_mut(2 * width) {
            let (upper, lower) = pair.split_at_mut(width);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let swapped = (*upper >> width ^ *lower) & mask;
                (*upper, *lower) = (*upper ^ swapped << width, *lower ^ swapped);
            }
        }
    }
}

impl PartitionKernel for TurnSites {
    fn add(&mut self, row: &[u8]) -> Result<()> {
        if self.sites.load(row)?.is_none() {
            return Ok(());
        }
        self.sites.put_planes(None, &mut self.planes);
        let (Planes { one, two, missing }, site) = (&self.planes, self.site_count % 64);
        for ([homozygotes, carriers], ((one, two), missing)) in
            self.pending.iter_mut().zip(one.iter().zip(two).zip(missing))
        {
            (homozygotes[site], carriers[site]) = (!(one | missing), one | two);
        }
        self.site_count += 1;
        if self.site_count == self.block_sites {
            return self.end();
        } else if site == 63 {
            self.turn_pending();
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        let sites = std::mem::take(&mut self.site_count);
        if sites == self.block_sites || !sites.is_multiple_of(64) {
            self.turn_pending();
        }
        self.next = Some((0, 0)).filter(|_| sites > 0 && !self.blocks.is_empty());
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some((first, second)) = self.next else { return Ok(false) };
        out.put(|sink, slot| {
            sink.put_fixed(slot(0), (first as i32).to_le_bytes());
            sink.put_fixed(slot(1), (second as i32).to_le_bytes());
            sink.put_str(slot(2), &self.blocks[first])?;
            if first == second { Ok(()) } else { sink.put_str(slot(3), &self.blocks[second]) }
        })?;
        self.next = [(first, second + 1), (first + 1, first + 1)]
            .into_iter()
            .find(|it| it.1 < self.blocks.len());
        if self.next.is_none() {
            self.blocks.iter_mut().for_each(Vec::clear);
        }
        Ok(true)
    }
}
