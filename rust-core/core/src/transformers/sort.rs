//! `sort_variants`.

use serde_json::json;

use super::frame::{Field, Frame};
use super::options::Options;
use super::steps::{Expr, Plan, Step, column};
use crate::base::Result;

const ORDER: &str = "_firesteel_contig_order";

pub fn plan(frame: &Frame, _: &Options) -> Result<Plan> {
    let mut keys = vec![if frame.is_bronze() { "contig" } else { "contigName" }, "start"];
    frame.require(&keys)?;
    // The alleles settle ties, so that the order is the same on every run.
    keys.extend(["referenceAllele", "alternateAlleles"].into_iter().filter(|it| frame.has(it)));
    let carriers = Vec::from_iter(keys.iter().filter_map(|key| Some(frame.find(key)?.json)));
    let header = Expr::Text(json!(carriers).to_string());
    let contig = column(std::mem::replace(&mut keys[0], ORDER));
    Ok(Plan::Steps(vec![
        Step::Add(vec![(ORDER, Expr::Call("contig_order", vec![contig, header]))]),
        Step::Sort(keys.into_iter().map(column).collect()),
        Step::Select(frame.fields().map(Field::kept).collect()),
    ]))
}
