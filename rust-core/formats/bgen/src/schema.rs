//! The columns. Only `sampleId` depends on the files.

use firesteel_base::types::{Field, Type};
use firesteel_model::site::columns::field;

pub const SITE_COLUMNS: [&str; 6] =
    ["contigName", "start", "end", "names", "referenceAllele", "alternateAlleles"];

pub fn fields(has_sample_ids: bool, has_calls: bool) -> Vec<Field> {
    let sample = [
        has_sample_ids.then_some("sampleId"),
        Some("phased"),
        has_calls.then_some("calls"),
        Some("ploidy"),
        Some("posteriorProbabilities"),
    ];
    let sample = Type::Struct(sample.into_iter().flatten().map(field).collect());
    let genotypes = Field::new("genotypes", Type::list(sample));
    SITE_COLUMNS.into_iter().map(field).chain([genotypes]).collect()
}
