//! Cutting a multiallelic row down to one ALT, as `vt decompose -s` does.

use super::declaration::Section;

/// How a list's items relate to the alleles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cut {
    Never,
    PerAlt,
    PerAllele,
    PerGenotype,
}

impl Cut {
    pub fn of_count(count: &str) -> Self {
        match count {
            "A" => Self::PerAlt,
            "R" => Self::PerAllele,
            "G" => Self::PerGenotype,
            _ => Self::Never,
        }
    }

    /// For a key that nothing declares.
    pub fn of_reserved(section: Section, key: &str) -> Self {
        match (section, key) {
            (Section::Info, "AC" | "AF" | "CIGAR") | (Section::Format, "EC") => Self::PerAlt,
            (_, "AD" | "ADF" | "ADR") => Self::PerAllele,
            (Section::Format, "GL" | "PL" | "GP" | "PP") => Self::PerGenotype,
            _ => Self::Never,
        }
    }
}

/// The ALT that a split row keeps.
#[derive(Clone, Copy)]
pub struct Allele {
    /// From 1, as in a call.
    pub number: usize,
    pub alts: usize,
}

/// The items that a split row keeps of one list.
#[derive(Clone, Copy)]
pub struct Choice {
    pub allele: Allele,
    pub cut: Cut,
    pub ploidy: usize,
}

impl Allele {
    #[inline]
    pub fn recode(self, call: i32) -> i32 {
        match call {
            0 => 0,
            _ if call as usize == self.number => 1,
            _ => -1,
        }
    }

    #[inline]
    pub fn choice(self, cut: Cut, ploidy: usize) -> Option<Choice> {
        (cut != Cut::Never).then_some(Choice { allele: self, cut, ploidy })
    }
}

impl Choice {
    /// The indexes to keep, ascending. `None` if a list of `len` does not fit, and is kept whole.
    #[inline]
    pub fn indexes(self, len: usize) -> Option<impl ExactSizeIterator<Item = usize>> {
        let Allele { number, alts } = self.allele;
        // A list for each allele is one for each haploid genotype.
        let fits = |ploidy: &usize| *ploidy > 0 && genotype_count(alts + 1, *ploidy) == Some(len);
        let ploidy = match self.cut {
            Cut::PerAlt if len == alts => 0,
            Cut::PerAllele if len == alts + 1 => 1,
            Cut::PerGenotype => [self.ploidy, 2].into_iter().find(fits)?,
            _ => return None,
        };
        let mut index = if ploidy == 0 { number - 1 } else { 0 };
        Some((0..ploidy + 1).map(move |copies| {
            if copies > 0 {
                // Sorted, the genotype has gained this ALT at position `ploidy - copies + 1`.
                index += genotype_count(number, ploidy - copies + 1).unwrap_or(0);
            }
            index
        }))
    }
}

/// How many unordered genotypes there are of this many alleles.
#[inline]
fn genotype_count(alleles: usize, ploidy: usize) -> Option<usize> {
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

    fn kept(cut: Cut, number: usize, alts: usize, ploidy: usize, len: usize) -> Option<Vec<usize>> {
        Choice { allele: Allele { number, alts }, cut, ploidy }.indexes(len).map(Iterator::collect)
    }

    #[test]
    fn genotype_lists_are_cut_in_the_order_of_the_specification() {
        // 00 01 11 02 12 22, and 000 001 011 111 002 012 112 022 122 222.
        assert_eq!(kept(Cut::PerGenotype, 2, 2, 2, 6), Some(vec![0, 3, 5]));
        assert_eq!(kept(Cut::PerGenotype, 1, 2, 3, 10), Some(vec![0, 1, 2, 3]));
        assert_eq!(kept(Cut::PerGenotype, 2, 2, 3, 10), Some(vec![0, 4, 7, 9]));
        assert_eq!(kept(Cut::PerGenotype, 2, 2, 1, 3), Some(vec![0, 2]));
    }

    #[test]
    fn a_list_that_does_not_fit_its_number_is_kept_whole() {
        assert_eq!(kept(Cut::PerAlt, 2, 2, 2, 2), Some(vec![1]));
        assert_eq!(kept(Cut::PerAlt, 2, 2, 2, 3), None);
        assert_eq!(kept(Cut::PerAllele, 2, 2, 2, 2), None);
        assert_eq!(kept(Cut::PerGenotype, 2, 2, 2, 5), None);
    }
}
