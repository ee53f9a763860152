//! The `genotypes` list: what fills each field, and a fast way to fill it.

mod fields;
mod mould;

pub use fields::{Fields, Role};
pub use mould::Moulds;
