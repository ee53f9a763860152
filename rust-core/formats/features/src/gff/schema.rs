//! What the columns are, and which tag fills which.

use firesteel_base::regions::filter::FilterColumn;
use firesteel_base::types::metadata::Carried;
use firesteel_base::types::{Field, Scalar, Shape};
use foldhash::HashMap;
use serde_json::{Map, Value};

/// In the order of the file's cells.
pub const BASE_COLUMNS: [(&str, Scalar); 8] = [
    ("seqId", Scalar::String),
    ("source", Scalar::String),
    ("type", Scalar::String),
    ("start", Scalar::Long),
    ("end", Scalar::Long),
    ("score", Scalar::Double),
    ("strand", Scalar::String),
    ("phase", Scalar::Int),
];

pub const ATTRIBUTES_COLUMN: &str = "attributes";

pub const FILTER_COLUMNS: &[(&str, FilterColumn)] = &[
    ("seqId", FilterColumn::Contig),
    ("source", FilterColumn::Text(1)),
    ("type", FilterColumn::Text(2)),
    ("start", FilterColumn::Start),
    ("end", FilterColumn::End),
    ("score", FilterColumn::Score(5)),
    ("strand", FilterColumn::Text(6)),
];

/// Goes before a tag that is named like a base column.
pub const RENAMED_PREFIX: &str = "attr_";
/// Field metadata: the tag, where the column's name alone could be taken for another.
pub const TAG_NOTE: &str = "gff_tag";
/// The file's own spelling of an official tag, which a copy keeps.
pub const SPELLING_NOTE: &str = "gff_spelling";
/// Of a decoded string: whether its commas were all `escaped` in the files, or all `literal`.
pub const COMMAS_NOTE: &str = "gff_commas";
/// Of a GTF's key: some row had it more than once, so its commas may lie between values.
pub const REPEATED_NOTE: &str = "gtf_repeated";
/// On `attributes`: it is there for a second ID or a value with no tag, which no column holds.
pub const LEFTOVERS_NOTE: &str = "gff_leftovers";
/// Whether the rows were read from `gff` or from `gtf`.
pub const FORMAT_NOTE: &str = "gff_read_from";
/// Set beside that if a GTF has rows for its genes.
pub const GENES_NOTE: &str = "gtf_has_genes";

pub const DIRECTIVES: Carried =
    Carried { key: "gff_directives", columns: ["seqId", "start", "type"], most_bytes: 4 << 20 };

const ONE: Shape = Shape::One(Scalar::String);
const MANY: Shape = Shape::List(Scalar::String);

const OFFICIAL_TAGS: [(&str, Shape); 11] = [
    ("ID", ONE),
    ("Name", ONE),
    ("Alias", MANY),
    ("Parent", MANY),
    ("Target", ONE),
    ("Gap", ONE),
    ("Derives_from", ONE),
    ("Note", MANY),
    ("Dbxref", MANY),
    ("Ontology_term", MANY),
    ("Is_circular", Shape::One(Scalar::Boolean)),
];

fn loosened(tag: &str) -> String {
    tag.to_lowercase().replace('_', "")
}

/// The rank, spelling and type of an official tag.
pub fn official(tag: &str) -> Option<(usize, &'static str, Shape)> {
    let loose = loosened(tag);
    let is_same = |name: &str| {
        name.bytes().filter(|&it| it != b'_').map(|it| it.to_ascii_lowercase()).eq(loose.bytes())
    };
    let rank = OFFICIAL_TAGS.iter().position(|(name, _)| is_same(name))?;
    Some((rank, OFFICIAL_TAGS[rank].0, OFFICIAL_TAGS[rank].1))
}

/// Spellings with the same identity are one column.
pub fn identity(tag: &str) -> String {
    if official(tag).is_some() { loosened(tag) } else { tag.to_lowercase() }
}

/// The cell that a column named exactly so shows.
pub fn cell_of(name: &str) -> Option<usize> {
    BASE_COLUMNS
        .iter()
        .map(|(base, _)| *base)
        .chain([ATTRIBUTES_COLUMN])
        .position(|base| base == name)
}

pub fn is_reserved(tag: &str, corrupt_column: &str) -> bool {
    let tag = tag.to_lowercase();
    let mut reserved =
        BASE_COLUMNS.iter().map(|(name, _)| *name).chain([ATTRIBUTES_COLUMN, corrupt_column]);
    reserved.any(|name| name.to_lowercase() == tag)
}

/// The tag that a column stands for.
pub fn tag_of<'a>(
    name: &'a str,
    metadata: &'a Map<String, Value>,
    corrupt_column: &str,
) -> &'a str {
    let unprefixed = name.split_at_checked(RENAMED_PREFIX.len()).filter(|(prefix, tag)| {
        prefix.eq_ignore_ascii_case(RENAMED_PREFIX) && is_reserved(tag, corrupt_column)
    });
    let noted = metadata.get(TAG_NOTE).and_then(Value::as_str);
    noted.or(unprefixed.map(|(_, tag)| tag)).unwrap_or(name)
}

/// The columns that a tag fills.
#[derive(Default)]
pub struct Targets {
    pub columns: Vec<usize>,
    /// The tag matches only by ignoring underscores, so it yields to one that matches better.
    pub is_fallback: bool,
    pub is_nameless: bool,
    pub is_id: bool,
}

pub struct TagMatcher {
    /// Every field of the table is here, with no column if the query left it out. Thus a tag
    /// that has a field of its own never fills another, whatever is selected.
    by_identity: HashMap<String, Vec<usize>>,
    by_loose_name: HashMap<String, Vec<usize>>,
}

impl TagMatcher {
    pub fn new(schema: &[Field], selected: &[&Field], corrupt_column: &str) -> Self {
        let selected: HashMap<&str, usize> = selected
            .iter()
            .enumerate()
            .map(|(column, field)| (field.name.as_str(), column))
            .collect();
        let mut matcher =
            Self { by_identity: HashMap::default(), by_loose_name: HashMap::default() };
        for field in
            schema.iter().filter(|f| cell_of(&f.name).is_none() && f.name != corrupt_column)
        {
            let column = selected.get(field.name.as_str());
            let tag = tag_of(&field.name, &field.metadata, corrupt_column);
            matcher.by_identity.entry(identity(tag)).or_default().extend(column);
            matcher.by_loose_name.entry(loosened(&field.name)).or_default().extend(column);
        }
        matcher
    }

    pub fn targets(&self, tag: &str) -> Targets {
        let own = self.by_identity.get(&identity(tag));
        let columns =
            own.or_else(|| self.by_loose_name.get(&loosened(tag))).cloned().unwrap_or_default();
        Targets {
            columns,
            is_fallback: own.is_none(),
            is_nameless: tag.is_empty(),
            is_id: identity(tag) == "id",
        }
    }
}
