//! Delimiter searches, 64 bytes at a time, with the instructions picked at run time.

mod calls;
mod lanes;

use crate::error::Result;
use crate::text::simd::calls::{in_bytes, in_text};
use crate::text::simd::lanes::{Block, Lanes, WIDTH};

pub use calls::Bits;

/// What one pass over a line finds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LineScan {
    /// Bytes before the first CR or LF, or all of them.
    pub len: usize,
    pub tabs: usize,
    pub non_ascii: bool,
}

/// Defines `$name` as `$kernel`, compiled once for each instruction set.
macro_rules! dispatched {
    ($(#[$doc:meta])* $name:ident = $kernel:ident($($arg:ident: $kind:ty),*) -> $out:ty) => {
        $(#[$doc])*
        #[inline]
        pub fn $name($($arg: $kind),*) -> $out {
            #[cfg(target_arch = "x86_64")]
            {
                #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
                fn with_avx2($($arg: $kind),*) -> $out {
                    $kernel::<lanes::Avx2>($($arg),*)
                }
                if lanes::has_avx2() {
                    // SAFETY: the processor has every feature that `with_avx2` is compiled for.
                    return unsafe { with_avx2($($arg),*) };
                }
            }
            $kernel::<lanes::Words>($($arg),*)
        }
    };
}

/// Runs plain loops with the processor's wide instructions. They must be inlined into `work`.
#[inline]
pub fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        if lanes::has_avx2() {
            // SAFETY: the processor has every feature that `with_avx2` is compiled for.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}

dispatched! {
    /// Finds the end of a line, counting its tabs and noting bytes outside ASCII on the way.
    scan_line = scan_line_with(text: &[u8]) -> LineScan
}

dispatched! {
    /// Replaces `found` with the place of every `a` or `b`, and then the length of `text`.
    cell_ends = cell_ends_with(text: &[u8], a: u8, b: u8, found: &mut Vec<u32>) -> Result<()>
}

dispatched! {
    /// Fills `found` with the places of the first tabs, and then with the length of `text`.
    first_tabs = first_tabs_with(text: &[u8], found: &mut [usize]) -> ()
}

dispatched! {
    /// Where the cell that has `skipped` cells before it ends.
    nth_end = nth_end_with(text: &[u8], separator: u8, skipped: usize) -> usize
}

dispatched! {
    /// How many bytes from `!` to `~` come first.
    graphic_len = graphic_len_with(text: &[u8]) -> usize
}

dispatched! {
    /// The copies of alleles 0 and 1 in the `kept` samples' cells that start like `0/1`. Replaces
    /// `others` with where each other kept cell starts.
    count_text_calls = in_text(text: &[u8], kept: &Bits, others: &mut Vec<usize>) -> [u64; 2]
}

dispatched! {
    /// The same, for BCF's calls of one byte each. `kept` and `others` are of calls, not samples.
    count_byte_calls = in_bytes(calls: &[u8], kept: &Bits, others: &mut Vec<usize>) -> [u64; 2]
}

#[inline(always)]
fn graphic_len_with<L: Lanes>(text: &[u8]) -> usize {
    for base in (0..text.len()).step_by(WIDTH) {
        let others = Block::<L>::at(text, base).non_graphic();
        if others != 0 {
            return base + others.trailing_zeros() as usize;
        }
    }
    text.len()
}

#[inline(always)]
fn scan_line_with<L: Lanes>(text: &[u8]) -> LineScan {
    let (mut tabs, mut high) = (0, 0);
    for base in (0..text.len()).step_by(WIDTH) {
        let block = Block::<L>::at(text, base);
        let ends = block.equal(b'\n') | block.equal(b'\r');
        let before_end = ends.wrapping_sub(1) & !ends;
        tabs += (block.equal(b'\t') & before_end).count_ones() as usize;
        high |= block.non_ascii() & before_end;
        if ends != 0 {
            return LineScan {
                len: base + ends.trailing_zeros() as usize,
                tabs,
                non_ascii: high != 0,
            };
        }
    }
    LineScan { len: text.len(), tabs, non_ascii: high != 0 }
}

#[inline(always)]
fn cell_ends_with<L: Lanes>(text: &[u8], a: u8, b: u8, found: &mut Vec<u32>) -> Result<()> {
    found.clear();
    for base in (0..text.len()).step_by(WIDTH) {
        let block = Block::<L>::at(text, base);
        let mut hits = block.equal(a) | block.equal(b);
        found.try_reserve(WIDTH + 1)?;
        found.extend((0..hits.count_ones()).map(move |_| {
            let place = base as u32 + hits.trailing_zeros();
            hits &= hits.wrapping_sub(1);
            place
        }));
    }
    found.push(text.len() as u32);
    Ok(())
}

#[inline(always)]
fn first_tabs_with<L: Lanes>(text: &[u8], found: &mut [usize]) {
    let mut filled = 0;
    for base in (0..text.len()).step_by(WIDTH) {
        let mut hits = Block::<L>::at(text, base).equal(b'\t');
        while hits != 0 && filled < found.len() {
            found[filled] = base + hits.trailing_zeros() as usize;
            filled += 1;
            hits &= hits - 1;
        }
        if filled == found.len() {
            return;
        }
    }
    found[filled..].fill(text.len());
}

#[inline(always)]
fn nth_end_with<L: Lanes>(text: &[u8], separator: u8, mut skipped: usize) -> usize {
    for base in (0..text.len()).step_by(WIDTH) {
        let mut hits = Block::<L>::at(text, base).equal(separator);
        let count = hits.count_ones() as usize;
        if count > skipped {
            for _ in 0..skipped {
                hits &= hits - 1;
            }
            return base + hits.trailing_zeros() as usize;
        }
        skipped -= count;
    }
    text.len()
}

/// The first `N` cells of a line, of which the last keeps any further tabs. Missing ones are empty.
#[inline]
pub fn split_cells<const N: usize>(line: &[u8]) -> [&[u8]; N] {
    let mut ends = [line.len(); N];
    first_tabs(line, &mut ends[..N - 1]);
    let mut start = 0;
    ends.map(|end| {
        let cell = line.get(start..end).unwrap_or_default();
        start = end + 1;
        cell
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn places(text: &[u8], wanted: &[u8]) -> Vec<usize> {
        (0..text.len()).filter(|&i| wanted.contains(&text[i])).collect()
    }

    #[test]
    fn the_graphic_run_ends_at_any_other_byte_in_any_place() {
        for byte in 0..=u8::MAX {
            for (at, len) in [(0, 1), (9, 10), (63, 64), (64, 65), (70, 100), (129, 300)] {
                let mut text = vec![b'I'; len];
                text[at] = byte;
                let plain = if byte.is_ascii_graphic() { len } else { at };
                assert_eq!(graphic_len(&text), plain);
                assert_eq!(graphic_len_with::<lanes::Words>(&text), plain);
            }
        }
    }

    #[test]
    fn each_vectorised_search_equals_its_plain_twin() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let rarity = random.usize(1..200);
            let text: Vec<u8> = (0..random.usize(0..300))
                .map(|_| match random.usize(..rarity) {
                    0 => b"\n\r\x80\xff\0\x08\x89"[random.usize(..7)],
                    _ => b"\t:a0"[random.usize(..4)],
                })
                .collect();

            let len = places(&text, b"\r\n").first().copied().unwrap_or(text.len());
            let line = &text[..len];
            let plain =
                LineScan { len, tabs: places(line, b"\t").len(), non_ascii: !line.is_ascii() };
            assert_eq!(scan_line(&text), plain);
            assert_eq!(scan_line_with::<lanes::Words>(&text), plain);

            let plain: Vec<u32> =
                places(&text, b"\t:").into_iter().chain([text.len()]).map(|i| i as u32).collect();
            let mut found = vec![7];
            cell_ends(&text, b'\t', b':', &mut found).unwrap();
            assert_eq!(found, plain);
            cell_ends_with::<lanes::Words>(&text, b'\t', b':', &mut found).unwrap();
            assert_eq!(found, plain);

            let mut tabs = places(&text, b"\t");
            let count = random.usize(1..90);
            tabs.resize(count, text.len());
            let mut found = vec![0; count];
            first_tabs(&text, &mut found);
            assert_eq!(found, tabs);
            found.fill(0);
            first_tabs_with::<lanes::Words>(&text, &mut found);
            assert_eq!(found, tabs);
            assert_eq!(nth_end(&text, b'\t', count - 1), tabs[count - 1]);
            assert_eq!(nth_end_with::<lanes::Words>(&text, b'\t', count - 1), tabs[count - 1]);
        }
    }
}
