//! Commits a folder of parts.
//!
//! No store but a local disk renames a folder in one step, so the parts move one by one, behind
//! markers. A job only ever deletes its own parts, and those that it listed while it had its turn.
//! So a job may take its turn from one that seems dead, at no risk to the folder.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use firesteel_base::{Error, ErrorKind, Result};

use super::contents::{Contents, task_of};
use super::markers;
use super::output::{Mode, Names, Output, split_name};
use crate::planner::host::{Entry, HostIo};

/// A commit that changes nothing for this long is taken for dead. An object store moves by copying.
const LOCAL_PATIENCE: Duration = Duration::from_secs(5);
const REMOTE_PATIENCE: Duration = Duration::from_secs(60);
const BETWEEN_LOOKS: Duration = Duration::from_millis(100);

/// Beside a staged part that has no rows.
const EMPTY: &str = ".empty";

/// Gives the target, if it is taken.
pub fn check(output: &Output, host: &mut HostIo) -> Result<Option<String>> {
    let target = std::slice::from_ref(&output.target);
    let Some(entry) = host.find(target)?.remove(0) else { return Ok(None) };
    if matches!(output.mode, Mode::ErrorIfExists | Mode::Ignore) {
        return Ok(Some(entry.path));
    }
    if !entry.is_folder {
        let cause = "is a file, which a folder of parts does not replace";
        return Err(Error::request(format!("{} {cause}", output.target)));
    }
    if output.mode == Mode::Overwrite && !output.is_dynamic {
        Contents::of(target, host)?.refuse_foreign(&output.target)?;
    }
    Ok(None)
}

pub fn commit(
    output: &Output,
    staged: Option<Vec<Vec<String>>>,
    host: &mut HostIo,
) -> Result<Option<String>> {
    let new = match staged {
        Some(tasks) => New::of_tasks(output, tasks),
        None => New::listed(output, host)?,
    };
    let is_append = output.mode == Mode::Append;
    let marker = markers::commit(&output.target, &output.id, is_append);
    let mut commit = Commit { output, host, own_markers: vec![marker] };
    let old = match commit.add(&new) {
        Ok(Some(old)) => old,
        not_added => {
            commit.undo(&new)?;
            return not_added.map(|_| Some(output.target.clone()));
        }
    };
    // There is no way back from here. If this fails, the markers stay, and readers refuse.
    let Commit { host, own_markers, .. } = commit;
    let paths = |entries: Vec<Entry>| Vec::from_iter(entries.into_iter().map(|entry| entry.path));
    host.delete(&paths(old.parts))?;
    host.delete(&paths(old.markers))?;
    host.prune(&Vec::from_iter(old.partition_folders.into_iter().rev()))?;
    let (of_commit, of_folders) = own_markers.split_at(1);
    host.delete(of_commit)?;
    host.delete(of_folders)?;
    host.put(Vec::from_iter(new.marks_success.then(|| success(output))).as_slice())?;
    Ok(None)
}

fn success(output: &Output) -> String {
    format!("{}/_SUCCESS", output.target)
}

/// The staged parts, each with its path to be.
struct New {
    parts: Vec<(String, String)>,
    marks_success: bool,
}

impl New {
    fn of_tasks(output: &Output, tasks: Vec<Vec<String>>) -> Self {
        let numbered = (0..).zip(tasks).map(|(task, files)| ((String::new(), task), files));
        Self::named(output, numbered.collect(), true)
    }

    fn listed(output: &Output, host: &mut HostIo) -> Result<Self> {
        let root = format!("{}/parts", output.staging());
        let staged = Contents::of(std::slice::from_ref(&root), host)?;
        let paths = || staged.parts.iter().map(|entry| entry.path.as_str());
        let empty = BTreeSet::from_iter(paths().filter_map(|path| path.strip_suffix(EMPTY)));
        let mut parts =
            Vec::from_iter(paths().filter(|path| path.ends_with(&output.names.extension)));
        if parts.iter().any(|path| !empty.contains(path)) {
            parts.retain(|path| !empty.contains(path));
        }
        // A task numbers its files, in as many digits as it needs.
        parts.sort_by_key(|path| (path.len(), *path));
        let mut by_task = BTreeMap::<_, Vec<String>>::new();
        // A store may spell the start of a path in its own way.
        let end_of_root = format!("{}/parts", output.id);
        for path in parts {
            let (folder, name) = split_name(path);
            let below = folder.split_once(&end_of_root).unwrap_or_default().1;
            by_task
                .entry((below.into(), task_of(name).unwrap_or(0)))
                .or_default()
                .push(path.into());
        }
        let marks_success = staged.markers.iter().any(|entry| entry.name() == "_SUCCESS");
        Ok(Self::named(output, by_task, marks_success))
    }

    /// The files are by partition folder and task.
    fn named(
        Output { target, id, names: Names { extension, .. }, .. }: &Output,
        files: BTreeMap<(String, u32), Vec<String>>,
        marks_success: bool,
    ) -> Self {
        let mut parts = Vec::new();
        for ((below, task), files) in files {
            parts.extend(files.into_iter().enumerate().map(|(number, file)| {
                (file, format!("{target}{below}/part-{task:05}-{id}-c{number:03}{extension}"))
            }));
        }
        Self { parts, marks_success }
    }

