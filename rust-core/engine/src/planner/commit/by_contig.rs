//! The files that a name with `{contig}` stands for.

use std::collections::{BTreeMap, BTreeSet};

use firesteel_base::error::excerpt;
use firesteel_base::{Error, Result};
use firesteel_io::contract::CONTIG_MARK;
use firesteel_model::site::chromosome::without_prefix;
use glob::Pattern;

use super::output::{Mode, Output, split_name};
use crate::planner::host::{HostIo, first_and_more};

impl Output {
    /// The path of each of these contigs' files. A target that is for all contigs gives itself.
    pub fn targets(&self, contigs: &[String], host: &mut HostIo) -> Result<Vec<String>> {
        if !self.target.contains(CONTIG_MARK) {
            return Ok(vec![self.target.clone(); contigs.len()]);
        }
        let mut taken = BTreeMap::new();
        let target = |contig| {
            let bare = String::from_utf8_lossy(without_prefix(String::as_bytes(contig)));
            let target = self.target.replace(CONTIG_MARK, &bare);
            let is_unfit = |it: char| it.is_control() || "/\\".contains(it);
            let cause = match taken.insert(target.to_lowercase(), contig) {
                _ if bare.trim_matches('.').is_empty() || bare.contains(is_unfit) => {
                    "cannot be part of a file's name".into()
                }
                Some(other) => format!("would have the same file as {other}"),
                None => return Ok(target),
            };
            Err(Error::request(format!(
                "The contig {} {cause}: use rename_contigs first",
                excerpt(contig.as_bytes())
            )))
        };
        let targets = contigs.iter().map(target).collect::<Result<Vec<_>>>()?;
        if self.mode == Mode::Overwrite {
            self.refuse_leftovers(&targets, host)?;
        }
        Ok(targets)
    }

    /// An old file would pass for part of the new set, with rows and people that were removed. It
    /// is not deleted, since only its name says that it is of this set.
    fn refuse_leftovers(&self, targets: &[String], host: &mut HostIo) -> Result<()> {
        let name_of = |path: String| split_name(&path).1.to_owned();
        let replaced = targets.iter().flat_map(|it| [self.set_at(it), self.old_indexes_of(it)]);
        let replaced = BTreeSet::from_iter(replaced.flatten().map(name_of));
        let patterns = self.set_at(&self.target).into_iter().map(name_of).map(|name| {
            Pattern::new(&Pattern::escape(&name).replace(CONTIG_MARK, "?*")).unwrap_or_default()
        });
        let (patterns, folder) = (Vec::from_iter(patterns), split_name(&self.target).0);
        let mut left = host.inside(&format!("{folder}/"))?;
        left.retain(|entry| {
            let name = entry.name();
            let is_hidden = name.starts_with('.') || entry.is_folder;
            !is_hidden && !replaced.contains(name) && patterns.iter().any(|it| it.matches(name))
        });
        let Some(left) = first_and_more(left.iter()) else { return Ok(()) };
        Err(Error::request(format!(
            "{}: overwrite would leave {left} among the new files, because no row is of \
             that contig. Remove those yourself, or write to another folder. To replace only one \
             contig's file, put that contig's name in place of {CONTIG_MARK}",
            self.target
        )))
    }
}
