//! When a run ends.

use super::{Iterate, Measure, Status};
use crate::error::{Error, Result, require};
use crate::numeric::deadline::{self, Deadline};
use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// The tolerance on the residual where no rule is given.
pub(crate) const DEFAULT_RESIDUAL: f64 = 1e-10;

/// A small problem takes about a second for this many.
const DEFAULT_ITERATIONS: usize = 1_000_000;

/// The rules that end a run. The first to be met does.
///
/// Without any rule but the limits, the residual must reach 1e-10, or what rounding leaves of a
/// problem too large for that. The default limit is a million iterations. The default solver always
/// has a rule on the residual, since it has no step to make from a solution.
#[derive(Clone, Debug)]
pub struct Stop {
    pub(crate) residual: Option<f64>,
    /// Whether the rule on the residual is the default, and so relative as well as absolute.
    pub(crate) is_relative: bool,
    pub(crate) step: Option<f64>,
    pub(crate) distance: Option<f64>,
    /// A `Measure<V>`, which holds where it is not 0.
    condition: Option<Arc<AssertUnwindSafe<Box<dyn Any + Send + Sync>>>>,
    pub(super) iterations: Option<usize>,
    /// The limit on iterations as it was given, and as it holds.
    given_limit: Option<usize>,
    pub(crate) max_iterations: usize,
    pub(crate) max_seconds: Option<f64>,
    pub(super) interrupt: Option<Arc<AtomicBool>>,
}

impl Default for Stop {
    fn default() -> Self {
        Self {
            residual: None,
            is_relative: false,
            step: None,
            distance: None,
            condition: None,
            iterations: None,
            given_limit: None,
            max_iterations: DEFAULT_ITERATIONS,
            max_seconds: None,
            interrupt: None,
        }
    }
}

impl Stop {
    /// The default rules.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends as `converged` when the residual is at most `tolerance`.
    #[must_use]
    pub fn residual(self, tolerance: f64) -> Self {
        Self {
            residual: Some(tolerance),
            ..self
        }
    }

    /// Ends as `small-step` when ‖xₙ₊₁ − xₙ‖ is below `tolerance`: the papers' rule, which proves
    /// nothing. With a tolerance of 0 it is never met, so the run goes on to its limits.
    #[must_use]
    pub fn step(self, tolerance: f64) -> Self {
        Self {
            step: Some(tolerance),
            ..self
        }
    }

    /// Ends as `converged` when the distance to the problem's known solution is at most
    /// `tolerance`.
    #[must_use]
    pub fn distance(self, tolerance: f64) -> Self {
        Self {
            distance: Some(tolerance),
            ..self
        }
    }

