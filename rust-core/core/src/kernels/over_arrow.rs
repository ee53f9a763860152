//! A kernel over Arrow batches, for a host that has no rows of Spark's layout.

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::DataType;

use super::table::Kernel;
use crate::base::{Error, Result};
use crate::sink::{ArrowValues, RowSink, RowValue, gather, variants_of};

/// A result may be a hundred times its argument, so a batch's results come in runs of this size.
const RUN_BYTES: usize = 4 << 20;

pub struct BatchKernel {
    kernel: Kernel,
    columns: Vec<ArrowValues>,
    rows: std::ops::Range<usize>,
    first: RowSink,
    others: RowSink,
    state: Vec<u8>,
}

impl BatchKernel {
    pub fn new(kernel: Kernel) -> Self {
        let (first, others) = (RowSink::of_one_value(), RowSink::of_one_value());
        Self { kernel, columns: Vec::new(), rows: 0..0, first, others, state: Vec::new() }
    }

    /// The columns are the kernel's arguments.
    pub fn load(&mut self, batch: &RecordBatch) -> Result<()> {
        (self.columns, self.rows) = (ArrowValues::all(batch.columns())?, 0..batch.num_rows());
        Ok(())
    }

    /// The results of the next rows, which are of this type. `None` once no row is left.
    pub fn next(&mut self, kind: &DataType, as_variants: bool) -> Result<Option<ArrayRef>> {
        let (mut bytes, mut places) = (Vec::new(), Vec::new());
        while bytes.len() < RUN_BYTES
            && let Some(row) = self.rows.next()
        {
            let (first, others) = self
                .columns
                .split_first()
                .ok_or_else(|| Error::request("a kernel has arguments"))?;
            let others = self
                .others
                .one_value(|sink, slot| ArrowValues::put_all(others, row, sink, slot))?;
            let result = match first.value(row, &mut self.first)? {
                Some(first) => self.kernel.call(first, others.unwrap_or_default())?,
                None => None,
            };
            places.push(result.map(|result| bytes.len()..bytes.len() + result.len()));
            bytes.try_reserve(result.map_or(0, <[u8]>::len))?;
            bytes.extend_from_slice(result.unwrap_or_default());
        }
        if places.is_empty() {
            self.columns.clear();
            return Ok(None);
        }
        let values = Vec::from_iter(places.into_iter().map(|at| Some(RowValue(&bytes[at?]))));
        if as_variants { variants_of(kind, &values) } else { gather(kind, &values) }.map(Some)
    }

    /// Adds every row to the aggregate's state.
    pub fn add(&mut self) -> Result<()> {
        let columns = std::mem::take(&mut self.columns);
        for row in self.rows.by_ref() {
            let row =
                self.others.one_value(|sink, at| ArrowValues::put_all(&columns, row, sink, at))?;
            if let Some(grown) = self.kernel.add(&mut self.state, row.unwrap_or_default())? {
                self.state = grown;
            }
        }
        Ok(())
    }

    pub fn merge(&mut self, other: &[u8]) -> Result<()> {
        if let Some(grown) = self.kernel.merge(&mut self.state, other)? {
            self.state = grown;
        }
        Ok(())
    }

    /// Calling the kernel on this gives the aggregate's result.
    pub fn state(&self) -> &[u8] {
        &self.state
    }
}
