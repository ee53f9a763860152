//! What a format implements. The dispatch knows formats through this alone.

mod context;
mod format;
mod parser;

pub use context::Context;
pub use format::{Format, Inferred, Needs, SurveyOf};
pub use parser::{LineParser, Lines, Parser};
