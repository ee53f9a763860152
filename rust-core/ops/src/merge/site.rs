//! An input row's place and alleles.

use firesteel_base::rows::cells::Cells;
use firesteel_base::types::{Field, Type, ordinal};
use firesteel_base::{Error, Result};

use crate::kernel::strings;

pub const SITE: [&str; 5] = ["contigName", "start", "end", "referenceAllele", "alternateAlleles"];

/// Where an input has them. It may lack `end`.
pub struct SiteColumns {
    count: usize,
    contig: usize,
    start: (usize, usize),
    end: Option<(usize, usize)>,
    reference: usize,
    alts: usize,
}

pub struct Site<'a> {
    pub row: Cells<'a>,
    pub contig: &'a [u8],
    pub start: i64,
    pub end: i64,
    pub reference: &'a [u8],
    pub alts: Vec<&'a [u8]>,
}

impl SiteColumns {
    pub fn new(columns: &[Field]) -> Result<Self> {
        let find = |name: &str, fits: fn(&Type) -> bool, wanted: &str| {
            let found = ordinal(columns, name).filter(|&at| fits(&columns[at].kind));
            found.ok_or_else(|| {
                Error::request(format!("a merge needs a column {name} that is {wanted}"))
            })
        };
        let text = |name| find(name, |kind| *kind == Type::String, "a string");
        let whole = |name| {
            find(name, |kind| matches!(kind, Type::Whole(_)), "an integer")
                .map(|at| (at, columns[at].kind.item_width()))
        };
        Ok(Self {
            count: columns.len(),
            contig: text(SITE[0])?,
            start: whole(SITE[1])?,
            end: ordinal(columns, SITE[2]).map(|_| whole(SITE[2])).transpose()?,
            reference: text(SITE[3])?,
            alts: find(SITE[4], |kind| kind.item() == Some(&Type::String), "an array of strings")?,
        })
    }

    /// Only the contig and the start, which cost little.
    #[inline]
    pub fn place<'a>(&self, row: &'a [u8]) -> Result<(&'a [u8], i64)> {
        let row = Cells::record(row, self.count)?;
        let contig = row.get(self.contig)?.filter(|_| !row.is_null(self.start.0));
        let contig = contig
            .ok_or_else(|| Error::malformed("a row with no contig or no start cannot be merged"))?;
        Ok((contig, row.whole(self.start.0, self.start.1)))
    }

    #[inline]
    pub fn read<'a>(&self, bytes: &'a [u8]) -> Result<Site<'a>> {
        let ((contig, start), row) = (self.place(bytes)?, Cells::record(bytes, self.count)?);
        let reference = row.get(self.reference)?.unwrap_or_default();
        let end =
            self.end.filter(|(at, _)| !row.is_null(*at)).map(|(at, width)| row.whole(at, width));
        let alts = strings(&row, self.alts)?.into_iter().map(|alt| alt.unwrap_or(b".")).collect();
        Ok(Site {
            row,
            contig,
            start,
            end: end.unwrap_or(start.saturating_add(reference.len() as i64)),
            reference,
            alts,
        })
    }
}

impl Site<'_> {
    pub fn reaches_past_reference(&self) -> bool {
        self.end > self.start.saturating_add(self.reference.len() as i64)
    }
}

/// Says where a merge failed.
pub fn failed_at(contig: &[u8], start: i64) -> impl Fn(Error) -> Error {
    move |error| {
        error.about(format_args!(
            "cannot merge {}:{}",
            String::from_utf8_lossy(contig),
            start.wrapping_add(1)
        ))
    }
}
