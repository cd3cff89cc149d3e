//! Vectors, and the step from a lazy vector to a stored one.

use super::value::{Lazy, LinearMap, Simplified};
use super::{Simplifier, ill_typed};
use crate::Vector;
use crate::model::code::instruction::{Measure, Operation};
use crate::model::code::number::{Binary, Leaf, Number, Variable};
use crate::model::code::scope::{Scope, Source};
use crate::model::expression::Builtin;
use crate::model::fault::{At, Fault, Result};
use crate::model::space::{Point, Space};
use crate::model::typed::{Op, Typed};
use ndarray::Array1;
use std::sync::Arc;

/// A number that goes into a vector, and so cannot vary with an outer k, t or n.
pub(super) fn placeless(number: Number) -> Result<Number> {
    let uses = |variable: &Variable| {
        number.any_leaf(&|leaf| matches!(leaf, Leaf::Variable(own) if own == variable))
    };
    if !number.has_variable() {
        return Ok(number);
    }
    let used = [Variable::K, Variable::T, Variable::S, Variable::N]
        .into_iter()
        .find(uses);
    Err(Fault::new(format!(
        "a vector cannot depend on `{}` here",
        used.map_or("", Variable::name)
    )))
}

/// The entry of a constant vector at the present k or t.
pub(super) fn present_entry(vector: Point) -> Number {
    Leaf::Entry(
        Source::Constant(Arc::new(vector)),
        Arc::new(Leaf::Variable(Variable::K).into()),
    )
    .into()
}

impl Simplifier {
    pub(super) fn make_vector(&mut self, typed: &Typed, space: Space) -> Result<Lazy> {
        match (&typed.op, &typed.arguments[..]) {
            (Op::Unknown, []) => Ok(Lazy::stored(space, Source::X)),
            (Op::Point(point), []) => Ok(Lazy::stored(space, Source::Constant(point.clone()))),
            (Op::Spread, [number]) => Ok(Lazy::ruled(space, self.placeless_number(number)?)),
            (Op::List, numbers) => {
                let numbers = numbers.iter().map(|number| self.placeless_number(number));
                let numbers = numbers.collect::<Result<_>>()?;
                self.emit(Operation::List(numbers), space)
            }
            (Op::Apply, [operator, vector]) => self.image(operator, vector),
            (
                Op::Entries
                | Op::Transpose
                | Op::MatrixProduct
                | Op::Call(Builtin::Eigenvalues | Builtin::SingularValues),
                _,
            ) => self.matrix_routine(typed, space),
            (Op::Assemble(places), vectors) => {
                let vectors = vectors
                    .iter()
                    .map(|vector| self.vector(vector))
                    .collect::<Result<Vec<_>>>()?;
                let mut sum = Lazy::ruled(space, 0.0.into());
                for (places, vector) in places.iter().zip(vectors) {
                    let spread = self.pick(places.clone(), [space, vector.space])?.adjoint();
                    sum = sum.plus(self.apply(&spread, vector)?);
                }
                Ok(sum)
            }
            (&Op::Part(role), arguments) => self.call_part(role, arguments, space),
            (Op::Call(Builtin::Seq | Builtin::Fun), [rule, first @ ..]) => {
                let mut rule = self.number(rule)?;
                for first in first {
                    let terms = self.stored(first)?;
                    let count = terms.space().dimension().unwrap_or(0) as f64;
                    let is_given =
                        Number::from(Leaf::Variable(Variable::K)).binary(Binary::AtMost, count);
                    rule = is_given.choice(present_entry(terms), rule);
                }
                self.tabulate(rule, space)
            }
            (Op::Call(Builtin::Unit), [index]) => {
                let k = self.constant(index)?;
                let unit = (k >= 1.0 && k.fract() == 0.0).then(|| space.family().unit(k as u64));
                let unit = unit
                    .flatten()
                    .ok_or_else(|| index.fault(format!("{space} has no unit vector {k}")));
                unit.map(Lazy::of)
            }
            (Op::Call(Builtin::ColumnNorms), [matrix]) => {
                let columns = self.linear(matrix)?.without_x()?.adjoint().rows()?;
                Ok(Lazy::of(
                    columns
                        .iter()
                        .map(Vector::norm)
                        .collect::<Array1<f64>>()
                        .into(),
                ))
            }
            (Op::Call(Builtin::Project), [set, point]) => self.projection(set, point),
            _ => Err(ill_typed()),
        }
    }

    pub(super) fn placeless_number(&mut self, typed: &Typed) -> Result<Number> {
        self.number(typed).and_then(placeless).at(typed.span)
    }

    /// The vector with the given number at each k or t.
    pub(super) fn tabulate(&mut self, rule: Number, space: Space) -> Result<Lazy> {
        let vector = self.emit(Operation::Map(rule, Vec::new()), space)?;
        let points = vector.terms.iter().filter_map(|(_, source)| source.fixed());
        points
            .filter(|point| point.approximation().is_some())
            .try_for_each(|point| self.admit(point))?;
        Ok(vector)
    }

    /// A sum. A constant beside something that varies is worked out once.
    pub(super) fn plus(&mut self, pair: [Lazy; 2]) -> Lazy {
        let varies = pair.iter().any(|vector| !vector.is_constant());
        let zero = Lazy::ruled(pair[0].space, 0.0.into());
        pair.into_iter().fold(zero, |sum, vector| {
            sum.plus(if varies {
                self.settle_vector(vector)
            } else {
                vector
            })
        })
    }

