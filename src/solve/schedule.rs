//! The order in which phases are tried, and what is done with each verdict.
//!
//! | problem | phases |
//! |---|---|
//! | without a selection | accelerated sweeps, Newton, accelerated sweeps, plain sweeps from the start, accelerated sweeps from there and from 0 |
//! | with one | cuts, the multiplier, Newton, continuation; and after each, sweeps that check its point |
//!
//! A phase that cannot treat the problem is left out.

use super::continuation::TikhonovPath;
use super::cuts::Cuts;
use super::iteration::Iteration;
use super::judge::{self, Judge, Judgement, Observation};
use super::multiplier::Multiplier;
use super::newton::Newton;
use super::sweep::SweepMap;
use super::thresholds::MOST_SELECTION_ERROR;
use super::upper_level::UpperLevel;
use super::{Candidate, Progress};
use crate::run::{Oracle, Phase, Setup, Status};
use crate::space::{Vector, assign};

/// Plain sweeps are slow, and serve only to leave a place that jumps have led to. They get this
/// many.
const PLAIN_SWEEPS: usize = 3000;

/// The point 0 is tried each time that the iterates have shrunk by this factor.
const ZERO_TEST_SHRINKAGE: f64 = 1e-6;

/// During Newton's method, the judge gets a sweep each time that the point has grown by this
/// factor.
const DRIFT_TEST_GROWTH: f64 = 3.0;

enum ActivePhase<V, W> {
    Cuts(Box<Cuts<V>>),
    Multiplier(Box<Multiplier<V, W>>),
    Newton(Box<Newton<V>>),
    Continuation(Box<TikhonovPath<V>>),
    /// With the sweeps that it may take before the next phase has its turn.
    Sweeps(Box<Iteration<V>>, Phase, usize),
}

pub(super) struct Solver<V, W> {
    sweep: SweepMap<V, W>,
    judge: Judge<V, W>,
    active: ActivePhase<V, W>,
    /// The phases that are still to be tried.
    multiplier: Option<Multiplier<V, W>>,
    newton: Option<Newton<V>>,
    upper_level: Option<UpperLevel<V>>,
    may_restart: bool,
    may_try_origin: bool,
    start: V,
    selects: bool,
    /// The claim that the present sweeps check, and the best solution so far whose selection is in
    /// doubt.
    candidate: Option<Candidate<V>>,
    unconfirmed: Option<Candidate<V>>,
    /// The largest size of the point since 0 was last tried.
    peak_norm: f64,
    /// The least size of Newton's point since the judge last saw one.
    drift_test_norm: f64,
}

impl<V: Vector, W: Vector> Solver<V, W> {
    pub(super) fn new(setup: &Setup<V, W>) -> Self {
        let start = setup.start().point();
        let selects = setup.problem().problem.selection.is_some();
        let judge = Judge::new(setup);
        let newton = Newton::new(setup);
        let budget = newton.as_ref().map_or(usize::MAX, Newton::cost_in_sweeps);
        Self {
            active: if selects {
                ActivePhase::Cuts(Cuts::new(setup).into())
            } else {
                ActivePhase::Sweeps(
                    Iteration::new(start, true).into(),
                    Phase::Accelerated,
                    budget,
                )
            },
            sweep: SweepMap::new(setup),
            multiplier: Multiplier::new(setup, judge.tolerance(), budget),
            judge,
            newton,
            upper_level: None,
            may_restart: !selects,
            may_try_origin: !selects && start.norm() > 0.0,
            start: start.clone(),
            selects,
            candidate: None,
            unconfirmed: None,
            peak_norm: start.norm(),
            drift_test_norm: 0.0,
        }
    }

    fn begin(&mut self, active: ActivePhase<V, W>) {
        self.judge.begin_phase();
        if let ActivePhase::Cuts(cuts) = std::mem::replace(&mut self.active, active) {
            self.upper_level = Some(cuts.upper_level());
        }
    }

    fn sweep_from(&mut self, point: &V, candidate: Option<Candidate<V>>) {
        let budget = self
            .newton
            .as_ref()
            .map_or(usize::MAX, Newton::cost_in_sweeps);
        self.begin(ActivePhase::Sweeps(
            Iteration::new(point, true).into(),
            Phase::Accelerated,
            budget,
        ));
        self.candidate = candidate;
    }

