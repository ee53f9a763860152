//! Rows into VCF.

mod annotations;
mod encoder;
mod fixed;
mod header;
mod keys;
mod maps;
mod numbers;
mod packed;
mod roster;
mod samples;
mod setup;
mod used;

pub use encoder::VcfEncoder;
