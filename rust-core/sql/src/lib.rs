//! The SQL that users give as text: a condition on genotypes, and the DDL of `schemaHints`.

pub mod condition;
pub mod hints;
