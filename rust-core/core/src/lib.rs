//! Parses byte ranges of genomics files into Arrow batches or packed rows.
//!
//! The host owns all I/O and hands in a [`ByteSource`]. It plans with [`planning`], then runs one
//! [`Scan`] for each [`Split`]. This crate is internal to Firesteel: its API may change at any time.

mod error;
mod fasta;
mod fastq;
mod filter;
mod gff;
mod hints;
mod index;
mod input;
mod keys;
mod number;
mod options;
mod output;
mod packed;
pub mod planning;
mod problems;
pub mod reference;
mod request;
mod scan;
mod schema;
mod simd;
mod sink;
mod vcf;

pub use error::{Error, ErrorKind, Result};
pub use input::{ByteSource, MemorySource};
pub use problems::Warning;
pub use request::{Request, Split};
pub use scan::{Batch, Scan};
pub use vcf::cut_to_alt;
