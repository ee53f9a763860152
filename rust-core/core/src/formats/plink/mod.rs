//! PLINK 1's variant-major `.bed`, with its `.bim` and `.fam`.

mod bim;
mod calls;
mod fam;
mod fileset;
mod format;
mod pedigree;
mod reader;
mod schema;
mod writer;

pub use format::Plink;
pub use writer::PlinkWriter;
