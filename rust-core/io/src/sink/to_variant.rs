//! Values as VARIANTs. A Python function has one result type, and Spark can cast this one to any.

use std::sync::Arc;

use arrow_array::{ArrayRef, BinaryArray, StructArray};
use arrow_buffer::NullBuffer;
use arrow_schema::{DataType, Fields};
use firesteel_base::{Error, Result};
use foldhash::HashMap;

use super::ipc::{is_variant, variant_fields};
use super::to_arrow::{RowValue, Value};
use super::variant_bytes as variant;
use super::variant_bytes::{bytes_needed, push_unsigned, write_metadata};

pub fn variants_of(kind: &DataType, values: &[Option<RowValue>]) -> Result<ArrayRef> {
    let (mut bodies, mut dictionaries) = (Vec::new(), Vec::new());
    for value in values {
        let (mut writer, mut dictionary) = (Writer::default(), Vec::new());
        writer.put(kind, *value)?;
        write_metadata(writer.keys.iter().copied(), &mut dictionary);
        bodies.push(writer.out);
        dictionaries.push(dictionary);
    }
    let parts = [bodies, dictionaries].map(|all| Arc::new(BinaryArray::from_iter_values(all)) as _);
    let nulls = NullBuffer::from_iter(values.iter().map(Option::is_some));
    Ok(Arc::new(StructArray::try_new(variant_fields(), parts.into(), Some(nulls))?))
}

#[derive(Default)]
struct Writer<'a> {
    out: Vec<u8>,
    keys: Vec<&'a [u8]>,
    ids: HashMap<&'a [u8], usize>,
    head: Vec<u8>,
}

fn refusal(kind: &DataType) -> Error {
    Error::request(format!(
        "Without the jar, this function cannot give a field of the type {kind}."
    ))
}

impl<'a> Writer<'a> {
    fn put(&mut self, kind: &'a DataType, value: Option<RowValue<'a>>) -> Result<()> {
        let Some(value) = value else {
            self.out.push(variant::NULL);
            return Ok(());
        };
        let mark = match kind {
            DataType::Boolean if value.0 == [0] => return self.put_marked(variant::FALSE, &[]),
            DataType::Boolean => return self.put_marked(variant::TRUE, &[]),
            DataType::Int8 => variant::INT8,
            DataType::Int16 => variant::INT16,
            DataType::Int32 => variant::INT32,
            DataType::Int64 => variant::INT64,
            DataType::Float32 => variant::FLOAT,
            DataType::Float64 => variant::DOUBLE,
            DataType::Date32 => variant::DATE,
            DataType::Timestamp(_, Some(_)) => variant::TIMESTAMP,
            DataType::Timestamp(_, None) => variant::LOCAL_TIMESTAMP,
            DataType::Decimal128(_, scale) => {
                let unscaled = value.bits(kind)?.to_le_bytes();
                return self.put_marked(variant::DECIMAL16, &[&[*scale as u8], &unscaled]);
            }
            DataType::Utf8 | DataType::Binary => {
                let is_text = *kind == DataType::Utf8;
                let mark = if is_text { variant::LONG_STRING } else { variant::BINARY };
                return self.put_marked(mark, &[&(value.0.len() as u32).to_le_bytes(), value.0]);
            }
            DataType::List(item) => {
                let mut items = Vec::new();
                value.items(item.data_type(), &mut items)?;
                return self.put_all(None, items.into_iter().map(|it| (item.data_type(), it)));
            }
            DataType::Struct(fields) if !is_variant(fields) => {
                return self.put_struct(fields, value);
            }
            DataType::Map(entry, _) => match entry.data_type() {
                DataType::Struct(halves) if *halves[0].data_type() == DataType::Utf8 => {
                    return self.put_map(halves, value);
                }
                _ => return Err(refusal(kind)),
            },
            _ => return Err(refusal(kind)),
        };
        self.put_marked(mark, &[value.0])
    }

    fn put_marked(&mut self, mark: u8, parts: &[&[u8]]) -> Result<()> {
        self.out.try_reserve(1 + parts.iter().map(|part| part.len()).sum::<usize>())?;
        self.out.push(mark);
        parts.iter().for_each(|part| self.out.extend_from_slice(part));
        Ok(())
    }

    fn put_struct(&mut self, fields: &'a Fields, value: RowValue<'a>) -> Result<()> {
        let present = value.members(fields)?.filter(|(_, value)| !matches!(value, Ok(None)));
        let present =
            present.map(|(field, value)| Ok((field, value?))).collect::<Result<Vec<_>>>()?;
        let ids = present.iter().map(|(field, _)| self.id(field.name().as_bytes())).collect();
        self.put_all(Some(ids), present.into_iter().map(|(field, it)| (field.data_type(), it)))
    }

    /// The keys keep their order, which a stored VARIANT may not: Spark's cast takes them in turn.
    fn put_map(&mut self, halves: &'a Fields, value: RowValue<'a>) -> Result<()> {
        let mut entries = [Vec::new(), Vec::new()];
        value.entries(halves, &mut entries)?;
        let [keys, values] = entries;
        let ids = keys.iter().flatten().map(|key| self.id(key.0)).collect();
        self.put_all(Some(ids), values.into_iter().map(|it| (halves[1].data_type(), it)))
    }

    fn id(&mut self, key: &'a [u8]) -> usize {
        *self.ids.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.keys.len() - 1
        })
    }

    /// An object if there are `ids`, and else an array.
    fn put_all(
        &mut self,
        ids: Option<Vec<usize>>,
        values: impl Iterator<Item = (&'a DataType, Option<RowValue<'a>>)>,
    ) -> Result<()> {
        let (start, mut offsets) = (self.out.len(), vec![0]);
        for (kind, value) in values {
            self.put(kind, value)?;
            offsets.push(self.out.len() - start);
        }
        let (count, width) = (offsets.len() - 1, bytes_needed(self.out.len() - start));
        let (is_large, id_width) = (u8::from(count > 255), bytes_needed(self.keys.len()));
        let head = &mut self.head;
        head.push(
            (width as u8 - 1) << 2
                | match ids {
                    Some(_) => variant::OBJECT | (id_width as u8 - 1) << 4 | is_large << 6,
                    None => variant::ARRAY | is_large << 4,
                },
        );
        push_unsigned(head, count, if count > 255 { 4 } else { 1 });
        ids.into_iter().flatten().for_each(|id| push_unsigned(head, id, id_width));
        offsets.into_iter().for_each(|offset| push_unsigned(head, offset, width));
        self.out.splice(start..start, head.drain(..));
        Ok(())
    }
}
