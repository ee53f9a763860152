//! The host's values as text that cannot change a file's structure.

use std::io::Write;

use crate::error::{Error, Result, excerpt};
use crate::rows::cells::{Cells, WORD};
use crate::types::{Field, SHORT_DECIMAL, Type};

/// The bytes that are percent-encoded in some place: tabs, line ends, NUL and its own separators.
#[derive(Clone, Copy)]
pub struct Escapes([bool; 256]);

/// How the values of one place in a line are written.
pub struct Style {
    pub alone: Escapes,
    /// In a list, whose separator is escaped too.
    pub item: Escapes,
    /// The same two, for text that was decoded when it was read.
    pub decoded: [Escapes; 2],
    pub separator: u8,
    /// Stands for a null item, and for an empty string.
    pub missing: &'static [u8],
    pub empty_list: &'static [u8],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TextType {
    Boolean,
    Whole(usize),
    Float,
    Double,
    Decimal { scale: u8, is_long: bool },
    Text,
}

/// A column that has a text: an atom, or a list of them.
#[derive(Clone, Copy)]
pub struct Spelling {
    pub ordinal: usize,
    pub atom: TextType,
    /// The width of an item, if it is a list.
    pub list: Option<usize>,
    pub is_decoded: bool,
}

impl Escapes {
    pub const fn new(separators: &[u8], another: u8) -> Self {
        Self([false; 256]).and(b"\t\n\r\0").and(separators).and(&[another])
    }

    const fn and(mut self, bytes: &[u8]) -> Self {
        let mut at = 0;
        while at < bytes.len() {
            self.0[bytes[at] as usize] = true;
            at += 1;
        }
        self
    }

    /// With what no file holds bare: control characters, and a `%` that starts no escape.
    const fn for_decoded_text(mut self) -> Self {
        let mut byte = 0;
        while byte < b' ' {
            self.0[byte as usize] = true;
            byte += 1;
        }
        self.and(b"%\x7f")
    }

    pub fn is_in(&self, text: &[u8]) -> bool {
        text.iter().fold(false, |any, &byte| any | self.0[usize::from(byte)])
    }

    #[inline]
    pub fn put(&self, text: &[u8], out: &mut Vec<u8>) -> Result<()> {
        out.try_reserve(text.len())?;
        if !self.is_in(text) {
            out.extend_from_slice(text);
            return Ok(());
        }
        for &byte in text {
            if self.0[usize::from(byte)] { out.extend(escape(byte)) } else { out.push(byte) }
        }
        Ok(())
    }
}

impl Style {
    pub const fn new(
        outer: &[u8],
        separator: u8,
        missing: &'static [u8],
        empty_list: &'static [u8],
    ) -> Self {
        let (alone, item) = (Escapes::new(outer, b'\t'), Escapes::new(outer, separator));
        let decoded = [alone.for_decoded_text(), item.for_decoded_text()];
        Self { alone, item, decoded, separator, missing, empty_list }
    }

    /// With more bytes that the format's specification has encoded in this place. Text that was
    /// never decoded is taken to have those escapes already.
    pub const fn reserving(mut self, bytes: &[u8]) -> Self {
        self.decoded = [self.decoded[0].and(bytes), self.decoded[1].and(bytes)];
        self
    }

    /// For a value that stands alone, and for an item of a list.
    #[inline(always)]
    pub fn escapes(&self, is_decoded: bool) -> [&Escapes; 2] {
        if is_decoded { self.decoded.each_ref() } else { [&self.alone, &self.item] }
    }
}

impl TextType {
    fn of(kind: &Type) -> Option<Self> {
        Some(match *kind {
            Type::Boolean => Self::Boolean,
            Type::Whole(width) => Self::Whole(width),
            Type::Float => Self::Float,
            Type::Double => Self::Double,
            Type::Decimal { precision, scale } => {
                Self::Decimal { scale, is_long: precision > SHORT_DECIMAL }
            }
            Type::String | Type::Void => Self::Text,
            _ => return None,
        })
    }

