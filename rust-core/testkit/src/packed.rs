//! Hands packed values to every kernel that takes them.

use firesteel_engine::{Kernel, SampleTable};
use serde_json::{Value, json};

/// The fields that [`use_values`] takes, in order.
const FIELDS: [&str; 4] = ["calls", "sampleId", "depth", "alleleDepths"];

/// A call of a function. A string among the arguments is a constant, and anything else a type.
pub fn call_of(name: &str, arguments: &[Value]) -> Value {
    let argument =
        |it: &Value| if it.is_string() { json!({"constant": it}) } else { json!({"type": it}) };
    json!({"name": name, "arguments": Vec::from_iter(arguments.iter().map(argument))})
}

pub fn kernel(name: &str, arguments: &[Value]) -> Kernel {
    Kernel::from_json(call_of(name, arguments).to_string().as_bytes()).unwrap()
}

/// A host's row of binary values.
pub fn row_of(values: &[Option<&[u8]>]) -> Vec<u8> {
    let mut row = vec![0; 8 + 8 * values.len()];
    for (ordinal, value) in values.iter().enumerate() {
        let Some(value) = value else {
            row[ordinal / 8] |= 1 << (ordinal % 8);
            continue;
        };
        let slot = (row.len() as u64) << 32 | value.len() as u64;
        row[8 + 8 * ordinal..][..8].copy_from_slice(&slot.to_le_bytes());
        row.extend_from_slice(value);
        row.resize(row.len().next_multiple_of(8), 0);
    }
    row
}

/// A value of version 1 with this body, and a checksum that holds.
pub fn sealed(body: &[u8]) -> Vec<u8> {
    let mut value = [&[1], body].concat();
    value.extend(libdeflater::crc32(&value).to_le_bytes());
    value
}

/// Each body follows its size, in one byte. Returns how many kernels took the values.
pub fn use_values(mut bodies: &[u8]) -> usize {
    let values = FIELDS.map(|_| {
        let size = usize::from(*bodies.split_off_first()?);
        Some(sealed(bodies.split_off(..size.min(bodies.len()))?)).filter(|_| size > 0)
    });
    let values = values.each_ref().map(Option::as_deref);
    let fields = FIELDS.map(|name| json!({"name": name, "type": "binary"}));
    let kind = json!({"type": "struct", "fields": fields});
    let plan = json!({"Packed": FIELDS.map(|name| json!({"name": name, "notes": {}}))}).to_string();
    let condition = [json!("is_het OR alleleDepths[1] < depth")];
    let second_of_two = [0b1000u64, 2, 1, 0, 0].map(u64::to_le_bytes);
    let (whole, calls) = (row_of(&values), values[0].unwrap_or_default());
    let calls: [(&str, &[Value], &[u8]); 10] = [
        ("unpack_genotypes", &[], &whole),
        ("cut_to_alt", &[json!(plan), json!(0), json!(0), json!(0), json!(0)], &whole),
        ("mask_genotypes", &condition, &whole),
        ("filter_genotypes", &condition, &whole),
        ("select_samples", &[json!(r#"["S3", "S9", "S1"]"#), json!("true")], &whole),
        ("drop_samples", &[json!(r#"["S2"]"#), json!("true")], &whole),
        ("genotype_states", &[], calls),
        ("call_summary_stats", &[], calls),
        ("hardy_weinberg", &[], calls),
        ("dp_summary_stats", &[], values[2].unwrap_or_default()),
    ];
    let works = |(name, others, first): &&(&str, &[Value], &[u8])| {
        let arguments = [std::slice::from_ref(&kind), others].concat();
        kernel(name, &arguments).call(first, second_of_two.as_flattened()).is_ok()
    };
    let per_sample = row_of(&[values[1], values[0], values[2], None, None]);
    calls.iter().filter(works).count()
        + usize::from(add_up(&per_sample).is_ok())
        + usize::from(merge(&kind, &whole).is_ok())
}

fn table_of(names: &[&str]) -> String {
    SampleTable::of(names).unwrap().encode().unwrap()
}

fn merge(kind: &Value, genotypes: &[u8]) -> firesteel_engine::Result<()> {
    let alts = json!({"type": "array", "elementType": "string"});
    let row = json!({"type": "struct", "fields": [
        {"name": "contigName", "type": "string"},
        {"name": "start", "type": "long"},
        {"name": "referenceAllele", "type": "string"},
        {"name": "alternateAlleles", "type": alts},
        {"name": "genotypes", "type": kind},
    ]});
    let options =
        json!({"is_by_position": true, "absent_is_reference": false, "updates_info": true});
    let constants = [table_of(&["S2", "S3", "S9", "S1"]), row.to_string(), options.to_string()];
    let mut kernel = kernel("merge_positions", &[&[row][..], &constants.map(Value::from)].concat());
    // Any bytes will do for a start.
    let row = row_of(&[Some(b"c"), Some(b""), Some(b"A"), None, Some(genotypes)]);
    kernel.push(&[&(row.len() as u64).to_le_bytes()[..], &row].concat().repeat(2), true)?;
    kernel.pull().map(drop)
}

fn add_up(row: &[u8]) -> firesteel_engine::Result<()> {
    let statistics = json!({"has_ids": true, "has_calls": true, "summaries": ["depth"]});
    let mut rows = [&(row.len() as u64).to_le_bytes()[..], row].concat();
    for name in ["add_up_samples", "report_samples"] {
        let mut kernel = kernel(name, &[json!(0), json!(statistics.to_string())]);
        kernel.push(&rows.repeat(2), true)?;
        rows = kernel.pull()?.unwrap_or_default().to_vec();
    }
    Ok(())
}
