//! The header's text, and the numbers that records use for its contigs and keys.

use firesteel_base::error::Place;
use firesteel_base::options::Options;
use firesteel_base::{Error, Result, items};
use firesteel_io::Blocks;
use firesteel_model::header::declaration::attributes;
use foldhash::HashSet;

use crate::header::{Extras, Header, no_column_line};

pub const MAGIC_BYTES: usize = 5;

/// Tools leave gaps among the numbers when they remove lines, but none this large.
const MOST_UNUSED_NUMBERS: usize = 1 << 20;

pub struct Dictionary {
    pub contigs: Vec<Option<String>>,
    /// Those of FILTER, INFO and FORMAT.
    pub keys: Vec<Option<String>>,
    pub samples: usize,
    /// BCF 2.1 has no mark for the end of a list, and pads it with missing values.
    pub is_old: bool,
}

pub fn recognises(head: &[u8]) -> bool {
    matches!(head, [b'B', b'C', b'F', 2 | 4, ..])
}

pub fn read_header(
    blocks: &mut Blocks,
    options: &Options,
    extras: Extras,
) -> Result<(Header, Dictionary)> {
    const PREFIX: usize = MAGIC_BYTES + 4;
    let cut_short = || Error::corrupt("the file ends inside its header").at(Place::Byte(0));
    let &[_, _, _, major, minor, size @ ..] =
        blocks.peek(PREFIX)?.first_chunk::<PREFIX>().ok_or_else(cut_short)?;
    if major != 2 || !matches!(minor, 1 | 2) {
        let version = if major == 2 { format!("2.{minor}") } else { "1".into() };
        return Err(Error::corrupt(format!(
            "the file is BCF {version}; only 2.1 and 2.2 are read"
        )));
    }
    let size = u32::from_le_bytes(size) as usize;
    if size > options.max_record_bytes {
        return Err(options.too_long("the header"));
    }
    let text = blocks.peek(PREFIX + size)?.get(PREFIX..PREFIX + size).ok_or_else(cut_short)?;
    let text = &text[..memchr::memchr(0, text).unwrap_or(size)];
    let parsed = parse(text, minor == 1, options, extras)?;
    blocks.consume(PREFIX + size);
    Ok(parsed)
}

fn parse(
    text: &[u8],
    is_old: bool,
    options: &Options,
    extras: Extras,
) -> Result<(Header, Dictionary)> {
    let (mut header, mut decoded) = (Header::default(), Vec::new());
    let (mut contigs, mut keys) = (Numbering::default(), Numbering::default());
    keys.add("<ID=PASS>")?;
    for (number, line) in (1..).zip(items(text, b'\n')) {
        decoded.clear();
        options.code_page.append_as_utf8(line.trim_ascii_end(), &mut decoded)?;
        let line = String::from_utf8_lossy(&decoded);
        let added = match line.split_once('=') {
            Some(("##contig", rest)) => contigs.add(rest),
            Some(("##FILTER" | "##INFO" | "##FORMAT", rest)) => keys.add(rest),
            _ => Ok(()),
        };
        let is_last = added
            .and_then(|()| header.take_line(without_number(&line).as_bytes(), options, extras))
            .map_err(|error| error.at(Place::Line(number)))?;
        if is_last {
            let samples = header.samples.len();
            let dictionary =
                Dictionary { contigs: contigs.names, keys: keys.names, samples, is_old };
            return Ok((header, dictionary));
        }
    }
    Err(no_column_line("The header ends before it"))
}

/// The line as a VCF has it.
pub fn without_number(line: &str) -> String {
    let is_number = |end: &str| end.strip_suffix('>').is_some_and(|n| n.parse::<u32>().is_ok());
    match line.rsplit_once(",IDX=") {
        Some((start, end)) if is_number(end) => format!("{start}>"),
        _ => line.to_owned(),
    }
}

#[derive(Default)]
struct Numbering {
    names: Vec<Option<String>>,
    known: HashSet<String>,
}

impl Numbering {
    /// A line with no IDX gives a new name the next number.
    fn add(&mut self, line: &str) -> Result<()> {
        let find = |wanted| attributes(line).find(|(name, _)| *name == wanted).map(|pair| pair.1);
        let Some(name) = find("ID").filter(|name| !name.is_empty()) else { return Ok(()) };
        let is_new = self.known.insert(name.clone());
        let number = match find("IDX") {
            Some(text) => (text.parse().ok())
                .filter(|&number| number < self.known.len() + MOST_UNUSED_NUMBERS)
                .ok_or_else(|| Error::corrupt(format!("{name} has an impossible IDX")))?,
            None if is_new => self.names.len(),
            None => return Ok(()),
        };
        if self.names.len() <= number {
            self.names.resize(number + 1, None);
        }
        match self.names[number].get_or_insert_with(|| name.clone()) {
            first if *first == name => Ok(()),
            first => Err(Error::corrupt(format!("{first} and {name} have the same IDX"))),
        }
    }
}
