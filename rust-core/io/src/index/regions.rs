//! The regions that a filter confines rows to.

use std::sync::Arc;

use firesteel_base::regions::contigs::bare_name;
use firesteel_base::regions::filter::{Filter, FilterColumn};
use firesteel_base::regions::targets::Targets;

/// A longer list is replaced by one that covers it.
const MOST_REGIONS: usize = 1 << 20;

/// Which of a row's ends are sure to lie within the interval that an index has for it.
#[derive(Clone, Copy, PartialEq)]
pub enum Ends {
    Known,
    /// `FilterColumn::Reach`, and not the column `end`.
    OnlyReach,
    Unknown,
}

/// A row must be in one of the listed regions, and in one of the targets.
pub struct Regions {
    pub(super) listed: Option<Vec<Region>>,
    /// They may be very many, so only those of an index's own contigs become regions.
    pub(super) targets: Option<Arc<Targets>>,
    pub(super) ends: Ends,
}

/// Holds the rows whose indexed interval reaches `reaches` and starts by `starts_by`.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Region {
    /// A bare name. `None` is any contig.
    pub contig: Option<Vec<u8>>,
    reaches: f64,
    starts_by: f64,
}

const ANYWHERE: Region =
    Region { contig: None, reaches: f64::NEG_INFINITY, starts_by: f64::INFINITY };

impl Regions {
    /// Each row of this contig that is in the regions touches one of these inclusive spans.
    pub fn spans(&self, contig: &[u8]) -> Vec<(u64, u64)> {
        let is_here = |it: &&Region| it.contig.as_deref().is_none_or(|it| it == bare_name(contig));
        let listed = self
            .listed
            .as_ref()
            .map(|all| Vec::from_iter(all.iter().filter(is_here).map(Region::span)));
        let of_target = |interval: &(i64, i64)| Region::of_interval(*interval, self.ends).span();
        match &self.targets {
            Some(targets) if listed.as_ref().is_none_or(|it| !it.is_empty()) => {
                targets.on(contig).iter().map(of_target).collect()
            }
            _ => listed.unwrap_or_default(),
        }
    }
}

/// `None` if the filter confines nothing.
pub fn regions_of(filter: &Filter, ends: Ends) -> Option<Regions> {
    let (listed, targets) = (listed(filter, ends), targets(filter).cloned());
    (listed.is_some() || targets.is_some()).then_some(Regions { listed, targets, ends })
}

/// Whether knowing the ends would confine the rows further.
pub fn depends_on_ends(filter: &Filter) -> bool {
    targets(filter).is_some() || listed(filter, Ends::Known) != listed(filter, Ends::Unknown)
}

fn targets(filter: &Filter) -> Option<&Arc<Targets>> {
    match filter {
        Filter::All(parts) => parts.iter().find_map(targets),
        Filter::Overlaps(targets, None) => Some(targets),
        _ => None,
    }
}

fn listed(filter: &Filter, ends: Ends) -> Option<Vec<Region>> {
    let on = |contig: &[u8]| Region { contig: Some(contig.into()), ..ANYWHERE };
    let regions = match filter {
        Filter::Any(parts) => {
            parts.iter().map(|part| listed(part, ends)).collect::<Option<Vec<_>>>()?.concat()
        }
        Filter::All(parts) => parts.iter().filter_map(|part| listed(part, ends)).reduce(both)?,
        Filter::Among(FilterColumn::Contig, names, true) => {
            names.iter().map(|name| on(bare_name(name.as_bytes()))).collect()
        }
        Filter::Contig(name, None) => vec![on(name)],
        Filter::Within(
            column @ (FilterColumn::Start | FilterColumn::End | FilterColumn::Reach),
            ranges,
        ) => (ranges.iter())
            .map(|&(least, most)| match (column, ends) {
                (FilterColumn::End, Ends::OnlyReach)
                | (FilterColumn::End | FilterColumn::Reach, Ends::Unknown) => {
                    Region { starts_by: most, ..ANYWHERE }
                }
                _ => Region { contig: None, reaches: least, starts_by: most },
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
    /// Of a target, on whatever contig.
    pub fn of_interval((start, end): (i64, i64), ends: Ends) -> Self {
        let reaches = if ends == Ends::Unknown { ANYWHERE.reaches } else { start as f64 + 1.0 };
        Self { contig: None, reaches, starts_by: end as f64 - 1.0 }
    }

    /// Positions, inclusive, that the interval of each row in the region touches.
    pub fn span(&self) -> (u64, u64) {
        // A row that starts by `starts_by` and reaches further covers every position between.
        // The margin covers `end` being exclusive, empty intervals, and POS 0.
        let last = self.starts_by.max(self.reaches);
        ((self.reaches - 2.0) as u64, (last.max(0.0) + 1.0) as u64)
    }
}
