//! Transformers, as the steps that a host takes with Spark's own operators and our functions.

pub mod frame;
pub mod steps;
mod transformer;

pub use frame::SampleFiles;
pub use transformer::{Transformer, TransformerCall};
