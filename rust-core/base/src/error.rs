//! The one error type, from the parsers to the host's exception.

use std::any::Any;
use std::fmt::{self, Display};
use std::io;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// An option or a schema that cannot be honoured.
    Request,
    /// The host could not supply or take bytes, or cancelled the read.
    Source,
    /// The file as a whole is cut short, damaged or of another format.
    Corrupt,
    /// A record or a value that the options say to fail on.
    Malformed,
    /// Something is larger than an option, or the machine, allows.
    Limit,
}

/// Where a record starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Line(u64),
    /// Of those given to a writer, from 1.
    Row(u64),
    Byte(u64),
    Block {
        block: u64,
        within: u64,
    },
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Row(row) => write!(f, "row {row}"),
            Self::Byte(byte) => write!(f, "byte offset {byte}"),
            Self::Block { block, within } => {
                write!(f, "byte {within} of the BGZF block at byte offset {block}")
            }
        }
    }
}

/// Boxed, so that a `Result<()>` on the hot path is one register.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Debug)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    place: Option<Place>,
    cause: String,
}

impl Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A companion names itself in the cause, and may also be read on its own.
        let file = self.file.as_ref().filter(|file| !self.cause.starts_with(*file));
        match (file, self.place) {
            (Some(file), Some(place)) => write!(f, "{file}, {place}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(place)) => write!(f, "{place}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

impl Error {
    #[cold]
    pub fn new(kind: ErrorKind, cause: impl Display) -> Self {
        Self(Box::new(Details { kind, file: None, place: None, cause: cause.to_string() }))
    }

    pub fn request(cause: impl Display) -> Self {
        Self::new(ErrorKind::Request, cause)
    }

    pub fn corrupt(cause: impl Display) -> Self {
        Self::new(ErrorKind::Corrupt, cause)
    }

    pub fn malformed(cause: impl Display) -> Self {
        Self::new(ErrorKind::Malformed, cause)
    }

    pub fn limit(cause: impl Display) -> Self {
        Self::new(ErrorKind::Limit, cause)
    }

    /// An error out of a decompressor: one of ours that passed through it, or else damage.
    pub fn decoding(codec: &str, offset: u64, error: io::Error) -> Self {
        error.downcast::<Self>().unwrap_or_else(|error| {
            Self::corrupt(format!("the {codec} data is cut short or damaged ({error})"))
                .at(Place::Byte(offset))
        })
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub fn at(mut self, place: Place) -> Self {
        self.0.place.get_or_insert(place);
        self
    }

    /// Says what the cause is about, before it.
    pub fn about(mut self, subject: impl Display) -> Self {
        self.0.cause = format!("{subject}: {}", self.0.cause);
        self
    }

    pub fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl From<arrow_schema::ArrowError> for Error {
    fn from(error: arrow_schema::ArrowError) -> Self {
        Self::request(format!("the columns cannot be handed over as Arrow: {error}"))
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        Self::other(error)
    }
}

/// A failed allocation would abort the host's process, so buffers that input can inflate use this.
impl From<std::collections::TryReserveError> for Error {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::limit(
            "there is not enough memory for this record; lower maxRecordBytes, or add memory",
        )
    }
}

pub fn refusal(option: &str, given: &str, allowed: &str) -> Error {
    Error::request(format!("the option {option} cannot be '{given}': it takes {allowed}"))
}

/// Such as `a, b or c`.
pub fn listed(names: &[&str], word: &str) -> String {
    match names {
        [] => "none".into(),
        [only] => (*only).into(),
        [most @ .., last] => format!("{} {word} {last}", most.join(", ")),
    }
}

/// The start of some input, quoted and safe to print.
pub fn excerpt(text: &[u8]) -> String {
    const SHOWN_BYTES: usize = 100;
    let shown = String::from_utf8_lossy(&text[..text.len().min(SHOWN_BYTES)]);
    let mut quoted = String::from("'");
    for character in shown.chars() {
        if character.is_control() {
            quoted.extend(character.escape_default());
        } else {
            quoted.push(character);
        }
    }
    quoted + if text.len() > SHOWN_BYTES { "...'" } else { "'" }
}

/// What a host says of a panic that it caught.
pub fn panic_message(payload: &(dyn Any + Send)) -> String {
    let cause = (payload.downcast_ref::<String>().map(String::as_str))
        .or(payload.downcast_ref::<&str>().copied())
        .unwrap_or("no message");
    format!("Firesteel's native code panicked, which is a bug in it: {cause}")
}
