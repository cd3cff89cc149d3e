//! The one place that decides how a run of the default solver ends.
//!
//! It sees only plain sweeps, wherever a phase chose to make them, and the claims of the phases.

mod certificate;
mod estimate;
mod underflow;

use super::Candidate;
use super::extragradient::StepReport;
use super::thresholds::{
    CONVERGED_ERROR, ESTIMATE_SAFETY, GAP_AT_ROUNDING, GAP_NEAR_ROUNDING,
    GAP_NEAR_ROUNDING_PATIENCE, GAP_PATIENCE, NEAR_UNDERFLOW, PROGRESS_RATIO, STALL_PATIENCE,
    WARNING_PATIENCE,
};
use crate::problem::Residual;
use crate::run::{DEFAULT_RESIDUAL, Oracle, Setup};
use crate::space::Vector;
use certificate::Drift;
use estimate::Amplification;
pub(super) use underflow::has_underflowed;

/// A step size that has fallen by this factor, while the point's norm stayed within the second,
/// shows an operator with no Lipschitz constant there.
const STEP_COLLAPSE: f64 = 1e-8;
const SAME_NORM_FACTOR: f64 = 2.0;

/// If rounding has grown by this factor since the gap last fell, the floor has risen to the gap,
/// and proves nothing.
const MOST_NORM_GROWTH: f64 = 1e3;

/// Under the default tolerance, the gap is followed for up to this many times the sweeps that met
/// it.
const EXTRA_SWEEPS_FACTOR: usize = 4;

/// The gap divided by λ has fallen, for `MOST_NORM_GROWTH`, when it is under this share of its last
/// record. It is stricter than `PROGRESS_RATIO`, since λ changes between the two.
const UNIT_GAP_FALL: f64 = 0.5;

/// Under a tolerance that the caller gave, the sweeps that met it are divided by this to give the
/// extra ones. The caller has chosen the accuracy, so these serve only the error estimate.
const EXTRA_SWEEPS_DIVISOR: usize = 2;

/// One plain sweep x ↦ Ux.
pub(super) struct Observation<'a, V> {
    pub(super) point: &'a V,
    /// x − Ux.
    pub(super) displacement: &'a V,
    pub(super) report: StepReport,
    /// The step size on F.
    pub(super) step: f64,
    /// The length of the jump that the secants suggest from here, or 0.
    pub(super) jump: f64,
}

/// What the evidence supports.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Judgement {
    Open,
    /// The point solves the problem, with this estimate of its error.
    Solved {
        error: f64,
        caveat: Option<&'static str>,
    },
    /// The gap is at the floor, but the residual is over its tolerance. A longer step may show
    /// more.
    Resting,
    /// The certificate, in words.
    Infeasible(String),
    /// The facts, in words.
    Stuck(String),
}

pub(super) struct Judge<V, W> {
    /// What the residual must reach; 0 under a rule on the distance alone.
    tolerance: f64,
    /// Whether the tolerance is the default, which gives way to the problem's scale.
    is_relative: bool,
    /// Whether there are two conditions, which could contradict each other.
    has_split: bool,
    residual: Residual<V, W>,
    drift: Drift<V>,
    amplification: Amplification<V>,
    /// Sweeps of this phase, and the one that last made progress, with its gap.
    sweeps: usize,
    progress: (usize, f64),
    /// The sweep at which the residual first met its tolerance.
    met_at: Option<usize>,
    /// The step size of the first sweep near the present point, and the size of the point then.
    first_step: (f64, f64),
    /// The gap for each unit of the step size when that last halved, and the size of the point
    /// then.
    last_fall: (f64, f64),
}

/// Whether an estimate keeps the promise of `converged` at a point of this size.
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
            ),
            has_split: setup.problem().problem.split.is_some(),
            drift: Drift::new(setup.start().point()),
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

    /// The error that selections aim at, relative to their scale.
    pub(super) fn tolerance(&self) -> f64 {
        self.tolerance
            .min(DEFAULT_RESIDUAL.max(self.tolerance.min(CONVERGED_ERROR / ESTIMATE_SAFETY)))
    }

    fn residual_at(&mut self, problem: &Oracle<V, W>, x: &V) -> f64 {
        self.residual
            .at(problem.problem, x)
            .unwrap_or(f64::INFINITY)
    }

    pub(super) fn meets_tolerance(&mut self, problem: &Oracle<V, W>, x: &V) -> bool {
        self.residual_at(problem, x) <= self.tolerance
    }

    /// Whether x solves the problem exactly. That is the only way to show that 0 does, to a
    /// relative error.
    pub(super) fn is_exact(&mut self, problem: &Oracle<V, W>, x: &V) -> bool {
        self.residual_at(problem, x) == 0.0
    }

    /// A certificate that there is no solution, if this sweep completes one.
    pub(super) fn certificate(&mut self, seen: &Observation<V>) -> Option<String> {
        certificate::conflict(seen)
            .filter(|_| self.has_split)
            .or_else(|| self.drift.observe(seen))
    }

    /// The verdict after a sweep of an iteration, whose value is `next`.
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
        if let Some(certificate) = self.certificate(seen) {
            return Judgement::Infeasible(certificate);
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
        let is_met = may_be_met && !is_inconclusive && self.meets_tolerance(problem, next);
        if is_met {
            // A weak direction may hide under the tolerance, so the gap is followed on toward the
            // floor.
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

    /// The verdict on a point that is `Resting`, where no longer step is safe.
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
        self.solved(
            seen,
            is_large.then_some(
                "the operator is so steep that its residual stays large, and may hide a weaker direction",
            ),
        )
    }

    /// Whether a sweep from the point of a claim by Newton's method bears it out. That method has
    /// solved the conditions entry by entry, which sees more than a sweep does.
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
        "the problem is ill-conditioned: the residual is small, but the point may be {error:.0e} or more from the solution"
    );
    (!is_accurate(error, size))
        .then_some(weak)
        .into_iter()
        .chain(caveat.map(String::from))
}
