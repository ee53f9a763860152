//! Hard calls from probabilities.

/// The first of the greatest, if it reaches the threshold.
#[inline(always)]
pub fn likeliest(shares: &[f64], threshold: f64) -> Option<usize> {
    let best =
        (1..shares.len()).fold(0, |best, at| if shares[at] > shares[best] { at } else { best });
    (*shares.get(best)? >= threshold).then_some(best)
}

/// The alleles of an unphased genotype, by its place in the order that VCF and BGEN share.
pub fn alleles_of(mut genotype: usize, calls: &mut [i32]) {
    for (index, call) in calls.iter_mut().enumerate().rev() {
        // `before` genotypes of this many calls have only alleles below `allele`.
        let (mut allele, mut before, mut next) = (0, 0, 1);
        while next <= genotype {
            allele += 1;
            (before, next) = (next, next * (allele + index + 1) / allele);
        }
        *call = allele as i32;
        genotype -= before;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn genotypes_are_numbered_as_in_the_specification() {
        let order = ["000", "001", "011", "111", "002", "012", "112", "022", "122", "222", "003"];
        for (genotype, expected) in order.into_iter().enumerate() {
            let mut calls = [9; 3];
            alleles_of(genotype, &mut calls);
            assert_eq!(calls.map(|call| call.to_string()).concat(), expected);
        }
    }
}
