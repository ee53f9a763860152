//! The type of `genotypes` in the packed layout, and the type that it has when unpacked.
//!
//! A value says what it is, but Spark must know a column's type before it sees one. So each field
//! also has its unpacked type in its metadata, and failing that, its name tells.

use firesteel_base::Result;
use firesteel_base::types::{Field, Scalar, Type};
use serde_json::{Map, Value};

use crate::genotypes::record::FieldType;

const TYPE_NOTE: &str = "packed_type";

const USUAL_FORMS: [(FieldType, &[&str]); 6] = [
    (FieldType::One(Scalar::Boolean), &["phased"]),
    (
        FieldType::One(Scalar::Int),
        &["depth", "conditionalQuality", "mappingQuality", "ploidy", "PS"],
    ),
    (
        FieldType::List(Scalar::Int),
        &[
            "calls",
            "alleleDepths",
            "phredLikelihoods",
            "haplotypeQualities",
            "expectedAlleleCounts",
        ],
    ),
    (FieldType::List(Scalar::Double), &["genotypeLikelihoods", "posteriorProbabilities"]),
    (FieldType::List(Scalar::String), &["filters"]),
    (FieldType::Map, &["otherFields"]),
];

/// A field that nothing tells of is a string, which can spell any value.
fn form_of(name: &str, metadata: &Map<String, Value>) -> FieldType {
    known_form(name, metadata).unwrap_or(FieldType::TEXT)
}

pub fn known_form(name: &str, metadata: &Map<String, Value>) -> Option<FieldType> {
    let noted = |note: &Value| FieldType::all().find(|form| *note == form.to_string());
    let is_named = |names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
    let usual = || USUAL_FORMS.iter().find(|(_, names)| is_named(names)).map(|(form, _)| *form);
    metadata.get(TYPE_NOTE).and_then(noted).or_else(usual)
}

pub fn packed_field(name: &str, form: FieldType, metadata: &Map<String, Value>) -> Field {
    let field = Field { metadata: metadata.clone(), ..Field::new(name, Type::Binary) };
    field.with(TYPE_NOTE, form.to_string())
}

/// Notes another type for one field of the packed `genotypes` among these columns.
pub fn set_form(columns: &mut [Field], name: &str, form: FieldType) {
    for column in columns.iter_mut().filter(|column| column.is_named("genotypes")) {
        let Type::Struct(fields) = &mut column.kind else { continue };
        for field in fields.iter_mut().filter(|field| field.name == name) {
            field.metadata.insert(TYPE_NOTE.into(), form.to_string().into());
        }
    }
}

pub fn unpacked_field(name: &str, metadata: &Map<String, Value>) -> Field {
    let mut field =
        Field { metadata: metadata.clone(), ..Field::new(name, form_of(name, metadata)) };
    field.metadata.remove(TYPE_NOTE);
    field
}

/// Gives a column of Glow's layout the packed one.
pub fn pack(column: &mut Field) -> Result<()> {
    let fields = column.kind.item_fields().ok_or_else(|| column.must_be("an array of structs"))?;
    let packed = |it: &Field| Ok(packed_field(&it.name, FieldType::of(it)?, &it.metadata));
    column.kind = Type::Struct(fields.iter().map(packed).collect::<Result<_>>()?);
    Ok(())
}

/// The same column in Glow's layout, if it is packed.
pub fn unpacked(column: &Field) -> Option<Field> {
    let Type::Struct(fields) = &column.kind else { return None };
    let unpacked =
        |it: &Field| (it.kind == Type::Binary).then(|| unpacked_field(&it.name, &it.metadata));
    let fields = fields.iter().map(unpacked).collect::<Option<_>>()?;
    Some(Field { kind: Type::list(Type::Struct(fields)), ..column.clone() })
}

/// The fields that a genotype has in Glow's layout, if the host's column is packed.
pub fn unpacked_fields(column: &Field) -> Option<Vec<Field>> {
    let Type::Struct(fields) = &column.kind else { return None };
    let unpacked = |it: &Field| {
        let kind = form_of(&it.name, &it.metadata).into();
        matches!(it.kind, Type::Binary).then(|| Field { kind, ..it.clone() })
    };
    fields.iter().map(unpacked).collect()
}
