//! Read options, checked and typed.

use std::collections::BTreeMap;

use serde::Deserialize;

use super::code_page::CodePage;
use super::error::{Error, Result};

/// The options as the user gave them. Names are compared ignoring case.
#[derive(Clone, Debug, Default, Deserialize)]
pub struct RawOptions(BTreeMap<String, String>);

impl RawOptions {
    pub fn text(&self, name: &str) -> Option<&str> {
        self.0
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.as_str())
    }

    /// Each name and its value.
    pub fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.0.retain(|key, _| !key.eq_ignore_ascii_case(name));
        self.0.insert(name.to_owned(), value.to_owned());
    }

    pub fn choice<T: Copy>(&self, name: &str, choices: &[(&str, T)]) -> Result<Option<T>> {
        let Some(given) = self.text(name) else { return Ok(None) };
        match choices.iter().find(|(word, _)| word.eq_ignore_ascii_case(given.trim())) {
            Some((_, value)) => Ok(Some(*value)),
            None => {
                let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
                Err(refusal(name, given, &format!("one of {}", words.join(", "))))
            }
        }
    }

    pub fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.choice(name, &[("true", true), ("false", false)])
    }

    pub fn count(&self, name: &str, default: usize, most: usize) -> Result<usize> {
        let Some(given) = self.text(name) else { return Ok(default) };
        (given.trim().parse().ok())
            .filter(|count| (1..=most).contains(count))
            .ok_or_else(|| refusal(name, given, &format!("a whole number from 1 to {most}")))
    }
}

pub fn refusal(name: &str, given: &str, allowed: &str) -> Error {
    Error::request(format!("the option {name} cannot be '{given}': it takes {allowed}"))
}

/// What becomes of a bad record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    FailFast,
    DropMalformed,
    Permissive,
}

/// What becomes of a bad value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stringency {
    Silent,
    Lenient,
    Strict,
}

/// The options that every format takes.
#[derive(Clone, Debug)]
pub struct Options {
    pub mode: Mode,
    pub stringency: Stringency,
    pub corrupt_column: String,
    pub percent_decode: bool,
    pub code_page: CodePage,
    pub use_index: bool,
    pub use_filter: bool,
    pub batch_rows: usize,
    pub buffer_bytes: usize,
    pub max_record_bytes: usize,
    pub max_columns: usize,
}

impl Options {
    pub fn parse(raw: &RawOptions) -> Result<Self> {
        const JVM_ARRAY: usize = i32::MAX as usize;
        let modes = [
            ("FAILFAST", Mode::FailFast),
            ("DROPMALFORMED", Mode::DropMalformed),
            ("PERMISSIVE", Mode::Permissive),
        ];
        let stringencies = [
            ("lenient", Stringency::Lenient),
            ("silent", Stringency::Silent),
            ("strict", Stringency::Strict),
        ];
        let code_page = raw.text("encoding").map(|label| {
            let allowed = "the name of a code page, such as windows-1251, ISO-8859-2, KOI8-R, \
                           Shift_JIS, GBK, Big5, EUC-KR or UTF-16LE";
            CodePage::named(label).ok_or_else(|| refusal("encoding", label, allowed))
        });
        Ok(Self {
            code_page: code_page.transpose()?.unwrap_or_default(),
            mode: raw.choice("mode", &modes)?.unwrap_or(Mode::FailFast),
            stringency: raw
                .choice("validationStringency", &stringencies)?
                .unwrap_or(Stringency::Lenient),
            corrupt_column: raw
                .text("columnNameOfCorruptRecord")
                .unwrap_or("_corrupt_record")
                .into(),
            percent_decode: raw.flag("percentDecode")?.unwrap_or(false),
            use_index: raw.flag("useTabixIndex")?.unwrap_or(true),
            use_filter: raw.flag("useFilterParser")?.unwrap_or(true),
            batch_rows: raw.count("batchSize", 10_000, JVM_ARRAY)?,
            buffer_bytes: raw.count("streamChunkSize", 64 << 20, i64::MAX as usize)?,
            max_record_bytes: raw.count("maxRecordBytes", 1 << 30, JVM_ARRAY)?,
            max_columns: raw.count("maxColumns", 20_480, JVM_ARRAY)?,
        })
    }

    /// Large enough to hide the cost of a call to the host, small enough to stay in cache.
    pub fn read_bytes(&self) -> usize {
        (self.buffer_bytes / 8).clamp(4 << 10, 256 << 10)
    }

    /// By default a batch exists twice, here and in the host, and both should stay in cache.
    pub fn batch_bytes(&self, wanted: Option<usize>) -> usize {
        (self.buffer_bytes / 8).min(wanted.unwrap_or(160 << 10)).max(1)
    }

    pub fn too_long(&self, what: &str) -> Error {
        Error::limit(format!(
            "{what} is longer than maxRecordBytes ({} bytes); raise that option if the file is sound",
            self.max_record_bytes
        ))
    }

    pub fn check_columns(&self, count: usize, what: &str) -> Result<()> {
        if count <= self.max_columns {
            return Ok(());
        }
        Err(Error::limit(format!(
            "there are more {what} than maxColumns ({}); give a schema with the columns that you \
             need, or raise that option",
            self.max_columns
        )))
    }
}
