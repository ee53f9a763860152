//! The formats of features on a genome.

pub mod bed;
pub mod gff;
