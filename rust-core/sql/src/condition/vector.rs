//! One value for each sample, and Spark's rules for their types.

use std::fmt::{self, Display};

use firesteel_base::{Error, Result};

pub const MOST_DIGITS: u32 = 38;

#[derive(Clone, Copy, PartialEq)]
pub enum Cell<T> {
    Null,
    /// An error in ANSI mode, unless AND or OR has no need of it.
    Overflow,
    Is(T),
}

impl<T> Cell<T> {
    #[inline(always)]
    pub fn and_then<U>(self, next: impl FnOnce(T) -> Cell<U>) -> Cell<U> {
        match self {
            Self::Null => Cell::Null,
            Self::Overflow => Cell::Overflow,
            Self::Is(value) => next(value),
        }
    }
}

/// A type of SQL.
#[derive(Clone, Copy, PartialEq)]
pub enum SqlType {
    /// Of a bare NULL, which takes any other type.
    Null,
    Truth,
    /// `digits` are those that it has as a decimal.
    Whole {
        bits: u32,
        digits: u32,
    },
    Decimal {
        digits: u32,
        scale: u32,
    },
    Float,
    Double,
    Text,
    /// A list or a map, of which only whether it is null is kept.
    Collection,
}

/// A constant has one cell, which stands for all samples.
#[derive(Clone)]
pub enum Cells<'a> {
    Truths(Vec<Cell<bool>>),
    /// Whole numbers, and decimals without their point.
    Exact(Vec<Cell<i128>>),
    Reals(Vec<Cell<f64>>),
    Texts(Vec<Cell<&'a [u8]>>),
}

#[derive(Clone)]
pub struct Vector<'a> {
    pub sort: SqlType,
    pub cells: Cells<'a>,
}

#[inline(always)]
pub fn map<T: Copy, U>(cells: &[Cell<T>], change: impl Fn(T) -> U) -> Vec<Cell<U>> {
    cells.iter().map(|cell| cell.and_then(|value| Cell::Is(change(value)))).collect()
}

#[inline(always)]
pub fn zip<T: Copy, U: Copy, V>(left: &[T], right: &[U], join: impl Fn(T, U) -> V) -> Vec<V> {
    match (left, right) {
        (_, &[right]) => left.iter().map(|&left| join(left, right)).collect(),
        (&[left], _) => right.iter().map(|&right| join(left, right)).collect(),
        _ => left.iter().zip(right).map(|(&left, &right)| join(left, right)).collect(),
    }
}

impl SqlType {
    pub fn whole(bits: u32) -> Self {
        let digits = match bits {
            8 => 3,
            16 => 5,
            32 => 10,
            _ => 20,
        };
        Self::Whole { bits, digits }
    }

    pub fn decimal(digits: u32, scale: u32) -> Result<Self> {
        (digits <= MOST_DIGITS)
            .then_some(Self::Decimal { digits, scale })
            .ok_or_else(Self::too_many_digits)
    }

    pub fn too_many_digits() -> Error {
        Error::request(
            "it needs a decimal of over 38 digits; write a number as a double, like 0.5D",
        )
    }

    /// The digits before and after the point, unless it is no exact number.
    pub fn digits(self) -> Option<(u32, u32)> {
        match self {
            Self::Whole { digits, .. } => Some((digits, 0)),
            Self::Decimal { digits, scale } => Some((digits - scale, scale)),
            _ => None,
        }
    }

    pub fn is_number(self) -> bool {
        self.digits().is_some() || matches!(self, Self::Float | Self::Double)
    }

    /// The type that Spark casts both to.
    pub fn common(self, other: Self, is_ansi: bool) -> Result<Self> {
        use SqlType::*;
        Ok(match (self, other, self.digits().zip(other.digits())) {
            (Collection, ..) | (_, Collection, _) => return Err(self.does_not_go_with(other)),
            (Null, sort, _) | (sort, Null, _) => sort,
            (Whole { bits, .. }, Whole { bits: others, .. }, _) => Self::whole(bits.max(others)),
            (.., Some((left, right))) => {
                let scale = left.1.max(right.1);
                Self::decimal(left.0.max(right.0) + scale, scale)?
            }
            _ if self == other => self,
            (Float, Whole { .. }, _) | (Whole { .. }, Float, _) if !is_ansi => Float,
            _ if self.is_number() && other.is_number() => Double,
            _ => return Err(self.does_not_go_with(other)),
        })
    }

    pub fn does_not_go_with(self, other: Self) -> Error {
        Error::request(format!("it has {self} and {other} where they do not go together"))
    }
}

impl Display for SqlType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Null => "a null",
            Self::Truth => "a boolean",
            Self::Text => "a string",
            Self::Collection => "a list or a map",
            _ => "a number",
        })
    }
}

impl<'a> Vector<'a> {
    pub fn null() -> Self {
        Self { sort: SqlType::Null, cells: Cells::Truths(vec![Cell::Null]) }
    }

    pub fn truths(cells: Vec<Cell<bool>>) -> Self {
        Self { sort: SqlType::Truth, cells: Cells::Truths(cells) }
    }

    pub fn into_truths(self) -> Result<Vec<Cell<bool>>> {
        match (self.sort, self.cells) {
            (SqlType::Null | SqlType::Truth, Cells::Truths(cells)) => Ok(cells),
            (sort, _) => Err(Error::request(format!("it has {sort} where a boolean must be"))),
        }
    }

    /// To a type that [`SqlType::common`] gave, or a number to a double.
    pub fn cast(self, sort: SqlType) -> Self {
        let scale = |sort: SqlType| sort.digits().map_or(0, |(_, scale)| scale);
        let cells = match (self.cells, sort) {
            (_, SqlType::Float | SqlType::Double) if self.sort == SqlType::Null => {
                Cells::Reals(vec![Cell::Null])
            }
            (_, SqlType::Text) if self.sort == SqlType::Null => Cells::Texts(vec![Cell::Null]),
            (_, _) if self.sort == SqlType::Null && sort.is_number() => {
                Cells::Exact(vec![Cell::Null])
            }
            (Cells::Exact(cells), SqlType::Float) => {
                Cells::Reals(map(&cells, |it| (it as i64 as f32).into()))
            }
            (Cells::Exact(cells), SqlType::Double) => {
                Cells::Reals(map(&cells, |it| nearest_double(it, scale(self.sort))))
            }
            (Cells::Exact(cells), _) if scale(sort) > scale(self.sort) => {
                let factor = 10i128.pow(scale(sort) - scale(self.sort));
                Cells::Exact(map(&cells, |it| it * factor))
            }
            (cells, _) => cells,
        };
        Self { sort, cells }
    }
}

#[inline(always)]
fn nearest_double(unscaled: i128, scale: u32) -> f64 {
    match (i64::try_from(unscaled), scale) {
        (Ok(whole), 0) => whole as f64,
        // A double holds both exactly, so this rounds once.
        (Ok(small), ..19) if small.unsigned_abs() < 1 << 53 => {
            small as f64 / 10i64.pow(scale) as f64
        }
        _ => format!("{unscaled}e-{scale}").parse().unwrap_or(f64::NAN),
    }
}
