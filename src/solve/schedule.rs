//! The order in which phases are tried, and what follows from each result of the stopping tests.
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

/// The most sweeps without acceleration. They converge slowly, and serve only to reach a better
/// start than the point where acceleration stalled. Fewer might not get there; more delay the end
/// of a run that fails.
const PLAIN_SWEEPS: usize = 3000;

/// The point 0 is tested as a solution each time that ‖x‖ falls to this share of its peak. Iterates
/// that tend to 0 never reach a small relative error. One test in six decades costs little.
const ZERO_TEST_SHRINKAGE: f64 = 1e-6;

/// During Newton's method, a sweep is tested for a certificate of infeasibility each time that ‖x‖
/// has grown by this factor. That gives the drift test about two samples in each decade.
const DRIFT_TEST_GROWTH: f64 = 3.0;

/// The phase that is running, with its state.
enum ActivePhase<V, W> {
    Cuts(Box<Cuts<V>>),
    Multiplier(Box<Multiplier<V, W>>),
    Newton(Box<Newton<V>>),
    Continuation(Box<TikhonovPath<V>>),
    /// With the number of sweeps after which the next phase begins.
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
    /// The candidate that the present sweeps check.
    candidate: Option<Candidate<V>>,
    /// The best solution so far that is not known to be close enough to the selected one.
    unconfirmed: Option<Candidate<V>>,
    /// The largest ‖x‖ since 0 was last tested.
    peak_norm: f64,
    /// The least norm of Newton's iterates since the last test for a drift.
    drift_test_norm: f64,
    has_begun: bool,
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
            has_begun: false,
        }
    }

    fn begin(&mut self, active: ActivePhase<V, W>) {
        self.judge.begin_phase();
        if let ActivePhase::Cuts(cuts) = std::mem::replace(&mut self.active, active) {
            self.upper_level = Some(cuts.upper_level());
        }
    }

    /// Begins accelerated sweeps from this point, which check the candidate if there is one.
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

    /// Begins the next phase from this point. Returns false if none is left.
    fn begin_next_phase(&mut self, problem: &Oracle<V, W>, point: &V) -> bool {
        self.judge.rank_window(problem);
        // If the cuts are running, ending them moves their estimates of S to `upper_level`.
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

    /// Begins again from 0, unless that has been tried. Returns whether it does. This helps where
    /// the start lies so far out that F is nearly 0 there.
    fn try_origin(&mut self) -> bool {
        let may_try = std::mem::take(&mut self.may_try_origin);
        if may_try {
            self.judge.forget_start();
            self.sweep.forget_step_sizes();
            self.sweep_from(&self.start.zero_like(), None);
        }
        may_try
    }

    /// Makes one step from `x`, and writes its point. Returns whether that is the answer.
    pub(super) fn advance(&mut self, problem: &Oracle<V, W>, x: &V, next: &mut V) -> bool {
        if !std::mem::replace(&mut self.has_begun, true) {
            self.judge.rank(problem, x);
        }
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
        if !matches!(progress, Progress::Reached(_)) {
            self.judge.rank(problem, next);
        }
        match (phase, progress) {
            (Phase::Newton, Progress::Going)
                if !self.selects && self.ends_at_zero(problem, &Judgement::Open, next) =>
            {
                *next = next.zero_like();
                problem.report_error(0.0, false);
                return true;
            }
            (Phase::Newton, Progress::Going) => self.watch_newton(problem, next),
            (Phase::Newton, Progress::Reached(candidate)) => {
                return self.check_newton(problem, candidate, next);
            }
            (Phase::Newton, Progress::Exhausted) => {
                // Newton's method has no certificate of infeasibility. Sweeps from its last point
                // may find one.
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

    /// Tests a sweep from Newton's iterate for a certificate of infeasibility, if the iterate has
    /// grown by `DRIFT_TEST_GROWTH`.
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
            match self.judge.certificate(problem, &seen) {
                Some(Judgement::Infeasible(cause)) => problem.halt(Status::Infeasible, cause),
                Some(Judgement::Stuck(facts)) if !self.begin_next_phase(problem, point) => {
                    problem.stall(self.judge.cause_of_stall(facts));
                }
                _ => {}
            }
        }
        self.drift_test_norm = self.drift_test_norm.min(size);
    }

    /// Accepts Newton's candidate if its residual or one sweep confirms it, and otherwise begins
    /// sweeps from it. Returns whether it is the answer.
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
        self.judge.rank(problem, next);
        self.sweep_from(next, Some(candidate).filter(|_| self.selects));
        false
    }

    /// Ends the run at a solution, unless a phase is left that may lower its error or check it
    /// cheaply. Returns whether the run has converged.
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
            self.judge.rank_window(problem);
            problem.best.forget();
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
            if self.selects {
                problem.best.keep_solution(&best.point, best.error);
                self.unconfirmed = Some(best);
            } else {
                self.judge.rank(problem, &best.point);
            }
            return false;
        }
        assign(next, &best.point);
        problem.best.forget();
        problem.report_error(best.error, !is_sure);
        if self.selects && best.error > MOST_SELECTION_ERROR * best.scale {
            let how_far = if best.error.is_finite() {
                format!("{:.0e} or more", best.error)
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

    /// The error estimate of sweeps that ended at this point, raised by a probe for weak directions.
    /// Newton's method needs no probe, since it equilibrates.
    fn probed(&mut self, problem: &Oracle<V, W>, point: &V, error: f64) -> f64 {
        let newton_follows = !self.selects && self.newton.as_ref().is_some_and(Newton::is_cheap);
        if newton_follows {
            return error;
        }
        // This frees the secant pairs, which leaves room for the vectors of the probe.
        let candidate = self.candidate.take();
        self.sweep_from(point, candidate);
        error.max(judge::weakness(problem, point, self.sweep.step()).least_distance)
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

    /// Makes one sweep and acts on its judgement. Returns whether the run has converged.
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
                let error = self.probed(problem, next, error);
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
            // A certificate rules out solutions only within some distance. If the unknowns are
            // badly scaled there may be one further out, which Newton's method can find since it
            // equilibrates.
            Judgement::Infeasible(_) if self.newton.is_some() => {
                self.begin_next_phase(problem, next);
            }
            Judgement::Infeasible(certificate) => problem.halt(Status::Infeasible, certificate),
            Judgement::Stuck(facts) if !self.begin_next_phase(problem, next) => {
                if let Some(found) = self.unconfirmed.take() {
                    return self.conclude(problem, found, None, next);
                }
                problem.stall(self.judge.cause_of_stall(facts));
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
