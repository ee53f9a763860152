//! Finding the values of the INFO column.

mod columns;

use std::ops::Range;

use firesteel_base::text::keys::KeyTable;
use firesteel_base::text::number::is_missing;
use firesteel_base::text::simd;
use firesteel_base::{Result, Strings};
use firesteel_io::sink::Problems;
use firesteel_model::alleles::AlleleRule;
use firesteel_model::columns::path_of;
use firesteel_model::header::declaration::{DeclaredType, Keys};
use firesteel_model::header::matching::{KeyMatcher, Matched};
use firesteel_model::header::section::Section;
use firesteel_model::text::lists::repeat_separator;
use foldhash::HashMap;
use memchr::memmem::Finder;

use self::columns::Column;
pub use self::columns::{TableColumn, flag_value};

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
        let column = |it: &Matched| (it.key.clone(), TableColumn::of(it, &declared));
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
