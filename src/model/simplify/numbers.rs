//! Numbers, and the errors of those that are constants.
//!
//! A number that is read from a stored vector has an error by the rule of its own operation, and
//! arithmetic carries that along. It is judged only where the arithmetic ends, so an error that does
//! not matter there gets no note.

use super::notes::{Doubt, UNDERFLOW, Uncertain};
use super::value::{Lazy, LinearMap, Simplified};
use super::{Simplifier, ill_typed};
use crate::formula::Tree;
use crate::model::code::instruction::Measure;
use crate::model::code::number::{Binary, Leaf, Number, Unary};
use crate::model::code::scope::{Scope, Source};
use crate::model::expression::Builtin;
use crate::model::fault::{At, Result};
use crate::model::space::{Estimate, Point, Space};
use crate::model::typed::{Op, Typed};
use crate::numeric::{domain, stack};
use crate::space::ROUNDING;
use crate::{Error, Vector};
use std::sync::Arc;

/// The formula of an operation on these numbers.
fn combined(op: &Op, numbers: Vec<Number>) -> Option<Number> {
    let mut numbers = numbers.into_iter();
    let a = numbers.next()?;
    Some(match *op {
        Op::Use => a,
        Op::Call(Builtin::Round) => a.rounded(),
        Op::Negate => a.unary(Unary::Negate),
        Op::Function(function) => a.unary(function),
        Op::Call(Builtin::Norm) => a.unary(Unary::Abs),
        Op::Add => a.binary(Binary::Add, numbers.next()?),
        Op::Entrywise(operation) => a.binary(operation, numbers.next()?),
        Op::Call(Builtin::If) => a.choice(numbers.next()?, numbers.next()?),
        Op::Call(Builtin::Ratio) => {
            let b = numbers.next()?;
            b.clone()
                .choice(a.binary(Binary::Divide, b), numbers.next()?)
        }
        _ => return None,
    })
}

impl Simplifier {
    /// A node whose type is that of numbers.
    pub(super) fn uncertain(&mut self, typed: &Typed) -> Result<Uncertain> {
        stack::with_room(self.deepest, || match (&typed.op, &typed.arguments[..]) {
            (Op::Number(value), _) => Ok(Number::from(*value).into()),
            (Op::Variable(variable), _) => Ok(Number::from(Leaf::Variable(*variable)).into()),
            (Op::Known(index), _) => Ok(self.known_numbers[*index].clone()),
            (Op::Shared(id), [inner]) => match self.shared_numbers.get(id) {
                Some(known) => Ok(known.clone()),
                None => {
                    let number = self.uncertain(inner)?;
                    self.shared_numbers.insert(*id, number.clone());
                    Ok(number)
                }
            },
            (Op::Local(name), _) => match self.locals.get(name) {
                Some(Simplified::Number(number)) => Ok(number.clone().into()),
                _ => Err(ill_typed()),
            },
            (Op::Call(builtin), arguments @ [first, ..]) if first.ty != typed.ty => {
                self.reduction(*builtin, arguments)
            }
            (op, arguments) => {
                let operands = arguments
                    .iter()
                    .map(|argument| self.uncertain(argument))
                    .collect::<Result<_>>()?;
                self.arithmetic(op, operands)
            }
        })
        .at(typed.span)
    }

    /// An operation on numbers. The error of its result is the change that their errors can cause.
    fn arithmetic(&mut self, op: &Op, operands: Vec<Uncertain>) -> Result<Uncertain> {
        let numbers = || operands.iter().map(|operand| operand.number.clone());
        let mut number = combined(op, numbers().collect()).ok_or_else(ill_typed)?;
        let Some(values) = numbers()
            .map(|number| number.fixed())
            .collect::<Option<Vec<f64>>>()
        else {
            operands
                .iter()
                .for_each(|operand| self.vouch_for_number(operand));
            return Ok(number.into());
        };
        let f = |values: &[f64]| {
            let result = combined(op, values.iter().map(|&value| value.into()).collect());
            result.and_then(|result| result.fixed()).unwrap_or(f64::NAN)
        };
        if number.fixed().is_some_and(f64::is_nan)
            && matches!(op, Op::Function(_) | Op::Entrywise(Binary::Power))
        {
            // Only the first operand has an edge to its domain: an exponent is not moved to a whole number.
            let error = |i: usize| {
                if i == 0 {
                    operands[0].error + 2.0 * ROUNDING * values[0].abs()
                } else {
                    0.0
                }
            };
            number = domain::value_near_all(f, &values, error).into();
        }
        let value = number.fixed().unwrap_or(f64::NAN);
        let error = domain::total_spread(f, value, &values, |i| operands[i].error);
        let doubtful = operands
            .into_iter()
            .filter(|operand| operand.cause.is_some());
        let rank = |operand: &Uncertain| {
            (
                operand
                    .cause
                    .as_ref()
                    .is_some_and(|cause| cause.is_unbounded),
                operand.error,
            )
        };
        let worst = doubtful.reduce(|a, b| if rank(&b) > rank(&a) { b } else { a });
        Ok(Uncertain {
            number,
            error,
            cause: worst.and_then(|operand| operand.cause),
        })
    }

