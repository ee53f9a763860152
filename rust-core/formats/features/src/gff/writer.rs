//! Rows into GFF3 features.

use firesteel_base::rows::cells::Cells;
use firesteel_base::text::spelling::{Escapes, STRING, Spelling, Style, guard_cell};
use firesteel_base::types::{CORRUPT_COLUMN, Field};
use firesteel_base::{Error, Result, items};
use firesteel_io::contract::{Encoder, Plan, WriteRequest};
use firesteel_io::index::Preset;
use foldhash::HashSet;

use super::attributes::{has_quoted_value, is_rest_of_value};
use super::base_cells::{BaseCells, CELL};
use super::directives::Directives;
use super::format::{Gff, PRESET};
use super::schema::{
    ATTRIBUTES_COLUMN, COMMAS_NOTE, LEFTOVERS_NOTE, SPELLING_NOTE, identity, official, tag_of,
};
use super::tree::{ID_COLUMNS, Tree};

static VALUE: Style = Style::new(b";", b',', b"", b"").reserving(b"=&");
static TAG: Escapes = Escapes::new(b";", b'=');

struct Tag {
    /// With its `=`.
    prefix: Vec<u8>,
    values: Spelling,
    /// Only a decoded string has these.
    commas: Option<Commas>,
    is_target: bool,
}

/// Which commas of a decoded string were escapes. The others lay between values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Commas {
    All,
    None,
    /// Where the files had both kinds, or were not looked through: those that read as prose.
    BeforeSpace,
}

pub struct GffEncoder {
    base: BaseCells,
    directives: Directives,
    tree: Option<Tree>,
    tags: Vec<Tag>,
    /// Field 9 as it was read. A tag that has a column is taken from there instead.
    attributes: Option<Spelling>,
    identities: HashSet<String>,
    /// Whether `attributes` gives only a second ID, and values with no tag.
    has_only_leftovers: bool,
}

impl Encoder for GffEncoder {
    type Format = Gff;
    type Facts = ();

    const PRESET: Option<Preset> = Some(PRESET);

    fn new(request: &WriteRequest, plan: &mut Plan) -> Result<Self> {
        let columns = &request.columns;
        let base = BaseCells::new(request, "GFF3")?;
        let attributes = Spelling::find(columns, ATTRIBUTES_COLUMN, STRING)?;
        // A part keeps what it needs to be a whole file, even if its folder says the same.
        let is_used = |ordinal: usize| {
            let column = &columns[ordinal];
            let is_structure = official(&column.name).is_some()
                || ID_COLUMNS.iter().any(|name| column.is_named(name))
                || base.has(ordinal);
            column.name != CORRUPT_COLUMN && (is_structure || !request.is_folder(&column.name))
        };
        let (mut tags, mut identities) = (Vec::new(), HashSet::default());
        for (ordinal, column) in columns.iter().enumerate().filter(|(at, _)| is_used(*at)) {
            if !base.has(ordinal) && attributes.is_none_or(|other| other.ordinal != ordinal) {
                let tag = tag_of(&column.name, &column.metadata, CORRUPT_COLUMN);
                tags.push(Tag::new(tag, ordinal, column)?);
                identities.insert(identity(tag));
            }
        }
        plan.leave_out(request, is_used, &[]);
        let (directives, tree) = (Directives::carried_by(columns)?, Tree::new(columns));
        let has_only_leftovers =
            attributes.is_some_and(|it| columns[it.ordinal].metadata.contains_key(LEFTOVERS_NOTE));
        Ok(Self { base, directives, tree, tags, attributes, identities, has_only_leftovers })
    }

    fn header(&self, out: &mut Vec<u8>) -> Result<()> {
        out.extend_from_slice(b"##gff-version 3\n");
        out.extend_from_slice(self.directives.text().as_bytes());
        Ok(())
    }

    fn record(&mut self, row: Cells, out: &mut Vec<u8>) -> Result<Option<(i64, i64)>> {
        let interval = self.base.put(&row, out)?;
        let start = out.len();
        self.put_tags(&row, out)?;
        if out.len() == start {
            out.push(b'.');
        } else {
            out.pop();
        }
        guard_cell(out, start, false);
        out.push(b'\n');
        Ok(interval)
    }
}

