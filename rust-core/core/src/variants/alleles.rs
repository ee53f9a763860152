//! Cutting a multiallelic row down to one ALT, as `vt decompose -s` does; and swapping REF with
//! the one ALT, which is a cut that keeps all and turns it round.
//!
//! Readers and the transformer both come here for which items a list keeps.

use serde::{Deserialize, Serialize};

use super::section::{Section, UNBOUNDED};

/// The ways in which a key's value may follow the alleles. The first that fits is taken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub struct Cut(u16);

impl Cut {
    pub const NEVER: Self = Self(0);
    pub const PER_ALT: Self = Self(1);
    const PER_ALLELE: Self = Self(1 << 1);
    const PER_GENOTYPE: Self = Self(1 << 2);
    const PER_LOCAL_ALT: Self = Self(1 << 3);
    const PER_LOCAL_ALLELE: Self = Self(1 << 4);
    const PER_LOCAL_GENOTYPE: Self = Self(1 << 5);
    /// LAA itself: the numbers of the ALTs that a sample has.
    pub const LOCAL_ALTS: Self = Self(1 << 6);
    /// GT itself.
    pub const CALLS: Self = Self(1 << 7);
    /// GATK's `AS_` keys, which may put `|` between alleles.
    pub const AT_BARS: Self = Self(1 << 8);
    /// For a choice that will serve several keys.
    pub const ANY: Self = Self(u16::MAX);

    /// `numbers` has each Number that `key` is declared with, between commas.
    pub fn of(section: Section, key: &str, numbers: Option<&str>) -> Self {
        let by_number = |number| match number {
            "A" => Self::PER_ALT,
            "R" => Self::PER_ALLELE,
            "G" => Self::PER_GENOTYPE,
            "LA" => Self::PER_LOCAL_ALT,
            "LR" => Self::PER_LOCAL_ALLELE,
            "LG" => Self::PER_LOCAL_GENOTYPE,
            _ => Self::NEVER,
        };
        let numbers = numbers.unwrap_or(UNBOUNDED).split(',').map(|number| match number {
            UNBOUNDED => reserved_number(section, key),
            number => number,
        });
        let first = match (section, key) {
            (Section::Format, "GT") => return Self::CALLS,
            (Section::Format, "LAA") => return Self::LOCAL_ALTS,
            (Section::Info, _) if key.starts_with("AS_") => Self::AT_BARS,
            _ => Self::NEVER,
        };
        Self(numbers.fold(first.0, |bits, number| bits | by_number(number).0))
    }

    pub fn or(self, way: Self) -> Self {
        Self(self.0 | way.0)
    }

    #[inline]
    pub fn has(self, way: Self) -> bool {
        self.0 & way.0 != 0
    }

    pub fn changes_in_a_swap(self) -> bool {
        [Self::PER_ALLELE, Self::PER_GENOTYPE, Self::CALLS, Self::AT_BARS]
            .into_iter()
            .any(|way| self.has(way))
    }

    #[inline]
    pub fn needs_ploidy(self) -> bool {
        self.has(Self::PER_GENOTYPE) || self.has(Self::PER_LOCAL_GENOTYPE)
    }

    #[inline]
    pub fn is_local(self) -> bool {
        [Self::PER_LOCAL_ALT, Self::PER_LOCAL_ALLELE, Self::PER_LOCAL_GENOTYPE, Self::LOCAL_ALTS]
            .into_iter()
            .any(|way| self.has(way))
    }
}

/// The Number that the specification gives a key, if it follows the alleles.
pub fn reserved_number(section: Section, key: &str) -> &'static str {
    match (section, key) {
        (Section::Info, "AC" | "AF" | "CIGAR" | "SVLEN" | "SVCLAIM") | (Section::Format, "EC") => {
            "A"
        }
        (_, "AD" | "ADF" | "ADR") => "R",
        (Section::Format, "GL" | "PL" | "GP" | "PP") => "G",
        (Section::Format, "LEC") => "LA",
        (Section::Format, "LAD" | "LADF" | "LADR") => "LR",
        (Section::Format, "LGL" | "LPL" | "LGP" | "LPP") => "LG",
        _ => UNBOUNDED,
    }
}

