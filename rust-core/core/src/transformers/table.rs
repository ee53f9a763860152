//! Every transformer. A new one is a module, and an entry here.

use serde_json::Value;

use super::frame::Frame;
use super::merge::plan as merge_samples;
use super::normalize::plan as normalize_variants;
use super::options::{Options, is_same, listed};
use super::pipe::{OPTIONS as PIPE_OPTIONS, further_option, plan as pipe};
use super::recount::plan as recount_alleles;
use super::sort::plan as sort_variants;
use super::split::plan as split_multiallelics;
use super::steps::{Expr, Plan, Step, column, spark};
use crate::base::{Error, Result};

type Planner = fn(&Frame, &Options) -> Result<Plan>;

const TRANSFORMERS: &[(&str, &[&str], Planner)] = &[
    ("pipe", PIPE_OPTIONS, pipe),
    ("pipe_cleanup", &[], |_, _| Ok(Plan::PipeCleanup {})),
    ("split_multiallelics", &["split_info_fields", "other_alleles"], split_multiallelics),
    ("normalize_variants", &["reference_genome_path", "replace_columns"], normalize_variants),
    ("sample_qc", &[], sample_qc),
    ("recount_alleles", &[], recount_alleles),
    ("sort_variants", &[], sort_variants),
    ("merge_samples", &["absent", "sample_ids"], merge_samples),
];

pub fn plan(name: &str, options: Vec<(String, String)>, columns: &[Value]) -> Result<Value> {
    let Some(&(name, known, plan)) = TRANSFORMERS.iter().find(|it| is_same(it.0, name)) else {
        let all = listed(&Vec::from_iter(TRANSFORMERS.iter().map(|it| it.0)), "or");
        return Err(Error::request(format!("Unknown transformer '{name}': use {all}.")));
    };
    let checked = options.into_iter().map(|(key, value)| {
        let found = known.iter().find(|it| is_same(it, &key)).map(|it| (*it).to_owned());
        let found = found.or_else(|| further_option(&key).filter(|_| name == "pipe"));
        let unknown = || format!("Unknown option '{key}': {name} takes {}.", listed(known, "and"));
        Ok((found.ok_or_else(|| Error::request(unknown()))?, value))
    });
    let options = Options(checked.collect::<Result<_>>()?);
    serde_json::to_value(plan(&Frame { transformer: name, columns }, &options)?)
        .map_err(Error::request)
}

fn sample_qc(frame: &Frame, _: &Options) -> Result<Plan> {
    let inputs = ["genotypes", "referenceAllele", "alternateAlleles"];
    frame.require(&inputs)?;
    Ok(Plan::Steps(vec![
        Step::Aggregate { call: Expr::Call("sample_qc", inputs.map(column).into()), name: "all" },
        Step::Select(vec![spark("inline", [column("all")]).unnamed()]),
    ]))
}
