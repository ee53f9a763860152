//! Casting text to a column's type on its way into a sink.

use std::fmt::Display;
use std::io::Write;

use firesteel_base::options::Options;
use firesteel_base::text::code_page::{CodePage, percent_decoded};
use firesteel_base::text::number::{self, Integer, is_missing};
use firesteel_base::types::{Field, Scalar, Shape, Type};
use firesteel_base::{Result, count_items, items};

use super::contract::Sink;
use super::problems::Problems;

pub struct Output<S> {
    pub sink: S,
    pub problems: Problems,
    /// For a parser to borrow while it fills a slot.
    pub spare: Vec<u8>,
    corrupt_ordinal: Option<usize>,
    percent_decode: bool,
    has_region: bool,
    code_page: CodePage,
    unescaped: Vec<u8>,
    scratch: Vec<u8>,
}

impl<S: Sink> Output<S> {
    pub fn new(columns: &[Field], options: &Options, path: &str) -> Result<Self> {
        let corrupt_ordinal = columns.iter().position(|field| field.name == options.corrupt_column);
        if let Some(ordinal) = corrupt_ordinal {
            columns[ordinal].require(&Type::String, "a string")?;
        }
        Ok(Self {
            sink: S::new(columns)?,
            problems: Problems::new(options, path),
            spare: Vec::new(),
            corrupt_ordinal,
            code_page: options.code_page,
            percent_decode: options.percent_decode,
            has_region: options.region.is_some() || options.targets.is_some(),
            unescaped: Vec::new(),
            scratch: Vec::new(),
        })
    }

    /// Fails, drops the record, or adds it as a row of nulls, as the mode says.
    #[cold]
    pub fn bad_record(&mut self, cause: impl Display, text: &[u8]) -> Result<()> {
        // A row of nulls lies in no region.
        if !self.problems.bad_record(cause, text)? || self.has_region {
            return Ok(());
        }
        let row = self.sink.begin_row()?;
        if let Some(ordinal) = self.corrupt_ordinal {
            self.scratch.clear();
            self.code_page.append_as_utf8(text, &mut self.scratch)?;
            self.sink.put_str(S::field(row, ordinal), &self.scratch)?;
        }
        self.sink.end_row(row)
    }

    /// A string is taken as it is. For any other type, `.` or nothing is null.
    #[inline(always)]
    pub fn scalar(&mut self, slot: S::Slot, scalar: Scalar, text: &[u8], key: &str) -> Result<()> {
        match scalar {
            Scalar::String => return self.string(slot, text),
            Scalar::Int => {
                if let Some(value) =
                    number::digits(text).and_then(|value| i32::try_from(value).ok())
                {
                    self.sink.put_fixed(slot, value.to_le_bytes());
                    return Ok(());
                }
            }
            Scalar::Double => {
                if let Some(value) = number::double(text) {
                    self.sink.put_fixed(slot, value.to_le_bytes());
                    return Ok(());
                }
            }
            _ => {}
        }
        self.uncommon_scalar(slot, scalar, text, key)
    }

    #[inline(never)]
    fn uncommon_scalar(
        &mut self,
        slot: S::Slot,
        scalar: Scalar,
        text: &[u8],
        key: &str,
    ) -> Result<()> {
        let put = match scalar {
            _ if is_missing(text.trim_ascii()) => Some(()),
            Scalar::String => return self.string(slot, text),
            Scalar::Boolean => {
                number::boolean(text).map(|v| self.sink.put_fixed(slot, [u8::from(v)]))
            }
            _ if self.problems.keeps() && number::is_null_word(text) => Some(()),
            Scalar::Float => {
                number::float(text).map(|v| self.sink.put_fixed(slot, v.to_le_bytes()))
            }
            Scalar::Double => {
                number::double(text).map(|v| self.sink.put_fixed(slot, v.to_le_bytes()))
            }
            Scalar::Byte | Scalar::Short | Scalar::Int | Scalar::Long => {
                match number::integer(text) {
                    Integer::Whole(value) => return self.integer(slot, scalar, value, key),
                    Integer::Truncated(value)
                        if !self.problems.keeps() && self.put_if_it_fits(slot, scalar, value) =>
                    {
                        return self.problems.misfit(
                            key,
                            scalar,
                            text,
                            "is not a whole number; it is truncated",
                        );
                    }
                    _ => None,
                }
            }
        };
        put.map_or_else(|| self.misfit(scalar, text, key), Ok)
    }

