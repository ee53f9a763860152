//! A folder for each format. Its `format.rs` implements `Format`, with a `schema`, a `reader` and a
//! `writer` beside it, and a `survey` if the columns depend on the files.

pub mod bed;
pub mod bgen;
pub mod fasta;
pub mod fastq;
pub mod gff;
pub mod parquet;
pub mod plink;
pub mod samples;
pub mod vcf;
