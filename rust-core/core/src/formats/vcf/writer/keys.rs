//! Which columns are which INFO and FORMAT keys, and the header lines that declare them.

use foldhash::HashSet;

use super::annotations::Annotations;
use crate::base::column::{Column, Kind as ColumnKind};
use crate::base::error::excerpt;
use crate::base::packed::{Cells, WORD};
use crate::base::spelling::{Atom, Escapes, Spelling, Style, must_be};
use crate::base::{Error, Result};
use crate::variants::alleles::reserved_number;
use crate::variants::columns::{COUNT_NOTE, DESCRIPTION_NOTE, KEY_NOTE, key_of, numbers_in};
use crate::variants::declaration::{Declaration, Keys, Kind};
use crate::variants::names;
use crate::variants::section::{Section, UNBOUNDED};

pub static INFO: Style = Style::new(b";", b',', b".", b".,.");
pub static FORMAT: Style = Style::new(b":", b',', b".", b".,.");
static SAMPLE_FILTERS: Style = Style::new(b":", b';', b".", b".;.");
/// What a key cannot hold, in a row or in a header line.
static NOT_IN_INFO_KEYS: Escapes = Escapes::new(b";=,\"", b'>');
static NOT_IN_FORMAT_KEYS: Escapes = Escapes::new(b":,\"", b'>');

pub enum Form {
    /// The key alone if it is true; in FORMAT, 1 or 0.
    Flag,
    Value(Spelling),
    Annotations(Annotations),
}

pub struct Key {
    pub name: String,
    pub ordinal: usize,
    pub form: Form,
    style: &'static Style,
    /// What an inferred header says of it.
    pub line: String,
}

impl Key {
    /// `None` for a column that is no key's. `given` is the user's own header.
    pub fn of(
        section: Section,
        ordinal: usize,
        column: &Column,
        given: Option<&Keys>,
    ) -> Result<Option<Self>> {
        let Some(spelled) = key_of(section, &column.name) else { return Ok(None) };
        let name = column.note(KEY_NOTE).unwrap_or(spelled);
        if !is_sound(section, name.as_bytes()) {
            return Err(must_be(column, "renamed, since a VCF key cannot be spelled so"));
        }
        let declared = given.and_then(|keys| keys.get(name));
        let mut description = column.note(DESCRIPTION_NOTE).unwrap_or_default().to_owned();
        let (form, kind, is_list) = match column.kind.item_fields() {
            Some(fields) if section == Section::Info => {
                let own: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
                if own.iter().any(|field| field.contains([':', '|'])) {
                    return Err(must_be(
                        column,
                        "a struct with no ':' or '|' in its fields' names",
                    ));
                }
                if names::in_description(&description).as_ref() != Some(&own) {
                    description = format!("Format: {}", own.join("|"));
                }
                let order =
                    declared.map_or(&own[..], |d| d.last_fields.as_deref().unwrap_or_default());
                (
                    Form::Annotations(Annotations::new(ordinal, column, fields, order)?),
                    Kind::String,
                    true,
                )
            }
            _ => {
                let spelling = Spelling::of(ordinal, column)?;
                let is_flag = spelling.atom == Atom::Boolean && spelling.list.is_none();
                let kind = match spelling.atom {
                    _ if is_flag && section == Section::Info => Kind::Flag,
                    // htslib takes no Flag in FORMAT, so only one that was read as such is one.
                    _ if is_flag && column.note(COUNT_NOTE) == Some("0") => Kind::Flag,
                    _ if is_flag => Kind::Integer,
                    Atom::Whole(_) => Kind::Integer,
                    Atom::Text | Atom::Boolean => Kind::String,
                    _ => Kind::Float,
                };
                (
                    if is_flag { Form::Flag } else { Form::Value(spelling) },
                    kind,
                    spelling.list.is_some(),
                )
            }
        };
        if let Some(declared) = declared.filter(|_| !matches!(column.kind, ColumnKind::Void)) {
            check_fit(section, column, kind, declared)?;
        }
        let number = number_of(section, name, column, kind, is_list);
        let line = declaration_line(section, name, &number, kind, &description);
        let style = match section {
            Section::Info => &INFO,
            Section::Format if name == "FT" => &SAMPLE_FILTERS,
            Section::Format => &FORMAT,
        };
        Ok(Some(Self { name: name.to_owned(), ordinal, form, style, line }))
    }

