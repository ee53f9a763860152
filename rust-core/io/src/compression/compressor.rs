//! Compressing text in blocks that stand alone, so that parts can be joined end to end.

use std::io;

use firesteel_base::{ByteSink, Error, ErrorKind, Result};
use libdeflater::CompressionLvl;
use serde::{Deserialize, Serialize};

/// As bgzip has it, so that a block that does not shrink still fits.
const BGZF_TEXT: usize = 0xff00;
/// With the block's size still to come.
const BGZF_HEADER: &[u8] = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0";
const BGZF_END: &[u8] = b"\x1b\0\x03\0\0\0\0\0\0\0\0\0";
const BGZF_LEVEL: i32 = 6;
const QUICK_BGZF_LEVEL: i32 = 3;
/// Large enough to hide the cost of a call to the host.
const STORED_AT_ONCE: usize = 192 << 10;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, Serialize)]
pub enum Codec {
    Plain,
    Bgzf,
    /// For numbers, where a longer search for repeats finds little.
    QuickBgzf,
    Zstd,
}

enum State {
    Plain,
    Bgzf(libdeflater::Compressor),
    Zstd(zstd::bulk::Compressor<'static>),
}

pub struct Compressor {
    state: State,
    block_bytes: usize,
    text: Vec<u8>,
    stored: Vec<u8>,
    sent: u64,
    sink: ByteSink,
}

impl Codec {
    pub fn is_bgzf(self) -> bool {
        matches!(self, Self::Bgzf | Self::QuickBgzf)
    }

    /// What follows a whole file's last block.
    pub fn ending(self) -> Vec<u8> {
        if self.is_bgzf() { [BGZF_HEADER, BGZF_END].concat() } else { Vec::new() }
    }
}

impl Compressor {
    pub fn new(codec: Codec, sink: ByteSink) -> Result<Self> {
        let (state, block_bytes) = match codec {
            Codec::Plain => (State::Plain, STORED_AT_ONCE),
            Codec::Bgzf | Codec::QuickBgzf => {
                let level = if codec == Codec::Bgzf { BGZF_LEVEL } else { QUICK_BGZF_LEVEL };
                let level = CompressionLvl::new(level).unwrap_or_default();
                (State::Bgzf(libdeflater::Compressor::new(level)), BGZF_TEXT)
            }
            Codec::Zstd => {
                let mut zstd = zstd::bulk::Compressor::new(0).map_err(sink_failed)?;
                zstd.include_checksum(true).map_err(sink_failed)?;
                (State::Zstd(zstd), 4 << 20)
            }
        };
        Ok(Self { state, block_bytes, text: Vec::new(), stored: Vec::new(), sent: 0, sink })
    }

    /// All of `bytes` as a whole BGZF file.
    pub fn bgzf(bytes: &[u8]) -> Result<Vec<u8>> {
        let mut packer = Self::new(Codec::Bgzf, Box::new(io::sink()))?;
        for block in bytes.chunks(BGZF_TEXT) {
            packer.text.extend_from_slice(block);
            packer.pack()?;
        }
        packer.stored.extend(Codec::Bgzf.ending());
        Ok(packer.stored)
    }

    pub fn write(&mut self, mut text: &[u8]) -> Result<()> {
        while let Some(filling) = text.split_off(..self.block_bytes - self.text.len()) {
            self.text.extend_from_slice(filling);
            self.pack()?;
            if self.stored.len() >= STORED_AT_ONCE {
                self.send()?;
            }
        }
        self.text.extend_from_slice(text);
        Ok(())
    }

    /// In BGZF, the virtual offset of the next byte.
    pub fn position(&self) -> u64 {
        (self.sent + self.stored.len() as u64) << 16 | self.text.len() as u64
    }

    /// Sends what is left and then `ending`, and returns the size of all that was sent.
    pub fn finish(&mut self, ending: &[u8]) -> Result<u64> {
        // The zstd tool takes no file that has no frame.
        if !self.text.is_empty() || matches!(self.state, State::Zstd(_)) {
            self.pack()?;
        }
        self.stored.extend_from_slice(ending);
        self.send()?;
        Ok(self.sent)
    }

    fn pack(&mut self) -> Result<()> {
        let Self { text, stored, .. } = self;
        match &mut self.state {
            State::Plain => stored.extend_from_slice(text),
            State::Zstd(zstd) => stored.extend(zstd.compress(text).map_err(sink_failed)?),
            State::Bgzf(deflater) => {
                let start = stored.len();
                let body = start + BGZF_HEADER.len() + 2;
                stored.extend_from_slice(BGZF_HEADER);
                stored.resize(body + deflater.deflate_compress_bound(text.len()), 0);
                let len =
                    deflater.deflate_compress(text, &mut stored[body..]).map_err(sink_failed)?;
                stored.truncate(body + len);
                stored.extend(libdeflater::crc32(text).to_le_bytes());
                stored.extend((text.len() as u32).to_le_bytes());
                let size = u16::try_from(stored.len() - start - 1).map_err(sink_failed)?;
                stored[body - 2..body].copy_from_slice(&size.to_le_bytes());
            }
        }
        text.clear();
        Ok(())
    }

    fn send(&mut self) -> Result<()> {
        self.sink.write_all(&self.stored).map_err(sink_failed)?;
        self.sent += self.stored.len() as u64;
        self.stored.clear();
        Ok(())
    }
}

pub fn sink_failed(error: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Source, error)
}
