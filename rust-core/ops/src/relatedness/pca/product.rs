//! One pass: the product of the relationship matrix with some vectors.
//!
//! That matrix is the mean, over sites, of `z z'`, where `z` is the samples' centred and scaled
//! copies of an allele. A missing call has the mean. A site costs its carriers, and not its samples.

use std::collections::BTreeMap;

use base64::prelude::{BASE64_STANDARD, Engine};
use firesteel_base::rows::cells::{Cells, damaged};
use firesteel_base::text::simd::vectorised;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::Sink;
use nalgebra::DMatrix;

use crate::function::{Bound, Signature};
use crate::kernel::{PartitionKernel, Rows};
use crate::qc::site_counts::DiploidCounts;
use crate::relatedness::sites::{
    Planes, Sites, answer_columns, for_each_bit, put_answer, words_of,
};

/// The samples whose sums travel in one row.
pub const STRIPE: usize = 4096;
/// The vectors that are multiplied at once.
const LANES: usize = 16;

/// Of up to [`LANES`] vectors, by sample.
struct Block {
    vectors: Vec<[i16; LANES]>,
    totals: [i32; LANES],
    sums: Vec<[i64; LANES]>,
    /// Is still to be added to every sample's.
    of_all: [i64; LANES],
}

/// It gives a row for each stripe: its number, and the count of sites followed by each sample's sums.
pub struct Multiply {
    sites: Sites,
    counts: DiploidCounts,
    planes: Planes,
    /// Those with one copy, with two, and with no call.
    lists: [Vec<u32>; 3],
    width: usize,
    blocks: Vec<Block>,
    site_count: i64,
    ungiven: std::ops::Range<usize>,
}

impl Block {
    /// `mean` is that of the called samples' copies.
    #[inline(always)]
    fn add(&mut self, lists: &[Vec<u32>; 3], mean: f64, variance: f64) {
        let mut sums = [[0i32; LANES]; 3];
        for (list, to) in lists.iter().zip(&mut sums) {
            let mut sums = [0i32; LANES];
            for &sample in list {
                let items = &self.vectors[sample as usize];
                (0..LANES).for_each(|at| sums[at] = sums[at].wrapping_add(items[at].into()));
            }
            *to = sums;
        }
        let mut steps = [[0i64; LANES]; 3];
        for at in 0..LANES {
            let [one, two, missing] = [0, 1, 2].map(|list| f64::from(sums[list][at]));
            let weight =
                (one + 2.0 * two - mean * (f64::from(self.totals[at]) - missing)) / variance;
            for (step, copies) in steps.iter_mut().zip([1.0, 2.0, mean]) {
                step[at] = (copies * weight).round() as i64;
            }
            self.of_all[at] = self.of_all[at].wrapping_sub(steps[2][at]);
        }
        for (list, step) in lists.iter().zip(steps) {
            for &sample in list {
                let sums = &mut self.sums[sample as usize];
                (0..LANES).for_each(|at| sums[at] = sums[at].wrapping_add(step[at]));
            }
        }
    }
}

impl Multiply {
    pub fn bind(call: &Signature) -> Result<Bound> {
        let (sites, bytes) =
            (Sites::new(call)?, BASE64_STANDARD.decode(call.text(3)?).map_err(Error::request)?);
        let (samples, items) = (sites.samples().max(1), bytes.as_chunks().0);
        let block = |some: &[[u8; 2]]| {
            let mut block = Block {
                vectors: vec![[0; LANES]; samples],
                totals: [0; LANES],
                sums: Vec::new(),
                of_all: [0; LANES],
            };
            for (lane, vector) in some.chunks_exact(samples).enumerate() {
                for (to, item) in block.vectors.iter_mut().zip(vector) {
                    to[lane] = i16::from_le_bytes(*item);
                    block.totals[lane] = block.totals[lane].wrapping_add(to[lane].into());
                }
            }
            block
        };
        let kernel = Self {
            sites,
            counts: DiploidCounts::default(),
            planes: Planes::default(),
            lists: Default::default(),
            width: items.len() / samples,
            blocks: items.chunks(LANES * samples).map(block).collect(),
            site_count: 0,
            ungiven: 0..0,
        };
        Ok(Bound::rows(
            kernel,
            vec![Field::new("stripe", Type::INT), Field::new("sums", Type::Binary)],
        ))
    }

