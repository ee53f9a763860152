//! A value's type.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::metadata::LONG_NOTES;
use super::{Field, SHORT_DECIMAL, ordinal};
use crate::rows::cells::WORD;

#[derive(Clone, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(from = "Value", into = "Value")]
pub enum Type {
    /// The type of a bare null.
    #[default]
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
    List(Box<Field>),
    Map(Box<[Field; 2]>),
    Struct(Vec<Field>),
    /// One that nothing here reads, by its name.
    Other(String),
}

impl Type {
    pub const INT: Self = Self::Whole(4);
    pub const LONG: Self = Self::Whole(8);

    pub fn list(item: Self) -> Self {
        Self::List(Box::new(Field::new("element", item)))
    }

    pub fn map(key: Self, value: Self) -> Self {
        let key = Field { nullable: false, ..Field::new("key", key) };
        Self::Map(Box::new([key, Field::new("value", value)]))
    }

    /// From string to string.
    pub fn text_map() -> Self {
        Self::map(Self::String, Self::String)
    }

    pub fn is_text_map(&self) -> bool {
        matches!(self, Self::Map(pair) if pair.iter().all(|half| half.kind == Self::String))
    }

    pub fn is_number(&self) -> bool {
        matches!(self, Self::Whole(_) | Self::Float | Self::Double)
    }

    /// The type of a list's items.
    pub fn item(&self) -> Option<&Self> {
        if let Self::List(item) = self { Some(&item.kind) } else { None }
    }

    /// Those of a struct. Any other type has none.
    pub fn fields(&self) -> &[Field] {
        if let Self::Struct(fields) = self { fields } else { &[] }
    }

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
    pub fn item_fields(&self) -> Option<&[Field]> {
        let Self::List(item) = self else { return None };
        if let Self::Struct(fields) = &item.kind { Some(fields) } else { None }
    }

    /// The fields of a struct, or of a list of them.
    pub fn inner_fields_mut(&mut self) -> Option<&mut Vec<Field>> {
        match self {
            Self::Struct(fields) => Some(fields),
            Self::List(item) => item.kind.inner_fields_mut(),
            _ => None,
        }
    }

    /// Whether it is the type of `genotypes` in the packed layout.
    pub fn is_packed(&self) -> bool {
        !self.fields().is_empty() && self.fields().iter().all(|it| it.kind == Self::Binary)
    }

    /// None if it is of neither layout.
    pub fn genotype_fields(&self) -> &[Field] {
        if self.is_packed() { self.fields() } else { self.item_fields().unwrap_or_default() }
    }

    pub fn genotype_field(&self, name: &str) -> Option<&Field> {
        ordinal(self.genotype_fields(), name).map(|at| &self.genotype_fields()[at])
    }

    pub fn genotype_field_mut(&mut self, name: &str) -> Option<&mut Field> {
        let at = ordinal(self.genotype_fields(), name)?;
        self.inner_fields_mut()?.get_mut(at)
    }

    /// With nulls allowed at every depth, but for a map's keys.
    pub fn nullable(&self) -> Self {
        self.changed(&|field, is_key| field.nullable = !is_key)
    }

    /// With no long text in any field's metadata.
    pub fn for_tasks(&self) -> Self {
        self.with_notes_changed(&|notes| notes.retain(|key, _| !LONG_NOTES.contains(&&**key)))
    }

    /// With `change` applied to the metadata of every field, at any depth.
    pub fn with_notes_changed(&self, change: &dyn Fn(&mut Map<String, Value>)) -> Self {
        self.changed(&|field, _| change(&mut field.metadata))
    }

    /// `change` is also told whether the field is a map's key.
    fn changed(&self, change: &dyn Fn(&mut Field, bool)) -> Self {
        let mut copy = self.clone();
        copy.visit(change);
        copy
    }

    fn visit(&mut self, change: &dyn Fn(&mut Field, bool)) {
        let is_map = matches!(self, Self::Map(_));
        for (at, field) in self.children_mut().iter_mut().enumerate() {
            change(field, is_map && at == 0);
            // The host's own type must go back as it came.
            if field.host_type.is_none() {
                field.kind.visit(change);
            }
        }
    }

    pub(super) fn children_mut(&mut self) -> &mut [Field] {
        match self {
            Self::List(item) => std::slice::from_mut(item),
            Self::Map(pair) => &mut pair[..],
            Self::Struct(fields) => fields,
            _ => &mut [],
        }
    }
}

/// As SQL spells it.
impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::List(item) => write!(f, "array<{}>", item.kind),
            Self::Map(pair) => write!(f, "map<{},{}>", pair[0].kind, pair[1].kind),
            Self::Struct(fields) => {
                let all = fields.iter().map(|it| format!("{}:{}", it.name, it.kind));
                write!(f, "struct<{}>", Vec::from_iter(all).join(","))
            }
            Self::Whole(1) => f.write_str("tinyint"),
            Self::Whole(2) => f.write_str("smallint"),
            Self::Whole(4) => f.write_str("int"),
            Self::Whole(_) => f.write_str("bigint"),
            other => f.write_str(Value::from(other.clone()).as_str().unwrap_or_default()),
        }
    }
}
