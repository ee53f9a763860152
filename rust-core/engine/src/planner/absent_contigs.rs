//! Refuses a `region` or a `regionsFile` none of whose contigs can be in the input.

use std::collections::BTreeSet;

use firesteel_base::options::Options;
use firesteel_base::regions::contigs::{are_named_alike, share_one};
use firesteel_base::regions::targets::{self, Targets};
use firesteel_base::{Error, Result};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::host::{FileQuery, Outcome, QueryPolicy};
use super::listing::Indexes;
use super::piece::Piece;
use super::tasks::Planner;
use crate::dispatch::Contigs;

const MOST_FILES_SAMPLED: usize = 3;

type Names = BTreeSet<String>;

/// Unless the files are the `whole_input`, as a stream's batch is not, it only warns.
pub fn check(
    planner: &mut Planner,
    ranges: &[Piece],
    indexes: &Indexes,
    is_whole_input: bool,
) -> Result<()> {
    let options = Options::parse(&planner.read.options)?;
    let of_region = options.region.iter().map(|it| ("region", Names::from([it.contig.clone()])));
    let of_file =
        options.targets.iter().map(|it| (targets::OPTION, it.contigs().map(Into::into).collect()));
    let is_whole = |it: &Piece| it.start == 0 && it.first_record.is_none();
    // An index has found rows.
    if !ranges.iter().all(is_whole) || planner.files.is_empty() {
        return Ok(());
    }
    for (option, wanted) in of_region.chain(of_file) {
        let Some(ours) = wanted.first() else {
            return planner.host.warn(&format!("The {option} has no interval, so no row is read"));
        };
        if ranges.is_empty() && are_indexed(planner, &wanted, indexes)? {
            continue;
        }
        if let Some(theirs) = unlike(planner, &wanted, ranges.is_empty() || !is_whole_input)? {
            let message = format!(
                "No contig of the option {option} is in the input: it names {ours}, and the input has {theirs}"
            );
            if is_whole_input {
                return Err(Error::request(message));
            }
            planner.host.warn(&message)?;
        }
    }
    Ok(())
}

/// One of the input's contigs, if none of the `wanted` can be among them. A few headers and first
/// rows raise the suspicion. Unless those `suffice`, all the rows must then bear it out.
fn unlike(planner: &mut Planner, wanted: &Names, suffice: bool) -> Result<Option<String>> {
    let (column, count) = (planner.bare.describe()?.contig_column, planner.files.len());
    let sampled = count.min(MOST_FILES_SAMPLED);
    let of_rows = |until: Option<&Names>| {
        let (column, until) = (column.clone(), until.cloned());
        move |path: &str| json!({"contigs": {"path": path, "column": column, "until": until}})
    };
    let Some(first) = query::<Contigs>(planner, sampled, false, of_rows(None))? else {
        return Ok(None);
    };
    let mut names = Names::from_iter(first.iter().flat_map(|it| it.names.clone()));
    if share_one(wanted, &names) {
        return Ok(None);
    }
    let of_header = |path: &str| json!({"declaredContigs": {"path": path}});
    let Some(declared) = query::<Names>(planner, sampled, false, of_header)? else {
        return Ok(None);
    };
    let has_headers = sampled == count && declared.iter().all(|it| !it.is_empty());
    let example = names.first().or(declared.iter().flatten().next()).cloned();
    names.extend(declared.into_iter().flatten());
    let may_be_in =
        |names: &Names| share_one(wanted, names) || !has_headers && are_named_alike(wanted, names);
    if may_be_in(&names) {
        return Ok(None);
    }
    if !(suffice || sampled == count && first.iter().all(|it| it.are_all)) {
        let Some(all) = query::<Contigs>(planner, count, true, of_rows(Some(wanted)))? else {
            return Ok(None);
        };
        names.extend(all.into_iter().flat_map(|it| it.names));
    }
    Ok(example.filter(|_| !may_be_in(&names)))
}

/// Whether some index has a row anywhere on these contigs.
fn are_indexed(planner: &mut Planner, contigs: &Names, indexes: &Indexes) -> Result<bool> {
    let (mut whole, mut read) = (Targets::default(), planner.bare.clone());
    contigs.iter().try_for_each(|contig| whole.add(contig, (0, 1 << 62)))?;
    read.options.set(targets::CONTENTS, &whole.merged().pack());
    Ok(!Planner::new(&read, planner.files, planner.host)?.ranges(indexes)?.is_empty())
}

/// The answers of the first files. `None` if one cannot be read, which its scan will report.
fn query<T: DeserializeOwned>(
    planner: &mut Planner,
    count: usize,
    is_heavy: bool,
    question: impl Fn(&str) -> Value,
) -> Result<Option<Vec<T>>> {
    let files = planner.files[..count].iter().map(|file| &file.entry);
    let queries =
        Vec::from_iter(files.map(|file| FileQuery::new(file, None, &question(&file.path))));
    let outcomes =
        planner.host.query(&planner.bare, &queries, QueryPolicy { is_heavy, is_lasting: true })?;
    Ok(outcomes
        .into_iter()
        .map(|it| if let Outcome::Answer(it) = it { Some(it) } else { None })
        .collect())
}
