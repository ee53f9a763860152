//! The bronze layout's `info` and `data`: every key of a row in one document, typed by the header.
//!
//! Keys are written in sorted order, which the variant encoding requires.

mod json;
mod keys;
mod spelling;
mod variant;

pub use json::Json;
pub use keys::{Encoding, KeyList, is_variant};
pub use variant::Variant;
