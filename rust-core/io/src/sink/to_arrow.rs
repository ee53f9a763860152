//! Arrow columns of any type, from values that are whole already: a kernel's results, or VARIANTs.

use arrow_array::{ArrayRef, make_array};
use arrow_buffer::{BooleanBuffer, Buffer, MutableBuffer, NullBuffer};
use arrow_data::ArrayData;
use arrow_schema::{DataType, Field, Fields};
use firesteel_base::rows::cells::{Cells, WORD, damaged};
use firesteel_base::types::SHORT_DECIMAL;
use firesteel_base::{Error, Result};

/// A value that is not null, and whose type its reader knows.
pub trait Value<'a>: Copy {
    /// The little-endian bits of a boolean, a number, a date or a time.
    fn bits(self, kind: &DataType) -> Result<i128>;
    fn bytes(self) -> Result<&'a [u8]>;
    fn items(self, item: &DataType, to: &mut Vec<Option<Self>>) -> Result<()>;
    /// Appends one value to each of `to`.
    fn fields(self, fields: &Fields, to: &mut [Vec<Option<Self>>]) -> Result<()>;
    /// Appends a map's keys to the first of `to`, and its values to the second.
    fn entries(self, halves: &Fields, to: &mut [Vec<Option<Self>>]) -> Result<()>;
}

/// As a host's row holds it.
#[derive(Clone, Copy)]
pub struct RowValue<'a>(pub &'a [u8]);

/// The bytes of a value that lies in its slot.
fn width_in_slot(kind: &DataType) -> Option<usize> {
    match kind {
        DataType::Boolean => Some(1),
        DataType::Null => Some(WORD),
        DataType::Decimal128(precision, _) => (*precision <= SHORT_DECIMAL).then_some(WORD),
        other => other.primitive_width(),
    }
}

pub fn signed(little_endian: impl DoubleEndedIterator<Item = u8>) -> i128 {
    let mut bytes = little_endian.rev();
    let top = i128::from(bytes.next().unwrap_or(0) as i8);
    bytes.fold(top, |value, byte| value << 8 | i128::from(byte))
}

impl<'a> RowValue<'a> {
    fn at(cells: &Cells<'a>, index: usize, step: usize, kind: &DataType) -> Result<Option<Self>> {
        Ok(match width_in_slot(kind) {
            _ if cells.is_null(index) => None,
            Some(width) => Some(Self(&cells.slots()[index * step..][..width])),
            None => Some(Self(cells.present(index)?)),
        })
    }

    /// Each field of a struct, and its value.
    pub fn members(
        self,
        fields: &Fields,
    ) -> Result<impl Iterator<Item = (&Field, Result<Option<Self>>)>> {
        let record = Cells::record(self.0, fields.len())?;
        let member = move |at, field: &Field| Self::at(&record, at, WORD, field.data_type());
        Ok(fields.iter().enumerate().map(move |(at, field)| (&**field, member(at, field))))
    }
}

impl<'a> Value<'a> for RowValue<'a> {
    fn bits(self, kind: &DataType) -> Result<i128> {
        let bytes = self.0.iter().copied();
        // A long decimal is the one number that lies outside its slot, and it is big-endian.
        Ok(if width_in_slot(kind).is_some() { signed(bytes) } else { signed(bytes.rev()) })
    }

    fn bytes(self) -> Result<&'a [u8]> {
        Ok(self.0)
    }

    fn items(self, item: &DataType, to: &mut Vec<Option<Self>>) -> Result<()> {
        let step = width_in_slot(item).unwrap_or(WORD);
        let list = Cells::list(self.0, step)?;
        to.try_reserve(list.len)?;
        (0..list.len).try_for_each(|index| Self::at(&list, index, step, item).map(|it| to.push(it)))
    }

    fn fields(self, fields: &Fields, to: &mut [Vec<Option<Self>>]) -> Result<()> {
        self.members(fields)?.zip(to).try_for_each(|((_, value), to)| value.map(|it| to.push(it)))
    }

    fn entries(self, halves: &Fields, to: &mut [Vec<Option<Self>>]) -> Result<()> {
        let lists = <[_; 2]>::from(Cells::halves(self.0)?).into_iter().zip(halves).zip(to);
        lists.into_iter().try_for_each(|((list, half), to)| Self(list).items(half.data_type(), to))
    }
}

