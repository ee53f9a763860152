//! GFF3 and GTF, which differ only in how column 9 is written.

mod attributes;
mod columns;
mod parser;
mod record;
mod survey;

pub use columns::CHEAP_COLUMNS;
pub use parser::GffParser;
pub use survey::{Tags, survey};
