//! A run of gzip members. Those that are BGZF blocks go to libdeflate, and the rest are streamed.

use firesteel_base::error::Place;
use firesteel_base::{Error, Result};
use libdeflater::Decompressor;

use super::ahead::Ahead;
use super::bgzf;
use super::members::{self, Gzip, Member};
use crate::raw::RawReader;

pub const MAGIC: [u8; 2] = [0x1f, 0x8b];

pub struct Chunk {
    pub len: usize,
    /// The offset in the file, if the chunk is one BGZF block.
    pub block: Option<u64>,
}

pub struct GzipMembers {
    pub raw: RawReader,
    inflater: Decompressor,
    /// The ordinary member in hand.
    stream: Option<Ahead<Gzip>>,
    last_was_full_block: bool,
}

impl GzipMembers {
    pub fn new(raw: RawReader) -> Self {
        Self { raw, inflater: Decompressor::new(), stream: None, last_was_full_block: false }
    }

    pub fn seek(&mut self, offset: u64) {
        self.raw.seek(offset);
        self.stream = None;
        self.last_was_full_block = false;
    }

    pub fn find_block(&mut self, end: u64) -> Result<bool> {
        bgzf::find_block(&mut self.raw, &mut self.inflater, end)
    }

    /// Meaningful at the end of the file.
    pub fn lacks_end_marker(&self) -> bool {
        self.last_was_full_block
    }

    pub fn next(&mut self, into: &mut [u8]) -> Result<Option<Chunk>> {
        let offset = self.raw.offset();
        let damaged = |cause: String| Error::corrupt(cause).at(Place::Byte(offset));
        if self.stream.is_none() {
            let zeros = self.raw.skip_zeros()?;
            if self.raw.peek(1)?.is_empty() {
                return Ok(None);
            }
            if zeros > 0 {
                return Err(damaged(format!("the file is damaged: {zeros} zero bytes stand here")));
            }
            if let Some(header) = bgzf::peek_header(&mut self.raw)? {
                let stored = self.raw.peek(header.block_len)?;
                let len =
                    bgzf::inflate(&mut self.inflater, header, stored, into).map_err(|cause| {
                        damaged(format!("a BGZF block is cut short or damaged: {cause}"))
                    })?;
                self.raw.skip(header.block_len);
                self.last_was_full_block = len > 0;
                return Ok(Some(Chunk { len, block: Some(offset) }));
            }
            if !self.raw.peek(MAGIC.len())?.starts_with(&MAGIC) {
                return Err(damaged(
                    "the file is cut short or damaged: no gzip member starts here".into(),
                ));
            }
            self.last_was_full_block = false;
            self.stream =
                Some(Ahead::start().map_err(|error| Error::decoding("gzip", offset, error))?);
        }
        let len = members::advance(&mut self.raw, &mut self.stream, into)
            .map_err(|error| Error::decoding("gzip", offset, error))?;
        Ok(Some(Chunk { len, block: None }))
    }
}
