//! Masking and filtering genotypes by a condition.

mod filter;
mod mask;
#[cfg(test)]
mod tests;

use filter::Filter;
use firesteel_model::alleles::counts::edited;
use firesteel_model::columns::refuse_reference_blocks;
use mask::Mask;

use crate::function::Parameter::{self, Column, Text};
use crate::function::{Bound, Function, Gives, as_given};

pub const FUNCTIONS: &[Function] = &[
    Function::public("mask_genotypes", BY_CONDITION, Gives::Edited, |call| {
        refuse_reference_blocks(&[call.genotypes()?], "mask_genotypes")?;
        let mask = Mask::new(&call.genotypes()?, call.text(1)?, call.is_ansi())?;
        Ok(Bound::new(mask, [as_given(0)]).giving(edited(call.kind(0))))
    }),
    Function::public("filter_genotypes", BY_CONDITION, Gives::Derived, |call| {
        refuse_reference_blocks(&[call.genotypes()?], "filter_genotypes")?;
        let filter = Filter::new(&call.genotypes()?, call.text(1)?, call.is_ansi())?;
        Ok(Bound::new(filter, [as_given(0)]).giving(edited(call.kind(0))))
    }),
];

const BY_CONDITION: &[Parameter] = &[Column("genotypes"), Text("condition")];
