//! The genotype fields that a merge gives, and the making of one row's.

use firesteel_base::rows::cells::Cells;
use firesteel_base::types::{Field, Scalar, Type, ordinal};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot};
use firesteel_model::alleles::AlleleRule;
use firesteel_model::genotypes::either_layout::Genotypes;
use firesteel_model::genotypes::packed::{decode, encode, put_values};
use firesteel_model::genotypes::record::{FieldType, NULL, Series, structs};
use firesteel_model::remap::{KeyRules, RemapPlan};
use firesteel_model::samples::SampleTable;

use super::genotypes::{Gathered, Pick};

pub struct Fields {
    /// All that are worked out. The first is `calls`, even if the result lacks it.
    pub all: Vec<Field>,
    pub types: Vec<FieldType>,
    pub rules: Vec<AlleleRule>,
    /// Of the keys in `otherFields`.
    pub key_rules: KeyRules,
    pub phased: Option<usize>,
    /// The row that is being made.
    pub made: Vec<Series>,
    /// For each field of the result, its place in `all`. `None` for `sampleId`.
    result: Vec<Option<usize>>,
    is_packed: bool,
    ids: Series,
    values: Vec<Vec<u8>>,
}

pub const CALLS: usize = 0;

impl Fields {
    /// `result` is the type of `genotypes`, in either layout, if the result has that column. The
    /// fields `needed` are worked out too.
    pub fn new(result: Option<&Type>, needed: &[Field], samples: &SampleTable) -> Result<Self> {
        samples.require_distinct()?;
        let wanted = result
            .map(|kind| Genotypes::new(&Field::new("genotypes", kind.clone())))
            .transpose()?;
        let wanted = wanted.map(|it| it.fields).unwrap_or_default();
        let calls = ordinal(&wanted, "calls").map(|at| wanted[at].clone());
        let mut all = vec![calls.unwrap_or_else(|| Field::new("calls", Type::list(Type::INT)))];
        for field in wanted.iter().chain(needed).filter(|it| !it.is_named("sampleId")) {
            if all.iter().all(|it| it.name != field.name) {
                all.push(field.clone());
            }
        }
        let RemapPlan::Genotypes(plans, key_rules) = RemapPlan::of_genotypes(&all)? else {
            return Err(Error::request("a merge needs genotypes"));
        };
        let result_fields = Vec::from_iter(
            wanted.iter().map(|field| all.iter().position(|it| it.name == field.name)),
        );
        let (ids, mut packed_ids) = (samples.as_ids(), Vec::new());
        encode(&ids, &mut packed_ids)?;
        let types = all.iter().map(FieldType::of).collect::<Result<Vec<_>>>()?;
        Ok(Self {
            rules: plans.iter().map(|plan| plan.rule).collect(),
            key_rules,
            phased: ordinal(&all, "phased")
                .filter(|&at| types[at] == FieldType::One(Scalar::Boolean)),
            made: vec![Series::default(); all.len()],
            values: result_fields
                .iter()
                .map(|at| if at.is_none() { packed_ids.clone() } else { Vec::new() })
                .collect(),
            result: result_fields,
            is_packed: result.is_some_and(Type::is_packed),
            ids,
            types,
            all,
        })
    }

    /// Where each field is among those of an input.
    pub fn ordinals_in(&self, input: &[Field]) -> Vec<Option<usize>> {
        self.all.iter().map(|field| ordinal(input, &field.name)).collect()
    }

    /// Replaces `to` with one field of so many samples. With no value, all are null.
    pub fn decode(
        &self,
        at: usize,
        value: Option<&[u8]>,
        samples: usize,
        to: &mut Series,
    ) -> Result<()> {
        let about =
            |error: Error| error.about(format_args!("the packed field `{}`", self.all[at].name));
        let Some(value) = value else {
            to.set_null(self.types[at], samples);
            return Ok(());
        };
        decode(value, to).map_err(about)?;
        if to.samples != samples {
            return Err(about(Error::malformed(format!(
                "it has {} samples, and not {samples}",
                to.samples
            ))));
        }
        if to.form != self.types[at] {
            *to = to.converted(self.types[at]).map_err(about)?;
        }
        Ok(())
    }

    /// The same for every field of a packed struct.
    pub fn decode_all(
        &self,
        packed: &Cells,
        ordinals: &[Option<usize>],
        samples: usize,
        to: &mut Gathered,
    ) -> Result<()> {
        to.series.resize_with(self.all.len(), Series::default);
        for (at, (series, ordinal)) in to.series.iter_mut().zip(ordinals).enumerate() {
            self.decode(at, ordinal.map_or(Ok(None), |it| packed.get(it))?, samples, series)?;
        }
        Ok(())
    }

    /// Makes a row with a genotype for each pick.
    pub fn gather(&mut self, sources: &[&Gathered], picks: &[Pick]) -> Result<()> {
        for (at, made) in self.made.iter_mut().enumerate() {
            made.set_null(self.types[at], picks.len());
            if sources.iter().any(|it| it.series[at].has_values()) {
                Gathered::gather(sources, at, picks, made)?;
            }
        }
        Ok(())
    }

    /// Makes a row in which every field is null.
    pub fn clear(&mut self) {
        self.made
            .iter_mut()
            .zip(&self.types)
            .for_each(|(made, form)| made.set_null(*form, self.ids.samples));
    }

    pub fn put(&mut self, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        if !self.is_packed {
            let series =
                self.result.iter().map(|at| Some(at.map_or(&self.ids, |at| &self.made[at])));
            return structs::put(&Vec::from_iter(series), self.ids.samples, sink, slot);
        }
        for (value, at) in self.values.iter_mut().zip(&self.result) {
            at.map_or(Ok(()), |at| encode(&self.made[at], value))?;
        }
        put_values(self.values.iter().map(|value| Ok(Some(&value[..]))), sink, slot)
    }

    /// Adds a genotype that has only a call, of `ploidy` copies of one allele.
    pub fn push_absent(&self, allele: i64, ploidy: usize, to: &mut Gathered) -> u32 {
        for (at, series) in to.series.iter_mut().enumerate() {
            match at {
                CALLS => series.push_numbers(&vec![allele; ploidy]),
                _ if Some(at) == self.phased => series.push_numbers(&[0]),
                _ => series.push_sample(NULL),
            }
        }
        to.len() - 1
    }
}
