//! The stopping tests of the default solver: for convergence, for infeasibility and for a stall.
//!
//! They use only the measurements of single sweeps x ↦ Ux, the residual, and the phases'
//! candidates. So they are valid however a phase reached its point.

mod best;
mod certificate;
mod estimate;
mod monotonicity;
mod probe;
mod ray;
mod underflow;
mod weak;

use super::Candidate;
use super::extragradient::StepReport;
use super::thresholds::{
    CONVERGED_ERROR, ESTIMATE_SAFETY, GAP_AT_ROUNDING, GAP_NEAR_ROUNDING,
    GAP_NEAR_ROUNDING_PATIENCE, GAP_PATIENCE, NEAR_UNDERFLOW, PROGRESS_RATIO, STALL_PATIENCE,
    WARNING_PATIENCE,
};
use crate::numeric::deadline;
use crate::problem::Residual;
use crate::run::{DEFAULT_RESIDUAL, Oracle, Setup};
use crate::space::Vector;
use best::Window;
use certificate::{Certificate, Drift};
use estimate::Amplification;
use monotonicity::Trail;
pub(super) use underflow::has_underflowed;
pub(super) use weak::weakness;

/// If λ falls to this share while ‖x‖ stays within `SAME_NORM_FACTOR`, F is taken to have no
/// Lipschitz constant there. Eight decades are far more than backtracking on a smooth F should
/// need.
const STEP_COLLAPSE: f64 = 1e-8;

/// That comparison starts afresh when ‖x‖ changes by more than this factor, since the Lipschitz
/// constant of a smooth F may differ widely between points of different sizes.
const SAME_NORM_FACTOR: f64 = 2.0;

/// A gap at rounding level is not accepted if ‖x‖ has grown by this factor since the gap last fell.
/// The rounding error has then risen to the gap. The margin of three decades admits ordinary
/// growth.
const MOST_NORM_GROWTH: f64 = 1e3;

/// Under the default tolerance, a phase may run to this many times the sweeps that first met it,
/// and `GAP_PATIENCE` more. That bounds the cost of bringing the gap to rounding level.
const EXTRA_SWEEPS_FACTOR: usize = 4;

/// The gap divided by λ has fallen, for `MOST_NORM_GROWTH`, when it is under this share of its last
/// record. A share nearer to 1 would let a gap that only levels off keep excusing the growth of x.
const UNIT_GAP_FALL: f64 = 0.5;

/// Under a tolerance that the caller gave, the sweeps that met it are divided by this to give the
/// extra ones. The caller has chosen the accuracy, so these serve only the error estimate.
const EXTRA_SWEEPS_DIVISOR: usize = 2;

/// The measurements of one sweep x ↦ Ux.
pub(super) struct Observation<'a, V> {
    pub(super) point: &'a V,
    /// x − Ux.
    pub(super) displacement: &'a V,
    pub(super) report: StepReport,
    /// The step size on F.
    pub(super) step: f64,
    /// The length of the next Anderson step, or 0.
    pub(super) jump: f64,
}

/// The result of the stopping tests after a sweep.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Judgement {
    /// No test has been met.
    Open,
    /// The point solves the problem, with this estimate of its error.
    Solved {
        error: f64,
        caveat: Option<&'static str>,
    },
    /// The gap is at rounding level, but the residual is over its tolerance. A larger λ may still
    /// move the point.
    Resting,
    /// The certificate, in words.
    Infeasible(String),
    /// The phase has stalled, for this reason in words.
    Stuck(String),
}

pub(super) struct Judge<V, W> {
    /// What the residual must reach; 0 under a rule on the distance alone.
    tolerance: f64,
    /// Whether the tolerance is the default, which is waived if rounding keeps the residual above
    /// it.
    is_relative: bool,
    /// Whether there are two conditions, which could contradict each other.
    has_split: bool,
    residual: Residual<V, W>,
    drift: Drift<V>,
    trail: Trail<V>,
    /// The pair on which an operator was found not to be monotone, in words.
    violation: Option<String>,
    window: Window<V>,
    amplification: Amplification<V>,
    /// The number of sweeps in this phase.
    sweeps: usize,
    /// The sweep that last made progress, and its gap.
    progress: (usize, f64),
    /// The sweep at which the residual first met its tolerance.
    met_at: Option<usize>,
    /// λ and ‖x‖ at the first sweep whose ‖x‖ was within `SAME_NORM_FACTOR` of the present one.
    first_step: (f64, f64),
    /// The gap divided by λ when that last fell by `UNIT_GAP_FALL`, and ‖x‖ then.
    last_fall: (f64, f64),
}

