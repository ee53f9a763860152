//! Combining gVCFs, a bin of the genome at a time. A block never becomes a row of its own.

mod bin;
mod blocks;
mod columns;
mod combiner;
mod kernels;
mod records;
mod stored;

pub use bin::{BIN_BASES, Record, RecordColumns, bin_of, lengths_among, lengths_of};
pub use columns::{BLOCK_LENGTH, LOCAL_ALTS, combined_columns};
pub use combiner::Combiner;
pub(super) use kernels::{CombineBins, CutIntoBins};
