//! Decodes an IPC message with Arrow's own reader, which validates it.

use std::collections::HashMap;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Float32Type, Float64Type, Int8Type, Int16Type, Int32Type, Int64Type};
use arrow_array::{Array, ArrayRef};
use arrow_buffer::Buffer;
use arrow_schema::{DataType, Field, Fields, Schema};
use serde_json::{Value, json};

use crate::{number, record, type_name};

pub fn decode(bytes: &[u8], columns: &Value) -> Vec<Value> {
    let body = 8 + u32::from_le_bytes(bytes[4..8].try_into().unwrap()) as usize;
    let message = arrow_ipc::root_as_message(&bytes[8..body]).unwrap();
    let batch = arrow_ipc::reader::read_record_batch(
        &Buffer::from(&bytes[body..]),
        message.header_as_record_batch().unwrap(),
        Arc::new(Schema::new(arrow_fields(columns))),
        &HashMap::new(),
        None,
        &message.version(),
    )
    .unwrap();
    let row = |row| record(columns, |index, kind| value(batch.column(index), row, kind));
    (0..batch.num_rows()).map(row).collect()
}

fn arrow_fields(fields: &Value) -> Fields {
    let fields = fields.as_array().unwrap().iter();
    fields
        .map(|field| Field::new(field["name"].as_str().unwrap(), arrow_type(&field["type"]), true))
        .collect()
}

fn arrow_type(kind: &Value) -> DataType {
    let pair = |kind: DataType| {
        DataType::Struct(
            vec![Field::new("a", kind.clone(), true), Field::new("b", kind, true)].into(),
        )
    };
    match type_name(kind) {
        "boolean" => DataType::Boolean,
        "byte" => DataType::Int8,
        "short" => DataType::Int16,
        "integer" => DataType::Int32,
        "long" => DataType::Int64,
        "float" => DataType::Float32,
        "double" => DataType::Float64,
        "string" => DataType::Utf8,
        "binary" => DataType::Binary,
        "array" => DataType::new_list(arrow_type(&kind["elementType"]), true),
        "struct" => DataType::Struct(arrow_fields(&kind["fields"])),
        "map" => DataType::new_list(pair(DataType::Utf8), true),
        _ => pair(DataType::Binary),
    }
}

fn list(items: &ArrayRef, kind: &Value) -> Value {
    (0..items.len()).map(|index| value(items, index, kind)).collect()
}

fn value(array: &ArrayRef, at: usize, kind: &Value) -> Value {
    match type_name(kind) {
        _ if array.is_null(at) => Value::Null,
        "boolean" => json!(array.as_boolean().value(at)),
        "byte" => json!(array.as_primitive::<Int8Type>().value(at)),
        "short" => json!(array.as_primitive::<Int16Type>().value(at)),
        "integer" => json!(array.as_primitive::<Int32Type>().value(at)),
        "long" => json!(array.as_primitive::<Int64Type>().value(at)),
        "float" => number(array.as_primitive::<Float32Type>().value(at).into()),
        "double" => number(array.as_primitive::<Float64Type>().value(at)),
        "string" => json!(array.as_string::<i32>().value(at)),
        "binary" => json!(array.as_binary::<i32>().value(at)),
        "array" => list(&array.as_list::<i32>().value(at), &kind["elementType"]),
        "struct" => {
            record(&kind["fields"], |index, kind| value(array.as_struct().column(index), at, kind))
        }
        "map" => {
            let entries = array.as_list::<i32>().value(at);
            entries.as_struct().columns().iter().map(|half| list(half, &json!("string"))).collect()
        }
        _ => array
            .as_struct()
            .columns()
            .iter()
            .map(|half| json!(half.as_binary::<i32>().value(at)))
            .collect(),
    }
}
