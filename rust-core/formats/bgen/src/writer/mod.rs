//! Rows into BGEN, in layout 2.

mod file;
mod index;
mod probabilities;
mod rounding;
mod sample;
mod sample_file;
mod variant;

pub use file::BgenWriter;
