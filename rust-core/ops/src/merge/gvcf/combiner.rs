//! Combining gVCFs: a bin's records become a row for each position that has a variant.

use std::ops::Range;
use std::sync::Arc;

use firesteel_base::types::{Field, Type, ordinal};
use firesteel_base::{Error, Result, Strings};
use firesteel_io::sink::{RowSink, RowSlot};
use firesteel_model::alleles::counts::AlleleCounts;
use firesteel_model::columns::REFERENCE_BLOCKS;
use firesteel_model::genotypes::record::{FieldType, Series};
use firesteel_model::samples::SampleTable;

use super::bin::{BIN_BASES, Bin, Entry};
use super::blocks::Blocks;
use super::records::{NewSite, OwnRecords};
use super::stored::Stored;
use crate::kernel::Rows;
use crate::merge::fields::{CALLS, Fields};
use crate::merge::genotypes::Pick;
use crate::merge::site::failed_at;
use crate::merge::values::Merged;

pub struct Combiner {
    /// The caller fills it, and then calls [`Combiner::open`].
    pub bin: Bin,
    pub fields: Fields,
    /// For each sample, the file that its records come from, if that is known.
    pub origins: Vec<Arc<str>>,
    stored: Stored,
    samples: Arc<SampleTable>,
    columns: Vec<Field>,
    reference_blocks: Option<usize>,
    blocks: Blocks,
    own: OwnRecords,
    contig: Vec<u8>,
    /// The entries of variants, by position, of which these are still to become rows.
    variants: Vec<Entry>,
    pending: Range<usize>,
    is_stored_row_due: bool,
    picks: Vec<Pick>,
    counts: AlleleCounts,
}

/// Of the sources that a row's genotypes are picked from.
pub const OF_BLOCKS: u32 = 0;
pub const OF_RECORDS: u32 = 1;

impl Combiner {
    /// `result` has some of the combined columns, and `whole` is all of their genotypes' fields. If
    /// it `keeps_blocks`, it gives a row for each bin too.
    pub fn new(
        result: &[Field],
        whole: &[Field],
        samples: Arc<SampleTable>,
        keeps_blocks: bool,
    ) -> Result<Self> {
        let genotypes = ordinal(result, "genotypes").map(|at| &result[at].kind);
        let wanted = genotypes.map_or(&[][..], Type::genotype_fields);
        let has_local = wanted.iter().any(|it| it.name.starts_with('L'));
        let is_stored = wanted.iter().any(|it| it.is_named(REFERENCE_BLOCKS));
        // A block's depth decides its call, and a local list is made of the list that it stands for.
        let is_needed =
            |it: &&Field| is_stored || has_local || it.is_named("depth") || it.is_named("MIN_DP");
        let fields = Fields::new(
            genotypes,
            &Vec::from_iter(whole.iter().filter(is_needed).cloned()),
            &samples,
        )?;
        let mut bin = Bin::default();
        bin.reset(0, &fields.types);
        Ok(Self {
            bin,
            origins: Vec::new(),
            stored: Stored::default(),
            samples,
            columns: result.to_vec(),
            reference_blocks: ordinal(&fields.all, REFERENCE_BLOCKS)
                .filter(|&at| fields.types[at] == FieldType::TEXT),
            blocks: Blocks::new(&fields, keeps_blocks),
            own: OwnRecords::new(&fields),
            fields,
            contig: Vec::new(),
            variants: Vec::new(),
            pending: 0..0,
            is_stored_row_due: false,
            picks: Vec::new(),
            counts: AlleleCounts::default(),
        })
    }

    /// Starts on the bin, once it is full.
    pub fn open(&mut self, contig: &[u8]) -> Result<()> {
        contig.clone_into(&mut self.contig);
        let Bin { entries, genotypes, variants, .. } = &mut self.bin;
        genotypes.index();
        // Each sample's records are mostly in order already, which this sort is quick at.
        let alleles = |entry: &Entry| {
            entry.variant.map(|at| (&variants[at as usize].reference, &variants[at as usize].alts))
        };
        entries.sort_by(|a, b| {
            (a.sample, a.start).cmp(&(b.sample, b.start)).then_with(|| alleles(a).cmp(&alleles(b)))
        });
        self.variants.clear();
        self.variants.extend(entries.iter().filter(|it| it.variant.is_some()));
        self.variants.sort_by_key(|it| it.start);
        self.pending = 0..self.variants.len();
        self.is_stored_row_due = self.blocks.are_kept && !entries.is_empty();
        self.blocks.load(&self.fields, &self.bin, self.samples.len())?.map_or(Ok(()), |entry| {
            let cause = format!(
                "two blocks of {} overlap. Its records may be there twice",
                self.name_of(entry.sample)
            );
            Err(failed_at(contig, entry.start)(Error::malformed(cause)))
        })
    }

