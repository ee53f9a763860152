//! PLINK 1's variant-major `.bed`, with its `.bim` and `.fam`.

mod calls;
mod fileset;
mod format;
mod reader;
mod schema;

pub use format::Plink;
