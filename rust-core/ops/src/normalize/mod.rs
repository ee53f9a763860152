//! Trimming and left-aligning alleles against a reference.

pub mod alignment;
mod kernel;
mod plan;

use firesteel_base::Result;
use firesteel_base::options::table::OptionKind::{Choice, Flag};
use firesteel_base::options::table::{PATH, option};

use crate::function::Parameter::{self, Column, Reference};
use crate::function::{Bound, Function, Gives, Signature};
use crate::normalize::kernel::Normalize;
use crate::plan::Transformer;

pub const FUNCTIONS: &[Function] = &[
    Function::public("normalize_variant", PARAMETERS, Gives::Fixed, |call| bind(call, false)),
    Function::private("normalize_or_fail", PARAMETERS, Gives::Fixed, |call| bind(call, true)),
];

#[rustfmt::skip]
pub const TRANSFORMERS: &[Transformer] = &[
    Transformer::new("normalize_variants", plan::plan, "trims and left-aligns alleles", &[
        option("reference_genome_path", PATH, "", "a plain or bgzipped FASTA, on any file system that the driver and executors can read"),
        option("replace_columns", Flag, "true", "update `start`, `end`, `referenceAllele`, `alternateAlleles` and a non-null `INFO_END`, and add `normalizationStatus`. With false, add only `normalizationResult`: those first four, and `normalizationStatus`"),
        option("on_mismatch", Choice(&["error", "keep"]), "error", "for a contig that the reference lacks, or a REF that it contradicts: fail, or leave the row as it is, with its message. With `replace_columns=false`, the default is `keep`"),
    ]),
];

const PARAMETERS: &[Parameter] = &[
    Column("contigName"),
    Column("start"),
    Column("end"),
    Column("refAllele"),
    Column("altAlleles"),
    Reference("refGenomePathString"),
];

fn bind(call: &Signature, fails_on_mismatch: bool) -> Result<Bound> {
    Ok(Signature::of_site(Normalize { genome: call.genome()?, fails_on_mismatch }, &[]))
}
