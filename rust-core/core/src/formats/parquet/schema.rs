//! The host's types as Arrow's, from which the `parquet` crate makes the schema that Spark would.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Fields, TimeUnit};

use crate::base::column::{Column, Kind};
use crate::base::{Error, Result};

/// `text` is the type of a string. The host's need not be valid UTF-8, so they travel as binary.
pub fn fields(columns: &[Column], text: &DataType) -> Result<Fields> {
    columns
        .iter()
        .map(|column| field(column, text).map_err(|e| e.about(format!("`{}`", column.name))))
        .collect()
}

fn field(column: &Column, text: &DataType) -> Result<Field> {
    let refuse = |what: &str| Err(Error::request(format!("firesteel-parquet cannot write {what}")));
    let kind = match &column.kind {
        Kind::Boolean => DataType::Boolean,
        Kind::Whole(1) => DataType::Int8,
        Kind::Whole(2) => DataType::Int16,
        Kind::Whole(4) | Kind::Interval(4) => DataType::Int32,
        Kind::Whole(_) | Kind::Interval(_) => DataType::Int64,
        Kind::Float => DataType::Float32,
        Kind::Double => DataType::Float64,
        Kind::Decimal { precision, scale } => DataType::Decimal128(*precision, *scale as i8),
        Kind::String => text.clone(),
        Kind::Binary => DataType::Binary,
        Kind::Date => DataType::Date32,
        Kind::Timestamp { is_local } => {
            DataType::Timestamp(TimeUnit::Microsecond, (!is_local).then(|| "UTC".into()))
        }
        Kind::Variant => {
            let half = |name| Field::new(name, DataType::Binary, false);
            DataType::Struct(vec![half("value"), half("metadata")].into())
        }
        Kind::List(item) => DataType::List(Arc::new(field(item, text)?)),
        Kind::Map(pair) => {
            let entries = DataType::Struct(fields(&pair[..], text)?);
            DataType::Map(Arc::new(Field::new("key_value", entries, false)), false)
        }
        Kind::Struct(inner) if inner.is_empty() => return refuse("a struct with no fields"),
        Kind::Struct(inner) => DataType::Struct(fields(inner, text)?),
        Kind::Void => return refuse("the type void"),
        Kind::Other(name) => return refuse(&format!("the type {name}")),
    };
    Ok(Field::new(&column.name, kind, column.nullable))
}
