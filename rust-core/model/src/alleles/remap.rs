//! What one key's value becomes under an [`AlleleMap`].

use std::borrow::Cow;

use super::genotype_order::genotype_count;
use super::map::{AlleleMap, Source};
use super::rule::{AlleleRule, Meaning};

/// Of two alleles, a list of any length has the genotypes of some ploidy. This is the most tried.
const MOST_PLOIDY: usize = 1000;

#[derive(Clone, Copy)]
pub struct Remap<'a> {
    pub map: &'a AlleleMap,
    pub rule: AlleleRule,
    pub ploidy: usize,
    /// The map of the sample's local alleles, if it has an LAA.
    pub local: Option<&'a AlleleMap>,
}

impl<'a> Remap<'a> {
    /// For the values of a row, or of a diploid sample with no local alleles.
    #[inline]
    pub fn new(map: &'a AlleleMap) -> Self {
        Self { map, rule: AlleleRule::FIXED, ploidy: 2, local: None }
    }

    /// `None` if such a value never changes.
    #[inline]
    pub fn of(self, rule: AlleleRule) -> Option<Self> {
        (!rule.is_fixed()).then_some(Self { rule, ..self })
    }

    /// The old item of each new one. `None` if a list of `len` does not fit, and is kept whole.
    #[inline]
    pub fn sources(self, len: usize) -> Option<Cow<'a, [Source]>> {
        self.fit(len).map(|(map, ploidy)| map.sources(ploidy))
    }

    /// Whether [`Remap::recompute`] is to be tried before [`Remap::sources`].
    #[inline]
    pub fn is_computed(self) -> bool {
        match self.rule.meaning {
            Meaning::Probabilities => self.map.joins_alleles(),
            Meaning::Dosage | Meaning::HaplotypeDosage => self.map.is_swap(),
            _ => false,
        }
    }

    /// New numbers, where moving the old ones would be wrong. A null is NaN.
    pub fn recompute(self, old: &[f64]) -> Option<Vec<f64>> {
        let rest_of = |whole: f64| Some(old.iter().map(|it| rounded(whole - it)).collect());
        match (self.rule.meaning, old) {
            (Meaning::HaplotypeDosage, _) => rest_of(1.0),
            // Some programs put a haploid's dosage on the diploids' scale.
            (Meaning::Dosage, [dosage]) if self.ploidy == 1 && *dosage > 1.0 => rest_of(2.0),
            (Meaning::Dosage, [_]) => rest_of(self.ploidy as f64),
            (Meaning::Probabilities, _) => {
                let (map, ploidy) = self.fit(old.len()).filter(|(_, ploidy)| *ploidy > 0)?;
                summed_in_own_scale(map, ploidy, old)
            }
            _ => None,
        }
    }

    /// A phased sample's probabilities: for each haplotype in turn, one for each allele.
    pub fn of_haplotypes(self, old: &[f64]) -> Vec<f64> {
        old.chunks(self.map.old_alleles()).flat_map(|shares| summed(self.map, 1, shares)).collect()
    }

    /// The map that a list of `len` follows, and its ploidy as [`AlleleMap::sources`] counts it.
    #[inline]
    fn fit(self, len: usize) -> Option<(&'a AlleleMap, usize)> {
        let fit = |map: &'a AlleleMap, is_local| {
            let ([per_alt, per_allele, per_genotype], alleles) =
                (self.rule.counts(is_local), map.old_alleles());
            let fits =
                |ploidy: &usize| *ploidy > 0 && genotype_count(alleles, *ploidy) == Some(len);
            let ploidy = match len {
                _ if per_alt && len + 1 == alleles => 0,
                _ if per_allele && len == alleles => 1,
                2..=MOST_PLOIDY if per_genotype && alleles == 2 => len - 1,
                _ if per_genotype => [self.ploidy.min(MOST_PLOIDY), 2, 1].into_iter().find(fits)?,
                _ => return None,
            };
            Some((map, ploidy))
        };
        fit(self.map, false).or_else(|| fit(self.local?, true))
    }
}

