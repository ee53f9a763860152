//! `mask_genotypes` and `filter_genotypes`, which both start from a condition.

use super::calls::check_calls;
use super::condition::Condition;
use super::work::Work;
use crate::base::Result;
use crate::base::column::{Column, Kind};
use crate::base::host_rows::{Cells, WORD, bitmap_bytes};
use crate::base::schema::{REFERENCE_WIDTH, Type};
use crate::sink::{RowSink, RowSlot, Sink};
use crate::variants::either_layout::{Genotypes, Held};
use crate::variants::packed::{columns, encode, put_values};
use crate::variants::record::{Form, Picks, Series, structs};

pub struct Mask {
    genotypes: Genotypes,
    condition: Condition,
    wanted: Vec<usize>,
    calls: usize,
    allele_width: usize,
    masked: Series,
    bytes: Vec<u8>,
}

impl Mask {
    pub fn new(column: &Column, condition: &str, is_ansi: bool) -> Result<Self> {
        let genotypes = Genotypes::new(column)?;
        let (calls, allele_width) = genotypes.calls()?;
        let condition = Condition::new(condition, &genotypes, is_ansi)?;
        let mut wanted = condition.used.clone();
        wanted.extend(
            (matches!(genotypes.held, Held::Packed(_)) && !wanted.contains(&calls))
                .then_some(calls),
        );
        Ok(Self {
            genotypes,
            condition,
            wanted,
            calls,
            allele_width,
            masked: Series::default(),
            bytes: Vec::new(),
        })
    }

    /// The calls keep their length, so they are changed where they lie in a copy.
    fn mask_structs(&mut self, value: &[u8], matches: &[usize]) -> Result<()> {
        value.clone_into(&mut self.bytes);
        let list = Cells::list(value, WORD)?;
        for &sample in matches.iter().filter(|&&sample| !list.is_null(sample)) {
            let genotype = Cells::record(list.present(sample)?, self.genotypes.fields.len())?;
            let Some(calls) = genotype.get(self.calls)? else { continue };
            let ploidy = Cells::list(calls, self.allele_width)?.len;
            let start = list.place(sample).0 + genotype.place(self.calls).0 + WORD;
            let (nulls, alleles) = self.bytes[start..].split_at_mut(bitmap_bytes(ploidy));
            nulls.fill(0);
            alleles[..ploidy * self.allele_width].fill(0xff);
        }
        Ok(())
    }
}

fn mask_series(calls: &Series, matches: &[usize], to: &mut Series) -> Result<()> {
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

impl Work for Mask {
    fn result(&self) -> Option<Type> {
        None
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let samples = self.genotypes.load(value, &self.wanted)?.unwrap_or(0);
        let matches = self.condition.matches(&self.genotypes, samples)?;
        match (&self.genotypes.held, self.genotypes.series(self.calls)) {
            _ if matches.is_empty() => sink.put_str(slot, value),
            (Held::Structs(_), _) => {
                self.mask_structs(value, &matches)?;
                sink.put_str(slot, &self.bytes)
            }
            (_, Some(calls)) if calls.has_values() => {
                mask_series(calls, &matches, &mut self.masked)?;
                encode(&self.masked, &mut self.bytes)?;
                let old = Cells::record(value, self.genotypes.fields.len())?;
                let value =
                    |at| if at == self.calls { Ok(Some(&self.bytes[..])) } else { old.get(at) };
                put_values((0..old.len).map(value), sink, slot)
            }
            _ => sink.put_str(slot, value),
        }
    }
}

pub struct Filter {
    genotypes: Genotypes,
    condition: Condition,
    wanted: Vec<usize>,
    /// In Glow's layout, if the argument is packed.
    result: Option<Type>,
    kept: Vec<Series>,
}

impl Filter {
    pub fn new(column: &Column, condition: &str, is_ansi: bool) -> Result<Self> {
        let genotypes = Genotypes::new(column)?;
        let condition = Condition::new(condition, &genotypes, is_ansi)?;
        let fields =
            genotypes.fields.iter().map(|it| columns::unpacked_field(&it.name, &it.metadata));
        Ok(Self {
            result: matches!(column.kind, Kind::Struct(_))
                .then(|| Type::list(Type::Struct(fields.collect()))),
            wanted: genotypes.to_copy(&condition.used),
            kept: vec![Series::default(); genotypes.fields.len()],
            genotypes,
            condition,
        })
    }

    fn put_unpacked(&mut self, picks: &Picks, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        for (at, (kept, field)) in self.kept.iter_mut().zip(&self.genotypes.fields).enumerate() {
            let (series, form) = (self.genotypes.series(at), Form::of_column(field)?);
            kept.gather(series.map_or(form, |it| it.form), &[series], picks, None)?;
            if kept.form != form {
                let about = format_args!("the packed field `{}`", field.name);
                *kept = kept.converted(form).map_err(|error| error.about(about))?;
            }
        }
        structs::put(&Vec::from_iter(self.kept.iter().map(Some)), picks.samples(), sink, slot)
    }
}

impl Work for Filter {
    fn result(&self) -> Option<Type> {
        self.result.clone()
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let Some(samples) = self.genotypes.load(value, &self.wanted)? else { return Ok(()) };
        let mut picks = Picks::default();
        for sample in self.condition.matches(&self.genotypes, samples)? {
            if self.genotypes.has_sample(value, sample)? {
                picks.push_one(Some(0), sample);
            }
        }
        if self.result.is_some() {
            return self.put_unpacked(&picks, sink, slot);
        }
        let (all, kept) =
            (Cells::list(value, WORD)?, sink.begin_list(slot, picks.samples(), REFERENCE_WIDTH)?);
        for (index, (_, sample)) in picks.each().enumerate() {
            sink.put_str(RowSink::item(kept, index), all.present(sample)?)?;
        }
        sink.end_list(slot, kept);
        Ok(())
    }
}
