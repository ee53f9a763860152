//! Parts of a genome, and the filters that keep only the records in them.

pub mod contigs;
pub mod filter;
pub mod region;
pub mod targets;
