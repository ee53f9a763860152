//! Every function. A new one is a kernel, and an entry here.

use serde::Serialize;
use serde_json::{Value, json};

use super::signature::{Argument, Bound, Signature, as_given, constant, given};
use crate::base::type_json::{self, array_of, column};
use crate::base::{Error, Result};
use crate::kernels::{DEFAULT_RATIO, Kernel};
use crate::variants::counts;
use crate::variants::samples::SampleTable;

/// What the type of a function's result depends on.
#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
enum Gives {
    Fixed,
    /// Fixed too, and of the genotypes it reads only this field.
    OfField(&'static str),
    /// The type of its first argument.
    Same,
    /// A type that follows from that of its first argument.
    Derived,
    /// That type, with a note that the calls were edited.
    Edited,
    Aggregate,
}

struct Function {
    /// One that only a transformer calls starts with `_`.
    name: &'static str,
    /// One that may be left off has `?` after it, and one that must be a constant has `!`.
    parameters: &'static [&'static str],
    gives: Gives,
    bind: Binder,
}

type Binder = fn(&Signature) -> Result<Bound>;

const fn entry(
    name: &'static str,
    parameters: &'static [&'static str],
    gives: Gives,
    bind: Binder,
) -> Function {
    Function { name, parameters, gives, bind }
}

const GENOTYPES: &[&str] = &["genotypes"];
const BY_SAMPLE: &[&str] = &["genotypes", "ids!", "ignoreMissing?!"];
const CALLS: Gives = Gives::OfField("calls");

