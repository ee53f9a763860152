//! Reading one FASTQ record ahead of the cursor.

use firesteel_base::Result;
use firesteel_base::options::{Mode, Options};
use firesteel_base::text::simd;
use firesteel_io::{Line, Text};

pub enum Attempt {
    Sound(Record),
    Blank(Line),
    Bad(&'static str),
    End,
}

/// Offsets count from the cursor.
pub struct Record {
    pub title: Line,
    pub sequence: Span,
    pub quality: Span,
    /// The `+` line, if it has a title that is not this read's.
    pub other_title: Option<Line>,
    pub next: usize,
    pub lines: u64,
}

/// A sequence or its qualities, over any number of lines.
#[derive(Clone, Copy, Default)]
pub struct Span {
    start: usize,
    end: usize,
    characters: usize,
}

impl Span {
    #[inline]
    fn add(&mut self, line: Line) {
        if self.characters == 0 {
            self.start = line.start;
        }
        self.end = line.start + line.len;
        self.characters += line.len;
    }

    #[inline]
    pub fn joined<'a>(self, text: &'a Text, scratch: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let bytes = &text.window()[self.start..self.end];
        if bytes.len() == self.characters {
            return Ok(bytes);
        }
        scratch.clear();
        scratch.try_reserve(self.characters)?;
        scratch.extend(bytes.iter().filter(|byte| byte.is_ascii_graphic()));
        Ok(scratch)
    }
}

#[inline]
fn is_printable(text: &[u8]) -> bool {
    simd::graphic_len(text) == text.len()
}

/// Whether the `+` line is bare, or repeats the title or its first word.
#[inline]
fn names_the_read(plus: &[u8], title: &[u8]) -> bool {
    let (name, title) = (plus[1..].trim_ascii_end(), title[1..].trim_ascii_end());
    name.is_empty()
        || title
            .strip_prefix(name)
            .is_some_and(|rest| rest.first().is_none_or(u8::is_ascii_whitespace))
}

#[inline(always)]
pub fn read(text: &mut Text, offset: usize, options: &Options) -> Result<Attempt> {
    if let Some(title) = text.line_at(offset)?
        && let Some(record) = common_record(text.window(), title)
        && record.next - offset <= options.max_record_bytes
    {
        return Ok(Attempt::Sound(record));
    }
    read_within(text, offset, u64::MAX, Some(options))
}

/// The fast path: four lines that end in LF, with a bare `+`, all in the window.
#[inline(always)]
fn common_record(window: &[u8], title: Line) -> Option<Record> {
    let span = |start: usize| {
        let characters = simd::graphic_len(&window[start..]);
        Span { start, end: start + characters, characters }
    };
    let sequence = span(title.next);
    let is_sound = window.get(title.start) == Some(&b'@')
        && sequence.characters > 0
        && !matches!(window[sequence.start], b'@' | b'+')
        && window[sequence.end..].first_chunk() == Some(b"\n+\n");
    let quality = is_sound.then(|| span(sequence.end + 3))?;
    (quality.characters == sequence.characters && window.get(quality.end) == Some(&b'\n'))
        .then_some(Record {
            title,
            sequence,
            quality,
            other_title: None,
            next: quality.end + 1,
            lines: 4,
        })
}

