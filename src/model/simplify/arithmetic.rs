//! What `+ - * / ^` mean for each pair of types.

use crate::file::expr::{Compiler, Expr};
use crate::model::code::instruction::{Measure, Operation};
use crate::model::code::number::{Binary, Number, Unary};
use crate::model::fault::{Fault, Result, Span};
use crate::model::simplify::convex;
use crate::model::simplify::value::{Lazy, LinearMap, Value};
use crate::model::space::Space;

fn refusal(verb: &str, a: &Value, b: &Value) -> Fault {
    Fault::new(format!("cannot {verb} {} and {}", a.kind(), b.kind()))
}

impl Compiler {
    pub(crate) fn negate(&mut self, value: Value, space: Space, at: Span) -> Result<Value> {
        match self.settle_table(value, space, at)? {
            Value::Number(number) => Ok(Value::Number(number.unary(Unary::Negate))),
            Value::Vector(vector) => Ok(Value::Vector(
                vector.scaled(Binary::Multiply, &Number::Constant(-1.0)),
            )),
            Value::Linear(map) => map.scaled(&Number::Constant(-1.0)).map(Value::Linear),
            other => Err(Fault::new(format!("{} has no negative", other.kind()))),
        }
    }

    /// A vector multiplied or divided by a number, which is worked out once for all its terms.
    pub(crate) fn scale(
        &mut self,
        vector: Lazy,
        operation: Binary,
        factor: Number,
    ) -> Result<Lazy> {
        let shared = vector.terms.len() > 1 || vector.rule.is_some();
        Ok(vector.scaled(
            operation,
            &if shared {
                self.measure(Measure::Number(factor))?
            } else {
                factor
            },
        ))
    }

    pub(crate) fn apply(&mut self, map: &LinearMap, vector: Lazy, at: Span) -> Result<Value> {
        if vector.space != map.domain {
            return Err(at.fault(format!(
                "the operator takes a vector of {}, but gets one of {}",
                map.domain, vector.space
            )));
        }
        let source = self.store(vector)?;
        let image = self.emit(
            Operation::Apply(map.operator.clone(), source, None),
            map.range,
        )?;
        Ok(Value::Vector(image.scaled(Binary::Multiply, &map.factor)))
    }

    /// `+`, `-`, the dotted operators, comparisons, `min` and `max`.
    pub(crate) fn termwise(
        &mut self,
        operation: Binary,
        [left, right]: &[Expr; 2],
        wanted: Space,
    ) -> Result<Value> {
        let ([a, b], space) = self.operands([left, right], wanted)?;
        if !matches!(operation, Binary::Add | Binary::Subtract) {
            return self.each_pair(operation, [a, b], space);
        }
        let b = if operation == Binary::Subtract {
            self.negate(b, wanted, right.span)?
        } else {
            b
        };
        match (a, b, space) {
            (Value::Number(a), Value::Number(b), _) => Ok(Value::Number(a.binary(Binary::Add, b))),
            (Value::Penalty(a), Value::Penalty(b), _) => convex::sum(a, b),
            (Value::Linear(mut a), Value::Linear(mut b), _) => {
                // `identity` and its like follow the other operand.
                if b.range != wanted && a.range == wanted {
                    a = self.linear(left, b.range)?;
                } else if b.range != a.range {
                    b = self.linear(right, a.range)?.scaled(&Number::Constant(
                        if operation == Binary::Add { 1.0 } else { -1.0 },
                    ))?;
                }
                a.plus(b).map(Value::Linear)
            }
            (
                a @ (Value::Number(_) | Value::Vector(_)),
                b @ (Value::Number(_) | Value::Vector(_)),
                Some(space),
            ) => {
                let varies = !a.is_constant() || !b.is_constant();
                let mut sum = Lazy::ruled(space, Number::Constant(0.0));
                for (value, expr) in [(a, left), (b, right)] {
                    let vector = Value::Vector(self.as_vector(value, space, expr.span)?);
                    let vector = if varies { self.settle(vector) } else { vector };
                    sum = sum.plus(self.as_vector(vector, space, expr.span)?);
                }
                Ok(Value::Vector(sum))
            }
            (a @ Value::Linear(_), b, _) | (b, a @ Value::Linear(_), _) => {
                Err(refusal("add", &a, &b)
                    .help("write A * x to apply an operator, and c * identity for a multiple of I"))
            }
            (a, b, _) => Err(refusal("add", &a, &b)),
        }
    }

