//! `normalize_variants`.

use firesteel_base::options::RawOptions;
use firesteel_base::types::Type;
use firesteel_base::{Error, Result};
use firesteel_model::columns::PROVISIONAL_NOTE;

use crate::plan::frame::{Column, Frame};
use crate::plan::steps::{Expr, Item, Plan, Step, column, null, spark};

const INPUTS: [&str; 5] = ["contigName", "start", "end", "referenceAllele", "alternateAlleles"];
const RESULT: &str = "_firesteel_normalized";
const STATUS: &str = "normalizationStatus";

pub fn plan(frame: &Frame, options: &RawOptions) -> Result<Plan> {
    let path = options.text("reference_genome_path").filter(|path| !path.is_empty());
    let path = path.ok_or_else(|| {
        Error::request("normalize_variants needs reference_genome_path, a FASTA file.")
    })?;
    let replaces_columns = options.is_on("replace_columns")?;
    let is_chosen = replaces_columns || options.text("on_mismatch").is_some();
    let fails = is_chosen && options.word("on_mismatch")? == "error";
    frame.require(&INPUTS)?;
    let arguments = INPUTS.map(column).into_iter().chain([Expr::Text(path.into())]).collect();
    let result = column(RESULT);
    let (name, value, keep): (_, _, fn(_) -> _) = match replaces_columns {
        true => (STATUS, result.field(STATUS), replaced),
        false => ("normalizationResult", result, Column::kept),
    };
    let function = if fails { "normalize_or_fail" } else { "normalize_variant" };
    let kept = frame.fields().filter(|field| !field.is(name)).map(keep);
    Ok(Plan::Steps(vec![
        Step::AddOnce { value: Expr::Call(function, arguments), name: RESULT },
        Step::Select(kept.chain([value.named(name)]).collect()),
    ]))
}

fn replaced(field: Column) -> Item {
    let (result, old) = (column(RESULT), field.value());
    let is_number = field.kind().is_number() || matches!(field.kind(), Type::Decimal { .. });
    let new = match INPUTS[1..].iter().find(|name| field.is(name)) {
        Some(name) => result.field(name),
        None if field.is("INFO_END") && is_number => {
            let end = result.field("end").cast(field.kind().clone());
            spark("isnotnull", [old.clone()]).choose(end, null())
        }
        None => return field.kept(),
    };
    // REF has now been held against a reference.
    let mut notes = field.notes();
    notes.remove(PROVISIONAL_NOTE);
    result.field(STATUS).field("changed").choose(new, old).noted(field.name(), notes)
}
