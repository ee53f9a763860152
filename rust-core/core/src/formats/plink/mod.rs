//! PLINK 1's variant-major `.bed`, with its `.bim` and `.fam`.

mod bim;
mod calls;
mod fam;
mod fileset;
mod format;
mod reader;
mod schema;

pub use format::Plink;
