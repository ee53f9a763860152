//! The regions that a filter confines rows to.

use crate::base::filter::{Cheap, Filter};

/// A longer list is replaced by one that covers it.
const MOST_REGIONS: usize = 1 << 20;

/// Holds the rows whose indexed interval reaches `reaches` and starts by `starts_by`.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// `None` is any contig.
    pub contig: Option<String>,
    pub reaches: f64,
    pub starts_by: f64,
}

const ANYWHERE: Region =
    Region { contig: None, reaches: f64::NEG_INFINITY, starts_by: f64::INFINITY };

/// `None` if the filter confines nothing. Unless the index `knows_ends`, a row's `end` may lie past
/// the interval that the index has for it.
pub fn regions_of(filter: &Filter, knows_ends: bool) -> Option<Vec<Region>> {
    let regions = match filter {
        Filter::Any(parts) => parts
            .iter()
            .map(|part| regions_of(part, knows_ends))
            .collect::<Option<Vec<_>>>()?
            .concat(),
        Filter::All(parts) => {
            parts.iter().filter_map(|part| regions_of(part, knows_ends)).reduce(both)?
        }
        Filter::Among(Cheap::Contig, names, true) => {
            names.iter().map(|name| Region { contig: Some(name.clone()), ..ANYWHERE }).collect()
        }
        Filter::Within(column @ (Cheap::Start | Cheap::End), ranges) => (ranges.iter())
            .map(|&(least, most)| match (column, knows_ends) {
                (Cheap::End, false) => Region { starts_by: most, ..ANYWHERE },
                _ => Region { contig: None, reaches: least, starts_by: most },
            })
            .collect(),
        Filter::Overlaps(targets, None) => (targets.all())
            .map(|(contig, (start, end))| Region {
                contig: Some(contig.to_owned()),
                reaches: if knows_ends { start as f64 + 1.0 } else { ANYWHERE.reaches },
                starts_by: end as f64 - 1.0,
            })
            .collect(),
        _ => return None,
    };
    let is_anywhere = |region: &Region| {
        region.contig.is_none() && region.reaches <= 0.0 && region.starts_by >= i64::MAX as f64
    };
    (!regions.iter().any(is_anywhere)).then_some(regions)
}

fn both(ours: Vec<Region>, theirs: Vec<Region>) -> Vec<Region> {
    if ours.len() * theirs.len() > MOST_REGIONS {
        return ours;
    }
    let pairs = ours.iter().flat_map(|a| theirs.iter().map(move |b| (a, b)));
    pairs
        .filter(|(a, b)| a.contig.is_none() || b.contig.is_none() || a.contig == b.contig)
        .map(|(a, b)| Region {
            contig: a.contig.clone().or_else(|| b.contig.clone()),
            reaches: a.reaches.max(b.reaches),
            starts_by: a.starts_by.min(b.starts_by),
        })
        .collect()
}

impl Region {
    /// Positions, inclusive, that the interval of each row in the region touches.
    pub fn span(&self) -> (u64, u64) {
        // A row that starts by `starts_by` and reaches further covers every position between.
        // The margin covers `end` being exclusive, empty intervals, and POS 0.
        let last = self.starts_by.max(self.reaches);
        ((self.reaches - 2.0) as u64, (last.max(0.0) + 1.0) as u64)
    }
}
