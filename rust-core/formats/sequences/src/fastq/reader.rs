//! Records into rows.
//!
//! A quality line may start with `@` or `+`, so a line alone never shows where a record starts. A
//! later split starts at its first *landmark*: the second of two sound four-line records in a row.
//! An earlier split reads on past its end until it gets there. No line inside a four-line record
//! can be a landmark, and wrapped records have none, so they stay with the split that reached them.

use firesteel_base::error::Place;
use firesteel_base::options::Options;
use firesteel_base::types::Scalar;
use firesteel_base::{Error, ErrorKind, Result};
use firesteel_io::contract::{Context, LineParser};
use firesteel_io::sink::{Output, Sink};
use firesteel_io::{Text, without_compression};

use super::record::{self, Attempt, Record};

/// How much of a file's start decides whether it is wrapped, and so not split at all.
const SNIFFED_BYTES: usize = 16 << 10;
/// Ids set aside for each stored byte: a BGZF block has this many places.
const IDS_PER_BYTE: u64 = 1 << 16;

#[derive(Clone, Copy)]
enum Column {
    Id,
    Name,
    SampleId,
    Sequence,
    Quality,
}

pub struct FastqParser {
    columns: Vec<(usize, Column, Scalar)>,
    sample_id: String,
    options: Options,
    ids: std::ops::Range<u64>,
    records: u64,
    /// How far past the cursor the next split starts, once that is known.
    landmark: Option<usize>,
    scratch: Vec<u8>,
}

impl FastqParser {
    pub fn open(context: &Context, text: &mut Text) -> Result<Self> {
        let Context { request, options, split, source } = context;
        let mut columns = Vec::new();
        for (ordinal, field) in request.columns.iter().enumerate() {
            let column = match field.name.to_ascii_lowercase().as_str() {
                _ if field.name == options.corrupt_column => continue,
                "id" => Column::Id,
                "name" => Column::Name,
                "sid" => Column::SampleId,
                "seq" => Column::Sequence,
                "qual" => Column::Quality,
                _ => return Err(field.must_be("one of id, name, sid, seq and qual")),
            };
            columns.push((ordinal, column, field.scalar()?));
        }
        let lead_in = enter(context, text)?;
        let first_id = |bytes: u64| bytes.saturating_mul(IDS_PER_BYTE).min(i64::MAX as u64);
        let mut parser = Self {
            columns,
            sample_id: request
                .options
                .text("sampleId")
                .unwrap_or(file_stem(split.file_name()))
                .to_owned(),
            options: (*options).clone(),
            ids: first_id(split.bytes_before)
                ..first_id(split.bytes_before.saturating_add(source.size())),
            records: 0,
            landmark: None,
            scratch: Vec::new(),
        };
        if let Some(bytes) = lead_in {
            parser.approach_landmark(text, bytes)?;
            text.advance(bytes, 4);
        }
        Ok(parser)
    }
}

impl<S: Sink> LineParser<S> for FastqParser {
    #[inline]
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool> {
        if self.landmark == Some(0) {
            return Ok(false);
        }
        let attempt = record::read(text, 0, &self.options)?;
        output.problems.place = text.place();
        let (bytes, lines) = match attempt {
            Attempt::End => return Ok(false),
            Attempt::Blank(line) => (line.next, 1),
            Attempt::Sound(record) => {
                if let Some(plus) = record.other_title {
                    let cause = "is not the read's title; it is left out";
                    output.problems.odd_value("the '+' line", text.bytes(plus), cause)?;
                }
                self.put(text, &record, output)?;
                (record.next, record.lines)
            }
            Attempt::Bad(cause) => {
                let (bytes, lines) = record::extent_of_bad(text, &self.options)?;
                output.bad_record(cause, text.window()[..bytes].trim_ascii_end())?;
                (bytes, lines)
            }
        };
        if !text.owns(bytes) {
            self.approach_landmark(text, bytes)?;
        }
        text.advance(bytes, lines);
        Ok(true)
    }
}

