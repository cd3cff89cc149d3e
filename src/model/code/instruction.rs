//! The operations that a compiled map is made of.

use crate::model::code::moving::{self, Piece};
use crate::model::code::number::Number;
use crate::model::code::part::Call;
use crate::model::code::places::InScope;
use crate::model::code::scope::{Scope, Source};
use crate::model::space::Inputs;
use crate::model::space::Point;
use crate::model::space::lift::{AnyLinear, AnySet};
use crate::space::{Bound, assign};
use crate::{Error, Pointwise, Result, Sequence, Vector};

use std::sync::Arc;

/// An operation whose result is a vector.
pub enum Operation {
    Combine(Vec<(Number, Source)>),
    /// A linear operator on a vector, plus an offset.
    Apply(AnyLinear, Source, Option<Source>),
    Product([Source; 2]),
    Clamp(Source, [Bound<Point>; 2]),
    Project(AnySet, Source),
    ProjectOnMoving(Vec<Piece>, Source),
    /// Only a recurrence has these, and makes them itself.
    Call(Call),
    Map(Number, Vec<Source>),
    List(Vec<Number>),
    /// Work that has no form of its own, on some vectors and numbers.
    Routine(Arc<Routine>, Vec<Source>, Vec<Number>),
}

/// Writes a vector from the values of some vectors and numbers.
pub type Routine = dyn Fn(&[&Point], &[f64], &mut Point) -> Result<()> + Send + Sync;

/// An operation whose result is a number.
pub enum Measure {
    Norm(Source),
    Dot([Source; 2]),
    Sum(Source),
    Number(Number),
}

pub enum Instruction {
    /// Writes the next register.
    Vector(Operation),
    /// Writes the next slot.
    Number(Measure),
}

impl Operation {
    pub fn depends_on_x(&self) -> bool {
        let varies = |source: &Source| source.fixed().is_none();
        match self {
            Self::Combine(terms) => terms
                .iter()
                .any(|(factor, source)| factor.depends_on_x() || varies(source)),
            Self::Apply(_, source, offset) => varies(source) || offset.iter().any(varies),
            Self::Clamp(source, _) | Self::Project(_, source) => varies(source),
            Self::ProjectOnMoving(..) | Self::Call(_) => true,
            Self::Product(pair) => pair.iter().any(varies),
            Self::Map(rule, inputs) => rule.depends_on_x() || inputs.iter().any(varies),
            Self::List(entries) => entries.iter().any(Number::depends_on_x),
            Self::Routine(_, vectors, numbers) => {
                vectors.iter().any(varies) || numbers.iter().any(Number::depends_on_x)
            }
        }
    }

    /// Writes the result to `out`, a vector of its space.
    #[inline]
    pub fn run(&self, scope: &Scope, out: &mut Point) -> Result<()> {
        match self {
            Self::Combine(terms) => {
                let term = |i: usize| {
                    terms[i]
                        .1
                        .read(scope)
                        .map(|vector| (terms[i].0.value(scope), vector))
                };
                match terms.len() {
                    0 => *out = out.zero_like(),
                    1 => out.combine([term(0)?]),
                    2 => out.combine([term(0)?, term(1)?]),
                    _ => out.combine([term(0)?, term(1)?, term(2)?]),
                }
                (3..terms.len())
                    .try_for_each(|i| term(i).map(|term| out.accumulate(1.0, [term])))?;
            }
            Self::Apply(linear, source, None) => linear.try_apply(source.read(scope)?, out)?,
            Self::Apply(linear, source, Some(offset)) => {
                linear.try_apply_plus(source.read(scope)?, offset.read(scope)?, out)?
            }
            Self::Product([a, b]) => out.set_product(a.read(scope)?, b.read(scope)?),
            Self::Clamp(source, [lower, upper]) => {
                assign(out, source.read(scope)?);
                out.clamp_between(lower, upper);
            }
            Self::Project(set, source) => {
                assign(out, source.read(scope)?);
                set.project(out)?;
            }
            Self::ProjectOnMoving(pieces, source) => {
                moving::project(pieces, scope, source.read(scope)?, out)?
            }
            Self::Call(_) => {
                return Err(Error::invalid(
                    "expression",
                    "it calls a part of the problem",
                ));
            }
            Self::Map(rule, inputs) => {
                let inputs = inputs
                    .iter()
                    .map(|input| input.read(scope))
                    .collect::<Result<Inputs>>()?;
                out.set_by_rule(&InScope(rule, *scope), &inputs)?;
            }
            Self::Routine(routine, vectors, numbers) => {
                let vectors = vectors
                    .iter()
                    .map(|vector| vector.read(scope))
                    .collect::<Result<Inputs>>()?;
                let numbers: Vec<f64> = numbers.iter().map(|number| number.value(scope)).collect();
                routine(&vectors, &numbers, out)?;
            }
            Self::List(entries) => match out {
                Point::Array(out) => out
                    .iter_mut()
                    .zip(entries)
                    .for_each(|(out, entry)| *out = entry.value(scope)),
                _ => {
                    let terms =
                        Sequence::from_terms(entries.iter().map(|entry| entry.value(scope)))?;
                    *out = match out {
                        Point::Sequence(old) if scope.x.is_none() => {
                            terms.with_precision(old.precision()).into()
                        }
                        _ => terms.into(),
                    }
                }
            },
        }
        Ok(())
    }
}

impl Measure {
    pub fn depends_on_x(&self) -> bool {
        match self {
            Self::Norm(source) | Self::Sum(source) => source.fixed().is_none(),
            Self::Dot(pair) => pair.iter().any(|source| source.fixed().is_none()),
            Self::Number(number) => number.depends_on_x(),
        }
    }

    #[inline]
    pub fn run(&self, scope: &Scope) -> Result<f64> {
        Ok(match self {
            Self::Norm(source) => source.read(scope)?.norm(),
            Self::Dot([a, b]) => a.read(scope)?.inner(b.read(scope)?),
            Self::Number(number) => number.value(scope),
            Self::Sum(source) => source.read(scope)?.total()?,
        })
    }
}
