//! Quality control: statistics of each site, and of each sample.

mod exact_test;
mod moments;
mod per_sample;
pub mod plan;
mod sample_counts;
mod sample_qc;
mod sample_state;
mod site;
pub mod site_counts;
#[cfg(test)]
mod tests;

use firesteel_base::Result;
use firesteel_base::types::{Field, Type};
use serde_json::Value;

use crate::function::Parameter::{self, Column, Text};
use crate::function::{Bound, Function, Gives, Signature, constant};
use crate::plan::Transformer;
use crate::qc::moments::{ArraySummary, FieldSummary};
use crate::qc::per_sample::{PerSample, Statistics};
use crate::qc::sample_qc::{AddUp, Report};
use crate::qc::site::{OfCalls, SiteFunction};

pub const FUNCTIONS: &[Function] = &[
    Function::public("genotype_states", GENOTYPES, Gives::OfField("calls"), |call| {
        of_calls(call, SiteFunction::States)
    }),
    Function::public("call_summary_stats", GENOTYPES, Gives::OfField("calls"), |call| {
        of_calls(call, SiteFunction::Summary)
    }),
    Function::public("hardy_weinberg", GENOTYPES, Gives::OfField("calls"), |call| {
        of_calls(call, SiteFunction::HardyWeinberg)
    }),
    Function::public("dp_summary_stats", GENOTYPES, Gives::OfField(DEPTH), |call| {
        summary(call, DEPTH)
    }),
    Function::public("gq_summary_stats", GENOTYPES, Gives::OfField(QUALITY), |call| {
        summary(call, QUALITY)
    }),
    Function::public("array_summary_stats", &[Column("arr")], Gives::Fixed, |call| {
        let (list, item) = call.numbers();
        Ok(Bound::new(ArraySummary::new(&item)?, [list]))
    }),
    Function::public(
        "sample_call_summary_stats",
        &[Column("genotypes"), Column("refAllele"), Column("alternateAlleles")],
        Gives::Aggregate,
        |call| per_sample(call, true, &[]),
    ),
    Function::public("sample_dp_summary_stats", GENOTYPES, Gives::Aggregate, |call| {
        per_sample(call, false, &[DEPTH])
    }),
    Function::public("sample_gq_summary_stats", GENOTYPES, Gives::Aggregate, |call| {
        per_sample(call, false, &[QUALITY])
    }),
    Function::private("add_up_samples", OF_PARTITION, Gives::Rows, |call| {
        Ok(Bound::rows(AddUp::new(&call.json(1)?), vec![Field::new("state", Type::Binary)]))
    }),
    Function::private("report_samples", OF_PARTITION, Gives::Rows, |call| {
        let samples = PerSample::new(&call.json(1)?);
        let columns = samples.fields();
        Ok(Bound::rows(Report::new(samples), columns))
    }),
];

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer::new("sample_qc", plan::sample_qc, "gives one row for each sample, with its counts and summaries", &[]),
];

const DEPTH: &str = "depth";
const QUALITY: &str = "conditionalQuality";
const GENOTYPES: &[Parameter] = &[Column("genotypes")];
const OF_PARTITION: &[Parameter] = &[Column("rows"), Text("statistics")];

fn of_calls(call: &Signature, function: SiteFunction) -> Result<Bound> {
    Ok(Bound::new(OfCalls::new(function), [call.field("calls")?]))
}

fn summary(call: &Signature, field: &str) -> Result<Bound> {
    Ok(Bound::new(FieldSummary::new(field), [call.field(field)?]))
}

fn per_sample(call: &Signature, has_calls: bool, summaries: &[&str]) -> Result<Bound> {
    let statistics = Statistics::new(call.has("sampleId"), has_calls, summaries);
    let field = |name: Option<&str>| {
        name.map_or(Ok(constant(Value::Null, Type::Binary)), |it| call.field(it))
    };
    let mut all = statistics.inputs().map(field).collect::<Result<Vec<_>>>()?;
    all.extend([
        call.or_else(1, Value::Null, Type::String),
        call.or_else(2, Value::Null, Type::list(Type::String)),
    ]);
    Ok(Bound::new(PerSample::new(&statistics), all))
}