    /// Appends a value that is not null.
    #[inline(always)]
    pub fn put(
        self,
        cells: &Cells,
        index: usize,
        escapes: &Escapes,
        out: &mut Vec<u8>,
    ) -> Result<()> {
        match self {
            Self::Whole(width) => put_whole(cells.whole(index, width), out),
            Self::Text => escapes.put(cells.get(index)?.unwrap_or_default(), out)?,
            Self::Double => put_real(f64::from_le_bytes(cells.fixed(index)), out),
            Self::Float => put_real(f32::from_le_bytes(cells.fixed(index)), out),
            Self::Boolean => {
                out.extend_from_slice(if cells.fixed(index) == [0] { b"false" } else { b"true" })
            }
            Self::Decimal { scale, is_long } => {
                let (value, unit) = (cells.unscaled(index, is_long)?, 10u128.pow(scale.into()));
                let (sign, value) = (if value < 0 { "-" } else { "" }, value.unsigned_abs());
                let _ = write!(out, "{sign}{}", value / unit);
                if scale > 0 {
                    let _ = write!(out, ".{:01$}", value % unit, usize::from(scale));
                }
            }
        }
        Ok(())
    }
}

impl Spelling {
    pub fn of(ordinal: usize, column: &Field) -> Result<Self> {
        let (kind, list) = match &column.kind {
            Type::List(item) => (&item.kind, Some(item.kind.item_width())),
            other => (other, None),
        };
        let wanted =
            "a string, a number, a boolean, or an array of one of those; cast it or drop it";
        let atom = TextType::of(kind).ok_or_else(|| must_be(column, wanted))?;
        Ok(Self { ordinal, atom, list, is_decoded: column.is_decoded() })
    }

    /// The column of this name, which must be as `fits` says and `wanted` calls it.
    pub fn find(
        columns: &[Field],
        name: &str,
        (fits, wanted): (fn(&Self) -> bool, &str),
    ) -> Result<Option<Self>> {
        let Some(ordinal) = columns.iter().position(|column| column.is_named(name)) else {
            return Ok(None);
        };
        let is_void = matches!(columns[ordinal].kind, Type::Void);
        let found =
            Self::of(ordinal, &columns[ordinal]).ok().filter(|found| is_void || fits(found));
        found.map(Some).ok_or_else(|| must_be(&columns[ordinal], wanted))
    }

    /// Likewise, for a column that `format` cannot do without.
    pub fn require(
        columns: &[Field],
        name: &str,
        kind: (fn(&Self) -> bool, &str),
        format: &str,
    ) -> Result<Self> {
        Self::find(columns, name, kind)?
            .ok_or_else(|| Error::request(format!("{format} needs the column `{name}`")))
    }

    /// Appends the value, or what stands for a missing one.
    #[inline(always)]
    pub fn put(&self, cells: &Cells, style: &Style, out: &mut Vec<u8>) -> Result<()> {
        let (start, [alone, item]) = (out.len(), style.escapes(self.is_decoded));
        match self.list {
            _ if cells.is_null(self.ordinal) => {}
            None => self.atom.put(cells, self.ordinal, alone, out)?,
            Some(width) => {
                let list = Cells::list(cells.get(self.ordinal)?.unwrap_or_default(), width)?;
                put_list(&list, style, out, |index, out| self.atom.put(&list, index, item, out))?;
            }
        }
        if out.len() == start {
            out.extend_from_slice(style.missing);
        }
        Ok(())
    }

    /// Of a value that is not null.
    #[inline(always)]
    pub fn is_empty_list(&self, cells: &Cells) -> bool {
        // Such a list is its length and nothing more.
        self.list.is_some() && cells.place(self.ordinal).1 == WORD
    }

    /// Of a column of whole numbers.
    pub fn whole(&self, cells: &Cells) -> Option<i64> {
        let TextType::Whole(width) = self.atom else { return None };
        (!cells.is_null(self.ordinal)).then(|| cells.whole(self.ordinal, width))
    }
}