    /// A number that is read from vectors, or the norm of an operator.
    fn reduction(&mut self, builtin: Builtin, arguments: &[Typed]) -> Result<Uncertain> {
        match (builtin, arguments) {
            (Builtin::Entry, [vector, place]) => self.entry(vector, place),
            (Builtin::Greatest | Builtin::Ssim, _) => self.scalar_routine(builtin, arguments),
            (Builtin::Dot, [u, v]) => {
                let pair = vec![self.vector(u)?, self.vector(v)?];
                self.sum_of_products(pair)
            }
            (Builtin::Sum, [vector]) => {
                let vector = self.vector(vector)?;
                self.sum_of_products(vec![vector])
            }
            (Builtin::Norm, [argument]) => match self.value(argument)? {
                Simplified::Linear(map) => {
                    Ok(Number::from(self.operator_norm(&map.without_x()?)?).into())
                }
                Simplified::Vector(vector) => match self.store(vector)? {
                    Source::Constant(x) => self.read(
                        Estimate {
                            value: x.norm(),
                            error: x.error_bound(),
                        },
                        &[&x],
                    ),
                    source => self.measure(Measure::Norm(source)).map(Into::into),
                },
                _ => Err(ill_typed()),
            },
            _ => Err(ill_typed()),
        }
    }

    /// An estimate that was read from these constants, if they are admitted.
    pub(super) fn read(&self, estimate: Estimate, points: &[&Point]) -> Result<Uncertain> {
        points.iter().try_for_each(|point| self.admit(point))?;
        Ok(Uncertain {
            number: estimate.value.into(),
            error: estimate.error
                + if points.iter().any(|point| point.approximation().is_some()) {
                    UNDERFLOW
                } else {
                    0.0
                },
            cause: points
                .iter()
                .filter_map(|point| self.doubt_on(point))
                .max_by_key(|doubt| doubt.is_unbounded),
        })
    }

    /// The image in ℝⁿ of a constant sequence or function. An array has no error of its own, so each
    /// entry is taken as an inner product, and their errors are noted here.
    pub(super) fn inner_products(&mut self, map: &LinearMap, x: Source) -> Result<Lazy> {
        let rows = map
            .written_rows
            .as_ref()
            .map_or_else(|| map.rows(), |rows| Ok(rows.to_vec()))?;
        let product = |row: Point| {
            self.sum_of_products(vec![Lazy::of(row), Lazy::stored(map.domain, x.clone())])
        };
        let entries = rows
            .into_iter()
            .map(product)
            .collect::<Result<Vec<Uncertain>>>()?;
        let image: ndarray::Array1<f64> = entries
            .iter()
            .map(|entry| entry.number.fixed().unwrap_or(f64::NAN))
            .collect();
        for entry in &entries {
            if self.is_doubtful(&Uncertain {
                number: image.norm().into(),
                ..entry.clone()
            }) {
                self.vouch_for_number(entry);
            }
        }
        Ok(Lazy::of(image.into()))
    }

    /// The sum or integral of one vector, or the inner product of two.
    fn sum_of_products(&mut self, factors: Vec<Lazy>) -> Result<Uncertain> {
        let stored: Result<Vec<Source>> = factors
            .iter()
            .map(|factor| self.store(factor.clone()))
            .collect();
        if !factors.iter().all(Lazy::is_constant) {
            let stored = stored?;
            stored
                .iter()
                .filter_map(Source::fixed)
                .try_for_each(|point| self.admit(point))?;
            let measure = match &stored[..] {
                [u, v] => Measure::Dot([u.clone(), v.clone()]),
                _ => Measure::Sum(stored[0].clone()),
            };
            return self.measure(measure).map(Into::into);
        }
        let first = stored.and_then(|stored| {
            match stored.iter().filter_map(Source::fixed).collect::<Vec<_>>()[..] {
                [u, v] => self.read(inner_product(u, v), &[u, v]),
                [v] => self.total(v),
                _ => Err(ill_typed()),
            }
        });
        let space = factors[0].space;
        // A sum of terms is no bounded functional, so a formula is always the better source for it.
        let is_bounded = factors.len() == 2 || space != Space::Sequences;
        let has_own_formula = matches!(&factors[0].terms[..], [(_, source)] if source.fixed().is_some_and(|x| x.own_formula().is_some()));
        let is_final = first
            .as_ref()
            .is_ok_and(|first| (is_bounded || has_own_formula) && !self.is_doubtful(first));
        if is_final || space.entries().is_some() || !space.parts().is_empty() {
            return first;
        }
        let second = self
            .product_formula(&factors, first.is_err())
            .map(|formula| self.total_of_formula(&formula, space));
        let is_sampled = |number: &Uncertain| {
            number
                .cause
                .as_ref()
                .is_some_and(|cause| cause.is_unbounded)
        };
        match (first, second) {
            (first, Some(Ok(second))) if is_sampled(&second) => first,
            (Ok(first), Some(Ok(second))) => {
                let gap = first
                    .number
                    .fixed()
                    .zip(second.number.fixed())
                    .map_or(0.0, |(a, b)| (a - b).abs());
                Ok(if second.error < first.error.max(gap) {
                    second
                } else {
                    first
                })
            }
            (Err(_), Some(Ok(second))) => Ok(second),
            (first, _) => first,
        }
    }

