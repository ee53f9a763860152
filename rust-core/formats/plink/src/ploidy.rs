//! Who is haploid where. A `.bed` has no haploids, and stores each as a homozygote.

use firesteel_model::site::chromosome::Chromosome;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Haploids {
    Nobody,
    Males,
    Everybody,
}

pub fn haploids_on(contig: &[u8], has_high_numbers: bool) -> Haploids {
    match Chromosome::of(contig, has_high_numbers) {
        Chromosome::X => Haploids::Males,
        Chromosome::Y | Chromosome::Mitochondrion => Haploids::Everybody,
        Chromosome::Autosome | Chromosome::Par => Haploids::Nobody,
    }
}
