//! Between stored bytes and blocks of decoded ones, both ways; lines on top of those; and indexes.

mod ahead;
mod bgzf;
mod blocks;
mod decoder;
mod gzip;
mod hadoop_blocks;
pub mod index;
mod lines;
mod members;
mod packer;
mod raw;
pub mod reference;

pub use blocks::{Blocks, index_mismatch};
pub use decoder::{CHUNK_BYTES, SUFFIXES as COMPRESSION_SUFFIXES, without_compression};
pub use lines::{Line, Text};
pub use packer::{Codec, Packer, sink_failed};
pub use raw::RawReader;
