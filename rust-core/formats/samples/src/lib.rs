//! One row for each sample of a sheet, of a `.fam`, `.psam` or `.sample`, or of a file of variants.

mod files;
mod format;
mod reader;

pub use files::people_of;
pub use format::Samples;
