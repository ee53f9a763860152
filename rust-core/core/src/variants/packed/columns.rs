//! The type of `genotypes` in the packed layout, and the type that it has when unpacked.
//!
//! A value says what it is, but Spark must know a column's type before it sees one. So each field
//! also has its unpacked type in its metadata, and failing that, its name tells.

use serde_json::{Map, Value};

use crate::base::Result;
use crate::base::column::{Column, Kind};
use crate::base::schema::{Field, Scalar, Type};
use crate::variants::record::Form;

const TYPE_NOTE: &str = "packed_type";

const USUAL_FORMS: [(Form, &[&str]); 6] = [
    (Form::One(Scalar::Boolean), &["phased"]),
    (Form::One(Scalar::Int), &["depth", "conditionalQuality", "mappingQuality", "ploidy", "PS"]),
    (
        Form::List(Scalar::Int),
        &[
            "calls",
            "alleleDepths",
            "phredLikelihoods",
            "haplotypeQualities",
            "expectedAlleleCounts",
        ],
    ),
    (Form::List(Scalar::Double), &["genotypeLikelihoods", "posteriorProbabilities"]),
    (Form::List(Scalar::String), &["filters"]),
    (Form::Map, &["otherFields"]),
];

/// A field that nothing tells of is a string, which can spell any value.
fn form_of(name: &str, metadata: &Map<String, Value>) -> Form {
    known_form(name, metadata).unwrap_or(Form::TEXT)
}

pub fn known_form(name: &str, metadata: &Map<String, Value>) -> Option<Form> {
    let noted = |note: &Value| Form::all().find(|form| *note == form.to_string());
    let is_named = |names: &[&str]| names.iter().any(|it| it.eq_ignore_ascii_case(name));
    let usual = || USUAL_FORMS.iter().find(|(_, names)| is_named(names)).map(|(form, _)| *form);
    metadata.get(TYPE_NOTE).and_then(noted).or_else(usual)
}

pub fn packed_field(name: &str, form: Form, metadata: &Map<String, Value>) -> Field {
    let field = Field { name: name.into(), kind: Type::Binary, metadata: metadata.clone() };
    field.with(TYPE_NOTE, form.to_string())
}

/// Notes another type for one field of the packed `genotypes` among these columns.
pub fn set_form(columns: &mut [Column], name: &str, form: Form) {
    for column in columns.iter_mut().filter(|column| column.is_named("genotypes")) {
        let Kind::Struct(fields) = &mut column.kind else { continue };
        for field in fields.iter_mut().filter(|field| field.name == name) {
            field.metadata.insert(TYPE_NOTE.into(), form.to_string().into());
        }
    }
}

pub fn unpacked_field(name: &str, metadata: &Map<String, Value>) -> Field {
    let kind = form_of(name, metadata).into();
    let mut field = Field { name: name.into(), kind, metadata: metadata.clone() };
    field.metadata.remove(TYPE_NOTE);
    field
}

/// Gives a column of Glow's layout the packed one.
pub fn pack(column: &mut Field) -> Result<()> {
    let fields = column.kind.item_fields().ok_or_else(|| column.must_be("an array of structs"))?;
    let packed = |it: &Field| Ok(packed_field(&it.name, Form::of_field(it)?, &it.metadata));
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
pub fn unpacked_fields(column: &Column) -> Option<Vec<Column>> {
    let Kind::Struct(fields) = &column.kind else { return None };
    let unpacked = |it: &Column| {
        let kind = Value::from(Type::from(form_of(&it.name, &it.metadata))).into();
        matches!(it.kind, Kind::Binary).then(|| Column { kind, ..it.clone() })
    };
    fields.iter().map(unpacked).collect()
}
