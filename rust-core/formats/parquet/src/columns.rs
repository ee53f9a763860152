//! The host's rows into Arrow columns.

use std::mem::take;

use arrow_buffer::NullBufferBuilder;
use firesteel_base::rows::cells::{Cells, damaged};
use firesteel_base::types::{Field, SHORT_DECIMAL, Type};
use firesteel_base::{Error, Result};

/// A long list of structs is taken a field at a time, this many items at once: so each loop knows
/// its type, and the items stay in cache.
const STRUCTS_AT_ONCE: usize = 128;
pub const FEWEST_STRUCTS: usize = 16;

pub struct Builder {
    pub form: ColumnShape,
    nullable: bool,
    /// Of a slot in a list of these.
    width: usize,
    pub nulls: NullBufferBuilder,
    pub values: Vec<u8>,
    pub offsets: Vec<i32>,
    pub children: Vec<Builder>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ColumnShape {
    Fixed,
    /// A byte each until the batch is finished.
    Boolean,
    Decimal {
        is_long: bool,
    },
    Bytes,
    List,
    Map,
    Struct,
    Variant,
}

impl Builder {
    pub fn new(column: &Field) -> Self {
        let each = |columns: &[Field]| columns.iter().map(Self::new).collect();
        let (form, children) = match &column.kind {
            Type::Boolean | Type::Void => (ColumnShape::Boolean, Vec::new()),
            Type::Decimal { precision, .. } => {
                (ColumnShape::Decimal { is_long: *precision > SHORT_DECIMAL }, Vec::new())
            }
            Type::String | Type::Binary => (ColumnShape::Bytes, Vec::new()),
            Type::List(item) => (ColumnShape::List, vec![Self::new(item)]),
            Type::Map(pair) => (ColumnShape::Map, each(&pair[..])),
            Type::Struct(fields) => (ColumnShape::Struct, each(fields)),
            Type::Variant => {
                let half = Field { kind: Type::Binary, nullable: false, ..column.clone() };
                (ColumnShape::Variant, vec![Self::new(&half), Self::new(&half)])
            }
            _ => (ColumnShape::Fixed, Vec::new()),
        };
        Self {
            form,
            nullable: column.nullable,
            width: column.kind.item_width(),
            nulls: NullBufferBuilder::new(0),
            values: Vec::new(),
            offsets: vec![0],
            children,
        }
    }

    #[inline(always)]
    pub fn push(&mut self, cells: &Cells, index: usize) -> Result<()> {
        if cells.is_null(index) {
            return self.push_nulls(1);
        }
        self.nulls.append_non_null();
        self.push_value(cells, index)
    }

    #[inline(always)]
    fn push_value(&mut self, cells: &Cells, index: usize) -> Result<()> {
        match (self.form, self.width) {
            (ColumnShape::Fixed, 4) => self.values.extend_from_slice(&cells.fixed::<4>(index)),
            (ColumnShape::Fixed, 8) => self.values.extend_from_slice(&cells.fixed::<8>(index)),
            (ColumnShape::Fixed, 2) => self.values.extend_from_slice(&cells.fixed::<2>(index)),
            (ColumnShape::Fixed | ColumnShape::Boolean, _) => {
                self.values.extend_from_slice(&cells.fixed::<1>(index))
            }
            (ColumnShape::Bytes, _) => self.push_bytes(cells.get(index)?.unwrap_or_default())?,
            (ColumnShape::Decimal { is_long }, _) => {
                self.values.extend(cells.unscaled(index, is_long)?.to_le_bytes())
            }
            _ => self.push_nested(cells.get(index)?.unwrap_or_default())?,
        }
        Ok(())
    }

    #[inline(always)]
    fn push_bytes(&mut self, bytes: &[u8]) -> Result<()> {
        self.values.try_reserve(bytes.len())?;
        self.values.extend_from_slice(bytes);
        self.end_at(self.values.len())
    }

    fn push_nested(&mut self, bytes: &[u8]) -> Result<()> {
        match (self.form, self.children.as_mut_slice()) {
            (ColumnShape::List, [items]) => {
                let len = items.push_all(bytes)?;
                self.end_at(len)
            }
            (ColumnShape::Map, [keys, values]) => {
                let (key_bytes, value_bytes) = Cells::halves(bytes)?;
                let len = keys.push_all(key_bytes)?;
                if values.push_all(value_bytes)? == len { self.end_at(len) } else { Err(damaged()) }
            }
            (ColumnShape::Variant, [value, metadata]) => {
                let (size, rest) = bytes.split_first_chunk().ok_or_else(damaged)?;
                let halves = rest.split_at_checked(u32::from_le_bytes(*size) as usize);
                let (first, second) = halves.ok_or_else(damaged)?;
                [(value, first), (metadata, second)].into_iter().try_for_each(|(half, bytes)| {
                    half.nulls.append_non_null();
                    half.push_bytes(bytes)
                })
            }
            (_, fields) => {
                let record = Cells::record(bytes, fields.len())?;
                for (ordinal, field) in fields.iter_mut().enumerate() {
                    field.push(&record, ordinal)?;
                }
                Ok(())
            }
        }
    }

