//! A call of a function, with the files that its arguments name.

use serde_json::{Value, json};

use super::host::{Effort, Entry, Errands, Look, Outcome};
use super::read::Read;
use crate::base::source::FileVersion;
use crate::base::{Error, ErrorKind, Result};
use crate::functions::Bound;
use crate::io::reference::GenomeFiles;

/// Adds `files`, the versions that the kernel may open.
pub fn with_files(mut bound: Bound, read: &Read, host: &mut Errands) -> Result<Value> {
    let mut files = Vec::new();
    if let Some(path) = bound.reference.take() {
        let genome = genome(&path, &mut files, read, host)?;
        let settings = bound.kernel.as_object_mut().into_iter().flatten();
        settings.for_each(|(_, settings)| settings["reference"] = genome.clone());
    }
    let mut answer = json!(bound);
    answer["files"] = json!(files);
    Ok(answer)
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
    let version = |Entry { path, size, modified, .. }: Entry| FileVersion { path, size, modified };
    files.extend([&fasta].into_iter().chain(indexes.iter().flatten()).cloned());
    let [fai, gzi] = indexes.map(|index| index.map(version));
    let question =
        json!({"genome": {"files": GenomeFiles { fasta: version(fasta.clone()), fai, gzi }}});
    match host.look(read, &[Look::new(&fasta, None, &question)], Effort::default())?.remove(0) {
        Outcome::Answer(genome) => Ok(genome),
        Outcome::Failure(cause) => Err(Error::new(ErrorKind::Source, cause)),
    }
}