/// The ALT that a split row keeps.
#[derive(Clone, Copy, Default)]
pub struct Allele {
    /// From 1, as in a call. Among a sample's local ALTs, 0 if it lacks this one.
    pub number: usize,
    pub alts: usize,
    /// Whether a call of another ALT becomes REF, and not missing.
    pub others_are_ref: bool,
    /// Whether it is the only ALT, and changes places with REF.
    pub is_swapped: bool,
}

/// What a split row keeps of one value.
#[derive(Clone, Copy)]
pub struct Choice {
    pub allele: Allele,
    pub cut: Cut,
    pub ploidy: usize,
    /// The same ALT, among those that the sample's LAA lists.
    pub local: Allele,
}

impl Allele {
    pub const SWAPPED: Self = Self { number: 1, alts: 1, others_are_ref: false, is_swapped: true };

    pub fn of_split(number: usize, alts: usize, others_are_ref: bool) -> Self {
        Self { number, alts, others_are_ref, is_swapped: false }
    }

    #[inline]
    pub fn recode(self, call: i64) -> i32 {
        match call {
            0 | 1 if self.is_swapped => 1 - call as i32,
            _ if self.is_swapped => call as i32,
            0 => 0,
            _ if call as usize == self.number => 1,
            1.. if self.others_are_ref => 0,
            _ => -1,
        }
    }

    #[inline]
    pub fn choice(self, cut: Cut) -> Option<Choice> {
        (cut != Cut::NEVER).then_some(Choice::whole(self, cut))
    }

    /// Finds this ALT among the items of an LAA.
    pub fn among(self, local_alts: impl Iterator<Item = Option<i64>>) -> Self {
        local_alts.fold(Self::default(), |found, alt| {
            let is_first = found.number == 0 && alt == Some(self.number as i64);
            let alts = found.alts + 1;
            Self { number: if is_first { alts } else { found.number }, alts, ..found }
        })
    }

    /// The ploidy whose genotypes a list of `len` has. A list for each allele is one for each
    /// haploid genotype, and one for each ALT counts as ploidy 0.
    #[inline]
    fn fit(self, cut: Cut, ways: [Cut; 3], ploidy: usize, len: usize) -> Option<usize> {
        let fits = |ploidy: &usize| genotype_count(self.alts + 1, *ploidy) == Some(len);
        if cut.has(ways[0]) && len == self.alts {
            Some(0)
        } else if cut.has(ways[1]) && len == self.alts + 1 {
            Some(1)
        } else if cut.has(ways[2]) {
            [ploidy, 2, 1].into_iter().filter(|&ploidy| ploidy > 0).find(fits)
        } else {
            None
        }
    }
}

impl Choice {
    /// For a value of the row, or of a diploid sample with no local alleles.
    #[inline]
    pub fn whole(allele: Allele, cut: Cut) -> Self {
        Self { allele, cut, ploidy: 2, local: Allele::default() }
    }

