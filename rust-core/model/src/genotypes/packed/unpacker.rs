//! Decoding the packed values of one row after another.

use firesteel_base::Result;
use firesteel_base::rows::cells::Cells;
use firesteel_base::types::Field;
use firesteel_io::sink::{RowSink, RowSlot};

use super::value::decode;
use crate::genotypes::record::{FieldType, Series, structs};

/// One field. Bytes that are the last row's, as sample names mostly are, are not decoded again.
pub struct Decoded {
    pub name: String,
    /// The type to convert each value to, if any.
    pub form: Option<FieldType>,
    bytes: Option<Vec<u8>>,
    series: Series,
}

impl Decoded {
    pub fn new(name: &str, form: Option<FieldType>) -> Self {
        Self { name: name.into(), form, bytes: None, series: Series::default() }
    }

    /// `None` if the last value was null.
    #[inline]
    pub fn series(&self) -> Option<&Series> {
        self.bytes.as_ref().map(|_| &self.series)
    }

    /// Of the last value.
    pub fn bytes(&self) -> Option<&[u8]> {
        self.bytes.as_deref()
    }

    /// Returns whether the value differs from the last.
    pub fn load(&mut self, value: Option<&[u8]>) -> Result<bool> {
        if self.bytes() == value {
            return Ok(false);
        }
        let mut kept = self.bytes.take().unwrap_or_default();
        let Some(value) = value else { return Ok(true) };
        let about = |error: firesteel_base::Error| {
            error.about(format_args!("the packed field `{}`", self.name))
        };
        decode(value, &mut self.series).map_err(about)?;
        if let Some(form) = self.form.filter(|&form| form != self.series.form) {
            self.series = self.series.converted(form).map_err(about)?;
        }
        value.clone_into(&mut kept);
        self.bytes = Some(kept);
        Ok(true)
    }

    /// The number of samples that all of `fields` have. `None` if all are null.
    pub fn samples<'a>(fields: impl IntoIterator<Item = &'a Self>) -> Result<Option<usize>> {
        Series::samples_of(
            fields.into_iter().filter_map(|it| Some((it.name.as_str(), it.series()?))),
        )
    }
}

/// All the fields of a packed struct.
pub struct Unpacker {
    pub fields: Vec<Decoded>,
    /// Of the last row. `None` if it had no genotypes.
    pub samples: Option<usize>,
}

impl Unpacker {
    /// Gives each field the type that it has among Glow's `fields`.
    pub fn typed(fields: &[Field]) -> Result<Self> {
        let decoded = |field: &Field| Ok(Decoded::new(&field.name, Some(FieldType::of(field)?)));
        Ok(Self { fields: fields.iter().map(decoded).collect::<Result<_>>()?, samples: None })
    }

    /// Leaves each value the type that it was packed with.
    pub fn untyped(names: &[String]) -> Self {
        Self { fields: names.iter().map(|name| Decoded::new(name, None)).collect(), samples: None }
    }

    pub fn load(&mut self, packed: Option<&[u8]>) -> Result<()> {
        self.samples = None;
        let Some(packed) = packed else { return Ok(()) };
        let values = Cells::record(packed, self.fields.len())?;
        for (ordinal, field) in self.fields.iter_mut().enumerate() {
            field.load(values.get(ordinal)?)?;
        }
        self.samples = Decoded::samples(&self.fields)?;
        Ok(())
    }

    /// Puts the last row's genotypes in Glow's layout.
    pub fn put_structs(&self, sink: &mut RowSink, slot: RowSlot) -> Result<()> {
        let fields: Vec<_> = self.fields.iter().map(Decoded::series).collect();
        self.samples.map_or(Ok(()), |samples| structs::put(&fields, samples, sink, slot))
    }
}
