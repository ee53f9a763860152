//! Logic, comparisons and arithmetic, as Spark does them.

use std::cmp::Ordering;

use firesteel_base::Result;

use super::vector::{Cell, Cells, MOST_DIGITS, SqlType, Vector, zip};

/// Spark keeps this many digits after the point of a decimal quotient, at the least.
const LEAST_SCALE: u32 = 6;

/// Whether it holds when the left side is less, equal and greater.
pub type Comparison = [bool; 3];
pub const EQUAL: Comparison = [false, true, false];

#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

/// AND, which false settles, or OR, which true does.
pub fn logic(settles: bool, left: &[Cell<bool>], right: &[Cell<bool>]) -> Vec<Cell<bool>> {
    zip(left, right, |left, right| match (left, right) {
        _ if left == Cell::Is(settles) || left == Cell::Overflow => left,
        (Cell::Null, Cell::Is(value)) if value != settles => Cell::Null,
        _ => right,
    })
}

pub fn is_null(vector: &Vector) -> Vec<Cell<bool>> {
    fn of<T>(cells: &[Cell<T>]) -> Vec<Cell<bool>> {
        let test = |cell: &Cell<T>| match cell {
            Cell::Overflow => Cell::Overflow,
            other => Cell::Is(matches!(other, Cell::Null)),
        };
        cells.iter().map(test).collect()
    }
    match &vector.cells {
        Cells::Truths(cells) => of(cells),
        Cells::Exact(cells) => of(cells),
        Cells::Reals(cells) => of(cells),
        Cells::Texts(cells) => of(cells),
    }
}

/// Null where either side is.
#[inline(always)]
fn both<T: Copy, U>(
    left: &[Cell<T>],
    right: &[Cell<T>],
    join: impl Fn(T, T) -> Cell<U>,
) -> Vec<Cell<U>> {
    zip(left, right, |left, right| left.and_then(|left| right.and_then(|right| join(left, right))))
}

/// Both sides have been cast to one type.
pub fn compare(holds: Comparison, left: &Vector, right: &Vector) -> Result<Vec<Cell<bool>>> {
    let answer = |order: Ordering| Cell::Is(holds[(order as i8 + 1) as usize]);
    Ok(match (&left.cells, &right.cells) {
        (Cells::Truths(a), Cells::Truths(b)) => both(a, b, |a, b| answer(a.cmp(&b))),
        (Cells::Exact(a), Cells::Exact(b)) => both(a, b, |a, b| answer(a.cmp(&b))),
        (Cells::Texts(a), Cells::Texts(b)) => both(a, b, |a, b| answer(a.cmp(b))),
        // NaN equals itself, and is greater than any other.
        (Cells::Reals(a), Cells::Reals(b)) => {
            both(a, b, |a, b| answer(a.partial_cmp(&b).unwrap_or(a.is_nan().cmp(&b.is_nan()))))
        }
        _ => return Err(left.sort.does_not_go_with(right.sort)),
    })
}

