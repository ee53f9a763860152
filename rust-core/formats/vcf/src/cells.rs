//! The place of each column in a line.

pub const CHROM: usize = 0;
pub const POS: usize = 1;
pub const ID: usize = 2;
pub const REF: usize = 3;
pub const ALT: usize = 4;
pub const QUAL: usize = 5;
pub const FILTER: usize = 6;
pub const INFO: usize = 7;
pub const FORMAT: usize = 8;
/// The cells of all samples, as one text.
pub const SAMPLES: usize = 9;
