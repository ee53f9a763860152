//! The small text files that come with a binary one: a line of words for each sample or variant.

use crate::base::error::Place;
use crate::base::{Error, Result, Split, companion};
use crate::contract::Context;
use crate::io::{Line, Text};

pub struct Table {
    pub path: String,
    pub size: u64,
    pub text: Text,
    /// One more than spaces and tabs.
    separator: u8,
    decoded: Vec<u8>,
}

impl Table {
    pub fn open(context: &Context, path: String, separator: Option<u8>) -> Result<Self> {
        let source = companion(context.source.as_ref(), &path)?;
        let size = source.size();
        let text = Text::open(source, &Split::whole(&path), context.options);
        let text = text.map_err(|error| error.about(&path))?;
        Ok(Self { path, size, text, separator: separator.unwrap_or(b' '), decoded: Vec::new() })
    }

    /// Moves past blank lines and comments, and gives the line that is then at the cursor.
    #[inline]
    pub fn line(&mut self) -> Result<Option<Line>> {
        while let Some(line) = self.text.line_at(0).map_err(|error| error.about(&self.path))? {
            if !matches!(self.text.bytes(line).trim_ascii_start(), [] | [b'#', ..]) {
                return Ok(Some(line));
            }
            self.pass(line);
        }
        Ok(None)
    }

    #[inline]
    pub fn words(&mut self, line: Line) -> Result<impl Iterator<Item = &[u8]>> {
        let separator = self.separator;
        let text = self.text.utf8(line, &mut self.decoded).map_err(|e| e.about(&self.path))?;
        let words = text.split(move |&byte| matches!(byte, b' ' | b'\t') || byte == separator);
        Ok(words.filter(|word| !word.is_empty()))
    }

    #[inline]
    pub fn pass(&mut self, line: Line) {
        self.text.advance(line.next, 1);
    }

    /// About the line at the cursor.
    pub fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::malformed(format!("{}, {}: {cause}", self.path, self.place()))
    }

    pub fn place(&self) -> Place {
        self.text.place()
    }
}