    /// Ends as `condition-met` after the first iteration at which `condition` holds. It is tested off
    /// the clock. See [`Measure`] for an example.
    #[must_use]
    pub fn when<V: 'static>(
        self,
        condition: impl Fn(&Iterate<V>) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.when_nonzero(Measure::new("when", move |at| Some(condition(at).into())))
    }

    /// The same for a condition that is a measure, as a [`Model`](crate::model::Model) makes of a
    /// comparison: it holds where it is not 0.
    #[must_use]
    pub fn when_nonzero<V: 'static>(self, condition: Measure<V>) -> Self {
        Self {
            condition: Some(Arc::new(AssertUnwindSafe(Box::new(condition)))),
            ..self
        }
    }

    /// Ends as `completed` after exactly this many updates, also where the point has stopped moving.
    /// A rule or a limit that is given as well may end the run before.
    #[must_use]
    pub fn iterations(self, count: usize) -> Self {
        Self {
            iterations: Some(count),
            ..self
        }
    }

    /// The number of iterations, if it is fixed and there is no other rule.
    pub fn budget(&self) -> Option<usize> {
        let tolerance = self.residual.or(self.step).or(self.distance);
        self.iterations
            .filter(|_| tolerance.is_none() && self.condition.is_none())
    }

    pub(super) fn condition<V: 'static>(&self) -> Result<Option<Measure<V>>> {
        let mismatch = || {
            Error::invalid(
                "stopping rule",
                "its condition is on vectors of another type",
            )
        };
        self.condition
            .as_ref()
            .map(|condition| condition.0.downcast_ref().cloned().ok_or_else(mismatch))
            .transpose()
    }

    /// Ends as `iteration-limit` after this many updates.
    #[must_use]
    pub fn max_iterations(self, max_iterations: usize) -> Self {
        Self {
            given_limit: Some(max_iterations),
            max_iterations,
            ..self
        }
    }

    /// Ends as `time-limit` this many seconds after [`Run::new`](super::Run::new) was called. An
    /// estimate, a projection or a fit that is still under way is given up.
    #[must_use]
    pub fn max_seconds(self, seconds: f64) -> Self {
        Self {
            max_seconds: Some(seconds),
            ..self
        }
    }

    /// Ends as `interrupted` when `flag` is set, by another thread or a signal handler.
    #[must_use]
    pub fn interrupt(self, flag: Arc<AtomicBool>) -> Self {
        Self {
            interrupt: Some(flag),
            ..self
        }
    }

    /// Holds any `work` of this library on this thread, such as reading a file or building a vector,
    /// to the limit on time, counted from now, and to the interrupt flag. A run inside it obeys
    /// these as well as its own.
    ///
    /// If some of the work was cut short, its result is dropped, and the error is
    /// [`Status::TimeLimit`] or [`Status::Interrupted`]. It is [`Status::Failed`] if arithmetic,
    /// which cannot return an error of its own, ran out of memory.
    ///
    /// ```
    /// use hilbert_vi::{Sequence, Status, Stop};
    ///
    /// let build = || Sequence::from_fn(|k| 1.0 / k);
    /// assert!(Stop::new().max_seconds(60.0).within(build).is_ok());
    /// assert_eq!(Stop::new().max_seconds(0.0).within(build).err(), Some(Status::TimeLimit));
    /// ```
    pub fn within<T>(&self, work: impl FnOnce() -> T) -> std::result::Result<T, Status> {
        let _guard = self.deadline(0.0).impose();
        let result = work();
        if deadline::has_cut() {
            return Err(status_of_cut());
        }
        Ok(result)
    }

    /// The deadline of work that begins now, and may pass the limit on time by `grace` seconds.
    pub(super) fn deadline(&self, grace: f64) -> Deadline {
        let end = |limit: f64| {
            Instant::now().checked_add(Duration::try_from_secs_f64(limit.max(0.0) + grace).ok()?)
        };
        Deadline {
            end: self.max_seconds.and_then(end),
            interrupt: self.interrupt.clone(),
            ..Deadline::default()
        }
    }

    #[inline]
    pub(crate) fn interrupted(&self) -> bool {
        self.interrupt
            .as_ref()
            .is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// The rules in force for a method that has, or has not, a stopping test of its own.
    pub(super) fn settled(mut self, certifies: bool) -> Result<Self> {
        let limits = [
            ("residual", self.residual),
            ("step", self.step),
            ("distance", self.distance),
            ("time", self.max_seconds),
        ];
        for (name, limit) in limits {
            limit
                .map(|l| {
                    require(
                        &format!("limit on the {name}"),
                        l,
                        l >= 0.0,
                        "finite and not negative",
                    )
                })
                .transpose()?;
        }
        self.step = self.step.filter(|_| !certifies);
        if let Some(count) = self.iterations {
            self.max_iterations = self.given_limit.map_or(count, |limit| limit.min(count));
        }
        let has_other_rule = self.condition.is_some() || self.iterations.is_some();
        if certifies || !has_other_rule {
            self.ensure_tolerance();
        }
        Ok(self)
    }

    /// Adds the default rule if there is no other than a condition that cannot be tested.
    pub(super) fn ensure_rule(&mut self) {
        if self.iterations.is_none() {
            self.ensure_tolerance();
        }
    }

    fn ensure_tolerance(&mut self) {
        if self.residual.or(self.step).or(self.distance).is_none() {
            self.residual = Some(DEFAULT_RESIDUAL);
            self.is_relative = true;
        }
    }
}

/// The status of work that was cut short.
pub(super) fn status_of_cut() -> Status {
    if deadline::cause().is_some() {
        Status::Failed
    } else if deadline::is_interrupted() {
        Status::Interrupted
    } else {
        Status::TimeLimit
    }
}
