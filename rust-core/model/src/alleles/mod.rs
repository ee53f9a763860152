//! How the alleles of one row relate to those of another, as after a split, a swap or a merge.
//!
//! An [`AlleleMap`] says where each allele goes, and an [`AlleleRule`] how one key's values depend
//! on the alleles. A [`Remap`] is the two together. Readers and kernels all come here.

mod annotations;
pub mod counts;
pub mod extent;
mod genotype_order;
pub mod haplotypes;
pub mod likeliest;
mod map;
mod remap;
mod rule;

pub use annotations::{AnnotationFields, EntryFate};
pub use genotype_order::{genotype_count, index_of_genotype, next_genotype};
pub use map::{AlleleMap, Source};
pub use remap::Remap;
pub use rule::{AlleleRule, Meaning, reserved_number};