    /// The indexes to keep, which ascend unless it is a swap. `None` if a list of `len` does not
    /// fit, and is kept whole.
    #[inline]
    pub fn indexes(self, len: usize) -> Option<impl ExactSizeIterator<Item = usize> + Clone> {
        const GLOBAL: [Cut; 3] = [Cut::PER_ALT, Cut::PER_ALLELE, Cut::PER_GENOTYPE];
        const LOCAL: [Cut; 3] =
            [Cut::PER_LOCAL_ALT, Cut::PER_LOCAL_ALLELE, Cut::PER_LOCAL_GENOTYPE];
        let fit = |allele: Allele, ways| {
            Some((allele.number, allele.fit(self.cut, ways, self.ploidy, len)?))
        };
        // Of two alleles, a list of any length has the genotypes of some ploidy.
        let is_swapped = self.allele.is_swapped;
        let (number, ploidy) = match is_swapped && self.cut.has(Cut::PER_GENOTYPE) {
            true => (1, len.checked_sub(1)?),
            false => fit(self.allele, GLOBAL).or_else(|| fit(self.local, LOCAL))?,
        };
        let count = if number == 0 { ploidy.min(1) } else { ploidy + 1 };
        let mut index = if ploidy == 0 { number.saturating_sub(1) } else { 0 };
        Some((0..count).map(move |copies| {
            if copies > 0 {
                // Sorted, the genotype has gained this ALT at position `ploidy - copies + 1`.
                index += genotype_count(number, ploidy - copies + 1).unwrap_or(0);
            }
            if is_swapped { count - 1 - copies } else { index }
        }))
    }

    /// For the pieces between an `AS_` value's bars, whose count alone tells if REF has one.
    pub fn between_bars(self) -> Self {
        Self { cut: Cut(Cut::PER_ALT.0 | Cut::PER_ALLELE.0), ..self }
    }
}

/// How many unordered genotypes there are of this many alleles.
#[inline]
pub fn genotype_count(alleles: usize, ploidy: usize) -> Option<usize> {
    match ploidy {
        1 => Some(alleles),
        2 => Some(alleles * (alleles + 1) / 2),
        _ => {
            let (few, many) = (ploidy.min(alleles - 1), ploidy.max(alleles - 1));
            (1..=few).try_fold(1usize, |count, k| Some(count.checked_mul(many + k)? / k))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For the second of two ALTs.
    fn kept(numbers: &str, ploidy: usize, local_alts: &[i64], len: usize) -> Option<Vec<usize>> {
        let allele = Allele::of_split(2, 2, false);
        let (cut, local) = (
            Cut::of(Section::Format, "X", Some(numbers)),
            allele.among(local_alts.iter().copied().map(Some)),
        );
        Choice { allele, cut, ploidy, local }.indexes(len).map(Iterator::collect)
    }

    #[test]
    fn genotype_lists_are_cut_in_the_order_of_the_specification() {
        // 00 01 11 02 12 22, and 000 001 011 111 002 012 112 022 122 222.
        assert_eq!(kept("G", 2, &[], 6), Some(vec![0, 3, 5]));
        assert_eq!(kept("G", 3, &[], 10), Some(vec![0, 4, 7, 9]));
        assert_eq!(kept("G", 1, &[], 3), Some(vec![0, 2]));
    }

    #[test]
    fn a_genotype_list_that_does_not_fit_the_calls_is_tried_as_diploid_then_haploid() {
        assert_eq!(kept("G", 1, &[], 6), Some(vec![0, 3, 5]));
        assert_eq!(kept("G", 2, &[], 3), Some(vec![0, 2]));
    }

    #[test]
    fn a_list_that_does_not_fit_its_number_is_kept_whole() {
        assert_eq!(kept("A", 2, &[], 2), Some(vec![1]));
        assert_eq!(kept("A", 2, &[], 3), None);
        assert_eq!(kept("R", 2, &[], 2), None);
        assert_eq!(kept("G", 2, &[], 5), None);
        assert_eq!(kept("A,R", 2, &[], 3), Some(vec![0, 2]));
    }

    #[test]
    fn a_sample_that_lacks_the_alt_keeps_only_what_is_refs() {
        assert_eq!(kept("LA", 2, &[1], 1), Some(vec![]));
        assert_eq!(kept("LR", 2, &[1], 2), Some(vec![0]));
        assert_eq!(kept("LG", 2, &[1], 3), Some(vec![0]));
        assert_eq!(kept("LA", 2, &[2, 1], 2), Some(vec![0]));
        assert_eq!(kept("LG", 2, &[2], 3), Some(vec![0, 1, 2]));
    }
}