    /// The parts, and then their indexes: an object store dates a file from its move, and an index
    /// must not be the older.
    fn moves(&self, output: &Output) -> [Vec<(String, String)>; 2] {
        let parts = || self.parts.iter();
        [
            parts().flat_map(|(from, to)| output.moves(from, to)).collect(),
            parts().flat_map(|(from, to)| output.index_of(from).zip(output.index_of(to))).collect(),
        ]
    }
}

struct Commit<'a, 'b> {
    output: &'a Output,
    host: &'a mut HostIo<'b>,
    /// The commit's comes first.
    own_markers: Vec<String>,
}

impl Commit<'_, '_> {
    /// Puts the new parts beside the old, and gives the old. `None` if the mode forbids any.
    fn add(&mut self, new: &New) -> Result<Option<Contents>> {
        let output = self.output;
        let old = if output.mode == Mode::Append {
            self.host.put(&self.own_markers)?;
            Contents::default()
        } else {
            self.take_turn()?;
            let old = self.old(new)?;
            if output.mode != Mode::Overwrite && !old.parts.is_empty() {
                return Ok(None);
            }
            self.mark_as_incomplete(&old)?;
            old
        };
        let moved = new.moves(output).iter().try_for_each(|moves| self.host.rename(moves));
        self.check_not_ended()?;
        moved.map(|()| Some(old))
    }

    fn undo(&mut self, new: &New) -> Result<()> {
        let moved = new.moves(self.output).concat().into_iter().map(|(_, to)| to);
        // Without its markers, a part that could not be deleted would count.
        if self.host.delete(&Vec::from_iter(moved)).is_ok() {
            self.host.clean_up(&self.own_markers)?;
        }
        let folders = new.parts.iter().map(|(_, to)| split_name(to).0);
        let below = folders.flat_map(|folder| {
            let ends = folder.match_indices('/').map(|(at, _)| at).chain([folder.len()]);
            ends.filter(|end| *end > self.output.target.len())
                .map(move |end| folder[..end].to_owned())
        });
        self.host.prune(&Vec::from_iter(BTreeSet::from_iter(below).into_iter().rev()))
    }

    /// Returns once no other commit is under way, with this one's marker in place. Of two that
    /// wait for each other, the one with the greater ID steps back.
    fn take_turn(&mut self) -> Result<()> {
        let Output { target, id, is_dynamic, .. } = self.output;
        let patience = if target.starts_with("file:") { LOCAL_PATIENCE } else { REMOTE_PATIENCE };
        let (mut is_marked, mut steps_back) = (false, false);
        let (mut seen, mut since) = (Vec::new(), Instant::now());
        loop {
            if !is_marked && !steps_back {
                self.host.put(&self.own_markers)?;
                is_marked = true;
            }
            let entries = self.host.inside(target)?;
            self.check_not_ended()?;
            let staging = Vec::from_iter(entries.iter().filter_map(markers::id_of_staging));
            let others = entries.iter().filter_map(|it| Some((it, markers::id_of_commit(it)?)));
            let others = Vec::from_iter(others.filter(|(_, it)| it != id && staging.contains(it)));
            if others.is_empty() && is_marked {
                // What other jobs have staged is part of what is replaced.
                let ends_all = self.output.mode == Mode::Overwrite && !is_dynamic;
                return self.end_jobs(staging.into_iter().filter(|it| it != id && ends_all));
            }
            steps_back =
                others.iter().any(|(it, other)| !markers::is_of_append(it) && *other < id.as_str());
            if steps_back && is_marked {
                self.host.delete(&self.own_markers)?;
                is_marked = false;
            }
            if entries != seen {
                (seen, since) = (entries.clone(), Instant::now());
            } else if since.elapsed() > patience {
                self.end_jobs(others.into_iter().map(|(_, other)| other))?;
            }
            std::thread::sleep(BETWEEN_LOOKS);
        }
    }

    fn end_jobs<'a>(&mut self, ids: impl Iterator<Item = &'a str>) -> Result<()> {
        let folders = Vec::from_iter(ids.map(|id| markers::staging(&self.output.target, id)));
        self.host.delete(&Vec::from_iter(folders.iter().map(|it| markers::mark(it))))?;
        self.host.delete(&folders).or_else(|_| self.host.delete(&folders))
    }

    fn check_not_ended(&mut self) -> Result<()> {
        if self.host.exists(&self.output.mark())? {
            return Ok(());
        }
        let cause = "another job has replaced this folder while this one was writing to it";
        Err(Error::new(ErrorKind::Source, format!("{}: {cause}", self.output.target)))
    }

    fn old(&mut self, new: &New) -> Result<Contents> {
        let output = self.output;
        let mut replaced = BTreeSet::from([output.target.as_str()]);
        if output.is_dynamic {
            replaced = new.parts.iter().map(|(_, to)| split_name(to).0).collect();
        }
        let mut old =
            Contents::of(&Vec::from_iter(replaced.into_iter().map(Into::into)), self.host)?;
        if output.mode == Mode::Overwrite {
            old.refuse_foreign(&output.target)?;
        }
        old.markers.retain(|it| output.mode == Mode::Overwrite && !it.name().contains(&output.id));
        Ok(old)
    }

    fn mark_as_incomplete(&mut self, old: &Contents) -> Result<()> {
        let Output { target, id, is_dynamic, .. } = self.output;
        let folders =
            old.parts.iter().map(|it| if *is_dynamic { split_name(&it.path).0 } else { target });
        let new = BTreeSet::from_iter(folders).into_iter().map(|it| markers::incomplete(it, id));
        self.own_markers.extend(new);
        self.host.put(&self.own_markers[1..])
    }
}
