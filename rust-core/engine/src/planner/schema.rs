//! A table's columns: those of its files, and then those of its folders.

use firesteel_base::Result;
use firesteel_base::options::{FAR_INFERENCE, RawOptions};
use firesteel_base::types::{Field, Type};
use firesteel_io::contract::SurveyOf;
use serde_json::{Value, json};

use super::folders::{self, File};
use super::host::{FileQuery, HostIo};
use super::piece::Piece;
use super::read::{Read, is_same_name};
use super::tasks::{Planner, Sizes};
use crate::dispatch;
use crate::dispatch::Schema;

/// With less text than this, one thread is done before a job would have started.
pub const LEAST_HEAVY_TEXT: f64 = (8 << 20) as f64;
const MOST_HEADERS_IN_A_GROUP: usize = 256;
const MOST_FILES_WITH_ROWS_READ: usize = 8;
/// Only rows that start within so many stored bytes are looked at.
const FIRST_ROWS_BYTES: u64 = 4 << 20;

/// The read's schema is the user's, or empty. `None` if files are needed and there are none.
pub fn of(
    read: &Read,
    files: &[File],
    settings: &RawOptions,
    may_be_empty: bool,
    host: &mut HostIo,
) -> Result<Option<Vec<Field>>> {
    let given = &read.schema;
    // A stream may start before its first folder is there.
    let mut read = read.with_schema(in_files(given, files, files.is_empty()));
    if settings.flag("prunesColumns")? == Some(false) && read.options.text("columns").is_none() {
        read.options.set(FAR_INFERENCE.0, "true");
    }
    let read = &read;
    let needs = read.describe()?;
    if files.is_empty() && needs.needs_files && !may_be_empty {
        return Ok(None);
    }
    let surveys = match needs.survey {
        Some(kind) => survey(read, kind, files, &Sizes::new(&read.options, settings)?, host)?,
        None => Vec::new(),
    };
    let Schema { fields: mut all, hinted, warnings } = dispatch::schema(&read.request()?, surveys)?;
    warnings.iter().try_for_each(|warning| host.warn(warning))?;
    let is_hinted = |column: &&Field| hinted.iter().any(|it| is_same_name(it, &column.name));
    let mut typed: Vec<Field> = all.iter().filter(is_hinted).cloned().collect();
    if !given.is_empty() {
        let added = typed.iter().filter(|column| find(given, column).is_none());
        all = given
            .iter()
            .map(|own| find(&typed, own).unwrap_or(own))
            .chain(added)
            .cloned()
            .collect();
        typed = all.clone();
    }
    // As in Spark's own sources, folder columns come last, and replace any of the same name.
    let in_folders = folders::columns(files, settings.flag("infersFolderTypes")? != Some(false));
    all.retain(|column| find(&in_folders, column).is_none());
    all.extend(in_folders.iter().map(|column| find(&typed, column).unwrap_or(column).clone()));
    Ok(Some(all))
}

/// The columns that no folder fills. If more folders `may_come`, a column of a type that only a
/// folder can fill is taken to be theirs.
pub fn in_files(columns: &[Field], files: &[File], may_come: bool) -> Vec<Field> {
    let keys = folders::keys(files);
    let is_folder = |column: &Field| {
        keys.iter().any(|key| is_same_name(key, &column.name))
            || may_come
                && matches!(column.kind, Type::Date | Type::Timestamp { .. } | Type::Decimal { .. })
    };
    columns.iter().filter(|column| !is_folder(column)).cloned().collect()
}

fn find<'a>(columns: &'a [Field], wanted: &Field) -> Option<&'a Field> {
    columns.iter().find(|column| is_same_name(&column.name, &wanted.name))
}

fn survey(
    read: &Read,
    kind: SurveyOf,
    files: &[File],
    sizes: &Sizes,
    host: &mut HostIo,
) -> Result<Vec<Value>> {
    let whole = Piece::wholes(files);
    let (groups, is_heavy) = match kind {
        SurveyOf::Headers | SurveyOf::FirstRows => {
            let (most_files, most_bytes) = match read.options.text(FAR_INFERENCE.0) {
                Some(_) => {
                    (MOST_FILES_WITH_ROWS_READ / 4, FIRST_ROWS_BYTES * FAR_INFERENCE.1 as u64)
                }
                None => (MOST_FILES_WITH_ROWS_READ, FIRST_ROWS_BYTES),
            };
            let step = files.len().div_ceil(most_files);
            let part = |it: &Piece| match kind {
                SurveyOf::FirstRows if it.file.is_multiple_of(step) => {
                    Piece { end: it.end.min(most_bytes), ..*it }
                }
                // A range that is empty, and not the first, reads no more than the header.
                _ => Piece { start: it.end, ..*it },
            };
            let headers = Vec::from_iter(whole.iter().map(part));
            let count = (files.len() / sizes.least_tasks).clamp(1, MOST_HEADERS_IN_A_GROUP);
            (headers.chunks(count).map(<[Piece]>::to_vec).collect(), false)
        }
        SurveyOf::Records => {
            let mut planner = Planner::new(read, files, host)?;
            let is_heavy = planner.text_bytes(&whole) > LEAST_HEAVY_TEXT;
            (planner.tasks(whole, sizes)?, is_heavy)
        }
    };
    let query = |piece: &Piece| {
        let question = json!({"survey": {"split": piece.split(files)}});
        FileQuery::new(&files[piece.file].entry, None, &question)
    };
    let groups: Vec<Vec<FileQuery>> =
        groups.iter().map(|group| group.iter().map(query).collect()).collect();
    host.survey(read, &groups, is_heavy)
}
