//! The Number that a key is declared with, and what the specification reserves.

use firesteel_base::types::Field;
use firesteel_model::alleles::{AlleleRule, genotype_count, reserved_number};
use firesteel_model::columns::{COUNT_NOTE, numbers_in};
use firesteel_model::header::carried::is_as_read;
use firesteel_model::header::declaration::{Declaration, DeclaredType};
use firesteel_model::header::section::{Section, UNBOUNDED};

/// A list that would have more dots than this is left out.
const MOST_DOTS: usize = 1 << 20;

/// How many dots stand for a list with no items.
#[derive(Clone, Copy)]
pub enum EmptyListSpelling {
    Fixed(usize),
    PerAlt,
    PerAllele,
    PerGenotype,
}

impl EmptyListSpelling {
    pub fn new(section: Section, key: &str, number: &str, column: &Field) -> Self {
        match if number == UNBOUNDED { reserved_number(section, key) } else { number } {
            "A" => Self::PerAlt,
            "R" => Self::PerAllele,
            "G" => Self::PerGenotype,
            // The file had dots there, and the fewest that read back as an empty list are two.
            UNBOUNDED if is_as_read(column) && !AlleleRule::of(section, key, None).is_local() => {
                Self::Fixed(2)
            }
            other => Self::Fixed(other.parse().unwrap_or(0)),
        }
    }

    /// Appends none if the list is to be left out.
    #[cold]
    pub fn put(self, alts: usize, ploidy: usize, out: &mut Vec<u8>) {
        for index in 0..self.count(alts, ploidy) {
            out.extend_from_slice(if index == 0 { b"." } else { b",." });
        }
    }

    pub fn count(self, alts: usize, ploidy: usize) -> usize {
        let count = match self {
            Self::Fixed(count) => Some(count),
            Self::PerAlt => Some(alts),
            Self::PerAllele => Some(alts + 1),
            Self::PerGenotype => genotype_count(alts + 1, ploidy.max(1)),
        };
        count.filter(|&count| count <= MOST_DOTS).unwrap_or(0)
    }
}

/// The Number in the metadata, or else the reserved one, if it would read back as this column's
/// shape. Otherwise it is the one that the shape alone gives.
pub fn number_of(
    section: Section,
    key: &str,
    column: &Field,
    kind: DeclaredType,
    is_list: bool,
) -> String {
    let read_back = |number: &str| {
        let line = format!("<ID={key},Number={number},Type={kind:?}>");
        Some(Declaration::parse(section, &line)?.with_fixed_type(section, true))
    };
    let noted = numbers_in(&column.metadata).filter(|numbers| !numbers.contains(','));
    let fits = |number: &&str| {
        read_back(number).is_some_and(|found| found.is_list == is_list && found.numbers == *number)
    };
    let reserved = reserved(section, key.as_bytes()).map(|(number, _)| number);
    let fitting = noted.or(column.note(COUNT_NOTE)).filter(fits).or(reserved.filter(fits));
    match (kind, fitting, reserved) {
        (DeclaredType::Flag, ..) => "0",
        (_, Some(number), _) => number,
        // Such a key, as AF, reads back as a list whatever its Number.
        (.., Some(number)) if read_back("1").is_some_and(|found| found.is_list) => number,
        _ if is_list => reserved_number(section, key),
        _ => "1",
    }
    .into()
}

/// The Number and the Type that VCF 4.3 reserves for a key that has a value.
#[inline]
pub fn reserved(section: Section, key: &[u8]) -> Option<(&'static str, DeclaredType)> {
    Some(match (section, key) {
        (Section::Info, b"AA" | b"SVTYPE") | (Section::Format, b"FT") => {
            ("1", DeclaredType::String)
        }
        (Section::Info, b"AC") | (Section::Format, b"EC") => ("A", DeclaredType::Integer),
        (Section::Info, b"AF") => ("A", DeclaredType::Float),
        (Section::Info, b"AN" | b"DP" | b"MQ0" | b"NS")
        | (Section::Format, b"DP" | b"GQ" | b"MQ" | b"PQ" | b"PS") => ("1", DeclaredType::Integer),
        (Section::Info, b"BQ" | b"MQ") => ("1", DeclaredType::Float),
        (_, b"AD" | b"ADF" | b"ADR") => ("R", DeclaredType::Integer),
        (Section::Format, b"GL" | b"GP") => ("G", DeclaredType::Float),
        (Section::Format, b"PL" | b"PP") => ("G", DeclaredType::Integer),
        (Section::Format, b"HQ") => ("2", DeclaredType::Integer),
        _ => return None,
    })
}

/// Whether htslib keeps this Integer. It has 32 bits, and the eight least values mean other things.
pub fn fits_integer(value: i64) -> bool {
    (i64::from(i32::MIN) + 8..=i64::from(i32::MAX)).contains(&value)
}
