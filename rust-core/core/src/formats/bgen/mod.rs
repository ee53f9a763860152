//! BGEN, layouts 1 and 2.

mod bgi;
mod block;
mod format;
mod genotypes;
mod header;
mod reader;
mod sample_file;
mod schema;
mod variants;
mod writer;

pub use format::Bgen;
pub use writer::BgenWriter;
