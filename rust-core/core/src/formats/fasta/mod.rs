//! FASTA.

mod format;
mod reader;
pub mod reference;
mod schema;
mod writer;

pub use format::Fasta;
pub use writer::FastaEncoder;
