//! Finding the values of the INFO column, and putting them in `INFO_` columns.

use std::ops::Range;

use foldhash::{HashMap, HashSet};
use memchr::memmem::Finder;

use crate::base::keys::KeyTable;
use crate::base::number::{self, is_missing};
use crate::base::schema::{Field, Scalar, Shape};
use crate::base::{Result, hints, simd};
use crate::sink::{Output, Problems, Sink};
use crate::variants::alleles::{Allele, Cut};
use crate::variants::annotations::Annotations;
use crate::variants::cast::Cast;
use crate::variants::columns::path_of;
use crate::variants::declaration::{Keys, Kind};
use crate::variants::matching::Matched;
use crate::variants::options::UNDECLARED;
use crate::variants::section::Section;

/// Up to this many keys, searching for each beats cutting up the whole column.
const FEW_KEYS: usize = 4;

/// A row's INFO column.
#[derive(Clone, Copy)]
pub struct InfoText<'a> {
    pub text: &'a [u8],
    /// Where each pair ends, if the file says so. A value may then hold a `;`.
    pub pair_ends: Option<&'a [u32]>,
}

/// One key of the row in hand. The ranges are in the INFO column.
#[derive(Clone)]
pub struct Pair {
    /// The same for the same key, until [`Info::ids_changed`].
    pub id: usize,
    pub key: Range<usize>,
    pub value: Option<Range<usize>>,
}

#[derive(Default)]
struct Meaning {
    /// The index in `Info::found`, if a column wants the key.
    wanted: Option<usize>,
    label: String,
    is_unknown: bool,
    leading_spaces: usize,
    key_len: usize,
    last_row: u64,
    last_pair: usize,
}

#[derive(Clone, Default)]
struct Found {
    row: u64,
    value: Option<Range<usize>>,
}

struct Column {
    ordinal: usize,
    wanted: usize,
    cut: Cut,
    form: Form,
}

enum Form {
    /// True when the key is there. The type is the column's, which may have been widened.
    Flag(Cast),
    /// A key of another type that a user's schema makes a boolean.
    Switch(Cast),
    Value(Cast),
    Annotations(Box<Annotations>),
}

pub struct Info {
    pub declared: Keys,
    /// The keys that have a column in the table, or `None` if some column takes all keys.
    in_table: Option<HashSet<String>>,
    wanted: HashMap<String, usize>,
    columns: Vec<Column>,
    /// One for each wanted key, if only those are looked for.
    finders: Option<Vec<Finder<'static>>>,
    table: KeyTable<Meaning>,
    pair_ends: Vec<u32>,
    found: Vec<Found>,
    row: u64,
    lists_pairs: bool,
    pub pairs: Vec<Pair>,
    pub ids_changed: bool,
}

impl Info {
    pub fn new(declared: Keys, in_table: Option<HashSet<String>>) -> Self {
        Self {
            declared,
            in_table,
            wanted: HashMap::default(),
            columns: Vec::new(),
            finders: Some(Vec::new()),
            table: KeyTable::new(Meaning {
                label: "INFO".into(),
                is_unknown: true,
                ..Meaning::default()
            }),
            pair_ends: Vec::new(),
            found: Vec::new(),
            row: 0,
            lists_pairs: false,
            pairs: Vec::new(),
            ids_changed: false,
        }
    }

    pub fn add_column(
        &mut self,
        ordinal: usize,
        field: &Field,
        matched: &Matched,
        problems: &mut Problems,
    ) -> Result<()> {
        let label = format!("INFO {}", matched.key);
        problems.name_field(&label, "", field);
        let declaration = self.declared.get(&matched.key);
        let form = match (field.kind.item_fields(), matched.field.kind.item_fields()) {
            (Some(selected), Some(table)) => {
                let in_file = declaration.and_then(|found| found.last_fields.as_deref());
                let parent = format!("{}.", hints::quoted(&field.name));
                for inner in selected {
                    problems.name_field(&format!("{label} {}", inner.name), &parent, inner);
                }
                Form::Annotations(Box::new(Annotations::new(&label, selected, table, in_file)?))
            }
            _ => {
                let cast = Cast { label, shape: field.shape()?, separator: b',' };
                let is_boolean = cast.shape == Shape::One(Scalar::Boolean);
                let is_reserved = matches!(matched.key.as_str(), "DB" | "SOMATIC");
                match declaration.map(|found| found.kind) {
                    Some(Kind::Flag) => Form::Flag(cast),
                    _ if is_boolean && is_reserved => Form::Flag(cast),
                    _ if is_boolean => Form::Switch(cast),
                    _ => Form::Value(cast),
                }
            }
        };
        let next = self.wanted.len();
        let wanted = *self.wanted.entry(matched.key.clone()).or_insert(next);
        self.found.resize(self.wanted.len(), Found::default());
        match &mut self.finders {
            Some(_) if next >= FEW_KEYS || matches!(form, Form::Flag(_) | Form::Switch(_)) => {
                self.finders = None
            }
            Some(finders) if wanted == next => {
                finders.push(Finder::new(&format!("{}=", matched.key)).into_owned())
            }
            _ => {}
        }
        self.columns.push(Column { ordinal, wanted, cut: matched.cut, form });
        Ok(())
    }

