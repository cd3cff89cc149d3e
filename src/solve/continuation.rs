//! Selection by Tikhonov regularisation, with continuation in ε and Richardson extrapolation.
//!
//! The solution of the problem with εS added tends to the selected solution as ε falls, usually
//! along a smooth path. A *stage* solves that problem for one ε by Anderson acceleration. The fixed
//! points of the last stages are extrapolated to ε = 0, which gives a *limit*.
//!
//! The iteration is on z, where x = P_C(z). If only εS keeps x on the boundary of C, a projected
//! step moves x toward each face by a distance of order ε, which is slow. So the projection is
//! *lazy* at first, as in dual averaging: the next z keeps (1 − ε)(z − x), and the path of z does
//! not have the kinks of the projection. If F has a normal component at the solution, z − x would
//! grow like 1/ε. When that is seen, the iteration starts again without that term.

use super::Candidate;
use super::anderson::Anderson;
use super::extragradient::{StepChange, StepReport};
use super::sweep::SweepMap;
use super::thresholds::{
    RESIDUAL_NEAR_ROUNDING, RESIDUAL_NEAR_ROUNDING_PATIENCE, STAGE_AT_ROUNDING, STAGE_PATIENCE,
};
use super::upper_level::UpperLevel;
use crate::run::Oracle;
use crate::space::{Vector, assign};

/// The first ε. A larger one makes the first stage quicker, but further from the range in which the
/// path is close to a polynomial.
const FIRST_EPSILON: f64 = 0.02;

/// The ratio of each ε to the one before. A smaller ratio needs fewer stages, but gives each a
/// worse start, and leaves fewer points to extrapolate before rounding dominates.
const EPSILON_RATIO: f64 = 0.2;

/// The most points that are extrapolated together. With six, the oldest has an ε that is 3125 times
/// the newest, so a further one would have almost no weight.
const MOST_POINTS: usize = 6;

/// The lazy projection is given up when ‖z − x‖ is over this many times the problem's scale. S
/// alone gives a distance of about the scale, while F gives one that grows like 1/ε.
const MOST_LAZY_DISTANCE: f64 = 4.0;

/// The same limit for the first `EARLY_SWEEPS` of a stage. It is wider, since they may overshoot.
const MOST_EARLY_LAZY_DISTANCE: f64 = 30.0;

/// The sweeps of a stage that count as early: as many as Anderson acceleration keeps secant pairs.
const EARLY_SWEEPS: usize = 30;

/// A change of step size changes the path, and ε then goes back by at most this many stages. That
/// is enough to extrapolate again before ε reaches its present value.
const STAGES_BACK: usize = 3;

/// The path is taken to be unbounded when ‖x‖ is over this many times the start's norm, or 1 if
/// that is larger. It is far beyond any ordinary solution, yet ‖x‖² is still finite.
const UNBOUNDED_GROWTH: f64 = 1e100;

/// A stage is solved to this share of the present error estimate. Later extrapolations reuse its
/// point, and can gain only as many digits as it has.
const STAGE_ACCURACY: f64 = 1e-7;

/// For that purpose the estimate counts as at most this share of the scale, which is about the
/// error of the first stage. The first stages have no estimate of their own.
const FIRST_ERROR: f64 = 1e-2;

/// No stage is solved to less than this share of the tolerance. The spare digit covers the
/// amplification of its error by the extrapolation.
const STAGE_TOLERANCE_SHARE: f64 = 0.1;

/// The best limit so far is replaced if a later one is over this many times its estimated error
/// away, as after a kink in the path. The margin allows for an estimate that is somewhat low.
const DISAGREEMENT: f64 = 3.0;

/// The continuation ends when ε is under this many times the relative rounding error, since εS then
/// keeps only three digits when it is added to x.
const LEAST_EPSILON: f64 = 1e3;

/// A stage that outlasts `STAGE_PATIENCE` ends when this share of its sweeps have come since its
/// last progress. Its patience thus grows with its length, which allows for slow convergence.
const IDLE_SHARE: f64 = 0.75;

/// The error of a limit is taken to be at least this share of its distance from the last stage's
/// limit. A high order predicts a smaller share, but only on a path that is smooth.
const LEAST_ERROR_RATIO: f64 = 0.1;

