//! Whether a run has ended, and why.

use super::Run;
use crate::error::Error;
use crate::numeric::deadline::{self};
use crate::run::Status;
use crate::run::best::Merit;
use crate::run::stop::status_of_cut;
use crate::run::tally::{CallMode, status_of};
use crate::space::Vector;

/// A run has stalled when this many steps in a row have length 0.
const MOTIONLESS: usize = 1000;

/// The default tolerance gives way to this many rounding errors of the point, which a step leaves
/// in a residual.
const RELATIVE: f64 = 64.0;

/// A point that is further than this many times a solution's estimated error from that solution is
/// the further of the two from the selected one, by the triangle inequality.
const SURELY_WORSE: f64 = 2.0;

/// Whether a run with this status may return an earlier point. A stopping rule that was met, or a
/// certificate of infeasibility, speaks of the last one.
pub(super) fn stops_short(status: Status) -> bool {
    !matches!(
        status,
        Status::Converged
            | Status::SmallStep
            | Status::ConditionMet
            | Status::Completed
            | Status::Infeasible
    )
}

impl<V: Vector, W: Vector> Run<'_, V, W> {
    /// Replaces the last point of a run that stops short by the best one, if the method kept one.
    #[cold]
    pub(super) fn return_to_best(&mut self, status: Status) {
        let Some(best) = self.oracle.best.0.take().filter(|_| stops_short(status)) else {
            return;
        };
        match best.merit {
            Merit::Residual(least) => {
                // The little time after a limit or an interrupt is left to the report.
                if !matches!(status, Status::TimeLimit | Status::Interrupted) {
                    self.known_residual = self.residual_at_point(true).and_then(Result::ok);
                }
                if !(self.known_residual).map_or(best.is_ahead, |last| least < last) {
                    return;
                }
                self.known_residual = Some(least);
            }
            Merit::SelectionError(error) => {
                if self.x.distance(&best.point) <= SURELY_WORSE * error {
                    return;
                }
                self.known_residual = None;
                self.oracle.report_error(error, true);
            }
        }
        self.last_step = self
            .last_step
            .or_else(|| Some(self.x.distance(&self.other)));
        self.x = best.point;
        self.measure_again();
    }

    /// Ends a run whose step was cut short, at the point before it.
    #[cold]
    pub(super) fn give_up(&mut self) {
        self.measures.is_overwritten |= self.oracle.tally.iteration.get() > self.iterations;
        self.last_step.get_or_insert(f64::NAN);
        if let Some(error) = deadline::cause() {
            self.oracle.tally.abort(error.into());
        }
        self.end = Some((status_of_cut(), None));
    }

    /// Ends a run whose step failed. The step is made once more, with every call watched, to name
    /// the operator that is to blame.
    #[cold]
    pub(super) fn diagnose(&mut self, n: usize) {
        self.measures.is_overwritten = true;
        let tally = &self.oracle.tally;
        let fault = self.other.fault().filter(|_| self.other.norm().is_finite());
        if !tally.spoilt.get() {
            let counts = (tally.evaluations.get(), tally.projections.get());
            tally.mode.set(CallMode::Watched);
            (self.step.update)(n, &self.oracle, &self.x, &mut self.other);
            tally.evaluations.set(counts.0);
            tally.projections.set(counts.1);
        }
        if deadline::has_cut() {
            return self.give_up();
        }
        tally.fail(
            &fault
                .unwrap_or_else(|| Error::not_finite(""))
                .about("the next iterate"),
        );
        self.last_step.get_or_insert(f64::NAN);
        self.take_verdict(self.iterations + 1);
        if self.iterations == 0
            && matches!(self.end, Some((Status::Diverged, _)))
            && self
                .residual_at_point(true)
                .and_then(Result::err)
                .is_some_and(|failure| matches!(failure.error, Error::NotFinite { .. }))
            && let Some((_, Some(cause))) = &mut self.end
        {
            cause.push_str("; it has no value at the start, so choose another start");
        }
    }

    /// Ends the run if a failure forbids further calls. [`explain`](Self::explain) gives the cause.
    pub(super) fn end_if_aborted(&mut self) {
        if self.oracle.tally.is_aborted() {
            self.end.get_or_insert((Status::Failed, None));
        }
    }

    /// Completes the status and the cause of a run that has ended, and returns the error behind them.
    pub(super) fn explain(
        &mut self,
        status: &mut Status,
        cause: &mut Option<String>,
    ) -> Option<Error> {
        let tally = &self.oracle.tally;
        if let Some((iteration, failure)) = tally.fatal.take() {
            let place = match iteration {
                0 => "at the start".into(),
                _ => format!("at iteration {iteration}"),
            };
            *status = status_of(&failure.error);
            *cause = Some(format!("{place}, {}", failure.cause));
            return Some(failure.error);
        }
        let undefined = tally.recently_undefined();
        if let Some(error) = tally.error.take() {
            // Without a cause the step was cut short, and may have failed for that reason alone.
            let cause = cause.as_mut()?;
            // An inner iteration that missed its tolerance may have been held back by another failure.
            if let (Error::Unresolved { .. }, Some(failure)) = (&error, undefined)
                && !matches!(failure.error, Error::Unresolved { .. })
            {
                *cause = format!("{cause}; at a trial point, {}", failure.cause);
            }
            return Some(error);
        }
        if matches!(
            status,
            Status::Converged | Status::TimeLimit | Status::Interrupted
        ) {
            return None;
        }
        // No failure ended the run, but one may have kept its steps short or its residual unknown.
        let (place, failure) = match (self.residual_failure.take(), undefined) {
            (Some(failure), _) => ("at the last point", failure),
            (None, Some(failure)) => ("at a trial point", failure),
            (None, None) => return None,
        };
        let remark = format!("{place}, {}", failure.cause);
        let Some(cause) = cause else {
            self.oracle.warn(remark);
            return None;
        };
        *cause = format!("{cause}; {remark}");
        Some(failure.error)
    }

    #[cold]
    pub(super) fn take_verdict(&mut self, iteration: usize) {
        let verdict = self.oracle.tally.verdict.take();
        if let Some((status, _)) = verdict {
            self.return_to_best(status);
        }
        let short = verdict
            .as_ref()
            .is_some_and(|(status, _)| matches!(status, Status::Stalled | Status::Infeasible));
        let gap = self
            .residual_at_point(true)
            .and_then(Result::ok)
            .filter(|_| short);
        let gap = gap
            .map(|gap| format!("; a residual of {gap:.2e} remains"))
            .unwrap_or_default();
        self.end = verdict.map(|(status, cause)| {
            (
                status,
                Some(format!("at iteration {iteration}, {cause}{gap}")),
            )
        });
    }

    /// The status that the current point has earned, if it ends the run.
    #[inline]
    pub(super) fn judge(&mut self, distance: Option<f64>, vouched: bool) -> Option<Status> {
        let met = |value: Option<f64>, limit: Option<f64>| {
            value
                .zip(limit)
                .is_some_and(|(value, limit)| value <= limit)
        };
        if met(distance, self.stop.distance)
            || vouched && self.stop.residual.is_some_and(|limit| self.solves(limit))
        {
            Some(Status::Converged)
        } else if self.measures.condition.is_some() && self.iterations > 0 && self.meets_condition()
        {
            Some(Status::ConditionMet)
        } else if self
            .last_step
            .zip(self.stop.step)
            .is_some_and(|(step, limit)| step < limit)
        {
            Some(Status::SmallStep)
        } else if self.iterations >= self.stop.max_iterations {
            Some(if self.stop.iterations == Some(self.iterations) {
                Status::Completed
            } else {
                Status::IterationLimit
            })
        } else if self.stop.interrupted() {
            Some(Status::Interrupted)
        } else if let Some(now) = self.pace.look(self.iterations)
            && (self
                .stop
                .max_seconds
                .is_some_and(|limit| self.clock.until(now) >= limit)
                || deadline::has_passed())
        {
            Some(status_of_cut())
        } else {
            if self.motionless >= MOTIONLESS
                && self.stop.step.is_none()
                && self.stop.iterations.is_none()
                && !self.step.certifies
            {
                self.oracle.stall(format!(
                    "the point has not moved for {MOTIONLESS} iterations"
                ));
            }
            None
        }
    }

    /// Whether the residual meets `limit`. Every solution has residual 0, so a method that is on
    /// its way to a selected one must also have come to rest.
    fn solves(&mut self, limit: f64) -> bool {
        let selecting =
            self.oracle.problem.selection.is_some() && self.step.selects && !self.step.certifies;
        let at_solution =
            self.iterations == 0 && self.distance().is_some_and(|distance| distance <= limit);
        if selecting && !at_solution && self.last_step.is_none_or(|step| step > limit) {
            return false;
        }
        if self.stop.is_relative && self.step.certifies {
            return true;
        }
        let limit = if self.stop.is_relative {
            limit.max(RELATIVE * self.x.resolution() * self.x.norm())
        } else {
            limit
        };
        let screens = self.iterations == 0 || self.oracle.tally.has_relaxed.get();
        let residual = self.oracle.uncounted(|problem| match &self.step.residual {
            Some(own) => own(&self.x).map(|residual| (residual <= limit).then_some(residual)),
            None => self.residual.within(limit, screens, problem, &self.x),
        });
        self.known_residual = residual.unwrap_or(None).filter(|_| !deadline::has_cut());
        if let Some(value) = self.residual.take_value().filter(|_| !deadline::has_cut()) {
            self.oracle.spare.keep(value);
        }
        let solved = self.known_residual.is_some();
        if solved && selecting && !at_solution {
            self.oracle.warn(
                "the residual shows that the point is a solution, but not how near it is to the selected one",
            );
        }
        solved
    }
}
