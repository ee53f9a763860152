//! Which files a read's paths name.

use std::collections::{BTreeMap, BTreeSet};

use firesteel_base::options::RawOptions;
use firesteel_base::{Error, Result};
use foldhash::HashSet;
use serde::Serialize;

use super::commit::markers;
use super::folders::{self, File};
use super::glob;
use super::host::{Entry, HostIo};
use crate::dispatch::Description;

/// For each folder that has been listed, the indexes in it. That saves a query for each file's.
pub type Indexes = BTreeMap<String, Vec<Entry>>;

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Listing {
    /// In the order of the paths, and by name within each. A file named twice is read once.
    pub files: Vec<File>,
    indexes: Indexes,
    /// The error for a path that must exist and does not.
    pub missing: Option<String>,
    /// The error for a query that finds no file.
    nothing_found: String,
    /// Marks a folder that may mix old parts with new.
    #[serde(skip)]
    incomplete: Option<Entry>,
}

impl Listing {
    /// A stream needs no such check, since it takes each new part once that is committed.
    pub fn unless_incomplete(self) -> Result<Self> {
        self.incomplete.as_ref().map(markers::cut_short).map_or(Ok(self), Err)
    }
}

/// A file or a folder that a path names outright or as a glob, and the number of that path.
type Root = (usize, Entry);

pub fn list(
    paths: &[String],
    must_exist: bool,
    options: &RawOptions,
    format: &Description,
    host: &mut HostIo,
) -> Result<Listing> {
    if paths.is_empty() {
        return Err(Error::request(
            "no path was given: pass one to load(), or set the option path",
        ));
    }
    let name_filter = options.text("pathGlobFilter");
    let patterns = name_filter.map(glob::spelled_out).transpose()?;
    let patterns = patterns.map(|all| all.iter().map(|it| glob::pattern(it)).collect());
    let mut lister =
        Lister { format, patterns, host, indexes: Indexes::new(), markers: Vec::new() };
    let mut roots: Vec<Root> = Vec::new();
    for (number, found) in lister.host.find(paths)?.into_iter().enumerate() {
        let path = &paths[number];
        if let Some(entry) = found {
            roots.push((number, entry));
            continue;
        }
        let matches = if glob::is_glob(path) { lister.glob(path)? } else { Vec::new() };
        // A stream may wait for what its one glob will match, and a batch read says so later.
        if must_exist && matches.is_empty() && (paths.len() > 1 || !glob::is_glob(path)) {
            let cause = if glob::is_glob(path) { "matches no file" } else { "does not exist" };
            return Ok(Listing { missing: Some(format!("{path} {cause}")), ..Listing::default() });
        }
        let taken = matches.into_iter().filter(|entry| lister.is_taken_from_glob(entry));
        roots.extend(taken.map(|entry| (number, entry)));
    }
    let recursive = options.flag("recursiveFileLookup")?;
    let mut found = lister.walk(&roots, recursive != Some(false))?;
    lister.look_above(&roots)?;
    let uncommitted = Vec::from_iter(lister.markers.iter().filter_map(markers::id_of_commit));
    found.retain(|(_, file)| !uncommitted.iter().any(|id| file.name().contains(id)));
    found.sort_by(|(a, first), (b, second)| {
        (roots[*a].0, &first.path).cmp(&(roots[*b].0, &second.path))
    });
    let base = match options.text("basePath").filter(|_| !found.is_empty()) {
        Some(path) => {
            Some(lister.host.find(&[path.into()])?.remove(0).map_or(path.into(), |it| it.path))
        }
        None => None,
    };
    let (mut files, mut seen, mut bytes_before) = (Vec::new(), HashSet::default(), 0);
    for (root, entry) in found.iter().filter(|(_, entry)| seen.insert(&entry.path)) {
        let root = &roots[*root].1;
        let base =
            base.as_deref().unwrap_or(if root.is_folder { &root.path } else { root.parent() });
        // As for Spark's own files, asking for recursion turns partition folders off.
        let folders =
            if recursive == Some(true) { Vec::new() } else { folders::between(base, entry)? };
        files.push(File { entry: entry.clone(), folders, bytes_before });
        bytes_before += entry.size;
    }
    let nothing_found = format!(
        "no file was found at {}. In a folder, only files named {} are read",
        paths.join(", "),
        name_filter.map_or_else(|| names_of(format), Into::into)
    );
    let incomplete = lister.markers.into_iter().find(markers::is_incomplete);
    Ok(Listing { files, indexes: lister.indexes, missing: None, nothing_found, incomplete })
}

struct Lister<'a, 'b> {
    format: &'a Description,
    /// Of `pathGlobFilter`.
    patterns: Option<Vec<::glob::Pattern>>,
    host: &'a mut HostIo<'b>,
    indexes: Indexes,
    /// Of commits that have not ended.
    markers: Vec<Entry>,
}

impl Lister<'_, '_> {
    /// The files at and below the roots, each with the number of its root.
    fn walk(&mut self, roots: &[Root], goes_deep: bool) -> Result<Vec<(usize, Entry)>> {
        let numbered = roots.iter().map(|(_, entry)| entry.clone()).enumerate();
        let (mut folders, mut files): (Vec<_>, Vec<_>) = numbered.partition(|(_, it)| it.is_folder);
        files.retain(|(_, file)| self.passes_filter(file));
        while !folders.is_empty() {
            let (of_roots, level): (Vec<usize>, Vec<Entry>) = folders.drain(..).unzip();
            for (root, entries) in of_roots.into_iter().zip(self.inside(&level)?) {
                for entry in entries.into_iter().filter(|entry| !is_hidden(entry)) {
                    if entry.is_folder {
                        folders.extend(goes_deep.then_some((root, entry)));
                    } else if self.is_taken_from_folder(&entry) {
                        files.push((root, entry));
                    }
                }
            }
        }
        Ok(files)
    }

