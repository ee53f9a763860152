//! Built columns as the Arrow arrays that the `parquet` crate takes.

use std::mem::take;

use arrow_buffer::{BooleanBuffer, Buffer};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, FieldRef, TimeUnit};
use firesteel_base::Result;
use firesteel_base::rows::cells::damaged;

use crate::columns::{Builder, ColumnShape, FEWEST_STRUCTS};

/// Room for the next batch is made ahead, but not for another chromosome.
const MOST_RESERVED: usize = 16 << 20;

const MICROS_OF_A_DAY: i64 = 86_400_000_000;
const JULIAN_DAY_OF_1970: i64 = 2_440_588;

impl Builder {
    /// Empties this into an array of `kind`, which is the column's, or of that with dictionaries.
    /// `period` is the length of every list that these are items or fields of.
    pub fn finish(&mut self, kind: &DataType, period: Option<usize>) -> Result<ArrayData> {
        fn drain<T>(values: &mut Vec<T>) -> Vec<T> {
            let len = values.len();
            let full = take(values);
            values.reserve((len + len / 8).min(MOST_RESERVED));
            full
        }
        if let Some(period) = period.filter(|&period| self.repeats_every(period)) {
            return self.finish_repeats(kind, period);
        }
        let (len, inner_period) = (self.nulls.len(), self.common_length());
        let mut data = ArrayData::builder(kind.clone()).len(len).nulls(self.nulls.finish());
        if let ColumnShape::Bytes | ColumnShape::List | ColumnShape::Map = self.form {
            data = data.add_buffer(Buffer::from_vec(drain(&mut self.offsets)));
            self.offsets.push(0);
        }
        let values = drain(&mut self.values);
        data = match kind {
            DataType::Boolean => data
                .add_buffer(BooleanBuffer::collect_bool(len, |row| values[row] != 0).into_inner()),
            DataType::List(item) => {
                let items = self.children[0].finish(item.data_type(), inner_period)?;
                data.data_type(DataType::List(retyped(item, &items))).child_data(vec![items])
            }
            DataType::Struct(fields) => {
                let children = self.finish_fields(kind, period)?;
                let fields = fields.iter().zip(&children).map(|(it, child)| retyped(it, child));
                data.data_type(DataType::Struct(fields.collect())).child_data(children)
            }
            DataType::Map(entries, is_sorted) => {
                let DataType::Struct(fields) = entries.data_type() else { return Err(damaged()) };
                let len = self.children[0].nulls.len();
                let children = self.finish_fields(entries.data_type(), None)?;
                let fields = fields.iter().zip(&children).map(|(it, child)| retyped(it, child));
                let pairs = ArrayData::builder(DataType::Struct(fields.collect()));
                let pairs = pairs.len(len).child_data(children).build()?;
                data.data_type(DataType::Map(retyped(entries, &pairs), *is_sorted))
                    .child_data(vec![pairs])
            }
            DataType::FixedSizeBinary(_) => {
                data.add_buffer(micros(&values).flat_map(int96).collect())
            }
            DataType::Timestamp(TimeUnit::Millisecond, _) => {
                data.add_buffer(micros(&values).map(|micros| micros.div_euclid(1000)).collect())
            }
            _ => data.add_buffer(Buffer::from_vec(values)),
        };
        Ok(data.align_buffers(true).build()?)
    }

    fn finish_fields(&mut self, kind: &DataType, period: Option<usize>) -> Result<Vec<ArrayData>> {
        let DataType::Struct(fields) = kind else { return Err(damaged()) };
        let children = self.children.iter_mut().zip(fields);
        children.map(|(child, field)| child.finish(field.data_type(), period)).collect()
    }

    /// Of several long lists.
    fn common_length(&self) -> Option<usize> {
        let length = *self.offsets.get(1).filter(|_| self.form == ColumnShape::List)?;
        let is_common = length as usize >= FEWEST_STRUCTS
            && self.offsets.len() > 2
            && self.offsets.windows(2).all(|pair| pair[1] - pair[0] == length);
        is_common.then_some(length as usize)
    }

    /// As the samples' IDs do.
    fn repeats_every(&self, period: usize) -> bool {
        if self.form != ColumnShape::Bytes || self.nulls.as_slice().is_some() {
            return false;
        }
        let (offsets, bytes) = (&self.offsets, self.offsets[period]);
        let pairs = offsets.iter().zip(&offsets[period..]);
        pairs.fold(true, |all, (earlier, later)| all & (later - earlier == bytes))
            && self.values[bytes as usize..] == self.values[..self.values.len() - bytes as usize]
    }

    /// As a dictionary, whose values the crate hashes once and not for every row.
    fn finish_repeats(&mut self, kind: &DataType, period: usize) -> Result<ArrayData> {
        let len = self.nulls.len();
        self.nulls.truncate(period);
        self.offsets.truncate(period + 1);
        self.values.truncate(self.offsets[period] as usize);
        let keys = (0..period as i32).collect::<Vec<_>>().repeat(len / period);
        let dictionary = DataType::Dictionary(Box::new(DataType::Int32), Box::new(kind.clone()));
        let data = ArrayData::builder(dictionary).len(len).add_buffer(Buffer::from_vec(keys));
        Ok(data.child_data(vec![self.finish(kind, None)?]).build()?)
    }
}

pub fn retyped(field: &Field, data: &ArrayData) -> FieldRef {
    field.clone().with_data_type(data.data_type().clone()).into()
}

fn micros(values: &[u8]) -> impl Iterator<Item = i64> {
    values.as_chunks().0.iter().map(|bytes| i64::from_le_bytes(*bytes))
}

/// The nanoseconds of the day, and then the Julian day.
fn int96(micros: i64) -> impl Iterator<Item = u8> {
    let day = (micros.div_euclid(MICROS_OF_A_DAY) + JULIAN_DAY_OF_1970) as i32;
    (micros.rem_euclid(MICROS_OF_A_DAY) * 1000).to_le_bytes().into_iter().chain(day.to_le_bytes())
}
