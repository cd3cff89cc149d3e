//! Numbers of the user's choice that a run reports at its iterates.

use crate::error::{Error, Result};
use crate::numeric::deadline;
use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::sync::Arc;

/// Which end of a measure's scale is the better one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Best {
    /// The least value, as for an error.
    #[default]
    Min,
    /// The greatest value, as for a signal-to-noise ratio.
    Max,
}

type Rule<V> = dyn Fn(&Iterate<V>) -> Result<Option<f64>> + Send + Sync;

/// A named number that a run works out at each recorded iterate and at its last point. That work is
/// left out of the run's time and counts.
///
/// ```
/// use hilbert_vi::method::Tseng;
/// use hilbert_vi::run::{Iterate, Measure};
/// use hilbert_vi::{Problem, Run, Status, Stop};
///
/// let problem = Problem::new().operator(|x: &[f64; 2]| [x[1] - 1.0, -x[0]]);
/// let error = Measure::new("error", |at: &Iterate<[f64; 2]>| Some(at.x()[0].abs() + (at.x()[1] - 1.0).abs()));
/// let stop = Stop::new().when(|at: &Iterate<[f64; 2]>| at.measure("error").is_some_and(|e| e < 1e-5));
/// let outcome = Run::new(&problem, &Tseng::default(), [5.0, 5.0], stop)?.measure(error).finish();
/// assert_eq!(outcome.status, Status::ConditionMet);
/// assert!(outcome.measure("error").unwrap() < 1e-5);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub struct Measure<V> {
    /// Its name and the like, with no values.
    pub(crate) blank: Measured,
    pub(super) rule: Arc<Rule<V>>,
}

impl<V> Clone for Measure<V> {
    fn clone(&self) -> Self {
        Self {
            blank: self.blank.clone(),
            rule: self.rule.clone(),
        }
    }
}

impl<V> fmt::Debug for Measure<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Measure")
            .field("name", &self.name())
            .finish_non_exhaustive()
    }
}

impl<V> Measure<V> {
    /// The measure with this `value`, which is `None` where the iterate lacks what it needs.
    pub fn new(
        name: impl Into<String>,
        value: impl Fn(&Iterate<V>) -> Option<f64> + Send + Sync + 'static,
    ) -> Self {
        Self::fallible(name, move |at| Ok(value(at)))
    }

    /// The same for a `value` that can fail. See [`Measured::failure`].
    pub fn fallible(
        name: impl Into<String>,
        value: impl Fn(&Iterate<V>) -> Result<Option<f64>> + Send + Sync + 'static,
    ) -> Self {
        Self {
            blank: Measured {
                name: name.into(),
                best: Best::Min,
                latex: None,
                value: None,
                opening: None,
                history: Vec::new(),
                failure: None,
            },
            rule: Arc::new(value),
        }
    }

    /// Says which values are the better ones. The default is the least.
    #[must_use]
    pub fn best(mut self, best: Best) -> Self {
        self.blank.best = best;
        self
    }

    /// Gives raw LaTeX to stand for the name in tables and figures.
    #[must_use]
    pub fn latex(mut self, latex: impl Into<String>) -> Self {
        self.blank.latex = Some(latex.into());
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.blank.name
    }
}

/// The values of one measure in one run. They may be infinite, and are never NaN.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measured {
    /// The measure's name.
    pub name: String,
    /// Which values are the better ones.
    pub best: Best,
    /// Raw LaTeX for the name.
    pub latex: Option<String>,
    /// The value at the last point.
    pub value: Option<f64>,
    /// The value at the start, if there is a history.
    pub(crate) opening: Option<f64>,
    /// The value at each record of the outcome's history.
    pub history: Vec<Option<f64>>,
    /// The first time after the start that the measure was NaN or gave an error, in words. It has no
    /// value there, and the run goes on unless its stopping condition needs that value.
    pub failure: Option<String>,
}

