//! The host's types as Parquet's, just as Spark's own writer has them.

use std::sync::Arc;

use parquet::basic::{ConvertedType, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::schema::types::{Type, TypePtr};

use super::settings::{Instants, Settings};
use crate::base::column::{Column, Kind, SHORT_DECIMAL};
use crate::base::{Error, Result};

const ID_NOTE: &str = "parquet.field.id";
const MOST_INT32_DIGITS: u8 = 9;
pub const INT96_BYTES: i32 = 12;

pub struct Stored<'a> {
    pub settings: &'a Settings,
    /// The crate encodes no INT96 from Arrow, but twelve fixed bytes are encoded the same way.
    pub has_bytes_for_int96: bool,
}

impl Stored<'_> {
    pub fn root(&self, columns: &[Column]) -> Result<TypePtr> {
        Ok(Arc::new(
            Type::group_type_builder("spark_schema").with_fields(self.fields(columns)?).build()?,
        ))
    }

    fn fields(&self, columns: &[Column]) -> Result<Vec<TypePtr>> {
        columns.iter().map(|column| self.field(&column.name, repetition(column), column)).collect()
    }

    fn field(&self, name: &str, repetition: Repetition, column: &Column) -> Result<TypePtr> {
        let id = self.id_of(column)?;
        let group = |logical, fields| {
            let group = Type::group_type_builder(name).with_repetition(repetition).with_id(id);
            Ok(Arc::new(group.with_logical_type(logical).with_fields(fields).build()?))
        };
        let (physical, logical, bytes) = match &column.kind {
            Kind::Struct(fields) => return group(None, self.fields(fields)?),
            Kind::List(item) => return group(Some(LogicalType::List), vec![self.items(item)?]),
            Kind::Map(pair) => return group(Some(LogicalType::Map), vec![self.entries(pair)?]),
            Kind::Variant => {
                let half =
                    Column { kind: Kind::Binary, metadata: Default::default(), ..column.clone() };
                let halves =
                    ["value", "metadata"].map(|name| self.field(name, Repetition::REQUIRED, &half));
                let mark = self.settings.marks_variants.then(|| LogicalType::variant(Some(1)));
                return group(mark, halves.into_iter().collect::<Result<_>>()?);
            }
            kind => self.leaf(kind),
        };
        let mut leaf =
            Type::primitive_type_builder(name, physical).with_repetition(repetition).with_id(id);
        if let Kind::Decimal { precision, scale } = column.kind {
            leaf = leaf.with_precision(precision.into()).with_scale(scale.into());
        }
        Ok(Arc::new(leaf.with_logical_type(logical).with_length(bytes.unwrap_or(-1)).build()?))
    }

    fn items(&self, item: &Column) -> Result<TypePtr> {
        let (outer, inner) = match (self.settings.is_legacy, item.nullable) {
            (true, false) => return self.field("array", Repetition::REPEATED, item),
            (true, true) => ("bag", "array"),
            (false, _) => ("list", "element"),
        };
        let fields = vec![self.field(inner, repetition(item), item)?];
        let group = Type::group_type_builder(outer).with_repetition(Repetition::REPEATED);
        Ok(Arc::new(group.with_fields(fields).build()?))
    }

    fn entries(&self, pair: &[Column; 2]) -> Result<TypePtr> {
        let mark = if self.settings.is_legacy {
            ConvertedType::MAP_KEY_VALUE
        } else {
            ConvertedType::NONE
        };
        let group = Type::group_type_builder("key_value").with_repetition(Repetition::REPEATED);
        Ok(Arc::new(group.with_converted_type(mark).with_fields(self.fields(pair)?).build()?))
    }

    /// With its length, if it is of fixed bytes.
    fn leaf(&self, kind: &Kind) -> (Physical, Option<LogicalType>, Option<i32>) {
        let timestamp =
            |is_utc, unit| (Physical::INT64, Some(LogicalType::timestamp(is_utc, unit)));
        let (physical, logical) = match (kind, self.settings.instants) {
            (Kind::Boolean, _) => (Physical::BOOLEAN, None),
            (Kind::Void, _) => (Physical::BOOLEAN, Some(LogicalType::Unknown)),
            (Kind::Whole(width @ (1 | 2)), _) => {
                (Physical::INT32, Some(LogicalType::integer(8 * *width as i8, true)))
            }
            (Kind::Whole(4) | Kind::Interval(4), _) => (Physical::INT32, None),
            (Kind::Whole(_) | Kind::Interval(_), _) => (Physical::INT64, None),
            (Kind::Float, _) => (Physical::FLOAT, None),
            (Kind::Double, _) => (Physical::DOUBLE, None),
            (&Kind::Decimal { precision, scale }, _) => {
                let (physical, bytes) = self.decimal(precision);
                return (
                    physical,
                    Some(LogicalType::decimal(scale.into(), precision.into())),
                    bytes,
                );
            }
            (Kind::Date, _) => (Physical::INT32, Some(LogicalType::Date)),
            (Kind::Timestamp { is_local: true }, _) => timestamp(false, TimeUnit::MICROS),
            (Kind::Timestamp { .. }, Instants::Micros) => timestamp(true, TimeUnit::MICROS),
            (Kind::Timestamp { .. }, Instants::Millis) => timestamp(true, TimeUnit::MILLIS),
            (Kind::Timestamp { .. }, Instants::Int96) if self.has_bytes_for_int96 => {
                return (Physical::FIXED_LEN_BYTE_ARRAY, None, Some(INT96_BYTES));
            }
            (Kind::Timestamp { .. }, Instants::Int96) => (Physical::INT96, None),
            (Kind::String, _) => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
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

    fn id_of(&self, column: &Column) -> Result<Option<i32>> {
        let note = column.metadata.get(ID_NOTE).filter(|_| self.settings.has_field_ids);
        let id = note.map(|note| note.as_i64().and_then(|id| i32::try_from(id).ok()));
        let refusal = || {
            Error::request(format!("the {ID_NOTE} of `{}` must be a 32-bit integer", column.name))
        };
        id.map(|id| id.ok_or_else(refusal)).transpose()
    }
}

fn repetition(column: &Column) -> Repetition {
    if column.nullable { Repetition::OPTIONAL } else { Repetition::REQUIRED }
}
