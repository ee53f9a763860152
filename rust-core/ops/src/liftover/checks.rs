//! Whether the rows, the chain and the reference belong together. It is said once, at the call.

use std::collections::{BTreeMap, BTreeSet};

use firesteel_base::regions::contigs::{are_named_alike, share_one};
use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use firesteel_model::header::carried::header_lines;

use super::site::fits_chain;
use super::survey::Survey;
use crate::plan::frame::Frame;
use crate::plan::steps::{Expr, Step, column, spark};

pub enum Checked {
    Ask(Vec<Step>),
    Done { contigs: Vec<(String, i64)>, warnings: Vec<String> },
}

pub fn check(frame: &Frame, typed: &[Field], chain: &str, reference: &str) -> Result<Checked> {
    let [survey, contigs_found @ ..] = frame.answers else {
        let arguments = vec![column("id"), Expr::Text(chain.into()), Expr::Text(reference.into())];
        let call = Expr::Call("lift_survey", arguments);
        return Ok(Checked::Ask(vec![Step::OneRow {}, Step::Select(vec![call.unnamed()])]));
    };
    let survey: Survey = serde_json::from_str(&survey.concat()).map_err(Error::request)?;
    let mut warnings = Vec::from_iter(unlike_target(&survey, chain, reference)?);
    let is_known = |contig: &String| survey.old_contigs.contains(contig);
    // A contigName that has been computed has lost its header, which then says nothing of it.
    let contig_name = Vec::from_iter(typed.iter().filter(|it| it.is_named("contigName")).cloned());
    let declared = header_lines(&contig_name)?.unwrap_or_default();
    let is_settled = frame.is_stream
        || declared.contigs().any(|it| is_known(&it))
        || contigs_found.iter().flatten().any(is_known);
    match contigs_found {
        _ if is_settled => {}
        [] => return Ok(Checked::Ask(contigs_of_rows(Some(1)))),
        [_] => return Ok(Checked::Ask(contigs_of_rows(None))),
        [.., all] => {
            let all = BTreeSet::from_iter(all.iter().cloned());
            if let Some((ours, its)) = all.first().zip(survey.old_contigs.first()) {
                let message = format!(
                    "No contig of the rows is in {chain}, so none can be lifted: the rows have \
                     {ours}, and the chain has {its}."
                );
                // Otherwise they may all be on a contig that the chain leaves out.
                if share_one(&all, &survey.old_contigs)
                    || !are_named_alike(&all, &survey.old_contigs)
                {
                    return Err(Error::request(
                        message + " Give them its names with rename_contigs.",
                    ));
                }
                warnings.push(message);
            }
        }
    }
    Ok(Checked::Done { contigs: survey.new_contigs, warnings })
}

fn contigs_of_rows(limit: Option<u32>) -> Vec<Step> {
    let value = spark("collect_set", [column("contigName").cast(Type::String)]);
    let group = Step::Group { keys: Vec::new(), value, name: "contigs" };
    limit.map(Step::Limit).into_iter().chain([group]).collect()
}

/// A reference may well lack some of the chain's contigs, as a primary assembly lacks the ALTs.
fn unlike_target(survey: &Survey, chain: &str, reference: &str) -> Result<Option<String>> {
    let lengths = BTreeMap::from_iter(survey.new_contigs.iter().rev().map(|(name, it)| (name, it)));
    let about = format!("{reference} is not the assembly that {chain} leads to");
    let shared = BTreeSet::from_iter(
        survey.targets.iter().filter_map(|(name, told)| Some((name, told, *lengths.get(name)?))),
    );
    if shared.is_empty()
        && let Some(((its, _), (ours, _))) = survey.targets.first().zip(survey.new_contigs.first())
    {
        return Err(Error::request(format!(
            "{about}: they share no contig. The chain has {its}, and the reference has {ours}."
        )));
    }
    // As chrM does between two forms of one assembly, a few may differ. Their rows then fail.
    let unlike =
        Vec::from_iter(shared.iter().filter(|(_, told, length)| !fits_chain(**length, **told)));
    let Some((name, told, length)) = unlike.first() else { return Ok(None) };
    let cause = format!("{name} has {length} bases in it, and {told} in the chain");
    if 2 * unlike.len() > shared.len() {
        return Err(Error::request(format!("{about}: {cause}.")));
    }
    Ok(Some(format!("No row is lifted to {name} of {reference}: {cause}.")))
}
