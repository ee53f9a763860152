//! A kernel over a partition: rows go in, rows come out, and its state is native memory.

use firesteel_base::Result;
use firesteel_base::rows::cells::next_row;
use firesteel_io::sink::{RowSink, RowSlot, Sink};

/// A batch ends with the row that takes it past this size.
const BATCH_BYTES: usize = 256 << 10;

pub trait PartitionKernel: Send {
    /// The next row, as a struct of the input's columns.
    fn add(&mut self, row: &[u8]) -> Result<()>;

    /// There are no more rows.
    fn end(&mut self) -> Result<()>;

    /// Gives the next few rows that are ready. Returns false once none is. It is called until then
    /// before each row is added, and after the end, so that a result of any size is never held whole.
    fn give(&mut self, out: &mut Rows) -> Result<bool>;
}

/// Where a kernel puts its result.
pub struct Rows(RowSink);

impl Rows {
    pub fn new(columns: usize) -> Self {
        Self(RowSink::of_columns(columns))
    }

    /// Gives each row so far to `work`, and forgets them.
    pub fn drain(&mut self, mut work: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let mut rows = self.0.finish()?.parts.pop().unwrap_or_default();
        while let Some(row) = next_row(&mut rows)? {
            work(row)?;
        }
        self.0.clear();
        Ok(())
    }

    /// Adds a row. `fill` is given the slot of each column, and those that it leaves are null.
    #[inline]
    pub fn put(
        &mut self,
        fill: impl FnOnce(&mut RowSink, &dyn Fn(usize) -> RowSlot) -> Result<()>,
    ) -> Result<()> {
        let row = self.0.begin_row()?;
        fill(&mut self.0, &|column| RowSink::field(row, column))?;
        self.0.end_row(row)
    }
}

pub struct Partition {
    kernel: Box<dyn PartitionKernel>,
    input: Vec<u8>,
    /// How much of the input the kernel has had.
    used: usize,
    is_end_due: bool,
    out: Rows,
}

impl Partition {
    pub fn new(kernel: Box<dyn PartitionKernel>, columns: usize) -> Self {
        Self { kernel, input: Vec::new(), used: 0, is_end_due: false, out: Rows::new(columns) }
    }

    pub fn push(&mut self, rows: &[u8], are_last: bool) -> Result<()> {
        self.input.drain(..std::mem::take(&mut self.used));
        self.input.try_reserve(rows.len())?;
        self.input.extend_from_slice(rows);
        self.is_end_due = are_last;
        Ok(())
    }

    pub fn pull(&mut self) -> Result<Option<&[u8]>> {
        self.out.0.clear();
        while self.out.0.bytes() < BATCH_BYTES {
            if self.kernel.give(&mut self.out)? {
                continue;
            }
            let mut rest = &self.input[self.used..];
            if let Some(row) = next_row(&mut rest)? {
                self.used = self.input.len() - rest.len();
                self.kernel.add(row)?;
            } else if std::mem::take(&mut self.is_end_due) {
                self.kernel.end()?;
            } else {
                break;
            }
        }
        Ok(self.out.0.finish()?.parts.pop().filter(|rows| !rows.is_empty()))
    }
}
