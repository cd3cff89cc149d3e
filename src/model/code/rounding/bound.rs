//! The evaluation of the bound, step by step.

use super::{Propagation, Rounding, Value};
use crate::Vector;
use crate::formula::{Tree, chain};
use crate::model::code::number::{Leaf, Number};
use crate::model::code::scope::{Scope, Source};
use crate::model::space::Point;
use std::cell::Cell;

/// The places at which an entrywise map of sequences or functions is read.
const PLACES: usize = 48;

thread_local! {
    /// The room of the last pass, so that a run under way allocates nothing.
    static ROOM: Cell<Vec<ErrorBound>> = const { Cell::new(Vec::new()) };
}

impl Rounding {
    pub(super) fn bound(&self, scope: &Scope, by_entries: bool) -> ErrorBound {
        let mut pass = Pass {
            steps: &self.steps,
            scope,
            by_entries,
            bounds: ROOM.take(),
        };
        for (value, rule) in &self.steps {
            let bound = pass.step(value, rule).unwrap_or_default();
            pass.bounds.push(bound);
        }
        let last = pass.bounds.pop().unwrap_or_default();
        pass.bounds.clear();
        ROOM.set(pass.bounds);
        last
    }
}

pub(super) fn entries(vector: &Point) -> impl Iterator<Item = f64> + use<> {
    vector.values(PLACES).into_iter().map(|(_, value)| value)
}

/// The Euclidean norm of those numbers that are finite. A function may have a pole at a place.
fn finite_norm(numbers: impl Iterator<Item = f64>) -> f64 {
    let finite: Vec<f64> = numbers.filter(|number| number.is_finite()).collect();
    crate::numeric::kernel::norm(&finite)
}

/// The value of a formula and a bound on its error, from those of its variables.
fn with_error(number: &Number, leaf: &impl Fn(&Leaf) -> [f64; 2]) -> [f64; 2] {
    let rounded = |value: f64, carried: f64| {
        let carried = if carried.is_finite() { carried } else { 0.0 };
        [value, carried + f64::EPSILON * value.abs()]
    };
    match number {
        Tree::Constant(value) => [*value, 0.0],
        Tree::Variable(variable) => leaf(variable),
        Tree::Unary(function, inner) => {
            let [x, error] = with_error(inner, leaf);
            rounded(function.apply(x), chain(function.slope(x).abs(), error))
        }
        Tree::Binary(operation, pair) => {
            let [[a, of_a], [b, of_b]] = pair.each_ref().map(|side| with_error(side, leaf));
            let [by_a, by_b] = operation.slopes(a, b).map(f64::abs);
            rounded(operation.apply(a, b), chain(by_a, of_a) + chain(by_b, of_b))
        }
        Tree::If(parts) => {
            let [condition, _] = with_error(&parts[0], leaf);
            with_error(&parts[if condition == 0.0 { 2 } else { 1 }], leaf)
        }
        Tree::Lookup(lookup, place) => rounded((lookup.value)(with_error(place, leaf)[0]), 0.0),
    }
}

/// The error of a number, or of a vector: in norm, and at its places if they are read.
#[derive(Default)]
pub(super) struct ErrorBound {
    pub(super) norm: f64,
    pub(super) entries: Vec<f64>,
}

/// One evaluation of the bounds of all steps.
struct Pass<'a> {
    steps: &'a [(Value, Propagation)],
    scope: &'a Scope<'a>,
    by_entries: bool,
    bounds: Vec<ErrorBound>,
}

