//! The parts of one record, each checked against the record's own length as it is reached.

use super::header::Dictionary;
use super::values::{BcfType, Cursor, Parsed, RecordFault, Vector};

/// The two lengths, and the fields that every record has.
pub const FIXED_BYTES: usize = 32;

/// What a record's fixed fields say.
#[derive(Clone, Copy)]
pub struct Frame {
    /// Where the samples' data starts, and where the record ends.
    samples_at: usize,
    pub len: usize,
    contig: usize,
    pub start: i64,
    pub alleles: usize,
    info_keys: usize,
    format_keys: usize,
}

/// One FORMAT key's values, a sample after another.
#[derive(Clone, Copy)]
pub struct Series {
    pub key: usize,
    pub kind: BcfType,
    /// In the record.
    pub offset: usize,
    /// The bytes of one sample.
    pub stride: usize,
}

pub struct Record<'a> {
    pub frame: Frame,
    bytes: &'a [u8],
    dictionary: &'a Dictionary,
    pub contig: &'a str,
    pub quality: Vector<'a>,
    pub id: Vector<'a>,
    pub alleles: Cursor<'a>,
    pub filters: Vector<'a>,
    info: Cursor<'a>,
}

impl Frame {
    /// `None` if no record of this file can start with these bytes.
    #[inline]
    pub fn of(bytes: &[u8], dictionary: &Dictionary) -> Option<Self> {
        let (words, _) = bytes.first_chunk::<FIXED_BYTES>()?.as_chunks();
        let word = |index: usize| u32::from_le_bytes(words[index]) as usize;
        let (samples, format_keys) = (word(7) & 0xff_ffff, word(7) >> 24);
        let samples_at = 8 + word(0);
        let has_samples = samples == dictionary.samples || word(7) == 0;
        (has_samples && samples_at >= FIXED_BYTES).then_some(Self {
            samples_at,
            len: samples_at + word(1),
            contig: word(2),
            start: (word(3) as i32).into(),
            alleles: word(6) >> 16,
            info_keys: word(6) & 0xffff,
            format_keys,
        })
    }
}

impl Series {
    #[inline(always)]
    pub fn of(self, record: &[u8], sample: usize) -> Vector<'_> {
        Vector {
            kind: self.kind,
            bytes: &record[self.offset + sample * self.stride..][..self.stride],
        }
    }
}

impl<'a> Record<'a> {
    /// `bytes` may be only the start of the record.
    pub fn parse(frame: Frame, bytes: &'a [u8], dictionary: &'a Dictionary) -> Parsed<Self> {
        let contig = dictionary.contigs.get(frame.contig).and_then(Option::as_deref);
        let contig = contig.ok_or(RecordFault::Bad("its contig is not in the header"))?;
        let mut cursor = Cursor(&bytes[FIXED_BYTES..frame.samples_at.min(bytes.len())]);
        let text = |cursor: &mut Cursor<'a>| match cursor.vector()? {
            vector if vector.kind == BcfType::Text || vector.bytes.is_empty() => Ok(vector),
            _ => Err(RecordFault::Bad("its ID or an allele is not text")),
        };
        let id = text(&mut cursor)?;
        let alleles = cursor;
        (0..frame.alleles).try_for_each(|_| text(&mut cursor).map(drop))?;
        let filters = cursor.vector()?;
        if !filters.kind.is_int() && !filters.bytes.is_empty() {
            return Err(RecordFault::Bad("its FILTER is not a list of numbers"));
        }
        let quality = Vector { kind: BcfType::Float, bytes: &bytes[20..24] };
        Ok(Self { frame, bytes, dictionary, contig, quality, id, alleles, filters, info: cursor })
    }

    pub fn key(&self, number: usize) -> Parsed<&'a str> {
        let key = self.dictionary.keys.get(number).and_then(Option::as_deref);
        key.ok_or(RecordFault::Bad("it uses a filter or a key that is not in the header"))
    }

    /// Each INFO key's number and value. It ends with a flaw if they do not fill their room.
    pub fn info(&self) -> impl Iterator<Item = Parsed<(usize, Vector<'a>)>> {
        let (mut cursor, mut left) = (self.info, self.frame.info_keys);
        std::iter::from_fn(move || {
            if left == 0 {
                let is_whole = self.bytes.len() >= self.frame.samples_at;
                return match (cursor.0, is_whole) {
                    ([], true) => None,
                    ([], false) => Some(Err(RecordFault::Short)),
                    _ => Some(Err(RecordFault::Bad("bytes are left over after its INFO"))),
                };
            }
            left -= 1;
            Some(cursor.number().and_then(|key| Ok((key, cursor.vector()?))))
        })
    }

    pub fn format(&self, into: &mut Vec<Series>) -> Parsed<()> {
        into.clear();
        let mut cursor = Cursor(self.bytes.get(self.frame.samples_at..).ok_or(RecordFault::Short)?);
        for _ in 0..self.frame.format_keys {
            let key = cursor.number()?;
            if self.key(key)?.contains(':') {
                return Err(RecordFault::Bad("one of its FORMAT keys holds a colon"));
            }
            let (kind, stride) = cursor.descriptor()?;
            into.push(Series { key, kind, offset: self.bytes.len() - cursor.0.len(), stride });
            cursor.take(stride * self.dictionary.samples)?;
        }
        if self.bytes.len() - cursor.0.len() == self.frame.len {
            Ok(())
        } else {
            Err(RecordFault::Bad("bytes are left over after its samples"))
        }
    }

    /// Whether every part is sound, and ends where the frame says.
    pub fn check(&self) -> Parsed<()> {
        if self.frame.alleles == 0 {
            return Err(RecordFault::Bad("it has no allele"));
        }
        self.info().try_for_each(|pair| self.key(pair?.0).map(drop))?;
        self.format(&mut Vec::new())
    }
}
