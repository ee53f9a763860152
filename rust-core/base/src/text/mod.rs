//! Reading and spelling text: numbers, keys, code pages and delimiters.

pub mod code_page;
pub mod keys;
pub mod number;
pub mod simd;
pub mod spelling;
pub mod spreadsheets;
pub mod strings;
