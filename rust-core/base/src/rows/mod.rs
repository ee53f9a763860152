//! Rows in the host's layout, which is Spark's `UnsafeRow`.

pub mod builder;
pub mod cells;