pub fn gather<'a, V: Value<'a>>(kind: &DataType, values: &[Option<V>]) -> Result<ArrayRef> {
    column(kind, values).map(make_array)
}

fn column<'a, V: Value<'a>>(kind: &DataType, values: &[Option<V>]) -> Result<ArrayData> {
    let nulls = NullBuffer::from_iter(values.iter().map(Option::is_some));
    let data = ArrayData::builder(kind.clone()).len(values.len()).nulls(Some(nulls));
    let bits = values.iter().map(|value| value.map_or(Ok(0), |it| it.bits(kind)));
    let data = match (kind, kind.primitive_width()) {
        (DataType::Null, _) => return Ok(ArrayData::new_null(kind, values.len())),
        (DataType::Boolean, _) => {
            let all: Result<BooleanBuffer> = bits.map(|bits| Ok(bits? != 0)).collect();
            data.add_buffer(all?.into_inner())
        }
        (_, Some(width @ ..=16)) => {
            let mut all = MutableBuffer::new(width * values.len());
            for bits in bits {
                all.extend_from_slice(&bits?.to_le_bytes()[..width]);
            }
            data.add_buffer(all.into())
        }
        (DataType::Utf8 | DataType::Binary, _) => {
            let mut all = Vec::new();
            let offsets = offsets(values, |value| {
                all.extend_from_slice(value.bytes()?);
                Ok(all.len())
            })?;
            data.add_buffer(offsets).add_buffer(Buffer::from_vec(all))
        }
        (DataType::List(item), _) => {
            let (item, mut all) = (item.data_type(), Vec::new());
            let offsets = offsets(values, |value| value.items(item, &mut all).map(|()| all.len()))?;
            data.add_buffer(offsets).add_child_data(column(item, &all)?)
        }
        (DataType::Map(entry, _), _) => {
            let DataType::Struct(halves) = entry.data_type() else { return Err(damaged()) };
            let mut all = [Vec::new(), Vec::new()];
            let offsets =
                offsets(values, |it| it.entries(halves, &mut all).map(|()| all[0].len()))?;
            let entries = ArrayData::builder(entry.data_type().clone()).len(all[0].len());
            data.add_buffer(offsets)
                .add_child_data(entries.child_data(columns(halves, &all)?).build()?)
        }
        (DataType::Struct(fields), _) => {
            let mut all = vec![Vec::new(); fields.len()];
            for value in values {
                match value {
                    Some(value) => value.fields(fields, &mut all)?,
                    None => all.iter_mut().for_each(|field| field.push(None)),
                }
            }
            data.child_data(columns(fields, &all)?)
        }
        (other, _) => return Err(Error::request(format!("Arrow's type {other} is not given"))),
    };
    Ok(data.build()?)
}

fn columns<'a, V: Value<'a>>(fields: &Fields, all: &[Vec<Option<V>>]) -> Result<Vec<ArrayData>> {
    fields.iter().zip(all).map(|(field, values)| column(field.data_type(), values)).collect()
}

/// `append` takes a value's parts, and says how many there are now.
fn offsets<V: Copy>(
    values: &[Option<V>],
    mut append: impl FnMut(V) -> Result<usize>,
) -> Result<Buffer> {
    let (mut all, mut end) = (vec![0], 0);
    for value in values {
        if let Some(value) = *value {
            let too_long =
                |_| Error::limit("a batch would pass 2 GB; select fewer fields or samples");
            end = i32::try_from(append(value)?).map_err(too_long)?;
        }
        all.push(end);
    }
    Ok(Buffer::from_vec(all))
}
