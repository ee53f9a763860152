//! What a folder of parts holds.

use firesteel_base::{Error, Result};

use super::markers;
use crate::planner::host::{Entry, HostIo, first_and_more};

/// What Spark, Hadoop and the clouds' committers leave among parts.
const SPARK_MARKERS: [&str; 10] = [
    "_SUCCESS",
    "_temporary",
    "_started_",
    "_committed_",
    "_metadata",
    "_common_metadata",
    "_spark_metadata",
    ".spark-staging-",
    "__magic",
    "_$folder$",
];
/// What a file manager leaves in any folder that it shows.
const OF_FILE_MANAGERS: [&str; 3] = [".DS_Store", "Thumbs.db", "desktop.ini"];

#[derive(Default)]
pub struct Contents {
    /// With their companions and indexes.
    pub parts: Vec<Entry>,
    /// Spark's and ours, but for the staging folders.
    pub markers: Vec<Entry>,
    /// Each comes after the one that it is in.
    pub partition_folders: Vec<String>,
    foreign: Vec<Entry>,
}

impl Contents {
    /// Of these folders, and of the partition folders below them.
    pub fn of(folders: &[String], host: &mut HostIo) -> Result<Self> {
        let (mut all, mut level) = (Self::default(), folders.to_vec());
        while !level.is_empty() {
            let entries = host.list(&std::mem::take(&mut level), false)?;
            for entry in entries.into_iter().flatten().flatten() {
                if is_marker(&entry) {
                    all.markers.push(entry);
                } else if entry.is_folder && entry.name().contains('=') {
                    level.push(entry.path);
                } else if !entry.is_folder && task_of(entry.name()).is_some() {
                    all.parts.push(entry);
                } else if markers::id_of_staging(&entry).is_none() {
                    all.foreign.push(entry);
                }
            }
            all.partition_folders.extend(level.iter().cloned());
        }
        Ok(all)
    }

    pub fn refuse_foreign(&self, target: &str) -> Result<()> {
        let Some(foreign) = first_and_more(self.foreign.iter()) else { return Ok(()) };
        Err(Error::request(format!(
            "{target} holds more than the parts of a write, so overwrite does not replace it: it has \
             {foreign}. Write to another folder, or remove those yourself"
        )))
    }
}

/// The number in a part's name.
pub fn task_of(name: &str) -> Option<u32> {
    let rest = name.strip_prefix("part-")?;
    let rest = rest.strip_prefix("r-").or(rest.strip_prefix("m-")).unwrap_or(rest);
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    rest[..digits].parse().ok().filter(|_| digits >= 5)
}

fn is_marker(entry: &Entry) -> bool {
    let name = entry.name();
    SPARK_MARKERS.iter().any(|marker| name.starts_with(marker))
        || name.ends_with("_$folder$")
        || name.starts_with('.') && name.ends_with(".crc")
        || OF_FILE_MANAGERS.contains(&name)
        || markers::is_marker(entry)
}