    /// Begins the next phase from this point, if one is left.
    fn begin_next_phase(&mut self, problem: &Oracle<V, W>, point: &V) -> bool {
        // This takes the upper level back from the cuts.
        self.sweep_from(point, None);
        let active = if let Some(multiplier) = self.multiplier.take() {
            ActivePhase::Multiplier(multiplier.into())
        } else if let Some(newton) = self.newton.take() {
            ActivePhase::Newton(newton.into())
        } else if let Some(upper_level) = self.upper_level.take() {
            ActivePhase::Continuation(
                TikhonovPath::new(problem, upper_level, point, self.judge.tolerance()).into(),
            )
        } else if std::mem::take(&mut self.may_restart) {
            self.sweep.forget_step_sizes();
            ActivePhase::Sweeps(
                Iteration::new(&self.start, false).into(),
                Phase::Plain,
                PLAIN_SWEEPS,
            )
        } else {
            return self.try_origin();
        };
        self.begin(active);
        true
    }

    /// Begins again from 0, if that is still to be tried. A start can lie where F has faded to
    /// nothing.
    fn try_origin(&mut self) -> bool {
        let may_try = std::mem::take(&mut self.may_try_origin);
        if may_try {
            self.judge.forget_start();
            self.sweep.forget_step_sizes();
            self.sweep_from(&self.start.zero_like(), None);
        }
        may_try
    }

    /// Makes one step from `x`, and writes the best point so far. Returns whether that is the
    /// answer.
    pub(super) fn advance(&mut self, problem: &Oracle<V, W>, x: &V, next: &mut V) -> bool {
        let (phase, progress) = match &mut self.active {
            ActivePhase::Cuts(cuts) => (Phase::Cuts, cuts.advance(problem, &mut self.sweep, next)),
            ActivePhase::Multiplier(multiplier) => {
                (Phase::Multiplier, multiplier.advance(problem, x, next))
            }
            ActivePhase::Newton(newton) => (Phase::Newton, newton.advance(problem, x, next)),
            ActivePhase::Continuation(path) => (
                Phase::Continuation,
                path.advance(problem, &mut self.sweep, next)
                    .map_or(Progress::Going, Progress::Reached),
            ),
            ActivePhase::Sweeps(_, phase, _) => {
                problem.report_phase(*phase);
                return self.iterate(problem, next);
            }
        };
        problem.report_phase(phase);
        match (phase, progress) {
            (Phase::Newton, Progress::Going)
                if !self.selects && self.ends_at_zero(problem, &Judgement::Open, next) =>
            {
                *next = next.zero_like();
                problem.report_error(0.0);
                return true;
            }
            (Phase::Newton, Progress::Going) => self.watch_newton(problem, next),
            (Phase::Newton, Progress::Reached(candidate)) => {
                return self.check_newton(problem, candidate, next);
            }
            (Phase::Newton, Progress::Exhausted) => {
                // Sweeps from the point that it leaves show whether the conditions conflict.
                self.sweep.forget_step_sizes();
                self.sweep_from(next, None);
            }
            (_, Progress::Going) => {}
            (_, Progress::Reached(candidate)) => {
                self.sweep_from(&candidate.point.clone(), Some(candidate))
            }
            (_, Progress::Exhausted) => {
                self.begin_next_phase(problem, next);
            }
        }
        false
    }

    /// Shows the judge a sweep from a point that Newton's method has carried further out.
    fn watch_newton(&mut self, problem: &Oracle<V, W>, point: &V) {
        let size = point.norm();
        if size > DRIFT_TEST_GROWTH * self.drift_test_norm
            && std::mem::replace(&mut self.drift_test_norm, size) > 0.0
        {
            let mut displacement = point.zero_like();
            if let ActivePhase::Newton(newton) = &self.active {
                newton
                    .safe_step()
                    .into_iter()
                    .for_each(|step| self.sweep.first.extragradient.set_step(step));
            }
            let report = self.sweep.apply(problem, point, &mut displacement);
            displacement.accumulate(-1.0, [(1.0, point)]);
            let seen = Observation {
                point,
                displacement: &displacement,
                report,
                step: self.sweep.step(),
                jump: 0.0,
            };
            self.judge
                .certificate(&seen)
                .into_iter()
                .for_each(|certificate| problem.halt(Status::Infeasible, certificate));
        }
        self.drift_test_norm = self.drift_test_norm.min(size);
    }

    fn check_newton(
        &mut self,
        problem: &Oracle<V, W>,
        candidate: Candidate<V>,
        next: &mut V,
    ) -> bool {
        let is_solution = self.judge.meets_tolerance(problem, next) || {
            let report = self
                .sweep
                .apply(problem, &candidate.point, &mut next.zero_like());
            self.judge.confirms(problem, &candidate, report)
        };
        if is_solution {
            return self.conclude(problem, candidate, None, next);
        }
        self.sweep_from(next, Some(candidate).filter(|_| self.selects));
        false
    }

