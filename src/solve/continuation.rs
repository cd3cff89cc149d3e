//! Selection by Tikhonov continuation. The solution of the problem with εS added tends to the
//! selected one as ε falls, and mostly along a smooth path, so a few values of ε are extrapolated
//! to 0.
//!
//! The iteration is on z, the point before its projection on C. Where the selection alone presses x
//! against C, a step would bring x only ε nearer to the boundary, and at each kink afresh. So z is
//! *lazy* at first: it keeps what the projection takes off, and stays as smooth as the forces are.
//! Where F presses, that would send z off like 1/ε, and then the projection's part is dropped.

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

/// The first ε, and the factor from each to the next.
const FIRST_EPSILON: f64 = 0.02;
const EPSILON_RATIO: f64 = 0.2;

/// The most points that are extrapolated together.
const MOST_POINTS: usize = 6;

/// A lazy z has run off when it is this many times the problem's scale outside C. The first
/// `EARLY_SWEEPS` sweeps of a stage may overshoot, and get the wider limit.
const MOST_LAZY_DISTANCE: f64 = 4.0;
const MOST_EARLY_LAZY_DISTANCE: f64 = 30.0;
const EARLY_SWEEPS: usize = 30;

/// The most stages that a new path goes back, which are enough for an extrapolation.
const STAGES_BACK: usize = 3;

/// A path that has grown by this factor has no limit. Squares of its points are still finite.
const UNBOUNDED_GROWTH: f64 = 1e100;

/// A stage is solved to this share of the present estimate of the error, or at first of
/// `FIRST_ERROR` times the scale. The extrapolations that use it may gain that many digits.
const STAGE_ACCURACY: f64 = 1e-7;
const FIRST_ERROR: f64 = 1e-2;

/// No stage is solved to less than this share of the tolerance, and no limit is trusted to have
/// gained more than this factor on the one before.
const STAGE_TOLERANCE_SHARE: f64 = 0.1;

/// A limit that is this many times its estimated error from a later one was wrong, as after a kink
/// in the path.
const DISAGREEMENT: f64 = 3.0;

/// ε stays over this many rounding errors, so that εS keeps three digits.
const LEAST_EPSILON: f64 = 1e3;

/// A long stage ends when this share of its sweeps have made no progress.
const IDLE_SHARE: f64 = 0.75;

/// The error of a limit is taken to be at least this share of its distance from the last stage's
/// limit. A high order predicts a smaller share, but only on a path that is smooth.
const LEAST_ERROR_RATIO: f64 = 0.1;

pub(super) struct TikhonovPath<V> {
    anderson: Anderson<V>,
    upper_level: UpperLevel<V>,
    /// The multiple of S that ε = 1 stands for.
    unit: f64,
    epsilon: f64,
    /// The fixed points of the last stages, newest first.
    points: Vec<V>,
    /// The last stage's limits, by the number of points used.
    limits: Vec<V>,
    /// The last stage's estimate of its error, and the best claim of any stage.
    error_estimate: f64,
    best: Option<Candidate<V>>,
    shift: V,
    is_lazy: bool,
    tolerance: f64,
    sweeps: usize,
}

/// The value at `at` of the polynomial through points at 1, 1/RATIO, 1/RATIO², …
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
            // For an anchor, this is the anchor.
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
            // A resolvent is no cone's projection, so the whole sweep follows the push.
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
            // The path is another one now. It is begun early enough to end before rounding shows.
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

    /// Goes on to the next ε if this one is done. Returns the best claim when no further one can be
    /// better.
    fn end_stage<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        report: StepReport,
        scale: f64,
    ) -> Option<Candidate<V>> {
        // The map shrinks distances at about this rate, at the least.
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
        // Each limit is judged by its distance from the last stage's limit of the same order.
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
