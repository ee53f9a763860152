//! Where a record ends: by REF, INFO END, or the lengths that VCF 4.4 and 4.5 put in END's place.

use std::sync::LazyLock;

use firesteel_base::items;
use firesteel_base::text::number::{self, Integer, is_missing};
use firesteel_model::alleles::AlleleMap;
use firesteel_model::alleles::extent::{end_by_length, end_of_split_row, is_spanning};
use firesteel_model::site::columns::characters;
use memchr::memmem::Finder;

use crate::cells::{ALT, CHROM, FORMAT, INFO, REF, SAMPLES};
use crate::header::Header;
use crate::info::values_of;

/// The INFO keys that can move `end`.
pub const KEYS: [&str; 3] = ["END", "CHR2", "SVLEN"];

static FINDERS: LazyLock<[Finder<'static>; 3]> =
    LazyLock::new(|| ["END=", "CHR2=", "SVLEN="].map(Finder::new));

/// What a file's header lets move `end`.
#[derive(Clone, Copy)]
pub struct EndRule {
    /// As in the bronze layout.
    pub is_by_ref_alone: bool,
    /// Whether lengths stand in for a missing END.
    uses_lengths: bool,
    has_svlen: bool,
    has_len: bool,
}

#[derive(Clone, Copy)]
pub struct End<'a> {
    pub position: i64,
    /// The text of an INFO END that is not a whole number.
    pub bad_text: Option<&'a [u8]>,
    /// An ALT spans more than REF, in a file whose rows should say so with END.
    pub lacks_info_end: bool,
    /// SVLEN or LEN gave it.
    pub is_by_lengths: bool,
}

impl EndRule {
    pub fn of(header: &Header) -> Self {
        Self {
            is_by_ref_alone: false,
            uses_lengths: header.version >= (4, 4) || header.info.get("END").is_none(),
            has_svlen: header.info.get("SVLEN").is_some(),
            has_len: header.format.get("LEN").is_some(),
        }
    }

    pub fn in_full(self) -> Self {
        Self { is_by_ref_alone: false, ..self }
    }

    pub fn in_layout(self, is_bronze: bool) -> Self {
        Self { is_by_ref_alone: is_bronze, ..self }
    }

    pub fn reads_len(self) -> bool {
        self.has_len
    }

    pub fn may_count_lengths(self) -> bool {
        self.uses_lengths && (self.has_svlen || self.has_len)
    }

    #[inline]
    pub fn end<'a>(self, cells: &[&'a [u8]; 10], start: i64) -> End<'a> {
        let mut end = End {
            position: start + characters(cells[REF]),
            bad_text: None,
            lacks_info_end: false,
            is_by_lengths: false,
        };
        if self.is_by_ref_alone {
            return end;
        }
        let [end_key, contig_key, _] = &*FINDERS;
        let written = info_value(cells, end_key);
        if let Some(text) = written {
            let number = number::integer(text);
            end.bad_text = (!matches!(number, Integer::Whole(_))).then_some(text);
            if let Integer::Whole(position) | Integer::Truncated(position) = number
                && position > start
                && info_value(cells, contig_key).is_none_or(|other| other == cells[CHROM])
            {
                return End { position, ..end };
            }
        }
        if cells[ALT].contains(&b'<') {
            let farthest = self.farthest(cells, start).filter(|&found| found > end.position);
            if self.uses_lengths {
                end.is_by_lengths = farthest.is_some();
                end.position = farthest.unwrap_or(end.position);
            } else if written.is_none() {
                end.lacks_info_end = farthest.is_some() || items(cells[ALT], b',').any(is_spanning);
            }
        }
        end
    }

    /// The farthest that any version of htslib may take a record to reach.
    pub fn reach(cells: &[&[u8]; 10], start: i64) -> i64 {
        let every =
            Self { is_by_ref_alone: false, uses_lengths: true, has_svlen: true, has_len: true };
        let by_lengths = cells[ALT].contains(&b'<').then(|| every.farthest(cells, start)).flatten();
        let written = info_value(cells, &FINDERS[0]).and_then(number::position);
        written.max(by_lengths).unwrap_or(0).max(start + cells[REF].len() as i64)
    }

    /// The end of the split row of one ALT, where the whole record has `whole`.
    pub fn end_of_alt(self, cells: &[&[u8]; 10], start: i64, whole: End, map: &AlleleMap) -> i64 {
        if !whole.is_by_lengths {
            return whole.position;
        }
        let (reference_end, ends) =
            (start + characters(cells[REF]), self.ends_by_length(cells, start));
        end_of_split_row(whole.position, reference_end, ends, map.first_alt())
    }

    fn ends_by_length<'a>(
        self,
        cells: &[&'a [u8]; 10],
        start: i64,
    ) -> impl Iterator<Item = Option<i64>> + Clone + 'a {
        let lengths = info_value(cells, &FINDERS[2]).filter(|_| self.has_svlen).unwrap_or_default();
        let pairs = items(cells[ALT], b',').zip(items(lengths, b','));
        pairs.map(move |(alt, length)| end_by_length(start, alt, number::position(length)))
    }

    #[inline(never)]
    fn farthest(self, cells: &[&[u8]; 10], start: i64) -> Option<i64> {
        let alts = || items(cells[ALT], b',');
        let variants = self.ends_by_length(cells, start).flatten();
        let is_block = self.has_len && alts().any(|alt| matches!(alt, b"<*>" | b"<NON_REF>"));
        let len_at = is_block.then(|| items(cells[FORMAT], b':').position(|key| key == b"LEN"));
        let blocks = len_at.flatten().into_iter().flat_map(|at| {
            items(cells[SAMPLES], b'\t')
                .filter_map(move |cell| Some(start + number::position(items(cell, b':').nth(at)?)?))
        });
        variants.chain(blocks).max()
    }
}

#[inline]
fn info_value<'a>(cells: &[&'a [u8]; 10], key: &Finder) -> Option<&'a [u8]> {
    Some(cells[INFO][values_of(cells[INFO], key).last()?].trim_ascii())
        .filter(|text| !is_missing(text))
}
