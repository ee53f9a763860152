//! Samples' names, each with its place, and what is known of each sample.

use std::borrow::Cow;
use std::hash::BuildHasher;
use std::sync::OnceLock;

use firesteel_base::text::number;
use firesteel_base::{Error, Result, Strings, is_one_of};
use foldhash::HashSet;
use foldhash::fast::RandomState;
use hashbrown::HashTable;
use serde::{Deserialize, Serialize};

use crate::genotypes::record::{FieldType, Series};

const UNKNOWN_SEXES: &[&str] =
    &["", "U", "unknown", "other", "NA", "N/A", "NaN", "null", "None", ".", "-", "?"];

#[derive(Clone, Default)]
pub struct SampleTable {
    names: Strings,
    /// Built at the first search, since most rows have their samples in the table's order.
    index: OnceLock<Index>,
    pub columns: Vec<SampleColumn>,
    /// The lines of a VCF header that name a sample.
    pub header_lines: Vec<String>,
    pub origin: Origin,
}

/// The kind of file that a table was read from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
pub enum Origin {
    #[default]
    Other,
    Fam,
    /// A `.sample`.
    Oxford,
    /// A list with no row of titles, whose lines are taken for PLINK's `FID IID`.
    Untitled,
}

#[derive(Clone, Debug)]
pub struct SampleColumn {
    pub title: String,
    pub role: Role,
    /// Its type in the second line of a `.sample`, if it came from one.
    pub oxford_type: Option<String>,
    /// As the file has them, except that a parent is a sample's name, or empty.
    pub cells: Strings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
pub enum Role {
    FamilyId,
    IndividualId,
    Father,
    Mother,
    Sex,
    /// A phenotype or a covariate, which a `.fam` or a `.sample` has a place for.
    Phenotype,
    /// Any other column of a sheet. It may hold anything, so no writer copies it.
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sex {
    Male,
    Female,
    Unknown,
}

#[derive(Clone, Default)]
struct Index {
    /// The first place of each name.
    places: HashTable<usize>,
    hasher: RandomState,
    /// The first place of each name that comes again.
    repeated: HashSet<usize>,
}

impl Sex {
    /// `None` for a word that is no code for a sex.
    pub fn parse(word: &[u8]) -> Option<Self> {
        match number::position(word) {
            Some(1) => Some(Self::Male),
            Some(2) => Some(Self::Female),
            Some(0 | -1 | -9) => Some(Self::Unknown),
            _ if is_one_of(word, &["M", "male"]) => Some(Self::Male),
            _ if is_one_of(word, &["F", "female"]) => Some(Self::Female),
            _ => is_one_of(word, UNKNOWN_SEXES).then_some(Self::Unknown),
        }
    }
}

impl SampleColumn {
    pub fn new(title: impl Into<String>, role: Role) -> Self {
        Self { title: title.into(), role, oxford_type: None, cells: Strings::default() }
    }

    /// The same column with no cells.
    pub fn heading(&self) -> Self {
        Self { oxford_type: self.oxford_type.clone(), ..Self::new(&self.title, self.role) }
    }

    /// Whether the two hold the same kind of fact.
    pub fn is_like(&self, other: &Self) -> bool {
        self.role == other.role
            && (!matches!(self.role, Role::Phenotype | Role::Other)
                || self.title.eq_ignore_ascii_case(&other.title))
    }

    /// `None` if the cell is one of the spellings of "unknown".
    pub fn known(&self, place: usize) -> Option<&[u8]> {
        let cell = self.cells.get(place);
        let is_unknown = match self.role {
            Role::FamilyId => cell == b"0",
            Role::Sex => Sex::parse(cell) == Some(Sex::Unknown),
            Role::Phenotype => is_one_of(cell, &["-9", "NA", "NaN"]),
            _ => false,
        };
        (!cell.is_empty() && !is_unknown).then_some(cell)
    }
}

impl Index {
    fn add(&mut self, names: &Strings, place: usize) {
        let (name, hasher) = (names.get(place), &self.hasher);
        let is_it = |&other: &usize| names.is_at(other, name);
        let rehash = |&other: &usize| hasher.hash_one(names.get(other));
        let first = *self.places.entry(hasher.hash_one(name), is_it, rehash).or_insert(place).get();
        if first != place {
            self.repeated.insert(first);
        }
    }
}

impl From<Strings> for SampleTable {
    fn from(names: Strings) -> Self {
        Self { names, ..Self::default() }
    }
}

impl SampleTable {
    pub fn of<T: AsRef<[u8]>>(names: impl IntoIterator<Item = T>) -> Result<Self> {
        Strings::of(names).map(Self::from)
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.names.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn names(&self) -> &Strings {
        &self.names
    }

    pub fn name(&self, place: usize) -> Cow<'_, str> {
        String::from_utf8_lossy(self.names.get(place))
    }

