//! Functions and operators that work on numbers, and term by term on vectors.

use crate::file::expr::{Compiler, Expr};
use crate::model::code::instruction::Operation;
use crate::model::code::number::{Binary, Number, Unary};
use crate::model::code::scope::Source;
use crate::model::fault::{Fault, Result};
use crate::model::simplify::value::{Lazy, Value};
use crate::model::space::Space;
use crate::model::space::point::Point;
use crate::operator::Diagonal;
use crate::space::Bound;
use std::sync::Arc;

/// The powers of a sequence that cost less as products than as a map.
const POWERS: [f64; 5] = [3.0, 4.0, 5.0, 6.0, 7.0];

impl Value {
    /// Whether this is made from a constant function with a singularity.
    fn is_singular(&self) -> bool {
        let is_singular = |source: &Source| matches!(source.constant(), Some(Point::Function(x)) if x.is_singular());
        let Self::Vector(vector) = self else {
            return false;
        };
        vector
            .clone()
            .element()
            .any(&|part| matches!(part, Number::Element(source) if is_singular(source)))
    }
}

impl Compiler {
    /// Compiles operands that must share a space: that of the first vector which is not merely of
    /// the space that was wanted. Returns it, if any operand is a vector.
    pub(crate) fn operands<const K: usize>(
        &mut self,
        exprs: [&Expr; K],
        wanted: Space,
    ) -> Result<([Value; K], Option<Space>)> {
        let mut values = Vec::with_capacity(K);
        for expr in exprs {
            values.push(self.compile(expr, wanted)?);
        }
        let spaces = || {
            values.iter().filter_map(|value| {
                if let Value::Vector(vector) = value {
                    Some(vector.space)
                } else {
                    None
                }
            })
        };
        let mut shared = spaces().find(|&space| space != wanted).or(spaces().next());
        for (value, expr) in values.iter_mut().zip(exprs) {
            if let (Value::Data(_), None) = (&value, shared) {
                *value = self.settle_table(value.clone(), wanted, expr.span)?;
                shared = if let Value::Vector(vector) = &value {
                    Some(vector.space)
                } else {
                    None
                };
            }
            let Some(space) = shared else { continue };
            if matches!(value, Value::Vector(vector) if vector.space != space) {
                *value = self.compile(expr, space)?;
            }
            match value {
                Value::Number(number) => *number = self.placeless(number.clone(), expr.span)?,
                Value::Vector(_) | Value::Data(_) => {
                    *value = Value::Vector(self.vector_in(value.clone(), space, expr.span)?)
                }
                _ => {}
            }
        }
        Ok((
            values
                .try_into()
                .map_err(|_| Fault::new("the number of operands is wrong"))?,
            shared,
        ))
    }

    /// Applies a rule for numbers to numbers, or to vectors of `space` place by place.
    pub(crate) fn each<const K: usize>(
        &mut self,
        values: [Value; K],
        space: Option<Space>,
        rule: impl FnOnce([Number; K]) -> Number,
    ) -> Result<Value> {
        if let Some(other) = values
            .iter()
            .find(|value| !matches!(value, Value::Number(_) | Value::Vector(_)))
        {
            return Err(Fault::new(format!(
                "this works on numbers and vectors, not on {}",
                other.kind()
            )));
        }
        // Constants beside something that varies are worked out once.
        let varies = values.iter().any(|value| !value.is_constant());
        let result =
            rule(values.map(
                |value| match if varies { self.settle(value) } else { value } {
                    Value::Vector(vector) => vector.element(),
                    Value::Number(number) => number,
                    _ => Number::Constant(f64::NAN),
                },
            ));
        Ok(match space {
            Some(space) => Value::Vector(Lazy::ruled(space, result)),
            None => Value::Number(result),
        })
    }

