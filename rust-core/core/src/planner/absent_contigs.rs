//! Warns if `region` or `regionsFile` names only contigs that the input lacks, as `1` for `chr1`.

use serde_json::json;

use super::host::{Effort, Look, Outcome};
use super::listing::Indexes;
use super::piece::Piece;
use super::tasks::Planner;
use crate::base::Result;
use crate::base::options::Options;
use crate::base::targets::{self, Targets};
use crate::dispatch::Contigs;

const MOST_FILES_READ: usize = 3;

/// Only indexes, or a few small files, can show that for sure. Of any others, it warns if their
/// first rows name contigs in the other style.
pub fn warn(planner: &mut Planner, ranges: &[Piece], indexes: &Indexes) -> Result<()> {
    let options = Options::parse(&planner.read.options)?;
    let of_region = options.region.iter().map(|it| ("region", vec![it.contig.as_str()]));
    let of_file = options.targets.iter().map(|it| (targets::OPTION, it.contigs().collect()));
    let is_whole = |it: &Piece| it.start == 0 && it.first_record.is_none();
    // An index has found rows.
    if !ranges.iter().all(is_whole) || planner.files.is_empty() {
        return Ok(());
    }
    for (option, wanted) in of_region.chain(of_file) {
        let Some(first) = wanted.first() else {
            return planner.host.warn(&format!("The {option} has no interval, so no row is read"));
        };
        if ranges.is_empty() && are_indexed(planner, &wanted, indexes)? {
            continue;
        }
        let Contigs { names, are_all } = sample(planner)?;
        let has_prefix = |name: &str| name.to_ascii_lowercase().starts_with("chr");
        let is_unlike = |name: &String| wanted.iter().all(|it| has_prefix(it) != has_prefix(name));
        let is_sure = are_all || ranges.is_empty();
        if let Some(theirs) = names.first()
            && !wanted.iter().any(|name| names.contains(*name))
            && (is_sure || names.iter().all(is_unlike))
        {
            planner.host.warn(&format!(
                "No contig of the option {option} {} in the input: it names {first}, and the input \
                 has {theirs}",
                if is_sure { "is" } else { "seems to be" }
            ))?;
        }
    }
    Ok(())
}

/// Whether some index has a row anywhere on these contigs.
fn are_indexed(planner: &mut Planner, contigs: &[&str], indexes: &Indexes) -> Result<bool> {
    let (mut whole, mut read) = (Targets::default(), planner.bare.clone());
    contigs.iter().try_for_each(|contig| whole.add(contig, (0, 1 << 62)))?;
    read.options.set(targets::CONTENTS, &whole.pack());
    Ok(!Planner::new(&read, planner.files, planner.host)?.ranges(indexes)?.is_empty())
}

fn sample(planner: &mut Planner) -> Result<Contigs> {
    let column = planner.bare.describe()?.contig_column;
    let looks = Vec::from_iter(planner.files.iter().take(MOST_FILES_READ).map(|file| {
        Look::new(
            &file.entry,
            None,
            &json!({"contigs": {"path": file.entry.path, "column": column}}),
        )
    }));
    let mut all = Contigs { names: [].into(), are_all: looks.len() == planner.files.len() };
    let effort = Effort { is_heavy: false, is_lasting: true };
    for outcome in planner.host.look(&planner.bare, &looks, effort)? {
        match outcome {
            Outcome::Answer(Contigs { names, are_all }) => {
                all.names.extend(names);
                all.are_all &= are_all;
            }
            // The scan will report it.
            Outcome::Failure(_) => all.are_all = false,
        }
    }
    Ok(all)
}
