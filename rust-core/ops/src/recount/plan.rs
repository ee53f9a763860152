//! `recount_alleles`, and the steps with which other transformers keep counts true.

use firesteel_base::options::RawOptions;
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};

use super::kernel::Recount;
use crate::kernel::RowKernel;
use crate::plan::frame::{Column, Frame, as_text};
use crate::plan::steps::{Expr, Plan, Step, column, literal, null, spark};

const COUNTS: &str = "_firesteel_counts";

pub fn plan(frame: &Frame, _: &RawOptions) -> Result<Plan> {
    frame.require(&["genotypes", "alternateAlleles"])?;
    let counts = counts();
    let keys = counted(&counts).map(|count| literal(key_of(count)));
    let is_replaced =
        spark("array_contains", [spark("array", Vec::from_iter(keys)), Expr::Entry(0)])
            .and(has_calls());
    let all = frame.fields_with(&counts).into_iter();
    let columns = all.map(|field| match counted(&counts).find(|count| field.is(count.name())) {
        Some(count) => {
            let item = field.kind().item().unwrap_or(field.kind());
            let is_number = matches!(item, Type::Whole(4 | 8) | Type::Float | Type::Double);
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
    if frame.genotypes().genotype_field("calls").is_none()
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
    let counts = counts();
    let applies = |count: Column| match key_of(count) {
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

/// `INFO_AC`, `INFO_AN` and `INFO_AF`.
pub fn counts() -> Vec<Field> {
    Recount::default().result().unwrap_or_default().fields().to_vec()
}

fn counted(counts: &[Field]) -> impl Iterator<Item = Column<'_>> {
    counts.iter().map(|field| Column { field, ordinal: None })
}

fn counting(frame: &Frame) -> Step {
    let inputs = ["genotypes", "alternateAlleles", "contigName", "start"];
    let arguments = inputs.map(|name| frame.find(name).map_or_else(null, Column::value));
    Step::Add(vec![(COUNTS.into(), Expr::Call("count_alleles", arguments.into()))])
}

fn has_calls() -> Expr {
    spark("isnotnull", [column(COUNTS)])
}

fn is_attributes(field: Column) -> bool {
    field.is("attributes") && field.kind().is_text_map()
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

fn key_of<'a>(count: Column<'a>) -> &'a str {
    count.name().trim_start_matches("INFO_")
}

fn new_value(count: Column) -> Expr {
    column(COUNTS).field(count.name())
}

/// A user's schema may have given the column another type.
fn in_type_of(field: Column, count: Column) -> Expr {
    match (count.is_list(), field.is_list()) {
        (false, _) => field.typed(new_value(count)),
        (true, true) => new_value(count).cast(field.kind().nullable()),
        (true, false) if *field.kind() == Type::String => as_text((new_value(count), true)),
        (true, false) => field.typed(spark("try_element_at", [new_value(count), literal(1)])),
    }
}
