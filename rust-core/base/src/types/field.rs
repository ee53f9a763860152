//! A column, a field of a struct, or what a list or a map holds.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Scalar, Shape, Type};
use crate::{Error, Result};

/// Set on each field whose percent escapes were decoded, so that a writer encodes it again.
pub const DECODED_NOTE: &str = "percent_decoded";

/// Has the text of a bad record, and is never written.
pub const CORRUPT_COLUMN: &str = "_corrupt_record";

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(from = "Value", into = "Value")]
pub struct Field {
    pub name: String,
    pub kind: Type,
    pub nullable: bool,
    pub metadata: Map<String, Value>,
    /// The host's own type, where `kind` is only how that is stored: a UDT, a `char(3)`, an interval.
    pub host_type: Option<Value>,
}

impl Field {
    pub fn new(name: impl Into<String>, kind: impl Into<Type>) -> Self {
        let (name, kind) = (name.into(), kind.into());
        Self { name, kind, nullable: true, metadata: Map::new(), host_type: None }
    }

    /// One of this type for each name.
    pub fn each(kind: &Type, names: &[&str]) -> Vec<Self> {
        names.iter().map(|name| Self::new(*name, kind.clone())).collect()
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.metadata.insert(key.to_owned(), value.into());
        self
    }

    pub fn note(&self, key: &str) -> Option<&str> {
        self.metadata.get(key)?.as_str()
    }

    pub fn is_decoded(&self) -> bool {
        self.metadata.get(DECODED_NOTE) == Some(&Value::Bool(true))
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub fn shape(&self) -> Result<Shape> {
        let wanted = "a string, a number, a boolean, or an array of one of those";
        self.kind.shape().ok_or_else(|| self.must_be(wanted))
    }

    pub fn scalar(&self) -> Result<Scalar> {
        self.kind.scalar().ok_or_else(|| self.must_be("a string, a number or a boolean"))
    }

    pub fn require(&self, kind: &Type, called: &str) -> Result<()> {
        if self.kind == *kind { Ok(()) } else { Err(self.must_be(called)) }
    }

    pub fn must_be(&self, wanted: &str) -> Error {
        Error::request(format!("the schema's field `{}` must be {wanted}", self.name))
    }
}

/// The field that is spelled so, or else one that differs in letter case.
pub fn ordinal(fields: &[Field], name: &str) -> Option<usize> {
    let in_any_case = || fields.iter().position(|it| it.is_named(name));
    fields.iter().position(|it| it.name == name).or_else(in_any_case)
}

/// Refuses a type that no parser fills, and allows nulls everywhere, as a parser may put them.
pub fn readable(fields: &mut [Field]) -> Result<()> {
    for field in fields {
        let is_udt = field.host_type.as_ref().is_some_and(Value::is_object);
        match &mut field.kind {
            kind if kind.is_text_map() => *kind = Type::text_map(),
            kind @ (Type::List(_) | Type::Struct(_)) if !is_udt => readable(kind.children_mut())?,
            Type::Variant | Type::Binary => {}
            kind if kind.scalar().is_some() => {}
            kind => {
                return Err(Error::request(format!(
                    "the type {kind} cannot be read; read the field as a string and cast it"
                )));
            }
        }
        (field.nullable, field.host_type) = (true, None);
    }
    Ok(())
}
