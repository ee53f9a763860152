//! Some fields of a row's genotypes, from either layout, in the order of a file's samples.

use firesteel_base::error::excerpt;
use firesteel_base::rows::cells::Cells;
use firesteel_base::types::Field;
use firesteel_base::{Error, Result, Strings};
use firesteel_io::contract::{Plan, WriteRequest};

use super::either_layout::{Genotypes, HeldAs};
use super::record::{FieldType, NO_SAMPLE, Picks, Series};
use crate::samples::file_order::FileOrder;

pub struct GenotypesInFileOrder {
    pub ordinal: usize,
    pub order: FileOrder,
    genotypes: Genotypes,
    sample_id: Option<usize>,
    /// The fields that are read.
    loaded: Vec<usize>,
    row: Row,
    /// For each of the file's samples, its place in the row.
    sources: Vec<Option<usize>>,
    picks: Picks,
    /// The samples of the row that `picks` were made for, and how many the file then had.
    picked_for: (Strings, usize),
    gathered: Vec<Series>,
}

#[derive(PartialEq, Eq)]
enum Row {
    NoGenotypes,
    InOrder,
    Gathered,
}

impl GenotypesInFileOrder {
    pub fn new(request: &WriteRequest, format: &str) -> Result<Self> {
        let ordinal = request.columns.iter().position(|column| column.is_named("genotypes"));
        let ordinal = ordinal
            .ok_or_else(|| Error::request(format!("{format} needs the column `genotypes`")))?;
        let genotypes = Genotypes::new(&request.columns[ordinal])?;
        let sample_id = genotypes.find("sampleId").map(|_| genotypes.sample_id()).transpose()?;
        Ok(Self {
            ordinal,
            order: FileOrder::new(request, None, sample_id.is_some())?,
            sample_id,
            loaded: Vec::from_iter(sample_id),
            row: Row::NoGenotypes,
            sources: Vec::new(),
            picks: Picks::default(),
            picked_for: Default::default(),
            gathered: vec![Series::default(); genotypes.fields.len()],
            genotypes,
        })
    }

    /// Has this field read from each row, if there is one, and gives it with its ordinal.
    pub fn want(&mut self, name: &str, (fits, wanted): Wanted) -> Result<Option<WantedField>> {
        let Some(ordinal) = self.genotypes.find(name) else { return Ok(None) };
        let field = WantedField { ordinal, wanted: (fits, wanted) };
        self.genotypes.known_form(ordinal)?.map_or(Ok(()), |form| self.check(field, form))?;
        self.loaded.push(ordinal);
        Ok(Some(field))
    }

    /// The same for a field that is passed over if it has another type.
    pub fn want_if_it_fits(&mut self, name: &str, wanted: Wanted) -> Option<WantedField> {
        self.want(name, wanted).ok().flatten()
    }

    fn check(&self, field: WantedField, form: FieldType) -> Result<()> {
        let (name, (fits, wanted)) = (&self.column(field).name, field.wanted);
        let misfit = || Error::request(format!("the genotype field `{name}` must be {wanted}"));
        fits(form).then_some(()).ok_or_else(misfit)
    }

    pub fn column(&self, field: WantedField) -> &Field {
        &self.genotypes.fields[field.ordinal]
    }

    /// Spares the host reading the fields that were not wanted, and names them as lost.
    pub fn prune(&self, plan: &mut Plan) {
        let lost =
            self.genotypes.fields.iter().enumerate().filter(|(at, _)| !self.loaded.contains(at));
        let lost = lost.filter(|(_, field)| !field.is_named("ploidy"));
        plan.lost.extend(lost.map(|(_, field)| format!("genotypes.{}", field.name)));
        let names = self.loaded.iter().map(|&at| self.genotypes.fields[at].name.clone());
        plan.packed_fields =
            matches!(self.genotypes.held, HeldAs::Packed(_)).then(|| names.collect());
    }

    pub fn load(&mut self, row: &Cells) -> Result<()> {
        let value = row.get(self.ordinal)?;
        let samples = value.map(|value| self.genotypes.load(value, &self.loaded)).transpose()?;
        self.row = match samples.flatten() {
            None | Some(0) => Row::NoGenotypes,
            Some(samples) => self.place(samples)?,
        };
        self.order.end_row()
    }

    /// A value for each of the file's samples. `None` if it is null for all.
    pub fn series(&self, field: Option<WantedField>) -> Result<Option<&Series>> {
        let Some(field) = field.filter(|_| self.row != Row::NoGenotypes) else { return Ok(None) };
        let Some(series) = self.genotypes.series(field.ordinal) else { return Ok(None) };
        self.check(field, series.form)?;
        Ok(Some(if self.row == Row::InOrder { series } else { &self.gathered[field.ordinal] }))
    }

    pub fn name(&self, sample: usize) -> String {
        excerpt(self.order.names().get(sample))
    }

    fn place(&mut self, samples: usize) -> Result<Row> {
        let Some(ordinal) = self.sample_id else {
            return self.order.fit(samples).map(|()| Row::InOrder);
        };
        let nameless = || Error::malformed("a `sampleId` is null or empty");
        let ids = self.genotypes.series(ordinal).filter(|it| it.form == FieldType::TEXT);
        let ids = ids.ok_or_else(nameless)?;
        let are_all_named = samples == ids.texts.len();
        if are_all_named && ids.texts == *self.order.names() {
            self.order.meet_all();
            return Ok(Row::InOrder);
        }
        let (last_ids, last_count) = &mut self.picked_for;
        if !(are_all_named && ids.texts == *last_ids && *last_count == self.order.names().len()) {
            last_ids.clear();
            self.sources.clear();
            for (index, span) in ids.spans().enumerate().filter(|(_, it)| it.length != NO_SAMPLE) {
                let name = span.items().next().map(|item| ids.texts.get(item));
                let name = name.filter(|name| !name.is_empty()).ok_or_else(nameless)?;
                let Some(place) = self.order.place(index, name)? else { continue };
                self.sources.resize(self.sources.len().max(place + 1), None);
                if self.sources[place].replace(index).is_some() {
                    let name = excerpt(name);
                    return Err(Error::malformed(format!(
                        "it has two genotypes of the sample {name}"
                    )));
                }
            }
            self.sources.resize(self.order.names().len(), None);
            self.picks.clear();
            for (place, source) in self.sources.iter().enumerate() {
                self.picks.push_one(source.map(|_| 0), source.unwrap_or(place));
            }
            if are_all_named {
                self.picked_for = (ids.texts.clone(), self.sources.len());
            }
        }
        for &at in self.loaded.iter().filter(|&&at| at != ordinal) {
            if let Some(series) = self.genotypes.series(at) {
                self.gathered[at].gather(series.form, &[Some(series)], &self.picks, None)?;
            }
        }
        Ok(Row::Gathered)
    }
}

/// The types that a field may have, and what an error calls them.
pub type Wanted = (fn(FieldType) -> bool, &'static str);

pub const CALLS: Wanted =
    (|form| matches!(form, FieldType::List(_)) && form.is_whole(), "an array of whole numbers");

#[derive(Clone, Copy)]
pub struct WantedField {
    ordinal: usize,
    wanted: Wanted,
}
