//! Rows into GTF features.

use firesteel_base::rows::cells::Cells;
use firesteel_base::text::spelling::{Escapes, STRING, Spelling, Style, TextType};
use firesteel_base::types::CORRUPT_COLUMN;
use firesteel_base::{Error, Result};
use firesteel_io::contract::{Encoder, Plan, WriteRequest};
use firesteel_io::index::Preset;
use foldhash::HashSet;

use super::attributes::{looks_like_gtf, next_gtf_pair};
use super::base_cells::{BaseCells, CELL};
use super::directives::{Directives, is_kept};
use super::format::{Gtf, PRESET};
use super::schema::{ATTRIBUTES_COLUMN, LEFTOVERS_NOTE, REPEATED_NOTE, identity, tag_of};
use super::tree::{ID_COLUMNS, read_from};

static VALUE: Style = Style::new(b"\"", b',', b"", b"");
static KEY: Escapes = Escapes::new(b" ;\"#", b'=');

const HOW_TO_JOIN: &str = "GFF3 has ID and Parent instead: join each row's Parent to the ID of a \
    transcript for `transcript_id`, and that one's Parent to the ID of a gene for `gene_id`, and drop \
    the rows that belong to no gene. The manual's page on GTF has the query";

struct Key {
    /// What leads to its value.
    prefix: Vec<u8>,
    column: Spelling,
    /// Whether its string holds the values of a key that was repeated.
    was_repeated: bool,
}

pub struct GtfEncoder {
    base: BaseCells,
    directives: Directives,
    /// GTF's two IDs come first.
    keys: Vec<Key>,
    /// Column 9 as it was read. A key that has a column is taken from there instead.
    attributes: Option<Spelling>,
    identities: HashSet<String>,
    /// Whether a row with no `gene_id` is an error. Those of a GTF are written as they were.
    needs_gene: bool,
}

impl Encoder for GtfEncoder {
    type Format = Gtf;
    type Facts = ();

    const PRESET: Option<Preset> = Some(PRESET);

    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let (columns, base) = (&request.columns, BaseCells::new(request, "GTF")?);
        let attributes = Spelling::find(columns, ATTRIBUTES_COLUMN, STRING)?;
        let rank = |at: usize| ID_COLUMNS.iter().position(|name| columns[at].is_named(name));
        let is_used = |at: usize| {
            let is_structure = base.has(at) || rank(at).is_some();
            columns[at].name != CORRUPT_COLUMN
                && (is_structure || !request.is_folder(&columns[at].name))
        };
        let is_key = |&at: &usize| {
            is_used(at) && !base.has(at) && attributes.is_none_or(|it| it.ordinal != at)
        };
        let mut ordinals = Vec::from_iter((0..columns.len()).filter(is_key));
        let attributes =
            attributes.filter(|it| !columns[it.ordinal].metadata.contains_key(LEFTOVERS_NOTE));
        ordinals.sort_by_key(|&at| rank(at).unwrap_or(ID_COLUMNS.len()));
        let needs_gene = read_from(columns).map_or(attributes.is_none(), |format| format != "gtf");
        if needs_gene && ordinals.iter().filter_map(|&at| rank(at)).count() < ID_COLUMNS.len() {
            let cause =
                format!("GTF needs the columns `gene_id` and `transcript_id`. {HOW_TO_JOIN}");
            return Err(Error::request(cause));
        }
        let (mut keys, mut identities) = (Vec::new(), HashSet::default());
        for at in ordinals {
            let (column, mut prefix) = (&columns[at], Vec::new());
            let own = tag_of(&column.name, &column.metadata, CORRUPT_COLUMN);
            let key = rank(at).map_or(own, |rank| ID_COLUMNS[rank]);
            KEY.put(key.as_bytes(), &mut prefix)?;
            prefix.extend(b" \"");
            let was_repeated = column.metadata.contains_key(REPEATED_NOTE);
            keys.push(Key { prefix, column: Spelling::of(at, column)?, was_repeated });
            identities.insert(identity(key));
        }
        plan.leave_out(request, is_used, &[]);
        let directives = Directives::carried_by(columns)?;
        Ok(Self { base, directives, keys, attributes, identities, needs_gene })
    }

    fn header(&self, out: &mut Vec<u8>) -> Result<()> {
        let lines = self.directives.lines().filter(|line| is_kept(line.as_bytes(), true));
        out.extend(lines.flat_map(|line| line.bytes().chain([b'\n'])));
        Ok(())
    }

    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>> {
        if self.needs_gene && self.keys.first().is_none_or(|gene| row.is_null(gene.column.ordinal))
        {
            return Err(Error::malformed(format!("`gene_id` is null. {HOW_TO_JOIN}")));
        }
        let interval = self.base.put(&row, out)?;
        let start = out.len();
        for Key { prefix, column, was_repeated } in
            self.keys.iter().filter(|it| !row.is_null(it.column.ordinal))
        {
            let [alone, item] = VALUE.escapes(column.is_decoded);
            if *was_repeated && column.list.is_none() && column.atom == TextType::Text {
                // A comma before a space is prose.
                let mut text = row.present(column.ordinal)?;
                while let Some(at) =
                    memchr::memchr_iter(b',', text).find(|at| text.get(at + 1) != Some(&b' '))
                {
                    put_pair(prefix, &text[..at], alone, out)?;
                    text = &text[at + 1..];
                }
                put_pair(prefix, text, alone, out)?;
                continue;
            }
            // A list is its key again for each item.
            let (cells, places, escapes) = match column.list {
                None => (row, column.ordinal..column.ordinal + 1, alone),
                Some(width) => {
                    let list = Cells::list(row.present(column.ordinal)?, width)?;
                    (list, 0..list.len, item)
                }
            };
            for at in places {
                out.extend_from_slice(prefix);
                if !cells.is_null(at) {
                    column.atom.put(&cells, at, escapes, out)?;
                }
                out.extend(b"\"; ");
            }
        }
        self.put_attributes(&row, out)?;
        if out.len() == start {
            out.push(b'.')
        } else {
            out.truncate(out.len() - 1)
        }
        out.push(b'\n');
        Ok(interval)
    }
}

fn put_pair(prefix: &[u8], value: &[u8], escapes: &Escapes, out: &mut Vec<u8>) -> Result<()> {
    out.extend_from_slice(prefix);
    escapes.put(value, out).map(|()| out.extend(b"\"; "))
}

impl GtfEncoder {
    fn put_attributes(&self, row: &Cells, out: &mut Vec<u8>) -> Result<()> {
        let text = self.attributes.map(|column| row.get(column.ordinal)).transpose()?.flatten();
        let (text, mut next) = (text.unwrap_or_default(), 0);
        if text.contains(&b'=') && !looks_like_gtf(text) {
            return Err(Error::malformed(
                "`attributes` is written as in GFF3; read the tags as columns, and drop that one",
            ));
        }
        while let Some((pair, after)) = next_gtf_pair(text, next) {
            let (pair, is_whole) =
                (&text[pair], next == 0 && after == text.len() && !text.ends_with(b";"));
            let key = pair.split(|&byte| byte == b' ').next().unwrap_or_default();
            // One bare word is an ID, which the columns have if there are any.
            let is_bare_id = is_whole && key == pair;
            let has_column = self.identities.contains(&identity(&String::from_utf8_lossy(key)));
            if self.keys.is_empty() || !has_column && !is_bare_id {
                CELL.alone.put(pair, out)?;
                out.extend_from_slice(if is_bare_id { b" " } else { b"; " });
            }
            next = after;
        }
        Ok(())
    }
}
