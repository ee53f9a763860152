//! What parsers are written against, once for both exits. It knows no file format.

use arrow_array::RecordBatch;
use firesteel_base::types::Field;
use firesteel_base::{Error, Result, Strings};

/// The rows of a batch, and the slices that make up its one buffer when joined.
pub struct Batch<'a> {
    pub rows: usize,
    pub parts: Vec<&'a [u8]>,
    /// The same, for a host in this process that asked for Arrow.
    pub columns: Option<RecordBatch>,
}

/// Both exits use 32-bit offsets, and a batch must fit in a JVM array with room for padding.
const MOST_BATCH_BYTES: usize = (1 << 31) - (1 << 24);

pub fn check_size(bytes: usize) -> Result<()> {
    if bytes <= MOST_BATCH_BYTES {
        return Ok(());
    }
    Err(Error::limit(
        "the record's row would pass 2 GB, Spark's limit; select fewer fields or samples",
    ))
}

/// Builds a batch. A slot is null until it is put, which happens at most once.
///
/// The items of a list, and the fields of a nested struct, must be put in order, so that equal
/// values have equal bytes. The fields of a row may come in any order.
pub trait Sink: Send + Sized + 'static {
    /// The place of one value.
    type Slot: Copy;
    type Record: Copy;
    type List: Copy;
    type Draft<'a>: Draft;

    fn new(fields: &[Field]) -> Result<Self>;
    fn rows(&self) -> usize;
    fn bytes(&self) -> usize;
    fn finish(&mut self) -> Result<Batch<'_>>;
    fn clear(&mut self);

    fn begin_row(&mut self) -> Result<Self::Record>;
    fn end_row(&mut self, row: Self::Record) -> Result<()>;
    fn begin_struct(&mut self, slot: Self::Slot, fields: usize) -> Result<Self::Record>;
    fn end_struct(&mut self, slot: Self::Slot, record: Self::Record);
    fn field(record: Self::Record, ordinal: usize) -> Self::Slot;
    /// `record` must be the struct that was begun last.
    fn draft(&mut self, record: Self::Record) -> Result<Self::Draft<'_>>;
    fn begin_list(&mut self, slot: Self::Slot, len: usize, item_width: usize)
    -> Result<Self::List>;
    fn end_list(&mut self, slot: Self::Slot, list: Self::List);
    fn item(list: Self::List, index: usize) -> Self::Slot;

    /// A number in little-endian bytes, or a boolean as 0 or 1.
    fn put_fixed<const N: usize>(&mut self, slot: Self::Slot, bytes: [u8; N]);
    /// `text` must be valid UTF-8, unless the slot is binary.
    fn put_str(&mut self, slot: Self::Slot, text: &[u8]) -> Result<()>;
    /// A list of 1 to 64 ints. `nulls` has a bit for each, and a null's value must be 0.
    fn put_ints(&mut self, slot: Self::Slot, values: &[i32], nulls: u64) -> Result<()>;
    /// A list with no nulls.
    fn put_doubles(&mut self, slot: Self::Slot, values: &[f64]) -> Result<()>;
    fn put_map(&mut self, slot: Self::Slot, keys: &Strings, values: &Strings) -> Result<()>;
    fn put_variant(&mut self, slot: Self::Slot, value: &[u8], metadata: &[u8]) -> Result<()>;

    /// Copies in the list of structs that is all that `template` holds: one row of one column.
    /// Changing a few values of the copy is much faster than building a long list anew.
    fn put_copy(&mut self, slot: Self::Slot, template: &Self) -> Result<Self::List>;
    fn reopen_struct(&self, slot: Self::Slot, fields: usize) -> Self::Record;
    fn reopen_list(&self, slot: Self::Slot, item_width: usize) -> Self::List;
    fn overwrite_fixed<const N: usize>(&mut self, slot: Self::Slot, bytes: [u8; N]);
    /// The bytes of a string, or of a variant's value. Only ASCII may be changed, and to ASCII.
    fn reopen_bytes(&mut self, slot: Self::Slot, is_variant: bool) -> &mut [u8];
}

/// A quicker way to put a struct's small fields, for the loop over samples. Each put is as the
/// sink's own, but may refuse: it then returns false, and has done nothing.
pub trait Draft {
    fn put_fixed<const N: usize>(&mut self, ordinal: usize, bytes: [u8; N]) -> bool;
    fn put_str(&mut self, ordinal: usize, text: &[u8]) -> bool;
    fn put_ints(&mut self, ordinal: usize, values: &[i32], nulls: u64) -> bool;
    fn put_doubles<const N: usize>(&mut self, ordinal: usize, values: [f64; N]) -> bool;
    /// Until this, the sink knows nothing of what was put.
    fn finish(self);
}