impl Arithmetic {
    pub fn apply<'a>(
        self,
        left: Vector<'a>,
        right: Vector<'a>,
        is_ansi: bool,
    ) -> Result<Vector<'a>> {
        let mismatch = left.sort.does_not_go_with(right.sort);
        let sort = match left.sort.common(right.sort, is_ansi)? {
            SqlType::Null => SqlType::Double,
            SqlType::Whole { .. } | SqlType::Float if self == Self::Divide => SqlType::Double,
            sort => sort,
        };
        let digits = |side: &Vector| side.sort.digits().or(sort.digits());
        if let (SqlType::Decimal { .. }, Some(first), Some(second)) =
            (sort, digits(&left), digits(&right))
        {
            return self.of_decimals(sort, (left, first), (right, second));
        }
        let (left, right) = (left.cast(sort), right.cast(sort));
        let cells = match (sort, &left.cells, &right.cells) {
            (SqlType::Whole { bits, .. }, Cells::Exact(a), Cells::Exact(b)) => {
                let fit = |it| fitted(it, bits, is_ansi);
                let cells = both(a, b, |a, b| self.of_exact(a, b).and_then(fit));
                return Ok(Vector { sort: SqlType::whole(bits), cells: Cells::Exact(cells) });
            }
            (SqlType::Float, Cells::Reals(a), Cells::Reals(b)) => {
                both(a, b, |a, b| self.of_reals(a, b).and_then(|it| Cell::Is((it as f32).into())))
            }
            (_, Cells::Reals(a), Cells::Reals(b)) => both(a, b, |a, b| self.of_reals(a, b)),
            _ => return Err(mismatch),
        };
        Ok(Vector { sort, cells: Cells::Reals(cells) })
    }

    /// Each side comes with its digits before and after the point. The result's type has room for
    /// any value, so nothing here can overflow.
    fn of_decimals<'a>(
        self,
        common: SqlType,
        (left, (whole, scale)): (Vector<'a>, (u32, u32)),
        (right, (other_whole, other_scale)): (Vector<'a>, (u32, u32)),
    ) -> Result<Vector<'a>> {
        let widest = scale.max(other_scale);
        let (result_whole, result_scale) = match self {
            Self::Add | Self::Subtract => (whole.max(other_whole) + 1, widest),
            Self::Remainder => (whole.min(other_whole), widest),
            Self::Multiply => (whole + other_whole + 1, scale + other_scale),
            Self::Divide => {
                let (wanted, whole) = (scale + other_whole + other_scale + 1, whole + other_scale);
                (whole, wanted.min(MOST_DIGITS.saturating_sub(whole)).max(LEAST_SCALE))
            }
        };
        let sort = SqlType::decimal(result_whole + result_scale, result_scale)?;
        let its_own = SqlType::decimal(other_whole + other_scale, other_scale)?;
        let (left, right) = match self {
            Self::Multiply => {
                (left.cast(SqlType::decimal(whole + scale, scale)?), right.cast(its_own))
            }
            Self::Divide if result_scale + other_scale < scale => {
                return Err(SqlType::too_many_digits());
            }
            Self::Divide => {
                let raised = SqlType::decimal(
                    whole + result_scale + other_scale,
                    result_scale + other_scale,
                )?;
                (left.cast(raised), right.cast(its_own))
            }
            _ => (left.cast(common), right.cast(common)),
        };
        match (&left.cells, &right.cells) {
            (Cells::Exact(a), Cells::Exact(b)) => {
                Ok(Vector { sort, cells: Cells::Exact(both(a, b, |a, b| self.of_exact(a, b))) })
            }
            _ => Err(left.sort.does_not_go_with(right.sort)),
        }
    }

    #[inline(always)]
    fn of_exact(self, left: i128, right: i128) -> Cell<i128> {
        Cell::Is(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            _ if right == 0 => return Cell::Null,
            Self::Remainder => left % right,
            // A half is rounded away from zero.
            Self::Divide => {
                let rounds_up = 2 * (left % right).unsigned_abs() >= right.unsigned_abs();
                left / right + i128::from(rounds_up) * left.signum() * right.signum()
            }
        })
    }

    #[inline(always)]
    fn of_reals(self, left: f64, right: f64) -> Cell<f64> {
        Cell::Is(match self {
            Self::Add => left + right,
            Self::Subtract => left - right,
            Self::Multiply => left * right,
            _ if right == 0.0 => return Cell::Null,
            Self::Divide => left / right,
            Self::Remainder => left % right,
        })
    }
}

/// Outside ANSI mode a number that is too large wraps round.
#[inline(always)]
pub fn fitted(number: i128, bits: u32, is_ansi: bool) -> Cell<i128> {
    let wrapped = number << (128 - bits) >> (128 - bits);
    if is_ansi && wrapped != number { Cell::Overflow } else { Cell::Is(wrapped) }
}
