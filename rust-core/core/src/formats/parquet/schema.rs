//! The host's types as those of the Arrow arrays that the `parquet` crate is given.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Fields, TimeUnit};

use super::settings::Instants;
use super::stored::INT96_BYTES;
use crate::base::column::{Column, Kind};
use crate::base::{Error, Result};

pub fn fields(columns: &[Column], instants: Instants) -> Result<Fields> {
    columns
        .iter()
        .map(|column| field(column, instants).map_err(|e| e.about(format!("`{}`", column.name))))
        .collect()
}

fn field(column: &Column, instants: Instants) -> Result<Field> {
    let refuse = |what: &str| Err(Error::request(format!("firesteel-parquet cannot write {what}")));
    let kind = match &column.kind {
        Kind::Boolean | Kind::Void => DataType::Boolean,
        Kind::Whole(1) => DataType::Int8,
        Kind::Whole(2) => DataType::Int16,
        Kind::Whole(4) | Kind::Interval(4) => DataType::Int32,
        Kind::Whole(_) | Kind::Interval(_) => DataType::Int64,
        Kind::Float => DataType::Float32,
        Kind::Double => DataType::Float64,
        Kind::Decimal { precision, scale } => DataType::Decimal128(*precision, *scale as i8),
        // The host's strings need not be valid UTF-8.
        Kind::String | Kind::Binary => DataType::Binary,
        Kind::Date => DataType::Date32,
        Kind::Timestamp { is_local } => match instants {
            Instants::Int96 if !is_local => DataType::FixedSizeBinary(INT96_BYTES),
            Instants::Millis if !is_local => DataType::Timestamp(TimeUnit::Millisecond, None),
            _ => DataType::Timestamp(TimeUnit::Microsecond, None),
        },
        Kind::Variant => {
            let half = |name| Field::new(name, DataType::Binary, false);
            DataType::Struct(vec![half("value"), half("metadata")].into())
        }
        Kind::List(item) => DataType::List(Arc::new(field(item, instants)?)),
        Kind::Map(pair) => {
            let entries = DataType::Struct(fields(&pair[..], instants)?);
            DataType::Map(Arc::new(Field::new("key_value", entries, false)), false)
        }
        Kind::Struct(inner) if inner.is_empty() => return refuse("a struct with no fields"),
        Kind::Struct(inner) => DataType::Struct(fields(inner, instants)?),
        Kind::Other(name) => return refuse(&format!("the type {name}")),
    };
    Ok(Field::new(&column.name, kind, column.nullable))
}
