//! FASTQ.

mod format;
mod reader;
mod record;
mod schema;
mod writer;

pub use format::Fastq;
pub use writer::FastqEncoder;
