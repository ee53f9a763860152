//! BED, and its kin of intervals: narrowPeak, broadPeak, bedGraph and Picard's interval lists.

mod format;
mod layout;
mod reader;
mod record;
mod schema;
mod writer;

pub use format::Bed;
pub use writer::BedEncoder;
