//! The types that one piece of text can be cast to, as small values that a hot loop can match on.

use super::Type;
use crate::text::number::{self, Integer};

/// The most digits of a decimal that lies in its slot.
pub const SHORT_DECIMAL: u8 = 18;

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    One(Scalar),
    List(Scalar),
}

impl From<Scalar> for Type {
    fn from(scalar: Scalar) -> Self {
        match scalar {
            Scalar::Boolean => Self::Boolean,
            Scalar::Float => Self::Float,
            Scalar::Double => Self::Double,
            Scalar::String => Self::String,
            whole => Self::Whole(whole.width()),
        }
    }
}

impl From<Shape> for Type {
    fn from(shape: Shape) -> Self {
        match shape {
            Shape::One(scalar) => scalar.into(),
            Shape::List(scalar) => Self::list(scalar.into()),
        }
    }
}

impl Type {
    pub fn scalar(&self) -> Option<Scalar> {
        SCALAR_NAMES.iter().map(|(scalar, _)| *scalar).find(|&it| Self::from(it) == *self)
    }

    pub fn shape(&self) -> Option<Shape> {
        match self {
            Self::List(item) => item.kind.scalar().map(Shape::List),
            other => other.scalar().map(Shape::One),
        }
    }
}
