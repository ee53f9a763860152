//! Packed genotypes, cut to one ALT.
//!
//! Lists of numbers, which are nearly all that a row has to cut, are cut in the record. A row with
//! anything else, such as local alleles, goes by way of Glow's layout, where those rules are.

use serde_json::Value;

use super::plan::{Cutting, Form, Member, PackedField};
use super::values::cut_to_alt;
use crate::base::Result;
use crate::base::column::Column;
use crate::base::schema::Type;
use crate::sink::{RowSink, RowSlot};
use crate::variants::alleles::{Allele, Choice, Cut};
use crate::variants::packed::{Decoded, FieldPacker, Unpacker, encode, put_values};
use crate::variants::record::{self, Series};

pub struct PackedCutter {
    unpacker: Unpacker,
    /// As in Glow's layout, with the types that the last row's values had.
    fields: Vec<Column>,
    cutting: Cutting,
    cut: Series,
    values: Vec<Vec<u8>>,
    structs: RowSink,
}

impl PackedCutter {
    pub fn new(fields: &[PackedField]) -> Result<Self> {
        let names: Vec<String> = fields.iter().map(|field| field.name.clone()).collect();
        let fields: Vec<Column> = fields.iter().map(PackedField::column).collect();
        Ok(Self {
            unpacker: Unpacker::untyped(&names),
            cutting: Cutting::of_genotypes(&fields)?,
            values: vec![Vec::new(); fields.len()],
            fields,
            cut: Series::default(),
            structs: RowSink::of_one_value(),
        })
    }

    pub fn put(
        &mut self,
        packed: &[u8],
        allele: Allele,
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()> {
        self.unpacker.load(Some(packed))?;
        self.follow_types()?;
        let Self { unpacker, cutting: Cutting::Genotypes(members, _), cut, values, .. } = self
        else {
            return Ok(());
        };
        let to_cut = |at: usize| {
            let series = unpacker.fields[at].series();
            series.filter(|it| members[at].1 != Cut::NEVER && it.has_values())
        };
        let is_direct = |Member(form, cut): Member| {
            matches!(form, Form::Integers(_) | Form::FixedItems(_)) && !cut.is_local()
        };
        if (0..members.len()).any(|at| to_cut(at).is_some() && !is_direct(members[at])) {
            return self.put_by_structs(allele, sink, slot);
        }
        let calls = members.iter().rposition(|member| member.1 == Cut::CALLS).and_then(to_cut);
        for (at, value) in values.iter_mut().enumerate() {
            if let Some(series) = to_cut(at) {
                cut_lists(series, Choice::whole(allele, members[at].1), calls, cut)?;
                encode(cut, value)?;
            }
        }
        let value = |at| to_cut(at).map_or(unpacker.fields[at].bytes(), |_| Some(&values[at]));
        put_values((0..values.len()).map(|at| Ok(value(at))), sink, slot)
    }

    /// A value's own type counts, since its column may have lost the note of it.
    fn follow_types(&mut self) -> Result<()> {
        let mut has_changed = false;
        for (field, decoded) in self.fields.iter_mut().zip(&self.unpacker.fields) {
            if let Some(Series { form, .. }) = decoded.series()
                && record::Form::of_column(field)? != *form
            {
                field.kind = Value::from(Type::from(*form)).into();
                has_changed = true;
            }
        }
        if has_changed {
            self.cutting = Cutting::of_genotypes(&self.fields)?;
        }
        Ok(())
    }

    fn put_by_structs(&mut self, allele: Allele, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let structs = self.structs.one_value(|sink, slot| self.unpacker.put_structs(sink, slot))?;
        let cut =
            cut_to_alt(&self.cutting, structs.unwrap_or_default(), allele)?.unwrap_or_default();
        let mut packers = FieldPacker::all(&self.fields)?;
        let values = packers.iter_mut().zip(self.unpacker.fields.iter().map(Decoded::bytes));
        put_values(
            values.map(|(packer, old)| old.map(|_| packer.pack(&cut)).transpose()),
            sink,
            slot,
        )
    }
}

fn cut_lists(
    series: &Series,
    whole: Choice,
    calls: Option<&Series>,
    to: &mut Series,
) -> Result<()> {
    if whole.cut == Cut::CALLS {
        to.copy(series)?;
        to.numbers.iter_mut().for_each(|call| *call = whole.allele.recode(*call).into());
        return Ok(());
    }
    to.reset(series.form);
    // Most samples have the ploidy and the length of the one before, and so keep the same items.
    let (mut last, mut kept) = (None, Vec::new());
    for (sample, span) in series.spans().enumerate() {
        if span.is_null() {
            to.push_sample(span.length);
            continue;
        }
        let ploidy = calls.and_then(|it| usize::try_from(it.length(sample)).ok()).unwrap_or(2);
        let len = span.items().len();
        if last.replace((ploidy, len)) != Some((ploidy, len)) {
            let indexes = Choice { ploidy, ..whole }.indexes(len);
            kept = indexes.map_or_else(|| (0..len).collect(), Iterator::collect);
        }
        to.push_sample(kept.len() as i64);
        kept.iter().try_for_each(|index| to.push_item_of(series, span.start + index))?;
    }
    Ok(())
}
