//! VARIANTs as Arrow columns. Spark 4.0 gives a Python function its arguments through pandas,
//! which takes NaN for null, so there they travel as VARIANTs.

use arrow_array::{ArrayRef, BinaryArray};
use arrow_schema::{DataType, Fields};
use firesteel_base::rows::cells::damaged;
use firesteel_base::{Error, Result};

use super::ipc::is_variant;
use super::to_arrow::{Value, gather, signed};
use super::variant_bytes as variant;

pub fn from_variants(
    kind: &DataType,
    bodies: &BinaryArray,
    dictionaries: &BinaryArray,
) -> Result<ArrayRef> {
    let values = bodies.iter().zip(dictionaries).map(|(body, keys)| Variant::of(body?, keys?));
    gather(kind, &Vec::from_iter(values))
}

#[derive(Clone, Copy)]
enum Variant<'a> {
    /// From the value's first byte on, and the dictionary of keys.
    Encoded(&'a [u8], &'a [u8]),
    Key(&'a [u8]),
}

fn part(bytes: &[u8], at: usize, len: usize) -> Result<&[u8]> {
    bytes.get(at..at + len).ok_or_else(damaged)
}

fn unsigned(bytes: &[u8], at: usize, width: usize) -> Result<usize> {
    Ok(part(bytes, at, width)?.iter().rfold(0, |value, &byte| value << 8 | usize::from(byte)))
}

fn key(dictionary: &[u8], id: usize) -> Result<&[u8]> {
    let width = (unsigned(dictionary, 0, 1)? >> 6) + 1;
    let number = |at: usize| unsigned(dictionary, 1 + at * width, width);
    let (texts, start) = (1 + (number(0)? + 2) * width, number(1 + id)?);
    dictionary.get(texts + start..texts + number(2 + id)?).ok_or_else(damaged)
}

impl<'a> Variant<'a> {
    fn of(body: &'a [u8], dictionary: &'a [u8]) -> Option<Self> {
        (*body.first()? != variant::NULL).then_some(Self::Encoded(body, dictionary))
    }

    /// Visits each item of an array, or each key and value of an object.
    fn each(self, wanted: u8, mut visit: impl FnMut(&'a [u8], Option<Self>)) -> Result<()> {
        let Self::Encoded(body @ [mark, ..], dictionary) = self else { return Err(damaged()) };
        let (id_width, is_large) = match mark & 3 {
            found if found != wanted => return Err(damaged()),
            variant::OBJECT => (usize::from(mark >> 4 & 3) + 1, mark >> 6 & 1),
            _ => (0, mark >> 4 & 1),
        };
        let (ids, width) = (if is_large == 1 { 5 } else { 2 }, usize::from(mark >> 2 & 3) + 1);
        let count = unsigned(body, 1, ids - 1)?;
        let offsets = ids + count * id_width;
        for at in 0..count {
            let id = unsigned(body, ids + at * id_width, id_width)?;
            let start =
                offsets + (count + 1) * width + unsigned(body, offsets + at * width, width)?;
            let name = if id_width == 0 { &[] } else { key(dictionary, id)? };
            visit(name, Self::of(body.get(start..).ok_or_else(damaged)?, dictionary));
        }
        Ok(())
    }
}

impl<'a> Value<'a> for Variant<'a> {
    fn bits(self, kind: &DataType) -> Result<i128> {
        let Self::Encoded([mark, rest @ ..], _) = self else { return Err(damaged()) };
        let (at, width) = match (*mark, kind) {
            (variant::TRUE | variant::FALSE, _) => return Ok((*mark == variant::TRUE).into()),
            (variant::INT8, _) => (0, 1),
            (variant::INT16, _) => (0, 2),
            (variant::INT32 | variant::FLOAT | variant::DATE, _) => (0, 4),
            (
                variant::INT64 | variant::DOUBLE | variant::TIMESTAMP | variant::LOCAL_TIMESTAMP,
                _,
            ) => (0, 8),
            (variant::DECIMAL4, _) => (1, 4),
            (variant::DECIMAL8, _) => (1, 8),
            (variant::DECIMAL16, _) => (1, 16),
            _ => return Err(damaged()),
        };
        let bits = signed(part(rest, at, width)?.iter().copied());
        let DataType::Decimal128(_, scale) = kind else { return Ok(bits) };
        // Spark may drop a decimal's last zeros.
        let dropped = (*scale as u32).checked_sub(unsigned(rest, 0, at)? as u32);
        let factor = dropped.and_then(|zeros| 10i128.checked_pow(zeros));
        factor.and_then(|factor| bits.checked_mul(factor)).ok_or_else(damaged)
    }

    fn bytes(self) -> Result<&'a [u8]> {
        match self {
            Self::Key(text) => Ok(text),
            Self::Encoded([variant::BINARY | variant::LONG_STRING, rest @ ..], _) => {
                part(rest, 4, unsigned(rest, 0, 4)?)
            }
            Self::Encoded([mark, rest @ ..], _) if mark & 3 == variant::SHORT_STRING => {
                part(rest, 0, usize::from(mark >> 2))
            }
            Self::Encoded(..) => Err(damaged()),
        }
    }

    fn items(self, _: &DataType, to: &mut Vec<Option<Self>>) -> Result<()> {
        self.each(variant::ARRAY, |_, item| to.push(item))
    }

    fn fields(self, fields: &Fields, to: &mut [Vec<Option<Self>>]) -> Result<()> {
        if is_variant(fields) {
            let cause = "On Spark 4.0 without the jar, this function takes no VARIANT field.";
            return Err(Error::request(cause));
        }
        to.iter_mut().for_each(|field| field.push(None));
        self.each(variant::OBJECT, |name, value| {
            let found = fields.iter().position(|field| field.name().as_bytes() == name);
            if let Some(last) = found.and_then(|at| to[at].last_mut()) {
                *last = value;
            }
        })
    }

    fn entries(self, _: &Fields, to: &mut [Vec<Option<Self>>]) -> Result<()> {
        self.each(variant::OBJECT, |name, value| {
            to[0].push(Some(Self::Key(name)));
            to[1].push(value);
        })
    }
}
