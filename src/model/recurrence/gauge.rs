//! A compiled measure: a plan of one line, whose inputs come from an iterate.

use super::machine::Machine;
use super::plan::{Home, Plan};
use crate::model::check::Parts;
use crate::model::space::{Point, Space};
use crate::problem::Problem;
use crate::run::{Iterate, Oracle, State};
use crate::{Error, Result};

/// Where the value of a name comes from.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Input {
    Previous,
    StepSize,
    Measure,
    /// With its space, if it is a vector.
    State(Option<Space>),
}

pub(crate) struct Gauge {
    pub(super) plan: Plan,
    pub(super) inputs: Vec<(String, Input, Home)>,
    /// The slot of the result.
    pub(super) output: usize,
    /// The parts that it was compiled for, if it calls any of the split.
    pub(super) split: Option<Parts>,
}

/// Whether the problem's split is of the kind that `parts` describe.
fn fits(parts: Parts, oracle: &Oracle<Point>, x: &Point) -> bool {
    let split = oracle.problem.split.as_ref().zip(oracle.range_zero(x));
    split.is_some_and(|(split, zero)| {
        parts
            == Parts {
                has_selection: parts.has_selection,
                ..Parts::of_split(&split.target, zero.space())
            }
    })
}

impl Gauge {
    /// The value at an iterate, unless that lacks an input. The problem is called through an oracle of
    /// its own, so the run's counts stay as they are.
    pub(crate) fn read(&self, at: &Iterate<Point>) -> Option<Result<f64>> {
        let oracle = Oracle::new(at.problem.downcast_ref::<Problem<Point>>()?);
        if self
            .split
            .is_some_and(|parts| !fits(parts, &oracle, at.x()))
        {
            return None;
        }
        let mut values = Vec::with_capacity(self.inputs.len());
        for (name, input, home) in &self.inputs {
            let value = match *input {
                Input::Previous => State::Vector(at.previous()?.clone()),
                Input::StepSize => State::Number(at.step_size()?),
                Input::Measure => State::Number(at.measure(name)?),
                Input::State(None) => State::Number(at.number(name)?),
                Input::State(Some(space)) => {
                    State::Vector(at.vector(name).filter(|state| state.space() == space)?)
                }
            };
            values.push((*home, value));
        }
        let mut machine = Machine::new(&self.plan);
        values
            .into_iter()
            .for_each(|(home, value)| machine.set(home, value));
        let is_whole = machine.pass(&self.plan, &self.plan.iteration, at.n(), &oracle, at.x());
        let value = machine.slots[self.output];
        Some(if is_whole && !value.is_nan() {
            Ok(value)
        } else {
            Err(oracle.failure().unwrap_or_else(|| Error::not_finite("")))
        })
    }
}
