//! A running bound, to first order, on the rounding error of a computed vector.
//!
//! Each result is rounded in proportion to its own size, and takes over the errors of its operands
//! by the rule of its operation. So the bound is large beside a result only if terms cancelled in it.

mod bound;

use super::Code;
use super::instruction::{Instruction, Measure, Operation};
use super::number::{Leaf, Number};
use super::part::Role;
use super::scope::{Scope, Source};
use crate::model::space::Point;
use bound::entries;
use std::cell::RefCell;

/// The most results that are traced back from a vector. Those behind them count as data.
const MOST_STEPS: usize = 256;

/// A vector within this many times its bound is only rounding. The margin is for projections and
/// operators, whose results are taken to be rounded once.
const MARGIN: f64 = 2.0;

#[derive(Clone, PartialEq)]
enum Value {
    Vector(Source),
    Slot(usize),
    /// A number that is not stored yet.
    Formula,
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
            Value::Vector(_) | Value::Formula => None,
            Value::Slot(index) => match code.number_error_slots.get(index) {
                Some(&slot) => return (None, Self::Kept(slot)),
                None => code.slot_makers.get(index).copied(),
            },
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
            Operation::Routine(..) => Self::Data,
            Operation::Apply(_, source, offset) => Self::Linear(source.clone(), offset.clone()),
            Operation::Clamp(source, _)
            | Operation::Project(_, source)
            | Operation::ProjectOnMoving(_, source) => Self::Nonexpansive(source.clone()),
            Operation::Call(call) => match call.part {
                Role::Linear | Role::Adjoint => Self::Linear(call.argument.clone(), None),
                Role::Projection
                | Role::SecondProjection
                | Role::Resolvent
                | Role::SecondResolvent => Self::Nonexpansive(call.argument.clone()),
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
        Self::behind(vec![Value::Vector(source.clone())], None, code)
    }

    pub(crate) fn trace_number(number: &Number, code: &Code) -> Self {
        let rule = Propagation::Number(number.clone());
        Self::behind(rule.operands(), Some((Value::Formula, rule)), code)
    }

    /// The steps that make `values`, and then a `last` one.
    fn behind(mut values: Vec<Value>, last: Option<(Value, Propagation)>, code: &Code) -> Self {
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
        let steps: Vec<_> = steps
            .into_iter()
            .map(|(_, step)| step)
            .chain(last)
            .collect();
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
            Propagation::Number(number) => matches!(number, Number::Variable(_)),
            _ => false,
        });
        for (_, rule) in &mut self.steps {
            if !is_multiple && matches!(rule, Propagation::Kept(_)) {
                *rule = Propagation::Data;
            }
        }
        self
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
