//! Functions and operators that work term by term on vectors.

use super::value::{Lazy, Simplified};
use super::vectors::placeless;
use super::{Simplifier, ill_typed};
use crate::model::code::instruction::Operation;
use crate::model::code::number::{Binary, Leaf, Number, Unary};
use crate::model::code::scope::Source;
use crate::model::expression::Builtin;
use crate::model::fault::{At, Result};
use crate::model::space::{Point, Space};
use crate::model::typed::{Op, Typed};
use crate::operator::Diagonal;
use crate::space::Bound;
use std::sync::Arc;

/// The powers of a sequence or a function that cost less as products than as a map. Products also
/// add no noise where a function is so steep that rounding t changes its value.
const POWERS: [f64; 5] = [3.0, 4.0, 5.0, 6.0, 7.0];

impl Simplified {
    /// Whether this is made from a constant function with a singularity.
    fn is_singular(&self) -> bool {
        let is_singular =
            |source: &Source| matches!(source.fixed(), Some(Point::Function(x)) if x.is_singular());
        let Self::Vector(vector) = self else {
            return false;
        };
        vector
            .clone()
            .element()
            .any(&|leaf| matches!(leaf, Leaf::Element(source) if is_singular(source)))
    }
}

impl Simplifier {
    /// The operands of an operation. Beside a vector, a number is the same at every place.
    fn operands<const K: usize>(&mut self, typed: &Typed) -> Result<[Simplified; K]> {
        let values = self.values(&typed.arguments)?;
        for (value, argument) in values.iter().zip(&*typed.arguments) {
            if let (Simplified::Number(number), Some(_)) = (value, typed.vector_space()) {
                placeless(number.clone()).at(argument.span)?;
            }
        }
        Ok(values)
    }

    pub(super) fn entrywise(&mut self, typed: &Typed) -> Result<Simplified> {
        let space = typed.vector_space();
        match typed.op {
            Op::Function(function) => match self.operands(typed)? {
                [Simplified::Vector(v)]
                    if function == Unary::Abs
                        && v.rule.is_none()
                        && v.space.entries().is_none() =>
                {
                    let opposite = v.clone().scaled(Binary::Multiply, &(-1.0).into());
                    self.each_pair(Binary::Max, [v, opposite].map(Simplified::Vector), space)
                }
                operand => self.each(operand, space, |[number]| number.unary(function)),
            },
            Op::Entrywise(operation) => {
                let operands = self.operands(typed)?;
                self.each_pair(operation, operands, space)
            }
            Op::Call(Builtin::Round) => {
                let operand = self.operands(typed)?;
                self.each(operand, space, |[number]| number.rounded())
            }
            Op::Call(builtin @ (Builtin::If | Builtin::Ratio)) => {
                let operands = self.operands(typed)?;
                self.each(operands, space, |[a, b, c]| match builtin {
                    Builtin::If => a.choice(b, c),
                    _ => b.clone().choice(a.binary(Binary::Divide, b), c),
                })
            }
            _ => Err(ill_typed()),
        }
    }

    /// Applies a rule for numbers to numbers, or to vectors of `space` place by place.
    fn each<const K: usize>(
        &mut self,
        values: [Simplified; K],
        space: Option<Space>,
        rule: impl FnOnce([Number; K]) -> Number,
    ) -> Result<Simplified> {
        // Constants beside something that varies are worked out once.
        let varies = values.iter().any(|value| !value.is_constant());
        let result =
            rule(values.map(
                |value| match if varies { self.settle(value) } else { value } {
                    Simplified::Vector(vector) => vector.element(),
                    Simplified::Number(number) => number,
                    _ => Number::Constant(f64::NAN),
                },
            ));
        Ok(match space {
            Some(space) => Simplified::Vector(Lazy::ruled(space, result)),
            None => Simplified::Number(result),
        })
    }

    /// As [`each`](Self::each). Products and clamps have exact and quick forms, which are used
    /// where the operands are vectors of the space in their own right.
    fn each_pair(
        &mut self,
        operation: Binary,
        values: [Simplified; 2],
        space: Option<Space>,
    ) -> Result<Simplified> {
        // A stored singularity is cut off too early for a product, so the formulas are multiplied
        // instead.
        if values.iter().all(Simplified::is_constant) && values.iter().any(Simplified::is_singular)
        {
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
            && !matches!(b, Simplified::Number(_))
            && matches!(operation, Binary::Multiply | Binary::Min | Binary::Max)
        {
            [b, a]
        } else {
            [a, b]
        };
        let exact = match (&a, &b) {
            (Simplified::Vector(vector), Simplified::Number(factor))
                if matches!(operation, Binary::Multiply | Binary::Divide) =>
            {
                Some(self.scale(vector.clone(), operation, factor.clone())?)
            }
            (Simplified::Number(factor), Simplified::Vector(vector))
                if operation == Binary::Multiply =>
            {
                Some(self.scale(vector.clone(), operation, factor.clone())?)
            }
            (Simplified::Vector(vector), other) if vector.rule.is_none() => {
                self.exactly(operation, vector.clone(), other)?
            }
            _ => None,
        };
        match exact {
            Some(vector) => Ok(Simplified::Vector(vector)),
            None => self.each([a, b], space, |[a, b]| a.binary(operation, b)),
        }
    }

    fn exactly(
        &mut self,
        operation: Binary,
        vector: Lazy,
        other: &Simplified,
    ) -> Result<Option<Lazy>> {
        let space = vector.space;
        let bound = match (operation, other) {
            (Binary::Power, Simplified::Number(Number::Constant(2.0))) => {
                let source = self.store(vector)?;
                return self
                    .emit(Operation::Product([source.clone(), source]), space)
                    .map(Some);
            }
            (Binary::Power, &Simplified::Number(Number::Constant(power)))
                if POWERS.contains(&power)
                    && (space == Space::Sequences
                        || matches!(space, Space::Functions(..)) && !vector.is_constant()) =>
            {
                let source = self.store(vector)?;
                let mut product = Lazy::stored(space, source.clone());
                for _ in 1..power as usize {
                    let pair = [source.clone(), self.store(product)?];
                    product = self.emit(Operation::Product(pair), space)?;
                }
                return Ok(Some(product));
            }
            (Binary::Multiply, Simplified::Vector(other)) if other.rule.is_none() => {
                let operation = match [self.store(vector)?, self.store(other.clone())?] {
                    [source, Source::Constant(weights)]
                        if space.entries().is_some()
                            && crate::Vector::norm(&*weights).is_finite() =>
                    {
                        let diagonal = Arc::new(Diagonal::new(Arc::unwrap_or_clone(weights)));

                        Operation::Apply(diagonal, source, None)
                    }
                    pair => Operation::Product(pair),
                };
                return self.emit(operation, space).map(Some);
            }
            (Binary::Max, &Simplified::Number(Number::Constant(c)))
                if c <= 0.0 || space != Space::Sequences =>
            {
                Bound::Constant(c)
            }
            (Binary::Min, &Simplified::Number(Number::Constant(c)))
                if c >= 0.0 || space != Space::Sequences =>
            {
                Bound::Constant(c)
            }
            (Binary::Min | Binary::Max, Simplified::Vector(other))
                if other.rule.is_none() && space.entries().is_none() =>
            {
                // max(a, b) = b + max(a − b, 0).
                let gap = vector.plus(
                    other
                        .clone()
                        .scaled(Binary::Multiply, &Number::Constant(-1.0)),
                );
                return Ok(self
                    .exactly(operation, gap, &Simplified::Number(Number::Constant(0.0)))?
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
}
