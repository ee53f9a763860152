//! Pruning the sites of one tile, or those on both sides of an edge.

use std::collections::VecDeque;

use firesteel_base::Result;
use firesteel_base::rows::cells::{Cells, WORD, damaged};
use firesteel_base::text::simd::vectorised;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::Sink;

use super::Settings;
use crate::function::{Bound, Signature};
use crate::kernel::{PartitionKernel, Rows};
use crate::qc::site_counts::DiploidCounts;
use crate::relatedness::sites::{Planes, Sites, bytes_of, words_of};

/// At least two, so that no site is near both of its tile's edges.
const WINDOWS_IN_A_TILE: i64 = 4;
const LEAST_TILE: i64 = 1 << 16;
pub const COLUMNS: usize = 6;
pub const KEY: usize = 3;
pub const IS_REPEATED: usize = 4;

fn columns() -> Vec<Field> {
    let kinds = [Type::String, Type::LONG, Type::LONG, Type::LONG, Type::Boolean, Type::Binary];
    let names = ["contigName", "tile", "start", "key", "isRepeated", "planes"];
    names.into_iter().zip(kinds).map(|(name, kind)| Field::new(name, kind)).collect()
}

fn tile_bases(settings: &Settings) -> i64 {
    (WINDOWS_IN_A_TILE * settings.window).max(LEAST_TILE)
}

/// Its planes are of those who have the allele, those who have it twice, and those who are called.
#[derive(Default)]
struct Site {
    start: i64,
    key: i64,
    is_repeated: bool,
    planes: Vec<u64>,
    minor_frequency: f64,
}

impl Site {
    fn put(&self, contig: &[u8], tile: i64, has_planes: bool, out: &mut Rows) -> Result<()> {
        out.put(|sink, slot| {
            (1..)
                .zip([tile, self.start, self.key])
                .for_each(|(at, it)| sink.put_fixed(slot(at), it.to_le_bytes()));
            sink.put_fixed(slot(IS_REPEATED), [u8::from(self.is_repeated)]);
            sink.put_str(slot(0), contig)?;
            if has_planes {
                sink.put_str(slot(5), &Vec::from_iter(bytes_of(&self.planes)))
            } else {
                Ok(())
            }
        })
    }

    #[inline(always)]
    fn planes(&self) -> [&[u64]; 3] {
        let words = self.planes.len() / 3;
        [0, 1, 2].map(|at| &self.planes[at * words..][..words])
    }

    /// How many have the allele, have it twice, and are called.
    fn counts(&self) -> [u32; 3] {
        self.planes().map(|plane| plane.iter().map(|word| word.count_ones()).sum())
    }

    /// Among the samples that are called at both.
    #[inline(always)]
    fn correlates(&self, other: &Self, r2: f64) -> bool {
        let ([has, twice, called], [other_has, other_twice, other_called]) =
            (self.planes(), other.planes());
        let words = has.len();
        let [other_has, other_twice, other_called] =
            [other_has, other_twice, other_called].map(|it| &it[..words]);
        let mut sums = [0u64; 8];
        for at in 0..words {
            let all = [
                called[at] & other_called[at],
                has[at] & other_called[at],
                twice[at] & other_called[at],
                other_has[at] & called[at],
                other_twice[at] & called[at],
                has[at] & other_has[at],
                has[at] & other_twice[at] | twice[at] & other_has[at],
                twice[at] & other_twice[at],
            ];
            for (sum, samples) in sums.iter_mut().zip(all) {
                *sum += u64::from(samples.count_ones());
            }
        }
        let [both, x1, x2, y1, y2, products @ ..] = sums.map(|it| it as i64 as f64);
        let covariance =
            both * (products[0] + products[1] + 2.0 * products[2]) - (x1 + x2) * (y1 + y2);
        let variance = |one: f64, two: f64| both * (one + 3.0 * two) - (one + two).powi(2);
        covariance.powi(2) > r2 * variance(x1, x2) * variance(y1, y2)
    }
}

pub struct CutIntoTiles {
    sites: Sites,
    counts: DiploidCounts,
    planes: Planes,
    tile_bases: i64,
    ready: Option<(Vec<u8>, Site)>,
}

impl CutIntoTiles {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let (sites, tile_bases) = (Sites::new(call)?, tile_bases(&call.json(3)?));
        Ok(Bound::rows(
            Self {
                sites,
                counts: DiploidCounts::default(),
                planes: Planes::default(),
                tile_bases,
                ready: None,
            },
            columns(),
        ))
    }
}

