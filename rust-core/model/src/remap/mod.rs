//! Applying an `AlleleMap` to values that are already in the host's rows.

mod packed;
mod plan;
mod values;

pub use packed::PackedRemapper;
pub use plan::{KeyRules, RemapPlan};
pub use values::Remapper;
