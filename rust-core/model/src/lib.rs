//! What the variant formats and the operations share, whatever their bytes.

pub mod alleles;
pub mod bronze;
pub mod columns;
pub mod genotypes;
pub mod header;
pub mod options;
pub mod remap;
pub mod samples;
pub mod site;
pub mod text;
