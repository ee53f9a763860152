//! The order in which VCF and BGEN list a site's unordered genotypes.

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

/// The genotype's alleles must be sorted.
pub fn index_of_genotype(genotype: &[usize]) -> usize {
    let before = |(index, &allele): (usize, &usize)| match allele {
        0 => 0,
        _ => genotype_count(allele, index + 1).unwrap_or(0),
    };
    genotype.iter().enumerate().map(before).sum()
}

pub fn next_genotype(genotype: &mut [usize]) {
    let has_room = |&at: &usize| genotype.get(at + 1).is_none_or(|&next| genotype[at] < next);
    if let Some(at) = (0..genotype.len()).find(has_room) {
        genotype[at] += 1;
        genotype[..at].fill(0);
    }
}
