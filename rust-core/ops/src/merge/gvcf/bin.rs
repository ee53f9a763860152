//! All the records that a set of gVCFs has in one bin of the genome.

use std::ops::Range;

use firesteel_base::types::{Field, Type, ordinal};
use firesteel_base::{Error, Result};
use firesteel_model::alleles::extent::is_unseen;
use firesteel_model::genotypes::record::{FieldType, Series, Span};

use crate::kernel::strings;
use crate::merge::genotypes::{Gathered, Pick};
use crate::merge::site::{Site, SiteColumns};
use crate::samples::places::NOBODY;

/// Stored tables are cut at these edges, so it must never change.
pub const BIN_BASES: i64 = 1 << 14;
/// Longer than any chromosome of a mammal. A block is copied for each bin that it touches.
const LONGEST_BLOCK: i64 = 1 << 28;
const LAST_POSITION: i64 = 1 << 40;

pub fn bin_of(position: i64) -> i64 {
    position.div_euclid(BIN_BASES) * BIN_BASES
}

/// The site of a record that is no block.
#[derive(Clone, Default)]
pub struct Variant {
    pub reference: Vec<u8>,
    pub alts: Vec<Vec<u8>>,
    pub names: Vec<Vec<u8>>,
    pub qual: Option<f64>,
    pub filters: Vec<Vec<u8>>,
}

/// One sample's part of one record.
#[derive(Clone, Copy)]
pub struct Entry {
    pub start: i64,
    pub end: i64,
    pub sample: u32,
    /// Its place among the bin's genotypes.
    pub genotype: u32,
    /// Its place among the bin's variants. `None` for a block.
    pub variant: Option<u32>,
}

#[derive(Default)]
pub struct Bin {
    pub start: i64,
    pub entries: Vec<Entry>,
    pub variants: Vec<Variant>,
    pub genotypes: Gathered,
    /// What is left of the blocks that reach past its end.
    reaching: Vec<Entry>,
    spare: Gathered,
}

impl Bin {
    pub fn reset(&mut self, start: i64, types: &[FieldType]) {
        self.start = start;
        self.reaching.clear();
        self.entries.clear();
        self.variants.clear();
        self.genotypes.reset(types);
    }

    /// Becomes the next bin, with only the blocks that reach into it. It must have been indexed.
    pub fn advance(&mut self, types: &[FieldType]) -> Result<()> {
        let reaching = std::mem::take(&mut self.reaching);
        let picks = Vec::from_iter(reaching.iter().map(|it| Pick { source: 0, at: it.genotype }));
        self.spare.reset(types);
        for (field, series) in self.spare.series.iter_mut().enumerate() {
            Gathered::gather(&[&self.genotypes], field, &picks, series)?;
        }
        self.reset(self.start + BIN_BASES, types);
        // A series that was gathered from no picks may still hold a length.
        if !picks.is_empty() {
            std::mem::swap(&mut self.genotypes, &mut self.spare);
        }
        reaching
            .into_iter()
            .zip(0..)
            .for_each(|(entry, genotype)| self.add_block(Entry { genotype, ..entry }));
        Ok(())
    }

    #[inline]
    fn add_block(&mut self, block: Entry) {
        let (start, end) = (block.start.max(self.start), block.end.min(self.start + BIN_BASES));
        if start < end {
            self.entries.push(Entry { start, end, ..block });
        }
        if end < block.end {
            self.reaching.push(block);
        }
    }

