//! Gives a finished file, its companions and its index their final names. If a step fails, all are
//! undone. The file of a set goes first and comes last, so it is never beside another's companions.

use firesteel_base::{Error, Result};

use super::output::{Mode, Output, split_name};
use crate::planner::host::{Entry, HostIo};

/// Gives the file of the set that is taken, if one is.
pub fn check(output: &Output, host: &mut HostIo) -> Result<Option<String>> {
    let existing = Vec::from_iter(host.find(&output.set_at(&output.target))?.into_iter().flatten());
    if output.mode != Mode::Overwrite {
        return existing.first().map(|entry| taken(output, &entry.path)).transpose();
    }
    existing.iter().find(|entry| entry.is_folder).map_or(Ok(None), |Entry { path, .. }| {
        Err(Error::request(format!("{path} is a folder, which one file does not replace")))
    })
}

/// Each of `files` is a joined file and its target. They all appear, or none.
pub fn commit(
    output: &Output,
    files: &[(String, String)],
    host: &mut HostIo,
) -> Result<Option<String>> {
    let (mut done, mut placed) = (Vec::new(), Ok(None));
    let outputs = Vec::from_iter(
        files.iter().map(|(_, target)| Output { target: target.clone(), ..output.clone() }),
    );
    for ((file, _), own) in files.iter().zip(&outputs) {
        if matches!(placed, Ok(None)) && own.target != output.target {
            placed = check(own, host);
        }
        if matches!(placed, Ok(None)) {
            placed = place(own, (file, files.len() == 1), &mut done, host);
        }
    }
    if matches!(placed, Ok(None)) {
        let parked =
            done.into_iter().map(|(_, to)| to).filter(|to| to.starts_with(&parked(output)));
        host.clean_up(&Vec::from_iter(parked))?;
        return outputs.iter().try_for_each(|own| renew_index(own, host)).map(|()| None);
    }
    // Going on past a move that is not undone would mix two sets.
    let _ = done.into_iter().rev().try_for_each(|(from, to)| host.rename(&[(to, from)]));
    placed?.map(|path| taken(output, &path)).transpose()
}

/// Adds each move to `done`. It stops at a path that is taken, and gives it.
fn place(
    output: &Output,
    (file, is_alone): (&str, bool),
    done: &mut Vec<(String, String)>,
    host: &mut HostIo,
) -> Result<Option<String>> {
    let (target, mut set) = (&output.target, output.moves(file, &output.target));
    let (mut old, indexes) = (output.set_at(target), output.old_indexes_of(target));
    let checksums = old.iter().chain(&indexes).map(|path| {
        let (folder, name) = split_name(path);
        format!("{folder}/.{name}.crc")
    });
    let stale = [indexes.clone(), checksums.collect()].concat();
    if output.mode != Mode::Overwrite {
        // Another job may have finished the same file meanwhile.
        for (from, to) in set.drain(..) {
            if !host.rename_unless_taken(&from, &to)? {
                return Ok(Some(to));
            }
            done.push((from, to));
        }
    }
    // A local rename replaces a file in one step, which cannot be undone.
    if set.is_empty() || target.starts_with("file:") && set.len() == 1 && is_alone {
        old.clear();
    }
    let existing = host.find(&[stale, old].concat())?.into_iter().flatten();
    let aside = existing
        .zip(done.len()..)
        .map(|(it, number)| (it.path, format!("{}{number}", parked(output))));
    for step in aside.chain(output.index_of(file).zip(output.index_of(target))).chain(set) {
        host.rename(std::slice::from_ref(&step))?;
        done.push(step);
    }
    Ok(None)
}

/// An object store dates a file from its move, and an index must not be the older.
fn renew_index(output: &Output, host: &mut HostIo) -> Result<()> {
    let Some(index) = output.index_of(&output.target) else { return Ok(()) };
    let [Some(ours), Some(file)] = &host.find(&[index.clone(), output.target.clone()])?[..] else {
        return Ok(());
    };
    let aside = format!("{}/index", output.staging());
    if ours.modified < file.modified && host.rename(&[(index.clone(), aside.clone())]).is_ok() {
        host.rename(&[(aside, index)])?;
    }
    Ok(())
}

/// Starts the name of a file that is being replaced. It outlasts the staging folder.
fn parked(output: &Output) -> String {
    format!("{}-old", output.staging())
}

fn taken(output: &Output, path: &str) -> Result<String> {
    if output.mode == Mode::Append {
        return Err(Error::request(format!("{path}: one file cannot be appended to")));
    }
    Ok(path.into())
}
