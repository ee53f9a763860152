//! Which chromosome a contig is, however it is spelled, and where the pseudoautosomal regions are.

use firesteel_base::is_one_of;
use firesteel_base::text::number;
use serde::{Deserialize, Serialize};

/// PLINK numbers a human's X, Y, pseudoautosomal regions and mitochondrion from 23 to this.
pub const LAST_HUMAN_NUMBER: i64 = 26;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chromosome {
    Autosome,
    X,
    Y,
    /// A contig that holds only X's pseudoautosomal regions, as PLINK makes.
    Par,
    Mitochondrion,
}

/// Each one's number in PLINK, and its other names.
const NAMES: [(Chromosome, &str, &[&str]); 4] = [
    (Chromosome::X, "23", &["X", "NC_000023.10", "NC_000023.11", "NC_060947.1"]),
    (Chromosome::Y, "24", &["Y", "NC_000024.9", "NC_000024.10", "NC_060948.1"]),
    (Chromosome::Par, "25", &["XY", "PAR1", "PAR2"]),
    (Chromosome::Mitochondrion, "26", &["MT", "M", "NC_012920.1"]),
];

fn without_prefix(contig: &[u8]) -> &[u8] {
    match contig.split_at_checked(3) {
        Some((prefix, rest)) if prefix.eq_ignore_ascii_case(b"chr") => rest,
        _ => contig,
    }
}

pub fn chromosome_number(contig: &[u8]) -> Option<i64> {
    number::digits(without_prefix(contig))
}

impl Chromosome {
    /// In a genome that `has_high_numbers`, as that of cattle has, 23 is an autosome.
    pub fn of(contig: &[u8], has_high_numbers: bool) -> Self {
        let name = without_prefix(contig);
        let is_it = |(_, number, others): &&(Self, &str, &[&str])| {
            !has_high_numbers && name == number.as_bytes() || is_one_of(name, others)
        };
        NAMES.iter().find(is_it).map_or(Self::Autosome, |it| it.0)
    }

    /// For a filter that a reader can use.
    pub fn spellings(self, has_high_numbers: bool) -> Vec<String> {
        let names = NAMES.iter().filter(|it| it.0 == self).flat_map(|(_, number, others)| {
            others.iter().copied().chain((!has_high_numbers).then_some(*number))
        });
        let names = names.flat_map(|name| [name.to_owned(), name.to_lowercase()]);
        names
            .flat_map(|name| ["", "chr", "Chr", "CHR"].map(|prefix| format!("{prefix}{name}")))
            .collect()
    }
}

/// The last POS of PAR1, and the first of PAR2, on X and on Y.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub struct Pars([(i64, i64); 2]);

/// Each build's name, the length of its X, and its regions.
const BUILDS: [(&str, i64, Pars); 4] = [
    ("GRCh37", 155_270_560, Pars([(2_699_520, 154_931_044), (2_649_520, 59_034_050)])),
    ("GRCh38", 156_040_895, Pars([(2_781_479, 155_701_383), (2_781_479, 56_887_903)])),
    ("CHM13", 154_259_566, Pars([(2_394_410, 153_925_835), (2_458_320, 62_122_810)])),
    ("none", -1, Pars([(-1, i64::MAX); 2])),
];

impl Pars {
    pub fn of_build(name: &str) -> Option<Self> {
        BUILDS.iter().find(|it| it.0 == name).map(|it| it.2)
    }

    pub fn by_length_of_x(length: i64) -> Option<Self> {
        BUILDS.iter().find(|it| it.1 == length).map(|it| it.2)
    }

    /// `start` counts from 0.
    pub fn hold(self, chromosome: Chromosome, start: i64) -> bool {
        let (first_ends, second_starts) = self.0[usize::from(chromosome == Chromosome::Y)];
        start < first_ends || start >= second_starts - 1
    }
}
