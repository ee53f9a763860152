//! The work of the functions and transformers, on one row at a time. Every host calls these.
//!
//! A kernel of genotypes takes packed values. A host packs the fields that it needs from Glow's
//! layout with the kernels in `layouts`, so both layouts get the same answer from the same code.
//! A kernel that gives genotypes back takes them whole, through `variants::either_layout`.

mod alignment;
mod arrays;
mod calls;
mod condition;
mod contig_order;
mod describe_samples;
mod exact_test;
mod filter;
mod hard_calls;
mod layouts;
mod liftover;
mod mask;
mod merge;
mod moments;
mod normalize;
mod over_arrow;
mod per_sample;
mod recount;
mod sample_counts;
mod sample_state;
mod site;
mod split;
mod subset;
mod table;
mod work;

pub use liftover::{DEFAULT_RATIO, Survey, checked_ratio, fits_chain};
pub use over_arrow::BatchKernel;
pub use table::{Kernel, Spec};
