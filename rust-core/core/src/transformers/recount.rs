//! `recount_alleles`, and the steps with which other transformers keep counts true.

use serde_json::Value;

use super::frame::{Field, Frame, as_text};
use super::options::Options;
use super::steps::{Expr, Plan, Step, column, literal, null, spark};
use crate::base::type_json::{fields, genotype_fields, nullable, ordinal};
use crate::base::{Error, Result};
use crate::kernels::{Kernel, Spec};

const COUNTS: &str = "_firesteel_counts";

pub fn plan(frame: &Frame, _: &Options) -> Result<Plan> {
    frame.require(&["genotypes", "alternateAlleles"])?;
    let counts = counts()?;
    let keys = counted(&counts).map(|count| literal(key_of(count)));
    let is_replaced =
        spark("array_contains", [spark("array", Vec::from_iter(keys)), Expr::Entry(0)])
            .and(has_calls());
    let all = frame.fields_with(fields(&counts)).into_iter();
    let columns = all.map(|field| match counted(&counts).find(|count| field.is(count.name())) {
        Some(count) => {
            let item = if field.is_list() { &field.kind()["elementType"] } else { field.kind() };
            let is_number = ["integer", "long", "float", "double"].iter().any(|it| item == it);
            let is_castable =
                field.ordinal.is_some() && is_number && field.is_list() == count.is_list();
            let old = if is_castable { field.value().cast(count.kind().clone()) } else { null() };
            count.holding(has_calls().choose(new_value(count), old))
        }
        None if is_attributes(field) => field.holding(Expr::KeepEntries(
            field.value().into(),
            spark("not", [is_replaced.clone()]).into(),
        )),
        None => field.kept(),
    });
    Ok(Plan::Steps(vec![counting(frame), Step::Select(columns.collect())]))
}

/// Replaces only the counts that a row has, by the rule of `AlleleCounts::put_info`. A merge also
/// `fills` their columns, which are null in the rows of a batch that had none.
pub fn in_place(frame: &Frame, fills: bool) -> Result<Vec<Step>> {
    let genotype = frame.find("genotypes").map_or(&[][..], |it| genotype_fields(it.kind()));
    if ordinal(genotype, "calls").is_none()
        || ["AC", "AN"].iter().all(|key| frame.info(key).is_none())
    {
        return Ok(Vec::new());
    }
    if !frame.has("alternateAlleles") {
        return Err(Error::request(format!(
            "{} needs alternateAlleles to count AC and AN again: keep that column, or drop those.",
            frame.transformer
        )));
    }
    let counts = counts()?;
    let applies = |count: Field| match key_of(count) {
        "AF" => has_calls().and(has_key(frame, "AC")).and(has_key(frame, "AN")),
        _ => has_calls(),
    };
    let entry = counted(&counts).fold(Expr::Entry(1), |rest, count| {
        let is_it =
            spark("=", [Expr::Entry(0), literal(key_of(count))]).and(is_value(Expr::Entry(1)));
        let text = as_text((new_value(count), count.is_list()));
        is_it.and(applies(count)).choose(spark("coalesce", [text, literal(".")]), rest)
    });
    let columns =
        frame.fields().map(|field| match counted(&counts).find(|it| field.is(it.name())) {
            Some(count) => {
                let if_null = has_calls().and(literal(fills));
                let is_replaced = spark("isnull", [field.value()]).choose(if_null, applies(count));
                is_replaced
                    .choose(in_type_of(field, count), field.value())
                    .noted(field.name(), field.notes())
            }
            None if is_attributes(field) => {
                Expr::ChangeEntries(field.value().into(), entry.clone().into())
                    .noted(field.name(), field.notes())
            }
            None => field.kept(),
        });
    Ok(vec![counting(frame), Step::Select(columns.collect())])
}

/// The type of a struct of `INFO_AC`, `INFO_AN` and `INFO_AF`.
fn counts() -> Result<Value> {
    Ok(Kernel::new(Spec::Recount {})?.result().map(Value::from).unwrap_or_default())
}

fn counted(counts: &Value) -> impl Iterator<Item = Field<'_>> {
    fields(counts).iter().map(|json| Field { json, ordinal: None })
}

fn counting(frame: &Frame) -> Step {
    let inputs = ["genotypes", "alternateAlleles", "contigName", "start"];
    let arguments = inputs.map(|name| frame.find(name).map_or_else(null, Field::value));
    Step::Add(vec![(COUNTS.into(), Expr::Call("count_alleles", arguments.into()))])
}

fn has_calls() -> Expr {
    spark("isnotnull", [column(COUNTS)])
}

fn is_attributes(field: Field) -> bool {
    field.is("attributes") && field.is_map_of_texts()
}

fn has_key(frame: &Frame, key: &str) -> Expr {
    let in_column = frame.find(&format!("INFO_{key}")).map(|it| spark("isnotnull", [it.value()]));
    let map = frame.fields().find(|field| is_attributes(*field));
    let in_map = map.map(|map| is_value(spark("try_element_at", [map.value(), literal(key)])));
    in_column
        .into_iter()
        .chain(in_map)
        .reduce(|first, second| spark("or", [first, second]))
        .unwrap_or(literal(false))
}

fn is_value(text: Expr) -> Expr {
    let is_missing = spark("array_contains", [spark("array", [".", ""].map(literal)), text]);
    spark("coalesce", [spark("not", [is_missing]), literal(false)])
}

fn key_of<'a>(count: Field<'a>) -> &'a str {
    count.name().trim_start_matches("INFO_")
}

fn new_value(count: Field) -> Expr {
    column(COUNTS).field(count.name())
}

/// A user's schema may have given the column another type.
fn in_type_of(field: Field, count: Field) -> Expr {
    match (count.is_list(), field.is_list()) {
        (false, _) => field.typed(new_value(count)),
        (true, true) => new_value(count).cast(nullable(field.kind())),
        (true, false) if field.kind() == "string" => as_text((new_value(count), true)),
        (true, false) => field.typed(spark("try_element_at", [new_value(count), literal(1)])),
    }
}
