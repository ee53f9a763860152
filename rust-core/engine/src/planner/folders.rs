//! Columns that come from `key=value` folders, typed as Spark's own sources type them.

use std::collections::BTreeSet;

use firesteel_base::types::{Field, Type};
use firesteel_base::{Error, Result};
use serde::{Deserialize, Serialize};

use super::host::Entry;
use super::literals::{decimal, timestamp};
use super::read::is_same_name;

const NULL_FOLDER: &str = "__HIVE_DEFAULT_PARTITION__";
const MOST_DIGITS: i64 = 38;

/// A file of a read.
#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct File {
    #[serde(flatten)]
    pub entry: Entry,
    /// The keys and values of the folders above it, outermost first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub folders: Vec<(String, String)>,
    /// The size of the files before it in the read.
    pub bytes_before: u64,
}

impl File {
    /// `None` is null.
    pub fn folder(&self, key: &str) -> Option<&str> {
        let (_, text) = self.folders.iter().rev().find(|(name, _)| is_same_name(name, key))?;
        Some(text.as_str()).filter(|text| !text.is_empty() && *text != NULL_FOLDER)
    }
}

/// The `key=value` folders from `base` down to `file`.
pub fn between(base: &str, file: &Entry) -> Result<Vec<(String, String)>> {
    let below = within_store(file.parent()).strip_prefix(within_store(base).trim_end_matches('/'));
    let below = below
        .filter(|rest| rest.starts_with('/'))
        .ok_or_else(|| Error::request(format!("{} is not under the basePath {base}", file.path)))?;
    let pairs = below.split('/').filter_map(|folder| folder.split_once('='));
    Ok(pairs
        .filter(|(key, _)| !key.is_empty())
        .map(|(k, v)| (unescaped(k), unescaped(v)))
        .collect())
}

/// Without its scheme and its host, which one store may spell in several ways.
fn within_store(path: &str) -> &str {
    match path.split_once(":/").filter(|(scheme, _)| !scheme.contains('/')) {
        None => path,
        Some((scheme, rest)) => match rest.strip_prefix('/') {
            Some(host_and_path) => host_and_path.find('/').map_or("", |at| &host_and_path[at..]),
            None => &path[scheme.len() + 1..],
        },
    }
}

/// As in Spark, each escape is one character, and not a byte of UTF-8.
fn unescaped(name: &str) -> String {
    let mut parts = name.split('%');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        let digits = part.get(..2).filter(|it| it.bytes().all(|byte| byte.is_ascii_hexdigit()));
        match digits.and_then(|it| u8::from_str_radix(it, 16).ok()) {
            Some(code) => format!("{text}{}{}", char::from(code), &part[2..]),
            None => format!("{text}%{part}"),
        }
    })
}

/// Each key once, as it is first spelled.
pub fn keys(files: &[File]) -> Vec<&str> {
    let mut keys: Vec<&str> = Vec::new();
    for (key, _) in files.iter().flat_map(|file| &file.folders) {
        if !keys.iter().any(|known| is_same_name(known, key)) {
            keys.push(key);
        }
    }
    keys
}

pub fn columns(files: &[File], infers_types: bool) -> Vec<Field> {
    let column = |key: &str| {
        let texts = files.iter().filter(|_| infers_types).filter_map(|file| file.folder(key));
        let kinds: BTreeSet<FolderType> =
            BTreeSet::from_iter(texts).into_iter().map(kind_of).collect();
        let kind = match kinds.into_iter().reduce(wider).unwrap_or(FolderType::String) {
            FolderType::Integer => Type::INT,
            FolderType::Long => Type::LONG,
            FolderType::Decimal(digits) => Type::Decimal { precision: digits as u8, scale: 0 },
            FolderType::Double => Type::Double,
            FolderType::Date => Type::Date,
            FolderType::Timestamp => Type::Timestamp { is_local: false },
            FolderType::String => Type::String,
        };
        Field::new(key, kind)
    };
    keys(files).into_iter().map(column).collect()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum FolderType {
    Integer,
    Long,
    /// A whole number of so many digits.
    Decimal(i64),
    Double,
    Date,
    Timestamp,
    String,
}

fn kind_of(text: &str) -> FolderType {
    let shape = text.replace(|it: char| it.is_ascii_digit(), "0");
    if text.parse::<i32>().is_ok() {
        FolderType::Integer
    } else if text.parse::<i64>().is_ok() {
        FolderType::Long
    } else if let Some(number) = decimal(text) {
        let digits = number.digits() as i64 - number.fractional_digit_count();
        let is_whole = number.fractional_digit_count() <= 0 && digits <= MOST_DIGITS;
        if is_whole { FolderType::Decimal(digits) } else { FolderType::Double }
    } else if shape == "0000-00-00" && timestamp(text).is_some() {
        FolderType::Date
    } else if shape.strip_prefix("0000-00-00 00:00:00").is_some_and(is_fraction)
        && timestamp(text).is_some()
    {
        FolderType::Timestamp
    } else {
        FolderType::String
    }
}

fn is_fraction(shape: &str) -> bool {
    shape.is_empty()
        || shape.strip_prefix(".0").is_some_and(|rest| rest.bytes().all(|it| it == b'0'))
}

/// A type that would change some value gives way to string. `first` is the earlier kind.
fn wider(first: FolderType, second: FolderType) -> FolderType {
    match (first, second) {
        (FolderType::Integer, FolderType::Long | FolderType::Double)
        | (FolderType::Date, FolderType::Timestamp) => second,
        (FolderType::Integer, FolderType::Decimal(digits)) => FolderType::Decimal(digits.max(10)),
        (FolderType::Long, FolderType::Decimal(digits)) => FolderType::Decimal(digits.max(20)),
        (FolderType::Decimal(these), FolderType::Decimal(those)) => {
            FolderType::Decimal(these.max(those))
        }
        _ => FolderType::String,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_count_from_the_base_however_its_store_is_spelled() {
        let file =
            Entry { path: "hdfs://host:8020/a=0/t/k%3D=1%/x/f=2".into(), ..Entry::default() };
        for base in ["hdfs://host/a=0/t", "hdfs:/a=0/t/", "hdfs:///a=0/t", "/a=0/t"] {
            assert_eq!(between(base, &file).unwrap(), [("k=".into(), "1%".into())], "{base}");
        }
        assert_eq!(between("hdfs://host", &file).unwrap().len(), 2);
        assert!(between("hdfs://host/a=0/t/k", &file).is_err());
    }
}
