//! `hard_calls`: a sample's calls, from the probabilities of its genotypes or of each haplotype's
//! alleles. Its other arguments are the count of ALTs, whether it is phased, and the threshold.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::Type;
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot};
use firesteel_model::alleles::likeliest::{alleles_of, likeliest};
use firesteel_model::alleles::{genotype_count, haplotypes};

use crate::kernel::{RowKernel, put_list};

#[derive(Default)]
pub struct HardCalls {
    shares: Vec<f64>,
    calls: Vec<i32>,
}

impl RowKernel for HardCalls {
    fn result(&self) -> Option<Type> {
        Some(Type::list(Type::INT))
    }

    fn call(
        &mut self,
        list: &[u8],
        others: &[u8],
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        let (list, others) = (Cells::list(list, WORD)?, Cells::record(others, 3)?);
        if others.has_nulls() {
            return Ok(());
        }
        let Self { shares, calls } = self;
        let alleles = usize::try_from(others.whole(0, 4) + 1).unwrap_or(0);
        // Whatever the threshold, a genotype that cannot be is not called.
        let threshold = f64::from_le_bytes(others.fixed(2)).clamp(f64::MIN_POSITIVE, f64::INFINITY);
        shares.clear();
        shares.extend(haplotypes::shares(&list, WORD).map(|share| share.max(0.0)));
        calls.clear();
        if shares.is_empty() || others.fixed(1) == [0] {
            calls.resize(ploidy_of(shares.len(), alleles), -1);
            likeliest(shares, threshold).inspect(|&genotype| alleles_of(genotype, calls));
        } else if shares.len().is_multiple_of(alleles) {
            let call =
                |haplotype| likeliest(haplotype, threshold).map_or(-1, |allele| allele as i32);
            calls.extend(shares.chunks_exact(alleles).map(call));
        } else {
            return Err(Error::malformed(format!(
                "hard_calls needs {alleles} phased probabilities for each haplotype, not {} in all",
                shares.len()
            )));
        }
        put_list(calls.iter().map(|call| call.to_le_bytes()), sink, slot)
    }
}

/// The one that has this many genotypes. If none has, or all have, it is taken to be 2.
fn ploidy_of(genotypes: usize, alleles: usize) -> usize {
    let counts = (1..).map_while(|ploidy| Some((ploidy, genotype_count(alleles.max(2), ploidy)?)));
    let mut few_enough = counts.take_while(|&(_, count)| alleles > 1 && count <= genotypes);
    few_enough.find(|&(_, count)| count == genotypes).map_or(2, |(ploidy, _)| ploidy)
}
