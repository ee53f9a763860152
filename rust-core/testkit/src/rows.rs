//! Decodes host rows, checking that null slots and padding are zero.

use serde_json::{Value, json};

use crate::{number, record, type_name};

pub fn decode(mut bytes: &[u8], columns: &Value) -> Vec<Value> {
    let mut rows = Vec::new();
    while !bytes.is_empty() {
        let (row, rest) = bytes[8..].split_at(word(bytes, 0) as usize);
        rows.push(structure(row, columns));
        bytes = rest;
    }
    rows
}

fn word(bytes: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes[at..at + 8].try_into().unwrap())
}

fn structure(bytes: &[u8], fields: &Value) -> Value {
    let values = fields.as_array().unwrap().len().div_ceil(64) * 8;
    record(fields, |index, kind| value(bytes, index, &bytes[values + 8 * index..][..8], kind))
}

fn list(bytes: &[u8], kind: &Value) -> Value {
    let len = word(bytes, 0) as usize;
    let width = match type_name(kind) {
        "boolean" | "byte" => 1,
        "short" => 2,
        "integer" | "float" => 4,
        _ => 8,
    };
    let values = 8 + len.div_ceil(64) * 8;
    (0..len)
        .map(|index| value(bytes, 64 + index, &bytes[values + width * index..][..width], kind))
        .collect()
}

fn value(parent: &[u8], null_bit: usize, slot: &[u8], kind: &Value) -> Value {
    let bits = slot.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    if parent[null_bit / 8] >> (null_bit % 8) & 1 == 1 {
        assert_eq!(bits, 0, "a null slot must be zero");
        return Value::Null;
    }
    let target = || {
        let (start, size) = ((bits >> 32) as usize, bits as u32 as usize);
        assert!(
            parent[start + size..start + size.next_multiple_of(8)].iter().all(|&byte| byte == 0)
        );
        &parent[start..start + size]
    };
    match type_name(kind) {
        "boolean" => json!(bits == 1),
        "byte" => json!(bits as i8),
        "short" => json!(bits as i16),
        "integer" => json!(bits as i32),
        "long" => json!(bits as i64),
        "float" => number(f32::from_bits(bits as u32).into()),
        "double" => number(f64::from_bits(bits)),
        "string" => json!(str::from_utf8(target()).unwrap()),
        "binary" => json!(target()),
        "array" => list(target(), &kind["elementType"]),
        "struct" => structure(target(), &kind["fields"]),
        "map" => {
            let (keys, values) = target()[8..].split_at(word(target(), 0) as usize);
            json!([list(keys, &json!("string")), list(values, &json!("string"))])
        }
        _ => {
            let (size, rest) = target().split_first_chunk().unwrap();
            json!(rest.split_at(u32::from_le_bytes(*size) as usize))
        }
    }
}
