//! Which records a split owns: those whose first byte is in it, or in a BGZF block that starts in it.
//!
//! Nothing marks a record's start. So a later split looks back a little, takes the first bytes that
//! are a whole sound record, and follows the lengths from there. Bytes inside a value that look like
//! a record lead nowhere, or to the true records. Should they lead all the way into the split, the
//! split before it, which makes the same search and knows the truth, fails.

use firesteel_base::error::Place;
use firesteel_base::options::Options;
use firesteel_base::{Error, ErrorKind, Result, Split};
use firesteel_io::contract::Context;
use firesteel_io::{Blocks, CHUNK_BYTES, index_mismatch};

use super::header::Dictionary;
use super::record::{FIXED_BYTES, Frame, Record};
use super::values::RecordFault;

/// Some block starts within this distance. It grows until a record does too.
const FIRST_LOOK_BACK: u64 = CHUNK_BYTES as u64;

pub struct Records {
    pub blocks: Blocks,
    pub dictionary: Dictionary,
    options: Options,
    /// Of the file's first record.
    first: Option<Place>,
    end: u64,
    file_size: u64,
    pub lacks_end_marker: bool,
}

fn stored_offset(place: Place) -> u64 {
    match place {
        Place::Block { block: offset, .. }
        | Place::Byte(offset)
        | Place::Line(offset)
        | Place::Row(offset) => offset,
    }
}

impl Records {
    /// `blocks` is just past the header.
    pub fn open(context: &Context, blocks: Blocks, dictionary: Dictionary) -> Result<Self> {
        let (split, file_size) = (context.split, context.source.size());
        let options = context.options.clone();
        let end =
            if split.end >= file_size || !blocks.is_splittable() { u64::MAX } else { split.end };
        let mut records = Self {
            blocks,
            dictionary,
            options,
            first: None,
            end,
            file_size,
            lacks_end_marker: false,
        };
        records.first = records.place()?;
        if let Some(within) = split.first_record {
            records.blocks.seek(split)?;
            if !records.blocks.skip(within.into())?
                || records.place()?.is_some() && !records.is_at_record()?
            {
                return Err(index_mismatch());
            }
        } else if !split.is_first() && records.blocks.is_splittable() {
            records.search(split.start, split.end)?;
        } else if !split.is_first() {
            records.blocks.own_nothing();
        }
        Ok(records)
    }

    /// Loads the record at the cursor, if this split owns it.
    #[inline]
    pub fn load(&mut self) -> Result<Option<(Place, Frame)>> {
        let place = self.place()?;
        let Some(place) = place.filter(|&place| stored_offset(place) < self.end) else {
            self.lacks_end_marker = self.blocks.lacks_end_marker();
            return self.check_next_split(place).map(|()| None);
        };
        let frame = self.frame()?.ok_or_else(|| self.no_record().at(place))?;
        if frame.len > self.options.max_record_bytes {
            return Err(self.options.too_long("a record").at(place));
        }
        if self.blocks.peek(frame.len)?.len() < frame.len {
            return Err(cut_short().at(place));
        }
        Ok(Some((place, frame)))
    }

    #[inline]
    pub fn bytes(&self, frame: Frame) -> &[u8] {
        &self.blocks.window()[..frame.len]
    }

    #[inline]
    pub fn pass(&mut self, frame: Frame) {
        self.blocks.consume(frame.len);
    }

    /// Of the next byte. `None` at the end of the file.
    #[inline]
    fn place(&mut self) -> Result<Option<Place>> {
        let has_more = !self.blocks.peek(1)?.is_empty();
        Ok(has_more.then(|| self.blocks.stored_place()))
    }

    #[inline]
    fn frame(&mut self) -> Result<Option<Frame>> {
        Ok(Frame::of(self.blocks.peek(FIXED_BYTES)?, &self.dictionary))
    }

    fn no_record(&self) -> Error {
        if self.blocks.window().len() < FIXED_BYTES {
            return cut_short();
        }
        Error::corrupt(format!(
            "the file is damaged: no record with the header's {} samples starts here",
            self.dictionary.samples
        ))
    }

    /// Reads no more than it must, since bytes that are no record may claim any length.
    fn is_at_record(&mut self) -> Result<bool> {
        let Some(frame) = self.frame()? else { return Ok(false) };
        let mut wanted = FIXED_BYTES;
        while frame.len <= self.options.max_record_bytes {
            let window = self.blocks.peek(wanted)?;
            let bytes = &window[..window.len().min(frame.len)];
            match Record::parse(frame, bytes, &self.dictionary).and_then(|record| record.check()) {
                Err(RecordFault::Short) if (wanted..frame.len).contains(&bytes.len()) => {
                    wanted = frame.len.min(bytes.len() * 2);
                }
                outcome => return Ok(outcome.is_ok()),
            }
        }
        Ok(false)
    }

    /// Moves to the first record that is stored at `offset` or later. Reading will go on to `end`.
    fn search(&mut self, offset: u64, end: u64) -> Result<()> {
        let Some(first) = self.first else { return Ok(()) };
        let mut back = FIRST_LOOK_BACK;
        while offset.saturating_sub(back) > stored_offset(first) {
            self.blocks.seek(&Split { start: offset - back, end, ..Split::default() })?;
            while self.place()?.is_some_and(|place| stored_offset(place) < offset) {
                if self.is_at_record()? && self.follow_lengths(offset)? {
                    return Ok(());
                }
                self.blocks.skip(1)?;
            }
            back = back.saturating_mul(4);
        }
        let (first_record, within) = match first {
            Place::Block { within, .. } => (Some(0), within),
            _ => (None, 0),
        };
        self.blocks.seek(&Split {
            start: stored_offset(first),
            end,
            first_record,
            ..Split::default()
        })?;
        self.blocks.skip(within)?;
        if !self.follow_lengths(offset)? {
            let place = self.blocks.stored_place();
            return Err(self.no_record().at(place));
        }
        Ok(())
    }

    /// Returns whether they lead from the cursor to a record at `offset` or later, or to the end.
    fn follow_lengths(&mut self, offset: u64) -> Result<bool> {
        while let Some(place) = self.place()? {
            match self.frame()? {
                Some(_) if stored_offset(place) >= offset => break,
                Some(frame) if self.blocks.skip(frame.len as u64)? => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// `truth` is where the next split must start.
    fn check_next_split(&mut self, truth: Option<Place>) -> Result<()> {
        if self.end >= self.file_size {
            return Ok(());
        }
        if let Some(place) = truth
            && self.frame()?.is_none()
        {
            return Err(self.no_record().at(place));
        }
        self.search(self.end, self.end)?;
        if self.place()? == truth {
            return Ok(());
        }
        let cause = "the file cannot be split here, since a value holds bytes that look like \
                     records; raise spark.sql.files.maxPartitionBytes above its size, and set \
                     spark.sql.files.minPartitionNum to 1";
        Err(Error::new(ErrorKind::Malformed, cause).at(Place::Byte(self.end)))
    }
}

fn cut_short() -> Error {
    Error::corrupt("the file is cut short or damaged: it ends inside a record")
}