impl FastqParser {
    /// Tries each line that the next split tries, among the `bytes` that are about to be passed.
    #[cold]
    fn approach_landmark(&mut self, text: &mut Text, bytes: usize) -> Result<()> {
        let mut offset = 0;
        while self.landmark.is_none()
            && offset < bytes
            && let Some(line) = text.line_at(offset)?
        {
            if !text.owns(offset) {
                self.landmark = record::landmark_after(text, offset)?;
            }
            offset = line.next;
        }
        if let Some(landmark) = &mut self.landmark {
            *landmark = landmark.checked_sub(bytes).ok_or_else(|| {
                let cause = "this read's wrapped qualities look like reads, so the file cannot be \
                             split here; compress it with gzip, which is read whole";
                Error::new(ErrorKind::Malformed, cause)
            })?;
        }
        Ok(())
    }

    #[inline]
    fn put<S: Sink>(&mut self, text: &Text, record: &Record, output: &mut Output<S>) -> Result<()> {
        let row = output.sink.begin_row()?;
        for &(ordinal, column, scalar) in &self.columns {
            let slot = S::field(row, ordinal);
            let value = match column {
                Column::Id => {
                    output.integer(slot, scalar, self.id(text)?, "id")?;
                    continue;
                }
                Column::Name => {
                    output.scalar(
                        slot,
                        scalar,
                        &text.utf8(record.title, &mut self.scratch)?[1..],
                        "name",
                    )?;
                    continue;
                }
                Column::SampleId => self.sample_id.as_bytes(),
                Column::Sequence => record.sequence.joined(text, &mut self.scratch)?,
                Column::Quality => record.quality.joined(text, &mut self.scratch)?,
            };
            // A `%` in a quality is no escape.
            match scalar {
                Scalar::String => output.sink.put_str(slot, value)?,
                _ => output.scalar(slot, scalar, value, "a field of the read")?,
            }
        }
        self.records += 1;
        output.sink.end_row(row)
    }

    #[inline]
    fn id(&self, text: &Text) -> Result<i64> {
        let place = match text.stored_place() {
            Place::Block { block, within } => block * IDS_PER_BYTE + within,
            Place::Byte(offset) if text.is_splittable() => offset,
            _ => self.records,
        };
        (self.ids.start.checked_add(place).filter(|id| self.ids.contains(id)))
            .map(|id| id as i64)
            .ok_or_else(|| Error::limit("the read has run out of ids; leave out the id column"))
    }
}

/// Moves near the split's first record, and returns how much is left to pass, if anything.
fn enter(context: &Context, text: &mut Text) -> Result<Option<usize>> {
    let Context { split, options, source, .. } = context;
    if !(split.is_first() && split.end >= source.size()) && starts_wrapped(text, options)? {
        if split.is_first() {
            text.own_whole_file();
        } else {
            text.own_nothing();
        }
        return Ok(None);
    }
    text.enter(split)?;
    if split.is_first() {
        return Ok(None);
    }
    while let Some(line) = text.owned_line()? {
        if let Some(landmark) = record::landmark_after(text, 0)? {
            return Ok(Some(landmark));
        }
        text.advance(line.next, 1);
    }
    text.own_nothing();
    Ok(None)
}

fn starts_wrapped(text: &mut Text, options: &Options) -> Result<bool> {
    let mut offset = 0;
    while offset < SNIFFED_BYTES {
        offset = match record::read(text, offset, options)? {
            Attempt::Sound(record) if record.lines != 4 => return Ok(true),
            Attempt::Sound(record) => record.next,
            Attempt::Blank(line) => line.next,
            Attempt::Bad(_) | Attempt::End => break,
        };
    }
    Ok(false)
}

/// The name without its compression and format extensions.
fn file_stem(name: &str) -> &str {
    let is_known =
        |found: &str| ["fastq", "fq", "txt"].iter().any(|known| known.eq_ignore_ascii_case(found));
    let name = without_compression(name);
    let parts = name.rsplit_once('.').filter(|(stem, found)| !stem.is_empty() && is_known(found));
    parts.map_or(name, |(stem, _)| stem)
}
