//! What the samples that have a record of their own at a position get.

use firesteel_base::Result;
use firesteel_base::types::{Scalar, ordinal};
use firesteel_model::alleles::AlleleMap;
use firesteel_model::alleles::extent::is_unseen;
use firesteel_model::genotypes::record::{FieldType, NULL, Series};

use super::bin::{Bin, Entry, Variant};
use super::columns::{LOCAL_ALTS, local_name};
use super::combiner::OF_RECORDS;
use crate::merge::alleles::{join_calls, longest_reference, pad};
use crate::merge::fields::{CALLS, Fields};
use crate::merge::genotypes::{Gathered, Pick};
use crate::merge::moving::{Move, push_with_calls};

/// With more, lists of Number G take the local form.
const MOST_ALTS_IN_FULL: usize = 30;

pub struct NewSite {
    pub start: i64,
    pub end: i64,
    /// REF, and then the ALTs in order.
    pub alleles: Vec<Vec<u8>>,
    pub names: Vec<Vec<u8>>,
    pub qual: Option<f64>,
}

fn variant_of<'a>(entry: &Entry, bin: &'a Bin) -> &'a Variant {
    &bin.variants[entry.variant.unwrap_or(0) as usize]
}

impl NewSite {
    /// `entries` are the variants at one position.
    pub fn of(entries: &[Entry], bin: &Bin, name_of: impl Fn(u32) -> String) -> Result<Self> {
        let variants = entries.iter().map(|entry| variant_of(entry, bin));
        let reference = longest_reference(variants.clone().map(|it| &it.reference[..]), |at| {
            name_of(entries[at].sample)
        })?;
        let (mut alleles, mut names, mut padded) = (Vec::new(), Vec::new(), Vec::new());
        for variant in variants.clone() {
            for alt in variant.alts.iter().filter(|alt| !is_unseen(alt)) {
                pad(alt, variant.reference.len(), &reference, &mut padded);
                alleles
                    .binary_search(&padded)
                    .err()
                    .into_iter()
                    .for_each(|at| alleles.insert(at, padded.clone()));
            }
            for name in &variant.names {
                names.extend((!names.contains(name)).then(|| name.clone()));
            }
        }
        alleles.insert(0, reference);
        let (start, end) = (entries[0].start, entries.iter().map(|it| it.end).max().unwrap_or(0));
        Ok(Self {
            start,
            end,
            alleles,
            names,
            qual: variants.filter_map(|it| it.qual).reduce(f64::max),
        })
    }
}

pub struct OwnRecords {
    pub genotypes: Gathered,
    /// Of a sample that has several records.
    several: Gathered,
    filters: Option<usize>,
    local_alts: Option<usize>,
    /// For each field that is the local form of another, that other.
    global_of: Vec<Option<usize>>,
    /// Most records at a position have the same alleles, and so the same maps.
    targets: Vec<Option<usize>>,
    maps: Maps,
}

#[derive(Default)]
struct Maps {
    /// The targets and the count of alleles that these are for.
    made_for: (Vec<Option<usize>>, usize),
    plain: AlleleMap,
    /// With `<NON_REF>` for each allele that the record lacks. In a row of many ALTs, it is over
    /// only the record's own.
    of_genotypes: AlleleMap,
    own_alts: Vec<i64>,
}

impl Maps {
    fn set(&mut self, targets: &[Option<usize>], alleles: usize) {
        if (&self.made_for.0[..], self.made_for.1) == (targets, alleles) {
            return;
        }
        self.made_for = (targets.to_vec(), alleles);
        self.plain.set_targets(targets.iter().copied(), alleles);
        let source =
            |new: usize| targets.iter().position(|&it| it == Some(new)).map(|old| old as u32);
        let unseen = targets.iter().position(Option::is_none).map(|old| old as u32);
        self.own_alts =
            (1..alleles).filter(|&new| source(new).is_some()).map(|new| new as i64).collect();
        let sources = (0..alleles).map(source);
        match alleles - 1 > MOST_ALTS_IN_FULL {
            true => self.of_genotypes.set(targets.len(), sources.filter(Option::is_some), false),
            false => self.of_genotypes.set(targets.len(), sources.map(|old| old.or(unseen)), false),
        }
    }
}

