//! Parquet as Spark writes it, for rows of any of its ordinary types. It is written, never read.

mod arrays;
mod columns;
mod schema;
mod settings;
mod stored;
mod writer;

pub use writer::Parquet;

fn failed(error: parquet::errors::ParquetError) -> firesteel_base::Error {
    firesteel_base::Error::new(firesteel_base::ErrorKind::Source, error)
}
