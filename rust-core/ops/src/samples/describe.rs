//! A sample's name, with the columns that the format `samples` gives it.

use std::sync::Arc;

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::samples::SampleTable;
use firesteel_model::samples::columns::{Cell, cells, disagreement};

use crate::kernel::RowKernel;

pub struct DescribeSamples {
    table: Arc<SampleTable>,
    columns: Vec<(String, Cell)>,
}

impl DescribeSamples {
    pub fn new(table: Arc<SampleTable>) -> Self {
        Self { columns: cells(&table), table }
    }
}

impl RowKernel for DescribeSamples {
    fn result(&self) -> Option<Type> {
        let names = Vec::from_iter(self.columns.iter().map(|(name, _)| name.as_str()));
        Some(Type::Struct(Field::each(&Type::String, &names)))
    }

    fn call(&mut self, name: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let place = self.table.find(name);
        if place.is_some_and(|place| self.table.is_repeated(place)) {
            return Err(disagreement(name, "read them with the format samples to see how"));
        }
        let sample = sink.begin_struct(slot, self.columns.len())?;
        for (at, (_, cell)) in self.columns.iter().enumerate() {
            let text = if *cell == Cell::Name {
                Some(name)
            } else {
                place.and_then(|it| cell.of(&self.table, it))
            };
            text.map_or(Ok(()), |text| sink.put_str(RowSink::field(sample, at), text))?;
        }
        sink.end_struct(slot, sample);
        Ok(())
    }
}
