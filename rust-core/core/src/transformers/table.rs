//! Every transformer. A new one is a module, and an entry here.

use serde_json::Value;

use super::frame::Frame;
use super::options::{Options, is_same, listed};
use super::steps::{Expr, Plan, Step, column, spark};
use super::{merge, normalize, pipe, recount, sort, split};
use crate::base::{Error, Result};

type Planner = fn(&Frame, &Options) -> Result<Plan>;

const TRANSFORMERS: &[(&str, &[&str], Planner)] = &[
    ("pipe", pipe::OPTIONS, pipe::plan),
    ("pipe_cleanup", &[], |_, _| Ok(Plan::PipeCleanup {})),
    ("split_multiallelics", &["split_info_fields", "other_alleles"], split::plan),
    ("normalize_variants", &["reference_genome_path", "replace_columns"], normalize::plan),
    ("sample_qc", &[], sample_qc),
    ("recount_alleles", &[], recount::plan),
    ("sort_variants", &[], sort::plan),
    ("merge_samples", &["absent", "sample_ids"], merge::plan),
];

pub fn plan(name: &str, options: Vec<(String, String)>, columns: &[Value]) -> Result<Value> {
    let Some(&(name, known, plan)) = TRANSFORMERS.iter().find(|it| is_same(it.0, name)) else {
        let all = listed(&Vec::from_iter(TRANSFORMERS.iter().map(|it| it.0)), "or");
        return Err(Error::request(format!("Unknown transformer '{name}': use {all}.")));
    };
    let checked = options.into_iter().map(|(key, value)| {
        let found = known.iter().find(|it| is_same(it, &key)).map(|it| (*it).to_owned());
        let found = found.or_else(|| pipe::further_option(&key).filter(|_| name == "pipe"));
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
