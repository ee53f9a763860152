//! Where one write goes, and the names of its files.

use serde::Deserialize;

use super::markers;

/// Spark's save modes.
#[derive(Clone, Copy, PartialEq, Deserialize)]
pub enum Mode {
    Append,
    Overwrite,
    ErrorIfExists,
    Ignore,
}

/// Where one write goes.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Output {
    pub target: String,
    /// A UUID.
    pub id: String,
    pub mode: Mode,
    pub is_one_file: bool,
    /// Whether `overwrite` keeps the partition folders that get no rows.
    #[serde(default)]
    pub is_dynamic: bool,
    pub names: Names,
}

/// As the write's `Plan` gives them.
#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Names {
    pub extension: String,
    pub index_suffix: Option<String>,
    pub companions: Vec<String>,
    pub stale_suffixes: Vec<String>,
}

impl Output {
    pub fn staging(&self) -> String {
        let within = if self.is_one_file { split_name(&self.target).0 } else { &self.target };
        markers::staging(within, &self.id)
    }

    pub fn mark(&self) -> String {
        markers::mark(&self.staging())
    }

    pub fn companions_of(&self, file: &str) -> Vec<String> {
        let stem = file.strip_suffix(&self.names.extension).unwrap_or(file);
        self.names.companions.iter().map(|extension| format!("{stem}{extension}")).collect()
    }

    /// A file and its companions.
    pub fn set_at(&self, file: &str) -> Vec<String> {
        [vec![file.into()], self.companions_of(file)].concat()
    }

    /// Every index that some program may have made of a file.
    pub fn old_indexes_of(&self, file: &str) -> Vec<String> {
        self.names.stale_suffixes.iter().map(|suffix| format!("{file}.{suffix}")).collect()
    }

    pub fn index_of(&self, file: &str) -> Option<String> {
        self.names.index_suffix.as_ref().map(|suffix| format!("{file}.{suffix}"))
    }

    /// Of a file's companions, and then of the file.
    pub fn moves(&self, file: &str, to: &str) -> Vec<(String, String)> {
        let companions = self.companions_of(file).into_iter().zip(self.companions_of(to));
        companions.chain([(file.into(), to.into())]).collect()
    }
}

/// A path's folder and its name.
pub fn split_name(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}
