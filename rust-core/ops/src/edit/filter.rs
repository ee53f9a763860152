//! `filter_genotypes`.

use firesteel_base::Result;
use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::{Field, REFERENCE_WIDTH, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::either_layout::Genotypes;
use firesteel_model::genotypes::packed::columns;
use firesteel_model::genotypes::record::{FieldType, Picks, Series, structs};
use firesteel_sql::condition::Condition;

use crate::kernel::RowKernel;

pub struct Filter {
    genotypes: Genotypes,
    condition: Condition,
    wanted: Vec<usize>,
    /// In Glow's layout, if the argument is packed.
    result: Option<Type>,
    kept: Vec<Series>,
}

impl Filter {
    pub fn new(column: &Field, condition: &str, is_ansi: bool) -> Result<Self> {
        let genotypes = Genotypes::new(column)?;
        let condition = Condition::new(condition, &genotypes, is_ansi)?;
        let fields =
            genotypes.fields.iter().map(|it| columns::unpacked_field(&it.name, &it.metadata));
        Ok(Self {
            result: matches!(column.kind, Type::Struct(_))
                .then(|| Type::list(Type::Struct(fields.collect()))),
            wanted: genotypes.to_copy(&condition.used),
            kept: vec![Series::default(); genotypes.fields.len()],
            genotypes,
            condition,
        })
    }

    fn put_unpacked(&mut self, picks: &Picks, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        for (at, (kept, field)) in self.kept.iter_mut().zip(&self.genotypes.fields).enumerate() {
            let (series, form) = (self.genotypes.series(at), FieldType::of(field)?);
            kept.gather(series.map_or(form, |it| it.form), &[series], picks, None)?;
            if kept.form != form {
                let about = format_args!("the packed field `{}`", field.name);
                *kept = kept.converted(form).map_err(|error| error.about(about))?;
            }
        }
        structs::put(&Vec::from_iter(self.kept.iter().map(Some)), picks.samples(), sink, slot)
    }
}

impl RowKernel for Filter {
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