impl GffEncoder {
    /// Each is followed by a `;`.
    fn put_tags(&self, row: &Cells, out: &mut Vec<u8>) -> Result<()> {
        self.tree.as_ref().map_or(Ok(()), |tree| tree.put(row, out))?;
        for tag in self.tags.iter().filter(|tag| !row.is_null(tag.values.ordinal)) {
            tag.put(row, out)?;
        }
        let text = self.attributes.map(|column| row.get(column.ordinal)).transpose()?;
        let Some(text) = text.flatten() else { return Ok(()) };
        if has_quoted_value(text) && !self.has_only_leftovers {
            return Err(Error::malformed(
                "`attributes` is written as in GTF; read the tags as columns, and drop that one",
            ));
        }
        let (mut value_start, mut end, mut is_written, mut ids) = (None, 0, false, 0);
        for pair in items(text, b';') {
            let start = end;
            end += pair.len() + 1;
            if !value_start.is_some_and(|at| is_rest_of_value(&text[at..start], pair)) {
                let tag = items(pair, b'=').next().unwrap_or_default();
                value_start = (tag.len() < pair.len()).then_some(start + tag.len());
                let tag = identity(&String::from_utf8_lossy(tag.trim_ascii()));
                ids += usize::from(tag == "id");
                is_written = match self.has_only_leftovers {
                    true => value_start.is_some() && (tag.is_empty() || tag == "id" && ids > 1),
                    false => {
                        self.tags.is_empty() || !pair.is_empty() && !self.identities.contains(&tag)
                    }
                };
            }
            if is_written {
                CELL.alone.put(pair, out)?;
                out.push(b';');
            }
        }
        Ok(())
    }
}

impl Tag {
    fn new(tag: &str, ordinal: usize, column: &Field) -> Result<Self> {
        let official = official(tag).map(|(_, spelling, _)| spelling);
        let is_as_read = column.note(SPELLING_NOTE) == Some(tag);
        let mut prefix = Vec::new();
        TAG.put(official.filter(|_| !is_as_read).unwrap_or(tag).as_bytes(), &mut prefix)?;
        prefix.push(b'=');
        let values = Spelling::of(ordinal, column)?;
        let commas = match column.note(COMMAS_NOTE) {
            Some("literal") => Commas::None,
            Some(_) => Commas::All,
            None if matches!(official, Some("ID" | "Name" | "Target")) => Commas::All,
            None => Commas::BeforeSpace,
        };
        let commas = (values.is_decoded && values.list.is_none()).then_some(commas);
        Ok(Self { prefix, values, commas, is_target: official == Some("Target") })
    }

    #[inline]
    fn put(&self, row: &Cells, out: &mut Vec<u8>) -> Result<()> {
        // `tag=` would read back as a list of one empty item.
        if self.values.is_empty_list(row) {
            return Ok(());
        }
        out.extend_from_slice(&self.prefix);
        let start = out.len();
        self.values.put(row, &VALUE, out)?;
        if let Some(commas) = self.commas {
            let value = out.split_off(start);
            self.encode_rest(&value, commas, out);
        }
        out.push(b';');
        Ok(())
    }

    /// Encodes the bytes of a decoded string that are escapes in some places and not in others.
    fn encode_rest(&self, value: &[u8], commas: Commas, out: &mut Vec<u8>) {
        // A Target is a name, a start, an end and perhaps a strand, with spaces between.
        let numbers = 2 + usize::from(matches!(value, [.., b' ', b'+' | b'-']));
        let is_one_target = self.is_target && (commas == Commas::All || !value.contains(&b','));
        let name_end = is_one_target.then(|| memchr::memrchr_iter(b' ', value).nth(numbers - 1));
        let name_end = name_end.flatten().unwrap_or(0);
        for (at, &byte) in value.iter().enumerate() {
            match (byte, commas, value.get(at + 1)) {
                (b',', Commas::All, _) | (b',', Commas::BeforeSpace, Some(b' ')) => {
                    out.extend(b"%2C")
                }
                (b' ', ..) if at < name_end => out.extend(b"%20"),
                _ => out.push(byte),
            }
        }
    }
}