/// Before VCF 4.3, GP was phred-scaled, and DRAGEN's still is. `None` if it is in neither scale.
fn summed_in_own_scale(map: &AlleleMap, ploidy: usize, old: &[f64]) -> Option<Vec<f64>> {
    if old.iter().all(|it| (0.0..=1.0).contains(it)) {
        return Some(summed(map, ploidy, old));
    }
    let linear = Vec::from_iter(old.iter().map(|phred| 10f64.powf(-phred / 10.0)));
    let (sources, sums) = (map.sources(ploidy), summed(map, ploidy, &linear));
    let phred = sums.iter().zip(sources.iter()).map(|(&sum, source)| match source {
        Some(at) if sum == linear[*at as usize] => old[*at as usize],
        _ => rounded(-10.0 * sum.log10()).max(0.0),
    });
    (0.5..1.5).contains(&linear.iter().sum::<f64>()).then(|| phred.collect())
}

fn summed(map: &AlleleMap, ploidy: usize, old: &[f64]) -> Vec<f64> {
    let mut new = vec![0.0; genotype_count(map.new_alleles(), ploidy).unwrap_or(0)];
    for (target, &share) in map.genotype_targets(ploidy).zip(old).filter(|(_, it)| **it != 0.0) {
        if let Some(sum) = target.map(|at| &mut new[at]) {
            *sum = if *sum == 0.0 { share } else { rounded(*sum + share) };
        }
    }
    new
}

/// So that 0.1 + 0.2 is 0.3, and 2 - 1.9 is 0.1.
fn rounded(number: f64) -> f64 {
    if (1e-7..90.0).contains(&number.abs()) { (number * 1e14).round() / 1e14 } else { number }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::header::section::Section;

    fn second_of_two(others_are_ref: bool) -> AlleleMap {
        let mut map = AlleleMap::default();
        map.split(2, 2, others_are_ref);
        map
    }

    fn remap<'a>(map: &'a AlleleMap, key: &str, numbers: &str, ploidy: usize) -> Remap<'a> {
        Remap {
            ploidy,
            rule: AlleleRule::of(Section::Format, key, Some(numbers)),
            ..Remap::new(map)
        }
    }

    fn kept(numbers: &str, ploidy: usize, local_alts: &[i64], len: usize) -> Option<Vec<u32>> {
        let (map, mut local) = (second_of_two(true), AlleleMap::default());
        local.set_local(&map, local_alts.iter().copied().map(Some));
        let sources =
            Remap { local: Some(&local), ..remap(&map, "X", numbers, ploidy) }.sources(len)?;
        sources.iter().copied().collect()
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

    #[test]
    fn an_allele_that_the_old_row_lacks_has_no_items() {
        let mut merged = AlleleMap::default();
        merged.set(2, [Some(0), None, Some(1)], false);
        let sources = |numbers, len| remap(&merged, "X", numbers, 2).sources(len).unwrap().to_vec();
        assert_eq!(sources("G", 3), [Some(0), None, None, Some(1), None, Some(2)]);
        assert_eq!(sources("A", 1), [None, Some(0)]);
        assert_eq!([0, 1, 2, -1].map(|call| merged.call(call)), [0, 2, -1, -1]);
    }

    #[test]
    fn the_probabilities_of_other_alts_go_to_ref_in_either_scale() {
        let (map, shares) = (second_of_two(true), [0.1, 0.2, 0.0, 0.3, 0.15, 0.25]);
        let of_gp = remap(&map, "GP", "G", 2);
        assert_eq!(of_gp.recompute(&shares).unwrap(), [0.3, 0.45, 0.25]);
        let phred = of_gp.recompute(&[10.0, 7.0, 450.0, 5.2, 8.2, 6.0]).unwrap();
        assert_eq!(
            phred.iter().map(|it| (it * 10.0).round()).collect::<Vec<_>>(),
            [52.0, 34.0, 60.0]
        );
        assert_eq!(of_gp.of_haplotypes(&[0.5, 0.25, 0.25, 0.0, 1.0, 0.0]), [0.75, 0.25, 1.0, 0.0]);
        assert!(!remap(&second_of_two(false), "GP", "G", 2).is_computed());
    }

    #[test]
    fn a_swap_turns_lists_and_dosages_and_leaves_nothing_of_the_old_alt() {
        let map = AlleleMap::swap();
        assert_eq!(*remap(&map, "X", "G", 2).sources(4).unwrap(), [3, 2, 1, 0].map(Some));
        assert_eq!(*remap(&map, "X", "A", 2).sources(1).unwrap(), [None]);
        let turned =
            |key, ploidy, old: &[f64]| remap(&map, key, "1", ploidy).recompute(old).unwrap();
        assert_eq!([turned("DS", 2, &[1.999]), turned("DS", 1, &[0.9])], [[0.001], [0.1]]);
        assert_eq!(turned("HDS", 2, &[0.25, 1.0]), [0.75, 0.0]);
    }
}
