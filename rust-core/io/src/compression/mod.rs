//! Compressing and decompressing, in every codec that a text format may have.

pub mod ahead;
pub mod bgzf;
pub mod compressor;
pub mod decoder;
pub mod gzip;
pub mod hadoop_blocks;
pub mod members;
