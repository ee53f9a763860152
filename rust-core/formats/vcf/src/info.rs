//! Finding the values of the INFO column, and putting them in `INFO_` columns.

use std::ops::Range;

use firesteel_base::text::keys::KeyTable;
use firesteel_base::text::number::{self, is_missing};
use firesteel_base::text::simd;
use firesteel_base::types::{Field, Scalar, Shape, ddl};
use firesteel_base::{Result, Strings};
use firesteel_io::sink::{Output, Problems, Sink};
use firesteel_model::alleles::{AlleleMap, AlleleRule, Remap};
use firesteel_model::columns::path_of;
use firesteel_model::header::declaration::{DeclaredType, Keys};
use firesteel_model::header::matching::{KeyMatcher, Matched};
use firesteel_model::header::section::Section;
use firesteel_model::text::annotations::Annotations;
use firesteel_model::text::cast::Cast;
use firesteel_model::text::lists::repeat_separator;
use foldhash::HashMap;
use memchr::memmem::Finder;

/// Up to this many keys, searching for each beats remapping up the whole column.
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
    /// If the key comes again with another value: where [`Info::value`] finds them all.
    pub repeat: Option<usize>,
}

/// A key's column in the table, whether or not the query selects it.
#[derive(Clone)]
pub enum TableColumn {
    Flag,
    Value(Cast),
    /// It takes any text.
    Other,
}

impl TableColumn {
    pub fn holds(&self, text: &[u8], remap: Option<Remap>) -> bool {
        match self {
            Self::Flag => flag_value(text).is_some(),
            Self::Value(cast) => cast.holds(text, remap),
            Self::Other => true,
        }
    }
}

#[derive(Default)]
struct Meaning {
    rule: AlleleRule,
    column: Option<TableColumn>,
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
    rule: AlleleRule,
    form: InfoShape,
}

enum InfoShape {
    /// True when the key is there. The type is the column's, which may have been widened.
    Flag(Cast),
    /// A key of another type that a user's schema makes a boolean.
    Switch(Cast),
    Value(Cast),
    Annotations(Box<Annotations>),
}

impl InfoShape {
    /// Of a field that is no list of structs.
    fn of(key: &str, field: &Field, declared: &Keys, label: String) -> Result<Self> {
        let cast = Cast { label, shape: field.shape()?, separator: b',' };
        let is_boolean = cast.shape == Shape::One(Scalar::Boolean);
        Ok(match declared.get(key).map(|found| found.kind) {
            Some(DeclaredType::Flag) => Self::Flag(cast),
            _ if is_boolean && matches!(key, "DB" | "SOMATIC") => Self::Flag(cast),
            _ if is_boolean => Self::Switch(cast),
            _ => Self::Value(cast),
        })
    }
}