/// Gives up, as bad, after `most_lines`.
fn read_within(
    text: &mut Text,
    offset: usize,
    most_lines: u64,
    options: Option<&Options>,
) -> Result<Attempt> {
    let Some(title) = text.line_at(offset)? else { return Ok(Attempt::End) };
    match text.bytes(title) {
        [b'@', ..] => {}
        bytes if bytes.trim_ascii().is_empty() => return Ok(Attempt::Blank(title)),
        _ => return Ok(Attempt::Bad("the record does not start with '@'")),
    }
    let (sequence, quality) = (Span::default(), Span::default());
    let mut record =
        Record { title, sequence, quality, other_title: None, next: title.next, lines: 1 };
    let next_line = |text: &mut Text, record: &mut Record| {
        let line = if record.lines < most_lines { text.line_at(record.next)? } else { None };
        if let Some(line) = line {
            (record.next, record.lines) = (line.next, record.lines + 1);
            if let Some(options) =
                options.filter(|o| line.start + line.len - offset > o.max_record_bytes)
            {
                return Err(options.too_long("a record").at(text.place()));
            }
        }
        Ok(line.map(|line| Line { len: text.bytes(line).trim_ascii_end().len(), ..line }))
    };
    loop {
        let Some(line) = next_line(text, &mut record)? else {
            return Ok(Attempt::Bad("the file ends before the record's '+' line"));
        };
        match text.bytes(line) {
            plus @ [b'+', ..] => {
                record.other_title = (!names_the_read(plus, text.bytes(title))).then_some(line);
                break;
            }
            [b'@', ..] => return Ok(Attempt::Bad("the record has no '+' line")),
            bytes if is_printable(bytes) => record.sequence.add(line),
            _ => {
                return Ok(Attempt::Bad(
                    "the sequence has a space, or another character outside '!' to '~'",
                ));
            }
        }
    }
    const UNEQUAL: &str = "the sequence and its qualities differ in length";
    let lines_before_quality = record.lines;
    while record.quality.characters < record.sequence.characters {
        let Some(line) = next_line(text, &mut record)? else { return Ok(Attempt::Bad(UNEQUAL)) };
        if !is_printable(text.bytes(line)) {
            let is_next_title =
                record.lines > lines_before_quality + 1 && text.bytes(line).starts_with(b"@");
            return Ok(Attempt::Bad(if is_next_title {
                UNEQUAL
            } else {
                "a quality is outside '!' to '~'"
            }));
        }
        record.quality.add(line);
    }
    if record.quality.characters != record.sequence.characters {
        return Ok(Attempt::Bad(UNEQUAL));
    }
    let is_wrapped = record.lines > lines_before_quality + 1;
    if (is_wrapped || record.sequence.characters == 0)
        && let Some(after) = text.line_at(record.next)?
    {
        match text.bytes(after).trim_ascii() {
            [] if !is_wrapped => (record.next, record.lines) = (after.next, record.lines + 1),
            [] | [b'@', ..] => {}
            // Short qualities, made up to length by the next record's title.
            _ => return Ok(Attempt::Bad(UNEQUAL)),
        }
    }
    Ok(Attempt::Sound(record))
}

fn four_line_record(text: &mut Text, offset: usize) -> Result<Attempt> {
    Ok(match read_within(text, offset, 4, None)? {
        Attempt::Sound(record) if record.lines != 4 => Attempt::Bad(""),
        attempt => attempt,
    })
}

/// If two four-line records start here, or one that ends the file, where the first ends.
///
/// The first may be false: a quality line, and then a read that has lost its title. The second
/// cannot be, short of wrapped qualities that spell it out.
pub fn landmark_after(text: &mut Text, offset: usize) -> Result<Option<usize>> {
    let Attempt::Sound(first) = four_line_record(text, offset)? else { return Ok(None) };
    let is_confirmed =
        matches!(four_line_record(text, first.next)?, Attempt::Sound(_) | Attempt::End);
    Ok(is_confirmed.then_some(first.next))
}

/// The bytes and lines from the cursor to the next line that starts a record, sound or not.
///
/// Every landmark is such a line, so what is dropped does not depend on the splits.
#[cold]
pub fn extent_of_bad(text: &mut Text, options: &Options) -> Result<(usize, u64)> {
    let (mut offset, mut lines) = (0, 0);
    while let Some(line) = text.line_at(offset)? {
        if offset > 0
            && text.bytes(line).starts_with(b"@")
            && starts_like_a_record(text, line, options)?
        {
            break;
        }
        (offset, lines) = (line.next, lines + 1);
        if options.mode == Mode::FailFast && lines == 4 {
            break;
        }
        if offset > options.max_record_bytes {
            return Err(options.too_long("a bad record").at(text.place()));
        }
    }
    Ok((offset, lines))
}

/// Whether a `+` line comes before any other `@` line.
fn starts_like_a_record(text: &mut Text, title: Line, options: &Options) -> Result<bool> {
    let mut offset = title.next;
    while offset - title.start <= options.max_record_bytes
        && let Some(line) = text.line_at(offset)?
    {
        match text.bytes(line) {
            [b'+', ..] => return Ok(true),
            [b'@', ..] => break,
            _ => offset = line.next,
        }
    }
    Ok(false)
}
