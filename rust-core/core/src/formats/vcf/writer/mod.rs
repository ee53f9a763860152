//! Rows into VCF.

mod annotations;
mod encoder;
mod header;
mod keys;
mod roster;
mod samples;
mod setup;

pub use encoder::VcfEncoder;