    /// As [`each`](Self::each). Products and clamps have exact and quick forms, which are used
    /// where the operands are vectors of the space in their own right.
    pub(crate) fn each_pair(
        &mut self,
        operation: Binary,
        values: [Value; 2],
        space: Option<Space>,
    ) -> Result<Value> {
        // A stored singularity is cut off too early for a product, so the formulas are multiplied
        // instead.
        if values.iter().all(Value::is_constant) && values.iter().any(Value::is_singular) {
            return self.each(values, space, |[a, b]| a.binary(operation, b));
        }
        let [a, b] = values.map(|value| {
            if matches!(operation, Binary::Multiply | Binary::Min | Binary::Max) {
                self.settle(value)
            } else {
                value
            }
        });
        let [a, b] = if a.is_constant()
            && !matches!(b, Value::Number(_))
            && matches!(operation, Binary::Multiply | Binary::Min | Binary::Max)
        {
            [b, a]
        } else {
            [a, b]
        };
        let exact = match (&a, &b) {
            (Value::Vector(vector), Value::Number(factor))
                if matches!(operation, Binary::Multiply | Binary::Divide) =>
            {
                Some(self.scale(vector.clone(), operation, factor.clone())?)
            }
            (Value::Number(factor), Value::Vector(vector)) if operation == Binary::Multiply => {
                Some(self.scale(vector.clone(), operation, factor.clone())?)
            }
            (Value::Vector(vector), other) if vector.rule.is_none() => {
                self.exactly(operation, vector.clone(), other)?
            }
            _ => None,
        };
        match exact {
            Some(vector) => Ok(Value::Vector(vector)),
            None => self.each([a, b], space, |[a, b]| a.binary(operation, b)),
        }
    }

    fn exactly(&mut self, operation: Binary, vector: Lazy, other: &Value) -> Result<Option<Lazy>> {
        let space = vector.space;
        let bound = match (operation, other) {
            (Binary::Power, Value::Number(Number::Constant(2.0))) => {
                let source = self.store(vector)?;
                return self
                    .emit(Operation::Product([source.clone(), source]), space)
                    .map(Some);
            }
            (Binary::Power, &Value::Number(Number::Constant(power)))
                if space == Space::Sequences && POWERS.contains(&power) =>
            {
                let source = self.store(vector)?;
                let mut product = Lazy::stored(space, source.clone());
                for _ in 1..power as usize {
                    let pair = [source.clone(), self.store(product)?];
                    product = self.emit(Operation::Product(pair), space)?;
                }
                return Ok(Some(product));
            }
            (Binary::Multiply, Value::Vector(other)) if other.rule.is_none() => {
                let operation = match [self.store(vector)?, self.store(other.clone())?] {
                    [source, Source::Constant(weights)]
                        if space.dimension().is_some()
                            && crate::Vector::norm(&*weights).is_finite() =>
                    {
                        let diagonal = Arc::new(Diagonal::new(Arc::unwrap_or_clone(weights)));
                        self.code.diagonal = Some(diagonal.clone());
                        Operation::Apply(diagonal, source, None)
                    }
                    pair => Operation::Product(pair),
                };
                return self.emit(operation, space).map(Some);
            }
            (Binary::Max, &Value::Number(Number::Constant(c)))
                if c <= 0.0 || space != Space::Sequences =>
            {
                Bound::Constant(c)
            }
            (Binary::Min, &Value::Number(Number::Constant(c)))
                if c >= 0.0 || space != Space::Sequences =>
            {
                Bound::Constant(c)
            }
            (Binary::Min | Binary::Max, Value::Vector(other))
                if other.rule.is_none() && space.dimension().is_none() =>
            {
                // max(a, b) = b + max(a − b, 0).
                let gap = vector.plus(
                    other
                        .clone()
                        .scaled(Binary::Multiply, &Number::Constant(-1.0)),
                );
                return Ok(self
                    .exactly(operation, gap, &Value::Number(Number::Constant(0.0)))?
                    .map(|rest| rest.plus(other.clone())));
            }
            _ => return Ok(None),
        };
        if matches!(bound, Bound::Constant(c) if c.is_nan()) {
            return Ok(None);
        }
        let bounds = if operation == Binary::Max {
            [bound, f64::INFINITY.into()]
        } else {
            [f64::NEG_INFINITY.into(), bound]
        };
        let source = self.store(vector)?;
        self.emit(Operation::Clamp(source, bounds), space).map(Some)
    }

    pub(crate) fn function(&mut self, f: Unary, argument: &Expr, wanted: Space) -> Result<Value> {
        let ([value], space) = self.operands([argument], wanted)?;
        if let (Value::Vector(vector), Unary::Abs) = (&value, f)
            && vector.rule.is_none()
            && vector.space.dimension().is_none()
        {
            let opposite = Value::Vector(
                vector
                    .clone()
                    .scaled(Binary::Multiply, &Number::Constant(-1.0)),
            );
            return self.each_pair(Binary::Max, [value, opposite], space);
        }
        match value {
            // Inside seq(…), exp(1000) may yet be divided by something as large.
            Value::Number(x @ Number::Constant(c)) if self.variables == ["k"] && f.overflows(c) => {
                Ok(Value::Number(Number::Unary(f, Arc::new(x))))
            }
            value => self.each([value], space, |[number]| number.unary(f)),
        }
    }
}
