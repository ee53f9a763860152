//! A window of decoded bytes that knows which of them its split owns, and nothing of records.

use std::collections::VecDeque;
use std::sync::Arc;

use encoding_rs::Encoding;
use firesteel_base::error::Place;
use firesteel_base::options::Options;
use firesteel_base::{ByteSource, Error, ErrorKind, Result, Split};

use crate::compression::decoder::{CHUNK_BYTES, Decoder};
use crate::raw::RawReader;

/// A split reads on past its end to finish its last record: in BGZF, at least one more block.
const EXPECTED_OVERRUN: u64 = 64 << 10;
const CHUNKS_BETWEEN_CANCEL_CHECKS: u32 = 32;

pub struct Blocks {
    source: Arc<dyn ByteSource>,
    decoder: Decoder,
    buffer: Vec<u8>,
    cursor: usize,
    filled: usize,
    /// The position of `buffer[0]`: an offset in a plain file, else in the bytes decoded so far.
    base: u64,
    exhausted: bool,
    split_end: u64,
    /// The last position at which an owned record can start. Unknown in BGZF until it is reached.
    boundary: u64,
    /// The position and stored offset of each BGZF block in the window.
    blocks: VecDeque<(u64, u64)>,
    chunks: u32,
}

impl Blocks {
    /// Opens at the start of the file, where the header is. [`Blocks::seek`] moves on to the split.
    pub fn open(source: Arc<dyn ByteSource>, split: &Split, options: &Options) -> Result<Self> {
        let expected_end =
            if split.is_first() { split.end.saturating_add(EXPECTED_OVERRUN) } else { 0 };
        let raw = RawReader::new(source.clone(), expected_end, options.read_bytes());
        let decoder = Decoder::open(raw, &split.path)?;
        Ok(Self {
            source,
            boundary: if let Decoder::Plain(_) = decoder { split.end } else { u64::MAX },
            decoder,
            buffer: Vec::new(),
            cursor: 0,
            filled: 0,
            base: 0,
            exhausted: false,
            split_end: split.end,
            blocks: VecDeque::new(),
            chunks: 0,
        })
    }

    /// Reads the file, from its start, as UTF-16. It can then not be split.
    pub fn transcoded(mut self, unmarked: Option<&'static Encoding>) -> Self {
        self.decoder = self.decoder.transcoded(&self.buffer[..self.filled], unmarked);
        (self.filled, self.exhausted) = (0, false);
        self.blocks.clear();
        self.own_whole_file();
        self
    }

    /// Moves to a later split's first byte or block, which may lie inside a record. A split from
    /// an index starts at a block whose place is known.
    pub fn seek(&mut self, split: &Split) -> Result<()> {
        (self.cursor, self.filled, self.exhausted) = (0, 0, false);
        self.blocks.clear();
        let expected_end = split.end.saturating_add(EXPECTED_OVERRUN);
        match &mut self.decoder {
            Decoder::Bgzf(members) => {
                (self.base, self.boundary) = (0, u64::MAX);
                members.raw.expect_to_read_up_to(expected_end);
                members.seek(split.start);
                self.exhausted = split.first_record.is_none() && !members.find_block(split.end)?;
            }
            _ if split.first_record.is_some() => return Err(index_mismatch()),
            Decoder::Plain(raw) => {
                self.base = split.start;
                raw.expect_to_read_up_to(expected_end);
                raw.seek(split.start);
            }
            Decoder::Stream { .. } => self.exhausted = true,
        }
        Ok(())
    }

