//! The value of one expression.

use super::fault::{At, Result};
use super::simplify::Simplifier;
use super::space::{Point, text};
use super::typed::Typed;
use super::types::Type;
use crate::space::Vector;
use std::fmt;

/// What an expression came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The value.
    pub value: Value,
    /// Its type in words, such as "a vector of l2".
    pub kind: String,
    /// Which parts of it are estimates, or fall short of the tolerance.
    pub notes: Vec<String>,
}

/// The value of an expression. It prints with all its digits.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// A finite number.
    Number(f64),
    /// A vector.
    Vector(Point),
    /// The rows of a linear operator between finite dimensions.
    Matrix(Vec<Point>),
    /// A set, or an operator with no matrix.
    Opaque,
}

pub(super) fn evaluate(typed: &Typed, simplifier: &mut Simplifier) -> Result<Evaluation> {
    let not_finite = || typed.fault("the value is not finite (NaN or infinite)");
    let value = match typed.ty {
        Type::Number => {
            let number = simplifier.number(typed)?.fixed();
            Value::Number(
                number
                    .filter(|number| number.is_finite())
                    .ok_or_else(not_finite)?,
            )
        }
        Type::Vector(_) => {
            let point = Some(simplifier.stored(typed)?);
            Value::Vector(
                point
                    .filter(|point| point.norm().is_finite())
                    .ok_or_else(not_finite)?,
            )
        }
        Type::Linear(domain, range) if domain.dimension().and(range.dimension()).is_some() => {
            Value::Matrix(simplifier.linear(typed)?.rows().at(typed.span)?)
        }
        _ => simplifier.value(typed).map(|_| Value::Opaque)?,
    };
    Ok(Evaluation {
        value,
        kind: typed.ty.to_string(),
        notes: simplifier.notes.clone(),
    })
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => f.write_str(&text::exact(*number)),
            Self::Vector(point) => f.write_str(format!("{point:#}").trim_start_matches('\n')),
            Self::Matrix(rows) => {
                write!(
                    f,
                    "[{}]",
                    rows.iter()
                        .map(|row| format!("{row:#}"))
                        .collect::<Vec<_>>()
                        .join(",\n ")
                )
            }
            Self::Opaque => Ok(()),
        }
    }
}
