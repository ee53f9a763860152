//! How what a write's tasks have staged comes into view. A write that fails leaves what was there.

mod by_contig;
mod contents;
mod folder;
pub mod markers;
mod one_file;
mod output;
mod steps;

pub use output::Output;
