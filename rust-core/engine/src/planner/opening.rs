//! The first step of a read: its format, a check of its options, and the files that those name.

use std::cmp::Reverse;

use firesteel_base::options::check;
use firesteel_base::regions::targets;
use firesteel_base::{Error, ErrorKind, Result};
use serde_json::{Value, json};

use super::host::{FileQuery, HostIo, Outcome, QueryPolicy};
use super::read::Read;
use super::{listing, merging, sample_lists};
use crate::dispatch::{Description, Entry, FORMATS};
use crate::merging::Merging;

pub fn open(mut read: Read, paths: &[String], host: &mut HostIo) -> Result<Value> {
    if read.format.is_empty() {
        match detect(&read, paths, host)? {
            Ok(format) => read.format = format,
            Err(missing) => return Ok(json!({"missing": missing})),
        }
    }
    read.describe()?;
    let warnings = check::check(&read.options, &read.format, false)?;
    if let Some(path) = read.options.text(targets::OPTION).map(str::to_owned) {
        let found = host.find(std::slice::from_ref(&path))?.pop().flatten();
        let Some(file) = found.filter(|entry| !entry.is_folder) else {
            let missing =
                format!("the option {} names {path}, which is not a file", targets::OPTION);
            return Ok(json!({"missing": missing}));
        };
        let query = FileQuery::new(&file, None, &json!({"targets": {"path": file.path}}));
        match host.query::<String>(&read, &[query], QueryPolicy::default())?.remove(0) {
            Outcome::Answer(text) => read.options.set(targets::CONTENTS, &text),
            Outcome::Failure(cause) => {
                return Err(Error::new(ErrorKind::Source, cause).about(targets::OPTION));
            }
        }
    }
    if let Err(missing) = sample_lists::check(&mut read, paths, host)? {
        return Ok(json!({"missing": missing}));
    }
    if Merging::of(&read.format, &read.options)?.is_some() {
        merging::find_samples(&mut read, paths, host)?;
    }
    if read.format == "samples" {
        sample_lists::find_repeats(&mut read, paths, host)?;
    }
    warnings.iter().try_for_each(|warning| host.warn(warning))?;
    Ok(json!({"format": read.format, "options": read.options}))
}

/// By a path; else by the name of a file in the folder or the glob; else by a file's bytes. The
/// inner error says which path does not exist.
fn detect(
    read: &Read,
    paths: &[String],
    host: &mut HostIo,
) -> Result<std::result::Result<String, String>> {
    if let Some(entry) = paths.iter().find_map(|path| Entry::of_path(path)) {
        return Ok(Ok(entry.name.into()));
    }
    let mut listing = listing::list(paths, true, &read.options, &Description::default(), host)?;
    if let Some(missing) = listing.missing {
        return Ok(Err(missing));
    }
    // A `.fam` or a `.sample` is mostly there for the sake of another file.
    let mut by_name = listing.files.iter().filter_map(|file| Entry::of_path(&file.entry.path));
    if let Some(entry) = by_name.find(|entry| entry.name != "samples") {
        return Ok(Ok(entry.name.into()));
    }
    // A .bed tells more than the .bim beside it.
    listing.files.sort_by_key(|file| Reverse(Entry::all_of_path(&file.entry.path).len()));
    for file in &listing.files {
        let query =
            FileQuery::new(&file.entry, None, &json!({"detect": {"path": file.entry.path}}));
        match host.query(read, &[query], QueryPolicy::default())?.remove(0) {
            Outcome::Answer(Some(format)) => return Ok(Ok(format)),
            Outcome::Answer(None) => {}
            Outcome::Failure(cause) => return Err(Error::new(ErrorKind::Source, cause)),
        }
    }
    let names: Vec<&str> = FORMATS.iter().map(|entry| entry.name).collect();
    let (paths, names) = (paths.join(", "), names.join(", "));
    Err(Error::request(format!("Cannot tell the format of {paths}: name one of {names}.")))
}