    /// `*`, `/` and `^`.
    pub(crate) fn algebraic(
        &mut self,
        operation: Binary,
        [left, right]: &[Expr; 2],
        wanted: Space,
    ) -> Result<Value> {
        let a = self.compile(left, wanted)?;
        let first = self.settle_table(a.clone(), wanted, left.span);
        let inner = match &first {
            Ok(Value::Linear(map)) if operation == Binary::Multiply => map.domain,
            _ => wanted,
        };
        let b = self.compile(right, inner)?;
        let second = match b {
            Value::Data(_)
                if matches!(first, Ok(Value::Linear(_))) && !b.is_table_of_rows(inner) =>
            {
                Value::Vector(self.as_vector(b, inner, right.span)?)
            }
            b => self.settle_table(b, inner, right.span)?,
        };
        let is_operand =
            matches!(second, Value::Vector(_) | Value::Linear(_)) && operation == Binary::Multiply;
        // A table of one row or column is a matrix where it multiplies a vector.
        let first = if is_operand
            && matches!(a, Value::Data(_))
            && !matches!(first, Ok(Value::Number(_)))
        {
            Value::Linear(self.as_linear(a, wanted, left.span)?)
        } else {
            first?
        };
        match (first, operation, second) {
            (Value::Number(a @ Number::Constant(x)), _, Value::Number(b @ Number::Constant(y)))
                if self.variables == ["k"] && operation.overflows(x, y) =>
            {
                Ok(Value::Number(Number::Binary(operation, [a, b].into())))
            }
            (Value::Number(a), _, Value::Number(b)) => Ok(Value::Number(a.binary(operation, b))),
            (Value::Vector(vector), Binary::Multiply | Binary::Divide, Value::Number(factor))
            | (Value::Number(factor), Binary::Multiply, Value::Vector(vector)) => {
                let factor = self.placeless(factor, left.span.to(right.span))?;
                self.scale(vector, operation, factor).map(Value::Vector)
            }
            (Value::Linear(map), Binary::Multiply | Binary::Divide, Value::Number(factor))
            | (Value::Number(factor), Binary::Multiply, Value::Linear(map)) => map
                .scaled(&Number::Constant(1.0).binary(operation, factor))
                .map(Value::Linear),
            (Value::Number(factor), Binary::Multiply, Value::Penalty(terms))
            | (Value::Penalty(terms), Binary::Multiply, Value::Number(factor)) => {
                convex::scaled(terms, &factor)
            }
            (Value::Linear(map), Binary::Multiply, Value::Vector(vector)) => {
                let map = if map.domain == vector.space {
                    map
                } else {
                    self.linear(left, vector.space)
                        .ok()
                        .filter(|other| other.domain == vector.space)
                        .unwrap_or(map)
                };
                self.apply(&map, vector, right.span)
            }
            (Value::Linear(a), Binary::Multiply, Value::Linear(b)) => {
                let a = if a.domain == b.range {
                    a
                } else {
                    self.linear(left, b.range)
                        .ok()
                        .filter(|other| other.domain == b.range)
                        .unwrap_or(a)
                };
                a.after(b).map(Value::Linear)
            }
            (Value::Linear(map), Binary::Power, Value::Number(Number::Constant(power)))
                if power >= 1.0 && power.fract() == 0.0 =>
            {
                (1..power as usize)
                    .try_fold(map.clone(), |product, _| product.after(map.clone()))
                    .map(Value::Linear)
            }
            (a, _, b) => Err(match operation {
                Binary::Multiply => refusal("multiply", &a, &b).help(
                    "write `.*` to multiply term by term, or dot(a, b) for the inner product",
                ),
                Binary::Divide => {
                    refusal("divide", &a, &b).help("write `./` to divide term by term")
                }
                _ => refusal("form a power of", &a, &b).help("write `.^` for powers term by term"),
            }),
        }
    }
}
