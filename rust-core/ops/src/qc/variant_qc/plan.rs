//! The plan of `variant_qc`.

use firesteel_base::error::listed;
use firesteel_base::options::RawOptions;
use firesteel_base::{Error, Result};
use firesteel_model::samples::columns::cells;
use firesteel_model::samples::{Role, SampleColumn, SampleTable};
use serde_json::json;

use super::groups::People;
use crate::plan::frame::Frame;
use crate::plan::steps::{Expr, Plan, Step, column, spark};
use crate::qc::assembly::Assembly;
use crate::samples::plan::{checked, given, require_ids};
use crate::samples::sheet::default_sheet;

const RESULT: &str = "_firesteel_qc";

pub fn plan(frame: &Frame, options: &RawOptions) -> Result<Plan> {
    frame.require(&["contigName", "start", "alternateAlleles"])?;
    frame.require_genotype_field("calls")?;
    let (mut people, by) = (People::default(), options.text("by"));
    let mut sheet = SampleTable::default();
    if options.text("samples").is_some() {
        require_ids(frame)?;
        let (given, is_sheet) = given(frame, options)?;
        match checked(
            frame,
            (&given, is_sheet),
            true,
            is_sheet || options.is_on("ignore_missing")?,
        )? {
            Ok((list, _)) => (people.list, sheet) = (Some(list.encode()?), given.table),
            Err(question) => return Ok(question),
        }
    }
    let has_sexes = sheet.column(Role::Sex).is_some();
    let default = if has_sexes { SampleTable::default() } else { default_sheet(frame)? };
    let of_sexes = if has_sexes { &sheet } else { &default };
    if of_sexes.column(Role::Sex).is_some() {
        people.sexes = Some(one_column(of_sexes, "sex")?.encode()?);
    }
    if let Some(by) = by {
        people.groups =
            Some(one_column(if people.list.is_some() { &sheet } else { &default }, by)?.encode()?);
    }
    let settings =
        [json!(people), json!(Assembly::of(frame, options)?)].map(|it| Expr::Text(it.to_string()));
    let arguments = ["genotypes", "contigName", "start", "alternateAlleles"].map(column);
    let mut results = vec![column(RESULT).field("qc").named("qc")];
    results.extend(
        by.map(|_| spark("map_from_entries", [column(RESULT).field("qcBy")]).named("qcBy")),
    );
    // Those of an earlier call would be stale.
    let kept = frame.fields().filter(|it| !it.is("qc") && !it.is("qcBy"));
    Ok(Plan::Steps(vec![
        Step::AddOnce {
            value: Expr::Call("count_by_group", [&arguments[..], &settings].concat()),
            name: RESULT,
        },
        Step::Select(kept.map(|it| it.kept()).chain(results).collect()),
    ]))
}

/// The sheet with only what names its samples, and last, this column as the format `samples` gives it.
fn one_column(sheet: &SampleTable, name: &str) -> Result<SampleTable> {
    let all = cells(sheet);
    let Some((title, cell)) =
        all.iter().find(|it| it.0.eq_ignore_ascii_case(name)).filter(|_| !sheet.is_empty())
    else {
        let has = match sheet.is_empty() {
            true => "There is none: set samples".into(),
            false => {
                format!("It has {}", listed(&Vec::from_iter(all.iter().map(|it| &*it.0)), "and"))
            }
        };
        return Err(Error::request(format!(
            "by names {name}, which is no column of the sample sheet. {has}."
        )));
    };
    let mut values = SampleColumn::new(title, Role::Other);
    (0..sheet.len())
        .try_for_each(|row| values.cells.push(cell.of(sheet, row).unwrap_or_default()))?;
    let mut slim = sheet.clone();
    slim.header_lines.clear();
    slim.columns.retain(|it| matches!(it.role, Role::FamilyId | Role::IndividualId));
    slim.columns.push(values);
    Ok(slim)
}
