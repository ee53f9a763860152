//! Counting and reporting what is wrong with the input, as the options say.

use std::fmt::Display;

use foldhash::{HashMap, HashSet};
use serde::Serialize;

use crate::base::error::{Place, excerpt};
use crate::base::options::{Mode, Options, Stringency};
use crate::base::schema::{Field, Type};
use crate::base::{Error, ErrorKind, Result, hints};

/// Keeps a file of endless distinct keys from flooding the log. The counts stay exact.
const MOST_WARNINGS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Warning {
    /// The host logs one warning for each file and key.
    pub key: String,
    pub message: String,
}

pub struct Problems {
    mode: Mode,
    stringency: Stringency,
    path: String,
    /// Where the record in hand starts.
    pub place: Place,
    pub bad_records: u64,
    pub bad_values: u64,
    /// For each key, its field's path in DDL, and whether that is a list.
    fields: HashMap<String, (String, bool)>,
    warned: HashSet<String>,
    pub warnings: Vec<Warning>,
}

impl Problems {
    pub fn new(options: &Options, path: &str) -> Self {
        Self {
            mode: options.mode,
            stringency: options.stringency,
            path: path.to_owned(),
            place: Place::Line(1),
            bad_records: 0,
            bad_values: 0,
            fields: HashMap::default(),
            warned: HashSet::default(),
            warnings: Vec::new(),
        }
    }

    /// Returns whether the record is to be kept as a row of nulls.
    #[cold]
    pub fn bad_record(&mut self, cause: impl Display, text: &[u8]) -> Result<bool> {
        let fate = match self.mode {
            Mode::FailFast => {
                return Err(self.malformed(format_args!(
                    "{cause}. The record starts {}. Set the option mode to DROPMALFORMED to skip \
                     such records, or to PERMISSIVE to keep their text",
                    excerpt(text)
                )));
            }
            Mode::DropMalformed => "dropped",
            Mode::Permissive => "kept with null fields",
        };
        self.bad_records += 1;
        self.warn_here("bad record", || {
            format!("{cause}. The record starts {}. Such records are {fate}", excerpt(text))
        });
        Ok(self.mode == Mode::Permissive)
    }

    #[cold]
    pub fn bad_value(&mut self, key: &str, text: &[u8], cause: impl Display) -> Result<()> {
        let describe = || format!("{key}: {} {cause}", excerpt(text));
        match self.stringency {
            Stringency::Strict => {
                let advice = "Set the option validationStringency to lenient to read on";
                return Err(self.malformed(format_args!("{}. {advice}", describe())));
            }
            Stringency::Lenient => self.warn_here(key, describe),
            Stringency::Silent => {}
        }
        self.bad_values += 1;
        Ok(())
    }

    /// Lets a warning about `key` say which field to retype. `parent` is empty or ends in a dot.
    pub fn name_field(&mut self, key: &str, parent: &str, field: &Field) {
        let path = format!("{parent}{}", hints::quoted(&field.name));
        self.fields.insert(key.to_owned(), (path, matches!(field.kind, Type::List(_))));
    }

    /// A bad value that another type would keep.
    #[cold]
    pub fn misfit(&mut self, key: &str, text: &[u8], cause: impl Display) -> Result<()> {
        let field = self.fields.get(key).filter(|_| self.would_report(key)).cloned();
        self.keepable(key, text, cause, || {
            field.map(|(path, is_list)| format!("{path} {}", hints::type_that_keeps(text, is_list)))
        })
    }

    /// A bad value that `hint`, as `schemaHints`, would keep.
    #[cold]
    pub fn keepable(
        &mut self,
        key: &str,
        text: &[u8],
        cause: impl Display,
        hint: impl FnOnce() -> Option<String>,
    ) -> Result<()> {
        match self.would_report(key).then(hint).flatten() {
            Some(hint) => {
                let cause = format_args!("{cause}. To keep it, set schemaHints to '{hint}'");
                self.bad_value(key, text, cause)
            }
            None => self.bad_value(key, text, cause),
        }
    }

    fn would_report(&self, key: &str) -> bool {
        self.stringency == Stringency::Strict
            || self.stringency == Stringency::Lenient && !self.warned.contains(key)
    }

    /// Something about the whole file.
    pub fn warn(&mut self, key: &str, message: impl Display) {
        if self.is_news(key) {
            self.warnings
                .push(Warning { key: key.into(), message: format!("{}: {message}", self.path) });
        }
    }

    /// For a format whose files should have a header even if they have no rows.
    pub fn warn_of_empty_file(&mut self) {
        self.warn("empty file", "the file is empty, without even a header, so it may be cut short");
    }

    /// `what` is the first text whose code page had to be guessed.
    pub fn warn_of_encoding(&mut self, what: impl Display) {
        let message = format_args!(
            "{what} is not valid UTF-8; such text is read as Windows-1252, unless the option \
             encoding names another code page"
        );
        self.warn("encoding", message);
    }

    /// Something about the record in hand that is no error.
    pub fn warn_here(&mut self, key: &str, describe: impl FnOnce() -> String) {
        if self.is_news(key) {
            let message = format!("{}, {}: {}", self.path, self.place, describe());
            self.warnings.push(Warning { key: key.into(), message });
        }
    }

    fn is_news(&mut self, key: &str) -> bool {
        self.warned.len() < MOST_WARNINGS
            && !self.warned.contains(key)
            && self.warned.insert(key.into())
    }

    fn malformed(&self, cause: impl Display) -> Error {
        Error::new(ErrorKind::Malformed, cause).at(self.place)
    }
}
