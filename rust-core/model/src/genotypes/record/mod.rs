//! The genotype record: one row's genotypes, held by field. Each field is a [`Series`].
//!
//! Parsers fill it through [`RecordSink`]. `structs` goes between it and Glow's array of structs,
//! and `packed`, beside this module, between it and bytes.

mod convert;
mod field_type;
mod gather;
mod item;
mod series;
mod sink;
pub mod structs;

pub use field_type::FieldType;
pub use gather::{Picks, Run};
pub use item::Item;
pub use series::{NO_SAMPLE, NULL, Series, SeriesOf, Span};
pub use sink::{Place, RecordSink};
