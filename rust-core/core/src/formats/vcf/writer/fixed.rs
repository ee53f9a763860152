//! The seven columns from CHROM to FILTER.

use super::used::Used;
use crate::base::column::Column;
use crate::base::host_rows::{Cells, WORD};
use crate::base::spelling::{
    NUMBER, SCALAR, STRING, STRINGS, Spelling, Style, WHOLE, guard_cell, put_whole,
};
use crate::base::{Error, Result, count_items, items};
use crate::formats::vcf::cells::{ALT, CHROM, FILTER, ID, POS, REF};

static COMMAS: Style = Style::new(b"", b',', b".", b".").reserving(b" ");
static SEMICOLONS: Style = Style::new(b"", b';', b".", b".").reserving(b" ");

pub struct Fixed {
    cells: [Option<Spelling>; 7],
    /// Whether the rows were read from VCF, whose IDs are written back as they were.
    is_from_vcf: bool,
}

impl Fixed {
    pub fn new(columns: &[Column], is_from_vcf: bool) -> Result<Self> {
        let require = |name, kind| Spelling::require(columns, name, kind, "VCF").map(Some);
        let cells = [
            require("contigName", SCALAR)?,
            require("start", WHOLE)?,
            Spelling::find(columns, "names", STRINGS)?,
            require("referenceAllele", STRING)?,
            Spelling::find(columns, "alternateAlleles", STRINGS)?,
            Spelling::find(columns, "qual", NUMBER)?,
            Spelling::find(columns, "filters", STRINGS)?,
        ];
        Ok(Self { cells, is_from_vcf })
    }

    pub fn ordinals(&self) -> impl Iterator<Item = usize> {
        self.cells.iter().flatten().map(|column| column.ordinal)
    }

    /// Of the columns that VCF cannot do without.
    pub fn required_ordinals(&self) -> impl Iterator<Item = usize> {
        [CHROM, POS, REF].into_iter().filter_map(|cell| Some(self.cells[cell]?.ordinal))
    }

    pub fn filters_ordinal(&self) -> Option<usize> {
        self.cells[FILTER].map(|column| column.ordinal)
    }

    pub fn start(&self, row: &Cells) -> Result<i64> {
        let start = self.cells[POS].and_then(|start| start.whole(row));
        let start = start.filter(|start| start.unsigned_abs() < (1 << 62) - 1);
        start.ok_or_else(|| Error::malformed("`start` is null, or far too large"))
    }

    /// Appends each cell and its tab, and returns how many ALTs the row's lists are for.
    pub fn put(
        &self,
        row: &Cells,
        start: i64,
        mut used: Option<&mut Used>,
        out: &mut Vec<u8>,
    ) -> Result<usize> {
        let mut alts = 0;
        for (cell, column) in self.cells.iter().enumerate() {
            let at = out.len();
            match (cell, column) {
                (POS, _) => put_whole(start + 1, out),
                (CHROM | REF, Some(column)) if row.is_null(column.ordinal) => {
                    return Err(Error::malformed("`contigName` or `referenceAllele` is null"));
                }
                (ID, Some(column)) => self.put_names(row, column, out)?,
                (FILTER, Some(column)) => column.put(row, &SEMICOLONS, out)?,
                (_, Some(column)) => column.put(row, &COMMAS, out)?,
                (_, None) => out.push(b'.'),
            }
            guard_cell(out, at, cell == CHROM);
            match (cell, &mut out[at..], used.as_deref_mut()) {
                // PLINK's `0` is an allele that no sample has.
                (REF, [allele @ (b'0' | b'.')], _) => *allele = b'N',
                (ALT, [allele @ (b'0' | b'.')], _) => {
                    *allele = b'.';
                    let has_item =
                        |alts: Spelling| !row.is_null(alts.ordinal) && !alts.is_empty_list(row);
                    alts = usize::from(column.is_some_and(has_item));
                }
                (ALT, text, _) => alts = count_items(text, b','),
                (CHROM, text, Some(used)) => used.contigs.add(text),
                (FILTER, text, Some(used)) => items(text, b';').for_each(|it| used.filters.add(it)),
                _ => {}
            }
            out.push(b'\t');
        }
        Ok(alts)
    }

    /// BGEN has two IDs, which may be the same, `.` or empty. VCF allows none of those in a list.
    fn put_names(&self, row: &Cells, column: &Spelling, out: &mut Vec<u8>) -> Result<()> {
        let Some(bytes) = row.get(column.ordinal)?.filter(|_| column.list.is_some()) else {
            return column.put(row, &SEMICOLONS, out);
        };
        let (start, names) = (out.len(), Cells::list(bytes, WORD)?);
        let mut seen = foldhash::HashSet::default();
        for index in 0..names.len {
            let name = match names.get(index)? {
                Some([] | [b'.']) => continue,
                name if self.is_from_vcf => name.unwrap_or(b"."),
                Some(name) if names.len == 1 || seen.insert(name) => name,
                _ => continue,
            };
            out.extend((out.len() > start).then_some(b';'));
            SEMICOLONS.escapes(column.is_decoded)[1].put(name, out)?;
        }
        out.extend((out.len() == start).then_some(b'.'));
        Ok(())
    }
}