/// Whether this error estimate, at a point of this norm, allows `converged` without a warning.
pub(super) fn is_accurate(error: f64, size: f64) -> bool {
    ESTIMATE_SAFETY * error <= CONVERGED_ERROR * size
}

impl<V: Vector, W: Vector> Judge<V, W> {
    pub(super) fn new(setup: &Setup<V, W>) -> Self {
        Self {
            tolerance: setup.stop.residual.unwrap_or(0.0),
            is_relative: setup.stop.is_relative,
            residual: Residual::new(
                setup.start().point(),
                setup.split_buffers().map(|[image]| image),
            )
            .rough(true),
            has_split: setup.problem().problem.split.is_some(),
            drift: Drift::new(setup.start().point()),
            trail: Trail::new(setup.start().point()),
            violation: None,
            window: Window::new(setup.start().point()),
            amplification: Amplification::default(),
            sweeps: 0,
            progress: (0, f64::INFINITY),
            met_at: None,
            first_step: (0.0, 0.0),
            last_fall: (f64::INFINITY, 0.0),
        }
    }

    /// Forgets the last phase's progress.
    pub(super) fn begin_phase(&mut self) {
        self.sweeps = 0;
        self.progress = (0, f64::INFINITY);
        self.met_at = None;
        self.amplification = Amplification::default();
        self.drift.forget();
    }

    /// Forgets the gap at a start that was given up.
    pub(super) fn forget_start(&mut self) {
        self.last_fall = (f64::INFINITY, 0.0);
    }

    /// The error that selections aim at: the residual's tolerance, but no more than `is_accurate`
    /// allows at a point of norm 1.
    pub(super) fn tolerance(&self) -> f64 {
        self.tolerance
            .min(DEFAULT_RESIDUAL.max(self.tolerance.min(CONVERGED_ERROR / ESTIMATE_SAFETY)))
    }

    fn residual_at(&mut self, problem: &Oracle<V, W>, x: &V) -> f64 {
        problem
            .uncounted(|problem| self.residual.at(problem, x))
            .unwrap_or(f64::INFINITY)
    }

    pub(super) fn meets_tolerance(&mut self, problem: &Oracle<V, W>, x: &V) -> bool {
        self.residual_at(problem, x) <= self.tolerance
    }

    /// Whether the residual at x is exactly 0. The point 0 needs this test, since any other error
    /// is infinite relative to its norm.
    pub(super) fn is_exact(&mut self, problem: &Oracle<V, W>, x: &V) -> bool {
        self.residual_at(problem, x) == 0.0
    }

    /// Keeps x as the point to return, if it has the least residual so far.
    pub(super) fn rank(&mut self, problem: &Oracle<V, W>, x: &V) {
        if problem.problem.selection.is_none() && !deadline::is_interrupted() {
            problem.best.keep_if_better(x, self.residual_at(problem, x));
        }
    }

    /// The same for the best of the last few sweeps.
    pub(super) fn rank_window(&mut self, problem: &Oracle<V, W>) {
        if let Some(x) = self.window.take().filter(|_| !deadline::is_interrupted()) {
            let residual = problem.uncounted(|problem| self.residual.at(problem, x));
            problem
                .best
                .keep_if_better(x, residual.unwrap_or(f64::INFINITY));
        }
    }

