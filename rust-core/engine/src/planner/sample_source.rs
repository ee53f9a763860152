//! The paths that the field `sampleId` is to remember.

use firesteel_base::Result;
use firesteel_model::samples::source::{SOURCE_OPTION, Source};

use super::folders::File;
use super::glob;
use super::host::HostIo;
use super::read::Read;

/// Each costs the host a query.
const MOST_PATHS_LOOKED_UP: usize = 8;
const MOST_FILES_LISTED: usize = 256;

/// Tells the inference of a format that has samples where they are read from.
pub fn add(read: &mut Read, paths: &[String], files: &[File], host: &mut HostIo) -> Result<()> {
    if files.is_empty()
        || !read.schema.is_empty()
        || Source::new(&read.format, Vec::new(), &read.options).is_none()
    {
        return Ok(());
    }
    let last_part = |path: &String| path.rsplit('/').next().map(str::to_owned);
    let are_files =
        paths.iter().map(last_part).eq(files.iter().map(|it| last_part(&it.entry.path)));
    // A folder or a glob also covers the files that are added to a table later.
    let full = match are_files || paths.len() > MOST_PATHS_LOOKED_UP {
        true => of_files(files),
        false => in_full(paths, host)?.unwrap_or_else(|| of_files(files)),
    };
    let mut options = read.options.clone();
    if let Some(path) = options.text("sampleFilePath")
        && let Some(file) = host.find(&[path.into()])?.remove(0)
    {
        options.set("sampleFilePath", &file.path);
    }
    Source::new(&read.format, full, &options)
        .inspect(|it| read.options.set(SOURCE_OPTION, &it.note()));
    Ok(())
}

/// Of very many files, each folder stands for those in it.
fn of_files(files: &[File]) -> Vec<String> {
    let path = |File { entry, .. }: &File| match files.len() {
        ..=MOST_FILES_LISTED => entry.path.clone(),
        _ => format!(
            "{}*{}",
            entry.parent(),
            entry.name().rfind('.').map_or("", |at| &entry.name()[at..])
        ),
    };
    let mut paths = Vec::from_iter(files.iter().map(path));
    paths.dedup();
    paths
}

/// A relative path would mean another file in another session.
fn in_full(paths: &[String], host: &mut HostIo) -> Result<Option<Vec<String>>> {
    let mut all = Vec::new();
    for (path, found) in paths.iter().zip(host.find(paths)?) {
        if let Some(entry) = found {
            all.push(entry.path);
            continue;
        }
        // Only by a star can a glob be told from a name with brackets, once a sample's is hidden.
        if !path.contains('*') {
            return Ok(None);
        }
        let parts = Vec::from_iter(path.split('/'));
        let (plain, pattern) =
            parts.split_at(parts.iter().position(|it| glob::is_glob(it)).unwrap_or(0));
        let start = if plain.is_empty() { ".".into() } else { plain.join("/") + "/" };
        let Some(folder) = host.find(&[start])?.remove(0) else { return Ok(None) };
        all.push(format!("{}/{}", folder.path.trim_end_matches('/'), pattern.join("/")));
    }
    Ok(Some(all))
}