    /// A vector multiplied or divided by a number, which is worked out once for all its terms.
    pub(super) fn scale(
        &mut self,
        vector: Lazy,
        operation: Binary,
        factor: Number,
    ) -> Result<Lazy> {
        let is_shared = vector.terms.len() > 1 || vector.rule.is_some();
        let factor = if is_shared {
            self.measure(Measure::Number(factor))?
        } else {
            factor
        };
        Ok(vector.scaled(operation, &factor))
    }

    pub(super) fn apply(&mut self, map: &LinearMap, vector: Lazy) -> Result<Lazy> {
        let source = self.store(vector)?;
        if source.fixed().is_some_and(|x| x.error_bound() > 0.0)
            && map.range.dimension().is_some()
            && map.domain.parts().is_empty()
        {
            return Ok(self
                .inner_products(map, source)?
                .scaled(Binary::Multiply, &map.factor));
        }
        let formula = map
            .action
            .as_ref()
            .and_then(|action| action.on(&self.formula_of(&source)?, false));
        let image = self.emit_with(
            Operation::Apply(map.operator.clone(), source, None),
            map.range,
            formula,
        )?;
        Ok(image.scaled(Binary::Multiply, &map.factor))
    }

    /// Where the value of a vector is kept.
    pub(crate) fn source(&mut self, typed: &Typed) -> Result<Source> {
        self.vector(typed).and_then(|vector| self.store(vector))
    }

    /// A constant vector, with a note on whatever is doubtful about it.
    pub(crate) fn stored(&mut self, typed: &Typed) -> Result<Point> {
        self.vector(typed)
            .and_then(|vector| self.constant_vector(vector))
            .at(typed.span)
    }

    pub(crate) fn constant_vector(&mut self, vector: Lazy) -> Result<Point> {
        let source = self.store(vector)?;
        let point = source
            .fixed()
            .ok_or_else(|| Fault::new("this must be a constant, and cannot depend on x"))?;
        self.vouch(point).map(|()| point.clone())
    }

    /// The same, which must be finite too.
    pub(crate) fn finite_vector(&mut self, vector: Lazy) -> Result<Point> {
        Some(self.constant_vector(vector)?)
            .filter(|point| point.norm().is_finite())
            .ok_or_else(|| Fault::new("this vector is not finite (NaN or infinite)"))
    }

    pub(crate) fn finite(&mut self, typed: &Typed) -> Result<Point> {
        self.vector(typed)
            .and_then(|vector| self.finite_vector(vector))
            .at(typed.span)
    }

    /// The one operation that computes a vector, with its constant terms added up.
    pub(crate) fn operation(&mut self, mut vector: Lazy) -> Result<Operation> {
        if let Some(rule) = vector.rule.take() {
            let mut inputs = Vec::new();
            let rule = rule.gather(&mut inputs);
            if vector.space == Space::Sequences
                && !rule.any(&|leaf| !matches!(leaf, Leaf::Input(_)))
            {
                let limit = rule.value(&Scope {
                    inputs: &vec![0.0; inputs.len()],
                    ..Scope::default()
                });
                if limit != 0.0 && !limit.is_nan() {
                    return Err(Fault::new(format!(
                        "not in ℓ²: the terms tend to {limit}, not to 0"
                    )));
                }
            }
            if vector.space == Space::Sequences
                && inputs.is_empty()
                && rule.depends_on_x()
                && !rule.has_variable()
            {
                return Err(Fault::new(
                    "a number stands here for a vector, but the same number in every term is not in ℓ²",
                ));
            }
            let mapped = self.emit(Operation::Map(rule, inputs), vector.space)?;
            vector = vector.plus(mapped);
        }
        let is_fixed = |(factor, source): &(Number, Source)| {
            factor.fixed().is_some() && source.fixed().is_some()
        };
        let (fixed, mut terms): (Vec<_>, Vec<_>) = vector.terms.into_iter().partition(is_fixed);
        let is_plain =
            fixed.len() <= 1 && fixed.iter().all(|(factor, _)| factor.fixed() == Some(1.0));
        terms.extend(if is_plain {
            fixed
        } else {
            self.emit(Operation::Combine(fixed), vector.space)?.terms
        });
        Ok(Operation::Combine(terms))
    }

    pub(crate) fn store(&mut self, vector: Lazy) -> Result<Source> {
        let space = vector.space;
        let mut terms = match self.operation(vector)? {
            Operation::Combine(terms)
                if matches!(terms.as_slice(), [(Number::Constant(1.0), _)]) =>
            {
                terms
            }
            operation => self.emit(operation, space)?.terms,
        };
        Ok(terms.swap_remove(0).1)
    }

    /// Stores a constant vector, if it lies in its space. One that does not may yet be part of one
    /// that does.
    fn settle_vector(&mut self, vector: Lazy) -> Lazy {
        match vector.is_constant().then(|| self.store(vector.clone())) {
            Some(Ok(source)) => Lazy::stored(vector.space, source),
            _ => vector,
        }
    }

    /// The same for any value.
    pub(super) fn settle(&mut self, value: Simplified) -> Simplified {
        match value {
            Simplified::Vector(vector) => Simplified::Vector(self.settle_vector(vector)),
            other => other,
        }
    }
}
