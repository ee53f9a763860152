//! What every layer speaks of: errors, types, options, requests, and the host's bytes.

pub mod code_page;
pub mod error;
pub mod filter;
pub mod hints;
pub mod keys;
pub mod number;
pub mod options;
pub mod packed;
pub mod request;
pub mod schema;
pub mod simd;
mod source;
mod strings;

pub use error::{Error, ErrorKind, Result};
pub use source::{ByteSource, MemorySource, Split};
pub use strings::{Strings, count_items, items};
