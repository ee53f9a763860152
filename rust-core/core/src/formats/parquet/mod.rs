//! Parquet as Spark writes it, for rows of any of its ordinary types. It is written, never read.

mod arrays;
mod columns;
mod schema;
mod settings;
mod stored;
mod writer;

pub use writer::Parquet;
