//! A call of a function, with the files that its arguments name.

use firesteel_base::source::FileVersion;
use firesteel_base::{Error, ErrorKind, Result};
use firesteel_io::reference::{GenomeFiles, GenomeSpec};
use firesteel_ops::Call;
use serde_json::{Value, json};

use super::host::{Entry, FileQuery, HostIo, Outcome, QueryPolicy};
use super::read::Read;

/// What a host needs to carry out the call. Unless it `may_open`, `namesFiles` tells it to ask again,
/// and `files` then has the versions that the kernel may open.
pub fn bind(mut call: Call, may_open: bool, read: &Read, host: &mut HostIo) -> Result<Value> {
    let (mut answer, [chain_path, reference], mut files) =
        (json!(call.bind(None)?), call.paths()?, Vec::new());
    answer["namesFiles"] = (chain_path.is_some() || reference.is_some()).into();
    if may_open {
        call.found.chain = chain_path.map(|path| chain(&path, &mut files, host)).transpose()?;
        call.found.reference =
            reference.map(|path| genome(&path, &mut files, read, host)).transpose()?;
    }
    (answer["kernel"], answer["files"]) = (call.for_tasks()?.into(), json!(files));
    Ok(answer)
}

fn version(Entry { path, size, modified, .. }: Entry) -> FileVersion {
    FileVersion { path, size, modified }
}

fn chain(path: &str, files: &mut Vec<Entry>, host: &mut HostIo) -> Result<FileVersion> {
    let found = host.find(&[path.into()])?.remove(0).filter(|it| !it.is_folder);
    let file = found.ok_or_else(|| Error::request(format!("The chain {path} is not a file.")))?;
    files.push(file.clone());
    Ok(version(file))
}

fn genome(
    path: &str,
    files: &mut Vec<Entry>,
    read: &Read,
    host: &mut HostIo,
) -> Result<GenomeSpec> {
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
    match host
        .query(read, &[FileQuery::new(&fasta, None, &question)], QueryPolicy::default())?
        .remove(0)
    {
        Outcome::Answer(genome) => serde_json::from_value(genome).map_err(Error::request),
        Outcome::Failure(cause) => Err(Error::new(ErrorKind::Source, cause)),
    }
}
