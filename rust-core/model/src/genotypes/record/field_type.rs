//! The types that a genotype's field can have in a record.

use std::fmt::{self, Display};

use firesteel_base::types::{Field, Scalar, Shape, Type};
use firesteel_base::{Error, Result};

/// In the order of their codes in a packed value, which must never change.
const SCALARS: [Scalar; 8] = [
    Scalar::Boolean,
    Scalar::Byte,
    Scalar::Short,
    Scalar::Int,
    Scalar::Long,
    Scalar::Float,
    Scalar::Double,
    Scalar::String,
];
const LIST_CODE: u8 = 0x10;
const MAP_CODE: u8 = 0x27;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FieldType {
    One(Scalar),
    List(Scalar),
    /// From string to string. Its items are a key, its value, the next key, and so on.
    #[default]
    Map,
}

impl FieldType {
    pub const TEXT: Self = Self::One(Scalar::String);

    pub fn all() -> impl Iterator<Item = Self> {
        SCALARS.map(Self::One).into_iter().chain(SCALARS.map(Self::List)).chain([Self::Map])
    }

    pub fn of(field: &Field) -> Result<Self> {
        let scalar =
            |kind: &Type| if *kind == Type::Void { Some(Scalar::String) } else { kind.scalar() };
        match &field.kind {
            Type::List(item) => scalar(&item.kind).map(Self::List),
            kind if kind.is_text_map() => Some(Self::Map),
            kind => scalar(kind).map(Self::One),
        }
        .ok_or_else(|| cannot_be_packed(&field.name))
    }

    pub fn of_code(code: u8) -> Option<Self> {
        let scalar = SCALARS.get(usize::from(code & !LIST_CODE)).copied();
        match code {
            MAP_CODE => Some(Self::Map),
            LIST_CODE.. => scalar.map(Self::List),
            _ => scalar.map(Self::One),
        }
    }

    pub fn code(self) -> u8 {
        let scalar = SCALARS.iter().position(|&it| it == self.item()).unwrap_or(0) as u8;
        match self {
            Self::One(_) => scalar,
            Self::List(_) => LIST_CODE | scalar,
            Self::Map => MAP_CODE,
        }
    }

    #[inline]
    pub fn item(self) -> Scalar {
        match self {
            Self::One(scalar) | Self::List(scalar) => scalar,
            Self::Map => Scalar::String,
        }
    }

    #[inline]
    pub fn is_text(self) -> bool {
        self.item() == Scalar::String
    }

    /// The narrowest type that holds the values of both.
    pub fn widened(self, other: Self) -> Self {
        let rank = |form: Self| SCALARS.iter().position(|&it| it == form.item());
        let item = match (self.item(), other.item()) {
            _ if self == Self::Map || other == Self::Map => return other,
            (ours, theirs) if ours == theirs => ours,
            (Scalar::Boolean | Scalar::String, _) | (_, Scalar::Boolean | Scalar::String) => {
                Scalar::String
            }
            _ if self.is_real() || other.is_real() => Scalar::Double,
            (ours, theirs) => {
                if rank(self) > rank(other) {
                    ours
                } else {
                    theirs
                }
            }
        };
        let is_list =
            self != Self::TEXT && (matches!(self, Self::List(_)) || matches!(other, Self::List(_)));
        if is_list { Self::List(item) } else { Self::One(item) }
    }

    pub fn is_real(self) -> bool {
        matches!(self.item(), Scalar::Float | Scalar::Double)
    }

    pub fn is_whole(self) -> bool {
        matches!(self.item(), Scalar::Byte | Scalar::Short | Scalar::Int | Scalar::Long)
    }

    /// The least and the greatest number that stands for an item.
    pub fn range(self) -> (i64, i64) {
        let unused_bits = 64 - 8 * self.item().width();
        match self.item() {
            Scalar::Boolean => (0, 1),
            _ => (i64::MIN >> unused_bits, i64::MAX >> unused_bits),
        }
    }
}

impl From<FieldType> for Type {
    fn from(form: FieldType) -> Self {
        match form {
            FieldType::One(scalar) => Shape::One(scalar).into(),
            FieldType::List(scalar) => Shape::List(scalar).into(),
            FieldType::Map => Self::text_map(),
        }
    }
}

/// As Spark's DDL has it.
impl Display for FieldType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::One(scalar) => f.write_str(scalar.name()),
            Self::List(scalar) => write!(f, "array<{}>", scalar.name()),
            Self::Map => f.write_str("map<string,string>"),
        }
    }
}

fn cannot_be_packed(name: &str) -> Error {
    Error::request(format!(
        "the genotype field `{name}` cannot be packed; cast it to a string, a boolean, an integer, \
         a float, a double, an array of one of those, or a map of strings"
    ))
}