    /// The window, with at least `wanted` bytes in it unless the file ends first.
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        while self.window().len() < wanted && self.fill()? {}
        Ok(self.window())
    }

    #[inline]
    pub fn consume(&mut self, bytes: usize) {
        self.cursor += bytes;
    }

    /// Moves on without holding what it passes. Returns false if the file ends first.
    pub fn skip(&mut self, mut bytes: u64) -> Result<bool> {
        loop {
            let step = bytes.min(self.window().len() as u64);
            self.consume(step as usize);
            bytes -= step;
            if bytes == 0 || !self.fill()? {
                return Ok(bytes == 0);
            }
        }
    }

    pub fn is_splittable(&self) -> bool {
        !matches!(self.decoder, Decoder::Stream { .. })
    }

    pub fn is_blocked(&self) -> bool {
        matches!(self.decoder, Decoder::Bgzf(_))
    }

    /// For a first split whose file turns out not to be splittable.
    pub fn own_whole_file(&mut self) {
        (self.split_end, self.boundary) = (u64::MAX, u64::MAX);
    }

    /// For a later split whose file turns out not to be splittable.
    pub fn own_nothing(&mut self) {
        (self.cursor, self.exhausted) = (self.filled, true);
    }

    /// Whether a record that starts `offset` past the cursor belongs to this split.
    #[inline]
    pub fn owns(&self, offset: usize) -> bool {
        self.base + (self.cursor + offset) as u64 <= self.boundary
    }

    /// Everything decoded from the cursor on.
    #[inline]
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.cursor..self.filled]
    }

    /// Where the cursor is, in a form that does not depend on the split.
    #[inline]
    pub fn stored_place(&self) -> Place {
        let position = self.base + self.cursor as u64;
        match self.blocks.partition_point(|block| block.0 <= position).checked_sub(1) {
            Some(index) => {
                let (start, block) = self.blocks[index];
                Place::Block { block, within: position - start }
            }
            None => Place::Byte(position),
        }
    }

    pub fn lacks_end_marker(&self) -> bool {
        matches!(&self.decoder, Decoder::Bgzf(members)
            if members.lacks_end_marker() && members.raw.offset() == self.source.size())
    }

    /// Bytes of text for each stored byte, over the next `sample` bytes or so, which it uses up.
    pub fn measure_expansion(&mut self, sample: u64) -> Result<f64> {
        let first_block = self.blocks.front().copied().unwrap_or_default();
        if let Decoder::Plain(_) = self.decoder {
            return Ok(1.0);
        }
        let decoded = |text: &Self| text.base + text.filled as u64 - first_block.0;
        while decoded(self) < sample && self.fill()? {
            self.cursor = self.filled;
        }
        Ok(decoded(self) as f64 / (self.decoder.offset().get() - first_block.1).max(1) as f64)
    }

    /// Adds at least a byte to the window, unless the file has ended.
    #[inline(never)]
    pub fn fill(&mut self) -> Result<bool> {
        while !self.exhausted {
            self.chunks = self.chunks.wrapping_add(1);
            if self.chunks.is_multiple_of(CHUNKS_BETWEEN_CANCEL_CHECKS) {
                self.source
                    .check_cancelled()
                    .map_err(|error| Error::new(ErrorKind::Source, error))?;
            }
            self.make_room().map_err(|error| error.at(self.stored_place()))?;
            let Some(chunk) = self.decoder.next(&mut self.buffer[self.filled..][..CHUNK_BYTES])?
            else {
                self.exhausted = true;
                break;
            };
            let position = self.base + self.filled as u64;
            if let Some(block) = chunk.block {
                if block >= self.split_end {
                    self.boundary = self.boundary.min(position);
                }
                if chunk.len > 0 {
                    self.blocks.push_back((position, block));
                }
            }
            self.filled += chunk.len;
            if chunk.len > 0 {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn make_room(&mut self) -> Result<()> {
        // Moving no more than has been consumed keeps the cost linear.
        if self.cursor >= self.filled - self.cursor {
            self.buffer.copy_within(self.cursor..self.filled, 0);
            self.base += self.cursor as u64;
            (self.cursor, self.filled) = (0, self.filled - self.cursor);
            while self.blocks.get(1).is_some_and(|block| block.0 <= self.base) {
                self.blocks.pop_front();
            }
        }
        let room = self.filled + CHUNK_BYTES;
        if room > self.buffer.capacity() {
            self.buffer.try_reserve_exact(room + room / 4 - self.buffer.len())?;
        }
        if room > self.buffer.len() {
            self.buffer.resize(room, 0);
        }
        Ok(())
    }
}

pub fn index_mismatch() -> Error {
    Error::request(
        "its index does not match it; make the index again, or set useTabixIndex to false",
    )
}
