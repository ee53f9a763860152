//! A kernel that takes one row at a time, and helpers for its arguments and its result.

use firesteel_base::rows::cells::{Cells, WORD};
use firesteel_base::types::{REFERENCE_WIDTH, Type};
use firesteel_base::{Error, Result};
use firesteel_io::sink::{RowSink, RowSlot, Sink};

/// Values come and go as the host's rows hold them. A result that is a number is its bytes.
pub trait RowKernel: Send {
    /// `None` if it is the type of the first argument.
    fn result(&self) -> Option<Type>;

    /// `first` is the first argument, which is not null, and `others` is a row of the rest. For an
    /// aggregate, `first` is its state. A slot that is left alone is null.
    fn call(
        &mut self,
        first: &[u8],
        others: &[u8],
        sink: &mut RowSink,
        slot: RowSlot,
    ) -> Result<()>;

    /// Adds a row of arguments to an aggregate's state, which starts empty. Returns a new state if
    /// this one has no room.
    fn add(&mut self, _state: &mut [u8], _row: &[u8]) -> Result<Option<Vec<u8>>> {
        Err(Error::request("this kernel is no aggregate"))
    }

    /// The same, for another state.
    fn merge(&mut self, _state: &mut [u8], _other: &[u8]) -> Result<Option<Vec<u8>>> {
        Err(Error::request("this kernel is no aggregate"))
    }
}

/// The items of an argument that is a list of strings. A null list has none.
pub fn strings<'a>(row: &Cells<'a>, ordinal: usize) -> Result<Vec<Option<&'a [u8]>>> {
    let Some(list) = row.get(ordinal)? else { return Ok(Vec::new()) };
    let list = Cells::list(list, WORD)?;
    (0..list.len).map(|index| list.get(index)).collect()
}

pub fn put_list<const N: usize>(
    items: impl ExactSizeIterator<Item = [u8; N]>,
    sink: &mut RowSink,
    slot: RowSlot,
) -> Result<()> {
    let list = sink.begin_list(slot, items.len(), N)?;
    items.enumerate().for_each(|(index, item)| sink.put_fixed(RowSink::item(list, index), item));
    sink.end_list(slot, list);
    Ok(())
}

pub fn put_strings(items: &[Vec<u8>], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
    let list = sink.begin_list(slot, items.len(), REFERENCE_WIDTH)?;
    for (index, item) in items.iter().enumerate() {
        sink.put_str(RowSink::item(list, index), item)?;
    }
    sink.end_list(slot, list);
    Ok(())
}
