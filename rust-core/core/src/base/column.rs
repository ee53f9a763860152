//! The types of the host's own rows, which are more than a reader gives.

use serde::Deserialize;
use serde_json::{Map, Value};

use super::host_rows::WORD;

/// The most digits of a decimal that lies in its slot.
pub const SHORT_DECIMAL: u8 = 18;

/// Set on each field whose percent escapes were decoded, so that a writer encodes it again.
pub const DECODED_NOTE: &str = "percent_decoded";

/// Has the text of a bad record, and is never written.
pub const CORRUPT_COLUMN: &str = "_corrupt_record";

/// A field in the JSON form of Spark's `DataType`.
#[derive(Clone, Debug, Deserialize)]
pub struct Column {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: Kind,
    #[serde(default = "yes")]
    pub nullable: bool,
    #[serde(default)]
    pub metadata: Map<String, Value>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(from = "Value")]
pub enum Kind {
    /// The type of a bare null.
    Void,
    Boolean,
    /// A signed number of this many bytes.
    Whole(usize),
    Float,
    Double,
    Decimal {
        precision: u8,
        scale: u8,
    },
    String,
    Binary,
    Date,
    Timestamp {
        is_local: bool,
    },
    /// Months in 4 bytes, or microseconds in 8.
    Interval(usize),
    Variant,
    List(Box<Column>),
    Map(Box<[Column; 2]>),
    Struct(Vec<Column>),
    /// One that nothing here reads, by its name.
    Other(String),
}

fn yes() -> bool {
    true
}

impl Column {
    pub fn note(&self, key: &str) -> Option<&str> {
        self.metadata.get(key)?.as_str()
    }

    pub fn is_decoded(&self) -> bool {
        self.metadata.get(DECODED_NOTE) == Some(&Value::Bool(true))
    }

    pub fn is_named(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }
}

impl Kind {
    /// The bytes of a value that lies in its slot.
    pub fn fixed_width(&self) -> Option<usize> {
        match self {
            Self::Boolean => Some(1),
            Self::Whole(width) | Self::Interval(width) => Some(*width),
            Self::Float | Self::Date => Some(4),
            Self::Void | Self::Double | Self::Timestamp { .. } => Some(8),
            Self::Decimal { precision, .. } => (*precision <= SHORT_DECIMAL).then_some(8),
            Self::Other(name) if name.starts_with("time") => Some(8),
            _ => None,
        }
    }

    /// The bytes of a slot in a list of these.
    pub fn item_width(&self) -> usize {
        self.fixed_width().unwrap_or(WORD)
    }

    /// The fields of a list of structs.
    pub fn item_fields(&self) -> Option<&[Column]> {
        let Self::List(item) = self else { return None };
        if let Self::Struct(fields) = &item.kind { Some(fields) } else { None }
    }

    fn named(name: &str) -> Option<Self> {
        let (word, rest) = name.split_once([' ', '(']).unwrap_or((name, ""));
        Some(match word {
            "void" => Self::Void,
            "boolean" => Self::Boolean,
            "byte" => Self::Whole(1),
            "short" => Self::Whole(2),
            "integer" => Self::Whole(4),
            "long" => Self::Whole(8),
            "float" => Self::Float,
            "double" => Self::Double,
            "string" | "char" | "varchar" => Self::String,
            "binary" => Self::Binary,
            "date" => Self::Date,
            "timestamp" | "timestamp_ntz" if rest.is_empty() => {
                Self::Timestamp { is_local: word != "timestamp" }
            }
            "variant" => Self::Variant,
            "interval" if rest.starts_with("year") || rest.starts_with("month") => {
                Self::Interval(4)
            }
            "interval" if !rest.is_empty() => Self::Interval(8),
            "decimal" => {
                let (precision, scale) = rest.strip_suffix(')')?.split_once(',')?;
                let (precision, scale) = (precision.parse().ok()?, scale.parse().ok()?);
                let is_sound = (1..=38).contains(&precision) && scale <= precision;
                is_sound.then_some(Self::Decimal { precision, scale })?
            }
            _ => return None,
        })
    }
}

impl From<Value> for Kind {
    fn from(json: Value) -> Self {
        let part = |name: &str, kind: &str, nullable: &str| Column {
            name: name.into(),
            kind: json[kind].clone().into(),
            nullable: json[nullable] != false && !nullable.is_empty(),
            metadata: Map::new(),
        };
        let found = match (json.as_str(), json["type"].as_str()) {
            (Some(name), _) => Self::named(name),
            (_, Some("array")) => {
                Some(Self::List(Box::new(part("element", "elementType", "containsNull"))))
            }
            (_, Some("map")) => Some(Self::Map(Box::new([
                part("key", "keyType", ""),
                part("value", "valueType", "valueContainsNull"),
            ]))),
            (_, Some("struct")) => Vec::deserialize(&json["fields"]).ok().map(Self::Struct),
            (_, Some("udt")) => Some(json["sqlType"].clone().into()),
            _ => None,
        };
        found.unwrap_or_else(|| Self::Other(json.as_str().unwrap_or("unknown").into()))
    }
}