    /// Looks at every key, so that undeclared ones are reported.
    pub fn check_every_key(&mut self) {
        self.finders = None;
    }

    /// Keeps [`Info::pairs`] filled.
    pub fn list_pairs(&mut self) {
        self.check_every_key();
        self.lists_pairs = true;
    }

    /// Whether leaving this key out of a row would change anything.
    pub fn looks_at(&self, key: &str) -> bool {
        self.gives(key) || self.finders.is_none() && self.declared.get(key).is_none()
    }

    /// Whether some column has this key's value.
    pub fn gives(&self, key: &str) -> bool {
        self.lists_pairs || self.wanted.contains_key(key)
    }

    /// Takes in a row's INFO column. Of a repeated key, the last value counts.
    #[inline]
    pub fn index(&mut self, info: InfoText, problems: &mut Problems) -> Result<()> {
        self.row += 1;
        let (Some(finders), None) = (&self.finders, info.pair_ends) else {
            return self.index_all(info, problems);
        };
        for (finder, found) in finders.iter().zip(&mut self.found) {
            *found = Found { row: self.row, value: last_value(info.text, finder) };
        }
        Ok(())
    }

    fn index_all(&mut self, info: InfoText, problems: &mut Problems) -> Result<()> {
        self.pairs.clear();
        self.ids_changed |= !self.table.start_row();
        let InfoText { text, pair_ends } = info;
        if pair_ends.is_none() {
            simd::cell_ends(text, b';', b';', &mut self.pair_ends)?;
        }
        let mut next = 0;
        for &end in pair_ends.unwrap_or(&self.pair_ends) {
            let (start, end) = (std::mem::replace(&mut next, end as usize + 1), end as usize);
            let pair = &text[start..end];
            if !pair.first().is_some_and(u8::is_ascii_alphabetic) && is_missing(pair.trim_ascii()) {
                continue;
            }
            let (id, len) = self.table.find(pair, b'=', |spelled| {
                // Spaces at the end of a line are no part of the flag before them.
                let trimmed = String::from_utf8_lossy(spelled.trim_ascii());
                let is_flag =
                    self.declared.get(&trimmed).is_some_and(|found| found.kind == Kind::Flag);
                let key = if is_flag {
                    trimmed
                } else {
                    String::from_utf8_lossy(spelled.trim_ascii_start())
                };
                let is_known = key == "END" || self.declared.get(&key).is_some();
                Ok(Meaning {
                    wanted: self.wanted.get(key.as_ref()).copied(),
                    label: format!("INFO {key}"),
                    is_unknown: !is_known
                        && self.in_table.as_ref().is_some_and(|keys| !keys.contains(key.as_ref())),
                    key_len: key.len(),
                    leading_spaces: spelled.len() - spelled.trim_ascii_start().len(),
                    ..Meaning::default()
                })
            })?;
            let value = (start + len < end).then_some(start + len + 1..end);
            let meaning = self.table.meaning_mut(id);
            let is_repeat = std::mem::replace(&mut meaning.last_row, self.row) == self.row;
            if meaning.is_unknown {
                report_undeclared(problems, &meaning.label, pair, len)?;
            } else if is_repeat {
                problems.bad_value(
                    &meaning.label,
                    pair,
                    "repeats a key; the last value is kept",
                )?;
            }
            if let Some(wanted) = meaning.wanted {
                let found = &mut self.found[wanted];
                if value.is_some() || found.row != self.row {
                    *found = Found { row: self.row, value: value.clone() };
                }
            }
            if !self.lists_pairs {
                continue;
            }
            if !is_repeat {
                meaning.last_pair = self.pairs.len();
                let key = start + meaning.leading_spaces;
                self.pairs.push(Pair { id, key: key..key + meaning.key_len, value });
            } else if value.is_some() {
                self.pairs[meaning.last_pair].value = value;
            }
        }
        Ok(())
    }

