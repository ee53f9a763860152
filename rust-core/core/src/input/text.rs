//! A window of decoded text, read by lines, that knows which lines its split owns.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::Arc;

use super::ByteSource;
use super::decoder::{CHUNK_BYTES, Decoder};
use super::raw::RawReader;
use crate::error::Place;
use crate::options::Options;
use crate::request::Split;
use crate::{Error, ErrorKind, Result, simd};

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
/// A split reads on past its end to finish its last record: in BGZF, at least one more block.
const EXPECTED_OVERRUN: u64 = 64 << 10;
/// How much of a file's start must look like text.
const SNIFFED_BYTES: usize = 256;
const CHUNKS_BETWEEN_CANCEL_CHECKS: u32 = 32;

/// Offsets count from the cursor.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    pub start: usize,
    pub len: usize,
    /// Where the next line starts.
    pub next: usize,
    pub tabs: usize,
    pub non_ascii: bool,
}

pub struct Text {
    source: Arc<dyn ByteSource>,
    decoder: Decoder,
    options: Options,
    buffer: Vec<u8>,
    cursor: usize,
    filled: usize,
    /// The position of `buffer[0]`: an offset in a plain file, else in the text decoded so far.
    base: u64,
    exhausted: bool,
    split_end: u64,
    /// The last position at which an owned line can start. Unknown in BGZF until it is reached.
    boundary: u64,
    /// The position and stored offset of each BGZF block in the window.
    blocks: VecDeque<(u64, u64)>,
    /// Known only when reading from the start.
    line_number: Option<u64>,
    chunks: u32,
    /// The first line whose code page had to be guessed.
    pub first_legacy_line: Cell<Option<Place>>,
}

impl Text {
    /// Opens at the start of the file, where the header is. [`Text::enter`] moves on to the split.
    pub fn open(source: Arc<dyn ByteSource>, split: &Split, options: &Options) -> Result<Self> {
        let expected_end =
            if split.is_first() { split.end.saturating_add(EXPECTED_OVERRUN) } else { 0 };
        let raw = RawReader::new(source.clone(), expected_end, options.read_bytes());
        let mut text = Self {
            source,
            decoder: Decoder::open(raw, &split.path)?,
            options: options.clone(),
            buffer: Vec::new(),
            cursor: 0,
            filled: 0,
            base: 0,
            exhausted: false,
            split_end: split.end,
            boundary: u64::MAX,
            blocks: VecDeque::new(),
            line_number: Some(1),
            chunks: 0,
            first_legacy_line: Cell::new(None),
        };
        while text.filled < SNIFFED_BYTES && text.fill()? {}
        let unmarked = options.code_page.utf16().filter(|_| text.window().contains(&0));
        if unmarked.is_some() || matches!(text.window(), [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) {
            text.decoder = text.decoder.transcoded(&text.buffer[..text.filled], unmarked);
            (text.filled, text.exhausted) = (0, false);
            text.blocks.clear();
            text.own_whole_file();
            while text.filled < SNIFFED_BYTES && text.fill()? {}
        }
        refuse_binary(&text.buffer[..text.filled.min(SNIFFED_BYTES)])?;
        if let Decoder::Plain(_) = text.decoder {
            text.boundary = split.end;
        }
        Ok(text)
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

    /// Moves to the first line that the split owns.
    pub fn enter(&mut self, split: &Split) -> Result<()> {
        if split.is_first() {
            return Ok(());
        }
        (self.cursor, self.filled, self.exhausted, self.line_number) = (0, 0, false, None);
        self.blocks.clear();
        let expected_end = split.end.saturating_add(EXPECTED_OVERRUN);
        match &mut self.decoder {
            Decoder::Bgzf(members) => {
                (self.base, self.boundary) = (0, u64::MAX);
                members.raw.expect_to_read_up_to(expected_end);
                members.seek(split.start);
                if let Some(within) = split.first_record {
                    return self.start_at(within.into());
                }
                self.exhausted = !members.find_block(split.end)?;
            }
            _ if split.first_record.is_some() => return Err(index_mismatch()),
            Decoder::Plain(raw) => {
                self.base = split.start;
                raw.expect_to_read_up_to(expected_end);
                raw.seek(split.start);
            }
            Decoder::Stream { .. } => self.exhausted = true,
        }
        self.skip_partial_line()
    }

    fn start_at(&mut self, within: usize) -> Result<()> {
        self.fill()?;
        let follows_line_end = |end: usize| matches!(self.window().get(end), Some(b'\n' | b'\r'));
        if !within.checked_sub(1).is_none_or(follows_line_end) {
            return Err(index_mismatch());
        }
        self.cursor = within;
        Ok(())
    }

    /// Holds no more than a chunk, and gives up at the boundary, however long the line is.
    fn skip_partial_line(&mut self) -> Result<()> {
        while self.owns(0) && self.fill()? {
            if let Some(end) = memchr::memchr2(b'\n', b'\r', self.window()) {
                let next = self.after_line_end(end)?;
                self.cursor += next;
                break;
            }
            self.cursor = self.filled;
        }
        Ok(())
    }

    /// Whether a line that starts `offset` past the cursor belongs to this split.
    #[inline]
    pub fn owns(&self, offset: usize) -> bool {
        self.base + (self.cursor + offset) as u64 <= self.boundary
    }

    /// The line at the cursor, if there is one and this split owns it.
    #[inline]
    pub fn owned_line(&mut self) -> Result<Option<Line>> {
        if self.owns(0) { self.line_at(0) } else { Ok(None) }
    }

    /// The line that starts `start` past the cursor, whoever owns it.
    #[inline]
    pub fn line_at(&mut self, start: usize) -> Result<Option<Line>> {
        let mut line = Line { start, len: 0, next: 0, tabs: 0, non_ascii: false };
        loop {
            let rest = &self.window()[start + line.len..];
            let scan = simd::scan_line(rest);
            let ended = scan.len < rest.len();
            line.len += scan.len;
            line.tabs += scan.tabs;
            line.non_ascii |= scan.non_ascii;
            if line.len > self.options.max_record_bytes {
                return Err(self.options.too_long("a line").at(self.place()));
            }
            if ended {
                line.next = self.after_line_end(start + line.len)?;
                break;
            }
            if !self.fill()? {
                // DOS tools end a file with this byte.
                if matches!(self.bytes(line), [] | [0x1a]) {
                    return Ok(None);
                }
                line.next = start + line.len;
                break;
            }
        }
        // At any line, since files get joined with `cat`.
        if line.non_ascii && self.bytes(line).starts_with(UTF8_MARK) {
            line.start += UTF8_MARK.len();
            line.len -= UTF8_MARK.len();
        }
        Ok(Some(line))
    }

    #[inline]
    fn after_line_end(&mut self, end: usize) -> Result<usize> {
        if self.window()[end] == b'\n' {
            return Ok(end + 1);
        }
        if self.window().len() == end + 1 {
            self.fill()?;
        }
        Ok(end + 1 + usize::from(self.window().get(end + 1) == Some(&b'\n')))
    }

    /// Everything decoded from the cursor on.
    #[inline]
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.cursor..self.filled]
    }

