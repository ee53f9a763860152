//! The options that name samples, checked against the files before any task runs.

use std::rc::Rc;

use firesteel_base::options::name_list;
use firesteel_base::{Error, Result};
use firesteel_model::samples::SampleTable;
use firesteel_model::samples::lists::{LIST_OPTIONS, SampleList, contents_option, some_of};
use firesteel_model::samples::repeats::{self, Repeats};
use firesteel_model::samples::sheet::Purpose;
use foldhash::HashSet;

use super::host::HostIo;
use super::listing;
use super::people::{Found, beside_their_bgen, files_of, sheet_at};
use super::read::Read;

/// Puts each list in the form that tasks take. The inner error says which file does not exist.
pub fn check(
    read: &mut Read,
    paths: &[String],
    host: &mut HostIo,
) -> Result<std::result::Result<(), String>> {
    let mut lists = Vec::new();
    for option in LIST_OPTIONS {
        let Some(text) = option.given(&read.options).map(str::to_owned) else { continue };
        let sheet = match option.is_path {
            true => sheet_at(&text, Purpose::List, &read.options, host)
                .map_err(|it| it.about(option.name))?,
            false => Some(SampleTable::of(name_list::parse(option.name, &text)?)?.into()),
        };
        let Some(sheet) = sheet else {
            return Ok(Err(format!(
                "the option {} names {text}, which is not a file",
                option.name
            )));
        };
        read.options.remove(option.name);
        lists.push((option, text, sheet));
    }
    if lists.is_empty() {
        return Ok(Ok(()));
    }

    // The first file mostly has every sample that is named.
    let (bare, mut found) = (read.bare(), Found::new(Purpose::Names));
    let files = files_of(&bare, paths, host)?;
    let (first, rest) = files.split_at(files.len().min(1));
    found.add(&bare, first, host)?;
    let mut samples = found.union()?;
    if !rest.is_empty()
        && !lists.iter().all(|(.., sheet)| SampleList::are_all_among(sheet, &samples))
    {
        found.add(&bare, rest, host)?;
        samples = found.union()?;
    }
    for (option, text, sheet) in lists {
        let is_named = |line: &String| samples.find(line.as_bytes()).is_some();
        if sheet.table.is_empty() && !sheet.other_lines.iter().any(is_named) {
            if option.keeps {
                return Err(option.names_nobody(&text));
            }
            continue;
        }
        let (list, missing) = SampleList::check(&sheet, option.keeps, &samples)
            .map_err(|it| it.about(option.name))?;
        if !missing.is_empty() && found.has_any() && !read.options.is_on("ignoreMissingSamples")? {
            let failure = found
                .failure
                .as_ref()
                .map_or_else(String::new, |it| format!(". One file could not be read: {it}"));
            return Err(Error::request(format!(
                "{} names samples that no file has: {}. To pass over them, set ignoreMissingSamples. \
                 The first file is {}{failure}",
                option.name,
                some_of(&missing),
                files[0].entry.path
            )));
        }
        read.options.set(&contents_option(option.name), &list.encode()?);
    }
    Ok(Ok(()))
}

/// For the format `samples`: tells its tasks which rows an earlier file has.
pub fn find_repeats(read: &mut Read, paths: &[String], host: &mut HostIo) -> Result<()> {
    let all = listing::list(paths, false, &read.options, &read.describe()?, host)?.files;
    if all.len() < 2 {
        return Ok(());
    }
    let (mut found, mut repeats) = (Found::new(Purpose::Rows), Repeats::default());
    found.add(read, &all, host)?;
    let (passed_over, mut seen) = (beside_their_bgen(&all), HashSet::default());
    for (file, table) in all.iter().zip(&found.tables) {
        let (Some(table), path) = (table, &file.entry.path) else { continue };
        let folders = format!("{:?}", file.folders);
        if passed_over.contains(path) || !seen.insert((Rc::as_ptr(table), folders.clone())) {
            repeats.add_whole(path, table.len());
        } else {
            repeats.add(path, &folders, table);
        }
    }
    read.options.set(repeats::OPTION, &serde_json::to_string(&repeats).map_err(Error::request)?);
    Ok(())
}