const FUNCTIONS: &[Function] = &[
    entry("pack_genotypes", GENOTYPES, Gives::Derived, |call| to_layout(call, true)),
    entry("unpack_genotypes", GENOTYPES, Gives::Derived, |call| to_layout(call, false)),
    entry("mask_genotypes", &["genotypes", "condition!"], Gives::Edited, |it| {
        by_condition(it, "mask")
    }),
    entry("filter_genotypes", &["genotypes", "condition!"], Gives::Derived, |call| {
        by_condition(call, "filter")
    }),
    entry("select_samples", BY_SAMPLE, Gives::Edited, |call| by_sample(call, false)),
    entry("drop_samples", BY_SAMPLE, Gives::Edited, |call| by_sample(call, true)),
    entry("genotype_states", GENOTYPES, CALLS, |call| of_calls(call, "genotypeStates")),
    entry("call_summary_stats", GENOTYPES, CALLS, |call| of_calls(call, "callSummaryStats")),
    entry("hardy_weinberg", GENOTYPES, CALLS, |call| of_calls(call, "hardyWeinberg")),
    entry("dp_summary_stats", GENOTYPES, Gives::OfField(DEPTH), |call| summary(call, DEPTH)),
    entry("gq_summary_stats", GENOTYPES, Gives::OfField(QUALITY), |call| summary(call, QUALITY)),
    entry(
        "hard_calls",
        &["probabilities", "numAlts", "phased", "threshold?"],
        Gives::Fixed,
        hard_calls,
    ),
    entry(
        "sample_call_summary_stats",
        &["genotypes", "refAllele", "alternateAlleles"],
        Gives::Aggregate,
        |call| per_sample(call, &[]),
    ),
    entry("sample_dp_summary_stats", GENOTYPES, Gives::Aggregate, |it| per_sample(it, &[DEPTH])),
    entry("sample_gq_summary_stats", GENOTYPES, Gives::Aggregate, |it| per_sample(it, &[QUALITY])),
    entry("array_summary_stats", &["arr"], Gives::Fixed, |call| {
        let (list, item) = call.numbers();
        Ok(Bound::new("arraySummary", json!({"item": item}), [list]))
    }),
    entry("array_quantile", &["arr", "quantile", "isSorted?"], Gives::Fixed, |call| {
        let (list, item) = call.numbers();
        let all = [list, given(1, "double"), call.or_else(2, false, "boolean")];
        Ok(Bound::new("quantile", json!({"item": item}), all))
    }),
    entry("mean_substitute", &["array", "missingValue?"], Gives::Fixed, |call| {
        let (list, item) = call.numbers();
        Ok(Bound::new(
            "meanSubstitute",
            json!({"item": item}),
            [list, call.or_else(1, -1.0, "double")],
        ))
    }),
    entry("normalize_variant", NORMALIZE, Gives::Fixed, |call| normalize(call, false)),
    entry("_normalize_or_fail", NORMALIZE, Gives::Fixed, |call| normalize(call, true)),
    entry(
        "lift_over_coordinates",
        &["contigName", "start", "end", "chainFile!", "minMatchRatio?"],
        Gives::Fixed,
        lift_coordinates,
    ),
    entry("_lift_variant", LIFT_VARIANT, Gives::Fixed, lift_variant),
    entry("_lift_survey", &["row", "chain!", "reference!"], Gives::Fixed, |call| {
        with_assemblies(call, Bound::new("liftSurvey", json!({}), [given(0, "string")]))
    }),
    entry("_swap_alleles", &["value", "cutting!"], Gives::Same, |call| {
        Ok(Bound::new("swapAlleles", json!({"cutting": call.json(1)?}), [as_given(0)]))
    }),
    entry("_listed_samples", &["genotypes", "list!", "result!"], Gives::Derived, |call| {
        let settings = json!({"column": call.genotypes()?, "list": call.text(1)?});
        Ok(Bound { result: call.json(2)?, ..Bound::new("listedSamples", settings, [as_given(0)]) })
    }),
    entry("_describe_samples", &["sampleId", "samples!"], Gives::Derived, |call| {
        Ok(Bound::new("describeSamples", json!({"samples": call.text(1)?}), [given(0, "string")]))
    }),
    entry("_sample_ids", GENOTYPES, Gives::Aggregate, |call| per_sample(call, &[])),
    entry(
        "_sample_qc",
        &["genotypes", "referenceAllele", "alternateAlleles"],
        Gives::Aggregate,
        |call| {
            per_sample(
                call,
                &Vec::from_iter([DEPTH, QUALITY].into_iter().filter(|it| call.has(it))),
            )
        },
    ),
    entry(
        "_count_alleles",
        &["genotypes", "alternateAlleles", "contigName", "start"],
        CALLS,
        |call| {
            let all =
                [call.field("calls")?, given(1, strings()), given(2, "string"), given(3, "long")];
            Ok(Bound::new("recount", json!({}), all))
        },
    ),
    entry("_contig_order", &["contigName", "columns!"], Gives::Derived, |call| {
        Ok(Bound::new("contigOrder", json!({"columns": call.json(1)?}), [given(0, "string")]))
    }),
    entry(
        "_cut_to_alt",
        &["value", "cutting!", "alts", "index", "othersAreRef", "alleles"],
        Gives::Same,
        |call| {
            let all = [
                as_given(0),
                given(2, "integer"),
                given(3, "integer"),
                given(4, "boolean"),
                given(5, strings()),
            ];
            let cut = Bound::new("cutToAlt", json!({"cutting": call.json(1)?}), all);
            Ok(Bound { is_interpreted: true, ..cut })
        },
    ),
    entry(
        "_merge_rows",
        &["rows", "contig", "start", "ref", "alts", "ids!", "absent!"],
        Gives::Derived,
        merge_rows,
    ),
];

/// The parameters that name a file.
const PATHS: &[&str] = &["chainFile!", "chain!", "reference!", "refGenomePathString!"];
const NORMALIZE: &[&str] =
    &["contigName", "start", "end", "refAllele", "altAlleles", "refGenomePathString!"];
const LIFT_VARIANT: &[&str] = &[
    "contigName",
    "start",
    "end",
    "refAllele",
    "altAlleles",
    "END",
    "AC",
    "AN",
    "AF",
    "minMatchRatio",
    "hasLocalAlleles",
    "chain!",
    "reference!",
];
const DEPTH: &str = "depth";
const QUALITY: &str = "conditionalQuality";

