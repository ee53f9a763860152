//! The first step of a read: its format, a check of its options, and the files that those name.

use serde_json::{Value, json};

use super::host::{Effort, Errands, Look, Outcome};
use super::listing;
use super::read::Read;
use crate::base::{Error, ErrorKind, Result, option_check, option_table, targets};
use crate::dispatch::{Description, Entry, FORMATS};
use crate::variants::sample_lists::{FILE_OPTIONS, contents_option};

pub fn open(mut read: Read, paths: &[String], host: &mut Errands) -> Result<Value> {
    if read.format.is_empty() {
        match detect(&read, paths, host)? {
            Ok(format) => read.format = format,
            Err(missing) => return Ok(json!({"missing": missing})),
        }
    }
    read.describe()?;
    let warnings = option_check::check(&read.options, &read.format, false)?;
    let of_samples = FILE_OPTIONS.map(|(option, _)| (option, "samples"));
    for (option, question) in of_samples.into_iter().chain([(targets::OPTION, "targets")]) {
        let Some(path) = read.options.text(option).map(str::to_owned) else { continue };
        if !option_table::find(option).is_some_and(|(group, _)| group.serves(&read.format, false)) {
            let cause = format!("{} has no samples, so it takes no {option}", read.format);
            return Err(Error::request(cause));
        }
        let found = host.find(std::slice::from_ref(&path))?.pop().flatten();
        let Some(file) = found.filter(|entry| !entry.is_folder) else {
            return Ok(
                json!({"missing": format!("the option {option} names {path}, which is not a file")}),
            );
        };
        let look = Look::new(&file, None, &json!({question: {"path": file.path}}));
        match host.look::<Value>(&read, &[look], Effort::default())?.remove(0) {
            Outcome::Answer(Value::String(text)) => {
                read.options.set(&contents_option(option), &text)
            }
            Outcome::Answer(json) => read.options.set(&contents_option(option), &json.to_string()),
            Outcome::Failure(cause) => {
                return Err(Error::new(ErrorKind::Source, cause).about(option));
            }
        }
    }
    warnings.iter().try_for_each(|warning| host.warn(warning))?;
    Ok(json!({"format": read.format, "options": read.options}))
}

/// By a path; else by the name of a file in the folder or the glob; else by a file's bytes. The
/// inner error says which path does not exist.
fn detect(
    read: &Read,
    paths: &[String],
    host: &mut Errands,
) -> Result<std::result::Result<String, String>> {
    if let Some(entry) = paths.iter().find_map(|path| Entry::of_path(path)) {
        return Ok(Ok(entry.name.into()));
    }
    let mut listing = listing::list(paths, true, &read.options, &Description::default(), host)?;
    if let Some(missing) = listing.missing {
        return Ok(Err(missing));
    }
    if let Some(entry) = listing.files.iter().find_map(|file| Entry::of_path(&file.entry.path)) {
        return Ok(Ok(entry.name.into()));
    }
    // A .bed tells more than the .bim beside it.
    listing.files.sort_by_key(|file| Entry::all_of_path(&file.entry.path).is_empty());
    for file in &listing.files {
        let look = Look::new(&file.entry, None, &json!({"detect": {"path": file.entry.path}}));
        match host.look(read, &[look], Effort::default())?.remove(0) {
            Outcome::Answer(Some(format)) => return Ok(Ok(format)),
            Outcome::Answer(None) => {}
            Outcome::Failure(cause) => return Err(Error::new(ErrorKind::Source, cause)),
        }
    }
    let names: Vec<&str> = FORMATS.iter().map(|entry| entry.name).collect();
    let (paths, names) = (paths.join(", "), names.join(", "));
    Err(Error::request(format!("Cannot tell the format of {paths}: name one of {names}.")))
}