    #[inline]
    pub fn bytes(&self, line: Line) -> &[u8] {
        &self.buffer[self.cursor + line.start..][..line.len]
    }

    /// The line as valid UTF-8.
    #[inline]
    pub fn utf8<'a>(&'a self, line: Line, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let bytes = self.bytes(line);
        if !line.non_ascii || simdutf8::basic::from_utf8(bytes).is_ok() {
            return Ok(bytes);
        }
        self.decode(bytes, scratch)?;
        Ok(scratch)
    }

    #[cold]
    fn decode(&self, bytes: &[u8], to: &mut Vec<u8>) -> Result<()> {
        let page = self.options.code_page;
        if page.is_guess() {
            self.first_legacy_line.update(|first| first.or(Some(self.place())));
        }
        to.clear();
        if page.append_as_utf8(bytes, to)? {
            return Ok(());
        }
        let cause = format!(
            "the line is neither UTF-8 nor {}, which the option encoding names",
            page.name()
        );
        Err(Error::new(ErrorKind::Malformed, cause).at(self.place()))
    }

    /// The first byte of the line at the cursor, after any byte-order mark.
    pub fn first_byte(&mut self) -> Result<Option<u8>> {
        while self.window().len() <= UTF8_MARK.len() && self.fill()? {}
        Ok(self.window().strip_prefix(UTF8_MARK).unwrap_or(self.window()).first().copied())
    }

    /// Moves past the line at the cursor while holding no more than a chunk of it, and returns how
    /// far it moved. It gives up once that is more than `most`.
    pub fn skip_line(&mut self, most: usize) -> Result<usize> {
        let mut skipped = 0;
        loop {
            if let Some(end) = memchr::memchr2(b'\n', b'\r', self.window()) {
                let next = self.after_line_end(end)?;
                self.advance(next, 1);
                return Ok(skipped + next);
            }
            skipped += self.window().len();
            self.cursor = self.filled;
            if skipped > most || !self.fill()? {
                return Ok(skipped);
            }
        }
    }

    #[inline]
    pub fn advance(&mut self, bytes: usize, lines: u64) {
        self.cursor += bytes;
        if let Some(number) = &mut self.line_number {
            *number += lines;
        }
    }

    /// Where the cursor is, for people.
    #[inline]
    pub fn place(&self) -> Place {
        self.line_number.map_or_else(|| self.stored_place(), Place::Line)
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
    fn fill(&mut self) -> Result<bool> {
        while !self.exhausted {
            self.chunks = self.chunks.wrapping_add(1);
            if self.chunks.is_multiple_of(CHUNKS_BETWEEN_CANCEL_CHECKS) {
                self.source
                    .check_cancelled()
                    .map_err(|error| Error::new(ErrorKind::Source, error))?;
            }
            self.make_room().map_err(|error| error.at(self.place()))?;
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

fn index_mismatch() -> Error {
    Error::request(
        "its index does not match it; make the index again, or set useTabixIndex to false",
    )
}

/// Otherwise a lenient mode would drop a whole binary file as bad records.
fn refuse_binary(head: &[u8]) -> Result<()> {
    // NUL, and the marks of the compressed formats, should their first byte be damaged.
    // Control-A is text: NCBI joins titles with it.
    let is_binary = head.contains(&0)
        || head.get(4..10) == Some(b"1AY&SY")
        || head.iter().filter(|byte| matches!(byte, 2..9 | 14..32)).count() > 4;
    let looks_like = match head {
        [b'B', b'C', b'F', 2 | 4, ..] => "BCF; convert it with `bcftools view -Oz`",
        [b'P', b'K', 3, 4, ..] => "a zip archive or a spreadsheet; unpack it, or save it as text",
        [0x1f, 0x8b, ..] => "a file that was compressed twice; unpack it once",
        [1..=255, 0, 1..=255, 0, ..] | [0, 1..=255, 0, 1..=255, ..] => {
            "UTF-16 with no byte-order mark; set the option encoding to UTF-16LE or UTF-16BE"
        }
        _ if is_binary => "binary data, or a compressed file whose first bytes are damaged",
        _ => return Ok(()),
    };
    Err(Error::corrupt(format!("the file is not text. It looks like {looks_like}")))
}