impl Pass<'_> {
    fn find(&self, is_wanted: impl Fn(&Value) -> bool) -> Option<&ErrorBound> {
        self.bounds
            .get(self.steps.iter().position(|(value, _)| is_wanted(value))?)
    }

    fn vector<'s>(&'s self, source: &'s Source) -> Option<(&'s Point, &'s ErrorBound)> {
        let bound = self.find(|value| matches!(value, Value::Vector(own) if own == source))?;
        Some((source.get(self.scope)?, bound))
    }

    /// A number at a place, where the inputs of its map have these values and errors.
    fn number(&self, number: &Number, place: f64, input: impl Fn(usize) -> [f64; 2]) -> [f64; 2] {
        let scope = Scope {
            variables: [place, 0.0],
            ..*self.scope
        };
        with_error(number, &|leaf| {
            let error = match leaf {
                Leaf::Input(index) => return input(*index),
                Leaf::Slot(index) => self
                    .find(|value| *value == Value::Slot(*index))
                    .map(|bound| bound.norm),
                Leaf::Entry(source, place) => self.vector(source).map(|(vector, bound)| {
                    let index = (place.value(&scope) as usize).wrapping_sub(1);
                    let own = vector.space().dimension().and(bound.entries.get(index));
                    own.copied().unwrap_or(bound.norm)
                }),
                Leaf::Variable(_) | Leaf::Element(_) => None,
            };
            [leaf.value(&scope), error.unwrap_or(0.0)]
        })
    }

    fn plain_number(&self, number: &Number) -> [f64; 2] {
        self.number(number, 0.0, |_| [f64::NAN, 0.0])
    }

    fn step(&self, value: &Value, rule: &Propagation) -> Option<ErrorBound> {
        match value {
            Value::Vector(source) => self.vector_step(source.get(self.scope)?, rule),
            Value::Formula => Some(ErrorBound {
                norm: self.carried_to_number(rule)?,
                entries: Vec::new(),
            }),
            Value::Slot(index) => Some(ErrorBound {
                norm: f64::EPSILON * self.scope.slots.get(*index)?.abs()
                    + self.carried_to_number(rule)?,
                entries: Vec::new(),
            }),
        }
    }

    fn carried_to_number(&self, rule: &Propagation) -> Option<f64> {
        Some(match rule {
            Propagation::Kept(slot) => *self.scope.slots.get(*slot)?,
            Propagation::Number(number) => self.plain_number(number)[1],
            Propagation::Norm(source) => self.vector(source)?.1.norm,
            Propagation::Sum(source) => match self.vector(source)? {
                (vector, bound) if vector.space().dimension().is_some() => {
                    bound.entries.iter().sum()
                }
                (_, bound) => bound.norm,
            },
            Propagation::Dot([a, b]) => {
                let (a, b) = (self.vector(a)?, self.vector(b)?);
                let part = |x: &Point, of_y: &ErrorBound| match x.space().dimension() {
                    Some(_) => entries(x)
                        .zip(&of_y.entries)
                        .map(|(x, error)| x.abs() * error)
                        .sum(),
                    None => x.norm() * of_y.norm,
                };
                part(a.0, b.1) + part(b.0, a.1)
            }
            _ => 0.0,
        })
    }

    fn vector_step(&self, result: &Point, rule: &Propagation) -> Option<ErrorBound> {
        let (resolution, length) = (result.resolution(), result.norm());
        let places = if self.by_entries {
            result.values(PLACES)
        } else {
            Vec::new()
        };
        let mut bound = ErrorBound {
            norm: resolution * length,
            entries: places
                .iter()
                .map(|(_, value)| resolution * value.abs())
                .collect(),
        };
        // The share of an argument's error that has the same relative size in the result.
        let gain = |argument: &Point| crate::numeric::ratio_or(length, argument.norm(), 0.0);
        match rule {
            Propagation::Kept(slot) => bound.spread(*self.scope.slots.get(*slot)?),
            Propagation::Combine(terms) => {
                for (factor, source) in terms {
                    let ([factor, of_factor], (term, of_term)) =
                        (self.plain_number(factor), self.vector(source)?);
                    bound.add(factor.abs(), of_term);
                    if of_factor > 0.0 {
                        let entries = self
                            .by_entries
                            .then(|| entries(term).map(f64::abs).collect());
                        bound.add(
                            of_factor,
                            &ErrorBound {
                                norm: term.norm(),
                                entries: entries.unwrap_or_default(),
                            },
                        );
                    }
                }
            }
            Propagation::Linear(source, offset) => {
                let (argument, of_argument) = self.vector(source)?;
                bound.spread(gain(argument) * of_argument.norm);
                if let Some(offset) = offset {
                    bound.add(2.0, self.vector(offset)?.1);
                }
            }
            Propagation::Nonexpansive(source) => {
                let (argument, of_argument) = self.vector(source)?;
                bound.spread(gain(argument).min(1.0) * of_argument.norm);
            }
            Propagation::List(numbers) => {
                let errors: Vec<f64> = numbers
                    .iter()
                    .map(|number| self.plain_number(number)[1])
                    .collect();
                bound.add(
                    1.0,
                    &ErrorBound {
                        norm: finite_norm(errors.iter().copied()),
                        entries: errors,
                    },
                );
            }
            Propagation::Map(rule, inputs) => {
                bound.add(1.0, &self.mapped(rule, inputs, result, &places)?)
            }
            _ => {}
        }
        Some(bound)
    }

    /// The error that an entrywise map carries to its result.
    fn mapped(
        &self,
        rule: &Number,
        inputs: &[Source],
        result: &Point,
        places: &[(f64, f64)],
    ) -> Option<ErrorBound> {
        let inputs = inputs
            .iter()
            .map(|input| self.vector(input))
            .collect::<Option<Vec<_>>>()?;
        let values: Vec<Vec<f64>> = inputs
            .iter()
            .map(|(input, _)| entries(input).collect())
            .collect();
        let at = |list: &[f64], i: usize| list.get(i).copied().unwrap_or(0.0);
        let errors: Vec<f64> = places
            .iter()
            .enumerate()
            .map(|(i, &(place, _))| {
                self.number(rule, place, |j| {
                    [at(&values[j], i), at(&inputs[j].1.entries, i)]
                })[1]
            })
            .collect();
        // The norm of the space is to that of the samples as it is for the largest of these vectors.
        let vectors = inputs.iter().map(|(input, _)| *input).chain([result]);
        let largest = vectors.max_by(|a, b| a.norm().total_cmp(&b.norm()))?;
        let weight = crate::numeric::ratio_or(largest.norm(), finite_norm(entries(largest)), 0.0);
        Some(ErrorBound {
            norm: weight * finite_norm(errors.iter().copied()),
            entries: errors,
        })
    }
}

impl ErrorBound {
    fn add(&mut self, factor: f64, other: &Self) {
        self.norm += factor * other.norm;
        for (own, other) in self.entries.iter_mut().zip(&other.entries) {
            *own += factor * other;
        }
    }

    /// Adds an error of this norm, which may lie at any place.
    fn spread(&mut self, error: f64) {
        self.norm += error;
        self.entries.iter_mut().for_each(|own| *own += error);
    }
}
