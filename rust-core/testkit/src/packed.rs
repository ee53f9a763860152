//! Hands packed values to every kernel that takes them.

use firesteel_core::{Kernel, SampleTable};
use serde_json::{Value, json};

/// The fields that [`use_values`] takes, in order.
const FIELDS: [&str; 4] = ["calls", "sampleId", "depth", "alleleDepths"];

pub fn kernel(spec: &Value) -> Kernel {
    Kernel::from_json(spec.to_string().as_bytes()).unwrap()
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
    let column = json!({"name": "genotypes", "type": {"type": "struct", "fields": fields}});
    let cut = FIELDS.map(|name| json!({"name": name, "notes": {}}));
    let condition = "is_het OR alleleDepths[1] < depth";
    let by_condition = json!({"column": column, "condition": condition, "isAnsi": false});
    let subset = |names: &[&str], drops: bool| json!({"subset": {"column": column, "samples": table_of(names), "drops": drops, "ignoresMissing": true}});
    let second_of_two = [0b1000u64, 2, 1, 0, 0].map(u64::to_le_bytes);
    let (whole, calls) = (row_of(&values), values[0].unwrap_or_default());
    let calls = [
        (json!({"unpack": {"column": column}}), &whole[..]),
        (json!({"cutToAlt": {"cutting": {"Packed": cut}}}), &whole),
        (json!({"mask": by_condition}), &whole),
        (json!({"filter": by_condition}), &whole),
        (subset(&["S3", "S9", "S1"], false), &whole),
        (subset(&["S2"], true), &whole),
        (json!({"genotypeStates": {}}), calls),
        (json!({"callSummaryStats": {}}), calls),
        (json!({"hardyWeinberg": {}}), calls),
        (json!({"fieldSummary": {"name": "depth"}}), values[2].unwrap_or_default()),
    ];
    let works = |(spec, first): &&(Value, &[u8])| {
        kernel(spec).call(first, second_of_two.as_flattened()).is_ok()
    };
    let per_sample = row_of(&[values[1], values[0], values[2], None, None]);
    calls.iter().filter(works).count()
        + usize::from(aggregate(&per_sample).is_ok())
        + usize::from(merge(&column, &whole).is_ok())
}

fn table_of(names: &[&str]) -> String {
    SampleTable::of(names).unwrap().encode().unwrap()
}

fn merge(column: &Value, genotypes: &[u8]) -> firesteel_core::Result<()> {
    let ids = table_of(&["S2", "S3", "S9", "S1"]);
    let spec = json!({"merge": {"columns": [column], "ids": ids, "absentIsReference": false}});
    // A list is as a row, but after its length, which moves each offset on by a word.
    let mut list =
        [&1u64.to_le_bytes()[..], &row_of(&[Some(&row_of(&[Some(genotypes)]))])].concat();
    list[20] += 8;
    kernel(&spec).call(&list, &row_of(&[None; 4])).map(drop)
}

fn aggregate(row: &[u8]) -> firesteel_core::Result<()> {
    let spec = json!({"perSample": {"hasIds": true, "hasCalls": true, "summaries": ["depth"]}});
    let (mut kernel, mut state) = (kernel(&spec), Vec::new());
    for _ in 0..2 {
        state = kernel.add(&mut state, row)?.unwrap_or(state);
    }
    let other = state.clone();
    state = kernel.merge(&mut state, &other)?.unwrap_or(state);
    kernel.call(&state, &[]).map(drop)
}
