//! The transformers, as the steps that a host takes with Spark's own operators and our functions.

mod frame;
mod join_contigs;
mod lift_checks;
mod liftover;
mod merge;
mod normalize;
mod options;
mod overlap_join;
mod pipe;
mod recount;
mod samples;
mod sort;
mod split;
mod steps;
mod table;

pub use frame::SampleFiles;
pub use table::{Call, TRANSFORMERS, plan};
