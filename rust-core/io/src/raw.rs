//! A buffered cursor over a file's stored bytes.

use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use firesteel_base::error::Place;
use firesteel_base::{ByteSource, Error, ErrorKind, Result};

/// How far to read on when the expected range is used up. It doubles each time.
const FIRST_OVERRUN: u64 = 64 << 10;

/// A cursor's offset, which stays readable after a decompressor has taken the cursor.
#[derive(Clone)]
pub struct Offset(Arc<AtomicU64>);

impl Offset {
    pub fn get(&self) -> u64 {
        self.0.load(Ordering::Relaxed)
    }
}

pub struct RawReader {
    source: Arc<dyn ByteSource>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    offset: Offset,
    expected_end: u64,
    overrun: u64,
    read_bytes: usize,
}

impl RawReader {
    pub fn new(source: Arc<dyn ByteSource>, expected_end: u64, read_bytes: usize) -> Self {
        Self {
            source,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            offset: Offset(Arc::default()),
            expected_end,
            overrun: FIRST_OVERRUN,
            read_bytes,
        }
    }

    pub fn offset(&self) -> u64 {
        self.offset.get()
    }

    pub fn shared_offset(&self) -> Offset {
        self.offset.clone()
    }

    pub fn expect_to_read_up_to(&mut self, end: u64) {
        self.expected_end = end;
        self.overrun = FIRST_OVERRUN;
    }

    pub fn seek(&mut self, offset: u64) {
        match offset.checked_sub(self.offset()) {
            Some(ahead) if ahead <= (self.end - self.start) as u64 => self.start += ahead as usize,
            _ => (self.start, self.end) = (0, 0),
        }
        self.offset.0.store(offset, Ordering::Relaxed);
    }

    pub fn skip(&mut self, count: usize) {
        self.seek(self.offset() + count as u64);
    }

    /// Moves past any zero bytes, and returns how many there were.
    pub fn skip_zeros(&mut self) -> Result<u64> {
        let start = self.offset();
        loop {
            match self.peek(1)?.iter().take_while(|&&byte| byte == 0).count() {
                0 => return Ok(self.offset() - start),
                zeros => self.skip(zeros),
            }
        }
    }

    /// The bytes at the cursor: at least `wanted`, unless the file ends first.
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        while self.end - self.start < wanted && self.refill()? {}
        Ok(&self.buffer[self.start..self.end])
    }

    /// Like `read`, but straight from the source when nothing is buffered.
    pub fn read_into(&mut self, into: &mut [u8]) -> Result<usize> {
        let count = if self.start == self.end {
            let count = self.next_read(self.offset()).min(into.len());
            fetch(self.source.as_ref(), self.offset(), &mut into[..count], self.expected_end)?
        } else {
            let count = into.len().min(self.end - self.start);
            into[..count].copy_from_slice(&self.buffer[self.start..][..count]);
            count
        };
        self.skip(count);
        Ok(count)
    }

    fn refill(&mut self) -> Result<bool> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
        }
        let offset = self.offset() + self.end as u64;
        let room = self.end + self.next_read(offset);
        if self.buffer.len() < room {
            self.buffer.try_reserve(room - self.buffer.len())?;
            self.buffer.resize(room, 0);
        }
        let into = &mut self.buffer[self.end..room];
        let count = fetch(self.source.as_ref(), offset, into, self.expected_end)?;
        self.end += count;
        Ok(count > 0)
    }

    fn next_read(&mut self, offset: u64) -> usize {
        if offset >= self.expected_end {
            self.expected_end = offset.saturating_add(self.overrun);
            self.overrun = self.overrun.saturating_mul(2);
        }
        self.expected_end = self.expected_end.min(self.source.size());
        self.expected_end.saturating_sub(offset).min(self.read_bytes as u64) as usize
    }
}

fn fetch(
    source: &dyn ByteSource,
    offset: u64,
    into: &mut [u8],
    expected_end: u64,
) -> Result<usize> {
    if into.is_empty() {
        return Ok(0);
    }
    let cause = match source.read_at(offset, into, expected_end) {
        Ok(0) => format!(
            "the file had {} bytes when the read was planned, and has shrunk",
            source.size()
        ),
        Ok(count) => return Ok(count),
        Err(error) => error.to_string(),
    };
    Err(Error::new(ErrorKind::Source, cause).at(Place::Byte(offset)))
}

impl Read for RawReader {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.peek(1)?;
        Ok(self.read_into(into)?)
    }
}

impl BufRead for RawReader {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        Ok(self.peek(1)?)
    }

    fn consume(&mut self, count: usize) {
        self.skip(count);
    }
}
