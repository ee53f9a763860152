//! What a condition can say, with its fields found by name.

use firesteel_base::{Error, Result};
use firesteel_model::genotypes::calls::Zygosity;
use foldhash::HashSet;
use sqlparser::ast::{AccessExpr, BinaryOperator, Expr, InTarget, Subscript, UnaryOperator, Value};

use super::operators::{Arithmetic, Comparison, EQUAL};
use super::vector::{Cell, Cells, SqlType, Vector};

/// Describes a sample's alleles, of which a missing one is negative.
pub type Test = fn(&[i64]) -> bool;

pub const TESTS: [(&str, Test); 5] = [
    ("is_called", |all| Zygosity::of(all) != Zygosity::Uncalled),
    ("is_het", |all| Zygosity::of(all) == Zygosity::Heterozygous),
    ("is_hom_ref", |all| Zygosity::of(all) == Zygosity::Homozygous(0)),
    ("is_hom_var", |all| matches!(Zygosity::of(all), Zygosity::Homozygous(1..))),
    ("is_non_ref", |all| all.iter().any(|&allele| allele > 0)),
];

type Inner = Box<Node>;

/// A field is its ordinal.
pub enum Node {
    Constant(Vector<'static>),
    Text(Vec<u8>),
    Field(usize),
    OfCalls(usize, Test),
    Item(usize, Inner),
    Not(Inner),
    /// Plus, or minus if true.
    Sign(bool, Inner),
    IsNull(Inner),
    /// AND, or OR if true.
    Logic(bool, Inner, Inner),
    Compare(Comparison, Inner, Inner),
    /// `<=>`, for which a null equals a null.
    Same(Inner, Inner),
    Arithmetic(Arithmetic, Inner, Inner),
    Between(Inner, [Inner; 2]),
    In(Inner, Vec<Node>),
    /// IN a list of strings, which may be thousands of samples' names.
    Among(Inner, HashSet<Vec<u8>>),
}

pub struct Binder<'a> {
    pub names: &'a [&'a str],
    /// The ordinals of the fields that were met.
    pub used: Vec<usize>,
}

impl Binder<'_> {
    pub fn bind(&mut self, expression: &Expr) -> Result<Node> {
        let not =
            |is_negated: bool, node| if is_negated { Node::Not(Box::new(node)) } else { node };
        Ok(match expression {
            Expr::Nested(inner) => self.bind(inner)?,
            Expr::Value(value) => constant(&value.value, "")?,
            Expr::Identifier(name) => self.named(&name.value)?,
            Expr::CompoundFieldAccess { root, access_chain } => {
                match (self.bind(root)?, &access_chain[..]) {
                    (Node::Field(field), [AccessExpr::Subscript(Subscript::Index { index })]) => {
                        Node::Item(field, self.inner(index)?)
                    }
                    _ => return Err(unknown(expression)),
                }
            }
            Expr::UnaryOp { op, expr } => match (op, expr.as_ref()) {
                (UnaryOperator::Minus, Expr::Value(it))
                    if matches!(it.value, Value::Number(..)) =>
                {
                    constant(&it.value, "-")?
                }
                (UnaryOperator::Minus, _) => Node::Sign(true, self.inner(expr)?),
                (UnaryOperator::Plus, _) => Node::Sign(false, self.inner(expr)?),
                (UnaryOperator::Not, _) => Node::Not(self.inner(expr)?),
                _ => return Err(unknown(expression)),
            },
            Expr::IsNull(value) => Node::IsNull(self.inner(value)?),
            Expr::IsNotNull(value) => not(true, Node::IsNull(self.inner(value)?)),
            Expr::BinaryOp { left, op, right } => {
                binary(self.inner(left)?, op, self.inner(right)?)?
            }
            Expr::Between { expr, negated, low, high } => not(
                *negated,
                Node::Between(self.inner(expr)?, [self.inner(low)?, self.inner(high)?]),
            ),
            Expr::In { expr, target: InTarget::List(list), negated, global: false } => {
                not(*negated, self.within(expr, list)?)
            }
            _ => return Err(unknown(expression)),
        })
    }

    fn inner(&mut self, expression: &Expr) -> Result<Inner> {
        self.bind(expression).map(Box::new)
    }

    fn within(&mut self, value: &Expr, list: &[Expr]) -> Result<Node> {
        let list: Vec<Node> = list.iter().map(|item| self.bind(item)).collect::<Result<_>>()?;
        let text =
            |node: &Node| if let Node::Text(text) = node { Some(text.clone()) } else { None };
        Ok(match list.iter().map(text).collect() {
            Some(texts) => Node::Among(self.inner(value)?, texts),
            None => Node::In(self.inner(value)?, list),
        })
    }

    fn named(&mut self, name: &str) -> Result<Node> {
        let test = TESTS.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
        match (self.field(name), test) {
            (Some(field), _) => Some(Node::Field(field)),
            (None, test) => {
                test.and_then(|(_, test)| Some(Node::OfCalls(self.field("calls")?, *test)))
            }
        }
        .ok_or_else(|| {
            let lacking = if test.is_some() { "calls" } else { name };
            Error::request(format!("there is no field `{lacking}`"))
        })
    }

    fn field(&mut self, name: &str) -> Option<usize> {
        let in_any_case = || self.names.iter().position(|known| known.eq_ignore_ascii_case(name));
        let ordinal = self.names.iter().position(|known| *known == name).or_else(in_any_case)?;
        self.used.extend((!self.used.contains(&ordinal)).then_some(ordinal));
        Some(ordinal)
    }
}

