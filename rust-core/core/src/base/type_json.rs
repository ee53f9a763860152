//! Types in the JSON form of Spark's `DataType`, for where one must go back to the host as it came.

use serde_json::{Map, Value, json};

use super::notes::LONG_NOTES;

pub fn column(name: &str, kind: impl Into<Value>) -> Value {
    json!({"name": name, "type": kind.into(), "nullable": true, "metadata": {}})
}

pub fn array_of(item: impl Into<Value>) -> Value {
    json!({"type": "array", "elementType": item.into(), "containsNull": true})
}

/// Those of a struct. Any other type has none.
pub fn fields(kind: &Value) -> &[Value] {
    kind["fields"].as_array().map_or(&[], Vec::as_slice)
}

/// Whether it is the type of `genotypes` in the packed layout.
pub fn is_packed(kind: &Value) -> bool {
    !fields(kind).is_empty() && fields(kind).iter().all(|field| field["type"] == "binary")
}

/// None if it is of neither layout.
pub fn genotype_fields(kind: &Value) -> &[Value] {
    fields(if is_packed(kind) { kind } else { &kind["elementType"] })
}

/// The metadata of a field of genotypes in either layout.
pub fn notes_of_genotype_field<'a>(
    kind: &'a mut Value,
    name: &str,
) -> Option<&'a mut Map<String, Value>> {
    let at = ordinal(genotype_fields(kind), name)?;
    let genotype = if is_packed(kind) { kind } else { &mut kind["elementType"] };
    genotype["fields"][at].get_mut("metadata")?.as_object_mut()
}

pub fn name_of(column: &Value) -> &str {
    column["name"].as_str().unwrap_or_default()
}

/// The field that is spelled so, or else one that differs in letter case.
pub fn ordinal(fields: &[Value], name: &str) -> Option<usize> {
    let in_any_case = || fields.iter().position(|it| name_of(it).eq_ignore_ascii_case(name));
    fields.iter().position(|it| name_of(it) == name).or_else(in_any_case)
}

/// With nulls allowed at every depth.
pub fn nullable(kind: &Value) -> Value {
    changed(kind, &|part| {
        for flag in ["nullable", "containsNull", "valueContainsNull"] {
            part.get_mut(flag).into_iter().for_each(|flag| *flag = true.into());
        }
    })
}

/// With no long text in any field's metadata.
pub fn for_tasks(kind: &Value) -> Value {
    with_notes_changed(kind, &|notes| notes.retain(|key, _| !LONG_NOTES.contains(&&**key)))
}

/// With `change` applied to the metadata of every field, at any depth.
pub fn with_notes_changed(kind: &Value, change: &dyn Fn(&mut Map<String, Value>)) -> Value {
    changed(kind, &|part| {
        part.get_mut("metadata").and_then(Value::as_object_mut).into_iter().for_each(change)
    })
}

fn changed(kind: &Value, change: &dyn Fn(&mut Value)) -> Value {
    fn within(part: &mut Value, change: &dyn Fn(&mut Value)) {
        change(part);
        match part {
            Value::Array(fields) => fields.iter_mut().for_each(|field| within(field, change)),
            Value::Object(parts) => {
                let inner = parts.iter_mut().filter(|(key, _)| *key != "metadata");
                inner.for_each(|(_, part)| within(part, change));
            }
            _ => {}
        }
    }
    let mut kind = kind.clone();
    within(&mut kind, change);
    kind
}

/// As SQL has it, for an error.
pub fn spelled(kind: &Value) -> String {
    match kind.as_str().or(kind["type"].as_str()).unwrap_or_default() {
        "array" => format!("array<{}>", spelled(&kind["elementType"])),
        "map" => format!("map<{},{}>", spelled(&kind["keyType"]), spelled(&kind["valueType"])),
        "struct" => {
            let all =
                fields(kind).iter().map(|it| format!("{}:{}", name_of(it), spelled(&it["type"])));
            format!("struct<{}>", Vec::from_iter(all).join(","))
        }
        "byte" => "tinyint".into(),
        "short" => "smallint".into(),
        "integer" => "int".into(),
        "long" => "bigint".into(),
        other => other.into(),
    }
}
