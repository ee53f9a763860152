//! Every transformer. A new one is a module, and an entry here.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde_json::Value;

use super::frame::{Frame, Right, SampleFiles};
use super::liftover::plan as lift_over_variants;
use super::merge::plan as merge_samples;
use super::normalize::plan as normalize_variants;
use super::options::{Options, is_same, listed};
use super::overlap_join;
use super::pipe::{further_option, plan as pipe};
use super::recount::plan as recount_alleles;
use super::samples;
use super::sort::plan as sort_variants;
use super::split::plan as split_multiallelics;
use super::steps::{Expr, Plan, Step, column, spark};
use crate::base::option_table::Kind::{Choice, Flag, Other};
use crate::base::option_table::{Entry, NAME, NAMES, PATH, option};
use crate::base::{Error, Result};

type Planner = fn(&Frame, &Options) -> Result<Plan>;

pub struct Transformer {
    pub name: &'static str,
    pub help: &'static str,
    pub options: &'static [Entry],
    plan: Planner,
}

const fn entry(
    name: &'static str,
    plan: Planner,
    help: &'static str,
    options: &'static [Entry],
) -> Transformer {
    Transformer { name, help, options, plan }
}

#[rustfmt::skip]
const SUBSET: &[Entry] = &[
    option("samples", Other("names, a path or a DataFrame"), "", "a [list or a sheet](samples.md#sheets-and-lists)"),
    option("ignore_missing", Flag, "false", "true passes over a name that no row has. By default that is an error"),
    option("update_info", Flag, "true", "false leaves AC, AN and AF as they are"),
];

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    entry("pipe", pipe, "runs a command on each partition, and reads its output", &[
        option("cmd", Other("a list"), "", "or a JSON array. No shell reads it"),
        option("input_formatter", Choice(&["vcf", "text"]), "", "`text` takes one string column, where null is an empty line"),
        option("output_formatter", Choice(&["vcf", "text"]), "", "`text` gives one column of that name"),
        option("in_vcf_header", Other("text or a path"), "infer", "as the writer's `vcfHeader`"),
        option("in_header", Other("text"), "", "for `text`: a line to send first"),
        option("out_ignore_header", Flag, "false", "for `text`: drop the first line that comes back"),
        option("quarantine_table", NAME, "", "the rows of a partition whose command fails are appended to this table, and the job goes on"),
        option("quarantine_flavor", Other("a format"), "", "of that table"),
    ]),
    entry("pipe_cleanup", |_, _| Ok(Plan::PipeCleanup {}), "frees the output that `pipe` has kept", &[]),
    entry("split_multiallelics", split_multiallelics, "gives one row for each ALT", &[
        option("split_info_fields", NAMES, "", "only these INFO columns are cut, and one that has an item for each ALT is cut whatever its Number"),
        option("other_alleles", Choice(&["ref", "missing"]), "ref", "what a call of another ALT becomes: 0, as in `bcftools norm`, or -1, as in Glow"),
    ]),
    entry("normalize_variants", normalize_variants, "trims and left-aligns alleles", &[
        option("reference_genome_path", PATH, "", "a plain or bgzipped FASTA, on any file system that the driver and executors can read"),
        option("replace_columns", Flag, "true", "update `start`, `end`, `referenceAllele`, `alternateAlleles` and a non-null `INFO_END`, and add `normalizationStatus`. With false, add only `normalizationResult`: those first four, and `normalizationStatus`"),
        option("on_mismatch", Choice(&["error", "keep"]), "error", "for a contig that the reference lacks, or a REF that it contradicts: fail, or leave the row as it is, with its message. With `replace_columns=false`, the default is `keep`"),
    ]),
    entry("lift_over_variants", lift_over_variants, "moves each row to another assembly, and adds `liftOverStatus`", &[
        option("chain_file", PATH, "", "a UCSC chain file, plain or compressed. Each executor loads it once, outside its heap"),
        option("reference_file", PATH, "", "the new assembly, read and cached [as for `normalize_variants`](functions.md#normalize_variants)"),
        option("min_match_ratio", Other("0 to 1"), "0.95", "the share of a row's bases that must map. Picard's default is 1"),
    ]),
    entry("sample_qc", sample_qc, "gives one row for each sample, with its counts and summaries", &[]),
    entry("keep_samples", |frame, options| samples::subset(frame, options, true), "gives the rows with only some samples", SUBSET),
    entry("remove_samples", |frame, options| samples::subset(frame, options, false), "gives the rows without some samples", SUBSET),
    entry("list_samples", samples::list, "gives one row for each sample, with its family, parents and sex", &[]),
    entry("recount_alleles", recount_alleles, "counts AC, AN and AF from the calls", &[]),
    entry("sort_variants", sort_variants, "orders the rows by contig and position", &[]),
    entry("merge_samples", merge_samples, "gives one row for each site, with every sample", &[
        option("absent", Choice(&["missing", "ref"]), "missing", "what a sample gets at a site where it has no row: `./.`, or `0/0`"),
        option("sample_ids", NAMES, "", "the samples in order. By default, the call runs a job to find every sample that has a row, and orders them by name"),
        option("update_info", Flag, "true", "false leaves AC and AN as the first row has them"),
    ]),
];