    /// Pushes a list's items, and returns how many values there now are.
    #[inline(always)]
    fn push_all(&mut self, bytes: &[u8]) -> Result<usize> {
        let list = Cells::list(bytes, self.width)?;
        if self.form == ColumnShape::Fixed && !list.has_nulls() {
            self.nulls.append_n_non_nulls(list.len);
            self.push_slots(&list)?;
        } else if self.form == ColumnShape::Struct
            && list.len >= FEWEST_STRUCTS
            && !list.has_nulls()
        {
            self.push_structs(&list)?;
        } else {
            for index in 0..list.len {
                self.push(&list, index)?;
            }
        }
        Ok(self.nulls.len())
    }

    #[inline(always)]
    fn end_at(&mut self, len: usize) -> Result<()> {
        self.offsets.push(offset(len)?);
        Ok(())
    }

    #[inline(always)]
    fn push_slots(&mut self, list: &Cells) -> Result<()> {
        // A call to `memcpy` would be most of the cost of two or three numbers.
        let slots = list.slots();
        if let Ok(pair) = <&[u8; 8]>::try_from(slots) {
            self.values.extend_from_slice(pair);
        } else if let Ok(three) = <&[u8; 12]>::try_from(slots) {
            self.values.extend_from_slice(three);
        } else {
            self.values.try_reserve(slots.len())?;
            self.values.extend_from_slice(slots);
        }
        Ok(())
    }

    #[inline(never)]
    fn push_structs(&mut self, list: &Cells) -> Result<()> {
        self.nulls.append_n_non_nulls(list.len);
        let mut records = Vec::with_capacity(STRUCTS_AT_ONCE);
        for first in (0..list.len).step_by(STRUCTS_AT_ONCE) {
            records.clear();
            // Of the first 64 fields.
            let (mut null_in_any, mut null_in_all) = (0, u64::MAX);
            for index in first..list.len.min(first + STRUCTS_AT_ONCE) {
                let record = Cells::record(list.present(index)?, self.children.len())?;
                let nulls = record.null_words().next().unwrap_or(0);
                (null_in_any, null_in_all) = (null_in_any | nulls, null_in_all & nulls);
                records.push(record);
            }
            for (ordinal, field) in self.children.iter_mut().enumerate() {
                let (word, bit) = (ordinal / 64, 1 << (ordinal % 64));
                if word == 0 && (null_in_any ^ null_in_all) & bit == 0 {
                    match null_in_all & bit {
                        0 => field.push_run(&records, ordinal)?,
                        _ => field.push_nulls(records.len())?,
                    }
                    continue;
                }
                for run in records.chunk_by(|a, b| a.is_null(ordinal) == b.is_null(ordinal)) {
                    if run[0].is_null(ordinal) {
                        field.push_nulls(run.len())?;
                    } else {
                        field.push_run(run, ordinal)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// The same field of several records, in none of which it is null.
    fn push_run(&mut self, run: &[Cells], ordinal: usize) -> Result<()> {
        self.nulls.append_n_non_nulls(run.len());
        match (self.form, self.children.as_mut_slice()) {
            (ColumnShape::Boolean, _) => {
                self.values.extend(run.iter().map(|it| it.fixed::<1>(ordinal)[0]))
            }
            (ColumnShape::Fixed, _) if self.width == 4 => {
                self.values.extend(run.iter().flat_map(|it| it.fixed::<4>(ordinal)))
            }
            (ColumnShape::Bytes, _) => {
                for record in run {
                    let (bytes, len) = (record.present(ordinal)?, self.values.len());
                    match record.word_at(ordinal).filter(|_| bytes.len() <= 8) {
                        Some(word) => {
                            self.values.extend_from_slice(word);
                            self.values.truncate(len + bytes.len());
                            self.end_at(len + bytes.len())?;
                        }
                        None => self.push_bytes(bytes)?,
                    }
                }
            }
            (ColumnShape::List, [items]) if items.form == ColumnShape::Fixed => {
                // The items since the last null, which are counted in one go.
                let mut uncounted = 0;
                for record in run {
                    let bytes = record.present(ordinal)?;
                    let list = Cells::list(bytes, items.width)?;
                    if list.has_nulls() {
                        items.nulls.append_n_non_nulls(take(&mut uncounted));
                        items.push_all(bytes)?;
                    } else {
                        items.push_slots(&list)?;
                        uncounted += list.len;
                    }
                    self.offsets.push(offset(items.nulls.len() + uncounted)?);
                }
                items.nulls.append_n_non_nulls(uncounted);
            }
            _ => run.iter().try_for_each(|record| self.push_value(record, ordinal))?,
        }
        Ok(())
    }

    #[inline]
    fn push_nulls(&mut self, count: usize) -> Result<()> {
        if !self.nullable {
            return Err(Error::malformed("a value is null, though its type says that none is"));
        }
        self.pad(count);
        Ok(())
    }

    fn pad(&mut self, count: usize) {
        self.nulls.append_n_nulls(count);
        match self.form {
            ColumnShape::Fixed | ColumnShape::Boolean => {
                self.values.resize(self.values.len() + count * self.width, 0)
            }
            ColumnShape::Decimal { .. } => self.values.resize(self.values.len() + count * 16, 0),
            ColumnShape::Bytes | ColumnShape::List | ColumnShape::Map => {
                let last = self.offsets.last().copied().unwrap_or(0);
                self.offsets.resize(self.offsets.len() + count, last);
            }
            ColumnShape::Struct | ColumnShape::Variant => {
                self.children.iter_mut().for_each(|it| it.pad(count))
            }
        }
    }
}

#[inline(always)]
fn offset(len: usize) -> Result<i32> {
    i32::try_from(len).map_err(|_| Error::limit("a row is over 2 GB"))
}
