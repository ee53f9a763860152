//! Rows into GFF3 features.

use foldhash::HashSet;

use super::format::{Gff, PRESET};
use super::schema::{ATTRIBUTES_COLUMN, BASE_COLUMNS, identity, tag_of};
use crate::base::packed::Cells;
use crate::base::spelling::{
    Escapes, SCALAR, STRING, Spelling, Style, WHOLE, guard_cell, put_whole,
};
use crate::base::{Error, Result, items};
use crate::contract::{Encoder, Plan, WriteRequest};
use crate::io::index::Preset;

const START: usize = 3;
const END: usize = 4;
const CORRUPT_COLUMN: &str = "_corrupt_record";

static CELL: Style = Style::new(b"", b',', b".", b".");
static VALUE: Style = Style::new(b";", b',', b"", b"");
static TAG: Escapes = Escapes::new(b";", b'=');

pub struct GffEncoder {
    base: [Option<Spelling>; 8],
    /// Each with its `tag=`.
    tags: Vec<(Vec<u8>, Spelling)>,
    /// Column 9 as it was read. A tag that has a column is taken from there instead.
    attributes: Option<Spelling>,
    identities: HashSet<String>,
    is_indexed: bool,
}

impl Encoder for GffEncoder {
    type Format = Gff;
    type Facts = ();

    const PRESET: Option<Preset> = Some(PRESET);

    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let columns = &request.columns;
        let mut base = [None; 8];
        for (cell, (name, _)) in BASE_COLUMNS.iter().enumerate() {
            base[cell] = match cell {
                0 => Some(Spelling::require(columns, name, SCALAR, "GFF3")?),
                START | END => Some(Spelling::require(columns, name, WHOLE, "GFF3")?),
                _ => Spelling::find(columns, name, SCALAR)?,
            };
        }
        let attributes = Spelling::find(columns, ATTRIBUTES_COLUMN, STRING)?;
        let is_used = |ordinal: usize| columns[ordinal].name != CORRUPT_COLUMN;
        let (mut tags, mut identities) = (Vec::new(), HashSet::default());
        for (ordinal, column) in columns.iter().enumerate().filter(|(at, _)| is_used(*at)) {
            if base.iter().chain([&attributes]).flatten().all(|other| other.ordinal != ordinal) {
                let (tag, mut prefix) =
                    (tag_of(&column.name, &column.metadata, CORRUPT_COLUMN), Vec::new());
                TAG.put(tag.as_bytes(), &mut prefix)?;
                prefix.push(b'=');
                tags.push((prefix, Spelling::of(ordinal, column)?));
                identities.insert(identity(tag));
            }
        }
        plan.leave_out(columns, is_used, &[]);
        let is_indexed = request.options.text("index").is_some();
        Ok(Self { base, tags, attributes, identities, is_indexed })
    }

    fn header(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(b"##gff-version 3\n");
    }

    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>> {
        let position = |cell: usize| self.base[cell]?.whole(&row);
        for (cell, column) in self.base.iter().enumerate() {
            let start = out.len();
            match (column, position(cell)) {
                (_, Some(from_0)) if cell == START => put_whole(from_0.saturating_add(1), out),
                (Some(column), _) => column.put(&row, &CELL, out)?,
                (None, _) => out.push(b'.'),
            }
            guard_cell(out, start, cell == 0);
            out.push(b'\t');
        }
        let start = out.len();
        self.put_tags(&row, out)?;
        if out.len() == start {
            out.push(b'.');
        } else {
            out.pop();
        }
        guard_cell(out, start, false);
        out.push(b'\n');
        match position(START).zip(position(END)) {
            None if self.is_indexed => Err(Error::malformed("an index needs `start` and `end`")),
            interval => Ok(interval),
        }
    }
}

impl GffEncoder {
    /// Each is followed by a `;`.
    fn put_tags(&self, row: &Cells, out: &mut Vec<u8>) -> Result<()> {
        for (prefix, column) in self.tags.iter().filter(|(_, tag)| !row.is_null(tag.ordinal)) {
            // `tag=` would read back as a list of one empty item.
            if let Some(width) = column.list
                && Cells::list(row.get(column.ordinal)?.unwrap_or_default(), width)?.len == 0
            {
                continue;
            }
            out.extend_from_slice(prefix);
            column.put(row, &VALUE, out)?;
            out.push(b';');
        }
        let Some(column) = self.attributes else { return Ok(()) };
        for pair in row.get(column.ordinal)?.into_iter().flat_map(|text| items(text, b';')) {
            let tag = items(pair, b'=').next().unwrap_or_default().trim_ascii();
            let has_column = || self.identities.contains(&identity(&String::from_utf8_lossy(tag)));
            if self.tags.is_empty() || !pair.is_empty() && !has_column() {
                CELL.alone.put(pair, out)?;
                out.push(b';');
            }
        }
        Ok(())
    }
}
