//! What the planner asks of its host. Each request is a batch, so that a host can spread it out.

use std::io;

use firesteel_base::request::from_json;
use firesteel_base::{Error, ErrorKind, Result};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::read::Read;

pub trait Host {
    /// Takes one request as JSON, and gives its answer likewise.
    fn run(&mut self, asked: &[u8]) -> io::Result<Vec<u8>>;
}

/// A file or a folder, as it was when listed.
#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub path: String,
    pub size: u64,
    /// In milliseconds.
    pub modified: i64,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_folder: bool,
}

impl Entry {
    pub fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    /// With its last `/`, which a root needs.
    pub fn parent(&self) -> &str {
        &self.path[..self.path.len() - self.name().len()]
    }
}

/// For an error: the least of the paths, and how many others there are.
pub fn first_and_more<'a>(entries: impl ExactSizeIterator<Item = &'a Entry>) -> Option<String> {
    let count = entries.len();
    let first = entries.map(|entry| &entry.path).min()?;
    Some(if count == 1 { first.clone() } else { format!("{first} and {} more", count - 1) })
}

/// A question for [`firesteel_engine::answer`], with one file as its source.
#[derive(Serialize)]
pub struct FileQuery<'a> {
    file: &'a Entry,
    /// The question will ask for this, and it need not be looked up again.
    #[serde(skip_serializing_if = "Option::is_none")]
    index: Option<&'a Entry>,
    question: String,
}

impl<'a> FileQuery<'a> {
    pub fn new(file: &'a Entry, index: Option<&'a Entry>, question: &Value) -> Self {
        Self { file, index, question: question.to_string() }
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Outcome<T> {
    Answer(T),
    /// The file could not be read, or changed.
    Failure(String),
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase")]
enum IoRequest<'a> {
    /// The entry of each path as it is written, under its full name; or null. If it `may_fail`,
    /// null for any failure.
    Find {
        paths: &'a [String],
        may_fail: bool,
    },
    /// The entries of each folder; none if it is gone. If it `may_fail`, null for any failure.
    List {
        paths: &'a [String],
        may_fail: bool,
    },
    /// Each query's [`Outcome`]. If it `is_lasting`, it holds for every query on that file.
    FileQuery {
        request: String,
        queries: &'a [FileQuery<'a>],
        is_heavy: bool,
        is_lasting: bool,
    },
    /// For each group, the answers of its queries, merged. Failures follow the host's options.
    Survey {
        request: String,
        groups: &'a [Vec<FileQuery<'a>>],
        is_heavy: bool,
    },
    Warn {
        message: &'a str,
    },
    /// Makes an empty file at each path, with any folders. This and the next two give an
    /// [`Outcome`] for each item, so that the planner can undo what went before a failure.
    Put {
        paths: &'a [String],
    },
    /// Moves each file, and makes the folder that it goes to. Unless it `may_replace` a file, the
    /// answer is false where there is one.
    Move {
        moves: &'a [(String, String)],
        may_replace: bool,
    },
    /// Deletes what is at each path, if anything is. Unless it `is_recursive`, only an empty folder.
    Delete {
        paths: &'a [String],
        is_recursive: bool,
    },
}

/// How a host is to treat a batch of queries.
#[derive(Clone, Copy, Default)]
pub struct QueryPolicy {
    /// Each reads much of its file.
    pub is_heavy: bool,
    pub is_lasting: bool,
}

pub struct HostIo<'a> {
    pub host: &'a mut dyn Host,
    /// Whether a path that cannot be reached counts as one that is not there.
    pub may_fail: bool,
    /// A host that has thrown an exception must not be called again.
    has_failed: bool,
}

impl<'a> HostIo<'a> {
    pub fn new(host: &'a mut dyn Host) -> Self {
        Self { host, may_fail: false, has_failed: false }
    }

