//! Packing genotypes that the host holds in Glow's layout.

use firesteel_base::Result;
use firesteel_base::types::Field;
use firesteel_io::sink::{RowSink, RowSlot, Sink};

use super::value::encode;
use crate::genotypes::record::structs::{self, Member};
use crate::genotypes::record::{FieldType, Series};

/// One field of one row after another.
pub struct FieldPacker {
    pub form: FieldType,
    member: Option<Member>,
    series: Series,
    /// Of `series`, or empty.
    value: Vec<u8>,
}

impl FieldPacker {
    /// With no `member`, a list holds the field's values, and not whole genotypes.
    pub fn new(field: &Field, member: Option<Member>) -> Result<Self> {
        let form = FieldType::of(field)?;
        Ok(Self { form, member, series: Series::default(), value: Vec::new() })
    }

    pub fn all(fields: &[Field]) -> Result<Vec<Self>> {
        let packer = |(ordinal, field)| Self::new(field, Some((ordinal, fields.len())));
        fields.iter().enumerate().map(packer).collect()
    }

    pub fn pack(&mut self, list: &[u8]) -> Result<&[u8]> {
        // Sample names are mostly those of the last row.
        let last = self.member.filter(|_| !self.value.is_empty());
        if !last.map_or(Ok(false), |member| structs::has_same_texts(&self.series, list, member))? {
            self.value.clear();
            structs::read(&mut self.series, self.form, list, self.member)?;
            encode(&self.series, &mut self.value)?;
        }
        Ok(&self.value)
    }
}

/// Puts the packed struct of these values.
pub fn put_values<'a>(
    values: impl ExactSizeIterator<Item = Result<Option<&'a [u8]>>>,
    sink: &mut RowSink,
    slot: RowSlot,
) -> Result<()> {
    let packed = sink.begin_struct(slot, values.len())?;
    for (ordinal, value) in values.enumerate() {
        value?.map_or(Ok(()), |value| sink.put_str(RowSink::field(packed, ordinal), value))?;
    }
    sink.end_struct(slot, packed);
    Ok(())
}
