//! `merge_samples`: one row of all the rows that a site has.

mod columns;
mod rows;
mod samples;

pub use rows::Merge;