    pub fn find(&mut self, paths: &[String]) -> Result<Vec<Option<Entry>>> {
        self.each(paths.len(), &IoRequest::Find { paths, may_fail: self.may_fail })
    }

    pub fn list(&mut self, paths: &[String], may_fail: bool) -> Result<Vec<Option<Vec<Entry>>>> {
        self.each(paths.len(), &IoRequest::List { paths, may_fail: may_fail || self.may_fail })
    }

    pub fn query<T: DeserializeOwned>(
        &mut self,
        read: &Read,
        queries: &[FileQuery],
        QueryPolicy { is_heavy, is_lasting }: QueryPolicy,
    ) -> Result<Vec<Outcome<T>>> {
        self.each(
            queries.len(),
            &IoRequest::FileQuery { request: read.json(), queries, is_heavy, is_lasting },
        )
    }

    pub fn survey(
        &mut self,
        read: &Read,
        groups: &[Vec<FileQuery>],
        is_heavy: bool,
    ) -> Result<Vec<Value>> {
        self.each(groups.len(), &IoRequest::Survey { request: read.json(), groups, is_heavy })
    }

    pub fn warn(&mut self, message: &str) -> Result<()> {
        self.each::<Value>(1, &IoRequest::Warn { message }).map(drop)
    }

    pub fn exists(&mut self, path: &str) -> Result<bool> {
        Ok(self.find(&[path.into()])?.remove(0).is_some())
    }

    pub fn inside(&mut self, folder: &str) -> Result<Vec<Entry>> {
        Ok(self.list(&[folder.into()], false)?.remove(0).unwrap_or_default())
    }

    pub fn put(&mut self, paths: &[String]) -> Result<()> {
        self.changes(paths.len(), &IoRequest::Put { paths }).map(drop)
    }

    pub fn rename(&mut self, moves: &[(String, String)]) -> Result<()> {
        self.changes(moves.len(), &IoRequest::Move { moves, may_replace: true }).map(drop)
    }

    pub fn rename_unless_taken(&mut self, from: &str, to: &str) -> Result<bool> {
        let moves = &[(from.into(), to.into())];
        Ok(self.changes(1, &IoRequest::Move { moves, may_replace: false })?[0])
    }

    pub fn delete(&mut self, paths: &[String]) -> Result<()> {
        self.changes(paths.len(), &IoRequest::Delete { paths, is_recursive: true }).map(drop)
    }

    /// Deletes what it can, of files that do no harm if they stay.
    pub fn clean_up(&mut self, paths: &[String]) -> Result<()> {
        self.each::<Value>(paths.len(), &IoRequest::Delete { paths, is_recursive: true }).map(drop)
    }

    /// Deletes those of the folders that are empty, in this order.
    pub fn prune(&mut self, paths: &[String]) -> Result<()> {
        self.each::<Value>(paths.len(), &IoRequest::Delete { paths, is_recursive: false }).map(drop)
    }

    fn changes(&mut self, count: usize, asked: &IoRequest) -> Result<Vec<bool>> {
        let outcomes = self.each(count, asked)?.into_iter().map(|outcome| match outcome {
            Outcome::Answer(is_done) => Ok(is_done),
            Outcome::Failure(cause) => Err(Error::new(ErrorKind::Source, cause)),
        });
        outcomes.collect()
    }

    fn each<T: DeserializeOwned>(&mut self, count: usize, asked: &IoRequest) -> Result<Vec<T>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        if self.has_failed {
            return Err(Error::new(ErrorKind::Source, "the host has failed"));
        }
        let answer = self.host.run(&serde_json::to_vec(asked).map_err(Error::request)?);
        self.has_failed = answer.is_err();
        let answers: Vec<T> =
            from_json(&answer.map_err(|error| Error::new(ErrorKind::Source, error))?)?;
        // Pairing a short answer with its files would lose some in silence.
        (answers.len() == count)
            .then_some(answers)
            .ok_or_else(|| Error::request("a request was cut short"))
    }
}
