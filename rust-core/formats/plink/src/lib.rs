//! PLINK 1's variant-major `.bed`, with its `.bim` and `.fam`.

mod bim;
mod calls;
mod fam;
mod fam_writer;
mod fileset;
mod format;
mod ploidy;
mod reader;
mod schema;
mod writer;

pub use fileset::{Fileset, people};
pub use format::Plink;
pub use writer::PlinkWriter;
