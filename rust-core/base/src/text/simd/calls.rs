//! Counting the commonest calls of some of a row's samples, without visiting each sample.

use super::lanes::{Block, Lanes, WIDTH};

/// A cell's tab, two calls, their separator and the byte after them must lie in one block.
const STEP: usize = WIDTH - 4;

/// One bit for each of some things.
#[derive(Default)]
pub struct Bits {
    /// With two to spare, so that 64 bits can be read from any place up to `end`.
    words: Vec<u64>,
    /// After the last that is set.
    end: usize,
}

impl Bits {
    /// `places` must ascend.
    pub fn of(places: impl Iterator<Item = usize>) -> Self {
        let mut bits = Self::default();
        for place in places {
            bits.words.resize(place / 64 + 3, 0);
            bits.words[place / 64] |= 1 << (place % 64);
            bits.end = place + 1;
        }
        bits
    }

    #[inline(always)]
    pub fn has(&self, place: usize) -> bool {
        place < self.end && self.starting_at(place) & 1 == 1
    }

    #[inline(always)]
    fn starting_at(&self, place: usize) -> u64 {
        let pair =
            u128::from(self.words[place / 64 + 1]) << 64 | u128::from(self.words[place / 64]);
        (pair >> (place % 64)) as u64
    }
}

#[inline(always)]
pub fn in_text<L: Lanes>(text: &[u8], kept: &Bits, others: &mut Vec<usize>) -> [u64; 2] {
    others.clear();
    others.extend(kept.has(0).then_some(0));
    let (mut sample, mut pairs, mut ones) = (1, 0, 0);
    for base in (0..text.len()).step_by(STEP) {
        if sample >= kept.end {
            break;
        }
        let block = Block::<L>::at(text, base);
        let all_tabs = block.equal(b'\t');
        let own_tabs = all_tabs & ((1 << STEP) - 1);
        let tabs = L::deposit(kept.starting_at(sample), own_tabs);
        sample += own_tabs.count_ones() as usize;
        let one = block.equal(b'1');
        let (digit, separator) = (block.equal(b'0') | one, block.equal(b'/') | block.equal(b'|'));
        let plain =
            tabs & digit >> 1 & separator >> 2 & digit >> 3 & (all_tabs | block.equal(b':')) >> 4;
        pairs += u64::from(plain.count_ones());
        ones += u64::from((one & (plain << 1 | plain << 3)).count_ones());
        push_places(tabs & !plain, base + 1, others);
    }
    [2 * pairs - ones, ones]
}

#[inline(always)]
pub fn in_bytes<L: Lanes>(calls: &[u8], kept: &Bits, others: &mut Vec<usize>) -> [u64; 2] {
    others.clear();
    let mut counts = [0; 2];
    for base in (0..kept.end.min(calls.len())).step_by(WIDTH) {
        let (block, kept) = (Block::<L>::at(calls, base), kept.starting_at(base));
        // An allele is stored as twice one more than its number, and 1 more if it is phased.
        let (zeros, ones) = (block.equal(2) | block.equal(3), block.equal(4) | block.equal(5));
        counts[0] += u64::from((kept & zeros).count_ones());
        counts[1] += u64::from((kept & ones).count_ones());
        push_places(kept & !(zeros | ones), base, others);
    }
    counts
}

#[inline(always)]
fn push_places(mut marks: u64, base: usize, places: &mut Vec<usize>) {
    while marks != 0 {
        places.push(base + marks.trailing_zeros() as usize);
        marks &= marks - 1;
    }
}

#[cfg(test)]
mod tests {
    use super::super::lanes::Words;
    use super::super::{count_byte_calls, count_text_calls};
    use super::*;

    #[test]
    fn the_count_in_text_equals_its_plain_twin() {
        let cells = [
            "0/0", "0|0", "0|1", "1/1:3,4", "1/0:1", "./.", "1", "0/2", "0/10", "0/0/1", "",
            "0/0:0/0",
        ];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let (kinds, share) = (random.usize(1..=cells.len()), random.f64());
            let row =
                Vec::from_iter((0..random.usize(1..200)).map(|_| cells[random.usize(..kinds)]));
            let kept = Vec::from_iter((0..row.len()).filter(|_| random.f64() < share));
            let (text, bits) = (row.join("\t"), Bits::of(kept.iter().copied()));
            let add = |mut counts: [u64; 2], cell: &str| {
                let calls = cell.split([':', '\t']).next().unwrap().split(['/', '|']);
                calls
                    .filter_map(|it| ["0", "1"].iter().position(|allele| *allele == it))
                    .for_each(|it| counts[it] += 1);
                counts
            };
            let plain = kept.iter().map(|&at| row[at]).fold([0; 2], add);
            for count in [count_text_calls, in_text::<Words>] {
                let mut others = Vec::new();
                let found = count(text.as_bytes(), &bits, &mut others);
                assert_eq!(others.iter().map(|&at| &text[at..]).fold(found, add), plain, "{text}");
            }
        }
    }

    #[test]
    fn the_count_in_bytes_equals_its_plain_twin() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let calls = Vec::from_iter((0..random.usize(1..300)).map(|_| random.u8(..8)));
            let kept = Vec::from_iter((0..calls.len()).filter(|_| random.bool()));
            let plain =
                [1, 2].map(|code| kept.iter().filter(|&&at| calls[at] / 2 == code).count() as u64);
            let rest =
                Vec::from_iter(kept.iter().copied().filter(|&at| !(2..6).contains(&calls[at])));
            for count in [count_byte_calls, in_bytes::<Words>] {
                let mut others = Vec::new();
                assert_eq!(count(&calls, &Bits::of(kept.iter().copied()), &mut others), plain);
                assert_eq!(others, rest);
            }
        }
    }
}
