//! FASTA.

mod format;
mod reader;
mod schema;
mod writer;

pub use format::Fasta;
pub use writer::FastaEncoder;