    /// `Infeasible` if this sweep completes a certificate that there is no solution, and `Stuck` if
    /// it completes one whose hypotheses fail.
    pub(super) fn certificate(
        &mut self,
        problem: &Oracle<V, W>,
        seen: &Observation<V>,
    ) -> Option<Judgement> {
        self.trail.observe(seen.point);
        // A sweep that was cut short, or whose step size has collapsed, is short for that reason.
        if deadline::has_cut()
            || problem.is_spoilt()
            || problem.has_left_domain()
            || self.is_singular(seen)
        {
            self.drift.forget();
            return None;
        }
        let conflict = certificate::conflict(seen).filter(|_| self.has_split);
        let is_drift = conflict.is_none();
        let Certificate { radius, evidence } = conflict.or_else(|| self.drift.observe(seen))?;
        // The residual is the length of a step with λ = 1, so it does not shrink with the sweeps'.
        if radius < 1.0 && radius < self.residual_at(problem, seen.point) {
            return None;
        }
        if self.violation.is_none() {
            self.violation = self.trail.violation(problem, seen.point);
        }
        if self.violation.is_some() {
            return Some(Judgement::Stuck(
                "the sweeps do not approach a solution".into(),
            ));
        }
        if is_drift && !ray::can_drift(problem.problem) {
            return Some(Judgement::Stuck(
                "the sweeps are too slow, since the sets are nearly parallel here".into(),
            ));
        }
        if is_drift
            && let Some(distance) = ray::end_of_drift(
                problem,
                seen.point,
                self.drift.travel(seen.point),
                seen.step,
                seen.displacement.norm(),
            )
        {
            return Some(Judgement::Stuck(format!(
                "the sweeps are too slow along a weak direction, in which the set ends or the force turns within a distance of {distance:.0e}"
            )));
        }
        Some(
            match weakness(problem, seen.point, seen.step).root_distance {
                Some(distance) => Judgement::Stuck(format!(
                    "the sweeps are too slow along a weak direction, in which the residual falls toward 0 over a distance of {distance:.0e}"
                )),
                None => Judgement::Infeasible(format!(
                    "{evidence}, and no solution lies within {radius:.0e}"
                )),
            },
        )
    }

    /// The cause of a stall: these facts, and the pair that voided a certificate, if one did.
    pub(super) fn cause_of_stall(&self, facts: String) -> String {
        match &self.violation {
            Some(violation) => format!("{facts}; a solution may exist, since {violation}"),
            None => facts,
        }
    }

    /// The judgement after a sweep, whose value U(x) is `next`.
    pub(super) fn observe(
        &mut self,
        problem: &Oracle<V, W>,
        seen: &Observation<V>,
        next: &V,
    ) -> Judgement {
        let StepReport {
            gap,
            noise,
            is_inconclusive,
            ..
        } = seen.report;
        self.sweeps += 1;
        let size = seen.point.norm();
        if self.first_step.0 == 0.0
            || size.max(self.first_step.1) > SAME_NORM_FACTOR * size.min(self.first_step.1)
        {
            self.first_step = (seen.step, size);
        }
        self.amplification.observe(seen);
        if gap < PROGRESS_RATIO * self.progress.1 || is_inconclusive {
            self.progress = (self.sweeps, gap);
        }
        if problem.problem.selection.is_none() && self.window.observe(next, gap / seen.step) {
            self.rank_window(problem);
        }
        if let Some(judgement) = self.certificate(problem, seen) {
            return judgement;
        }
        if seen.step * NEAR_UNDERFLOW > 1.0 {
            return Judgement::Stuck(
                "the operator fades toward 0 while the point keeps moving".into(),
            );
        }
        let unit_gap = gap
            .max(seen.report.long_step_move)
            .max(GAP_AT_ROUNDING * noise)
            / seen.step;
        if unit_gap < UNIT_GAP_FALL * self.last_fall.0 || self.last_fall.1 == 0.0 {
            self.last_fall = (unit_gap, seen.point.norm());
        }
        let idle = self.sweeps - self.progress.0;
        let at_rounding = !is_inconclusive
            && (gap <= GAP_AT_ROUNDING * noise
                || gap <= GAP_NEAR_ROUNDING * noise && idle > GAP_NEAR_ROUNDING_PATIENCE);
        if at_rounding && seen.point.norm() > MOST_NORM_GROWTH * self.last_fall.1 {
            return Judgement::Stuck(format!(
                "the point has grown to a norm of {:.0e} with no fall in the gap",
                seen.point.norm()
            ));
        }
        let may_be_met =
            at_rounding || self.met_at.is_some() || gap <= self.tolerance * seen.step.max(1.0);
        // The residual hardly shows a split condition whose operator is small.
        let splits_hold =
            at_rounding || seen.report.split_gap <= self.tolerance.max(CONVERGED_ERROR * size);
        let is_met =
            may_be_met && splits_hold && !is_inconclusive && self.meets_tolerance(problem, next);
        if is_met {
            // In an ill-conditioned problem a residual within the tolerance may leave a large
            // error. So go on for a limited number of sweeps, to bring the gap to rounding level.
            let since = *self.met_at.get_or_insert(self.sweeps);
            let budget = if self.is_relative {
                EXTRA_SWEEPS_FACTOR * since + GAP_PATIENCE
            } else {
                since + since / EXTRA_SWEEPS_DIVISOR + GAP_NEAR_ROUNDING_PATIENCE
            };
            if at_rounding || idle > GAP_PATIENCE || self.sweeps > budget {
                let has_stagnated = !at_rounding && idle > WARNING_PATIENCE;
                return self.solved(seen, has_stagnated.then_some("the residual stopped falling before rounding set in, so the point may be further off"));
            }
        } else if at_rounding {
            return Judgement::Resting;
        }
        if idle > STALL_PATIENCE.max(self.progress.0)
            || idle > GAP_PATIENCE && seen.displacement.norm() <= GAP_AT_ROUNDING * noise
        {
            return Judgement::Stuck(format!("the gap has not fallen for {idle} sweeps"));
        }
        Judgement::Open
    }

