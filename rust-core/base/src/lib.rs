//! What every layer speaks of: errors, types, options, requests, and the host's bytes.

pub mod error;
pub mod options;
pub mod regions;
pub mod request;
pub mod rows;
pub mod secrets;
pub mod source;
pub mod text;
pub mod types;

pub use error::{Error, ErrorKind, Result};
pub use source::{ByteSink, ByteSource, MemorySource, RecordPosition, Split, companion};
pub use text::strings::{Strings, count_items, is_one_of, items};
