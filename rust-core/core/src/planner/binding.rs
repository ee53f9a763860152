//! A call of a function, with the files that its arguments name.

use serde_json::{Value, json};

use super::host::{Effort, Entry, Errands, Look, Outcome};
use super::read::Read;
use crate::base::source::FileVersion;
use crate::base::{Error, ErrorKind, Result};
use crate::functions::Bound;
use crate::io::reference::GenomeFiles;

/// Adds `namesFiles`, which tells a host to ask again, for [`with_files`].
pub fn without_files(bound: &Bound) -> Value {
    let mut answer = json!(bound);
    answer["namesFiles"] = (bound.reference.is_some() || bound.chain.is_some()).into();
    answer
}

/// Adds `files`, the versions that the kernel may open.
pub fn with_files(mut bound: Bound, read: &Read, host: &mut Errands) -> Result<Value> {
    let mut files = Vec::new();
    for settings in bound.kernel.as_object_mut().into_iter().flat_map(|it| it.values_mut()) {
        if let Some(path) = &bound.chain {
            settings["chain"] = chain(path, &mut files, host)?;
        }
        if let Some(path) = &bound.reference {
            settings["reference"] = genome(path, &mut files, read, host)?;
        }
    }
    let mut answer = json!(bound);
    answer["files"] = json!(files);
    Ok(answer)
}

fn version(Entry { path, size, modified, .. }: Entry) -> FileVersion {
    FileVersion { path, size, modified }
}

fn chain(path: &str, files: &mut Vec<Entry>, host: &mut Errands) -> Result<Value> {
    let found = host.find(&[path.into()])?.remove(0).filter(|it| !it.is_folder);
    let file = found.ok_or_else(|| Error::request(format!("The chain {path} is not a file.")))?;
    files.push(file.clone());
    Ok(json!(version(file)))
}

fn genome(path: &str, files: &mut Vec<Entry>, read: &Read, host: &mut Errands) -> Result<Value> {
    let found = host.find(&["", ".fai", ".gzi"].map(|suffix| format!("{path}{suffix}")))?;
    let mut found = found.into_iter().map(|entry| entry.filter(|it| !it.is_folder));
    let absent = || Error::request(format!("The reference genome {path} is not a file."));
    let fasta = found.next().flatten().ok_or_else(absent)?;
    let mut indexes = [found.next().flatten(), found.next().flatten()];
    for index in &mut indexes {
        if let Some(stale) = index.take_if(|it| it.modified < fasta.modified) {
            host.warn(&format!("{} is older than its FASTA: ignoring it", stale.path))?;
        }
    }
    files.extend([&fasta].into_iter().chain(indexes.iter().flatten()).cloned());
    let [fai, gzi] = indexes.map(|index| index.map(version));
    let question =
        json!({"genome": {"files": GenomeFiles { fasta: version(fasta.clone()), fai, gzi }}});
    match host.look(read, &[Look::new(&fasta, None, &question)], Effort::default())?.remove(0) {
        Outcome::Answer(genome) => Ok(genome),
        Outcome::Failure(cause) => Err(Error::new(ErrorKind::Source, cause)),
    }
}
