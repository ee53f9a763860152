//! The options of readers, writers and transformers: one table for formats, and one parser for all.

pub mod check;
pub mod name_list;
mod raw;
mod read;
pub mod table;

pub use raw::RawOptions;
pub use read::{FAR_INFERENCE, Mode, Options, Stringency};
