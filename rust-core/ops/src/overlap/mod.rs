//! Joins on overlapping intervals. They use only Spark's own functions.

mod contigs;
mod plan;

use firesteel_base::options::table::OptionKind::Other;
use firesteel_base::options::table::{Entry, NAME, option};

use crate::plan::Transformer;

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer::join("overlap_join", plan::plan, &[
        option("how", Other("a kind of join"), "inner", ""),
        option("suffix", NAME, "_right", ""),
        option("bin_size", Other("a number"), "16384", ""),
    ]),
    Transformer::join("left_overlap_join", |left, options| plan::plan_glows(left, options, "left"), OF_GLOW),
    Transformer::join("left_semi_overlap_join", |left, options| plan::plan_glows(left, options, "semi"), OF_GLOW),
];

const OF_GLOW: &[Entry] =
    &[option("bin_size", Other("a number"), "5000", ""), option("right_prefix", NAME, "", "")];
