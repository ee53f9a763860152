//! Between stored bytes and blocks of decoded ones, both ways; lines on top of those; and indexes.

mod blocks;
mod compression;
pub mod contract;
pub mod index;
mod lines;
mod raw;
pub mod reference;
pub mod sink;

pub use blocks::{Blocks, index_mismatch};
pub use compression::compressor::{Codec, Compressor, sink_failed};
pub use compression::decoder::{
    CHUNK_BYTES, SUFFIXES as COMPRESSION_SUFFIXES, without_compression,
};
pub use lines::{Line, Text};
pub use raw::RawReader;
