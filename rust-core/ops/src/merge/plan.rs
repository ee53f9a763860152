//! `merge_samples`: one row for each site, with every sample.

use firesteel_base::Result;
use firesteel_base::options::RawOptions;
use firesteel_model::samples::SampleTable;

use crate::plan::frame::{Column, Frame};
use crate::plan::steps::{Expr, Plan, Step, column, spark};
use crate::recount::recounting;
use crate::samples::plan::{names_of_samples, require_ids};

const SITE: [&str; 4] = ["contigName", "start", "referenceAllele", "alternateAlleles"];
const ROWS: &str = "_firesteel_rows";
const MERGED: &str = "_firesteel_merged";

pub fn plan(frame: &Frame, options: &RawOptions) -> Result<Plan> {
    frame.require(&[&SITE[..], &["genotypes"]].concat())?;
    let absent = options.word("absent")?;
    let kind = frame.genotypes();
    require_ids(frame)?;
    // A genotype with no ID is refused later, with its site.
    let found = frame.answers.first().cloned().map(|mut names| {
        names.sort();
        names
    });
    let Some(ids) = options.names("sample_ids")?.or(found) else {
        return Ok(Plan::Ask(names_of_samples(frame)));
    };

    let is_in_site = |field: Column| SITE.iter().any(|name| field.is(name));
    let needs_packing = |field: Column| field.is("genotypes") && !kind.is_packed();
    // Packed, a row takes a small share of the room in the shuffle.
    let packed = frame.fields().map(|field| match needs_packing(field) {
        true => field.holding(Expr::Call("pack_genotypes", vec![field.value()])),
        false => field.kept(),
    });
    let row = frame.fields().filter(|field| !is_in_site(*field)).map(Column::value).collect();
    let rows = spark("collect_list", [Expr::Struct(row)]);
    let constants = [SampleTable::of(ids)?.encode()?, absent.into()].map(Expr::Text);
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
    if options.is_on("update_info")? {
        steps.extend(recounting(frame, true)?);
    }
    Ok(Plan::Steps(steps))
}
