//! `mask_genotypes`: the calls become missing, and whatever stands for them null.

use firesteel_base::Result;
use firesteel_base::rows::builder::{Edit, RowBytes};
use firesteel_base::rows::cells::{Cells, WORD, bitmap_bytes};
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::alleles::AlleleRule;
use firesteel_model::columns::{KEY_NOTE, key_of};
use firesteel_model::genotypes::calls::check_calls;
use firesteel_model::genotypes::either_layout::{Genotypes, HeldAs};
use firesteel_model::genotypes::packed::{encode, put_values};
use firesteel_model::genotypes::record::{FieldType, NO_SAMPLE, Picks, Series};
use firesteel_model::header::section::Section;
use firesteel_sql::condition::Condition;

use crate::kernel::RowKernel;

pub struct Mask {
    genotypes: Genotypes,
    condition: Condition,
    wanted: Vec<usize>,
    roles: Vec<Role>,
    calls: usize,
    allele_width: usize,
    masked: Series,
    bytes: RowBytes,
    values: Vec<Option<Vec<u8>>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Kept,
    Calls,
    Cleared,
    /// It loses the keys that would be cleared if they had fields.
    OtherFields,
}

fn is_cleared(key: &[u8]) -> bool {
    let rule = AlleleRule::of(Section::Format, &String::from_utf8_lossy(key), None);
    rule.stands_for_call() || rule == AlleleRule::CALLS
}

impl Mask {
    pub fn new(column: &Field, condition: &str, is_ansi: bool) -> Result<Self> {
        let genotypes = Genotypes::new(column)?;
        let (calls, allele_width) = genotypes.calls()?;
        let condition = Condition::new(condition, &genotypes, is_ansi)?;
        let role = |(at, field): (usize, &Field)| match field
            .note(KEY_NOTE)
            .or(key_of(Section::Format, &field.name))
        {
            _ if at == calls => Role::Calls,
            Some(key) if is_cleared(key.as_bytes()) => Role::Cleared,
            _ if field.is_named("otherFields")
                && FieldType::of(field).is_ok_and(|it| it == FieldType::Map) =>
            {
                Role::OtherFields
            }
            _ => Role::Kept,
        };
        let roles = Vec::from_iter(genotypes.fields.iter().enumerate().map(role));
        let is_packed = matches!(genotypes.held, HeldAs::Packed(_));
        let is_wanted =
            |at: &usize| condition.used.contains(at) || is_packed && roles[*at] != Role::Kept;
        Ok(Self {
            wanted: (0..roles.len()).filter(is_wanted).collect(),
            values: vec![None; roles.len()],
            genotypes,
            condition,
            roles,
            calls,
            allele_width,
            masked: Series::default(),
            bytes: RowBytes::default(),
        })
    }

    /// The calls keep their length, so if nothing else changes, that is where they lie in a copy.
    fn mask_in_place(&mut self, value: &[u8], matches: &[usize]) -> Result<()> {
        value.clone_into(&mut self.bytes.0);
        let list = Cells::list(value, WORD)?;
        for &sample in matches.iter().filter(|&&sample| !list.is_null(sample)) {
            let genotype = Cells::record(list.present(sample)?, self.genotypes.fields.len())?;
            let Some(calls) = genotype.get(self.calls)? else { continue };
            let ploidy = Cells::list(calls, self.allele_width)?.len;
            let start = list.place(sample).0 + genotype.place(self.calls).0 + WORD;
            let (nulls, alleles) = self.bytes.0[start..].split_at_mut(bitmap_bytes(ploidy));
            nulls.fill(0);
            alleles[..ploidy * self.allele_width].fill(0xff);
        }
        Ok(())
    }

