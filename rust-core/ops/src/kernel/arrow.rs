//! A kernel over Arrow batches, for a host that has no rows of Spark's layout.

use arrow_array::{ArrayRef, RecordBatch};
use arrow_schema::DataType;
use firesteel_base::rows::cells::{WORD, next_row};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{ArrowValues, RowSink, RowValue, gather, variants_of};

use super::open::Kernel;

/// A result may be a hundred times its argument, so a batch's results come in runs of this size.
const RUN_BYTES: usize = 4 << 20;

pub struct BatchKernel {
    kernel: Kernel,
    columns: Vec<ArrowValues>,
    rows: std::ops::Range<usize>,
    first: RowSink,
    others: RowSink,
    has_ended: bool,
}

impl BatchKernel {
    pub fn new(kernel: Kernel) -> Self {
        let (first, others) = (RowSink::of_one_value(), RowSink::of_one_value());
        Self { kernel, columns: Vec::new(), rows: 0..0, first, others, has_ended: false }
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

    /// For a kernel over a partition: the next rows of its result, as structs of this type. `None`
    /// once it needs another batch, or if `is_last`, has ended.
    pub fn next_rows(&mut self, kind: &DataType, is_last: bool) -> Result<Option<ArrayRef>> {
        loop {
            if let Some(mut batch) = self.kernel.pull()? {
                let rows = std::iter::from_fn(|| next_row(&mut batch).transpose());
                let rows = rows.map(|row| Ok(Some(RowValue(row?)))).collect::<Result<Vec<_>>>()?;
                return gather(kind, &rows).map(Some);
            }
            if self.rows.is_empty() && (!is_last || self.has_ended) {
                self.columns.clear();
                return Ok(None);
            }
            let mut input = Vec::new();
            while input.len() < RUN_BYTES
                && let Some(row) = self.rows.next()
            {
                let put = |sink: &mut _, slot| ArrowValues::put_all(&self.columns, row, sink, slot);
                let row = self.others.one_value(put)?.unwrap_or_default();
                input.try_reserve(WORD + row.len())?;
                input.extend((row.len() as u64).to_le_bytes());
                input.extend_from_slice(row);
            }
            self.has_ended = is_last && self.rows.is_empty();
            self.kernel.push(&input, self.has_ended)?;
        }
    }
}
