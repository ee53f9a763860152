//! Rows into BCF 2.2.
//!
//! A record is its VCF line with numbers for text, so both formats follow one set of rules. Packed
//! genotypes, which are most of it, go in with no text between.

mod dictionary;
mod encoder;
mod samples;
mod typed;

pub use encoder::BcfEncoder;
