//! Cutting values that are already in the host's packed rows to one ALT, for the transformer.

mod plan;
mod values;

pub use plan::Cutting;
pub use values::cut_to_alt;
