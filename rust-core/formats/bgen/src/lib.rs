//! BGEN, layouts 1 and 2.

mod bgi;
mod block;
mod format;
mod genotypes;
mod header;
mod people;
mod reader;
mod sample_file;
mod schema;
mod variants;
mod writer;

pub use format::Bgen;
pub use people::people;
pub use sample_file::SampleFile;
pub use writer::BgenWriter;
