//! A row's genotypes: by field in a record, as packed bytes, and in Glow's layout.

pub mod call_text;
pub mod calls;
pub mod either_layout;
mod fields;
pub mod in_file_order;
pub mod packed;
pub mod record;
mod templates;

pub use fields::{Fields, Role};
pub use templates::HomRefTemplates;
