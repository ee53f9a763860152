//! A reader's way to the packed layout: its parser fills a record, which is then encoded.

use std::mem;

use firesteel_base::Result;
use firesteel_base::options::Options;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{Output, Sink};

use super::columns;
use super::value::encode;
use crate::genotypes::record::{FieldType, Place, RecordSink};

pub struct Packer {
    /// The selected fields, as Glow's layout has them. The parser is planned for this.
    pub column: Field,
    record: Output<RecordSink>,
    values: Vec<Vec<u8>>,
    types: Vec<FieldType>,
    sample_id: Option<usize>,
}

impl Packer {
    /// `None` unless the selected `column` of the table `schema` is packed.
    pub fn of(column: &Field, schema: &[Field], options: &Options) -> Result<Option<Box<Self>>> {
        let Some(mut column) = columns::unpacked(column) else { return Ok(None) };
        // The table's own fields have the types, since the host may prune their metadata away.
        let whole = schema.iter().find(|it| it.name.eq_ignore_ascii_case(&column.name));
        let whole = whole.and_then(columns::unpacked);
        let in_table = whole.as_ref().and_then(|it| it.kind.item_fields()).unwrap_or_default();
        for field in column.kind.inner_fields_mut().into_iter().flatten() {
            if let Some(found) = in_table.iter().find(|it| it.name == field.name) {
                field.clone_from(found);
            }
        }
        let fields = column.kind.item_fields().unwrap_or_default();
        let is_id =
            |it: &Field| it.name.eq_ignore_ascii_case("sampleId") && it.kind == Type::String;
        Ok(Some(Box::new(Self {
            record: Output::new(std::slice::from_ref(&column), options, "")?,
            types: fields.iter().map(FieldType::of).collect::<Result<_>>()?,
            values: vec![Vec::new(); fields.len()],
            sample_id: fields.iter().position(is_id),
            column,
        })))
    }

    /// `fill` puts the genotypes as it would in Glow's layout.
    pub fn put<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        fill: impl FnOnce(&mut Output<RecordSink>, Place) -> Result<()>,
    ) -> Result<()> {
        mem::swap(&mut output.problems, &mut self.record.problems);
        let filled = fill(&mut self.record, Place::COLUMN);
        mem::swap(&mut output.problems, &mut self.record.problems);
        filled?;
        let (record, fields) = (&mut self.record.sink, self.column.kind.item_fields());
        for (at, (value, field)) in
            self.values.iter_mut().zip(fields.unwrap_or_default()).enumerate()
        {
            if record.frozen != Some(at) {
                encode(&record.fields[at], value).map_err(|error| error.about(&field.name))?;
            }
        }
        record.frozen = self.sample_id;
        self.put_all(output, slot)
    }

    /// For a parser that encodes the values itself, all but the samples' names. `fill` is also given
    /// their types. Returns false, having put nothing, if it gives up, or until a row has had names.
    pub fn put_values<S: Sink>(
        &mut self,
        output: &mut Output<S>,
        slot: S::Slot,
        fill: impl FnOnce(&mut [Vec<u8>], &[FieldType]) -> Result<bool>,
    ) -> Result<bool> {
        let is_filled =
            self.record.sink.frozen == self.sample_id && fill(&mut self.values, &self.types)?;
        if is_filled { self.put_all(output, slot).map(|()| true) } else { Ok(false) }
    }

    fn put_all<S: Sink>(&self, output: &mut Output<S>, slot: S::Slot) -> Result<()> {
        let packed = output.sink.begin_struct(slot, self.values.len())?;
        for (at, value) in self.values.iter().enumerate() {
            output.sink.put_str(S::field(packed, at), value)?;
        }
        output.sink.end_struct(slot, packed);
        Ok(())
    }
}
