//! The host's types as Parquet's, just as Spark's own writer has them.

use std::sync::Arc;

use crate::failed;
use firesteel_base::types::{Field, SHORT_DECIMAL, Type};
use firesteel_base::{Error, Result};
use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::schema::types::{Type as ParquetType, TypePtr};

use crate::settings::{Instants, Settings};

const ID_NOTE: &str = "parquet.field.id";
const MOST_INT32_DIGITS: u8 = 9;
pub const INT96_BYTES: i32 = 12;

pub struct Stored<'a> {
    pub settings: &'a Settings,
    /// The crate encodes no INT96 from Arrow, but twelve fixed bytes are encoded the same way.
    pub has_bytes_for_int96: bool,
}

impl Stored<'_> {
    pub fn root(&self, columns: &[Field]) -> Result<TypePtr> {
        Ok(Arc::new(
            ParquetType::group_type_builder("spark_schema")
                .with_fields(self.fields(columns)?)
                .build()
                .map_err(failed)?,
        ))
    }

    fn fields(&self, columns: &[Field]) -> Result<Vec<TypePtr>> {
        columns.iter().map(|column| self.field(&column.name, repetition(column), column)).collect()
    }

    fn field(&self, name: &str, repetition: Repetition, column: &Field) -> Result<TypePtr> {
        let id = self.id_of(column)?;
        let group = |logical, fields| {
            let group =
                ParquetType::group_type_builder(name).with_repetition(repetition).with_id(id);
            Ok(Arc::new(
                group.with_logical_type(logical).with_fields(fields).build().map_err(failed)?,
            ))
        };
        let (physical, logical, bytes) = match &column.kind {
            Type::Struct(fields) => return group(None, self.fields(fields)?),
            Type::List(item) => return group(Some(LogicalType::List), vec![self.items(item)?]),
            Type::Map(pair) => return group(Some(LogicalType::Map), vec![self.entries(pair)?]),
            Type::Variant => {
                let half =
                    Field { kind: Type::Binary, metadata: Default::default(), ..column.clone() };
                let halves =
                    ["value", "metadata"].map(|name| self.field(name, Repetition::REQUIRED, &half));
                let mark = self.settings.marks_variants.then(|| LogicalType::variant(Some(1)));
                return group(mark, halves.into_iter().collect::<Result<_>>()?);
            }
            kind => self.leaf(kind),
        };
        let mut leaf = ParquetType::primitive_type_builder(name, physical)
            .with_repetition(repetition)
            .with_id(id);
        if let Type::Decimal { precision, scale } = column.kind {
            leaf = leaf.with_precision(precision.into()).with_scale(scale.into());
        }
        Ok(Arc::new(
            leaf.with_logical_type(logical)
                .with_length(bytes.unwrap_or(-1))
                .build()
                .map_err(failed)?,
        ))
    }

    fn items(&self, item: &Field) -> Result<TypePtr> {
        let (outer, inner) = match (self.settings.is_legacy, item.nullable) {
            (true, false) => return self.field("array", Repetition::REPEATED, item),
            (true, true) => ("bag", "array"),
            (false, _) => ("list", "element"),
        };
        let fields = vec![self.field(inner, repetition(item), item)?];
        let group = ParquetType::group_type_builder(outer).with_repetition(Repetition::REPEATED);
        Ok(Arc::new(group.with_fields(fields).build().map_err(failed)?))
    }

    fn entries(&self, pair: &[Field; 2]) -> Result<TypePtr> {
        let mark = if self.settings.is_legacy {
            ConvertedType::MAP_KEY_VALUE
        } else {
            ConvertedType::NONE
        };
        let group =
            ParquetType::group_type_builder("key_value").with_repetition(Repetition::REPEATED);
        Ok(Arc::new(
            group
                .with_converted_type(mark)
                .with_fields(self.fields(pair)?)
                .build()
                .map_err(failed)?,
        ))
    }

    /// With its length, if it is of fixed bytes.
    fn leaf(&self, kind: &Type) -> (Physical, Option<LogicalType>, Option<i32>) {
        let timestamp =
            |is_utc, unit| (Physical::INT64, Some(LogicalType::timestamp(is_utc, unit)));
        let (physical, logical) = match (kind, self.settings.instants) {
            (Type::Boolean, _) => (Physical::BOOLEAN, None),
            (Type::Void, _) => (Physical::BOOLEAN, Some(LogicalType::Unknown)),
            (Type::Whole(width @ (1 | 2)), _) => {
                (Physical::INT32, Some(LogicalType::integer(8 * *width as i8, true)))
            }
            (Type::Whole(4) | Type::Interval(4), _) => (Physical::INT32, None),
            (Type::Whole(_) | Type::Interval(_), _) => (Physical::INT64, None),
            (Type::Float, _) => (Physical::FLOAT, None),
            (Type::Double, _) => (Physical::DOUBLE, None),
            (&Type::Decimal { precision, scale }, _) => {
                let (physical, bytes) = self.decimal(precision);
                return (
                    physical,
                    Some(LogicalType::decimal(scale.into(), precision.into())),
                    bytes,
                );
            }
            (Type::Date, _) => (Physical::INT32, Some(LogicalType::Date)),
            (Type::Timestamp { is_local: true }, _) => timestamp(false, TimeUnit::MICROS),
            (Type::Timestamp { .. }, Instants::Micros) => timestamp(true, TimeUnit::MICROS),
            (Type::Timestamp { .. }, Instants::Millis) => timestamp(true, TimeUnit::MILLIS),
            (Type::Timestamp { .. }, Instants::Int96) if self.has_bytes_for_int96 => {
                return (Physical::FIXED_LEN_BYTE_ARRAY, None, Some(INT96_BYTES));
            }
            (Type::Timestamp { .. }, Instants::Int96) => (Physical::INT96, None),
            (Type::String, _) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            _ => (Physical::BYTE_ARRAY, None),
        };
        (physical, logical, None)
    }

    fn decimal(&self, precision: u8) -> (Physical, Option<i32>) {
        match precision {
            ..=MOST_INT32_DIGITS if !self.settings.is_legacy => (Physical::INT32, None),
            ..=SHORT_DECIMAL if !self.settings.is_legacy => (Physical::INT64, None),
            _ => {
                let holds = |bytes: &i32| 1u128 << (8 * bytes - 1) >= 10u128.pow(precision.into());
                (Physical::FIXED_LEN_BYTE_ARRAY, (1..=16).find(holds))
            }
        }
    }

    fn id_of(&self, column: &Field) -> Result<Option<i32>> {
        let note = column.metadata.get(ID_NOTE).filter(|_| self.settings.has_field_ids);
        let id = note.map(|note| note.as_i64().and_then(|id| i32::try_from(id).ok()));
        let refusal = || {
            Error::request(format!("the {ID_NOTE} of `{}` must be a 32-bit integer", column.name))
        };
        id.map(|id| id.ok_or_else(refusal)).transpose()
    }
}

fn repetition(column: &Field) -> Repetition {
    if column.nullable { Repetition::OPTIONAL } else { Repetition::REQUIRED }
}
