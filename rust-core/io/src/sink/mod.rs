//! Where parsed values go, as Arrow columns or host rows, and what becomes of bad ones.

mod arrow;
mod contract;
mod copy;
mod from_arrow;
mod from_variant;
mod ipc;
mod node;
mod output;
mod problems;
mod row_draft;
mod rows;
mod to_arrow;
mod to_variant;
pub mod variant_bytes;

pub use arrow::ArrowSink;
pub use contract::{Batch, Draft, Sink};
pub use copy::Copier;
pub use from_arrow::Values as ArrowValues;
pub use from_variant::from_variants;
pub use ipc::arrow_schema;
pub use output::Output;
pub use problems::{Misfits, Problems, Warning};
pub use rows::{RowSink, Slot as RowSlot};
pub use to_arrow::{RowValue, gather};
pub use to_variant::variants_of;