    /// Of one ALT, or else of all.
    fn add_allele(&mut self, alt: Option<usize>, copies: i32, variance: f64) {
        let (samples, mean) =
            (self.sites.samples() as u32, 2.0 * f64::from(copies) / self.counts.total());
        self.sites.put_planes(alt, &mut self.planes);
        vectorised(
            #[inline(always)]
            || {
                for (list, plane) in self.lists.iter_mut().zip([
                    &self.planes.one,
                    &self.planes.two,
                    &self.planes.missing,
                ]) {
                    list.clear();
                    for_each_bit(plane, |sample| list.push(sample as u32));
                    list.truncate(list.partition_point(|&sample| sample < samples));
                }
                for block in &mut self.blocks {
                    block.add(&self.lists, mean, variance);
                }
            },
        );
    }
}

impl PartitionKernel for Multiply {
    fn add(&mut self, row: &[u8]) -> Result<()> {
        if self.sites.load(row)?.is_none() {
            return Ok(());
        }
        self.site_count += 1;
        self.blocks.iter_mut().for_each(|it| it.sums.resize(it.vectors.len(), [0; LANES]));
        self.counts.count(&self.sites.calls)?;
        let variance = self.counts.heterozygosity();
        let alts =
            Vec::from_iter(self.counts.0.iter().copied().enumerate().skip(1).filter(|it| it.1 > 0));
        // As in plink2, each allele adds half of its own term. REF's is that of all ALTs together.
        if variance > 0.0 {
            let share = if alts.len() > 1 { 2.0 } else { 1.0 };
            self.add_allele(None, alts.iter().map(|it| it.1).sum(), share * variance);
            for &(alt, copies) in alts.iter().filter(|_| alts.len() > 1) {
                self.add_allele(Some(alt), copies, share * variance);
            }
        }
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.ungiven =
            0..if self.site_count > 0 { self.sites.samples().div_ceil(STRIPE) } else { 0 };
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some(stripe) = self.ungiven.next() else { return Ok(false) };
        let mut bytes = Vec::from(self.site_count.to_le_bytes());
        for sample in (stripe * STRIPE..self.sites.samples()).take(STRIPE) {
            let sums = self.blocks.iter().flat_map(|it| it.sums[sample].iter().zip(it.of_all));
            bytes.extend(
                sums.take(self.width)
                    .flat_map(|(own, of_all)| own.wrapping_add(of_all).to_le_bytes()),
            );
        }
        out.put(|sink, slot| {
            sink.put_fixed(slot(0), (stripe as i32).to_le_bytes());
            sink.put_str(slot(1), &bytes)
        })?;
        Ok(true)
    }
}

/// It gives a text for each stripe: its number, and its means over the sites.
#[derive(Default)]
pub struct AddStripes {
    sums: BTreeMap<u32, Vec<u64>>,
    has_ended: bool,
}

impl AddStripes {
    pub fn bind(_: &Signature) -> Result<Bound> {
        Ok(Bound::rows(Self::default(), answer_columns()))
    }
}

impl PartitionKernel for AddStripes {
    fn add(&mut self, row: &[u8]) -> Result<()> {
        let row = Cells::record(row, 2)?;
        let (sums, more) =
            (self.sums.entry(row.whole(0, 4) as u32).or_default(), words_of(row.present(1)?));
        sums.resize(more.len(), 0);
        sums.iter_mut().zip(more).for_each(|(sum, more)| *sum = sum.wrapping_add(more));
        Ok(())
    }

    fn end(&mut self) -> Result<()> {
        self.has_ended = true;
        Ok(())
    }

    fn give(&mut self, out: &mut Rows) -> Result<bool> {
        let Some((stripe, sums)) = self.has_ended.then(|| self.sums.pop_first()).flatten() else {
            return Ok(false);
        };
        let (sites, sums) = sums.split_first().ok_or_else(damaged)?;
        let means =
            sums.iter().map(|&sum| ((sum as i64 as f64 / *sites as f64) as f32).to_le_bytes());
        let bytes = Vec::from_iter([stripe.to_le_bytes()].into_iter().chain(means).flatten());
        put_answer(BASE64_STANDARD.encode(bytes), out).map(|()| true)
    }
}

pub fn read_product(stripes: &[String], samples: usize, width: usize) -> Result<DMatrix<f64>> {
    let mut product = DMatrix::zeros(samples, width);
    for text in stripes {
        let bytes = BASE64_STANDARD.decode(text).map_err(Error::request)?;
        let (stripe, means) = bytes.as_chunks().0.split_first().ok_or_else(damaged)?;
        for (sample, means) in
            (u32::from_le_bytes(*stripe) as usize * STRIPE..samples).zip(means.chunks_exact(width))
        {
            means
                .iter()
                .enumerate()
                .for_each(|(at, it)| product[(sample, at)] = f32::from_le_bytes(*it).into());
        }
    }
    Ok(product)
}
