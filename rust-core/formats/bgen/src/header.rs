//! What comes before the variants, with the samples' IDs if the file has them.

use firesteel_base::error::Place;
use firesteel_base::text::code_page::CodePage;
use firesteel_base::{Error, Result, Strings};
use firesteel_io::RawReader;
use firesteel_io::contract::Context;

const LEAST_BYTES: u64 = 20;

/// In the order of their numbers in a header.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Codec {
    #[default]
    None,
    Zlib,
    Zstd,
}

/// By default, that of a file of zero bytes.
#[derive(Clone, Copy, Default)]
pub struct Header {
    pub first_variant: u64,
    pub variants: u64,
    pub samples: usize,
    pub codec: Codec,
    pub is_layout_1: bool,
    /// Where the samples' IDs start.
    pub ids_at: Option<u64>,
}

pub fn recognises(head: &[u8]) -> bool {
    head.get(16..20) == Some(b"bgen") && head[..16].contains(&0)
}

/// A little-endian number of up to 4 bytes.
#[inline]
pub fn read_number(raw: &mut RawReader, width: usize) -> Result<usize> {
    let bytes = raw.peek(width)?.get(..width).ok_or_else(cut_short)?;
    let number = bytes.iter().rev().fold(0, |number, &byte| number << 8 | usize::from(byte));
    raw.skip(width);
    Ok(number)
}

/// Replaces `into` with the next `len` bytes, as UTF-8. Returns whether they were that already.
pub fn read_text(
    raw: &mut RawReader,
    len: usize,
    page: CodePage,
    into: &mut Vec<u8>,
) -> Result<bool> {
    into.clear();
    page.append_as_utf8(raw.peek(len)?.get(..len).ok_or_else(cut_short)?, into)?;
    raw.skip(len);
    Ok(into.len() == len)
}

pub fn cut_short() -> Error {
    Error::corrupt("the file is cut short or damaged: what starts here runs past its end")
}

impl Header {
    pub fn read(context: &Context) -> Result<Self> {
        if context.source.size() == 0 {
            return Ok(Self::default());
        }
        let mut raw = RawReader::new(context.source.clone(), 1 << 10, 1 << 10);
        Self::parse(&mut raw, context.source.size()).map_err(|error| error.at(Place::Byte(0)))
    }

    fn parse(raw: &mut RawReader, file_size: u64) -> Result<Self> {
        let mut number = || read_number(raw, 4);
        let (offset, len) = (number()? as u64, number()? as u64);
        let (variants, samples, magic) = (number()? as u64, number()?, number()? as u32);
        if !matches!(&magic.to_le_bytes(), b"bgen" | [0, 0, 0, 0])
            || !(LEAST_BYTES..=offset).contains(&len)
        {
            return Err(Error::corrupt("the file does not start as a BGEN file does"));
        }
        if offset + 4 > file_size {
            return Err(cut_short());
        }
        raw.seek(len);
        let flags = read_number(raw, 4)?;
        let is_layout_1 = match flags >> 2 & 15 {
            layout @ (1 | 2) => layout == 1,
            other => {
                return Err(Error::corrupt(format!(
                    "its layout is {other}; only 1 and 2 are read"
                )));
            }
        };
        let codec = match flags & 3 {
            0 => Codec::None,
            1 => Codec::Zlib,
            2 => Codec::Zstd,
            _ => return Err(Error::corrupt("its compression is not none, zlib or zstd")),
        };
        let ids_at = (flags >> 31 == 1).then_some(len + 4);
        Ok(Self { first_variant: offset + 4, variants, samples, codec, is_layout_1, ids_at })
    }

    pub fn sample_ids(&self, context: &Context) -> Result<Option<Strings>> {
        self.ids_at
            .map(|at| self.own_ids(at, context).map_err(|e| e.at(Place::Byte(at))))
            .transpose()
    }

    fn own_ids(&self, at: u64, context: &Context) -> Result<Strings> {
        let options = context.options;
        if self.first_variant > options.max_record_bytes as u64 {
            return Err(options.too_long("the header"));
        }
        let mut raw =
            RawReader::new(context.source.clone(), self.first_variant, options.read_bytes());
        raw.seek(at + 4);
        let count = read_number(&mut raw, 4)?;
        let (mut ids, mut id) = (Strings::default(), Vec::new());
        while ids.len() < count && raw.offset() < self.first_variant {
            let len = read_number(&mut raw, 2)?;
            read_text(&mut raw, len, options.code_page, &mut id)?;
            ids.push(&id)?;
        }
        if (count, ids.len()) != (self.samples, self.samples) || raw.offset() > self.first_variant {
            let cause = format!("its sample IDs are not those of its {} samples", self.samples);
            return Err(Error::corrupt(cause));
        }
        Ok(ids)
    }
}
