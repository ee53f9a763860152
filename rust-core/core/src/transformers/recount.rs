//! `recount_alleles`.

use serde_json::Value;

use super::frame::{Field, Frame, as_text};
use super::options::Options;
use super::steps::{Expr, Item, Plan, Step, column, literal, null, spark};
use crate::base::Result;
use crate::base::type_json::fields;
use crate::kernels::{Kernel, Spec};

const COUNTS: &str = "_firesteel_counts";

pub fn plan(frame: &Frame, _: &Options) -> Result<Plan> {
    frame.require(&["genotypes", "alternateAlleles"])?;
    let counts = counts()?;
    let keys = counted(&counts).map(|count| literal(key_of(count)));
    let is_counted =
        spark("array_contains", [spark("array", Vec::from_iter(keys)), Expr::Entry(0)]);
    let without_keys = |map| Expr::KeepEntries(map, spark("not", [is_counted.clone()]).into());
    let all = frame.fields_with(fields(&counts)).into_iter();
    let columns = all.map(|field| recounted(field, &counts, without_keys)).collect();
    Ok(Plan::Steps(vec![counting(frame), Step::Select(columns)]))
}

/// Recounts only the columns, and the keys of `attributes`, that are there.
pub fn in_place(frame: &Frame) -> Result<[Step; 2]> {
    let counts = counts()?;
    let value = counted(&counts).fold(Expr::Entry(1), |rest, count| {
        spark("=", [Expr::Entry(0), literal(key_of(count))]).choose(text_of(count), rest)
    });
    let with_new_values = |map| Expr::ChangeEntries(map, value.clone().into());
    let columns = frame.fields().map(|field| recounted(field, &counts, with_new_values)).collect();
    Ok([counting(frame), Step::Select(columns)])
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
    Step::Add(vec![(COUNTS, Expr::Call("count_alleles", arguments.into()))])
}

fn recounted(field: Field, counts: &Value, of_map: impl Fn(Box<Expr>) -> Expr) -> Item {
    match counted(counts).find(|count| field.is(count.name())) {
        Some(count) => count.holding(column(COUNTS).field(count.name())),
        None if field.is("attributes") && field.is_map_of_texts() => {
            field.holding(of_map(field.value().into()))
        }
        None => field.kept(),
    }
}

fn key_of<'a>(count: Field<'a>) -> &'a str {
    count.name().trim_start_matches("INFO_")
}

fn text_of(count: Field) -> Expr {
    let value = column(COUNTS).field(count.name());
    spark("coalesce", [as_text((value, count.is_list())), literal(".")])
}
