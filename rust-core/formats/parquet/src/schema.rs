//! The host's types as those of the Arrow arrays that the `parquet` crate is given.

use std::sync::Arc;

use arrow_schema::{DataType, Field as ArrowField, Fields, TimeUnit};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};

use crate::settings::Instants;
use crate::stored::INT96_BYTES;

pub fn fields(columns: &[Field], instants: Instants) -> Result<Fields> {
    columns
        .iter()
        .map(|column| field(column, instants).map_err(|e| e.about(format!("`{}`", column.name))))
        .collect()
}

fn field(column: &Field, instants: Instants) -> Result<ArrowField> {
    let refuse = |what: &str| Err(Error::request(format!("firesteel-parquet cannot write {what}")));
    let kind = match &column.kind {
        Type::Boolean | Type::Void => DataType::Boolean,
        Type::Whole(1) => DataType::Int8,
        Type::Whole(2) => DataType::Int16,
        Type::Whole(4) | Type::Interval(4) => DataType::Int32,
        Type::Whole(_) | Type::Interval(_) => DataType::Int64,
        Type::Float => DataType::Float32,
        Type::Double => DataType::Float64,
        Type::Decimal { precision, scale } => DataType::Decimal128(*precision, *scale as i8),
        // The host's strings need not be valid UTF-8.
        Type::String | Type::Binary => DataType::Binary,
        Type::Date => DataType::Date32,
        Type::Timestamp { is_local } => match instants {
            Instants::Int96 if !is_local => DataType::FixedSizeBinary(INT96_BYTES),
            Instants::Millis if !is_local => DataType::Timestamp(TimeUnit::Millisecond, None),
            _ => DataType::Timestamp(TimeUnit::Microsecond, None),
        },
        Type::Variant => {
            let half = |name| ArrowField::new(name, DataType::Binary, false);
            DataType::Struct(vec![half("value"), half("metadata")].into())
        }
        Type::List(item) => DataType::List(Arc::new(field(item, instants)?)),
        Type::Map(pair) => {
            let entries = DataType::Struct(fields(&pair[..], instants)?);
            DataType::Map(Arc::new(ArrowField::new("key_value", entries, false)), false)
        }
        Type::Struct(inner) if inner.is_empty() => return refuse("a struct with no fields"),
        Type::Struct(inner) => DataType::Struct(fields(inner, instants)?),
        Type::Other(name) => return refuse(&format!("the type {name}")),
    };
    Ok(ArrowField::new(&column.name, kind, column.nullable))
}
