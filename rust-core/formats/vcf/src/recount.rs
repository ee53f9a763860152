//! A record's INFO, with the counts of only the samples that a read keeps.

use firesteel_base::text::simd::{self, Bits};
use firesteel_base::{Result, items};
use firesteel_model::alleles::counts::{AlleleCounts, counted_key};
use firesteel_model::samples::Samples;

use crate::info::InfoText;

pub struct Recount {
    kept: KeptCalls,
    /// Whether the record in hand has counts and calls, and so has `text` for its INFO.
    is_changed: bool,
    text: Vec<u8>,
    /// Where each pair ends: in `text`, and in the INFO that was read.
    ends: Vec<u32>,
    given_ends: Vec<u32>,
}

/// Counts the alleles of the kept samples.
pub struct KeptCalls {
    pub samples: Samples,
    pub counts: AlleleCounts,
    by_sample: Bits,
    by_call_of_diploid: Bits,
    others: Vec<usize>,
}

impl KeptCalls {
    /// `cells` has one for each of the file's samples. Returns false if `format` has no GT.
    pub fn count_text(&mut self, format: &[u8], cells: &[u8]) -> bool {
        let Some(position) = items(format, b':').position(|key| key.trim_ascii() == b"GT") else {
            return false;
        };
        let Self { counts, by_sample, others, .. } = self;
        if position > 0 {
            let kept = items(cells, b'\t').enumerate().filter(|(sample, _)| by_sample.has(*sample));
            kept.filter_map(|(_, cell)| items(cell, b':').nth(position))
                .for_each(|it| counts.add_text(it));
            return true;
        }
        for (allele, copies) in (0..).zip(simd::count_text_calls(cells, by_sample, others)) {
            counts.add(allele, copies as i64);
        }
        for rest in others.iter().map(|&start| &cells[start..]) {
            let end = rest.iter().position(|byte| matches!(byte, b':' | b'\t'));
            counts.add_text(&rest[..end.unwrap_or(rest.len())]);
        }
        true
    }

    /// Of BCF, where every sample has room for two calls of one byte.
    pub fn count_byte_pairs(&mut self, calls: &[u8]) {
        let found = simd::count_byte_calls(calls, &self.by_call_of_diploid, &mut self.others);
        (0..).zip(found).for_each(|(allele, copies)| self.counts.add(allele, copies as i64));
        self.others.iter().for_each(|&at| self.counts.add(i64::from(calls[at] as i8 >> 1) - 1, 1));
    }
}

impl Recount {
    pub fn new(samples: Samples) -> Self {
        let by_sample = Bits::of(samples.kept());
        let by_call_of_diploid = Bits::of(samples.kept().flat_map(|it| [2 * it, 2 * it + 1]));
        let kept = KeptCalls {
            samples,
            counts: AlleleCounts::default(),
            by_sample,
            by_call_of_diploid,
            others: Vec::new(),
        };
        Self { kept, is_changed: false, text: Vec::new(), ends: Vec::new(), given_ends: Vec::new() }
    }

    /// `count` adds the record's calls, and returns false if it has none.
    pub fn load(
        &mut self,
        info: InfoText,
        alts: usize,
        count: impl FnOnce(&mut KeptCalls) -> bool,
    ) -> Result<()> {
        let ends = match info.pair_ends {
            Some(ends) => ends,
            None => {
                simd::cell_ends(info.text, b';', b';', &mut self.given_ends)?;
                &self.given_ends
            }
        };
        let starts = [0].into_iter().chain(ends.iter().map(|&end| end as usize + 1));
        let pairs = starts.zip(ends).map(|(start, &end)| &info.text[start..end as usize]);
        self.kept.counts.reset(alts);
        let has_counts = pairs.clone().any(|pair| counted_key(pair).is_some_and(|key| key != "AF"));
        self.is_changed = has_counts && count(&mut self.kept);
        self.text.clear();
        self.ends.clear();
        if self.is_changed {
            self.kept.counts.put_info(pairs, &mut self.text, &mut self.ends)
        } else {
            Ok(())
        }
    }

    /// Of the record last loaded, whose own INFO is `as_read`.
    pub fn info<'a>(&'a self, as_read: InfoText<'a>) -> InfoText<'a> {
        let pair_ends = as_read.pair_ends.map(|_| &self.ends[..]);
        if self.is_changed { InfoText { text: &self.text, pair_ends } } else { as_read }
    }
}
