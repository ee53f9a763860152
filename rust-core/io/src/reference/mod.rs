//! Random access to a plain or bgzipped FASTA, with or without its `.fai` and `.gzi`.

mod fai;
mod fetch;
mod genome;
mod gzi;
mod index;
#[cfg(test)]
mod tests;

pub use genome::{Genome, GenomeFiles, GenomeSpec};
