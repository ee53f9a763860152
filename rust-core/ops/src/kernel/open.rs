//! A task's own kernel.

use std::sync::Arc;

use firesteel_base::request::from_json;
use firesteel_base::{ByteSource, Error, MemorySource, Result};
use firesteel_io::sink::RowSink;

use super::partition::{Partition, PartitionKernel};
use super::row::RowKernel;
use crate::function::Call;

pub enum Work {
    Row(Box<dyn RowKernel>),
    Partition(Partition),
}

impl Work {
    pub fn partition(kernel: Box<dyn PartitionKernel>, columns: usize) -> Self {
        Self::Partition(Partition::new(kernel, columns))
    }

    fn of_rows(&mut self) -> Result<&mut dyn RowKernel> {
        match self {
            Self::Row(kernel) => Ok(&mut **kernel),
            Self::Partition(_) => Err(Error::request("this kernel takes a whole partition")),
        }
    }

    fn of_partition(&mut self) -> Result<&mut Partition> {
        match self {
            Self::Partition(partition) => Ok(partition),
            Self::Row(_) => Err(Error::request("this kernel takes one row at a time")),
        }
    }
}

pub struct Kernel {
    work: Work,
    sink: RowSink,
}

impl Kernel {
    pub fn from_json(call: &[u8]) -> Result<Self> {
        Self::with_files(call, MemorySource::shared([]))
    }

    /// `files` opens any file that `call` names, as its companion.
    pub fn with_files(call: &[u8], files: Arc<dyn ByteSource>) -> Result<Self> {
        let work = from_json::<Call>(call)?.bind(Some(&files))?.work;
        Ok(Self { work, sink: RowSink::of_one_value() })
    }

    /// The result, unless it is null. `first` is the first argument, and `others` a row of the rest.
    pub fn call(&mut self, first: &[u8], others: &[u8]) -> Result<Option<&[u8]>> {
        let kernel = self.work.of_rows()?;
        self.sink.one_value(|sink, slot| kernel.call(first, others, sink, slot))
    }

    pub fn add(&mut self, state: &mut [u8], row: &[u8]) -> Result<Option<Vec<u8>>> {
        self.work.of_rows()?.add(state, row)
    }

    pub fn merge(&mut self, state: &mut [u8], other: &[u8]) -> Result<Option<Vec<u8>>> {
        self.work.of_rows()?.merge(state, other)
    }

    /// Gives a kernel over a partition more rows, each after its length in 8 bytes. The host then
    /// pulls until it gets nothing.
    pub fn push(&mut self, rows: &[u8], are_last: bool) -> Result<()> {
        self.work.of_partition()?.push(rows, are_last)
    }

    /// Some rows of the result, in the same form. `None` if it needs more input, or has ended.
    pub fn pull(&mut self) -> Result<Option<&[u8]>> {
        self.work.of_partition()?.pull()
    }
}