/// `name` may lack the mark of one that only a transformer calls.
pub fn bind(name: &str, arguments: &[Argument], is_ansi: bool) -> Result<Bound> {
    let found = FUNCTIONS.iter().find(|it| it.name.trim_start_matches('_') == name);
    let Function { parameters, bind, .. } =
        found.ok_or_else(|| Error::request(format!("there is no function {name}")))?;
    let least = parameters.iter().filter(|it| !it.contains('?')).count();
    if !(least..=parameters.len()).contains(&arguments.len()) {
        let (all, count) = (parameters.join(", ").replace('!', ""), arguments.len());
        return Err(Error::request(format!("{name} takes ({all}), not {count} arguments.")));
    }
    let mut bound = bind(&Signature { function: name, parameters, arguments, is_ansi })?;
    if let Some(result) = Kernel::from_json(bound.kernel.to_string().as_bytes())?.result() {
        bound.result = result.into();
    }
    Ok(bound)
}

/// Each function's names, the places of its constants, and its result's type where that is fixed.
pub fn describe() -> Result<Value> {
    let described = FUNCTIONS.iter().map(|Function { name, parameters, gives, .. }| {
        let any = |kind| Argument { kind, constant: "".into() };
        let mut example = Vec::from_iter(parameters.iter().map(|_| any("void".into())));
        if let Gives::OfField(field) = gives {
            example[0] = any(json!({"type": "struct", "fields": [column(field, "binary")]}));
        }
        let (is_public, name) = (!name.starts_with('_'), name.trim_start_matches('_'));
        let is_fixed = matches!(gives, Gives::Fixed | Gives::OfField(_));
        let constants = (0..parameters.len()).filter(|&at| parameters[at].ends_with('!'));
        Ok(json!({
            "name": name,
            "isPublic": is_public,
            "parameters": Vec::from_iter(parameters.iter().map(|it| it.trim_end_matches(['?', '!']))),
            "constants": Vec::from_iter(constants),
            "files": Vec::from_iter((0..parameters.len()).filter(|&at| PATHS.contains(&parameters[at]))),
            "gives": gives,
            "result": is_fixed.then(|| bind(name, &example, false)).transpose()?.map(|it| it.result),
        }))
    });
    described.collect()
}

fn strings() -> Value {
    array_of("string")
}

fn to_layout(call: &Signature, packs: bool) -> Result<Bound> {
    let (genotypes, kind) = (call.genotypes()?, call.kind(0));
    Ok(match (type_json::is_packed(kind), packs) {
        (false, true) => {
            Bound::new("pack", json!({"fields": type_json::genotype_fields(kind)}), [as_given(0)])
        }
        (true, false) => Bound::new("unpack", json!({"column": genotypes}), [as_given(0)]),
        _ => Bound::new("unchanged", json!({}), [as_given(0)]),
    })
}

fn edit(call: &Signature, kernel: &str, settings: Value) -> Bound {
    Bound { result: counts::edited(call.kind(0)), ..Bound::new(kernel, settings, [as_given(0)]) }
}

fn by_condition(call: &Signature, kernel: &str) -> Result<Bound> {
    let (column, condition) = (call.genotypes()?, call.text(1)?);
    Ok(edit(
        call,
        kernel,
        json!({"column": column, "condition": condition, "isAnsi": call.is_ansi}),
    ))
}

fn by_sample(call: &Signature, drops: bool) -> Result<Bound> {
    let settings = json!({
        "column": call.genotypes()?,
        "samples": SampleTable::of(call.texts(1)?)?.encode()?,
        "drops": drops,
        "ignoresMissing": call.flag(2)?,
    });
    Ok(edit(call, "subset", settings))
}