    /// Adds a name, even if it is there already, and returns its place. The caller adds its cells.
    pub fn push(&mut self, name: &[u8]) -> Result<usize> {
        let place = self.len();
        self.names.push(name)?;
        if let Some(index) = self.index.get_mut() {
            index.add(&self.names, place);
        }
        Ok(place)
    }

    /// The same people under other names, which must be as many.
    pub fn renamed(self, names: Strings) -> Self {
        Self { names, index: OnceLock::new(), ..self }
    }

    /// Leaves only what a list of samples is matched against.
    pub fn keep_only_ids(&mut self) {
        self.columns.retain(|it| matches!(it.role, Role::FamilyId | Role::IndividualId));
    }

    /// The rows at these places, in this order.
    pub fn rows(&self, places: &[usize]) -> Result<Self> {
        let picked = |all: &Strings| Strings::of(places.iter().map(|&place| all.get(place)));
        let mut rows = Self { origin: self.origin, ..picked(&self.names)?.into() };
        for column in &self.columns {
            rows.columns.push(SampleColumn { cells: picked(&column.cells)?, ..column.heading() });
        }
        Ok(rows)
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let mut index =
                Index { places: HashTable::with_capacity(self.len()), ..Index::default() };
            (0..self.len()).for_each(|place| index.add(&self.names, place));
            index
        })
    }

    /// The first place of this name.
    pub fn find(&self, name: &[u8]) -> Option<usize> {
        let Index { places, hasher, .. } = self.index();
        places.find(hasher.hash_one(name), |&place| self.names.is_at(place, name)).copied()
    }

    /// `guess` is where it is likely to be, which spares the search.
    #[inline(always)]
    pub fn find_near(&self, guess: usize, name: &[u8]) -> Option<usize> {
        if guess < self.len() && self.names.is_at(guess, name) {
            Some(guess)
        } else {
            self.find(name)
        }
    }

    /// The place of each of a row's samples. A kernel keeps them for as long as rows have those IDs.
    pub fn places_of(&self, ids: &[Option<&[u8]>]) -> impl Iterator<Item = Option<usize>> {
        ids.iter().map(|id| self.find((*id)?))
    }

    pub fn is_repeated(&self, place: usize) -> bool {
        let repeated = &self.index().repeated;
        !repeated.is_empty()
            && self.find(self.names.get(place)).is_some_and(|it| repeated.contains(&it))
    }

    /// The place of the first name that comes again.
    pub fn first_repeated(&self) -> Option<usize> {
        self.index().repeated.iter().min().copied()
    }

    /// Of a list that gives an order, where a name cannot have two places.
    pub fn require_distinct(&self) -> Result<()> {
        self.first_repeated().map_or(Ok(()), |place| {
            Err(Error::request(format!("the sample {} is listed twice", self.name(place))))
        })
    }

    pub fn column(&self, role: Role) -> Option<&SampleColumn> {
        self.columns.iter().find(|column| column.role == role)
    }

    pub fn known(&self, role: Role, place: usize) -> Option<&[u8]> {
        self.column(role)?.known(place)
    }

    /// As in PLINK, a word that is no code for a sex leaves it unknown.
    pub fn sex(&self, place: usize) -> Sex {
        self.known(Role::Sex, place).and_then(Sex::parse).unwrap_or(Sex::Unknown)
    }

    /// The names as a row's `sampleId`.
    pub fn as_ids(&self) -> Series {
        Series::of_texts(self.names.clone())
    }
}

/// Each sample's ID in a row, unless it is null.
pub fn ids_of(series: Option<&Series>, samples: usize) -> Result<Vec<Option<&[u8]>>> {
    match series {
        Some(ids) if ids.form == FieldType::TEXT => Ok(ids
            .spans()
            .map(|span| (!span.is_null()).then(|| ids.texts.get(span.start)))
            .collect()),
        Some(ids) => Err(Error::malformed(format!("`sampleId` must be strings, not {}", ids.form))),
        None => Ok(vec![None; samples]),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_is_found_whether_it_came_before_or_after_the_first_search() {
        let mut table = SampleTable::of(["a", "b"]).unwrap();
        assert_eq!([b"b", b"c"].map(|name| table.find(name)), [Some(1), None]);
        for name in ["c", "b"] {
            table.push(name.as_bytes()).unwrap();
        }
        assert_eq!([b"b", b"c"].map(|name| table.find_near(0, name)), [Some(1), Some(2)]);
        assert_eq!([0, 1, 2, 3].map(|place| table.is_repeated(place)), [false, true, false, true]);
        assert_eq!(table.first_repeated(), Some(1));
    }

    #[test]
    fn sex_is_read_in_every_usual_spelling() {
        let read =
            |words: &str| Vec::from_iter(words.split(' ').map(|it| Sex::parse(it.as_bytes())));
        assert_eq!(read("1 1.0 m M Male MALE"), [Some(Sex::Male); 6]);
        assert_eq!(read("2 f F female"), [Some(Sex::Female); 4]);
        assert_eq!(read("0 -9 NA unknown "), [Some(Sex::Unknown); 5]);
        assert_eq!(read("3 W"), [None; 2]);
    }
}
