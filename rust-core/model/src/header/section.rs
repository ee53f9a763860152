//! The two kinds of key that a header declares.

/// The Number of a key whose length is free.
pub const UNBOUNDED: &str = "UNBOUNDED";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Info,
    Format,
}

impl Section {
    pub fn name(self) -> &'static str {
        match self {
            Self::Info => "INFO",
            Self::Format => "FORMAT",
        }
    }
}
