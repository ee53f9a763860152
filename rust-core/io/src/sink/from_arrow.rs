//! Arrow columns as host rows, for a host that has only those to give.

use arrow_array::cast::AsArray;
use arrow_array::types::Decimal128Type;
use arrow_array::{Array, ArrayRef};
use arrow_buffer::{ArrowNativeType, BooleanBuffer, Buffer, NullBuffer, ScalarBuffer};
use arrow_schema::DataType;
use firesteel_base::rows::cells::WORD;
use firesteel_base::types::SHORT_DECIMAL;
use firesteel_base::{Error, Result};

use super::contract::Sink;
use super::rows::{RowSink, Slot};

/// One column, with its type looked at once and not for each value.
pub struct Values {
    nulls: Option<NullBuffer>,
    form: ArrowShape,
}

enum ArrowShape {
    Boolean(BooleanBuffer),
    Fixed(Buffer, usize),
    Decimal(ScalarBuffer<i128>, bool),
    Bytes(Vec<usize>, Buffer),
    List(Vec<usize>, Box<Values>),
    Map(Vec<usize>, Box<[Values; 2]>),
    Struct(Vec<Values>),
}

fn widened(offsets: &[impl ArrowNativeType]) -> Vec<usize> {
    offsets.iter().map(|offset| offset.as_usize()).collect()
}

impl Values {
    pub fn all(arrays: &[ArrayRef]) -> Result<Vec<Self>> {
        arrays.iter().map(Self::new).collect()
    }

    fn new(array: &ArrayRef) -> Result<Self> {
        let data = array.to_data();
        let offsets = |is_large: bool| match is_large {
            true => widened(&data.buffer::<i64>(0)[..=data.len()]),
            false => widened(&data.buffer::<i32>(0)[..=data.len()]),
        };
        let list =
            |offsets, items| Ok::<_, Error>(ArrowShape::List(offsets, Box::new(Self::new(items)?)));
        let form = match (array.data_type(), array.data_type().primitive_width()) {
            (DataType::Null, _) => ArrowShape::Struct(Vec::new()),
            (DataType::Boolean, _) => ArrowShape::Boolean(array.as_boolean().values().clone()),
            (DataType::Decimal128(precision, _), _) => {
                let values = array.as_primitive::<Decimal128Type>().values().clone();
                ArrowShape::Decimal(values, *precision > SHORT_DECIMAL)
            }
            (_, Some(width @ ..=WORD)) => {
                ArrowShape::Fixed(data.buffers()[0].slice(data.offset() * width), width)
            }
            (DataType::Utf8 | DataType::Binary, _) => {
                ArrowShape::Bytes(offsets(false), data.buffers()[1].clone())
            }
            (DataType::LargeUtf8 | DataType::LargeBinary, _) => {
                ArrowShape::Bytes(offsets(true), data.buffers()[1].clone())
            }
            (DataType::List(_), _) => list(offsets(false), array.as_list::<i32>().values())?,
            (DataType::LargeList(_), _) => list(offsets(true), array.as_list::<i64>().values())?,
            (DataType::Map(..), _) => {
                let map = array.as_map();
                ArrowShape::Map(
                    offsets(false),
                    Box::new([Self::new(map.keys())?, Self::new(map.values())?]),
                )
            }
            (DataType::Struct(_), _) => ArrowShape::Struct(Self::all(array.as_struct().columns())?),
            (other, _) => return Err(Error::request(format!("Arrow's type {other} is not taken"))),
        };
        Ok(Self { nulls: array.logical_nulls(), form })
    }

    fn is_null(&self, index: usize) -> bool {
        self.nulls.as_ref().is_some_and(|nulls| nulls.is_null(index))
    }

    fn bytes(&self, index: usize) -> Option<&[u8]> {
        let ArrowShape::Bytes(offsets, bytes) = &self.form else { return None };
        (!self.is_null(index)).then(|| &bytes[offsets[index]..offsets[index + 1]])
    }

    /// The bytes that a row would have for a string, a list or a struct. `scratch` may hold them.
    pub fn value<'a>(&'a self, index: usize, scratch: &'a mut RowSink) -> Result<Option<&'a [u8]>> {
        match self.form {
            ArrowShape::Bytes(..) => Ok(self.bytes(index)),
            _ => scratch.one_value(|sink, slot| self.put(index, sink, slot)),
        }
    }

    /// Puts one value of each column, as a struct.
    pub fn put_all(all: &[Self], index: usize, sink: &mut RowSink, slot: Slot) -> Result<()> {
        let record = sink.begin_struct(slot, all.len())?;
        for (ordinal, field) in all.iter().enumerate() {
            field.put(index, sink, RowSink::field(record, ordinal))?;
        }
        sink.end_struct(slot, record);
        Ok(())
    }

    fn put(&self, index: usize, sink: &mut RowSink, slot: Slot) -> Result<()> {
        fn item<const N: usize>(bytes: &[u8], index: usize) -> [u8; N] {
            bytes.as_chunks().0[index]
        }
        match &self.form {
            _ if self.is_null(index) => {}
            ArrowShape::Boolean(bits) => sink.put_fixed(slot, [u8::from(bits.value(index))]),
            ArrowShape::Fixed(bytes, 8) => sink.put_fixed::<8>(slot, item(bytes, index)),
            ArrowShape::Fixed(bytes, 4) => sink.put_fixed::<4>(slot, item(bytes, index)),
            ArrowShape::Fixed(bytes, 2) => sink.put_fixed::<2>(slot, item(bytes, index)),
            ArrowShape::Fixed(bytes, _) => sink.put_fixed::<1>(slot, item(bytes, index)),
            ArrowShape::Decimal(all, true) => sink.put_str(slot, &all[index].to_be_bytes())?,
            ArrowShape::Decimal(all, false) => {
                sink.put_fixed(slot, (all[index] as i64).to_le_bytes())
            }
            ArrowShape::Bytes(..) => sink.put_str(slot, self.bytes(index).unwrap_or_default())?,
            ArrowShape::List(offsets, items) => {
                let width = match items.form {
                    ArrowShape::Boolean(_) => 1,
                    ArrowShape::Fixed(_, width) => width,
                    _ => WORD,
                };
                let places = offsets[index]..offsets[index + 1];
                let list = sink.begin_list(slot, places.len(), width)?;
                for (at, place) in places.enumerate() {
                    items.put(place, sink, RowSink::item(list, at))?;
                }
                sink.end_list(slot, list);
            }
            ArrowShape::Map(offsets, halves) => {
                if !halves.iter().all(|half| matches!(half.form, ArrowShape::Bytes(..))) {
                    return Err(Error::request("only a map from string to string is taken"));
                }
                let (first, len) = (offsets[index], offsets[index + 1] - offsets[index]);
                sink.put_pairs(slot, len, |at, half| halves[half].bytes(first + at))?;
            }
            ArrowShape::Struct(fields) => Self::put_all(fields, index, sink, slot)?,
        }
        Ok(())
    }
}