pub const STRING: (fn(&Spelling) -> bool, &str) =
    (|found| found.atom == TextType::Text && found.list.is_none(), "a string");
pub const STRINGS: (fn(&Spelling) -> bool, &str) =
    (|found| found.atom == TextType::Text, "an array of strings");
pub const WHOLE: (fn(&Spelling) -> bool, &str) =
    (|found| matches!(found.atom, TextType::Whole(_)) && found.list.is_none(), "a whole number");
pub const NUMBER: (fn(&Spelling) -> bool, &str) = (
    |found| !matches!(found.atom, TextType::Text | TextType::Boolean) && found.list.is_none(),
    "a number",
);
pub const SCALAR: (fn(&Spelling) -> bool, &str) =
    (|found| found.list.is_none(), "a string or a number");

pub fn must_be(column: &Field, wanted: &str) -> Error {
    Error::request(format!("the column `{}` must be {wanted}", column.name))
}

/// A string for a format that has no escapes and no nulls.
#[inline]
pub fn one_line<'a>(row: &Cells<'a>, ordinal: usize, name: &str) -> Result<&'a [u8]> {
    match row.get(ordinal)? {
        None => Err(Error::malformed(format!("`{name}` is null"))),
        Some(text) if memchr::memchr2(b'\n', b'\r', text).is_some() => {
            Err(Error::malformed(format!("`{name}` has a line end: {}", excerpt(text))))
        }
        Some(text) => Ok(text),
    }
}

/// Calls `put` for each item that is not null.
#[inline(always)]
pub fn put_list(
    list: &Cells,
    style: &Style,
    out: &mut Vec<u8>,
    mut put: impl FnMut(usize, &mut Vec<u8>) -> Result<()>,
) -> Result<()> {
    if list.len == 0 {
        out.extend_from_slice(style.empty_list);
    }
    for index in 0..list.len {
        if index > 0 {
            out.push(style.separator);
        }
        let start = out.len();
        if !list.is_null(index) {
            put(index, out)?;
        }
        if out.len() == start {
            out.extend_from_slice(style.missing);
        }
    }
    Ok(())
}

#[inline(always)]
pub fn put_whole(value: i64, out: &mut Vec<u8>) {
    let digit = |value: i64| b'0' + (value % 10) as u8;
    match value {
        0..10 => out.push(digit(value)),
        10..100 => out.extend_from_slice(&[digit(value / 10), digit(value)]),
        100..1000 => out.extend_from_slice(&[digit(value / 100), digit(value / 10), digit(value)]),
        _ => out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes()),
    }
}

/// The fewest digits that read back equal.
#[inline]
pub fn put_real<F: zmij::Float + Into<f64> + Copy>(value: F, out: &mut Vec<u8>) {
    if value.into().to_bits() == 0 {
        return out.push(b'0');
    }
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(value);
    out.extend_from_slice(text.strip_suffix(".0").unwrap_or(text).as_bytes());
}

/// Keeps the cell that starts at `start` from being taken for a spreadsheet's quoted one, or, if
/// it starts its line, for a comment, a title or a byte-order mark.
#[inline]
pub fn guard_cell(out: &mut Vec<u8>, start: usize, starts_line: bool) {
    let count = match (&out[start..], out[start..].trim_ascii_start()) {
        ([b'"', .., b'"'], _) => 1,
        ([0xef, 0xbb, 0xbf, ..], _) if starts_line => 3,
        (_, [b'#' | b'>', ..] | [b'"', b'#' | b'>', ..]) if starts_line => 1,
        _ => return,
    };
    let escaped: Vec<u8> =
        out[start..start + count].iter().flat_map(|&byte| escape(byte)).collect();
    out.splice(start..start + count, escaped);
}

fn escape(byte: u8) -> [u8; 3] {
    let hex = |digit: u8| b"0123456789ABCDEF"[usize::from(digit & 15)];
    [b'%', hex(byte >> 4), hex(byte)]
}
