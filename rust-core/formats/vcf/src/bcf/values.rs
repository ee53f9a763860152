//! BCF's typed values, and their text in VCF.

use firesteel_base::Result;
use firesteel_base::text::code_page::CodePage;
use firesteel_base::text::spelling::{put_real, put_whole};

/// What an integer of any width is read as, where it is one of the two reserved values.
pub const MISSING: i32 = i32::MIN;
pub const END: i32 = i32::MIN + 1;

pub const MISSING_FLOAT: u32 = 0x7f80_0001;
pub const END_FLOAT: u32 = 0x7f80_0002;
const MISSING_TEXT: &[u8] = &[7];

/// Why some bytes are no record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RecordFault {
    /// They end too soon.
    Short,
    Bad(&'static str),
}

pub type Parsed<T> = std::result::Result<T, RecordFault>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BcfType {
    Int8,
    Int16,
    Int32,
    Float,
    Text,
}

#[derive(Clone, Copy)]
pub struct Vector<'a> {
    pub kind: BcfType,
    pub bytes: &'a [u8],
}

#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a [u8]);

impl BcfType {
    #[inline(always)]
    pub fn width(self) -> usize {
        match self {
            Self::Int8 | Self::Text => 1,
            Self::Int16 => 2,
            Self::Int32 | Self::Float => 4,
        }
    }

    pub fn is_int(self) -> bool {
        !matches!(self, Self::Float | Self::Text)
    }
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    pub fn take(&mut self, len: usize) -> Parsed<&'a [u8]> {
        self.0.split_off(..len).ok_or(RecordFault::Short)
    }

    /// The type of what follows, and the bytes of one value of it.
    #[inline(always)]
    pub fn descriptor(&mut self) -> Parsed<(BcfType, usize)> {
        let byte = self.take(1)?[0];
        let kind = match byte & 15 {
            0 if byte == 0 => return Ok((BcfType::Int8, 0)),
            1 => BcfType::Int8,
            2 => BcfType::Int16,
            3 => BcfType::Int32,
            5 => BcfType::Float,
            7 => BcfType::Text,
            _ => return Err(RecordFault::Bad("a value has an unknown type")),
        };
        let count = if byte >> 4 == 15 { self.number()? } else { usize::from(byte >> 4) };
        Ok((kind, count * kind.width()))
    }

    #[inline(always)]
    pub fn vector(&mut self) -> Parsed<Vector<'a>> {
        let (kind, len) = self.descriptor()?;
        Ok(Vector { kind, bytes: self.take(len)? })
    }

    /// A count, or the number of a key.
    #[inline(always)]
    pub fn number(&mut self) -> Parsed<usize> {
        const BAD: RecordFault = RecordFault::Bad("a count or a key is not a whole number from 0");
        let kind = match self.take(1)?[0] {
            0x11 => BcfType::Int8,
            0x12 => BcfType::Int16,
            0x13 => BcfType::Int32,
            _ => return Err(BAD),
        };
        usize::try_from(Vector { kind, bytes: self.take(kind.width())? }.int(0)).map_err(|_| BAD)
    }
}

impl Vector<'_> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.bytes.len() / self.kind.width()
    }

    /// As stored, with no regard to reserved values.
    #[inline(always)]
    fn stored(self, index: usize) -> i32 {
        let at = index * self.kind.width();
        match self.kind {
            BcfType::Int8 | BcfType::Text => (self.bytes[at] as i8).into(),
            BcfType::Int16 => i16::from_le_bytes([self.bytes[at], self.bytes[at + 1]]).into(),
            BcfType::Int32 | BcfType::Float => {
                self.bytes[at..].first_chunk().map_or(0, |word| i32::from_le_bytes(*word))
            }
        }
    }

    /// A float as a double, with no text between, if it is missing or has at most three decimals.
    #[inline(always)]
    pub fn short_decimal(self) -> Option<Option<f64>> {
        let bits = u32::from_le_bytes(*self.bytes.first_chunk()?);
        if matches!(bits, MISSING_FLOAT | END_FLOAT) {
            return Some(None);
        }
        // No two decimals of six digits are the same float, so one that fits is the shortest.
        let float = f32::from_bits(bits);
        let thousandths = (f64::from(float).abs() * 1000.0 + 0.5) as u32;
        let decimal = (f64::from(thousandths) / 1000.0).copysign(float.into());
        (thousandths < 1_000_000 && decimal as f32 == float).then_some(Some(decimal))
    }

    /// The number, or [`MISSING`] or [`END`].
    #[inline(always)]
    pub fn int(self, index: usize) -> i32 {
        let (value, least) = (self.stored(index), i32::MIN >> (32 - 8 * self.kind.width()));
        if value <= least + 1 { MISSING + (value - least) } else { value }
    }
}

