//! A copy of a run's state that another thread can read.

use super::Run;
use super::ending::stops_short;
use crate::numeric::deadline;
use crate::run::{Counts, Measured, Outcome, Status};
use crate::space::Vector;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// After measures were taken for a copy, the run works this many times as long before the next.
const WORK_PER_MEASURING: f64 = 4.0;

/// Keeps a run's last whole iterate, with its counts and records, outside the run's thread. Another
/// thread can then report on a run that is held in a step and cannot look at its limits.
///
/// The run makes a copy after the first iteration that follows a [`request`](Self::request), and
/// before its last residual. Copies are left out of its time.
#[derive(Debug)]
pub struct Checkpoint<V> {
    is_due: AtomicBool,
    /// The copy, and whether its status is that of a run that has ended.
    kept: Mutex<Option<(Outcome<V>, bool)>>,
}

impl<V> Default for Checkpoint<V> {
    fn default() -> Self {
        Self {
            is_due: AtomicBool::new(false),
            kept: Mutex::new(None),
        }
    }
}

impl<V: Clone> Checkpoint<V> {
    fn kept(&self) -> MutexGuard<'_, Option<(Outcome<V>, bool)>> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks for a new copy, and returns the number of iterations in the present one.
    pub fn request(&self) -> usize {
        self.is_due.store(true, Relaxed);
        self.kept()
            .as_ref()
            .map_or(0, |(outcome, _)| outcome.counts.iterations)
    }

    /// Takes the copy, or else `start`, as the outcome. It has this `status` unless the run had ended.
    pub fn take(&self, start: &V, status: Status) -> Outcome<V> {
        match self.kept().take() {
            Some((outcome, true)) => outcome,
            Some((outcome, false)) => Outcome { status, ..outcome },
            None => Outcome::at(start.clone(), status),
        }
    }
}

impl<V> Outcome<V> {
    /// The outcome of no work.
    fn at(point: V, status: Status) -> Self {
        Self {
            status,
            cause: None,
            error: None,
            point,
            counts: Counts::default(),
            seconds: 0.0,
            step: None,
            residual: None,
            distance: None,
            error_estimate: None,
            is_lower_limit: false,
            warnings: Vec::new(),
            estimates: Vec::new(),
            opening: None,
            history: Vec::new(),
            measures: Vec::new(),
            budget: None,
        }
    }
}

impl<'a, V: Vector, W: Vector> Run<'a, V, W> {
    /// Keeps copies of the run's state in `checkpoint`.
    #[must_use]
    pub fn checkpoint(mut self, checkpoint: &'a Checkpoint<V>) -> Self {
        self.checkpoint = Some(checkpoint);
        self.copy_if_due();
        self
    }

    #[inline]
    pub(super) fn copy_if_due(&mut self) {
        if self.checkpoint.is_some_and(|to| to.is_due.load(Relaxed)) {
            self.copy_with_measures();
        }
    }

    #[cold]
    fn copy_with_measures(&mut self) {
        if self.clock.seconds() < self.next_copy {
            return;
        }
        self.copy(None);
        let began = Instant::now();
        self.measure_for_copy();
        if !self.measures.values.is_empty() {
            self.next_copy =
                self.clock.seconds() + WORK_PER_MEASURING * began.elapsed().as_secs_f64();
        }
    }

    /// Takes the measures, and adds them to the copy. That was made first, so it is there even if a
    /// measure never returns.
    pub(super) fn measure_for_copy(&mut self) {
        self.take_measures();
        if let Some(checkpoint) = self.checkpoint
            && let Some((outcome, _)) = &mut *checkpoint.kept()
        {
            for (kept, measured) in outcome.measures.iter_mut().zip(&self.measures.values) {
                kept.value = measured.value;
            }
        }
    }

    /// Copies the state, with the status and the cause of a run that has ended.
    #[cold]
    pub(super) fn copy(&mut self, end: Option<(Status, Option<String>)>) {
        let Some(checkpoint) = self.checkpoint else {
            return;
        };
        let (seconds, began) = (self.clock.seconds(), Instant::now());
        checkpoint.is_due.store(false, Relaxed);
        let has_ended = end.is_some();
        let (status, cause) = end.unwrap_or((Status::Interrupted, None));
        let tally = &self.oracle.tally;
        // A copy's measures are those of the last iterate, so it must then hold that point.
        let best = self.oracle.best.0.borrow();
        let best = best
            .as_ref()
            .filter(|best| best.is_ahead && stops_short(status) && self.measures.values.is_empty());
        let point = best.map_or(&self.x, |best| &best.point);
        // This may be slow, so the old copy stays until it is known.
        let distance = (self.oracle.problem.solution.as_ref())
            .map(|solution| point.distance(solution))
            .filter(|distance| distance.is_finite() && !deadline::has_cut());
        let mut kept = checkpoint.kept();
        // The old copy goes first, so that there is never room needed for two.
        *kept = None;
        let outcome = Outcome {
            cause,
            distance,
            counts: Counts {
                iterations: self.iterations,
                evaluations: tally.evaluations.get(),
                projections: tally.projections.get(),
            },
            seconds,
            step: self.last_step.filter(|step| step.is_finite()),
            residual: self.known_residual.filter(|_| best.is_none()),
            warnings: tally.warnings.borrow().clone(),
            estimates: tally.estimates.borrow().clone(),
            opening: self.opening,
            history: self.history.1.clone(),
            measures: self
                .measures
                .values
                .iter()
                .map(|measured| Measured {
                    value: None,
                    ..measured.clone()
                })
                .collect(),
            budget: self.fixed_budget,
            ..Outcome::at(point.clone(), status)
        };
        *kept = Some((outcome, has_ended));
        self.clock.exclude(began.elapsed());
    }
}
