//! What a bin's blocks give the samples that have no record of their own at a position.

use firesteel_base::Result;
use firesteel_base::types::ordinal;
use firesteel_model::alleles::AlleleRule;
use firesteel_model::genotypes::record::{FieldType, NULL, Series};
use firesteel_model::header::section::Section;

use super::bin::{Bin, Entry};
use super::combiner::OF_BLOCKS;
use crate::merge::fields::{CALLS, Fields};
use crate::merge::genotypes::{Gathered, Pick};

pub struct Blocks {
    pub are_kept: bool,
    /// Of each block, as a row gets them.
    pub genotypes: Gathered,
    /// The fields DP and MIN_DP.
    depths: Vec<usize>,
    /// By sample, and then by position. Each sample's end with one that is past every position.
    spans: Vec<BlockSpan>,
    /// For each sample, its first block that does not end before the last position.
    next: Vec<u32>,
}

#[derive(Clone, Copy)]
struct BlockSpan {
    start: i64,
    end: i64,
    genotype: u32,
}

const PAST_ALL: BlockSpan = BlockSpan { start: i64::MAX, end: i64::MAX, genotype: 0 };

impl Blocks {
    pub fn new(fields: &Fields, are_kept: bool) -> Self {
        let depths = ["depth", "MIN_DP"].into_iter().filter_map(|name| ordinal(&fields.all, name));
        let depths = depths.filter(|&at| !fields.types[at].is_text()).collect();
        Self {
            are_kept,
            genotypes: Gathered::default(),
            depths,
            spans: Vec::new(),
            next: Vec::new(),
        }
    }

    /// The bin's entries must be in order. Returns one that overlaps the block before it, if any does.
    pub fn load(&mut self, fields: &Fields, bin: &Bin, samples: usize) -> Result<Option<Entry>> {
        self.spans.clear();
        self.next.clear();
        let (mut blocks, mut picks) =
            (bin.entries.iter().filter(|it| it.variant.is_none()).peekable(), Vec::new());
        for sample in 0..samples as u32 {
            self.next.push(self.spans.len() as u32);
            let mut last_end = i64::MIN;
            while let Some(&entry @ Entry { start, end, genotype, .. }) =
                blocks.next_if(|it| it.sample == sample)
            {
                if start < std::mem::replace(&mut last_end, end) {
                    return Ok(Some(entry));
                }
                self.spans.push(BlockSpan { start, end, genotype: picks.len() as u32 });
                picks.push(Pick { source: 0, at: genotype });
            }
            self.spans.push(PAST_ALL);
        }
        self.genotypes.reset(&fields.types);
        for (field, series) in self.genotypes.series.iter_mut().enumerate() {
            match series.form {
                _ if field == CALLS => put_calls(&bin.genotypes, &self.depths, &picks, series),
                form if !fields.rules[field].is_fixed()
                    || bin.genotypes.series[field].item_count() == 0 =>
                {
                    series.set_null(form, picks.len())
                }
                FieldType::Map => put_fixed_keys(fields, &bin.genotypes, field, &picks, series)?,
                _ => Gathered::gather(&[&bin.genotypes], field, &picks, series)?,
            }
        }
        self.genotypes.index();
        Ok(None)
    }

    /// Each sample's block over this position, which must not be before the last one.
    pub fn pick(&mut self, position: i64, picks: &mut Vec<Pick>) {
        picks.clear();
        picks.extend(self.next.iter_mut().map(|next| {
            while self.spans[*next as usize].end <= position {
                *next += 1;
            }
            let block = self.spans[*next as usize];
            if block.start <= position {
                Pick { source: OF_BLOCKS, at: block.genotype }
            } else {
                Pick::NONE
            }
        }));
    }

    /// The greatest, among the blocks that are picked.
    pub fn ploidy(&self, picks: &[Pick]) -> usize {
        let mut lengths = picks
            .iter()
            .filter(|it| it.source == OF_BLOCKS)
            .map(|it| self.genotypes.span(CALLS, it.at).items().len());
        if self.genotypes.series[CALLS].shared_length().is_some() {
            lengths.next()
        } else {
            lengths.max()
        }
        .unwrap_or(0)
    }
}

/// A block says only whether an allele is REF, and with no reads it says nothing.
fn put_calls(from: &Gathered, depths: &[usize], picks: &[Pick], to: &mut Series) {
    for &Pick { at, .. } in picks {
        let depth = depths.iter().find_map(|&field| from.numbers(field, at).next());
        let before = to.numbers.len();
        to.numbers.extend(
            from.numbers(CALLS, at)
                .map(|allele| if allele == 0 && depth != Some(0) { 0 } else { -1 }),
        );
        if to.numbers.len() == before {
            to.numbers.extend([-1, -1]);
        }
        to.push_sample((to.numbers.len() - before) as i64);
    }
    to.share_length();
}

/// Of a map, the keys that do not follow the alleles.
fn put_fixed_keys(
    fields: &Fields,
    from: &Gathered,
    field: usize,
    picks: &[Pick],
    to: &mut Series,
) -> Result<()> {
    let old = &from.series[field];
    for span in picks.iter().map(|it| from.span(field, it.at)) {
        let before = to.item_count();
        for key in span.items().step_by(2) {
            let name = String::from_utf8_lossy(old.texts.get(key));
            let rule = fields.key_rules.get(&*name).copied();
            if rule.unwrap_or_else(|| AlleleRule::of(Section::Format, &name, None)).is_fixed() {
                (key..key + 2).try_for_each(|item| to.push_item_of(old, item))?;
            }
        }
        to.push_sample(if span.is_null() { NULL } else { (to.item_count() - before) as i64 });
    }
    Ok(())
}
