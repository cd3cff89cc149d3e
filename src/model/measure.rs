//! A number in x, the previous point, n, the step size, states and other measures, as a [`Measure`].

use super::check::{Checker, Parts};
use super::expression::Expression;
use super::fault::Result;
use super::recurrence::{Gauge, Input};
use super::space::{Point, Space};
use crate::run::Measure;
use std::collections::HashSet;

/// The names that always mean a value of the run.
const VARIABLES: [&str; 3] = ["x", "x_prev", "n"];

/// What a method offers to a measure.
#[derive(Clone, Default)]
pub(crate) struct Offer {
    pub(crate) parts: Parts,
    /// Its states, each with its space if it is a vector.
    pub(crate) states: Vec<(String, Option<Space>)>,
}

impl Checker {
    /// Makes a measure, which later ones may use by its name.
    pub(crate) fn named_measure(
        &mut self,
        name: &str,
        value: &Expression,
        offers: &[Offer],
    ) -> Result<Measure<Point>> {
        if VARIABLES.contains(&name) {
            return Err(value
                .fault(format!("`{name}` is a variable, and cannot name a measure"))
                .help("choose another name"));
        }
        let measure = self.measure(name, value, offers)?;
        self.measures.push(name.into());
        Ok(measure)
    }

    /// A state may be a number in one method and a vector in another, so the expression is compiled
    /// once for each different offer. It must have a meaning for one of them at least.
    pub(crate) fn measure(
        &mut self,
        name: &str,
        value: &Expression,
        offers: &[Offer],
    ) -> Result<Measure<Point>> {
        let mut mentioned = HashSet::new();
        value.mention(&mut mentioned);
        let mut variants: Vec<(Vec<(String, Input)>, Parts)> = Vec::new();
        for offer in offers {
            let variant = (self.inputs(&mentioned, offer), offer.parts);
            if !variants.contains(&variant) {
                variants.push(variant);
            }
        }
        let states = |inputs: &[(String, Input)]| {
            let is_state = |(_, input): &&(String, Input)| matches!(input, Input::State(_));
            inputs.iter().filter(is_state).count()
        };
        variants.sort_by_key(|(inputs, _)| std::cmp::Reverse(states(inputs)));
        let (mut gauges, mut first_fault): (Vec<Gauge>, _) = (Vec::new(), None);
        for (inputs, parts) in variants {
            match self.gauge(&format!("measure {name}"), value, inputs, parts) {
                Ok(gauge) => gauges.push(gauge),
                Err(fault) => first_fault = first_fault.or(Some(fault)),
            }
        }
        if let Some(fault) = first_fault.filter(|_| gauges.is_empty()) {
            return Err(fault);
        }
        Ok(Measure::fallible(name, move |at| {
            gauges.iter().find_map(|gauge| gauge.read(at)).transpose()
        }))
    }

    /// What the names mean. The first that fits counts: an earlier measure, a state, a definition, the
    /// step size.
    fn inputs(&self, mentioned: &HashSet<&str>, offer: &Offer) -> Vec<(String, Input)> {
        let mut names: Vec<&str> = mentioned.iter().copied().collect();
        names.sort_unstable();
        let meaning = |name: &str| {
            let state = offer.states.iter().find(|(state, _)| state == name);
            match (name, state) {
                ("x_prev", _) => Some(Input::Previous),
                _ if self.measures.iter().any(|known| known == name) => Some(Input::Measure),
                (_, Some(&(_, space))) => Some(Input::State(space)),
                ("step_size", _) if !self.defines(name) => Some(Input::StepSize),
                _ => None,
            }
        };
        names
            .into_iter()
            .filter_map(|name| Some((name.into(), meaning(name)?)))
            .collect()
    }
}
