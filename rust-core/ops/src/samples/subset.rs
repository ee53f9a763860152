//! Some of a row's samples: `select_samples`, `drop_samples`, `keep_samples` and `remove_samples`.

use std::sync::Arc;

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::{Field, REFERENCE_WIDTH, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::either_layout::{Genotypes, HeldAs, absent_value};
use firesteel_model::genotypes::packed::{encode, put_values};
use firesteel_model::genotypes::record::{FieldType, Picks, Series, Span, structs};
use firesteel_model::samples::lists::{SampleList, some_of};
use firesteel_model::samples::{SampleTable, ids_of};

use crate::kernel::RowKernel;

pub enum Choice {
    /// These samples in this order. One that a row lacks is missing, if that is allowed.
    Select {
        samples: Arc<SampleTable>,
        ignores_missing: bool,
    },
    Drop {
        samples: Arc<SampleTable>,
        ignores_missing: bool,
    },
    /// What each row has of the list, or else without it, in the row's order.
    Listed(SampleList),
}

pub struct Subset {
    genotypes: Genotypes,
    choice: Choice,
    sample_id: usize,
    /// These hold for as long as rows have the same IDs, as nearly all do.
    picks: Picks,
    are_picks_kept: bool,
    /// For each packed field, the last value and what was made of it.
    last: Vec<Option<(Vec<u8>, Vec<u8>)>>,
    gathered: Series,
}

impl Subset {
    pub fn new(column: &Field, choice: Choice) -> Result<Self> {
        let genotypes = Genotypes::new(column)?;
        if let Choice::Select { samples, .. } = &choice {
            samples.require_distinct()?;
        }
        Ok(Self {
            sample_id: genotypes.sample_id()?,
            last: vec![None; genotypes.fields.len()],
            genotypes,
            choice,
            picks: Picks::default(),
            are_picks_kept: false,
            gathered: Series::default(),
        })
    }

    /// Returns the number of samples.
    fn load(&mut self, value: &[u8]) -> Result<Option<usize>> {
        let (at, fields) = (self.sample_id, self.genotypes.fields.len());
        self.are_picks_kept &= match &self.genotypes.held {
            HeldAs::Structs(all) => structs::has_same_texts(&all[at], value, (at, fields))?,
            HeldAs::Packed(all) => {
                all.fields[at].bytes() == Cells::record(value, fields)?.get(at)?
            }
        };
        let wanted = self.genotypes.to_copy(if self.are_picks_kept {
            &[]
        } else {
            std::slice::from_ref(&at)
        });
        self.genotypes.load(value, &wanted)
    }

    fn pick(&mut self, value: &[u8], samples: usize) -> Result<()> {
        let ids = ids_of(self.genotypes.series(self.sample_id), samples)?;
        self.picks.clear();
        self.last.fill(None);
        let kept = match &self.choice {
            Choice::Select { samples: wanted, ignores_missing } => {
                let mut found = vec![None; wanted.len()];
                for (sample, place) in wanted.places_of(&ids).enumerate() {
                    if let Some(place) =
                        place.filter(|&place| found[place].replace(sample).is_some())
                    {
                        let name = wanted.name(place);
                        return Err(Error::malformed(format!(
                            "A row has two genotypes of the sample {name}: rename one."
                        )));
                    }
                }
                require_all("select_samples", wanted, |place| {
                    *ignores_missing || found[place].is_some()
                })?;
                for (place, sample) in found.into_iter().enumerate() {
                    self.picks.push_one(sample.map(|_| 0), sample.unwrap_or(place));
                }
                Vec::new()
            }
            Choice::Drop { samples: unwanted, ignores_missing } => {
                let (places, mut is_met) = (
                    Vec::from_iter(unwanted.places_of(&ids)),
                    vec![*ignores_missing; unwanted.len()],
                );
                places.iter().flatten().for_each(|&place| is_met[place] = true);
                let first = |place| unwanted.find(unwanted.names().get(place)).unwrap_or(place);
                require_all("drop_samples", unwanted, |place| is_met[first(place)])?;
                places.iter().map(Option::is_none).collect()
            }
            Choice::Listed(list) => {
                list.kept(&SampleTable::of(ids.iter().map(|id| id.unwrap_or_default()))?)?
            }
        };
        for sample in (0..kept.len()).filter(|&sample| kept[sample]) {
            if self.genotypes.has_sample(value, sample)? {
                self.picks.push_one(Some(0), sample);
            }
        }
        self.are_picks_kept = samples > 0 && ids.iter().all(Option::is_some);
        Ok(())
    }

    fn selected(&self) -> Option<&SampleTable> {
        if let Choice::Select { samples, .. } = &self.choice { Some(samples) } else { None }
    }

    fn put_structs(&self, value: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let all = Cells::list(value, WORD)?;
        let list = sink.begin_list(slot, self.picks.samples(), REFERENCE_WIDTH)?;
        for (index, (source, sample)) in self.picks.each().enumerate() {
            match source {
                Some(_) => sink.put_str(RowSink::item(list, index), all.present(sample)?)?,
                None => self.put_absent(sample, sink, RowSink::item(list, index))?,
            }
        }
        sink.end_list(slot, list);
        Ok(())
    }

    fn put_absent(&self, place: usize, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let genotype = sink.begin_struct(slot, self.genotypes.fields.len())?;
        for (at, field) in self.genotypes.fields.iter().enumerate() {
            let slot = RowSink::field(genotype, at);
            if let Some(selected) = self.selected().filter(|_| at == self.sample_id) {
                sink.put_str(slot, selected.names().get(place))?;
            } else if let Ok(form) = FieldType::of(field)
                && let Some(items) = absent_value(&field.name, form)
            {
                let series = Series { form, numbers: items.to_vec(), ..Series::default() };
                structs::put_value(
                    &series,
                    Span { start: 0, length: items.len() as i64 },
                    sink,
                    slot,
                )?;
            }
        }
        sink.end_struct(slot, genotype);
        Ok(())
    }

    fn put_packed(&mut self, value: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let old = Cells::record(value, self.last.len())?;
        for (at, field) in self.genotypes.fields.iter().enumerate() {
            let bytes = old.get(at)?.unwrap_or_default();
            if self.last[at].as_ref().is_some_and(|(last, _)| last == bytes) {
                continue;
            }
            let (mut from, mut made) = self.last[at].take().unwrap_or_default();
            let series = self.genotypes.series(at);
            if let Some(selected) = self.selected().filter(|_| at == self.sample_id) {
                encode(&selected.as_ids(), &mut made)?;
            } else {
                let form = series.map_or_else(|| FieldType::of(field), |it| Ok(it.form))?;
                let absent = absent_value(&field.name, form).filter(|_| self.picks.lacks_any());
                self.gathered.gather(form, &[series], &self.picks, absent)?;
                encode(&self.gathered, &mut made)?;
            }
            bytes.clone_into(&mut from);
            self.last[at] = Some((from, made));
        }
        put_values(
            self.last.iter().map(|it| Ok(it.as_ref().map(|(_, made)| &made[..]))),
            sink,
            slot,
        )
    }
}

/// A name that is misspelt would otherwise drop nobody, in silence.
fn require_all(function: &str, listed: &SampleTable, is_met: impl Fn(usize) -> bool) -> Result<()> {
    let missing = Vec::from_iter((0..listed.len()).filter(|&place| !is_met(place)));
    if missing.is_empty() {
        return Ok(());
    }
    Err(Error::malformed(format!(
        "{function}: a row has no genotype of {}. For rows of several batches, use the transformer \
         keep_samples or remove_samples; to pass over such a name, set ignoreMissing.",
        some_of(&listed.rows(&missing)?)
    )))
}

impl RowKernel for Subset {
    fn result(&self) -> Option<Type> {
        None
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let loaded = self.load(value);
        let are_picks_kept = std::mem::take(&mut self.are_picks_kept);
        let Some(samples) = loaded? else { return Ok(()) };
        if are_picks_kept {
            self.are_picks_kept = true
        } else {
            self.pick(value, samples)?
        }
        match self.genotypes.held {
            HeldAs::Structs(_) => self.put_structs(value, sink, slot),
            HeldAs::Packed(_) => self.put_packed(value, sink, slot),
        }
    }
}
