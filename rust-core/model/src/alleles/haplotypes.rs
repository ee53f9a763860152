//! Probabilities that BGEN gives a phased sample: for each haplotype in turn, one for each allele.
//!
//! They share the field `posteriorProbabilities` with those of unphased samples, and with VCF's GP,
//! which are for each genotype.

use firesteel_base::rows::cells::Cells;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};

use super::{genotype_count, index_of_genotype, next_genotype};
use crate::columns::COUNT_NOTE;

/// More than any program would read for one sample.
const MOST_GENOTYPES: usize = 1 << 22;

/// Whether this genotype field could hold them. One that a VCF header declares never does.
pub fn may_be_in(field: &Field) -> bool {
    field.is_named("posteriorProbabilities")
        && field.note(COUNT_NOTE).is_none()
        && matches!(&field.kind, Type::List(item) if matches!(item.kind, Type::Double | Type::Float))
}

/// The items of a list of doubles or floats, which `width` tells apart. A null is 0.
pub fn shares<'a>(list: &'a Cells, width: usize) -> impl ExactSizeIterator<Item = f64> + 'a {
    (0..list.len).map(move |index| if list.is_null(index) { 0.0 } else { list.real(index, width) })
}

/// Whether a phased sample's list is by haplotype. `ploidy` is that of its calls, if it has any.
pub fn is_by_haplotype(
    shares: impl ExactSizeIterator<Item = f64>,
    alleles: usize,
    ploidy: Option<usize>,
) -> bool {
    let len = shares.len();
    let haplotypes = len / alleles;
    if haplotypes < 2 || !len.is_multiple_of(alleles) || ploidy.is_some_and(|it| it != haplotypes) {
        return false;
    }
    // A diploid of three alleles has six either way. Those of genotypes add up to 1, and these to 2.
    genotype_count(alleles, haplotypes) != Some(len) || (1.5..2.5).contains(&shares.sum::<f64>())
}

/// The probability of each unordered genotype, in VCF's order.
pub fn genotype_probabilities(by_haplotype: &[f64], alleles: usize) -> Result<Vec<f64>> {
    if genotype_count(alleles, by_haplotype.len() / alleles).is_none_or(|it| it > MOST_GENOTYPES) {
        return Err(Error::limit("a phased sample has too many possible genotypes for GP"));
    }
    // Those of the haplotypes so far, each of which adds one allele to every genotype.
    let mut known = vec![1.0];
    for (done, haplotype) in by_haplotype.chunks_exact(alleles).enumerate() {
        let mut next = vec![0.0; genotype_count(alleles, done + 1).unwrap_or(0)];
        let (mut genotype, mut grown) = (vec![0; done], Vec::new());
        for chance in known {
            for (allele, share) in haplotype.iter().enumerate() {
                grown.clone_from(&genotype);
                grown.insert(genotype.partition_point(|&other| other < allele), allele);
                next[index_of_genotype(&grown)] += chance * share;
            }
            next_genotype(&mut genotype);
        }
        known = next;
    }
    Ok(known)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn haplotypes_multiply_into_genotypes_in_the_order_of_the_specification() {
        let of = |shares: &[f64], alleles| genotype_probabilities(shares, alleles).unwrap();
        assert_eq!(of(&[0.75, 0.25, 0.5, 0.5], 2), [0.375, 0.5, 0.125]);
        // 00 01 11 02 12 22.
        assert_eq!(of(&[0.0, 0.5, 0.5, 0.5, 0.0, 0.5], 3), [0.0, 0.25, 0.0, 0.25, 0.25, 0.25]);
        // 000 001 011 111 002 012 112 022 122 222.
        let certain = of(&[0.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0], 3);
        assert_eq!(certain, [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0]);
    }
}
