//! Column types. They travel to and from the host in the JSON form of Spark's `DataType`.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use super::error::{Error, Result};
use super::number::{self, Integer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Boolean,
    Byte,
    Short,
    Int,
    Long,
    Float,
    Double,
    String,
}

const SCALAR_NAMES: [(Scalar, &str); 8] = [
    (Scalar::Boolean, "boolean"),
    (Scalar::Byte, "byte"),
    (Scalar::Short, "short"),
    (Scalar::Int, "integer"),
    (Scalar::Long, "long"),
    (Scalar::Float, "float"),
    (Scalar::Double, "double"),
    (Scalar::String, "string"),
];

/// The width of a list item that is a string, a list or a struct.
pub const REFERENCE_WIDTH: usize = 8;

impl Scalar {
    /// Whether a column of this type loses nothing of `text`.
    pub fn holds(self, text: &[u8]) -> bool {
        match self {
            Self::String => true,
            _ if number::is_missing(text.trim_ascii()) => true,
            Self::Boolean => number::boolean(text).is_some(),
            Self::Float | Self::Double => {
                number::double(text).is_some() || number::is_null_word(text)
            }
            _ => match number::integer(text) {
                Integer::Whole(value) => matches!(value >> (8 * self.width() - 1), 0 | -1),
                _ => number::is_null_word(text),
            },
        }
    }

    /// Bytes that one list item takes.
    #[inline]
    pub fn width(self) -> usize {
        match self {
            Self::Boolean | Self::Byte => 1,
            Self::Short => 2,
            Self::Int | Self::Float => 4,
            Self::Long | Self::Double => 8,
            Self::String => REFERENCE_WIDTH,
        }
    }

    pub fn name(self) -> &'static str {
        SCALAR_NAMES.iter().find(|(scalar, _)| *scalar == self).map_or("", |(_, name)| name)
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(try_from = "Value", into = "Value")]
pub enum Type {
    Scalar(Scalar),
    List(Box<Type>),
    Struct(Vec<Field>),
    /// From string to string.
    Map,
    Variant,
    /// Only a field of packed genotypes is.
    Binary,
}

impl Type {
    pub const STRING: Self = Self::Scalar(Scalar::String);
    pub const LONG: Self = Self::Scalar(Scalar::Long);

    pub fn list(item: Self) -> Self {
        Self::List(Box::new(item))
    }

    /// The fields of a struct, or of a list of them.
    pub fn inner_fields_mut(&mut self) -> Option<&mut Vec<Field>> {
        match self {
            Self::Struct(fields) => Some(fields),
            Self::List(item) => item.inner_fields_mut(),
            _ => None,
        }
    }

    /// The fields of a list of structs.
    pub fn item_fields(&self) -> Option<&[Field]> {
        match self {
            Self::List(item) => match item.as_ref() {
                Self::Struct(fields) => Some(fields),
                _ => None,
            },
            _ => None,
        }
    }
}

/// The types that one piece of text can be cast to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    One(Scalar),
    List(Scalar),
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Self {
        match shape {
            Shape::One(scalar) => Self::Scalar(scalar),
            Shape::List(scalar) => Self::list(Self::Scalar(scalar)),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
pub struct Field {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: Type,
    #[serde(default)]
    pub metadata: Map<String, Value>,
}

impl Field {
    pub fn new(name: impl Into<String>, kind: impl Into<Type>) -> Self {
        Self { name: name.into(), kind: kind.into(), metadata: Map::new() }
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.metadata.insert(key.to_owned(), value.into());
        self
    }

    pub fn note(&self, key: &str) -> Option<&str> {
        self.metadata.get(key)?.as_str()
    }

    pub fn shape(&self) -> Result<Shape> {
        match &self.kind {
            Type::Scalar(scalar) => Some(Shape::One(*scalar)),
            Type::List(item) => match item.as_ref() {
                Type::Scalar(scalar) => Some(Shape::List(*scalar)),
                _ => None,
            },
            _ => None,
        }
        .ok_or_else(|| self.must_be("a string, a number, a boolean, or an array of one of those"))
    }

    pub fn scalar(&self) -> Result<Scalar> {
        match self.kind {
            Type::Scalar(scalar) => Ok(scalar),
            _ => Err(self.must_be("a string, a number or a boolean")),
        }
    }

    pub fn require(&self, kind: &Type, called: &str) -> Result<()> {
        if self.kind == *kind { Ok(()) } else { Err(self.must_be(called)) }
    }

    pub fn must_be(&self, wanted: &str) -> Error {
        Error::request(format!("the schema's field `{}` must be {wanted}", self.name))
    }
}

impl TryFrom<Value> for Type {
    type Error = String;

    fn try_from(mut json: Value) -> std::result::Result<Self, String> {
        if let Some((scalar, _)) = SCALAR_NAMES.iter().find(|(_, name)| json == *name) {
            return Ok(Self::Scalar(*scalar));
        }
        match json["type"].as_str() {
            Some("array") => Ok(Self::list(Self::try_from(json["elementType"].take())?)),
            Some("struct") => serde_json::from_value(json["fields"].take())
                .map(Self::Struct)
                .map_err(|e| e.to_string()),
            Some("map") if json["keyType"] == "string" && json["valueType"] == "string" => {
                Ok(Self::Map)
            }
            // Spark itself pads and checks these.
            None if json
                .as_str()
                .is_some_and(|it| it.trim_start_matches("var").starts_with("char(")) =>
            {
                Ok(Self::STRING)
            }
            None if json == "variant" => Ok(Self::Variant),
            None if json == "binary" => Ok(Self::Binary),
            _ => Err(format!(
                "the type {json} cannot be read; read the field as a string and cast it"
            )),
        }
    }
}

impl From<Type> for Value {
    fn from(kind: Type) -> Self {
        match kind {
            Type::Scalar(scalar) => scalar.name().into(),
            Type::Variant => "variant".into(),
            Type::Binary => "binary".into(),
            Type::List(item) => json!({"type": "array", "elementType": item, "containsNull": true}),
            Type::Map => json!({
                "type": "map", "keyType": "string", "valueType": "string", "valueContainsNull": true
            }),
            Type::Struct(fields) => {
                let fields: Vec<Self> = fields
                    .into_iter()
                    .map(|f| json!({"name": f.name, "type": f.kind, "nullable": true, "metadata": f.metadata}))
                    .collect();
                json!({"type": "struct", "fields": fields})
            }
        }
    }
}
