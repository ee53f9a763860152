//! From stored bytes to blocks of decoded ones, and from those to lines; and indexes.

mod bgzf;
mod blocks;
mod decoder;
mod gzip;
mod hadoop_blocks;
pub mod index;
mod lines;
mod members;
mod raw;

pub use decoder::{CHUNK_BYTES, Decoder, SUFFIXES as COMPRESSION_SUFFIXES, without_compression};
pub use lines::{Line, Text};
pub use raw::RawReader;
