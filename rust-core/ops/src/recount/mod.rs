//! Counting AC, AN and AF from the calls.

mod kernel;
mod plan;

use firesteel_base::types::Type;

use crate::function::Parameter::Column;
use crate::function::{Bound, Function, Gives, given};
use crate::plan::Transformer;
use crate::recount::kernel::Recount;

pub use plan::{counts as count_columns, in_place as recounting};

pub const FUNCTIONS: &[Function] = &[Function::private(
    "count_alleles",
    &[Column("genotypes"), Column("alternateAlleles"), Column("contigName"), Column("start")],
    Gives::OfField("calls"),
    |call| {
        let all = [
            call.field("calls")?,
            given(1, Type::list(Type::String)),
            given(2, Type::String),
            given(3, Type::LONG),
        ];
        Ok(Bound::new(Recount::default(), all))
    },
)];

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer::new("recount_alleles", plan::plan, "counts AC, AN and AF from the calls", &[]),
];
