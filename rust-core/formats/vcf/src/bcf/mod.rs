//! BCF 2.1 and 2.2.
//!
//! A record's site is spelled as VCF spells it, so that one set of rules casts, cuts and checks
//! both. Its samples, which are most of it, go into their fields as numbers.

mod header;
mod reader;
mod record;
mod records;
mod samples;
mod site;
mod values;

pub use header::{Dictionary, MAGIC_BYTES, read_header, recognises, without_number};
pub use reader::BcfParser;
pub use values::{END, END_FLOAT, MISSING, MISSING_FLOAT};