/// The state of the continuation.
pub(super) struct TikhonovPath<V> {
    anderson: Anderson<V>,
    upper_level: UpperLevel<V>,
    /// The regularising term is ε · `unit` · S. This is about the inverse of the Lipschitz constant
    /// of S.
    unit: f64,
    epsilon: f64,
    /// The fixed points of the last stages, newest first.
    points: Vec<V>,
    /// The last stage's limits, from 1, 2, … points.
    limits: Vec<V>,
    /// The last stage's estimate of the error of its limit.
    error_estimate: f64,
    /// The best limit of any stage so far.
    best: Option<Candidate<V>>,
    /// A buffer for the step from x, and then for the next z.
    shift: V,
    is_lazy: bool,
    tolerance: f64,
    sweeps: usize,
}

/// The value at `at` of the Lagrange polynomial that takes these values at 1, 1/ρ, 1/ρ², …, where ρ
/// is `EPSILON_RATIO`.
fn extrapolate<V: Vector>(points: &[V], at: f64) -> V {
    let node = |i: usize| EPSILON_RATIO.powi(-(i as i32));
    let mut sum = points[0].clone();
    for (i, point) in points.iter().enumerate().skip(1) {
        let others = (0..points.len()).filter(|&j| j != i);
        let weight: f64 = others
            .map(|j| (at - node(j)) / (node(i) - node(j)))
            .product();
        sum.accumulate(1.0, [(weight, &point.plus(-1.0, &points[0]))]);
    }
    sum
}

impl<V: Vector> TikhonovPath<V> {
    pub(super) fn new<W: Vector>(
        problem: &Oracle<V, W>,
        mut upper_level: UpperLevel<V>,
        near: &V,
        tolerance: f64,
    ) -> Self {
        let mut shift = near.zero_like();
        upper_level.at(problem, near, &mut shift);
        Self {
            // Start from a step along −S. For S(x) = x − anchor, that is the anchor.
            anderson: Anderson::new(&near.plus(-upper_level.step(), &shift)),
            unit: upper_level.step(),
            upper_level,
            epsilon: FIRST_EPSILON,
            points: Vec::new(),
            limits: Vec::new(),
            error_estimate: f64::INFINITY,
            best: None,
            shift,
            is_lazy: problem.vi().term().is_none(),
            tolerance,
            sweeps: 0,
        }
    }

