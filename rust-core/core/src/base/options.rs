//! Read options, checked and typed.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::code_page::CodePage;
pub use super::error::refusal;
use super::error::{Error, Result};
use super::option_table::{self, Entry, Kind, is_same_option};
use super::region::Region;
use super::targets::{self, Targets};

/// The options as the user gave them. Names are compared ignoring case and underscores.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct RawOptions(BTreeMap<String, String>);

impl RawOptions {
    pub fn text(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| is_same_option(key, name)).map(|(_, value)| value.as_str())
    }

    /// Each name and its value.
    pub fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn set(&mut self, name: &str, value: &str) {
        self.remove(name);
        self.0.insert(name.to_owned(), value.to_owned());
    }

    pub fn remove(&mut self, name: &str) {
        self.0.retain(|key, _| !is_same_option(key, name));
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

    /// As Spark spells a size, such as `4096`, `128m` or `1GB`.
    pub fn bytes(&self, name: &str, least: u64) -> Result<Option<u64>> {
        let Some(given) = self.text(name) else { return Ok(None) };
        let text = given.trim().to_ascii_lowercase();
        let text = text.strip_suffix('b').unwrap_or(&text);
        let unit = text.chars().last().and_then(|unit| "kmgtp".find(unit));
        let digits = if unit.is_some() { &text[..text.len() - 1] } else { text };
        let shift = unit.map_or(0, |unit| 10 * (unit + 1));
        let size = digits.trim().parse::<u64>().ok().and_then(|it| it.checked_mul(1 << shift));
        let refused = || refusal(name, given, "a whole number of bytes, such as 4096 or 128m");
        size.filter(|size| *size >= least).map(Some).ok_or_else(refused)
    }

    /// Its text, or else the table's default.
    pub fn or_default(&self, name: &str) -> &str {
        self.text(name).unwrap_or(entry(name).default)
    }

    pub fn is_on(&self, name: &str) -> Result<bool> {
        Ok(self.flag(name)?.unwrap_or(entry(name).default == "true"))
    }

    /// One of the table's choices, as the table spells it.
    pub fn word(&self, name: &str) -> Result<&'static str> {
        let Entry { kind: Kind::Choice(words), default, .. } = entry(name) else {
            unreachable!("{name} is not a choice")
        };
        let choices: Vec<_> = words.iter().map(|word| (*word, *word)).collect();
        Ok(self.choice(name, &choices)?.unwrap_or(default))
    }

    pub fn number(&self, name: &str) -> Result<usize> {
        let Entry { kind: Kind::Count(most), default, .. } = entry(name) else {
            unreachable!("{name} is not a count")
        };
        self.count(name, default.parse().unwrap_or(*most), *most)
    }
}

fn entry(name: &str) -> &'static Entry {
    let Some((_, entry)) = option_table::find(name) else { unreachable!("no option {name}") };
    entry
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
    Keep,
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
    pub region: Option<Region>,
    /// Of the option `regionsFile`, once the planner has read that.
    pub targets: Option<Arc<Targets>>,
    pub use_index: bool,
    pub use_filter: bool,
    pub batch_rows: usize,
    pub buffer_bytes: usize,
    pub max_record_bytes: usize,
    pub max_columns: usize,
}

impl Options {
    pub fn parse(raw: &RawOptions) -> Result<Self> {
        let code_page = raw.text("encoding").map(|label| {
            let allowed = "the name of a code page, such as windows-1251, ISO-8859-2, KOI8-R, \
                           Shift_JIS, GBK, Big5, EUC-KR or UTF-16LE";
            CodePage::named(label).ok_or_else(|| refusal("encoding", label, allowed))
        });
        Ok(Self {
            code_page: code_page.transpose()?.unwrap_or_default(),
            mode: match raw.word("mode")? {
                "DROPMALFORMED" => Mode::DropMalformed,
                "PERMISSIVE" => Mode::Permissive,
                _ => Mode::FailFast,
            },
            stringency: match raw.word("validationStringency")? {
                "silent" => Stringency::Silent,
                "strict" => Stringency::Strict,
                "lenient" => Stringency::Lenient,
                _ => Stringency::Keep,
            },
            corrupt_column: raw.or_default("columnNameOfCorruptRecord").into(),
            percent_decode: raw.is_on("percentDecode")?,
            region: raw.text("region").map(Region::parse).transpose()?,
            targets: raw.text(targets::CONTENTS).map(Targets::shared).transpose()?,
            use_index: raw.is_on("useTabixIndex")?,
            use_filter: raw.is_on("useFilterParser")?,
            batch_rows: raw.number("batchSize")?,
            buffer_bytes: raw.number("streamChunkSize")?,
            max_record_bytes: raw.number("maxRecordBytes")?,
            max_columns: raw.number("maxColumns")?,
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
