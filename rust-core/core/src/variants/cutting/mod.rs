//! Cutting values that are already in the host's rows to one ALT, for the transformer.

mod packed;
mod plan;
mod values;

pub use packed::PackedCutter;
pub use plan::Cutting;
pub use values::cut_to_alt;
