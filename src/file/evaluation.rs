//! The value of one expression.

use crate::file::Point;
use crate::file::document::{self, Changes};
use crate::file::expr::{self, Compiler, Settings};
use crate::file::sources::Sources;
use crate::model::fault::{At, Result, Span};
use crate::space::Vector;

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

pub(super) fn evaluate(
    expression: &str,
    space: &str,
    changes: &Changes,
    sources: &mut Sources,
) -> Result<Evaluation> {
    let base = sources.add("--space", space);
    let doubt = document::doubt_on_space(space);

    let mut compiler = Compiler::new(changes.applied_to(Settings {
        accepts_shortfalls: true,
        ..Settings::new(crate::file::Space::Sequences)
    })?);
    compiler.notes.extend(doubt);
    changes.assign(&mut compiler, false, sources)?;
    let space = document::space(space, Span(base, base + space.len()), &mut compiler)?;
    compiler.set_space(space);
    let base = sources.add("expression", expression);
    let expr = expr::parse(expression, &|from, to| Span(base + from, base + to))?;
    let value = compiler.value("", &expr, space)?;
    let kind = value.kind();
    let not_finite = || expr.span.fault("the value is not finite (NaN or infinite)");
    let value = match value {
        expr::Value::Number(number) => Value::Number(
            number
                .constant()
                .filter(|number| number.is_finite())
                .ok_or_else(not_finite)?,
        ),
        expr::Value::Linear(map)
            if map.domain.dimension().is_some() && map.range.dimension().is_some() =>
        {
            Value::Matrix(compiler.rows_of(&map).at(expr.span)?)
        }
        expr::Value::Vector(_) => {
            let point = compiler.stored(value, space, expr.span)?;
            Value::Vector(
                Some(point)
                    .filter(|point| point.norm().is_finite())
                    .ok_or_else(not_finite)?,
            )
        }
        _ => Value::Opaque,
    };
    Ok(Evaluation {
        value,
        kind,
        notes: compiler.notes,
    })
}
