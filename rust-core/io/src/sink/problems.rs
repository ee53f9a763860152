//! Counting and reporting what is wrong with the input, as the options say.

use std::collections::BTreeSet;
use std::fmt::Display;

use firesteel_base::error::{Place, excerpt};
use firesteel_base::options::{Mode, Options, Stringency};
use firesteel_base::types::{Field, Scalar, Type, ddl};
use firesteel_base::{Error, ErrorKind, Result};
use foldhash::{HashMap, HashSet};
use serde::{Deserialize, Serialize};

/// Keeps a file of endless distinct keys from flooding the log. The counts stay exact.
const MOST_WARNINGS: usize = 100;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Warning {
    /// The host logs one warning for each file and key.
    pub key: String,
    pub message: String,
}

/// What a look at a file's first rows has found. Each text is a key's label, such as `INFO DP`.
#[derive(Default, Deserialize, Serialize)]
pub struct Misfits {
    pub need_long: BTreeSet<String>,
    pub need_double: BTreeSet<String>,
    pub need_text: BTreeSet<String>,
    /// Only the first word of these.
    pub undeclared: BTreeSet<String>,
}

impl Misfits {
    pub fn extend(&mut self, other: Self) {
        self.need_long.extend(other.need_long);
        self.need_double.extend(other.need_double);
        self.need_text.extend(other.need_text);
        self.undeclared.extend(other.undeclared);
    }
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
    /// The keys whose misfits some other column of the table holds as text.
    kept_as_text: HashSet<String>,
    /// If set, bad values are only noted here.
    pub misfits: Option<Misfits>,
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
            kept_as_text: HashSet::default(),
            misfits: None,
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

    /// A value that is left out.
    #[cold]
    pub fn bad_value(&mut self, key: &str, text: &[u8], cause: impl Display) -> Result<()> {
        self.report(key, text, cause, true, || None)
    }

    /// A value that is wrong, but of which nothing is lost.
    #[cold]
    pub fn odd_value(&mut self, key: &str, text: &[u8], cause: impl Display) -> Result<()> {
        self.report(key, text, cause, false, || None)
    }

    /// Whether the option is `keep`.
    pub fn keeps(&self) -> bool {
        self.stringency == Stringency::Keep
    }

    /// Says that the table has a place for the text of this key's misfits.
    pub fn keep_as_text(&mut self, key: &str) {
        if self.keeps() {
            self.kept_as_text.insert(key.into());
        }
    }

    /// Lets a warning about `key` say which field to retype. `parent` is empty or ends in a dot.
    pub fn name_field(&mut self, key: &str, parent: &str, field: &Field) {
        let path = format!("{parent}{}", ddl::quoted(&field.name));
        self.fields.insert(key.to_owned(), (path, matches!(field.kind, Type::List(_))));
    }

    /// A bad value that another type than `scalar` would keep.
    #[cold]
    pub fn misfit(
        &mut self,
        key: &str,
        scalar: Scalar,
        text: &[u8],
        cause: impl Display,
    ) -> Result<()> {
        if let Some(found) = &mut self.misfits {
            // A double would round a whole number that is too large for a long.
            let is_real =
                text.iter().any(|it| !b"+- 0123456789".contains(it)) && Scalar::Double.holds(text);
            let needs = match scalar {
                Scalar::Int if Scalar::Long.holds(text) => &mut found.need_long,
                Scalar::Int if is_real => &mut found.need_double,
                _ => &mut found.need_text,
            };
            needs.insert(key.into());
            return Ok(());
        }
        let field = self.fields.get(key).filter(|_| self.would_report(key)).cloned();
        self.report(key, text, cause, true, || {
            field.map(|(path, is_list)| format!("{path} {}", ddl::type_that_keeps(text, is_list)))
        })
    }

    /// A key that has no column. It `is_lost` if the query takes the record for whole.
    #[cold]
    pub fn undeclared(
        &mut self,
        key: &str,
        text: &[u8],
        is_lost: bool,
        hint: impl FnOnce() -> Option<String>,
    ) -> Result<()> {
        if let Some(found) = &mut self.misfits {
            found.undeclared.extend(key.split(' ').next().map(Into::into));
            return Ok(());
        }
        let cause = "is not declared in the header. With undeclaredKeys=keep, all such keys are kept as text";
        self.report(key, text, cause, is_lost, hint)
    }

    /// `hint`, as `schemaHints`, would keep the value.
    fn report(
        &mut self,
        key: &str,
        text: &[u8],
        cause: impl Display,
        is_lost: bool,
        hint: impl FnOnce() -> Option<String>,
    ) -> Result<()> {
        if let Some(found) = &mut self.misfits {
            found.need_text.extend(is_lost.then(|| key.into()));
            return Ok(());
        }
        let is_kept = self.kept_as_text.contains(key);
        let describe = || match if is_kept { None } else { hint() } {
            None if is_kept => format!("{key}: {} {cause}. Its text is kept", excerpt(text)),
            None => format!("{key}: {} {cause}", excerpt(text)),
            Some(hint) => {
                format!("{key}: {} {cause}. To keep it, set schemaHints to '{hint}'", excerpt(text))
            }
        };
        match self.stringency {
            Stringency::Silent => {}
            Stringency::Lenient => self.warn_here(key, describe),
            Stringency::Keep if is_kept || !is_lost => self.warn_here(key, describe),
            Stringency::Keep | Stringency::Strict => {
                let advice =
                    "To read on without it, set the option validationStringency to lenient";
                return Err(self.malformed(format_args!("{}. {advice}", describe())));
            }
        }
        self.bad_values += 1;
        Ok(())
    }

    fn would_report(&self, key: &str) -> bool {
        self.stringency != Stringency::Silent && !self.warned.contains(key)
    }

    /// `sign` is all that shows it, so a file that is whole may look the same.
    pub fn may_be_cut(&mut self, sign: &str) -> Result<()> {
        let cause = format!("{sign}, so the file may be cut short");
        if matches!(self.stringency, Stringency::Keep | Stringency::Strict) {
            return Err(Error::corrupt(format_args!(
                "{cause}. Fetch it again, or set the option validationStringency to lenient to read what is there"
            )));
        }
        self.warn("cut short", cause);
        Ok(())
    }

    /// Something about the whole file.
    pub fn warn(&mut self, key: &str, message: impl Display) {
        if self.is_news(key) {
            self.warnings
                .push(Warning { key: key.into(), message: format!("{}: {message}", self.path) });
        }
    }

    /// For a format whose files should have a header even if they have no rows.
    pub fn empty_file(&mut self) -> Result<()> {
        self.may_be_cut("it is empty, without even a header")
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