    fn mask_structs(&mut self, value: &[u8], matches: &[usize]) -> Result<()> {
        let Self { genotypes: Genotypes { fields, .. }, roles, allele_width, bytes, .. } = self;
        let (list, mut matches) = (Cells::list(value, WORD)?, matches.iter().peekable());
        bytes.0.clear();
        let put = |out: &mut RowBytes, sample: usize| {
            let (Some(_), Some(genotype)) = (matches.next_if_eq(&&sample), list.get(sample)?)
            else {
                return out.nullable(list.get(sample)?);
            };
            let old = Cells::record(genotype, fields.len())?;
            let are_in_slot = fields.iter().map(|it| it.kind.fixed_width().is_some());
            out.edited_struct(genotype, are_in_slot, |out, at| match roles[at] {
                Role::Kept => Ok(Edit::Unchanged),
                Role::Cleared => Ok(Edit::Null),
                Role::Calls => out.numbers(
                    (0..Cells::list(old.present(at)?, *allele_width)?.len).map(|_| Some(-1)),
                    *allele_width,
                ),
                Role::OtherFields => {
                    let mut entries = Cells::entries(old.present(at)?)?;
                    entries.retain(|(key, _)| !is_cleared(key));
                    out.map(entries.into_iter())
                }
            })?;
            Ok(Edit::Appended)
        };
        bytes.list(0..list.len, put).map(drop)
    }

    fn mask_packed(&mut self, matches: &[usize]) -> Result<()> {
        for (at, (role, value)) in self.roles.iter().zip(&mut self.values).enumerate() {
            let old =
                self.genotypes.series(at).filter(|it| *role != Role::Kept && it.item_count() > 0);
            let Some(old) = old else {
                *value = None;
                continue;
            };
            match role {
                Role::Calls => mask_calls(old, matches, &mut self.masked)?,
                Role::OtherFields if old.form == FieldType::Map => {
                    clear_keys(old, matches, &mut self.masked)?
                }
                _ => clear(old, matches, &mut self.masked)?,
            }
            encode(&self.masked, value.get_or_insert_default())?;
        }
        Ok(())
    }
}

fn mask_calls(calls: &Series, matches: &[usize], to: &mut Series) -> Result<()> {
    check_calls(calls)?;
    to.copy(calls)?;
    if let Some(ploidy) = calls.shared_length().map(|length| length as usize) {
        matches.iter().for_each(|sample| to.numbers[sample * ploidy..][..ploidy].fill(-1));
    } else {
        let spans = Vec::from_iter(calls.spans());
        matches.iter().for_each(|&sample| to.numbers[spans[sample].items()].fill(-1));
    }
    // A null allele is 0 unless it was masked.
    to.nulls.retain(|&item| to.numbers[item as usize] != -1);
    Ok(())
}

fn clear(old: &Series, matches: &[usize], to: &mut Series) -> Result<()> {
    let (mut picks, mut matches) = (Picks::default(), matches.iter().peekable());
    for sample in 0..old.samples {
        let is_cleared = matches.next_if_eq(&&sample).is_some() && old.length(sample) != NO_SAMPLE;
        picks.push_one((!is_cleared).then_some(0), sample);
    }
    to.gather(old.form, &[Some(old)], &picks, None)
}

fn clear_keys(old: &Series, matches: &[usize], to: &mut Series) -> Result<()> {
    to.reset(old.form);
    let mut matches = matches.iter().peekable();
    for (sample, span) in old.spans().enumerate() {
        let (is_masked, before) = (matches.next_if_eq(&&sample).is_some(), to.item_count());
        for key in
            span.items().step_by(2).filter(|&key| !is_masked || !is_cleared(old.texts.get(key)))
        {
            (key..key + 2).try_for_each(|item| to.push_item_of(old, item))?;
        }
        to.push_sample(span.length.min((to.item_count() - before) as i64));
    }
    Ok(())
}

impl RowKernel for Mask {
    fn result(&self) -> Option<Type> {
        None
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let samples = self.genotypes.load(value, &self.wanted)?.unwrap_or(0);
        let matches = self.condition.matches(&self.genotypes, samples)?;
        if matches.is_empty() {
            return sink.put_str(slot, value);
        }
        if let HeldAs::Packed(_) = self.genotypes.held {
            self.mask_packed(&matches)?;
            let old = Cells::record(value, self.values.len())?;
            let values = self
                .values
                .iter()
                .enumerate()
                .map(|(at, new)| new.as_deref().map_or_else(|| old.get(at), |it| Ok(Some(it))));
            return put_values(values, sink, slot);
        }
        match self.roles.iter().all(|role| matches!(role, Role::Kept | Role::Calls)) {
            true => self.mask_in_place(value, &matches)?,
            false => self.mask_structs(value, &matches)?,
        }
        sink.put_str(slot, &self.bytes.0)
    }
}