impl OwnRecords {
    pub fn new(fields: &Fields) -> Self {
        let typed = |name, form| ordinal(&fields.all, name).filter(|&at| fields.types[at] == form);
        let global_of = |at: usize| {
            let is_it = |other: &usize| {
                local_name(&fields.all[*other]).is_some_and(|it| it == fields.all[at].name)
            };
            (0..fields.all.len())
                .find(is_it)
                .filter(|&other| fields.types[other] == fields.types[at])
        };
        Self {
            genotypes: Gathered::default(),
            several: Gathered::default(),
            filters: typed("filters", FieldType::List(Scalar::String))
                .or(typed("filters", FieldType::TEXT)),
            local_alts: typed(LOCAL_ALTS, FieldType::List(Scalar::Int)),
            global_of: (0..fields.all.len()).map(global_of).collect(),
            targets: Vec::new(),
            maps: Maps::default(),
        }
    }

    /// The greatest, of the last position's records.
    pub fn ploidy(&self) -> usize {
        self.genotypes.series[CALLS].lengths.iter().fold(0, |most, &it| most.max(it)) as usize
    }

    /// Replaces the pick of each sample among `entries`, which are in the order of their samples.
    pub fn pick(
        &mut self,
        site: &NewSite,
        entries: &[Entry],
        fields: &Fields,
        bin: &Bin,
        picks: &mut [Pick],
    ) -> Result<()> {
        let (mut genotypes, mut several) =
            (std::mem::take(&mut self.genotypes), std::mem::take(&mut self.several));
        genotypes.reset(&fields.types);
        for own in entries.chunk_by(|a, b| a.sample == b.sample) {
            picks[own[0].sample as usize] = Pick { source: OF_RECORDS, at: genotypes.len() };
            if let [only] = own {
                self.push(site, only, fields, bin, &mut genotypes)?;
                continue;
            }
            let mut own = own.to_vec();
            let qual = |entry: &Entry| variant_of(entry, bin).qual.unwrap_or(f64::NEG_INFINITY);
            own.sort_by(|a, b| qual(b).total_cmp(&qual(a)));
            several.reset(&fields.types);
            own.iter().try_for_each(|entry| self.push(site, entry, fields, bin, &mut several))?;
            several.index();
            let calls =
                Vec::from_iter((0..several.len()).map(|at| several.numbers(CALLS, at).collect()));
            push_with_calls(fields, &several, 0, &join_calls(&calls).1, &mut genotypes)?;
        }
        (self.genotypes, self.several) = (genotypes, several);
        Ok(())
    }

    fn push(
        &mut self,
        site: &NewSite,
        entry: &Entry,
        fields: &Fields,
        bin: &Bin,
        to: &mut Gathered,
    ) -> Result<()> {
        let (variant, from, at, mut padded) =
            (variant_of(entry, bin), &bin.genotypes, entry.genotype, Vec::new());
        self.targets.clear();
        self.targets.push(Some(0));
        self.targets.extend(variant.alts.iter().map(|alt| {
            pad(alt, variant.reference.len(), &site.alleles[0], &mut padded);
            site.alleles[1..].binary_search(&padded).ok().map(|at| at + 1)
        }));
        self.maps.set(&self.targets, site.alleles.len());
        let moving = Move {
            map: &self.maps.plain,
            of_genotypes: &self.maps.of_genotypes,
            counts_zero: true,
        };
        let has_local_lists = self.local_alts.is_some_and(|field| !from.span(field, at).is_null());
        let is_local = site.alleles.len() - 1 > MOST_ALTS_IN_FULL;
        for (field, series) in to.series.iter_mut().enumerate() {
            match self.global_of[field] {
                _ if Some(field) == self.filters
                    && outranks_own(&variant.filters, from.span(field, at).is_null()) =>
                {
                    push_filters(&variant.filters, series)?
                }
                _ if is_local && fields.rules[field].is_per_genotype() => series.push_sample(NULL),
                _ if is_local && !has_local_lists && Some(field) == self.local_alts => {
                    series.push_numbers(&self.maps.own_alts)
                }
                Some(global) if is_local && !has_local_lists => {
                    moving.push_field(fields, global, from, at, series)?
                }
                _ => moving.push_field(fields, field, from, at, series)?,
            }
        }
        Ok(())
    }
}

/// A record of several samples may pass while one sample's own FT does not.
fn outranks_own(filters: &[Vec<u8>], lacks_own: bool) -> bool {
    !filters.is_empty() && (lacks_own || filters != [b"PASS"])
}

fn push_filters(filters: &[Vec<u8>], to: &mut Series) -> Result<()> {
    if to.form == FieldType::TEXT {
        to.push_texts(&[filters.join(&b';')])
    } else {
        to.push_texts(filters)
    }
}
