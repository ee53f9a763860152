//! A table of samples as the columns of a DataFrame.

use firesteel_base::Error;
use firesteel_base::error::excerpt;

use super::table::{Role, SampleTable, Sex};
use crate::header::names::Names;

pub const FIRST_COLUMNS: [(&str, Cell); 5] = [
    ("sampleId", Cell::Name),
    ("familyId", Cell::Known(Role::FamilyId)),
    ("fatherId", Cell::Known(Role::Father)),
    ("motherId", Cell::Known(Role::Mother)),
    ("sex", Cell::Sex),
];

/// What fills a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cell {
    Name,
    Known(Role),
    Sex,
    /// One of the table's columns, as it was written.
    Text(usize),
}

impl Cell {
    pub fn of(self, table: &SampleTable, place: usize) -> Option<&[u8]> {
        match self {
            Self::Name => Some(table.names().get(place)),
            Self::Known(role) => table.known(role, place),
            Self::Sex => match table.sex(place) {
                Sex::Male => Some(b"male"),
                Sex::Female => Some(b"female"),
                Sex::Unknown => None,
            },
            Self::Text(at) => Some(table.columns[at].cells.get(place)).filter(|it| !it.is_empty()),
        }
    }
}

/// Each column's name, and what fills it.
pub fn cells(table: &SampleTable) -> Vec<(String, Cell)> {
    let mut names = Names::default();
    let mut all = Vec::from(FIRST_COLUMNS.map(|(name, cell)| (names.claim(name), cell)));
    for (at, column) in table.columns.iter().enumerate() {
        if matches!(column.role, Role::Phenotype | Role::Other) {
            all.push((names.claim(&column.title), Cell::Text(at)));
        }
        let is_odd = |place| column.known(place).is_some_and(|it| Sex::parse(it).is_none());
        if column.role == Role::Sex && (0..table.len()).any(is_odd) {
            all.push((names.claim("sexAsWritten"), Cell::Text(at)));
        }
    }
    all
}

pub fn disagreement(name: &[u8], remedy: &str) -> Error {
    Error::malformed(format!(
        "the files that were read disagree about the sample {}; {remedy}",
        excerpt(name)
    ))
}
