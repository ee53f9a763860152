//! `merge_samples`: one row of all the rows that a site has.

mod columns;
mod plan;
mod rows;
mod samples;

use firesteel_base::options::table::OptionKind::{Choice, Flag};
use firesteel_base::options::table::{NAMES, option};
use firesteel_base::types::Type;

use crate::function::Parameter::{Column, Text};
use crate::function::{Bound, Function, Gives, as_given, given};
use crate::merge::rows::Merge;
use crate::plan::Transformer;

pub const FUNCTIONS: &[Function] = &[
    // The first argument is a list of a site's rows, whose genotypes are packed.
    Function::private(
        "merge_rows",
        &[
            Column("rows"),
            Column("contig"),
            Column("start"),
            Column("ref"),
            Column("alts"),
            Text("ids"),
            Text("absent"),
        ],
        Gives::Derived,
        |call| {
            let row = call.kind(0).item().cloned().unwrap_or_default();
            let merge = Merge::new(row.fields().to_vec(), call.text(5)?, call.text(6)? == "ref")?;
            let site = [
                given(1, Type::String),
                given(2, Type::LONG),
                given(3, Type::String),
                given(4, Type::list(Type::String)),
            ];
            Ok(Bound::new(merge, [&[as_given(0)][..], &site].concat()).giving(row.nullable()))
        },
    ),
];

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer::new("merge_samples", plan::plan, "gives one row for each site, with every sample", &[
        option("absent", Choice(&["missing", "ref"]), "missing", "what a sample gets at a site where it has no row: `./.`, or `0/0`"),
        option("sample_ids", NAMES, "", "the samples in order. By default, the call runs a job to find every sample that has a row, and orders them by name"),
        option("update_info", Flag, "true", "false leaves AC and AN as the first row has them"),
    ]),
];