impl PartitionKernel for CutIntoTiles {
    fn add(&mut self, row: &[u8]) -> Result<()> {
        let Some(row) = self.sites.load(row)? else { return Ok(()) };
        self.counts.count(&self.sites.calls)?;
        // As in plink2, it is the commonest allele against the rest.
        let major = (0..self.counts.0.len()).rev().max_by_key(|&allele| self.counts.0[allele]);
        self.sites.put_planes(major.filter(|&allele| allele > 0), &mut self.planes);
        let Planes { one, two, missing } = &self.planes;
        let has = one.iter().zip(two).map(|(one, two)| one | two);
        let planes = has.chain(two.iter().copied()).chain(missing.iter().map(|it| !it)).collect();
        let site =
            Site { start: row.whole(3, WORD), key: row.whole(4, WORD), planes, ..Site::default() };
        let [has, twice, called] = site.counts();
        if ![called - has, has - twice, twice].contains(&called) {
            self.ready = Some((row.present(2)?.into(), site));
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some((contig, site)) = self.ready.take() else { return Ok(false) };
        site.put(&contig, site.start.div_euclid(self.tile_bases), true, out).map(|()| false)
    }
}

/// Its rows are in order. It gives those that it keeps, with the number of the nearest edge as their
/// tile. Only those within a window of it keep their planes.
pub struct Prune {
    settings: Settings,
    tile: (Vec<u8>, i64),
    /// The sites that are kept so far, and that a later one may yet replace.
    kept: VecDeque<Site>,
    settled: Vec<(Vec<u8>, Site)>,
}

impl Prune {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let kernel = Self {
            settings: call.json(1)?,
            tile: Default::default(),
            kept: VecDeque::new(),
            settled: Vec::new(),
        };
        Ok(Bound::rows(kernel, columns()))
    }

    fn settle_before(&mut self, start: i64) {
        let count = self.kept.partition_point(|it| it.start < start);
        self.settled.extend(self.kept.drain(..count).map(|site| (self.tile.0.clone(), site)));
    }

    /// Of two sites that correlate, the rarer goes. Returns false if this one does.
    fn make_room(&mut self, site: &Site) -> bool {
        let (bases, mut rarer) = (tile_bases(&self.settings), Vec::new());
        let compared = match self.settings.is_at_edges {
            true => self
                .kept
                .partition_point(|it| it.start.div_euclid(bases) < site.start.div_euclid(bases)),
            false => self.kept.len(),
        };
        let is_kept = vectorised(
            #[inline(always)]
            || {
                for (at, other) in self.kept.range(..compared).enumerate().rev() {
                    if site.correlates(other, self.settings.r2) {
                        if other.minor_frequency >= site.minor_frequency {
                            return false;
                        }
                        rarer.push(at);
                    }
                }
                true
            },
        );
        for at in rarer.into_iter().filter(|_| is_kept) {
            self.kept.remove(at);
        }
        is_kept
    }
}

impl PartitionKernel for Prune {
    fn add(&mut self, row: &[u8]) -> Result<()> {
        let row = Cells::record(row, COLUMNS)?;
        let (contig, [tile, start, key]) =
            (row.present(0)?, [1, 2, KEY].map(|at| row.whole(at, WORD)));
        if (contig, tile) != (&self.tile.0[..], self.tile.1) {
            self.end()?;
            self.tile = (contig.into(), tile);
        }
        self.settle_before(start.saturating_sub(self.settings.window));
        let planes = words_of(row.get(5)?.unwrap_or_default()).collect();
        let mut site = Site {
            start,
            key,
            is_repeated: row.fixed(IS_REPEATED) != [0],
            planes,
            minor_frequency: 0.0,
        };
        if site.planes.is_empty() {
            self.settled.push((contig.into(), site));
            return Ok(());
        }
        if let Some(same) = self.kept.back_mut().filter(|it| it.key == key) {
            same.is_repeated = true;
            return Ok(());
        }
        if self.kept.back().is_some_and(|it| it.planes.len() != site.planes.len()) {
            return Err(damaged());
        }
        let [has, twice, called] = site.counts();
        site.minor_frequency =
            f64::from((has + twice).min(2 * called - has - twice)) / f64::from(2 * called);
        if self.make_room(&site) {
            self.kept.push_back(site);
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.settle_before(i64::MAX);
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some((contig, site)) = self.settled.pop() else { return Ok(false) };
        let (bases, Settings { window, is_at_edges, .. }) =
            (tile_bases(&self.settings), self.settings);
        let edge = (site.start + bases / 2).div_euclid(bases);
        site.put(&contig, edge, !is_at_edges && (site.start - edge * bases).abs() <= window, out)
            .map(|()| true)
    }
}
