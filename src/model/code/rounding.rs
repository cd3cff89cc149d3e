//! A running bound, to first order, on the rounding error of a computed vector.
//!
//! Each result is rounded in proportion to its own size, and takes over the errors of its operands
//! by the rule of its operation. So the bound is large beside a result only if terms cancelled in it.

use super::Code;
use super::instruction::{Instruction, Measure, Operation};
use super::number::{Leaf, Number};
use super::part::Role;
use super::scope::{Scope, Source};
use crate::Vector;
use crate::formula::{Tree, chain};
use crate::model::space::Point;
use smallvec::SmallVec;
use std::cell::RefCell;

/// The most results that are traced back from a vector. Those behind them count as data.
const MOST_STEPS: usize = 256;

/// The places at which an entrywise map of sequences or functions is read.
const PLACES: usize = 48;

/// A vector within this many times its bound is only rounding. The margin is for projections and
/// operators, whose results are taken to be rounded once.
const MARGIN: f64 = 2.0;

#[derive(Clone, PartialEq)]
enum Value {
    Vector(Source),
    Slot(usize),
}

/// How a result takes over the errors of its operands.
#[derive(Clone)]
enum Propagation {
    /// It has none but its own rounding.
    Data,
    /// A cell of a recurrence, whose error was written to this slot when it was assigned.
    Kept(usize),
    Combine(Vec<(Number, Source)>),
    Map(Number, Vec<Source>),
    List(Vec<Number>),
    /// A linear operator keeps the relative error of its argument. An offset may follow.
    Linear(Source, Option<Source>),
    /// A projection enlarges neither the error of its argument, nor, on a cone, the relative one.
    Nonexpansive(Source),
    Number(Number),
    Norm(Source),
    Dot([Source; 2]),
    Sum(Source),
}

impl Propagation {
    /// The rule of a value, and the place of the instruction that makes it.
    fn of(value: &Value, code: &Code) -> (Option<usize>, Self) {
        let place = match value {
            Value::Vector(Source::Register(index)) => match code.error_slots.get(index) {
                Some(&slot) => return (None, Self::Kept(slot)),
                None => code.makers.get(*index).copied().flatten(),
            },
            Value::Vector(_) => None,
            Value::Slot(index) => code.slot_makers.get(index).copied(),
        };
        let rule = match place.and_then(|place| code.instructions.get(place)) {
            None => Self::Data,
            Some(Instruction::Vector(operation)) => Self::of_operation(operation),
            Some(Instruction::Number(measure)) => match measure {
                Measure::Norm(source) => Self::Norm(source.clone()),
                Measure::Dot(pair) => Self::Dot(pair.clone()),
                Measure::Sum(source) => Self::Sum(source.clone()),
                Measure::Number(number) => Self::Number(number.clone()),
            },
        };
        (place, rule)
    }

    fn of_operation(operation: &Operation) -> Self {
        match operation {
            Operation::Combine(terms) => Self::Combine(terms.clone()),
            Operation::Map(rule, inputs) => Self::Map(rule.clone(), inputs.clone()),
            Operation::Product(pair) => Self::Map(
                Number::from(Leaf::Input(0))
                    .binary(super::number::Binary::Multiply, Leaf::Input(1)),
                pair.to_vec(),
            ),
            Operation::List(entries) => Self::List(entries.clone()),
            Operation::Apply(_, source, offset) => Self::Linear(source.clone(), offset.clone()),
            Operation::Clamp(source, _)
            | Operation::Project(_, source)
            | Operation::ProjectOnMoving(_, source) => Self::Nonexpansive(source.clone()),
            Operation::Call(call) => match call.part {
                Role::Linear | Role::Adjoint => Self::Linear(call.argument.clone(), None),
                Role::Projection | Role::SecondProjection | Role::Resolvent => {
                    Self::Nonexpansive(call.argument.clone())
                }
                _ => Self::Data,
            },
        }
    }

    fn operands(&self) -> Vec<Value> {
        let (numbers, sources): (Vec<&Number>, Vec<&Source>) = match self {
            Self::Data | Self::Kept(_) => Default::default(),
            Self::Combine(terms) => terms
                .iter()
                .map(|(factor, source)| (factor, source))
                .unzip(),
            Self::Map(rule, inputs) => (vec![rule], inputs.iter().collect()),
            Self::List(entries) => (entries.iter().collect(), Vec::new()),
            Self::Linear(source, offset) => (Vec::new(), offset.iter().chain([source]).collect()),
            Self::Nonexpansive(source) | Self::Norm(source) | Self::Sum(source) => {
                (Vec::new(), vec![source])
            }
            Self::Number(number) => (vec![number], Vec::new()),
            Self::Dot(pair) => (Vec::new(), pair.iter().collect()),
        };
        let found = RefCell::new(Vec::from_iter(
            sources.into_iter().cloned().map(Value::Vector),
        ));
        for number in numbers {
            number.any_leaf(&|leaf| {
                found.borrow_mut().extend(match leaf {
                    Leaf::Slot(index) => Some(Value::Slot(*index)),
                    Leaf::Entry(source, _) => Some(Value::Vector(source.clone())),
                    _ => None,
                });
                false
            });
        }
        found.into_inner()
    }
}