/// These have functions of their own in each host, since they take a second DataFrame.
#[rustfmt::skip]
const JOINS: &[(&str, Planner)] = &[
    ("overlap_join", overlap_join::plan),
    ("left_overlap_join", |left, options| overlap_join::plan_glows(left, options, "left")),
    ("left_semi_overlap_join", |left, options| overlap_join::plan_glows(left, options, "semi")),
];

/// [`Frame`] says what all but the first two are.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Call {
    name: String,
    options: Vec<(String, String)>,
    columns: Vec<Value>,
    is_stream: bool,
    answers: Vec<Vec<String>>,
    right: Option<Right>,
    #[serde(default)]
    given: BTreeMap<String, Vec<Value>>,
}

pub fn plan(
    Call { name, options, columns, is_stream, answers, right, given }: Call,
    files: &dyn SampleFiles,
) -> Result<Value> {
    let (columns, answers, right, given) = (&columns, &answers, right.as_ref(), &given);
    let frame = Frame { transformer: &name, columns, is_stream, answers, files, right, given };
    if let Some((_, plan)) = JOINS.iter().find(|(known, _)| right.is_some() && *known == name) {
        let options = Options(options.into_iter().collect());
        return serde_json::to_value(plan(&frame, &options)?).map_err(Error::request);
    }
    let Some(found) = TRANSFORMERS.iter().find(|it| is_same(it.name, &name)) else {
        let all = listed(&Vec::from_iter(TRANSFORMERS.iter().map(|it| it.name)), "or");
        return Err(Error::request(format!("Unknown transformer '{name}': use {all}.")));
    };
    let Transformer { name, plan, .. } = *found;
    let known = &Vec::from_iter(found.options.iter().map(|it| it.name));
    let checked = options.into_iter().map(|(key, value)| {
        let found = known.iter().find(|it| is_same(it, &key)).map(|it| (*it).to_owned());
        let found = found.or_else(|| further_option(&key).filter(|_| name == "pipe"));
        let unknown = || format!("Unknown option '{key}': {name} takes {}.", listed(known, "and"));
        Ok((found.ok_or_else(|| Error::request(unknown()))?, value))
    });
    let options = Options(checked.collect::<Result<_>>()?);
    let frame = Frame { transformer: name, ..frame };
    serde_json::to_value(plan(&frame, &options)?).map_err(Error::request)
}

fn sample_qc(frame: &Frame, _: &Options) -> Result<Plan> {
    let inputs = ["genotypes", "referenceAllele", "alternateAlleles"];
    frame.require(&inputs)?;
    Ok(Plan::Steps(vec![
        Step::Aggregate { call: Expr::Call("sample_qc", inputs.map(column).into()), name: "all" },
        Step::Select(vec![spark("inline", [column("all")]).unnamed()]),
    ]))
}
