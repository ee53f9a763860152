//! The `.fai` index: where each sequence's bases are in the text.

use firesteel_base::error::{Place, excerpt};
use firesteel_base::{Error, Result};
use serde::{Deserialize, Serialize};

/// Enough of a title line to hold any real name.
const MOST_TITLE_BYTES: usize = 4096;
/// Every task is sent them all.
pub(super) const MOST_FURTHER_RUNS: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Sequence {
    /// The title's first word.
    pub name: String,
    pub length: u64,
    /// One, unless its lines differ in length, which no `.fai` can say.
    pub runs: Vec<Layout>,
}

/// Of a run of lines that are all alike, but for the last.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub struct Layout {
    pub length: u64,
    pub offset: u64,
    pub line_bases: u64,
    pub line_bytes: u64,
}

pub(super) fn parse(fai: &[u8]) -> Result<Vec<Sequence>> {
    let text = String::from_utf8_lossy(fai);
    let lines = (1..).zip(text.lines()).filter(|(_, line)| !line.is_empty());
    let sequences = lines.map(|(number, line)| {
        parse_line(line).ok_or_else(|| {
            let shown = excerpt(line.as_bytes());
            Error::corrupt(format!(
                "{shown} is not a .fai entry; delete the index, or make it again"
            ))
            .at(Place::Line(number))
        })
    });
    with_bases(sequences.collect::<Result<_>>()?)
}

fn parse_line(line: &str) -> Option<Sequence> {
    let mut fields = line.split('\t');
    let name = fields.next()?.to_owned();
    let mut number = || u64::try_from(fields.next()?.parse::<i64>().ok()?).ok();
    let layout = Layout {
        length: number()?,
        offset: number()?,
        line_bases: number()?,
        line_bytes: number()?,
    };
    let is_possible = layout.length == 0 || (1..=layout.line_bytes).contains(&layout.line_bases);
    is_possible.then_some(Sequence { name, length: layout.length, runs: vec![layout] })
}

fn with_bases(sequences: Vec<Sequence>) -> Result<Vec<Sequence>> {
    if sequences.iter().all(|sequence| sequence.length == 0) {
        return Err(Error::corrupt("it has no sequence to use as a reference"));
    }
    Ok(sequences)
}

/// Indexes text that comes in pieces. It keeps no line, since one may be a whole chromosome.
#[derive(Default)]
pub(super) struct Builder {
    sequences: Vec<Sequence>,
    line: Line,
    line_offset: u64,
    lines_done: u64,
    further_runs: usize,
    after_odd_line: bool,
}

#[derive(Default)]
struct Line {
    title: Option<Vec<u8>>,
    bytes: u64,
    /// The length without the line end and any spaces before it.
    bases: u64,
}

impl Builder {
    pub(super) fn feed(&mut self, mut text: &[u8]) -> Result<()> {
        while !text.is_empty() {
            let line_end = memchr::memchr(b'\n', text);
            let (piece, rest) = text.split_at(line_end.map_or(text.len(), |at| at + 1));
            self.line.extend(piece);
            if line_end.is_some() {
                self.end_line()?;
            }
            text = rest;
        }
        Ok(())
    }

    pub(super) fn finish(mut self) -> Result<Vec<Sequence>> {
        self.end_line()?;
        with_bases(self.sequences)
    }

    fn end_line(&mut self) -> Result<()> {
        let line = std::mem::take(&mut self.line);
        self.lines_done += 1;
        self.add(&line).map_err(|error| error.at(Place::Line(self.lines_done)))?;
        self.line_offset += line.bytes;
        Ok(())
    }

    fn add(&mut self, line: &Line) -> Result<()> {
        if let Some(title) = &line.title {
            let title = String::from_utf8_lossy(&title[1..]);
            let name = title.split_ascii_whitespace().next().unwrap_or_default().to_owned();
            self.sequences.push(Sequence { name, length: 0, runs: Vec::new() });
            return Ok(());
        }
        if line.bases == 0 {
            self.after_odd_line = true;
            return Ok(());
        }
        let Some(Sequence { name, length, runs }) = self.sequences.last_mut() else {
            return Err(Error::corrupt("this is not FASTA, whose first line starts with '>'"));
        };
        *length += line.bases;
        let (line_bases, line_bytes) = (line.bases, line.bytes);
        match runs.last_mut() {
            Some(run) if !self.after_odd_line && line_bases <= run.line_bases => {
                run.length += line_bases;
                self.after_odd_line = (line_bases, line_bytes) != (run.line_bases, run.line_bytes);
            }
            Some(_) if self.further_runs == MOST_FURTHER_RUNS => {
                return Err(Error::corrupt(format!(
                    "too many lines of '{name}' differ in length to index; wrap them evenly"
                )));
            }
            earlier => {
                self.further_runs += usize::from(earlier.is_some());
                let offset = self.line_offset;
                runs.push(Layout { length: line_bases, offset, line_bases, line_bytes });
                self.after_odd_line = false;
            }
        }
        Ok(())
    }
}

impl Line {
    fn extend(&mut self, piece: &[u8]) {
        if self.bytes == 0 && piece.starts_with(b">") {
            self.title = Some(Vec::new());
        }
        if let Some(title) = &mut self.title {
            title.extend(piece.iter().take(MOST_TITLE_BYTES - title.len()));
        } else if let filled @ 1.. = piece.trim_ascii_end().len() {
            self.bases = self.bytes + filled as u64;
        }
        self.bytes += piece.len() as u64;
    }
}
