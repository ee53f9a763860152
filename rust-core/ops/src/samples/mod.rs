//! Choosing and listing samples.

mod describe;
pub mod places;
pub mod plan;
pub mod sheet;
mod subset;
#[cfg(test)]
mod tests;

use firesteel_base::Result;
use firesteel_base::options::table::{Entry, OptionKind, option};
use firesteel_base::types::Type;
use firesteel_model::alleles::counts::edited;
use firesteel_model::samples::SampleTable;
use firesteel_model::samples::lists::SampleList;

use crate::function::Parameter::{self, Column, Flag, ResultType, Samples, Text};
use crate::function::{Bound, Function, Gives, Signature, as_given, given};
use crate::plan::Transformer;
use crate::samples::describe::DescribeSamples;
use crate::samples::subset::{Choice, Subset};

pub const FUNCTIONS: &[Function] = &[
    Function::public("select_samples", BY_SAMPLE, Gives::Edited, |call| {
        bind(call, Choice::Select { samples: call.samples(1)?, ignores_missing: call.flag(2)? })
    }),
    Function::public("drop_samples", BY_SAMPLE, Gives::Edited, |call| {
        bind(call, Choice::Drop { samples: call.samples(1)?, ignores_missing: call.flag(2)? })
    }),
    Function::private(
        "listed_samples",
        &[Column("genotypes"), Text("list"), ResultType],
        Gives::Derived,
        |call| {
            let subset = Subset::new(
                &call.genotypes()?,
                Choice::Listed(SampleList::decode(call.text(1)?)?),
            )?;
            Ok(Bound::new(subset, [as_given(0)]).giving(call.json(2)?))
        },
    ),
    Function::private(
        "describe_samples",
        &[Column("sampleId"), Text("samples")],
        Gives::Derived,
        |call| {
            Ok(Bound::new(
                DescribeSamples::new(SampleTable::shared(call.text(1)?)?),
                [given(0, Type::String)],
            ))
        },
    ),
];

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer::new("keep_samples", |frame, options| plan::subset(frame, options, true), "gives the rows with only some samples", SUBSET).taking_reference_blocks(),
    Transformer::new("remove_samples", |frame, options| plan::subset(frame, options, false), "gives the rows without some samples", SUBSET).taking_reference_blocks(),
    Transformer::new("list_samples", plan::list, "gives one row for each sample, with its family, parents and sex", &[]).taking_reference_blocks(),
];

#[rustfmt::skip]
const SUBSET: &[Entry] = &[
    option("samples", OptionKind::Other("names, a path or a DataFrame"), "", "a [list or a sheet](samples.md#sheets-and-lists)"),
    option("ignore_missing", OptionKind::Flag, "false", "true passes over a name that no row has. By default that is an error"),
    option("update_info", OptionKind::Flag, "true", "false leaves AC, AN and AF as they are"),
];

const BY_SAMPLE: &[Parameter] = &[Column("genotypes"), Samples("ids"), Flag("ignoreMissing")];

fn bind(call: &Signature, choice: Choice) -> Result<Bound> {
    Ok(Bound::new(Subset::new(&call.genotypes()?, choice)?, [as_given(0)])
        .giving(edited(call.kind(0))))
}