/// The results that a vector was computed from, in the order of their making. It is the last.
#[derive(Clone)]
pub struct Rounding {
    steps: Vec<(Value, Propagation)>,
    /// Whether some step needs the errors of single entries.
    reads_entries: bool,
}

impl Rounding {
    pub(crate) fn trace(source: &Source, code: &Code) -> Self {
        let mut values = vec![Value::Vector(source.clone())];
        let mut steps = Vec::new();
        while let Some(value) = values.get(steps.len()).cloned() {
            let (place, rule) = match steps.len() < MOST_STEPS {
                true => Propagation::of(&value, code),
                false => (None, Propagation::Data),
            };
            for operand in rule.operands() {
                if !values.contains(&operand) {
                    values.push(operand);
                }
            }
            steps.push((place, (value, rule)));
        }
        steps.sort_by_key(|(place, _)| *place);
        let steps: Vec<_> = steps.into_iter().map(|(_, step)| step).collect();
        let reads_entries = steps.iter().any(|(_, rule)| {
            matches!(
                rule,
                Propagation::Map(..)
                    | Propagation::List(_)
                    | Propagation::Dot(_)
                    | Propagation::Sum(_)
            )
        });
        Self {
            steps,
            reads_entries,
        }
    }

    /// Whether the bound reads the error that is kept for a cell.
    pub(crate) fn reads_cells(&self) -> bool {
        self.steps
            .iter()
            .any(|(_, rule)| matches!(rule, Propagation::Kept(_)))
    }

    /// The bound to keep for a cell that is assigned this vector. Other cells count as data in it,
    /// unless it is a multiple of one: a bound that went from step to step would grow without limit.
    pub(crate) fn for_cell(mut self) -> Self {
        let is_multiple = self.steps[1..].iter().all(|(_, rule)| match rule {
            Propagation::Combine(terms) => terms.len() == 1,
            _ => false,
        });
        for (_, rule) in &mut self.steps {
            if !is_multiple && matches!(rule, Propagation::Kept(_)) {
                *rule = Propagation::Data;
            }
        }
        self
    }

    fn bound(&self, scope: &Scope, by_entries: bool) -> ErrorBound {
        let mut pass = Pass {
            steps: &self.steps,
            scope,
            by_entries,
            bounds: SmallVec::new(),
        };
        for (value, rule) in &self.steps {
            let bound = pass.step(value, rule).unwrap_or_default();
            pass.bounds.push(bound);
        }
        pass.bounds.pop().unwrap_or_default()
    }

    /// A bound on the norm of the vector's error.
    pub(crate) fn error(&self, scope: &Scope) -> f64 {
        let error = self.bound(scope, self.reads_entries).norm;
        if error.is_finite() { error } else { 0.0 }
    }

    /// Whether the traced vector, of this length, may be 0 but for rounding. In ℝⁿ each entry must
    /// be, since one that is small beside the errors of the others may be exact.
    pub(crate) fn may_be_zero(&self, vector: &Point, length: f64, scope: &Scope) -> bool {
        let is_within = |size: f64, error: f64| size <= MARGIN * error;
        length == 0.0
            || is_within(length, self.error(scope))
                && (vector.space().dimension().is_none() || {
                    let errors = self.bound(scope, true).entries;
                    entries(vector)
                        .zip(errors)
                        .all(|(entry, error)| is_within(entry.abs(), error))
                })
    }
}

fn entries(vector: &Point) -> impl Iterator<Item = f64> + use<> {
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
struct ErrorBound {
    norm: f64,
    entries: Vec<f64>,
}

/// One evaluation of the bounds of all steps.
struct Pass<'a> {
    steps: &'a [(Value, Propagation)],
    scope: &'a Scope<'a>,
    by_entries: bool,
    bounds: SmallVec<[ErrorBound; 16]>,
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
            Value::Slot(index) => Some(ErrorBound {
                norm: f64::EPSILON * self.scope.slots.get(*index)?.abs()
                    + self.carried_to_number(rule)?,
                entries: Vec::new(),
            }),
        }
    }

    fn carried_to_number(&self, rule: &Propagation) -> Option<f64> {
        Some(match rule {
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