    /// Appends a value that is not null.
    #[inline(always)]
    pub fn put(&self, cells: &Cells, out: &mut Vec<u8>) -> Result<()> {
        match &self.form {
            Form::Value(spelling) => spelling.put(cells, self.style, out)?,
            Form::Flag => out.push(b'0' + u8::from(cells.fixed(self.ordinal) != [0])),
            Form::Annotations(annotations) => annotations.put(cells, self.style, out)?,
        }
        Ok(())
    }
}

pub fn is_sound(section: Section, key: &[u8]) -> bool {
    let banned = if section == Section::Info { &NOT_IN_INFO_KEYS } else { &NOT_IN_FORMAT_KEYS };
    !matches!(key, [] | [b'.']) && key.trim_ascii() == key && !banned.is_in(key)
}

pub fn check_distinct(section: Section, keys: &[Key]) -> Result<()> {
    let mut seen = HashSet::default();
    keys.iter().find(|key| !seen.insert(&key.name)).map_or(Ok(()), |key| {
        Err(Error::request(format!("two columns would both be {} {}", section.name(), key.name)))
    })
}

/// The ordinal of a map from keys to their text.
pub fn find_map(columns: &[Column], name: &str) -> Result<Option<usize>> {
    let Some(ordinal) = columns.iter().position(|column| column.is_named(name)) else {
        return Ok(None);
    };
    match &columns[ordinal].kind {
        ColumnKind::Map(pair)
            if pair.iter().all(|half| matches!(half.kind, ColumnKind::String)) =>
        {
            Ok(Some(ordinal))
        }
        _ => Err(must_be(&columns[ordinal], "a map from string to string")),
    }
}

/// Calls `visit` with each key of such a map that has a value.
pub fn for_each_entry<'a>(
    section: Section,
    map: Option<&'a [u8]>,
    mut visit: impl FnMut(&'a [u8], &'a [u8]) -> Result<()>,
) -> Result<()> {
    let Some(map) = map else { return Ok(()) };
    let (keys, values) = Cells::halves(map)?;
    let (keys, values) = (Cells::list(keys, WORD)?, Cells::list(values, WORD)?);
    for index in 0..keys.len.min(values.len) {
        if let (Some(key), Some(value)) = (keys.get(index)?, values.get(index)?) {
            if !is_sound(section, key) {
                let key = excerpt(key);
                return Err(Error::malformed(format!(
                    "{key} cannot be a key of {}",
                    section.name()
                )));
            }
            visit(key, value)?;
        }
    }
    Ok(())
}

pub fn declaration_line(
    section: Section,
    key: &str,
    number: &str,
    kind: Kind,
    description: &str,
) -> String {
    let number = if number == UNBOUNDED { "." } else { number };
    let escapes = [("\\", "\\\\"), ("\"", "\\\""), ("\n", "%0A"), ("\r", "%0D")];
    let description =
        escapes.iter().fold(description.to_owned(), |text, (from, to)| text.replace(from, to));
    format!(
        "##{}=<ID={key},Number={number},Type={kind:?},Description=\"{description}\">",
        section.name()
    )
}

/// The Number in the metadata, if it would read back as this column's shape.
fn number_of(section: Section, key: &str, column: &Column, kind: Kind, is_list: bool) -> String {
    let noted = numbers_in(&column.metadata).filter(|numbers| !numbers.contains(','));
    let fitting = noted.or(column.note(COUNT_NOTE)).and_then(|number| {
        let line = format!("<ID={key},Number={number},Type={kind:?}>");
        let found = Declaration::parse(section, &line)?.with_fixed_type(section);
        (found.is_list == is_list && found.numbers == number).then_some(found.numbers)
    });
    fitting.filter(|_| kind != Kind::Flag).unwrap_or_else(|| {
        match (kind, is_list, section, key) {
            (Kind::Flag, ..) => "0",
            (_, false, ..) | (.., Section::Format, "FT") => "1",
            _ => reserved_number(section, key),
        }
        .into()
    })
}

fn check_fit(section: Section, column: &Column, kind: Kind, declared: &Declaration) -> Result<()> {
    let fits = |declared: Kind| match (kind, declared) {
        (Kind::Flag, _) | (_, Kind::Flag) => kind == declared,
        _ => kind == declared || matches!((kind, declared), (_, Kind::String) | (Kind::Integer, _)),
    };
    if fits(declared.kind) || fits(declared.clone().with_fixed_type(section).kind) {
        return Ok(());
    }
    Err(Error::request(format!(
        "the column `{}` is {kind:?}, but vcfHeader declares {} {} as {:?}",
        column.name,
        section.name(),
        declared.key,
        declared.kind
    )))
}
