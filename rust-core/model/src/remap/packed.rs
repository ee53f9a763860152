//! Packed genotypes under an `AlleleMap`.
//!
//! Lists of numbers, which are nearly all that changes, are remapped in their series. A row with
//! anything else, such as local alleles, goes by way of Glow's layout, where those rules are.

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{RowSink, RowSlot};
use serde_json::Value;

use super::plan::{FieldPlan, PackedField, RemapPlan, Storage};
use super::values::{Remapper, bits};
use crate::alleles::{AlleleMap, AlleleRule, Remap};
use crate::genotypes::packed::{Decoded, FieldPacker, Unpacker, encode, put_values};
use crate::genotypes::record::{FieldType, NULL, Series};

pub struct PackedRemapper {
    unpacker: Unpacker,
    /// As in Glow's layout, with the types that the last row's values had.
    fields: Vec<Field>,
    plan: RemapPlan,
    series: Series,
    values: Vec<Vec<u8>>,
    structs: RowSink,
    remapper: Remapper,
}

impl PackedRemapper {
    pub fn new(fields: &[PackedField]) -> Result<Self> {
        let names: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
        let fields: Vec<Field> = fields.iter().map(PackedField::column).collect();
        Ok(Self {
            unpacker: Unpacker::untyped(&names),
            plan: RemapPlan::of_genotypes(&fields)?,
            values: vec![Vec::new(); fields.len()],
            fields,
            series: Series::default(),
            structs: RowSink::of_one_value(),
            remapper: Remapper::default(),
        })
    }

    pub fn put(
        &mut self,
        packed: &[u8],
        map: &AlleleMap,
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        self.unpacker.load(Some(packed))?;
        self.follow_types()?;
        let Self { unpacker, plan: RemapPlan::Genotypes(fields, _), series: new, values, .. } =
            self
        else {
            return Ok(());
        };
        let changing = |at: usize| {
            let FieldPlan { storage, .. } = &fields[at];
            let may_change = !fields[at].is_fixed() && (map.is_swap() || !storage.is_in_slot());
            unpacker.fields[at]
                .series()
                .filter(|it| may_change && it.has_values() && it.item_count() > 0)
        };
        let is_direct = |FieldPlan { storage, rule }: &FieldPlan| {
            (storage.number_width().is_some() || storage.is_in_slot())
                && !matches!(storage, Storage::Shares(_))
                && !rule.is_local()
        };
        if (0..fields.len()).any(|at| changing(at).is_some() && !is_direct(&fields[at])) {
            return self.put_by_structs(map, sink, slot);
        }
        let calls =
            fields.iter().rposition(|field| field.rule == AlleleRule::CALLS).and_then(changing);
        for (at, value) in values.iter_mut().enumerate() {
            if let Some(series) = changing(at) {
                remap_series(
                    series,
                    Remap { rule: fields[at].rule, ..Remap::new(map) },
                    calls,
                    new,
                )?;
                encode(new, value)?;
            }
        }
        let value = |at| changing(at).map_or(unpacker.fields[at].bytes(), |_| Some(&values[at]));
        put_values((0..values.len()).map(|at| Ok(value(at))), sink, slot)
    }

    /// A value's own type counts, since its column may have lost the note of it.
    fn follow_types(&mut self) -> Result<()> {
        let mut has_changed = false;
        for (field, decoded) in self.fields.iter_mut().zip(&self.unpacker.fields) {
            if let Some(Series { form, .. }) = decoded.series()
                && FieldType::of(field)? != *form
            {
                field.kind = Value::from(Type::from(*form)).into();
                has_changed = true;
            }
        }
        if has_changed {
            self.plan = RemapPlan::of_genotypes(&self.fields)?;
        }
        Ok(())
    }

    fn put_by_structs(&mut self, map: &AlleleMap, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let structs = self.structs.one_value(|sink, slot| self.unpacker.put_structs(sink, slot))?;
        let new =
            self.remapper.apply(&self.plan, structs.unwrap_or_default(), map)?.unwrap_or_default();
        let mut packers = FieldPacker::all(&self.fields)?;
        let values = packers.iter_mut().zip(self.unpacker.fields.iter().map(Decoded::bytes));
        put_values(
            values.map(|(packer, old)| old.map(|_| packer.pack(new)).transpose()),
            sink,
            slot,
        )
    }
}

/// Of a series of numbers. `calls` gives each sample's ploidy.
fn remap_series(
    old: &Series,
    remap: Remap,
    calls: Option<&Series>,
    new: &mut Series,
) -> Result<()> {
    if remap.rule == AlleleRule::CALLS {
        new.copy(old)?;
        new.numbers.iter_mut().for_each(|call| *call = remap.map.call(*call).into());
        new.nulls.iter().for_each(|&item| new.numbers[item as usize] = 0);
        return Ok(());
    }
    new.reset(old.form);
    let (is_computed, width) = (remap.is_computed() && old.form.is_real(), old.form.item().width());
    // Most samples have the ploidy and the length of the one before, and so keep the same items.
    let (mut last, mut sources) = (None, Vec::new());
    for (sample, span) in old.spans().enumerate() {
        if span.is_null() {
            new.push_sample(span.length);
            continue;
        }
        let ploidy = calls.and_then(|it| usize::try_from(it.length(sample)).ok()).unwrap_or(2);
        let (remap, len) = (Remap { ploidy, ..remap }, span.items().len());
        let reals = || {
            Vec::from_iter(
                span.items().map(|at| if old.is_null(at) { f64::NAN } else { old.real(at) }),
            )
        };
        if let Some(numbers) = is_computed.then(|| remap.recompute(&reals())).flatten() {
            let is_null = matches!(old.form, FieldType::One(_)) && numbers[0].is_nan();
            new.push_sample(if is_null { NULL } else { numbers.len() as i64 });
            for number in numbers.into_iter().filter(|_| !is_null) {
                match bits(number, width) {
                    Some(bits) => new.numbers.push(bits),
                    None => new.push_null_item()?,
                }
            }
            continue;
        }
        if last.replace((ploidy, len)) != Some((ploidy, len)) {
            sources =
                remap.sources(len).map_or_else(|| (0..len as u32).map(Some).collect(), Into::into);
        }
        if sources == [None] {
            new.push_sample(NULL);
            continue;
        }
        new.push_sample(sources.len() as i64);
        for source in &sources {
            match source {
                Some(at) => new.push_item_of(old, span.start + *at as usize)?,
                None => new.push_null_item()?,
            }
        }
    }
    Ok(())
}
