//! The framing of Hadoop's own `.snappy` and `.lz4` files.
//!
//! A block is its inflated length, then pieces that each have a stored length; all lengths are
//! 32-bit big-endian. Hadoop's own reader takes a file cut inside a block for a whole one.

use std::io::{self, BufRead, Cursor, Read};

use crate::raw::RawReader;

/// A piece is at most the writer's buffer, which is 256 KiB unless configured.
const MOST_PIECE_BYTES: usize = 64 << 20;

#[derive(Clone, Copy)]
pub enum Codec {
    Snappy,
    Lz4,
}

pub struct HadoopBlocks {
    raw: RawReader,
    codec: Codec,
    left_in_block: usize,
    piece: Cursor<Vec<u8>>,
}

impl HadoopBlocks {
    pub fn new(raw: RawReader, codec: Codec) -> Self {
        Self { raw, codec, left_in_block: 0, piece: Cursor::default() }
    }

    fn length(&mut self) -> io::Result<usize> {
        let mut bytes = [0; 4];
        self.raw.read_exact(&mut bytes)?;
        Ok(u32::from_be_bytes(bytes) as usize)
    }

    fn next_piece(&mut self) -> io::Result<bool> {
        while self.left_in_block == 0 {
            let start = self.raw.offset();
            self.raw.skip_zeros()?;
            // Zeros alone are no padding, but a first length that was cut short.
            if self.raw.peek(1)?.is_empty() && (start > 0 || self.raw.offset().is_multiple_of(4)) {
                return Ok(false);
            }
            // A length starts with zeros too, and an empty block is four of them.
            self.raw.seek(start + (self.raw.offset() - start) / 4 * 4);
            self.left_in_block = self.length()?;
        }
        let stored_len = self.length()?;
        if stored_len > MOST_PIECE_BYTES {
            return Err(io::Error::other("a block's size is impossible"));
        }
        let stored =
            self.raw.peek(stored_len)?.get(..stored_len).ok_or(io::ErrorKind::UnexpectedEof)?;
        let piece = self.piece.get_mut();
        // Neither codec packs better than 255 to 1.
        piece.resize(self.left_in_block.min(MOST_PIECE_BYTES).min(stored_len * 256), 0);
        let len = match self.codec {
            Codec::Snappy => snap::raw::Decoder::new().decompress(stored, piece)?,
            Codec::Lz4 => {
                lz4_flex::block::decompress_into(stored, piece).map_err(io::Error::other)?
            }
        };
        piece.truncate(len);
        self.piece.set_position(0);
        self.raw.skip(stored_len);
        self.left_in_block -= len;
        Ok(true)
    }
}

impl Read for HadoopBlocks {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.piece.fill_buf()?.is_empty() {
            if !self.next_piece()? {
                return Ok(0);
            }
        }
        self.piece.read(into)
    }
}
