//! Records into rows. A record belongs to the split that owns its title line.

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::types::Type;
use firesteel_io::Text;
use firesteel_io::contract::{Context, LineParser};
use firesteel_io::sink::{Output, Sink};

/// The most room for a sequence that stays allocated between records.
const KEPT_BYTES: usize = 16 << 20;

pub struct FastaParser {
    name_ordinal: Option<usize>,
    sequence_ordinal: Option<usize>,
    options: Options,
    name: Vec<u8>,
    sequence: Vec<u8>,
    decoded: Vec<u8>,
}

impl FastaParser {
    pub fn open(context: &Context, text: &mut Text) -> Result<Self> {
        let Context { request, options, split, .. } = context;
        let (mut name_ordinal, mut sequence_ordinal) = (None, None);
        for (ordinal, field) in request.columns.iter().enumerate() {
            field.require(&Type::String, "a string")?;
            match field.name.to_ascii_lowercase().as_str() {
                _ if field.name == options.corrupt_column => {}
                "name" => name_ordinal = Some(ordinal),
                "seq" => sequence_ordinal = Some(ordinal),
                _ => return Err(field.must_be("name or seq")),
            }
        }
        text.enter(split)?;
        if !split.is_first() {
            while text.owns(0) && text.first_byte()?.is_some_and(|first| first != b'>') {
                text.skip_line(options.max_record_bytes)?;
            }
            if !text.owns(0) {
                text.own_nothing();
            }
        }
        let [name, sequence, decoded] = Default::default();
        Ok(Self {
            name_ordinal,
            sequence_ordinal,
            options: (*options).clone(),
            name,
            sequence,
            decoded,
        })
    }
}

impl<S: Sink> LineParser<S> for FastaParser {
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool> {
        let Some(title) = text.line_at(0)? else { return Ok(false) };
        output.problems.place = text.place();
        let bytes = text.utf8(title, &mut self.decoded)?;
        if !bytes.starts_with(b">") {
            // Only the first split gets here, and what precedes the first title is all its own.
            if bytes.trim_ascii().first().is_some_and(|&first| !starts_comment(first)) {
                output.bad_record("text comes before the first '>' line", bytes)?;
            }
            text.advance(title.next, 1);
            return Ok(true);
        }
        if !text.owns(0) {
            return Ok(false);
        }
        self.name.clear();
        self.name.try_reserve(bytes.len())?;
        self.name.extend_from_slice(&bytes[1..]);
        self.sequence.clear();
        let mut size = title.len;
        text.advance(title.next, 1);
        while let Some(first) = text.first_byte()?.filter(|&first| first != b'>') {
            if self.sequence_ordinal.is_none() || starts_comment(first) {
                size += text.skip_line(self.options.max_record_bytes)?;
            } else {
                let Some(line) = text.line_at(0)? else { break };
                let piece = text.utf8(line, &mut self.decoded)?.trim_ascii();
                self.sequence.try_reserve(piece.len())?;
                self.sequence.extend_from_slice(piece);
                size += line.next;
                text.advance(line.next, 1);
            }
            if size > self.options.max_record_bytes {
                return Err(self.options.too_long("a record"));
            }
        }
        let row = output.sink.begin_row()?;
        if let Some(ordinal) = self.name_ordinal {
            output.string(S::field(row, ordinal), &self.name)?;
        }
        if let Some(ordinal) = self.sequence_ordinal {
            output.sink.put_str(S::field(row, ordinal), &self.sequence)?;
        }
        output.sink.end_row(row)?;
        // The row now has its own copy of what may be a chromosome.
        self.sequence.clear();
        self.sequence.shrink_to(KEPT_BYTES);
        Ok(true)
    }
}

pub fn starts_comment(first: u8) -> bool {
    matches!(first, b';' | b'#')
}