fn unknown(what: impl std::fmt::Display) -> Error {
    Error::request(format!("it cannot have {what}"))
}

fn binary(left: Inner, operator: &BinaryOperator, right: Inner) -> Result<Node> {
    use BinaryOperator::*;
    Ok(match operator {
        And | Or => Node::Logic(*operator == Or, left, right),
        Eq => Node::Compare(EQUAL, left, right),
        NotEq => Node::Compare([true, false, true], left, right),
        Lt | LtEq => Node::Compare([true, *operator == LtEq, false], left, right),
        Gt | GtEq => Node::Compare([false, *operator == GtEq, true], left, right),
        Spaceship => Node::Same(left, right),
        Plus => Node::Arithmetic(Arithmetic::Add, left, right),
        Minus => Node::Arithmetic(Arithmetic::Subtract, left, right),
        Multiply => Node::Arithmetic(Arithmetic::Multiply, left, right),
        Divide => Node::Arithmetic(Arithmetic::Divide, left, right),
        Modulo => Node::Arithmetic(Arithmetic::Remainder, left, right),
        other => return Err(unknown(other)),
    })
}

fn constant(value: &Value, sign: &str) -> Result<Node> {
    Ok(Node::Constant(match value {
        Value::Null => Vector::null(),
        Value::Boolean(truth) => Vector::truths(vec![Cell::Is(*truth)]),
        Value::Number(text, is_long) => {
            let text = format!("{sign}{text}{}", if *is_long { "l" } else { "" });
            number(&text.to_ascii_lowercase())
                .ok_or_else(|| unknown(format!("the number {text}")))?
        }
        Value::SingleQuotedString(text) | Value::DoubleQuotedString(text) => {
            return Ok(Node::Text(text.clone().into()));
        }
        other => return Err(unknown(other)),
    }))
}

/// `2` is an int, `2L` a long, `0.2` a decimal, and `0.2D` and `2e-1` are doubles.
fn number(text: &str) -> Option<Vector<'static>> {
    if text.ends_with('d') || text.contains('e') {
        let real = text
            .strip_suffix('d')
            .unwrap_or(text)
            .parse()
            .ok()
            .filter(|it: &f64| it.is_finite())?;
        return Some(Vector { sort: SqlType::Double, cells: Cells::Reals(vec![Cell::Is(real)]) });
    }
    let (digits, is_long) = text.strip_suffix('l').map_or((text, false), |digits| (digits, true));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let unscaled: i128 = format!("{whole}{fraction}").parse().ok()?;
    let scale = u32::try_from(fraction.len()).ok()?;
    let digits = (unscaled.unsigned_abs().checked_ilog10().unwrap_or(0) + 1).max(scale);
    let sort = match (text.contains('.'), is_long) {
        (false, false) if i32::try_from(unscaled).is_ok() => SqlType::Whole { bits: 32, digits },
        (false, _) if i64::try_from(unscaled).is_ok() => SqlType::Whole { bits: 64, digits },
        (_, false) => SqlType::decimal(digits, scale).ok()?,
        _ => return None,
    };
    Some(Vector { sort, cells: Cells::Exact(vec![Cell::Is(unscaled)]) })
}
