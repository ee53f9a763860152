//! Turning one split's records into rows.

use firesteel_base::Result;

use crate::Text;
use crate::sink::{Output, Problems, Sink};

/// Owns its input, of whatever kind.
pub trait Parser<S: Sink>: Send {
    /// Adds at most one row. Returns false once the split has ended.
    fn step(&mut self, output: &mut Output<S>) -> Result<bool>;

    /// Called after each batch, to warn of what is about the file and not one record.
    fn review(&mut self, problems: &mut Problems);

    /// Asked once the split has ended.
    fn lacks_end_marker(&self) -> bool {
        false
    }
}

/// The parser of a text format, which [`Lines`] gives its text.
pub trait LineParser<S: Sink>: Send {
    fn step(&mut self, text: &mut Text, output: &mut Output<S>) -> Result<bool>;
}

pub struct Lines<P> {
    pub text: Text,
    pub parser: P,
}

impl<S: Sink, P: LineParser<S>> Parser<S> for Lines<P> {
    #[inline(always)]
    fn step(&mut self, output: &mut Output<S>) -> Result<bool> {
        self.parser.step(&mut self.text, output)
    }

    fn review(&mut self, problems: &mut Problems) {
        if let Some(place) = self.text.first_legacy_line.take() {
            problems.warn_of_encoding(place);
        }
    }

    fn lacks_end_marker(&self) -> bool {
        self.text.lacks_end_marker()
    }
}
