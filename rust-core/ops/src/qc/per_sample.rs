//! The aggregates that give a struct for each sample.
//!
//! A row's arguments are `sampleId`, `calls`, each field to summarise, the contig and the start if it
//! has a scope, REF and the ALTs.

use std::io::Write;

use firesteel_base::rows::cells::{Cells, damaged};
use firesteel_base::types::{Field, REFERENCE_WIDTH, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::calls::Calls;
use firesteel_model::genotypes::packed::Decoded;
use firesteel_model::genotypes::record::FieldType;
use serde::{Deserialize, Serialize};

use super::inbreeding::Scope;
use super::moments::{Moments, for_each_value};
use super::sample_counts::Count;
use super::sample_state::{Keys, Words, parts, parts_mut};
use crate::kernel::{RowKernel, strings};

/// A key is one of these marks, then a sample's ID or, if it has none, its place in its row.
const NAMED: u8 = b'=';
const UNNAMED: u8 = b'#';
/// For a genotype that is null, or has neither an ID nor a value.
const NO_PLACE: usize = usize::MAX;

/// What is worked out for each sample.
#[derive(Clone, Deserialize, Serialize)]
pub struct Statistics {
    pub has_ids: bool,
    pub has_calls: bool,
    /// The fields to summarise.
    pub summaries: Vec<String>,
    /// Of the counts that need allele frequencies, which only a kernel over a partition makes.
    pub scope: Option<Scope>,
}

impl Statistics {
    pub fn new(has_ids: bool, has_calls: bool, summaries: &[&str]) -> Self {
        Self {
            has_ids,
            has_calls,
            summaries: summaries.iter().map(|&it| it.into()).collect(),
            scope: None,
        }
    }

    pub fn argument_count(&self) -> usize {
        4 + self.summaries.len() + 2 * usize::from(self.scope.is_some())
    }

    /// The field of each packed argument, if it is wanted.
    pub fn inputs(&self) -> impl Iterator<Item = Option<&str>> {
        let first = [self.has_ids.then_some("sampleId"), self.has_calls.then_some("calls")];
        first.into_iter().chain(self.summaries.iter().map(|it| Some(it.as_str())))
    }
}

pub struct PerSample {
    has_ids: bool,
    has_calls: bool,
    ids: Decoded,
    calls: Decoded,
    compact: Calls,
    summaries: Vec<Decoded>,
    scope: Option<Scope>,
    arguments: usize,
    /// A sample's words are its counts, if there are calls, then the moments of each summary, and
    /// then those of any scope.
    width: usize,
    keys: Keys,
    /// Where each of the last row's samples is in the state.
    places: Vec<usize>,
    /// Whether those places hold for any row with the same IDs.
    are_places_kept: bool,
    has_every_sample: bool,
}

impl PerSample {
    pub fn new(
        statistics @ &Statistics { has_ids, has_calls, ref summaries, scope }: &Statistics,
    ) -> Self {
        Self {
            has_ids,
            has_calls,
            ids: Decoded::new("sampleId", Some(FieldType::TEXT)),
            calls: Decoded::new("calls", None),
            compact: Calls::default(),
            summaries: summaries.iter().map(|name| Decoded::new(name, None)).collect(),
            scope,
            arguments: statistics.argument_count(),
            width: (usize::from(has_calls) * Count::WIDTH
                + summaries.len() * Moments::WIDTH
                + scope.map_or(0, |_| Scope::WIDTH))
            .max(1),
            keys: Keys::default(),
            places: Vec::new(),
            are_places_kept: false,
            has_every_sample: false,
        }
    }

    fn values(&self) -> impl Iterator<Item = &Decoded> {
        [&self.calls].into_iter().chain(&self.summaries)
    }

    fn moments_at(&self, summary: usize) -> usize {
        usize::from(self.has_calls) * Count::WIDTH + summary * Moments::WIDTH
    }

    fn find_places(&mut self, samples: usize) -> Result<()> {
        let (mut key, mut is_met, mut next_id) = (Vec::new(), Vec::new(), 0);
        self.places.clear();
        self.are_places_kept = false;
        for sample in 0..samples {
            key.clear();
            let has_value =
                |field: &Decoded| field.series().is_some_and(|it| it.length(sample) >= 0);
            match self.ids.series().filter(|_| has_value(&self.ids)) {
                Some(ids) => {
                    key.push(NAMED);
                    key.extend_from_slice(ids.texts.get(next_id));
                    next_id += 1;
                }
                // Where there are no IDs at all, even a null genotype keeps its place in the result.
                None if !self.has_ids || self.values().any(has_value) => {
                    let _ = write!(key, "{}{sample}", char::from(UNNAMED));
                }
                None => {
                    self.places.push(NO_PLACE);
                    continue;
                }
            }
            let place = self.keys.place_of(&key, sample)?;
            is_met.resize(self.keys.len(), false);
            if std::mem::replace(&mut is_met[place], true) {
                let name = String::from_utf8_lossy(&key[1..]);
                return Err(Error::malformed(format!(
                    "A row has two genotypes of the sample {name}: rename one."
                )));
            }
            self.places.push(place);
        }
        self.are_places_kept = !self.has_ids || next_id == samples;
        self.has_every_sample = is_met.iter().all(|&is_met| is_met);
        Ok(())
    }

    /// Gives each sample the rows that were counted once for all.
    fn settle(&self, state: &mut [u8]) -> Result<()> {
        if self.has_calls && !state.is_empty() {
            let (rows, words) = parts_mut(state)?;
            let rows = i64::from_le_bytes(std::mem::take(rows));
            words.chunks_exact_mut(self.width).for_each(|counts| Count::HomRef.add(rows, counts));
        }
        Ok(())
    }

    /// Runs `change` on the state, or on a copy of it that has room for new samples.
    fn change(
        &mut self,
        state: &mut [u8],
        change: impl FnOnce(&Self, &mut [u8; 8], &mut Words) -> Result<()>,
    ) -> Result<Option<Vec<u8>>> {
        if parts(state)?.2.len() < self.keys.len() * self.width {
            self.settle(state)?;
        }
        let mut grown = self.keys.grown(state, self.width)?;
        let state = grown.as_deref_mut().unwrap_or(state);
        if !state.is_empty() {
            let (rows, words) = parts_mut(state)?;
            change(self, rows, words)?;
        }
        Ok(grown)
    }

    /// Every sample is first taken to be `0/0`. Where a row has them all, that is one addition.
    fn add_calls(&self, row: &Cells, rows: &mut [u8; 8], words: &mut Words) -> Result<()> {
        if self.calls.series().is_none() {
            return Ok(());
        }
        if self.has_every_sample {
            *rows = (i64::from_le_bytes(*rows) + 1).to_le_bytes();
        } else {
            let places = self.places.iter().filter(|&&place| place != NO_PLACE);
            places.for_each(|place| Count::HomRef.add(1, &mut words[place * self.width..]));
        }
        let alts = alt_kinds(row)?;
        self.compact.for_each_non_hom_ref(|sample, alleles| {
            if self.places[sample] != NO_PLACE {
                let counts = &mut words[self.places[sample] * self.width..][..Count::WIDTH];
                Count::HomRef.add(-1, counts);
                alleles.inspect(|alleles| Count::add_genotypes(1, alleles, &alts, counts));
            }
        });
        Ok(())
    }

    fn add_summaries(&self, words: &mut Words) -> Result<()> {
        for (at, field) in self.summaries.iter().enumerate() {
            let (Some(series), first) = (field.series(), self.moments_at(at)) else { continue };
            for_each_value(series, &field.name, |sample, value| {
                let words =
                    &mut words[self.places[sample] * self.width + first..][..Moments::WIDTH];
                Moments::load(words).and(Moments::of(value)).store(words);
            })?;
        }
        Ok(())
    }

    /// Beside the counts, each summary is a struct of its own.
    pub fn fields(&self) -> Vec<Field> {
        let mut fields = Vec::from_iter(self.has_ids.then(|| Field::new("sampleId", Type::String)));
        if self.has_calls {
            fields.extend(Count::fields());
        } else if !self.summaries.is_empty() {
            fields.extend(Moments::fields());
        }
        let nested = self.summaries.iter().filter(|_| self.has_calls);
        fields.extend(nested.map(|it| Field::new(&it.name, Type::Struct(Moments::fields()))));
        fields.extend(self.scope.iter().flat_map(Scope::fields));
        fields
    }

    /// How many samples the row that was added last has, if there are any and each has an ID.
    pub fn named_samples(&self) -> Option<usize> {
        Some(self.places.len()).filter(|&samples| samples > 0 && self.are_places_kept)
    }

    /// Those of the row that was added last, unless they are null.
    pub fn calls(&self) -> Option<&Calls> {
        self.calls.series().map(|_| &self.compact)
    }

    /// Changes the counts and the other words of each sample of the row that was added last.
    pub fn add_words(
        &self,
        state: &mut [u8],
        mut add: impl FnMut(usize, &mut Words, &mut Words),
    ) -> Result<()> {
        let words = parts_mut(state)?.1;
        for (sample, place) in self.places.iter().enumerate().filter(|it| *it.1 != NO_PLACE) {
            let (counts, moments) =
                words[place * self.width..][..self.width].split_at_mut(self.moments_at(0));
            add(sample, counts, moments);
        }
        Ok(())
    }

    /// Returns how many samples a state has, for [`PerSample::put_sample`].
    pub fn open_result(&mut self, state: &[u8]) -> Result<usize> {
        self.are_places_kept &= !self.keys.load(state)?;
        if parts(state)?.2.len() == self.keys.len() * self.width {
            Ok(self.keys.len())
        } else {
            Err(damaged())
        }
    }

    pub fn put_sample(
        &self,
        state: &[u8],
        place: usize,
        sink: &mut RowSink,
        slot: &dyn Fn(usize) -> RowSlot,
    ) -> Result<()> {
        let (_, rows, words) = parts(state)?;
        let (words, field) =
            (&words[place * self.width..], |at| slot(usize::from(self.has_ids) + at));
        if let [NAMED, id @ ..] = self.keys.get(place) {
            sink.put_str(slot(0), id)?;
        }
        if self.has_calls {
            let mut counts: [_; Count::WIDTH] = std::array::from_fn(|at| words[at]);
            Count::HomRef.add(rows, &mut counts);
            let first = Count::put(&counts, sink, field);
            for at in 0..self.summaries.len() {
                Moments::load(&words[self.moments_at(at)..]).put_struct(sink, field(first + at))?;
            }
            if let Some(scope) = &self.scope {
                let (after, hets) =
                    (self.summaries.len(), i64::from_le_bytes(counts[Count::Het as usize]));
                scope.put(
                    &words[self.moments_at(after)..],
                    hets,
                    sink,
                    [0, 1].map(|at| field(first + after + at)),
                );
            }
        } else if !self.summaries.is_empty() {
            Moments::load(words).put(sink, field);
        }
        Ok(())
    }
}

/// The kind of each ALT of a row of arguments.
pub fn alt_kinds(row: &Cells) -> Result<Vec<Option<Count>>> {
    let reference = row.get(row.len - 2)?.unwrap_or_default();
    let kind = |alt: Option<&[u8]>| Count::of_alt(reference, alt.unwrap_or_default());
    Ok(strings(row, row.len - 1)?.into_iter().map(kind).collect())
}

impl RowKernel for PerSample {
    fn result(&self) -> Option<Type> {
        Some(Type::list(Type::Struct(self.fields())))
    }

    fn add(&mut self, state: &mut [u8], row: &[u8]) -> Result<Option<Vec<u8>>> {
        let row = Cells::record(row, self.arguments)?;
        self.are_places_kept &= !(self.ids.load(row.get(0)?)? | self.keys.load(state)?);
        self.calls.load(row.get(1)?)?;
        self.calls.series().map_or(Ok(()), |series| self.compact.load_series(series))?;
        for (at, field) in self.summaries.iter_mut().enumerate() {
            field.load(row.get(2 + at)?)?;
        }
        let Some(samples) = Decoded::samples(self.values().chain([&self.ids]))? else {
            return Ok(None);
        };
        if !self.are_places_kept || self.places.len() != samples {
            self.find_places(samples)?;
            self.has_every_sample &= self.places.iter().any(|&place| place != NO_PLACE);
        }
        self.change(state, |this, rows, words| {
            this.add_calls(&row, rows, words)?;
            this.add_summaries(words)
        })
    }

    fn merge(&mut self, state: &mut [u8], other: &[u8]) -> Result<Option<Vec<u8>>> {
        if state.is_empty() {
            return Ok(Some(other.to_vec()));
        }
        self.are_places_kept = false;
        self.keys.load(state)?;
        let ((their_keys, their_rows, theirs), width) = (parts(other)?, self.width);
        self.places.clear();
        if their_keys == parts(state)?.0 {
            self.places.extend(0..self.keys.len());
        } else {
            let mut keys = Keys::default();
            keys.load(other)?;
            for at in 0..keys.len() {
                self.places.push(self.keys.place_of(keys.get(at), at)?);
            }
        }
        self.change(state, |this, _, words| {
            for (place, theirs) in this.places.iter().zip(theirs.chunks_exact(width)) {
                let ours = &mut words[place * width..][..width];
                Count::add_all(&theirs[..this.moments_at(0)], ours);
                if this.has_calls {
                    Count::HomRef.add(their_rows, ours);
                }
                for at in (0..this.summaries.len()).map(|summary| this.moments_at(summary)) {
                    Moments::load(&ours[at..])
                        .and(Moments::load(&theirs[at..]))
                        .store(&mut ours[at..]);
                }
                let last = this.moments_at(this.summaries.len());
                Count::add_all(&theirs[last..], &mut ours[last..]);
            }
            Ok(())
        })
    }

    fn call(&mut self, state: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let (samples, fields) = (self.open_result(state)?, self.fields().len());
        let list = sink.begin_list(slot, samples, REFERENCE_WIDTH)?;
        for place in 0..samples {
            let sample = sink.begin_struct(RowSink::item(list, place), fields)?;
            self.put_sample(state, place, sink, &|at| RowSink::field(sample, at))?;
            sink.end_struct(RowSink::item(list, place), sample);
        }
        sink.end_list(slot, list);
        Ok(())
    }
}