/// How one file's values become text.
pub struct Speller {
    pub is_old: bool,
    pub code_page: CodePage,
    /// Whether some text was not UTF-8.
    pub met_legacy_text: bool,
}

impl Speller {
    /// Appends the value, or nothing if it has no items.
    pub fn value(&mut self, vector: Vector, to: &mut Vec<u8>) -> Result<()> {
        if vector.kind == BcfType::Text {
            return self.text(vector.bytes, to);
        }
        for index in 0..self.items(vector) {
            to.try_reserve(32)?;
            to.extend((index > 0).then_some(b','));
            let stored = vector.stored(index);
            match vector.kind {
                _ if self.is_missing(vector, index) => to.push(b'.'),
                BcfType::Float => put_real(f32::from_bits(stored as u32), to),
                _ => put_whole(stored.into(), to),
            }
        }
        Ok(())
    }

    /// Appends a value of the FORMAT key GT.
    pub fn genotype(&mut self, vector: Vector, to: &mut Vec<u8>) -> Result<()> {
        if !vector.kind.is_int() {
            return self.value(vector, to);
        }
        for index in 0..self.items(vector) {
            to.try_reserve(16)?;
            let stored = vector.stored(index);
            to.extend((index > 0).then_some(if stored & 1 == 1 { b'|' } else { b'/' }));
            if stored < 2 { to.push(b'.') } else { put_whole((stored / 2 - 1).into(), to) }
        }
        Ok(())
    }

    pub fn text(&mut self, bytes: &[u8], to: &mut Vec<u8>) -> Result<()> {
        let mut text = &bytes[..memchr::memchr(0, bytes).unwrap_or(bytes.len())];
        if text == MISSING_TEXT {
            text = b".";
        } else if self.is_old {
            // htsjdk starts a list of strings with a comma.
            text = text.strip_prefix(b",").unwrap_or(text);
        }
        let start = to.len();
        self.code_page.append_as_utf8(text, to)?;
        self.met_legacy_text |= to.len() - start != text.len();
        Ok(())
    }

    fn is_missing(&self, vector: Vector, index: usize) -> bool {
        match vector.kind {
            BcfType::Float => vector.stored(index) as u32 == MISSING_FLOAT,
            _ => vector.int(index) == MISSING,
        }
    }

    /// How many come before the padding.
    fn items(&self, vector: Vector) -> usize {
        let len = vector.len();
        if self.is_old {
            let last = (0..len).rfind(|&index| !self.is_missing(vector, index));
            return last.map_or(len.min(1), |last| last + 1);
        }
        let is_end = |&index: &usize| match vector.kind {
            BcfType::Float => vector.stored(index) as u32 == END_FLOAT,
            _ => vector.int(index) == END,
        };
        (0..len).find(is_end).unwrap_or(len)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_decimal_is_what_its_text_would_be_read_as() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut taken = 0;
        for round in 0..300_000 {
            let near = (random.i32(-1_100_000..1_100_000) as f32 / 1000.0).to_bits();
            let float = f32::from_bits([near, near ^ 1, random.u32(..), 1 << 31][round % 4]);
            let vector = Vector { kind: BcfType::Float, bytes: &float.to_le_bytes() };
            if let Some(Some(decimal)) = vector.short_decimal() {
                assert_eq!(decimal.to_bits(), float.to_string().parse::<f64>().unwrap().to_bits());
                taken += 1;
            }
        }
        assert!(taken > 100_000);
    }
}