    /// Makes one sweep, and writes the best point so far. Returns a candidate when the continuation
    /// ends.
    pub(super) fn advance<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        sweep: &mut SweepMap<V, W>,
        next: &mut V,
    ) -> Option<Candidate<V>> {
        let z = &self.anderson.trial;
        let x = &mut *next;
        assign(x, z);
        problem.vi().project(x);
        self.upper_level.at(problem, x, &mut self.shift);
        let scale = self.upper_level.scale(x, self.shift.norm());
        let outside = z.distance(x);
        let size = z.norm();
        let kept = if self.is_lazy {
            1.0 - self.epsilon
        } else {
            0.0
        };
        self.shift
            .accumulate(-self.epsilon * self.unit, [(kept, &z.plus(-1.0, x))]);
        let report = if problem.vi().term().is_some() {
            // With a penalty, the resolvent cannot be deferred to the next iteration as a
            // projection can. So a whole sweep is applied to the shifted point.
            sweep.apply(problem, &x.plus(1.0, &self.shift), &mut self.shift)
        } else {
            let report = sweep.add_steps(problem, x, &mut self.shift);
            self.shift.accumulate(1.0, [(1.0, x)]);
            report
        };
        let report = report.and(1.0, StepReport::of_gap(0.0, x.resolution() * size));
        self.sweeps += 1;
        let accepted = self.anderson.take(&self.shift, report.change);
        if accepted && (!self.shift.norm().is_finite() || self.shift.fault().is_some()) {
            assign(next, &self.shift);
            return None;
        }
        let lazy_diverges = accepted
            && self.is_lazy
            && outside
                > scale
                    * if self.sweeps > EARLY_SWEEPS {
                        MOST_LAZY_DISTANCE
                    } else {
                        MOST_EARLY_LAZY_DISTANCE
                    };
        if lazy_diverges || report.change != StepChange::None {
            // The map has changed, so the stored points lie on another path. Raise ε, so that the
            // new path has enough stages before rounding dominates.
            self.epsilon = if lazy_diverges {
                FIRST_EPSILON
            } else {
                FIRST_EPSILON.min(
                    self.epsilon / EPSILON_RATIO.powi(self.points.len().min(STAGES_BACK) as i32),
                )
            };
            if lazy_diverges || !self.points.is_empty() {
                assign(
                    &mut self.shift,
                    if lazy_diverges {
                        next
                    } else {
                        &self.anderson.image
                    },
                );
                self.anderson.restart(&self.shift);
                self.is_lazy = self.is_lazy && !lazy_diverges;
                self.sweeps = 0;
            }
            self.points.clear();
            self.limits.clear();
        }
        let is_steady = accepted && !lazy_diverges && report.change == StepChange::None;
        let candidate = if is_steady {
            self.end_stage(problem, report, scale)
        } else {
            None
        };
        next.combine([(
            1.0,
            candidate
                .as_ref()
                .or(self.best.as_ref())
                .map_or(&self.anderson.image, |best| &best.point),
        )]);
        problem.vi().project(next);
        let is_unbounded = next.norm() > UNBOUNDED_GROWTH * self.upper_level.start_norm.max(1.0);
        candidate.or_else(|| {
            is_unbounded.then(|| Candidate {
                point: next.clone(),
                error: f64::INFINITY,
                scale: self.upper_level.start_norm,
            })
        })
    }

    /// If this stage has converged or stalled, extrapolates and goes on to the next ε. Returns the
    /// best limit once it meets the tolerance, or once a smaller ε would only amplify rounding.
    fn end_stage<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        report: StepReport,
        scale: f64,
    ) -> Option<Candidate<V>> {
        // The map contracts by about 1 − rate or better, so the error of the stage is at most about
        // its residual divided by this rate.
        let rate = self.epsilon * self.unit * self.upper_level.modulus();
        let residual_norm = self.anderson.residual_norm;
        let noise = report.noise.max(self.shift.resolution() * scale);
        let target = self.tolerance * scale.min(1.0);
        let wanted = (STAGE_ACCURACY * self.error_estimate.min(FIRST_ERROR * scale))
            .max(STAGE_TOLERANCE_SHARE * target);
        let patience = if residual_norm <= RESIDUAL_NEAR_ROUNDING * noise {
            RESIDUAL_NEAR_ROUNDING_PATIENCE
        } else {
            STAGE_PATIENCE.max((IDLE_SHARE * self.sweeps as f64) as usize)
        };
        if residual_norm > (wanted * rate).max(STAGE_AT_ROUNDING * noise)
            && self.anderson.idle <= patience
        {
            return None;
        }
        self.points.truncate(MOST_POINTS - 1);
        self.points.insert(0, self.anderson.image.clone());
        let mut limits: Vec<V> = (1..=self.points.len())
            .map(|count| extrapolate(&self.points[..count], 0.0))
            .collect();
        limits
            .iter_mut()
            .for_each(|limit| problem.vi().project(limit));
        // Compare each limit with the last stage's limit of the same order, and take the order at
        // which they agree best.
        let gaps = limits
            .iter()
            .zip(&self.limits)
            .map(|(limit, before)| limit.distance(before));
        let (order, gap) = gaps
            .enumerate()
            .min_by(|a, b| a.1.total_cmp(&b.1))
            .unwrap_or((0, f64::INFINITY));
        let stage_error = if residual_norm.max(noise) > 0.0 {
            residual_norm.max(noise) / rate
        } else {
            0.0
        };
        self.error_estimate =
            gap * EPSILON_RATIO.powi(order as i32).max(LEAST_ERROR_RATIO) + stage_error;
        let limit = &limits[(order + 1).min(limits.len() - 1)];
        if self.best.as_ref().is_none_or(|best| {
            self.error_estimate <= best.error
                || best.point.distance(limit) > DISAGREEMENT * (best.error + stage_error)
        }) {
            self.best = Some(Candidate {
                point: limit.clone(),
                error: self.error_estimate,
                scale,
            });
        }
        let best = self.best.as_ref().map_or(f64::INFINITY, |best| best.error);
        if best <= target
            || best
                <= (noise / EPSILON_RATIO).max(residual_norm.min(RESIDUAL_NEAR_ROUNDING * noise))
                    / rate
            || self.epsilon < LEAST_EPSILON * self.shift.resolution()
        {
            return self.best.take();
        }
        self.anderson.restart(&extrapolate(
            &self.points[..(order + 2).min(self.points.len())],
            EPSILON_RATIO,
        ));
        self.epsilon *= EPSILON_RATIO;
        self.limits = limits;
        self.sweeps = 0;
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_path_is_extrapolated_exactly_from_four_points_and_not_from_three() {
        let points = [0, 1, 2, 3]
            .map(|stage| 0.001 / EPSILON_RATIO.powi(stage))
            .map(|e| [2.0 - e + 5.0 * e.powi(3)]);
        assert!((extrapolate(&points, 0.0)[0] - 2.0).abs() < 1e-15);
        assert!((extrapolate(&points[..3], 0.0)[0] - 2.0).abs() > 1e-7);
    }
}
