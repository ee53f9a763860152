//! `variant_qc`: each site's counts, of all samples and by group, with males haploid on X and Y.

mod groups;
mod kernel;
mod plan;
mod tally;

pub use kernel::VariantQc;
pub use plan::plan;