    /// The formula of the product of some constants. If they `may_be_tables`, a stored vector without
    /// a formula is read as it is.
    fn product_formula(&self, factors: &[Lazy], may_be_tables: bool) -> Option<Tree> {
        let mut inputs = Vec::new();
        let product = factors
            .iter()
            .map(|factor| factor.clone().element())
            .reduce(|a, b| a.binary(Binary::Multiply, b))?;
        let rule = product.gather(&mut inputs).formula(&Scope::default());
        let table = |input: &Source| {
            let singular = input.fixed().filter(|point| {
                may_be_tables && matches!(point, Point::Function(x) if x.is_singular())
            });
            singular.map(|point| point.entry_formula(Tree::Variable(0)))
        };
        let formulas = inputs
            .iter()
            .map(|input| self.formula_of(input).or_else(|| table(input)));
        Some(
            rule.substitute(
                &[Some(Tree::Variable(0))]
                    .into_iter()
                    .chain(formulas)
                    .collect::<Option<Vec<Tree>>>()?,
            ),
        )
    }

    fn total(&self, vector: &Point) -> Result<Uncertain> {
        let total = self.read(vector.total_estimate()?, &[vector])?;
        let slow = || Doubt::new("a sum converges slowly or cancels, and is an estimate");
        Ok(Uncertain {
            cause: total
                .cause
                .or_else(|| (vector.space() == Space::Sequences).then(slow)),
            ..total
        })
    }

    /// The sum or integral of a formula f. One that is integrable but outside L² is taken as the inner
    /// product of √|f| with sign(f) √|f|.
    fn total_of_formula(&self, f: &Tree, space: Space) -> Result<Uncertain> {
        match self.of_formula(f, space) {
            Err(Error::NotInSpace { .. } | Error::Unresolved { .. })
                if space != Space::Sequences =>
            {
                let root = f.clone().unary(Unary::Abs).unary(Unary::Sqrt);
                let signed = f
                    .clone()
                    .unary(Unary::Sign)
                    .binary(Binary::Multiply, root.clone());
                let (u, v) = (
                    self.of_formula(&root, space)?,
                    self.of_formula(&signed, space)?,
                );
                self.read(inner_product(&u, &v), &[&u, &v])
            }
            vector => self.total(&vector?),
        }
    }

    /// `x[i]`, or `at(f, t)`.
    fn entry(&mut self, vector: &Typed, index: &Typed) -> Result<Uncertain> {
        let within = vector.vector_space().ok_or_else(ill_typed)?;
        let (source, place) = (self.source(vector)?, self.number(index)?);
        let later = |source| Ok(Number::from(Leaf::Entry(source, Arc::new(place.clone()))).into());
        let Some(at) = place.fixed() else {
            if source.fixed().is_none() && within.entries().is_none() {
                return Err(index
                    .fault(format!("in {within}, an index into x must be a constant"))
                    .help("use shift(…), diag(…) or multiply(…)"));
            }
            return later(source);
        };
        let zero = self.zero(within)?;
        let stored = source
            .fixed()
            .unwrap_or(&zero)
            .entry_estimate(at)
            .ok_or_else(|| match within {
                Space::Functions(..) => {
                    index.fault(format!("a function of {within} has no value at {at}"))
                }
                _ => index
                    .fault(format!("a vector of {within} has no entry {at}"))
                    .help("entries are counted from 1"),
            })?;
        let Some(point) = source.fixed() else {
            return later(source);
        };
        // The formula gives the entry however small that is beside the norm.
        let exact = self
            .formula_of(&source)
            .map(|formula| formula.value_and_error(at));
        if let Some((value, error)) = exact
            && value.is_finite()
            && (!self.is_notable(error, value.abs()) || error <= stored.error)
        {
            return Ok(Uncertain {
                number: value.into(),
                error,
                cause: None,
            });
        }
        let entry = self.read(stored, &[point])?;
        let what = if within == Space::Sequences {
            "term"
        } else {
            "the value at"
        };
        let own = || {
            Doubt::new(format!(
                "{what} {at} is known only to within {:.1e}",
                stored.error
            ))
        };
        Ok(Uncertain {
            cause: entry.cause.or_else(|| Some(own())),
            ..entry
        })
    }
}

/// ⟨x, y⟩, with the error ‖x‖e(y) + ‖y‖e(x) + e(x)e(y).
fn inner_product(x: &Point, y: &Point) -> Estimate {
    let (of_x, of_y) = (x.error_bound(), y.error_bound());
    Estimate {
        value: x.inner(y),
        error: x.norm() * of_y + y.norm() * of_x + of_x * of_y,
    }
}