impl Measured {
    pub(crate) fn without_values(&self) -> Self {
        Self {
            name: self.name.clone(),
            best: self.best,
            latex: self.latex.clone(),
            value: None,
            opening: None,
            history: Vec::new(),
            failure: None,
        }
    }
}

/// A value that a method keeps from one iteration to the next.
pub(crate) enum State<V> {
    Number(f64),
    Vector(V),
}

pub(super) type States<V> = dyn Fn(&str) -> Option<State<V>>;

/// What is known of a measure at the present iterate.
#[derive(Clone, Default)]
pub(super) enum Reading {
    #[default]
    Pending,
    Known(Option<f64>),
    Failed(Error),
}

/// What a measure or a stopping condition sees of a run.
pub struct Iterate<'a, V> {
    pub(super) x: &'a V,
    pub(super) previous: Option<&'a V>,
    pub(super) n: usize,
    pub(super) step_size: Option<f64>,
    pub(super) states: Option<&'a States<V>>,
    /// The run's `Problem<V, W>`.
    pub(crate) problem: &'a dyn Any,
    /// The measures that may be asked for, and the readings of all.
    pub(super) measures: &'a [Measure<V>],
    pub(super) readings: &'a RefCell<Vec<Reading>>,
}

impl<'a, V> Iterate<'a, V> {
    /// The point.
    pub fn x(&self) -> &'a V {
        self.x
    }

    /// The point before it. There is none at the start, or after a step that failed.
    pub fn previous(&self) -> Option<&'a V> {
        self.previous
    }

    /// The number of iterations made.
    pub fn n(&self) -> usize {
        self.n
    }

    /// The step size of the iteration that gave this point, if the method has
    /// [reported](super::Oracle::report_step_size) one. The default solver has one during its sweeps.
    pub fn step_size(&self) -> Option<f64> {
        self.step_size
    }

    pub(crate) fn state(&self, name: &str) -> Option<State<V>> {
        self.states?(name)
    }

    /// A recurrence's state that is a number, as the next iteration finds it.
    pub fn number(&self, name: &str) -> Option<f64> {
        match self.state(name)? {
            State::Number(number) => Some(number),
            State::Vector(_) => None,
        }
    }

    /// A copy of a state that is a vector.
    pub fn vector(&self, name: &str) -> Option<V> {
        match self.state(name)? {
            State::Vector(vector) => Some(vector),
            State::Number(_) => None,
        }
    }

    /// The value of an earlier measure; for a stopping condition, of any. Each is worked out at most
    /// once for an iterate.
    pub fn measure(&self, name: &str) -> Option<f64> {
        self.read(self.measures.iter().position(|m| m.name() == name)?)
    }

    pub(super) fn read(&self, index: usize) -> Option<f64> {
        match self.readings.borrow()[index] {
            Reading::Known(value) => return value,
            Reading::Failed(_) => return None,
            Reading::Pending if deadline::has_passed() => return None,
            Reading::Pending => {}
        }
        let earlier = Iterate {
            measures: &self.measures[..index],
            ..*self
        };
        let result = sound((self.measures[index].rule)(&earlier));
        // What work that was cut short has found means nothing.
        if deadline::has_cut() {
            return None;
        }
        self.readings.borrow_mut()[index] =
            result.clone().map_or_else(Reading::Failed, Reading::Known);
        result.ok()?
    }
}

/// A value that is NaN is an error.
pub(super) fn sound(value: Result<Option<f64>>) -> Result<Option<f64>> {
    match value {
        Ok(Some(value)) if value.is_nan() => Err(Error::not_finite("")),
        other => other,
    }
}

/// Says that `what` had no value at an iteration, and why.
pub(super) fn failure(what: &str, iteration: usize, error: &Error) -> String {
    match error {
        Error::NotFinite { .. } => format!("at iteration {iteration}, {what} is NaN"),
        _ => format!("at iteration {iteration}, {what} failed: {error}"),
    }
}
