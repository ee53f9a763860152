//! The columns, which are the same for every file.

use firesteel_base::types::{Field, Type};
use firesteel_model::site::columns::field;

pub const SITE_COLUMNS: [&str; 7] =
    ["contigName", "names", "position", "start", "end", "referenceAllele", "alternateAlleles"];

pub fn fields(has_sample_ids: bool) -> Vec<Field> {
    let sample = has_sample_ids.then_some("sampleId").into_iter().chain(["calls"]);
    let genotypes = Field::new("genotypes", Type::list(Type::Struct(sample.map(field).collect())));
    SITE_COLUMNS.into_iter().map(field).chain([genotypes]).collect()
}
