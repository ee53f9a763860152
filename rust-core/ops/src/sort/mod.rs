//! Ordering rows by contig and position.

pub mod contig_order;
mod plan;

use firesteel_base::types::Type;

use crate::function::Parameter::{Column, Text};
use crate::function::{Bound, Function, Gives, given};
use crate::plan::Transformer;
use crate::sort::contig_order::ContigOrder;

pub const FUNCTIONS: &[Function] = &[Function::private(
    "contig_order",
    &[Column("contigName"), Text("contigs")],
    Gives::Derived,
    |call| Ok(Bound::new(ContigOrder::new(call.json(1)?), [given(0, Type::String)])),
)];

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer::new("sort_variants", plan::plan, "orders the rows by contig and position", &[]).taking_reference_blocks(),
];