pub struct Info {
    pub declared: Keys,
    in_table: HashMap<String, TableColumn>,
    takes_every_key: bool,
    /// Whether the query takes each record for whole, so that leaving a key out would be a loss.
    pub is_whole: bool,
    /// For each repeated key of the row in hand, all its values.
    repeats: Strings,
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
    pub fn new(declared: Keys, matcher: &KeyMatcher, takes_every_key: bool) -> Self {
        let column = |Matched { key, field, .. }: &Matched| {
            let column = match InfoShape::of(key, field, &declared, String::new()) {
                Ok(InfoShape::Flag(Cast {
                    shape: Shape::One(Scalar::String) | Shape::List(_),
                    ..
                })) => TableColumn::Other,
                Ok(InfoShape::Flag(_)) => TableColumn::Flag,
                Ok(InfoShape::Value(cast)) => TableColumn::Value(cast),
                _ => TableColumn::Other,
            };
            (key.clone(), column)
        };
        Self {
            in_table: matcher.all().map(column).collect(),
            declared,
            takes_every_key,
            is_whole: false,
            repeats: Strings::default(),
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
        if self.takes_every_key {
            problems.keep_as_text(&label);
        }
        let declaration = self.declared.get(&matched.key);
        let form = match (field.kind.item_fields(), matched.field.kind.item_fields()) {
            (Some(selected), Some(table)) => {
                let in_file = declaration.and_then(|found| found.last_fields.as_deref());
                let parent = format!("{}.", ddl::quoted(&field.name));
                for inner in selected {
                    problems.name_field(&format!("{label} {}", inner.name), &parent, inner);
                }
                InfoShape::Annotations(Box::new(Annotations::new(
                    &label, selected, table, in_file,
                )?))
            }
            _ => InfoShape::of(&matched.key, field, &self.declared, label)?,
        };
        let next = self.wanted.len();
        let wanted = *self.wanted.entry(matched.key.clone()).or_insert(next);
        self.found.resize(self.wanted.len(), Found::default());
        match &mut self.finders {
            Some(_)
                if next >= FEW_KEYS
                    || matches!(form, InfoShape::Flag(_) | InfoShape::Switch(_)) =>
            {
                self.finders = None
            }
            Some(finders) if wanted == next => {
                finders.push(Finder::new(&format!("{}=", matched.key)).into_owned())
            }
            _ => {}
        }
        self.columns.push(Column { ordinal, wanted, rule: matched.rule, form });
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

    /// The value of one of [`Info::pairs`], in the INFO column `text`.
    #[inline]
    pub fn value<'a>(&'a self, pair: &Pair, text: &'a [u8]) -> Option<&'a [u8]> {
        pair.repeat.map(|at| self.repeats.get(at)).or_else(|| Some(&text[pair.value.clone()?]))
    }

    pub fn rule(&self, pair: &Pair) -> AlleleRule {
        self.table.meaning(pair.id).rule
    }

    pub fn column_of(&self, pair: &Pair) -> Option<&TableColumn> {
        self.table.meaning(pair.id).column.as_ref()
    }

    /// Takes in a row's INFO column. Of a repeated key, the last value counts.
    #[inline]
    pub fn index(&mut self, info: InfoText, problems: &mut Problems) -> Result<()> {
        self.row += 1;
        let (Some(finders), None) = (&self.finders, info.pair_ends) else {
            return self.index_all(info, problems);
        };
        let mut has_repeat = false;
        for (finder, found) in finders.iter().zip(&mut self.found) {
            let mut values = values_of(info.text, finder);
            *found = Found { row: self.row, value: values.next() };
            has_repeat |= values.next().is_some();
        }
        if has_repeat {
            self.row += 1;
            return self.index_all(info, problems);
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
        let (mut next, mut repeated) = (0, Vec::new());
        for &end in pair_ends.unwrap_or(&self.pair_ends) {
            let (start, end) = (std::mem::replace(&mut next, end as usize + 1), end as usize);
            let pair = &text[start..end];
            if !pair.first().is_some_and(u8::is_ascii_alphabetic) && is_missing(pair.trim_ascii()) {
                continue;
            }
            let (id, len) = self.table.find(pair, b'=', |spelled| {
                // Spaces at the end of a line are no part of the flag before them.
                let trimmed = String::from_utf8_lossy(spelled.trim_ascii());
                let is_flag = self
                    .declared
                    .get(&trimmed)
                    .is_some_and(|found| found.kind == DeclaredType::Flag);
                let key = if is_flag {
                    trimmed
                } else {
                    String::from_utf8_lossy(spelled.trim_ascii_start())
                };
                let is_known = key == "END" || self.declared.get(&key).is_some();
                let column = self.in_table.get(key.as_ref());
                Ok(Meaning {
                    rule: if self.lists_pairs {
                        self.declared.rule(Section::Info, &key)
                    } else {
                        AlleleRule::FIXED
                    },
                    column: column.cloned(),
                    wanted: self.wanted.get(key.as_ref()).copied(),
                    label: format!("INFO {key}"),
                    is_unknown: !is_known && !self.takes_every_key && column.is_none(),
                    key_len: key.len(),
                    leading_spaces: spelled.len() - spelled.trim_ascii_start().len(),
                    ..Meaning::default()
                })
            })?;
            let value = (start + len < end).then_some(start + len + 1..end);
            let meaning = self.table.meaning_mut(id);
            let is_repeat = std::mem::replace(&mut meaning.last_row, self.row) == self.row;
            if meaning.is_unknown {
                report_undeclared(problems, &meaning.label, pair, len, self.is_whole)?;
            } else if is_repeat {
                repeated.push(id);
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
                self.pairs.push(Pair { id, key: key..key + meaning.key_len, value, repeat: None });
            } else if value.is_some() {
                self.pairs[meaning.last_pair].value = value;
            }
        }
        if repeated.is_empty() { Ok(()) } else { self.review_repeats(info, repeated, problems) }
    }

    /// A key that comes again with the same value loses nothing.
    #[cold]
    fn review_repeats(
        &mut self,
        info: InfoText,
        mut ids: Vec<usize>,
        problems: &mut Problems,
    ) -> Result<()> {
        let (mut values, mut start) = (HashMap::<&[u8], Vec<&[u8]>>::default(), 0);
        for &end in info.pair_ends.unwrap_or(&self.pair_ends) {
            let pair = &info.text[std::mem::replace(&mut start, end as usize + 1)..end as usize];
            if let Some(at) = memchr::memchr(b'=', pair) {
                values.entry(pair[..at].trim_ascii_start()).or_default().push(&pair[at + 1..]);
            }
        }
        self.repeats.clear();
        ids.sort_unstable();
        ids.dedup();
        for meaning in ids.into_iter().map(|id| self.table.meaning(id)) {
            let key = meaning.label.strip_prefix("INFO ").unwrap_or_default().as_bytes();
            let Some(all) = values.get(key).filter(|all| all.iter().any(|it| *it != all[0])) else {
                continue;
            };
            let (text, cause) = (
                all.join(&repeat_separator(key)[..]),
                "repeats a key, whose column has the last value",
            );
            if self.takes_every_key || meaning.wanted.is_none() {
                problems.odd_value(&meaning.label, &text, cause)?;
            } else {
                let advice = "With undeclaredKeys=keep, `attributes` has them all";
                problems.bad_value(&meaning.label, &text, format_args!("{cause}. {advice}"))?;
            }
            if self.lists_pairs && problems.keeps() {
                self.pairs[meaning.last_pair].repeat = Some(self.repeats.len());
                self.repeats.push(&text)?;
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
        map: Option<&AlleleMap>,
        except: Option<usize>,
    ) -> Result<()> {
        for column in self.columns.iter_mut().filter(|column| Some(column.ordinal) != except) {
            let slot = S::field(row, column.ordinal);
            let found = &self.found[column.wanted];
            let is_present = found.row == self.row;
            let range = found.value.clone().filter(|_| is_present);
            // Most values are one small number, which parses fastest with the text after it at hand.
            if let (InfoShape::Value(cast), Some(range)) = (&column.form, &range)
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
            let remap = map.and_then(|map| Remap::new(map).of(column.rule));
            match (&mut column.form, value) {
                (InfoShape::Value(cast), Some(value)) => cast.put(output, slot, value, remap)?,
                (InfoShape::Annotations(fields), Some(value)) => {
                    fields.put(output, slot, value, remap)?
                }
                (InfoShape::Flag(cast), None) => put_flag(output, slot, cast, is_present)?,
                (InfoShape::Flag(cast), Some(text)) => match flag_value(text) {
                    Some(is_set) => put_flag(output, slot, cast, is_set)?,
                    None if matches!(cast.shape, Shape::One(Scalar::String) | Shape::List(_)) => {
                        cast.put(output, slot, text, None)?
                    }
                    None => {
                        let cause = "is a value on a Flag, which is read as true";
                        output.problems.misfit(&cast.label, Scalar::Boolean, text, cause)?;
                        put_flag(output, slot, cast, true)?
                    }
                },
                (InfoShape::Switch(cast), value) => {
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
    is_lost: bool,
) -> Result<()> {
    problems.undeclared(label, pair, is_lost, || {
        let key = String::from_utf8_lossy(pair[..key_len].trim_ascii_start());
        let kind = if key_len == pair.len() { "boolean" } else { "string" };
        Some(format!("{} {kind}", path_of(Section::Info, &key))).filter(|_| !key.is_empty())
    })
}

/// The value after each `KEY=` that starts a pair.
#[inline]
pub fn values_of(text: &[u8], finder: &Finder) -> impl Iterator<Item = Range<usize>> {
    let starts_pair = |&at: &usize| matches!(text[..at].trim_ascii_end(), [] | [.., b';']);
    let starts = finder.find_iter(text).filter(starts_pair).map(|at| at + finder.needle().len());
    starts.map(|start| {
        start..memchr::memchr(b';', &text[start..]).map_or(text.len(), |len| start + len)
    })
}
