//! From stored bytes to lines of text: buffering, decompression, encodings and split ownership.

mod bgzf;
mod code_page;
mod decoder;
mod gzip;
mod hadoop_blocks;
mod members;
mod raw;
mod text;

use std::io;
use std::sync::Arc;

pub(crate) use code_page::CodePage;
pub(crate) use decoder::{CHUNK_BYTES, Decoder};
pub(crate) use raw::RawReader;
pub(crate) use text::{Line, Text};

/// A file of fixed size, read by the host. Calls come on the thread that called into this crate.
pub trait ByteSource: Send + Sync {
    fn size(&self) -> u64;

    /// Reads some bytes at `offset`, and returns 0 only at the end of the file. Reading is expected
    /// to go on up to `expected_end`, which lets a remote store fetch that range in one request.
    fn read_at(&self, offset: u64, into: &mut [u8], expected_end: u64) -> io::Result<usize>;

    /// Fails if the host wants the work to stop. Called after every few megabytes of text.
    fn check_cancelled(&self) -> io::Result<()> {
        Ok(())
    }
}

pub struct MemorySource(Vec<u8>);

impl MemorySource {
    pub fn shared(bytes: impl Into<Vec<u8>>) -> Arc<dyn ByteSource> {
        Arc::new(Self(bytes.into()))
    }
}

impl ByteSource for MemorySource {
    fn size(&self) -> u64 {
        self.0.len() as u64
    }

    fn read_at(&self, offset: u64, into: &mut [u8], _: u64) -> io::Result<usize> {
        io::Read::read(&mut self.0.get(offset as usize..).unwrap_or_default(), into)
    }
}
