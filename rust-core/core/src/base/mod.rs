//! What every layer speaks of: errors, types, options, requests, and the host's bytes.

pub mod code_page;
pub mod column;
pub mod contigs;
pub mod error;
pub mod filter;
pub mod hints;
pub mod host_rows;
pub mod keys;
pub mod name_list;
pub mod notes;
pub mod number;
pub mod option_check;
pub mod option_table;
pub mod options;

pub mod recent;
pub mod region;
pub mod request;
pub mod row_bytes;
pub mod schema;
pub mod secrets;
pub mod simd;
pub mod source;
pub mod spelling;
pub mod spreadsheets;
mod strings;
pub mod targets;
pub mod type_json;

pub use error::{Error, ErrorKind, Result};
pub use source::{Anchor, ByteSink, ByteSource, MemorySource, Split, companion};
pub use strings::{Strings, count_items, is_one_of, items};