fn of_calls(call: &Signature, kernel: &str) -> Result<Bound> {
    Ok(Bound::new(kernel, json!({}), [call.field("calls")?]))
}

fn summary(call: &Signature, field: &str) -> Result<Bound> {
    Ok(Bound::new("fieldSummary", json!({"name": field}), [call.field(field)?]))
}

fn hard_calls(call: &Signature) -> Result<Bound> {
    let (shares, threshold) = (given(0, array_of("double")), call.or_else(3, 0.9, "double"));
    Ok(Bound::new(
        "hardCalls",
        json!({}),
        [shares, given(1, "integer"), given(2, "boolean"), threshold],
    ))
}

/// With the alleles as arguments, it counts calls.
fn per_sample(call: &Signature, summaries: &[&str]) -> Result<Bound> {
    let (has_ids, has_calls) = (call.has("sampleId"), call.parameters.len() > 1);
    let wanted = [("sampleId", has_ids), ("calls", has_calls)];
    let wanted = wanted.into_iter().chain(summaries.iter().map(|&name| (name, true)));
    let field = |(name, is_wanted)| match is_wanted {
        true => call.field(name),
        false => Ok(constant(Value::Null, "binary")),
    };
    let mut all = wanted.map(field).collect::<Result<Vec<_>>>()?;
    all.extend([call.or_else(1, Value::Null, "string"), call.or_else(2, Value::Null, strings())]);
    let settings = json!({"hasIds": has_ids, "hasCalls": has_calls, "summaries": summaries});
    Ok(Bound::new("perSample", settings, all))
}

/// For a kernel that takes a site, and then arguments of the types `others`.
fn of_site(kernel: &str, others: &[&str]) -> Bound {
    let site = ["string".into(), "long".into(), "long".into(), "string".into(), strings()];
    let kinds = site.into_iter().chain(others.iter().map(|&kind| kind.into()));
    // A null first argument would give null, and a row with no contig is to get a message.
    let mut all = vec![constant("", "string")];
    all.extend(kinds.enumerate().map(|(at, kind)| given(at, kind)));
    Bound { is_interpreted: true, is_never_null: true, ..Bound::new(kernel, json!({}), all) }
}

fn normalize(call: &Signature, fails_on_mismatch: bool) -> Result<Bound> {
    let kernel = json!({"normalize": {"failsOnMismatch": fails_on_mismatch}});
    Ok(Bound { kernel, reference: Some(call.text(5)?.into()), ..of_site("normalize", &[]) })
}

fn lift_coordinates(call: &Signature) -> Result<Bound> {
    let ratio = call.or_else(4, DEFAULT_RATIO, "double");
    let all = [given(0, "string"), given(1, "long"), given(2, "long"), ratio];
    Ok(Bound { chain: Some(call.text(3)?.into()), ..Bound::new("liftCoordinates", json!({}), all) })
}

fn lift_variant(call: &Signature) -> Result<Bound> {
    let others = ["string", "string", "string", "string", "double", "boolean"];
    with_assemblies(call, of_site("liftVariant", &others))
}

/// The last two arguments are a chain and a reference.
fn with_assemblies(call: &Signature, bound: Bound) -> Result<Bound> {
    let path = |from_end| Result::Ok(Some(call.text(call.parameters.len() - from_end)?.into()));
    Ok(Bound { chain: path(2)?, reference: path(1)?, ..bound })
}

/// The first argument is a list of a site's rows, whose genotypes are packed.
fn merge_rows(call: &Signature) -> Result<Bound> {
    let row = &call.kind(0)["elementType"];
    let settings = json!({
        "columns": type_json::for_tasks(&row["fields"]),
        "ids": call.text(5)?,
        "absentIsReference": call.text(6)? == "ref",
    });
    let site = [given(1, "string"), given(2, "long"), given(3, "string"), given(4, strings())];
    let all = [&[as_given(0)][..], &site].concat();
    Ok(Bound { result: type_json::nullable(row), ..Bound::new("merge", settings, all) })
}
