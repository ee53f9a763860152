//! The packed genotypes of a site's rows, as those of all the samples in one order.

use std::sync::Arc;

use firesteel_base::rows::cells::Cells;
use firesteel_base::types::Field;
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot};
use firesteel_model::genotypes::either_layout::{Genotypes, absent_value};
use firesteel_model::genotypes::packed::{Decoded, encode, put_values};
use firesteel_model::genotypes::record::{FieldType, NO_SAMPLE, Picks, Run, Series};
use firesteel_model::samples::{SampleTable, ids_of};
use foldhash::HashMap;

/// The most runs that are remembered, for each sample of the result.
const KEPT_RUNS_PER_SAMPLE: usize = 8;

pub struct Samples {
    fields: Vec<Field>,
    sample_id: usize,
    all: Arc<SampleTable>,
    is_reference: bool,
    /// For each packed list of IDs that was met, where its samples go. Those are decoded once.
    sample_places: HashMap<Vec<u8>, SamplePlaces>,
    kept_runs: usize,
    /// Each row's fields.
    rows: Vec<Vec<Decoded>>,
    row_count: usize,
    picks: Picks,
    gathered: Series,
    values: Vec<Vec<u8>>,
}

struct SamplePlaces {
    samples: usize,
    /// The place in the result of some samples that lie together, the first of them, and how many.
    runs: Vec<[usize; 3]>,
}

impl Samples {
    pub fn new(column: &Field, all: Arc<SampleTable>, is_reference: bool) -> Result<Self> {
        all.require_distinct()?;
        let genotypes = Genotypes::new(column)?;
        let (sample_id, mut values) =
            (genotypes.sample_id()?, vec![Vec::new(); genotypes.fields.len()]);
        encode(&all.as_ids(), &mut values[sample_id])?;
        Ok(Self {
            fields: genotypes.fields,
            sample_id,
            all,
            is_reference,
            sample_places: HashMap::default(),
            kept_runs: 0,
            rows: Vec::new(),
            row_count: 0,
            picks: Picks::default(),
            gathered: Series::default(),
            values,
        })
    }

    /// Returns each row's index and its number of samples, in the order of their first samples.
    pub fn load(&mut self, rows: &[Option<&[u8]>]) -> Result<Vec<(usize, usize)>> {
        let (mut runs, mut firsts) = (Vec::new(), vec![usize::MAX; rows.len()]);
        let blank = || self.fields.iter().map(|field| Decoded::new(&field.name, None)).collect();
        self.rows.resize_with(self.rows.len().max(rows.len()), blank);
        self.row_count = rows.len();
        for (row, packed) in rows.iter().enumerate() {
            let values = packed.map(|it| Cells::record(it, self.fields.len())).transpose()?;
            let value = |at| values.map_or(Ok(None), |values| values.get(at));
            for at in (0..self.fields.len()).filter(|&at| at != self.sample_id) {
                self.rows[row][at].load(value(at)?)?;
            }
            let (samples, placing) =
                match (Decoded::samples(&self.rows[row])?, value(self.sample_id)?) {
                    (samples, Some(ids)) => (samples, self.placing(ids)?),
                    (None | Some(0), None) => continue,
                    _ => return Err(nameless()),
                };
            if samples.is_some_and(|samples| samples != placing.samples) {
                return Err(Error::malformed(
                    "the packed genotypes disagree on the number of samples",
                ));
            }
            runs.extend(placing.runs.iter().map(|&[place, first, len]| (place, row, first, len)));
            firsts[row] = placing.runs.iter().map(|run| run[0]).min().unwrap_or(usize::MAX);
        }
        let mut order = Vec::from_iter((0..rows.len()).map(|row| (row, 0)));
        runs.iter().for_each(|&(_, row, _, len)| order[row].1 += len);
        self.pick(runs)?;
        order.sort_by_key(|&(row, _)| firsts[row]);
        Ok(order)
    }

    fn placing(&mut self, packed: &[u8]) -> Result<&SamplePlaces> {
        if !self.sample_places.contains_key(packed) {
            let placing = self.place(packed)?;
            if self.kept_runs > KEPT_RUNS_PER_SAMPLE * self.all.len() {
                (self.sample_places, self.kept_runs) = Default::default();
            }
            self.kept_runs += placing.runs.len().max(placing.samples / KEPT_RUNS_PER_SAMPLE);
            self.sample_places.insert(packed.to_vec(), placing);
        }
        Ok(&self.sample_places[packed])
    }

    fn place(&self, packed: &[u8]) -> Result<SamplePlaces> {
        let mut decoded = Decoded::new("sampleId", None);
        decoded.load(Some(packed))?;
        let (ids, mut runs) = (ids_of(decoded.series(), 0)?, Vec::<[usize; 3]>::new());
        for (sample, id) in ids.iter().enumerate() {
            if decoded.series().is_some_and(|it| it.length(sample) == NO_SAMPLE) {
                continue;
            }
            let id = id.ok_or_else(nameless)?;
            let place = self.all.find(id).ok_or_else(|| {
                let name = String::from_utf8_lossy(id);
                Error::malformed(format!(
                    "sample_ids lacks {name}; list it, or use remove_samples first"
                ))
            })?;
            match runs.last_mut() {
                Some([to, first, len]) if (*to + *len, *first + *len) == (place, sample) => {
                    *len += 1
                }
                _ => runs.push([place, sample, 1]),
            }
        }
        Ok(SamplePlaces { samples: ids.len(), runs })
    }

    /// Each run is its place in the result, its row, its first sample there, and its length.
    fn pick(&mut self, mut runs: Vec<(usize, usize, usize, usize)>) -> Result<()> {
        runs.sort();
        self.picks.clear();
        let mut next = 0;
        for (place, row, first, len) in runs {
            if place < next {
                return Err(Error::malformed(format!(
                    "the sample {} is there twice; rename one, or drop the repeated row",
                    self.all.name(place)
                )));
            }
            self.picks.push(Run { source: None, first: next, len: place - next });
            self.picks.push(Run { source: Some(row), first, len });
            next = place + len;
        }
        self.picks.push(Run { source: None, first: next, len: self.all.len() - next });
        Ok(())
    }

    pub fn put(&mut self, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        for (at, field) in self.fields.iter().enumerate().filter(|(at, _)| *at != self.sample_id) {
            let mut sources: Vec<_> =
                self.rows[..self.row_count].iter().map(|it| it[at].series()).collect();
            let mut forms = sources.iter().flatten().map(|series| series.form);
            // After a union the rows may differ in type, and then get that of their column.
            let shared = forms.next().filter(|&first| forms.all(|form| form == first));
            let form = shared.map_or_else(|| FieldType::of(field), Ok)?;
            let converted: Vec<Option<Series>>;
            if shared.is_none() {
                let all = sources.iter().map(|it| it.map(|it| it.converted(form)).transpose());
                converted = all.collect::<Result<_>>().map_err(|error| error.about(&field.name))?;
                sources = converted.iter().map(Option::as_ref).collect();
            }
            let absent = absent_value(&field.name, form, self.is_reference);
            self.gathered.gather(form, &sources, &self.picks, absent)?;
            encode(&self.gathered, &mut self.values[at])?;
        }
        put_values(self.values.iter().map(|value| Ok(Some(&value[..]))), sink, slot)
    }
}

fn nameless() -> Error {
    Error::malformed("a genotype has no sampleId")
}
