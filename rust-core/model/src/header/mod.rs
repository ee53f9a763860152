//! A VCF's header: what it declares, and how it travels with a table's columns.

pub mod carried;
pub mod declaration;
pub mod declarations;
pub mod lines;
pub mod matching;
pub mod names;
pub mod section;
