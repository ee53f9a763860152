//! The plans that give a row for each sample.

use firesteel_base::Result;
use firesteel_base::options::RawOptions;
use firesteel_base::types::Type;
use serde_json::json;

use super::per_sample::Statistics;
use super::{DEPTH, QUALITY};
use crate::plan::frame::Frame;
use crate::plan::steps::{Plan, Step, column, null, spark};

pub fn sample_qc(frame: &Frame, _: &RawOptions) -> Result<Plan> {
    frame.require(&["genotypes", "referenceAllele", "alternateAlleles"])?;
    frame.refuse_stream()?;
    frame.require_genotype_field("calls")?;
    let has = |name: &&str| frame.genotypes().genotype_field(name).is_some();
    let summaries = Vec::from_iter([DEPTH, QUALITY].into_iter().filter(has));
    Ok(Plan::Steps(for_each_sample(frame, &Statistics::new(has(&"sampleId"), true, &summaries))))
}

/// A row with the `sampleId` of each sample that any row has.
pub fn sample_ids(frame: &Frame) -> Vec<Step> {
    let mut steps = for_each_sample(frame, &Statistics::new(true, false, &[]));
    steps.push(Step::Where(spark("isnotnull", [column("sampleId")])));
    steps
}

fn for_each_sample(frame: &Frame, statistics: &Statistics) -> Vec<Step> {
    let fields = statistics.inputs().map(|name| frame.packed_field(name.unwrap_or_default()));
    let alleles =
        [("referenceAllele", Type::String), ("alternateAlleles", Type::list(Type::String))];
    let alleles = alleles
        .map(|(name, kind)| if statistics.has_calls { column(name) } else { null() }.cast(kind));
    let inputs =
        fields.chain(alleles).enumerate().map(|(at, value)| value.named(&format!("_{at}")));
    let run = |kernel| Step::Partitions { kernel, constants: vec![json!(statistics).to_string()] };
    vec![
        Step::Select(inputs.collect()),
        run("add_up_samples"),
        Step::Repartition { count: Some(1), keys: Vec::new() },
        run("report_samples"),
    ]
}
