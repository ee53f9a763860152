//! The columns that BED and each of its flavors have.

use firesteel_base::options::RawOptions;
use firesteel_base::regions::filter::FilterColumn;
use firesteel_base::types::{Scalar, Shape};
use firesteel_base::{Result, is_one_of};

pub type Named = (&'static str, Shape);

pub const TEXT: Shape = Shape::One(Scalar::String);
const LONG: Shape = Shape::One(Scalar::Long);
const INT: Shape = Shape::One(Scalar::Int);
const INTS: Shape = Shape::List(Scalar::Int);
const DOUBLE: Shape = Shape::One(Scalar::Double);

pub const INTERVAL: [Named; 3] = [("contigName", TEXT), ("start", LONG), ("end", LONG)];

/// What may follow the interval. A file has all of a group or none of it.
pub const STANDARD_GROUPS: [&[Named]; 6] = [
    &[("name", TEXT)],
    &[("score", DOUBLE)],
    &[("strand", TEXT)],
    &[("thickStart", LONG), ("thickEnd", LONG)],
    &[("itemRgb", TEXT)],
    &[("blockCount", INT), ("blockSizes", INTS), ("blockStarts", INTS)],
];

const PEAKS: [Named; 7] = [
    ("name", TEXT),
    ("score", DOUBLE),
    ("strand", TEXT),
    ("signalValue", DOUBLE),
    ("pValue", DOUBLE),
    ("qValue", DOUBLE),
    ("peak", INT),
];

pub const FILTER_COLUMNS: [(&str, FilterColumn); 3] = [
    ("contigName", FilterColumn::Contig),
    ("start", FilterColumn::Start),
    ("end", FilterColumn::End),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flavor {
    Bed,
    NarrowPeak,
    BroadPeak,
    BedGraph,
    IntervalList,
}

impl Flavor {
    pub fn of_option(options: &RawOptions) -> Result<Option<Self>> {
        let word = options.word("flavor")?;
        Ok((!word.is_empty()).then(|| Self::named(word.as_bytes()).unwrap_or(Self::Bed)))
    }

    /// By an extension or a track's type, unless that leaves the columns open.
    pub fn named(word: &[u8]) -> Option<Self> {
        let names: [(&[&str], _); 4] = [
            (&["narrowPeak"], Self::NarrowPeak),
            (&["broadPeak"], Self::BroadPeak),
            (&["bedGraph", "bdg"], Self::BedGraph),
            (&["interval_list"], Self::IntervalList),
        ];
        names.iter().find(|(names, _)| is_one_of(word, names)).map(|(_, flavor)| *flavor)
    }

    pub fn of_path(path: &str) -> Option<Self> {
        Self::named(firesteel_io::without_compression(path).rsplit_once('.')?.1.as_bytes())
    }

    /// Those after the interval, unless the rows must tell.
    pub fn columns(self) -> &'static [Named] {
        match self {
            Self::Bed => &[],
            Self::NarrowPeak => &PEAKS,
            Self::BroadPeak => &PEAKS[..6],
            Self::BedGraph => &[("value", DOUBLE)],
            Self::IntervalList => &[("strand", TEXT), ("name", TEXT)],
        }
    }
}

pub fn standard_columns() -> impl Iterator<Item = &'static Named> {
    STANDARD_GROUPS.into_iter().flatten()
}

/// Of a column with no other name. `cell` counts from 0.
pub fn numbered(cell: usize) -> String {
    format!("column{}", cell + 1)
}
