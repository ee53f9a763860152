//! A folder for each format. Its `mod.rs` implements `Format`, with a `schema` and a `reader`
//! beside it, and a `survey` if the columns depend on the files.

pub mod fasta;
pub mod fastq;
pub mod gff;
pub mod vcf;