    fn name_of(&self, sample: u32) -> String {
        let name = self.samples.name(sample as usize);
        self.origins
            .get(sample as usize)
            .map_or_else(|| name.to_string(), |file| format!("{name} ({file})"))
    }

    /// Gives the bin's next row. Returns false once it has no more.
    pub fn give(&mut self, out: &mut Rows) -> Result<bool> {
        if std::mem::take(&mut self.is_stored_row_due) {
            return self.put_stored(out).map(|()| true);
        }
        let Some(&Entry { start, .. }) = self.variants[self.pending.clone()].first() else {
            return Ok(false);
        };
        let count =
            self.variants[self.pending.clone()].iter().take_while(|it| it.start == start).count();
        self.pending.start += count;
        let put = self.put_variant(self.pending.start - count..self.pending.start, out);
        put.map(|()| true).map_err(failed_at(&self.contig, start))
    }

    fn put_variant(&mut self, entries: Range<usize>, out: &mut Rows) -> Result<()> {
        let entries = &self.variants[entries];
        let site = NewSite::of(entries, &self.bin, |sample| self.name_of(sample))?;
        let Self { fields, bin, blocks, own, picks, .. } = self;
        blocks.pick(site.start, picks);
        own.pick(&site, entries, fields, bin, picks)?;
        let mut absent = None;
        if picks.contains(&Pick::NONE) {
            let ploidy = own.ploidy().max(blocks.ploidy(picks));
            absent = Some(fields.push_absent(
                -1,
                if ploidy > 0 { ploidy } else { 2 },
                &mut own.genotypes,
            ));
        }
        own.genotypes.index();
        for pick in picks.iter_mut().filter(|pick| **pick == Pick::NONE) {
            *pick = Pick { source: OF_RECORDS, at: absent.unwrap_or(0) };
        }
        fields.gather(&[&blocks.genotypes, &own.genotypes], picks)?;
        if let Some(at) = self.reference_blocks {
            fields.made[at] = Series::of_texts(Strings::of(picks.iter().map(|_| ""))?);
        }
        self.counts.reset(site.alleles.len() - 1);
        self.counts.add_all(&fields.made[CALLS]);
        out.put(|sink, slot| self.put_columns(Some(&site), sink, slot))
    }

    fn put_stored(&mut self, out: &mut Rows) -> Result<()> {
        self.fields.clear();
        if let Some(field) = self.reference_blocks {
            let (mut texts, mut rest) = (Strings::default(), &self.bin.entries[..]);
            for sample in 0..self.samples.len() as u32 {
                let own = rest
                    .split_off(..rest.partition_point(|it| it.sample == sample))
                    .unwrap_or_default();
                let text =
                    (!own.is_empty()).then(|| self.stored.text(&self.fields, &self.bin, own));
                texts.push(&text.transpose()?.unwrap_or_default())?;
            }
            self.fields.made[field] = Series::of_texts(texts);
        }
        out.put(|sink, slot| self.put_columns(None, sink, slot))
    }

    /// With no site, it is the row of the whole bin.
    fn put_columns(
        &mut self,
        site: Option<&NewSite>,
        sink: &mut RowSink,
        slot: &dyn Fn(usize) -> RowSlot,
    ) -> Result<()> {
        let (counts, total) = (self.counts.of_alts(), self.counts.total());
        for (at, Field { name, kind, .. }) in self.columns.iter().enumerate() {
            let value = match (name.as_str(), site) {
                ("genotypes", _) => {
                    self.fields.put(sink, slot(at))?;
                    continue;
                }
                ("contigName", _) => Merged::Items(vec![Some(&self.contig)]),
                ("start", _) => Merged::of_wholes(&[site.map_or(self.bin.start, |it| it.start)]),
                ("end", _) => {
                    Merged::of_wholes(&[site.map_or(self.bin.start + BIN_BASES, |it| it.end)])
                }
                ("splitFromMultiAllelic", _) => Merged::Items(vec![Some(&[0])]),
                ("names", Some(site)) => Merged::of_texts(&site.names),
                ("referenceAllele", Some(site)) => Merged::of_texts(&site.alleles[..1]),
                ("alternateAlleles", Some(site)) => Merged::of_texts(&site.alleles[1..]),
                ("qual", Some(site)) => Merged::Numbers(vec![site.qual]),
                ("INFO_AC", Some(_)) => Merged::of_wholes(counts),
                ("INFO_AN", Some(_)) => Merged::of_wholes(&[total]),
                ("INFO_AF", Some(_)) if total > 0 => Merged::Numbers(
                    counts.iter().map(|&it| Some(it as f64 / total as f64)).collect(),
                ),
                _ => continue,
            };
            value.put(kind, sink, slot(at))?;
        }
        Ok(())
    }
}
