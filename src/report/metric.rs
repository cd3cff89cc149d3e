//! The numbers by which runs are compared: costs, errors and measures.

use super::axes::{Axis, Quantity};
use super::latex::Label;
use super::{Report, Trial};
use crate::run::{Best, Measured, Outcome, Record, Status};

/// The names of the summary's own columns.
pub(super) const BUILT_IN: [&str; 7] = [
    "iterations",
    "evaluations",
    "seconds",
    "step",
    "residual",
    "distance",
    RATE,
];
/// The one column that is no number.
pub(super) const RATE: &str = "rate";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Cost(Axis),
    Error(Quantity),
    /// The measure that has the metric's name.
    Measure,
}

#[derive(Clone, Debug)]
pub(super) struct Metric {
    name: String,
    pub(super) source: Source,
    /// Over a column, and on an axis.
    pub(super) heading: Label,
    pub(super) label: Label,
    /// 1 if the least value is the best, and −1 if the greatest is.
    pub(super) sign: f64,
}

impl From<Axis> for Metric {
    fn from(axis: Axis) -> Self {
        let heading = ["Iter.", "Eval.", "CPU (s)"][axis as usize];
        Self {
            name: axis.name().into(),
            source: Source::Cost(axis),
            heading: Label::new(axis.name(), heading),
            label: Label::of(axis.name()),
            sign: 1.0,
        }
    }
}

impl From<Quantity> for Metric {
    fn from(quantity: Quantity) -> Self {
        let (name, label) = quantity.name();
        Self {
            name: name.into(),
            source: Source::Error(quantity),
            heading: Label::new(name, ["Step", "Residual", "Distance"][quantity as usize]),
            label,
            sign: 1.0,
        }
    }
}

impl From<&Measured> for Metric {
    fn from(measured: &Measured) -> Self {
        let label = match &measured.latex {
            Some(latex) => Label::new(&measured.name, latex),
            None => Label::of_name(&measured.name),
        };
        Self {
            name: measured.name.clone(),
            source: Source::Measure,
            heading: label.clone(),
            label,
            sign: if measured.best == Best::Max {
                -1.0
            } else {
                1.0
            },
        }
    }
}

impl<V> Trial<V> {
    /// Whether the run met its rule.
    pub(super) fn is_met(&self) -> bool {
        let outcome = self.result.as_ref();
        outcome.is_ok_and(|outcome| outcome.status.is_success())
    }
}

impl Metric {
    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Whether its values are whole numbers.
    pub(super) fn is_count(&self) -> bool {
        matches!(self.source, Source::Cost(axis) if axis != Axis::Seconds)
    }

    /// What stands for a missing value.
    pub(super) fn worst(&self) -> f64 {
        self.sign * f64::INFINITY
    }

    /// The value at the end of a run. A run that missed its rule has infinite costs, and its true errors.
    pub(super) fn last<V>(&self, trial: &Trial<V>) -> f64 {
        let read = |outcome: &Outcome<V>| match self.source {
            Source::Cost(axis) => trial.is_met().then(|| axis.total()(outcome)),
            Source::Error(Quantity::Step) => outcome.step,
            Source::Error(Quantity::Residual) => outcome.residual,
            Source::Error(Quantity::Distance) => outcome.distance,
            Source::Measure => outcome.measure(self.name()),
        };
        let value = trial.result.as_ref().ok().and_then(read);
        value
            .filter(|value| !value.is_nan())
            .unwrap_or(self.worst())
    }

    /// The same, but the worst for any run that missed its rule.
    pub(super) fn earned<V>(&self, trial: &Trial<V>) -> f64 {
        if trial.is_met() {
            self.last(trial)
        } else {
            self.worst()
        }
    }

    /// The records of a run that have a value, from its start on, with that value.
    pub(super) fn course<'a, V>(&self, outcome: &'a Outcome<V>) -> Vec<(&'a Record, f64)> {
        let records = outcome.opening.iter().chain(&outcome.history);
        match self.source {
            Source::Cost(axis) => records.map(|record| (record, axis.read(record))).collect(),
            Source::Error(quantity) => records
                .filter_map(|record| Some((record, quantity.read(record)?)))
                .collect(),
            Source::Measure => {
                let values = outcome
                    .measured(&self.name)
                    .into_iter()
                    .flat_map(|measured| {
                        let opening = outcome.opening.map(|_| &measured.opening);
                        opening.into_iter().chain(&measured.history)
                    });
                let pairs = records.zip(values);
                pairs
                    .filter_map(|(record, value)| Some((record, (*value)?)))
                    .collect()
            }
        }
    }
}

impl<V> Report<V> {
    pub(super) fn measures(&self) -> Vec<Metric> {
        self.measures.iter().map(Metric::from).collect()
    }

    /// The metric of this name. A measure hides a built-in one.
    pub(super) fn metric(&self, name: &str) -> Option<Metric> {
        let costs = [Axis::Iterations, Axis::Evaluations, Axis::Seconds].map(Metric::from);
        let errors = [Quantity::Step, Quantity::Residual, Quantity::Distance].map(Metric::from);
        let mut all = self.measures().into_iter().chain(costs).chain(errors);
        all.find(|metric| metric.name() == name)
    }

    /// Whether any run has a value of this error.
    pub(super) fn knows(&self, quantity: Quantity) -> bool {
        let metric = Metric::from(quantity);
        let mut values = self.trials.iter().map(|trial| metric.last(trial));
        values.any(f64::is_finite)
    }

    /// Whether the runs had a fixed number of iterations, and no other rule ended any of them.
    pub(super) fn has_budget(&self) -> bool {
        let outcomes = || self.trials.iter().flat_map(|trial| &trial.result);
        let mut met = outcomes().filter(|outcome| outcome.status.is_success());
        let is_completed = |outcome: &Outcome<V>| outcome.status == Status::Completed;
        outcomes().any(|outcome| outcome.budget.is_some())
            || met.next().is_some_and(is_completed) && met.all(is_completed)
    }

    /// The error by which runs on a budget are judged: the distance, or else the residual, or else the step.
    pub(super) fn error(&self) -> Option<Metric> {
        let errors = [Quantity::Distance, Quantity::Residual, Quantity::Step];
        let known = errors.into_iter().find(|&quantity| self.knows(quantity));
        known.map(Metric::from)
    }
}
