//! The host's rows into Arrow columns.

use std::mem::take;

use arrow_buffer::{BooleanBuffer, Buffer, NullBufferBuilder};
use arrow_data::ArrayData;
use arrow_schema::DataType;

use crate::base::column::{Column, Kind, SHORT_DECIMAL};
use crate::base::packed::{Cells, damaged};
use crate::base::{Error, Result};

pub struct Builder {
    form: Form,
    nullable: bool,
    /// Of a slot in a list of these.
    width: usize,
    nulls: NullBufferBuilder,
    values: Vec<u8>,
    offsets: Vec<i32>,
    children: Vec<Builder>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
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
    pub fn new(column: &Column) -> Self {
        let each = |columns: &[Column]| columns.iter().map(Self::new).collect();
        let (form, children) = match &column.kind {
            Kind::Boolean => (Form::Boolean, Vec::new()),
            Kind::Decimal { precision, .. } => {
                (Form::Decimal { is_long: *precision > SHORT_DECIMAL }, Vec::new())
            }
            Kind::String | Kind::Binary => (Form::Bytes, Vec::new()),
            Kind::List(item) => (Form::List, vec![Self::new(item)]),
            Kind::Map(pair) => (Form::Map, each(&pair[..])),
            Kind::Struct(fields) => (Form::Struct, each(fields)),
            Kind::Variant => {
                let half = Column { kind: Kind::Binary, nullable: false, ..column.clone() };
                (Form::Variant, vec![Self::new(&half), Self::new(&half)])
            }
            _ => (Form::Fixed, Vec::new()),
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
            if !self.nullable {
                return Err(Error::malformed("a value is null, though its type says that none is"));
            }
            self.push_null();
            return Ok(());
        }
        self.nulls.append_non_null();
        match (self.form, self.width) {
            (Form::Fixed, 4) => self.values.extend_from_slice(&cells.fixed::<4>(index)),
            (Form::Fixed, 8) => self.values.extend_from_slice(&cells.fixed::<8>(index)),
            (Form::Fixed, 2) => self.values.extend_from_slice(&cells.fixed::<2>(index)),
            (Form::Fixed | Form::Boolean, _) => {
                self.values.extend_from_slice(&cells.fixed::<1>(index))
            }
            (Form::Bytes, _) => self.push_bytes(cells.get(index)?.unwrap_or_default())?,
            (Form::Decimal { is_long }, _) => {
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
            (Form::List, [items]) => {
                let len = items.push_all(bytes)?;
                self.end_at(len)
            }
            (Form::Map, [keys, values]) => {
                let (key_bytes, value_bytes) = Cells::halves(bytes)?;
                let len = keys.push_all(key_bytes)?;
                if values.push_all(value_bytes)? == len { self.end_at(len) } else { Err(damaged()) }
            }
            (Form::Variant, [value, metadata]) => {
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
        if self.form == Form::Fixed && list.null_words().all(|nulls| nulls == 0) {
            self.nulls.append_n_non_nulls(list.len);
            self.values.try_reserve(list.slots().len())?;
            // A call to `memcpy` would be most of the cost of a pair of calls.
            match <&[u8; 8]>::try_from(list.slots()) {
                Ok(pair) => self.values.extend_from_slice(pair),
                Err(_) => self.values.extend_from_slice(list.slots()),
            }
        } else {
            for index in 0..list.len {
                self.push(&list, index)?;
            }
        }
        Ok(self.nulls.len())
    }

    #[inline(always)]
    fn end_at(&mut self, len: usize) -> Result<()> {
        self.offsets.push(i32::try_from(len).map_err(|_| Error::limit("a row is over 2 GB"))?);
        Ok(())
    }

    fn push_null(&mut self) {
        self.nulls.append_null();
        match self.form {
            Form::Fixed | Form::Boolean => self.values.extend_from_slice(&[0; 8][..self.width]),
            Form::Decimal { .. } => self.values.extend([0; 16]),
            Form::Bytes | Form::List | Form::Map => {
                self.offsets.push(self.offsets.last().copied().unwrap_or(0))
            }
            Form::Struct | Form::Variant => self.children.iter_mut().for_each(Self::push_null),
        }
    }

    /// Empties this into an array of `kind`, which is the column's.
    pub fn finish(&mut self, kind: &DataType) -> Result<ArrayData> {
        fn drain<T>(values: &mut Vec<T>) -> Vec<T> {
            let len = values.len();
            let full = take(values);
            values.reserve(len + len / 8);
            full
        }
        let len = self.nulls.len();
        let mut data = ArrayData::builder(kind.clone()).len(len).nulls(self.nulls.finish());
        if let Form::Bytes | Form::List | Form::Map = self.form {
            data = data.add_buffer(Buffer::from_vec(drain(&mut self.offsets)));
            self.offsets.push(0);
        }
        let values = drain(&mut self.values);
        data = match kind {
            DataType::Boolean => data
                .add_buffer(BooleanBuffer::collect_bool(len, |row| values[row] != 0).into_inner()),
            DataType::List(item) => {
                data.child_data(vec![self.children[0].finish(item.data_type())?])
            }
            DataType::Struct(_) => data.child_data(self.finish_fields(kind)?),
            DataType::Map(entries, _) => {
                let (kind, len) = (entries.data_type(), self.children[0].nulls.len());
                let entries =
                    ArrayData::builder(kind.clone()).len(len).child_data(self.finish_fields(kind)?);
                data.child_data(vec![entries.build()?])
            }
            _ => data.add_buffer(Buffer::from_vec(values)),
        };
        Ok(data.align_buffers(true).build()?)
    }

    fn finish_fields(&mut self, kind: &DataType) -> Result<Vec<ArrayData>> {
        let DataType::Struct(fields) = kind else { return Err(damaged()) };
        self.children
            .iter_mut()
            .zip(fields)
            .map(|(child, field)| child.finish(field.data_type()))
            .collect()
    }
}