    /// Returns the place of the first. They have the bin's fields, in its order.
    pub fn add_genotypes<'a>(&mut self, fields: impl Iterator<Item = &'a Series>) -> Result<u32> {
        let first = self.genotypes.len();
        self.genotypes
            .series
            .iter_mut()
            .zip(fields)
            .try_for_each(|(all, more)| all.extend(more))?;
        match self
            .genotypes
            .series
            .iter()
            .all(|it| it.samples.max(it.item_count()) < u32::MAX as usize)
        {
            true => Ok(first),
            false => Err(Error::limit(
                "a bin of the genome has over four billion values; combine fewer samples",
            )),
        }
    }

    /// Adds a record that starts in the bin or before it. Its samples' genotypes are those from
    /// `first` on. `lengths` is its FORMAT LEN, which from VCF 4.5 on gives each its own block.
    #[inline]
    pub fn add(&mut self, record: Record, samples: &[u32], first: u32, lengths: &[Option<i64>]) {
        let (start, end, is_block) = (record.start, record.end, record.variant.is_none());
        let has_unseen = |it: &Variant| it.alts.iter().any(|alt| is_unseen(alt));
        let has_lengths = !lengths.is_empty() && record.variant.as_deref().is_none_or(has_unseen);
        let variant = record.variant.filter(|_| start >= self.start).map(|variant| {
            let own_end = if has_lengths { start + variant.reference.len() as i64 } else { end };
            self.variants.push(*variant);
            (Some(self.variants.len() as u32 - 1), own_end)
        });
        for (number, &sample) in samples.iter().enumerate().filter(|it| *it.1 != NOBODY) {
            let block =
                Entry { start, end, sample, genotype: first + number as u32, variant: None };
            self.entries.extend(variant.map(|(variant, end)| Entry { variant, end, ..block }));
            match lengths.get(number).filter(|_| has_lengths) {
                // Where LEN has no part in a record's end, as in older files, it cannot pass that.
                Some(&Some(length)) => {
                    self.add_block(Entry { end: end.min(start + length), ..block })
                }
                None if is_block => self.add_block(block),
                _ => {}
            }
        }
    }
}

pub struct Record {
    pub start: i64,
    pub end: i64,
    /// `None` for a block.
    pub variant: Option<Box<Variant>>,
}

impl Record {
    #[inline]
    pub fn block(start: i64, end: i64) -> Result<Self> {
        if !(-1..LAST_POSITION).contains(&start) || end < start || end - start > LONGEST_BLOCK {
            return Err(Error::limit(format!(
                "a record from {} to {end} cannot be combined: none may be over {LONGEST_BLOCK} bases long",
                start.wrapping_add(1)
            )));
        }
        Ok(Self { start, end, variant: None })
    }
}

/// Where an input has the columns of a record.
pub struct RecordColumns {
    pub sites: SiteColumns,
    names: Option<usize>,
    qual: Option<usize>,
    filters: Option<usize>,
}

impl RecordColumns {
    pub fn new(columns: &[Field]) -> Result<Self> {
        let find = |name, kind: Type| {
            ordinal(columns, name).filter(|&at| columns[at].kind.to_string() == kind.to_string())
        };
        let texts = || Type::list(Type::String);
        Ok(Self {
            sites: SiteColumns::new(columns)?,
            names: find("names", texts()),
            qual: find("qual", Type::Double),
            filters: find("filters", texts()),
        })
    }

    #[inline]
    pub fn read(&self, site: &Site) -> Result<Record> {
        let Site { row, start, end, .. } = *site;
        let block = Record::block(start, end)?;
        if site.alts.iter().all(|alt| is_unseen(alt)) {
            return Ok(block);
        }
        let texts = |at: Option<usize>| {
            let all = at.map_or(Ok(Vec::new()), |at| strings(&row, at))?;
            Result::Ok(all.into_iter().flatten().map(<[u8]>::to_vec).collect())
        };
        let variant = Variant {
            reference: site.reference.into(),
            alts: site.alts.iter().map(|alt| alt.to_vec()).collect(),
            names: texts(self.names)?,
            qual: self.qual.filter(|&at| !row.is_null(at)).map(|at| row.real(at, 8)),
            filters: texts(self.filters)?,
        };
        Ok(Record { start, end, variant: Some(Box::new(variant)) })
    }
}

/// The LEN of each genotype, or nothing if none has one.
pub fn lengths_of(series: &Series) -> Vec<Option<i64>> {
    if series.numbers.is_empty() || !series.form.is_whole() {
        return Vec::new();
    }
    let length =
        |span: Span| span.items().next().map(|it| series.numbers[it].clamp(0, LONGEST_BLOCK));
    series.spans().map(length).collect()
}

/// Those of one record's samples, or nothing if none has one.
#[inline]
pub fn lengths_among(all: &[Option<i64>], samples: Range<usize>) -> &[Option<i64>] {
    all.get(samples).filter(|some| some.iter().any(Option::is_some)).unwrap_or_default()
}