    /// A number that the parser worked out, such as a 0-based start.
    #[inline(always)]
    pub fn integer(&mut self, slot: S::Slot, scalar: Scalar, value: i64, key: &str) -> Result<()> {
        if self.put_if_it_fits(slot, scalar, value) {
            return Ok(());
        }
        self.spelled_out(slot, scalar, value, key)
    }

    #[inline(never)]
    fn spelled_out(&mut self, slot: S::Slot, scalar: Scalar, value: i64, key: &str) -> Result<()> {
        let mut digits = [0; 20];
        let mut unused = &mut digits[..];
        // Twenty bytes hold any i64.
        let _ = write!(unused, "{value}");
        let len = 20 - unused.len();
        match scalar {
            Scalar::Byte | Scalar::Short | Scalar::Int => self.misfit(scalar, &digits[..len], key),
            _ => self.uncommon_scalar(slot, scalar, &digits[..len], key),
        }
    }

    #[inline(always)]
    fn put_if_it_fits(&mut self, slot: S::Slot, scalar: Scalar, value: i64) -> bool {
        let sink = &mut self.sink;
        match scalar {
            Scalar::Long => Some(value).map(|v| sink.put_fixed(slot, v.to_le_bytes())),
            Scalar::Int => i32::try_from(value).ok().map(|v| sink.put_fixed(slot, v.to_le_bytes())),
            Scalar::Short => {
                i16::try_from(value).ok().map(|v| sink.put_fixed(slot, v.to_le_bytes()))
            }
            Scalar::Byte => i8::try_from(value).ok().map(|v| sink.put_fixed(slot, v.to_le_bytes())),
            _ => None,
        }
        .is_some()
    }

    #[inline(always)]
    pub fn boolean(&mut self, slot: S::Slot, scalar: Scalar, value: bool, key: &str) -> Result<()> {
        match scalar {
            Scalar::Boolean => self.sink.put_fixed(slot, [u8::from(value)]),
            Scalar::String => self.sink.put_str(slot, if value { b"true" } else { b"false" })?,
            _ => self.integer(slot, scalar, value.into(), key)?,
        }
        Ok(())
    }

    #[inline(always)]
    pub fn string(&mut self, slot: S::Slot, text: &[u8]) -> Result<()> {
        if self.percent_decode {
            self.decoded_string(slot, text)
        } else {
            self.sink.put_str(slot, text)
        }
    }

    #[inline(never)]
    fn decoded_string(&mut self, slot: S::Slot, text: &[u8]) -> Result<()> {
        let text = percent_decoded(text, self.code_page, &mut self.unescaped, &mut self.scratch)?;
        self.sink.put_str(slot, text)
    }

    /// For text that does not go straight into a slot: decoded, if the options say so.
    #[inline]
    pub fn unescape<'a>(&'a mut self, text: &'a [u8]) -> Result<&'a [u8]> {
        if self.percent_decode {
            percent_decoded(text, self.code_page, &mut self.unescaped, &mut self.scratch)
        } else {
            Ok(text)
        }
    }

    /// Splits a list at `separator`, keeping every item.
    #[inline(always)]
    pub fn value(
        &mut self,
        slot: S::Slot,
        shape: Shape,
        text: &[u8],
        separator: u8,
        key: &str,
    ) -> Result<()> {
        match shape {
            Shape::One(scalar) => self.scalar(slot, scalar, text, key),
            Shape::List(scalar) => self.list(slot, scalar, text, separator, key),
        }
    }

    fn list(
        &mut self,
        slot: S::Slot,
        scalar: Scalar,
        text: &[u8],
        separator: u8,
        key: &str,
    ) -> Result<()> {
        let len = memchr::memchr(separator, text)
            .map_or(1, |at| 1 + count_items(&text[at + 1..], separator));
        let list = self.sink.begin_list(slot, len, scalar.width())?;
        if len == 1 {
            self.scalar(S::item(list, 0), scalar, text, key)?;
        } else {
            for (index, item) in items(text, separator).enumerate() {
                self.scalar(S::item(list, index), scalar, item, key)?;
            }
        }
        self.sink.end_list(slot, list);
        Ok(())
    }

    #[cold]
    fn misfit(&mut self, scalar: Scalar, text: &[u8], key: &str) -> Result<()> {
        self.problems.misfit(
            key,
            scalar,
            text,
            format_args!("does not fit the type {}", scalar.name()),
        )
    }
}
