//! Functions of a list of numbers.

mod hard_calls;
mod kernels;
#[cfg(test)]
mod tests;

use firesteel_base::types::Type;

use crate::arrays::hard_calls::HardCalls;
use crate::arrays::kernels::{MeanSubstitute, Numbers, Quantile};
use crate::function::Parameter::{Column, OptionalColumn};
use crate::function::{Bound, Function, Gives, given};

pub const FUNCTIONS: &[Function] = &[
    Function::public(
        "array_quantile",
        &[Column("arr"), Column("quantile"), OptionalColumn("isSorted")],
        Gives::Fixed,
        |call| {
            let (list, item) = call.numbers();
            let all = [list, given(1, Type::Double), call.or_else(2, false, Type::Boolean)];
            Ok(Bound::new(Quantile(Numbers::new(&item)?), all))
        },
    ),
    Function::public(
        "mean_substitute",
        &[Column("array"), OptionalColumn("missingValue")],
        Gives::Fixed,
        |call| {
            let (list, item) = call.numbers();
            Ok(Bound::new(
                MeanSubstitute(Numbers::new(&item)?),
                [list, call.or_else(1, -1.0, Type::Double)],
            ))
        },
    ),
    Function::public(
        "hard_calls",
        &[
            Column("probabilities"),
            Column("numAlts"),
            Column("phased"),
            OptionalColumn("threshold"),
        ],
        Gives::Fixed,
        |call| {
            let (shares, threshold) =
                (given(0, Type::list(Type::Double)), call.or_else(3, 0.9, Type::Double));
            Ok(Bound::new(
                HardCalls::default(),
                [shares, given(1, Type::INT), given(2, Type::Boolean), threshold],
            ))
        },
    ),
];
