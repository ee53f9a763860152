//! The formats of sequences.

pub mod fasta;
pub mod fastq;
