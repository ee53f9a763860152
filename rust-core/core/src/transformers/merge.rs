//! `merge_samples`: one row for each site, with every sample.

use serde_json::{Value, json};

use super::frame::{Field, Frame};
use super::options::Options;
use super::recount::in_place as recounting;
use super::steps::{Expr, Plan, Step, column, spark};
use crate::base::type_json::{genotype_fields, is_packed, ordinal};
use crate::base::{Error, Result};

const SITE: [&str; 4] = ["contigName", "start", "referenceAllele", "alternateAlleles"];
const ROWS: &str = "_firesteel_rows";
const MERGED: &str = "_firesteel_merged";

pub fn plan(frame: &Frame, options: &Options) -> Result<Plan> {
    frame.require(&[&SITE[..], &["genotypes"]].concat())?;
    let absent = options.word("absent", &["missing", "ref"])?;
    let kind = frame.find("genotypes").map_or(&Value::Null, Field::kind);
    let has = |field| ordinal(genotype_fields(kind), field).is_some();
    if !has("sampleId") {
        return Err(Error::request(
            "merge_samples needs genotypes with a sampleId, by which it tells the samples apart.",
        ));
    }
    let ids = options.names("sample_ids")?.or_else(|| frame.answers.first().cloned());
    let Some(ids) = ids else { return Ok(samples()) };

    let is_in_site = |field: Field| SITE.iter().any(|name| field.is(name));
    let needs_packing = |field: Field| field.is("genotypes") && !is_packed(kind);
    // Packed, a row takes a small share of the room in the shuffle.
    let packed = frame.fields().map(|field| match needs_packing(field) {
        true => field.holding(Expr::Call("pack_genotypes", vec![field.value()])),
        false => field.kept(),
    });
    let row = frame.fields().filter(|field| !is_in_site(*field)).map(Field::value).collect();
    let rows = spark("collect_list", [Expr::Struct(row)]);
    let constants = [json!(ids).to_string(), absent.into()].map(Expr::Text);
    let arguments = [&[column(ROWS)][..], &SITE.map(column), &constants].concat();
    let columns = frame.fields().map(|field| match column(MERGED).field(field.name()) {
        _ if is_in_site(field) => field.kept(),
        merged if needs_packing(field) => {
            field.holding(Expr::Call("unpack_genotypes", vec![merged]))
        }
        merged => field.holding(merged),
    });
    let mut steps = vec![
        Step::Select(packed.collect()),
        Step::Group { keys: SITE.map(column).into(), value: rows, name: ROWS },
        Step::Select(
            (SITE.map(|name| column(name).unnamed()).into_iter())
                .chain([Expr::Call("merge_rows", arguments).named(MERGED)])
                .collect(),
        ),
        Step::Select(columns.collect()),
    ];
    if has("calls") {
        steps.extend(recounting(frame)?);
    }
    Ok(Plan::Steps(steps))
}

/// Each sample that any row has. A genotype with no ID is refused later, with its site.
fn samples() -> Plan {
    let names = spark("array_sort", [spark("array_compact", [column("all").field("sampleId")])]);
    let steps = vec![
        Step::Aggregate { call: Expr::Call("sample_ids", vec![column("genotypes")]), name: "all" },
        Step::Select(vec![names.unnamed()]),
    ];
    Plan::Ask(steps)
}
