//! A condition of SQL over one genotype's fields, which means what it would in Spark.
//!
//! It is parsed once. For each row it is then worked out a field at a time, for all samples at once.

mod evaluate;
mod operators;
mod syntax;
mod tokens;
mod vector;

pub use evaluate::Condition;