    /// Ends the run at a solution, unless its error is too large and a phase is left that may lower
    /// it.
    fn conclude(
        &mut self,
        problem: &Oracle<V, W>,
        found: Candidate<V>,
        caveat: Option<&str>,
        next: &mut V,
    ) -> bool {
        let size = found.point.norm();
        if size > 0.0
            && problem.vi().has_operator()
            && problem.vi().term().is_none()
            && judge::has_underflowed(&mut problem.vi(), &found.point)
        {
            if !self.try_origin() {
                problem.stall(
                    "the operator is too small for a float here, so its residual proves nothing",
                );
            }
            return false;
        }
        let is_sure = judge::is_accurate(
            found.error,
            if size > found.error {
                size
            } else {
                found.scale
            },
        ) && caveat.is_none();
        let wants_newton = self
            .newton
            .as_ref()
            .is_some_and(|newton| !is_sure || newton.is_cheap() && !self.selects);
        let best = self
            .unconfirmed
            .take()
            .filter(|earlier| earlier.error < found.error)
            .unwrap_or(found);
        if (wants_newton || self.selects && !is_sure) && self.begin_next_phase(problem, next) {
            self.unconfirmed = self.selects.then_some(best);
            return false;
        }
        assign(next, &best.point);
        problem.report_error(best.error);
        if self.selects && best.error > MOST_SELECTION_ERROR * best.scale {
            let how_far = if best.error.is_finite() {
                format!("{:.0e}", best.error)
            } else {
                "far".into()
            };
            problem.stall(format!(
                "the point is a solution, but may be {how_far} from the selected one"
            ));
            return false;
        }
        judge::warnings(best.error, best.point.norm(), caveat)
            .filter(|_| !is_sure)
            .for_each(|warning| problem.warn(warning));
        true
    }

    /// Whether the point has shrunk toward 0 or lies within its error of 0, and 0 solves the problem.
    fn ends_at_zero(&mut self, problem: &Oracle<V, W>, judgement: &Judgement, next: &V) -> bool {
        let size = next.norm();
        let is_near = match *judgement {
            Judgement::Open => {
                let has_shrunk = size < ZERO_TEST_SHRINKAGE * self.peak_norm;
                self.peak_norm = if has_shrunk {
                    size
                } else {
                    self.peak_norm.max(size)
                };
                has_shrunk
            }
            Judgement::Solved {
                error,
                caveat: None,
            } => size <= error,
            _ => false,
        };
        is_near && self.judge.is_exact(problem, &next.zero_like())
    }

    /// One sweep, and what follows from the verdict on it.
    fn iterate(&mut self, problem: &Oracle<V, W>, next: &mut V) -> bool {
        let ActivePhase::Sweeps(iteration, phase, budget) = &mut self.active else {
            return false;
        };
        let is_spent = iteration.sweeps + 1 >= *budget;
        let phase = *phase;
        let judgement =
            iteration
                .advance(problem, &mut self.sweep, next)
                .map_or(Judgement::Open, |seen| {
                    match self.judge.observe(problem, &seen, next) {
                        Judgement::Resting if self.sweep.lengthen_step() => Judgement::Open,
                        Judgement::Resting => self.judge.at_rest(problem, &seen, next),
                        judgement => judgement,
                    }
                });
        let judgement = if self.ends_at_zero(problem, &judgement, next) {
            *next = next.zero_like();
            Judgement::Solved {
                error: 0.0,
                caveat: None,
            }
        } else {
            judgement
        };
        match judgement {
            Judgement::Solved { error, caveat } => {
                let (error, scale) = match &self.candidate {
                    Some(candidate) => (
                        candidate
                            .error
                            .max(next.distance(&candidate.point))
                            .max(error),
                        candidate.scale,
                    ),
                    None => (
                        if self.selects { f64::INFINITY } else { error },
                        next.norm(),
                    ),
                };
                return self.conclude(
                    problem,
                    Candidate {
                        point: next.clone(),
                        error,
                        scale,
                    },
                    caveat,
                    next,
                );
            }
            // Where the scales of the unknowns differ widely, a solution can lie beyond what sweeps
            // can see.
            Judgement::Infeasible(_) if self.newton.is_some() => {
                self.begin_next_phase(problem, next);
            }
            Judgement::Infeasible(certificate) => problem.halt(Status::Infeasible, certificate),
            Judgement::Stuck(facts) if !self.begin_next_phase(problem, next) => {
                let unconfirmed = self.unconfirmed.take();
                return unconfirmed
                    .map(|found| self.conclude(problem, found, None, next))
                    .unwrap_or_else(|| (problem.stall(facts), false).1);
            }
            _ if is_spent && phase == Phase::Plain => self.sweep_from(next, None),
            _ if is_spent && self.candidate.is_none() => {
                self.begin_next_phase(problem, next);
            }
            _ => {}
        }
        false
    }
}