    /// A partition folder that is read by itself has its markers in the folder of the whole table.
    fn look_above(&mut self, roots: &[Root]) -> Result<()> {
        let tables = roots.iter().filter(|(_, root)| root.is_folder).filter_map(|(_, root)| {
            let is_partition = |name: &&str| name.contains('=');
            let below: usize =
                root.path.rsplit('/').take_while(is_partition).map(|it| it.len() + 1).sum();
            root.path.get(..root.path.len().checked_sub(below).filter(|_| below > 0)?)
        });
        let unlisted = tables.filter(|table| !self.indexes.contains_key(&as_folder(table)));
        let tables = Vec::from_iter(BTreeSet::from_iter(unlisted).into_iter().map(String::from));
        let entries = self.host.list(&tables, true)?.into_iter().flatten().flatten();
        self.markers.extend(entries.filter(markers::is_marker));
        Ok(())
    }

    fn glob(&mut self, pattern: &str) -> Result<Vec<Entry>> {
        let (globs, plain): (Vec<_>, Vec<_>) =
            glob::spelled_out(pattern)?.into_iter().partition(|one| glob::is_glob(one));
        let mut found: Vec<Entry> = self.host.find(&plain)?.into_iter().flatten().collect();
        for one in globs {
            let parts: Vec<&str> = one.split('/').collect();
            let first = parts.iter().position(|part| glob::is_glob(part)).unwrap_or(0);
            let start = if first == 0 { ".".into() } else { parts[..first].join("/") + "/" };
            let mut level: Vec<Entry> = self.host.find(&[start])?.into_iter().flatten().collect();
            for part in parts[first..].iter().filter(|part| !part.is_empty()) {
                level.retain(|entry| entry.is_folder);
                level = if glob::is_glob(part) {
                    let inside = self.inside(&level)?.into_iter().flatten();
                    let pattern = glob::pattern(part);
                    inside.filter(|entry| pattern.matches(entry.name())).collect()
                } else {
                    let paths: Vec<_> = level.iter().map(|it| as_folder(&it.path) + part).collect();
                    self.host.find(&paths)?.into_iter().flatten().collect()
                };
            }
            found.append(&mut level);
        }
        Ok(found)
    }

    fn inside(&mut self, folders: &[Entry]) -> Result<Vec<Vec<Entry>>> {
        let paths: Vec<String> = folders.iter().map(|folder| folder.path.clone()).collect();
        let listed = self.host.list(&paths, false)?.into_iter().map(Option::unwrap_or_default);
        let remembered = paths.iter().zip(listed).map(|(path, mut entries)| {
            let is_index = |entry: &&Entry| !is_hidden(entry) && is_companion(self.format, entry);
            self.indexes
                .insert(as_folder(path), entries.iter().filter(is_index).cloned().collect());
            self.markers.extend(entries.extract_if(.., |entry| markers::is_marker(entry)));
            entries
        });
        Ok(remembered.collect())
    }

    fn passes_filter(&self, file: &Entry) -> bool {
        self.patterns.as_ref().is_none_or(|all| all.iter().any(|it| it.matches(file.name())))
    }

    /// A name filter replaces the format's extensions, so that it can pick files that lack them.
    fn is_taken_from_folder(&self, file: &Entry) -> bool {
        if self.patterns.is_some() {
            self.passes_filter(file) && !is_companion(self.format, file)
        } else {
            has_extension(self.format, file)
        }
    }

    fn is_taken_from_glob(&self, entry: &Entry) -> bool {
        let is_taken = if self.format.globs_need_extension {
            has_extension(self.format, entry)
        } else {
            !is_companion(self.format, entry)
        };
        !is_hidden(entry) && (entry.is_folder || is_taken)
    }
}

fn as_folder(path: &str) -> String {
    format!("{}/", path.strip_suffix('/').unwrap_or(path))
}

fn is_hidden(entry: &Entry) -> bool {
    let name = entry.name();
    // `hadoop fs -put` writes under this suffix, and then renames.
    name.starts_with('.')
        || name.ends_with("._COPYING_")
        || name.starts_with('_') && !(entry.is_folder && name.contains('='))
}

/// The last one first.
fn suffixes(file: &Entry) -> impl Iterator<Item = &str> {
    file.name().split_once('.').into_iter().flat_map(|(_, all)| all.rsplit('.'))
}

fn is_among(suffix: &str, all: &[String]) -> bool {
    all.iter().any(|known| known.eq_ignore_ascii_case(suffix))
}

fn is_companion(format: &Description, file: &Entry) -> bool {
    !file.is_folder
        && suffixes(file).next().is_some_and(|it| is_among(it, &format.companion_suffixes))
}

fn has_extension(format: &Description, file: &Entry) -> bool {
    if format.extensions.is_empty() {
        return !is_companion(format, file);
    }
    let extension = suffixes(file).find(|suffix| !is_among(suffix, &format.compression_suffixes));
    extension.is_some_and(|it| is_among(it, &format.extensions))
}

fn names_of(format: &Description) -> String {
    let packing = if format.compression_suffixes.is_empty() { "" } else { ", compressed or not," };
    if format.extensions.is_empty() {
        "*".into()
    } else {
        format!("*.{}{packing}", format.extensions.join(", *."))
    }
}
