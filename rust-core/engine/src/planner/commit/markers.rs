//! The files by which a write to a folder tells readers, and other writes, how far it has come.

use firesteel_base::Error;

use crate::planner::host::Entry;

const STAGING: &str = ".firesteel-";
const ADDING: &str = "_firesteel-adding-";
const REPLACING: &str = "_firesteel-replacing-";
/// Not hidden, so that other programs stumble on it too.
const INCOMPLETE: &str = "INCOMPLETE-firesteel-";

pub(super) fn staging(within: &str, id: &str) -> String {
    format!("{within}/{STAGING}{id}")
}

/// It is there for as long as the staging folder is wanted.
pub(super) fn mark(staging: &str) -> String {
    format!("{staging}/in-use")
}

/// While it is there, the parts with this ID do not count.
pub(super) fn commit(folder: &str, id: &str, is_append: bool) -> String {
    format!("{folder}/{}{id}", if is_append { ADDING } else { REPLACING })
}

/// While it is there, the folder may hold any mixture of old parts and new.
pub(super) fn incomplete(folder: &str, id: &str) -> String {
    format!("{folder}/{INCOMPLETE}{id}")
}

pub(super) fn id_of_staging(entry: &Entry) -> Option<&str> {
    entry.name().strip_prefix(STAGING).filter(|_| entry.is_folder)
}

/// The ID of the write, if this marks a commit that has not ended.
pub fn id_of_commit(entry: &Entry) -> Option<&str> {
    [ADDING, REPLACING].iter().find_map(|start| entry.name().strip_prefix(start))
}

pub(super) fn is_of_append(entry: &Entry) -> bool {
    entry.name().starts_with(ADDING)
}

pub fn is_incomplete(entry: &Entry) -> bool {
    entry.name().starts_with(INCOMPLETE)
}

pub fn is_marker(entry: &Entry) -> bool {
    id_of_commit(entry).is_some() || is_incomplete(entry)
}

pub fn cut_short(marker: &Entry) -> Error {
    Error::request(format!(
        "{} is being replaced, or its replacement was cut short, so it may mix old parts with new. \
         Wait for that job, or run it again",
        marker.parent().trim_end_matches('/')
    ))
}