    /// Fills the `INFO_` columns from the row last indexed, but for the one at `except`.
    #[inline]
    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        row: S::Record,
        text: &[u8],
        allele: Option<Allele>,
        except: Option<usize>,
    ) -> Result<()> {
        for column in self.columns.iter_mut().filter(|column| Some(column.ordinal) != except) {
            let slot = S::field(row, column.ordinal);
            let found = &self.found[column.wanted];
            let is_present = found.row == self.row;
            let range = found.value.clone().filter(|_| is_present);
            // Most values are one small number, which parses fastest with the text after it at hand.
            if let (Form::Value(cast), Some(range)) = (&column.form, &range)
                && let Shape::One(Scalar::Int) | Shape::List(Scalar::Int) = cast.shape
                && let Some((number, len)) = number::leading_digits(text, range.start)
                && len == range.len()
            {
                match cast.shape {
                    Shape::One(_) => output.sink.put_fixed(slot, number.to_le_bytes()),
                    Shape::List(_) => output.sink.put_ints(slot, &[number], 0)?,
                }
                continue;
            }
            let value = range.map(|range| &text[range]);
            let choice = allele.and_then(|allele| allele.choice(column.cut));
            match (&mut column.form, value) {
                (Form::Value(cast), Some(value)) => cast.put(output, slot, value, choice)?,
                (Form::Annotations(fields), Some(value)) => {
                    fields.put(output, slot, value, choice)?
                }
                (Form::Flag(cast), None) => put_flag(output, slot, cast, is_present)?,
                (Form::Flag(cast), Some(text)) => match flag_value(text) {
                    Some(is_set) => put_flag(output, slot, cast, is_set)?,
                    None if matches!(cast.shape, Shape::One(Scalar::String) | Shape::List(_)) => {
                        cast.put(output, slot, text, None)?
                    }
                    None => {
                        let cause = "is a value on a Flag, which is read as true";
                        output.problems.misfit(&cast.label, text, cause)?;
                        put_flag(output, slot, cast, true)?
                    }
                },
                (Form::Switch(cast), value) => {
                    let is_off = value.is_some_and(|text| number::boolean(text) == Some(false));
                    put_flag(output, slot, cast, is_present && !is_off)?
                }
                (_, None) => {}
            }
        }
        Ok(())
    }
}

#[inline]
fn put_flag<S: Sink>(
    output: &mut Output<S>,
    slot: S::Slot,
    cast: &Cast,
    is_set: bool,
) -> Result<()> {
    match cast.shape {
        Shape::One(scalar) => output.boolean(slot, scalar, is_set, &cast.label),
        Shape::List(Scalar::String) if is_set => cast.put(output, slot, b"true", None),
        Shape::List(_) if is_set => cast.put(output, slot, b"1", None),
        Shape::List(_) => Ok(()),
    }
}

/// What the text after a Flag's `=` says, if it is one that a Flag may have.
pub fn flag_value(text: &[u8]) -> Option<bool> {
    match text.trim_ascii() {
        b"0" => Some(false),
        b"1" | b"." | b"" => Some(true),
        _ => None,
    }
}

#[cold]
fn report_undeclared(
    problems: &mut Problems,
    label: &str,
    pair: &[u8],
    key_len: usize,
) -> Result<()> {
    problems.keepable(label, pair, UNDECLARED, || {
        let key = String::from_utf8_lossy(pair[..key_len].trim_ascii_start());
        let kind = if key_len == pair.len() { "boolean" } else { "string" };
        Some(format!("{} {kind}", path_of(Section::Info, &key))).filter(|_| !key.is_empty())
    })
}

/// The value after the last `KEY=` that starts a pair.
#[inline]
pub fn last_value(text: &[u8], finder: &Finder) -> Option<Range<usize>> {
    let starts_pair = |&at: &usize| matches!(text[..at].trim_ascii_end(), [] | [.., b';']);
    let start = finder.find_iter(text).filter(starts_pair).last()? + finder.needle().len();
    Some(start..memchr::memchr(b';', &text[start..]).map_or(text.len(), |len| start + len))
}