    /// Whether λ has fallen as it does where F has no Lipschitz constant.
    fn is_singular(&self, seen: &Observation<V>) -> bool {
        seen.step < STEP_COLLAPSE * self.first_step.0
    }

    fn solved(&self, seen: &Observation<V>, caveat: Option<&'static str>) -> Judgement {
        let singular = self.is_singular(seen).then_some(
            "the operator grows very steep near this point, so a small residual proves little",
        );
        Judgement::Solved {
            error: self.amplification.error(seen),
            caveat: caveat.or(singular),
        }
    }

    /// The judgement of a `Resting` point at which λ cannot be raised.
    pub(super) fn at_rest(
        &mut self,
        problem: &Oracle<V, W>,
        seen: &Observation<V>,
        next: &V,
    ) -> Judgement {
        if !self.is_relative {
            let floor = seen.report.noise / seen.step.min(1.0);
            return Judgement::Stuck(format!(
                "the sweeps no longer move the point, and resolve a residual only to about {floor:.0e}"
            ));
        }
        if self.is_singular(seen) {
            return Judgement::Stuck(
                "the operator grows so steep that the sweeps no longer move the point".into(),
            );
        }
        let is_large = self.residual_at(problem, next) > CONVERGED_ERROR * next.norm().max(1.0);
        if is_large && problem.has_left_domain() {
            return Judgement::Stuck(
                "every step that would move the point leaves the domain of an operator".into(),
            );
        }
        self.solved(
            seen,
            is_large.then_some(
                "the operator is so steep that its residual stays large, and may hide a weaker direction",
            ),
        )
    }

    /// Whether Newton's candidate meets the tolerance or, under the default tolerance, a sweep from
    /// it has a gap near rounding level. The wider multiple is enough, since Newton's method has
    /// already tested each entry of the conditions against its own rounding error.
    pub(super) fn confirms(
        &mut self,
        problem: &Oracle<V, W>,
        candidate: &Candidate<V>,
        report: StepReport,
    ) -> bool {
        let noise = report
            .noise
            .max(candidate.point.resolution() * candidate.scale);
        self.meets_tolerance(problem, &candidate.point)
            || self.is_relative && report.gap <= GAP_NEAR_ROUNDING * noise
    }
}

/// The warnings that `converged` needs at a point of this size.
pub(super) fn warnings(
    error: f64,
    size: f64,
    caveat: Option<&str>,
) -> impl Iterator<Item = String> {
    let weak = format!(
        "the problem is ill-conditioned: the residual is small, but the point may be {error:.0e} or more from the solution; that estimate may miss the weakest directions, so it is at best a lower limit"
    );
    (!is_accurate(error, size))
        .then_some(weak)
        .into_iter()
        .chain(caveat.map(String::from))
}
