//! The kernels that pack and unpack.

use firesteel_base::Result;
use firesteel_base::rows::cells::damaged;
use firesteel_base::text::spelling::must_be;
use firesteel_base::types::{Field, Scalar, Type};
use firesteel_io::sink::{RowSink, RowSlot, Sink};
use firesteel_model::genotypes::packed::{FieldPacker, Unpacker, columns, encode, put_values};
use firesteel_model::genotypes::record::{FieldType, NO_SAMPLE, Series};

use crate::kernel::RowKernel;

/// `pack_genotypes`.
pub struct Pack {
    packers: Vec<FieldPacker>,
    packed: Vec<Field>,
}

impl Pack {
    pub fn new(fields: &[Field]) -> Result<Self> {
        let packers = FieldPacker::all(fields)?;
        let packed = fields.iter().zip(&packers);
        let packed =
            packed.map(|(it, packer)| columns::packed_field(&it.name, packer.form, &it.metadata));
        Ok(Self { packed: packed.collect(), packers })
    }
}

impl RowKernel for Pack {
    fn result(&self) -> Option<Type> {
        Some(Type::Struct(self.packed.clone()))
    }

    fn call(&mut self, list: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        put_values(self.packers.iter_mut().map(|packer| packer.pack(list).map(Some)), sink, slot)
    }
}

/// One field, for a kernel that needs no other.
impl RowKernel for FieldPacker {
    fn result(&self) -> Option<Type> {
        Some(Type::Binary)
    }

    fn call(&mut self, list: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        sink.put_str(slot, self.pack(list)?)
    }
}

/// The same, for a field of ints that the host holds in columns and not in rows. Its argument is
/// 32-bit numbers: the count of samples, each one's length as a [`Series`] has it, and the items.
pub struct PackInts {
    series: Series,
    value: Vec<u8>,
}

impl PackInts {
    pub fn new(are_lists: bool) -> Self {
        let form =
            if are_lists { FieldType::List(Scalar::Int) } else { FieldType::One(Scalar::Int) };
        Self { series: Series { form, ..Series::default() }, value: Vec::new() }
    }
}

impl RowKernel for PackInts {
    fn result(&self) -> Option<Type> {
        Some(Type::Binary)
    }

    fn call(&mut self, ints: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let widened = |int: &[u8; 4]| i64::from(i32::from_le_bytes(*int));
        let (samples, rest) = ints.as_chunks().0.split_first().ok_or_else(damaged)?;
        let (lengths, items) =
            rest.split_at_checked(widened(samples) as usize).ok_or_else(damaged)?;
        let series = &mut self.series;
        series.reset(series.form);
        series.samples = lengths.len();
        series.lengths.extend(lengths.iter().map(|length| widened(length).max(NO_SAMPLE)));
        series.share_length();
        series.numbers.extend(items.iter().map(widened));
        encode(series, &mut self.value)?;
        sink.put_str(slot, &self.value)
    }
}

/// `unpack_genotypes`.
pub struct Unpack {
    pub unpacker: Unpacker,
    fields: Vec<Field>,
}

impl Unpack {
    pub fn new(column: &Field) -> Result<Self> {
        let (Type::Struct(packed), Some(fields)) = (&column.kind, columns::unpacked_fields(column))
        else {
            return Err(must_be(column, "a struct of binary fields, as the packed layout has"));
        };
        let unpacked = packed.iter().map(|it| columns::unpacked_field(&it.name, &it.metadata));
        Ok(Self { unpacker: Unpacker::typed(&fields)?, fields: unpacked.collect() })
    }
}

impl RowKernel for Unpack {
    fn result(&self) -> Option<Type> {
        Some(Type::list(Type::Struct(self.fields.clone())))
    }

    fn call(&mut self, packed: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        self.unpacker.load(Some(packed))?;
        self.unpacker.put_structs(sink, slot)
    }
}

/// For genotypes that have the wanted layout already.
pub struct Unchanged;

impl RowKernel for Unchanged {
    fn result(&self) -> Option<Type> {
        None
    }

    fn call(&mut self, value: &[u8], _: &[u8], sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        sink.put_str(slot, value)
    }
}
