//! An extragradient step that finds its own step size, and evaluates F only on its set.

use super::thresholds::{GAP_ABOVE_ROUNDING, VARIATION_AT_ROUNDING};
use crate::method::step::{Field, Trial};
use crate::space::{Vector, assign, component};

/// A step is safe while its Lipschitz ratio, which is at most λ‖Fx − Fy‖/‖x − y‖, is at most this.
const MOST_LIPSCHITZ_RATIO: f64 = 0.9;

/// The Lipschitz ratio that a new step size aims at.
const TARGET_LIPSCHITZ_RATIO: f64 = 0.6;

/// Past this multiple of the point's norm, λ‖F‖ costs digits, since the projection cancels it.
const MOST_RELATIVE_STEP: f64 = 30.0;

/// A bold step size goes this much further, which bang-bang solutions need, until the lost digits
/// show.
const LONG_STEP_FACTOR: f64 = 1e13;

/// A longer step pays if the gap falls to this share. On a bang-bang solution it falls like 1/√λ.
const LONG_STEP_GAP_RATIO: f64 = 0.8;

/// The steps that a bold λ may wait for its next growth, before it is lowered to win the digits
/// back.
const LONG_STEP_PATIENCE: usize = 12;

/// Step sizes and values of F stay between the inverse of this and this, so that their products do
/// not overflow.
const LARGEST_MAGNITUDE: f64 = 1e300;

/// The most that λ grows by at once, and the least share of it that is left after one failure.
const MOST_GROWTH: f64 = 100.0;
const LEAST_SHARE: f64 = 1e-3;

/// The share of λ that is tried after a step to a place where F has no value.
const UNDEFINED_BACKTRACK: f64 = 0.1;

/// λ grows only by at least this factor, since each change costs the jumps their secants.
const LEAST_GROWTH: f64 = 3.0;

/// λ is too long once the limit of `MOST_RELATIVE_STEP` is under this share of λ‖F‖. The margin
/// keeps small changes of ‖x‖ or ‖F‖ from changing λ.
const LEAST_HEADROOM: f64 = 0.1;

/// λ is raised if λ‖F‖ is under this share of the point's rounding error. Such a step cannot move
/// the point, and is still under that error after a growth by `MOST_GROWTH`.
const NEGLIGIBLE_STEP: f64 = 1e-3;

/// What became of the step sizes in one step. Acceleration needs a map that stays the same.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum StepChange {
    None,
    /// They will differ from the next step on.
    After,
    /// They had to be lowered for this step.
    During,
}

/// What one step showed.
#[derive(Clone, Copy)]
pub(super) struct StepReport {
    /// How far the point is from meeting its conditions, as a length.
    pub(super) gap: f64,
    /// The size of the rounding errors in that length.
    pub(super) noise: f64,
    pub(super) change: StepChange,
    /// Whether a step size was too small, or too large, for the gap to mean much.
    pub(super) is_inconclusive: bool,
    /// How far a bold step moved the point; 0 for any other.
    pub(super) long_step_move: f64,
}

impl StepReport {
    pub(super) fn of_gap(gap: f64, noise: f64) -> Self {
        Self {
            gap,
            noise,
            change: StepChange::None,
            is_inconclusive: false,
            long_step_move: 0.0,
        }
    }

    /// Together with another, whose lengths count `weight` times.
    pub(super) fn and(self, weight: f64, other: Self) -> Self {
        let change = if other.change > self.change {
            other.change
        } else {
            self.change
        };
        Self {
            gap: self.gap.hypot(weight * other.gap),
            noise: self.noise.max(weight * other.noise),
            change,
            is_inconclusive: self.is_inconclusive || other.is_inconclusive,
            long_step_move: self.long_step_move.max(weight * other.long_step_move),
        }
    }
}

pub(super) struct Extragradient<V> {
    /// Of the last step. Its λ is 0 if F was.
    pub(super) trial: Trial<V>,
    spare: [V; 2],
    /// For the next step; 0 until the first.
    lambda: f64,
    /// The number of steps since λ was last looked at, and their largest Lipschitz ratio.
    safe_steps: (usize, f64),
    /// The number of calm steps after which λ may grow. It doubles when growth has to be undone.
    patience: usize,
    has_grown: bool,
    /// ‖F‖ at the last point.
    operator_size: f64,
    /// The λ that was last tried from rest.
    tried: f64,
    /// The gap when λ last grew, and the steps since.
    last_growth: (f64, usize),
    long_step_factor: f64,
    /// λ grows only by at least this factor.
    pub(super) least_growth: f64,
}

impl<V: Vector> Extragradient<V> {
    pub(super) fn new(like: &V, allows_long_steps: bool) -> Self {
        Self {
            trial: Trial::new(like),
            spare: [like.zero_like(), like.zero_like()],
            lambda: 0.0,
            safe_steps: (0, 0.0),
            patience: 1,
            has_grown: false,
            operator_size: 0.0,
            tried: 0.0,
            last_growth: (0.0, 0),
            least_growth: LEAST_GROWTH,
            long_step_factor: if allows_long_steps {
                LONG_STEP_FACTOR
            } else {
                1.0
            },
        }
    }

    /// out ← P(x − λFy) with y = P(x − λFx), for an x in the set. Where F has no value at x, that
    /// is NaN.
    pub(super) fn step(&mut self, vi: &mut impl Field<V>, x: &V, out: &mut V) -> StepReport {
        vi.operator(x, &mut self.trial.fx);
        let mut operator_size = self.trial.fx.norm();
        let penalty_slope = vi.penalty_slope(x, out);
        if penalty_slope > operator_size {
            operator_size = penalty_slope;
        }
        if operator_size < LARGEST_MAGNITUDE.recip() && vi.term().is_some() {
            // Where F vanishes, the penalty's pull sets the scale.
            vi.descend(x, 1.0, &self.trial.fx, out);
            operator_size = x.distance(out);
        }
        let size = x.norm();
        let mut change = StepChange::None;
        self.operator_size = operator_size;
        if operator_size < LARGEST_MAGNITUDE.recip() || !operator_size.is_finite() {
            out.combine([(1.0, x), (0.0, &self.trial.fx)]);
            assign(&mut self.trial.y, x);
            assign(&mut self.trial.fy, &self.trial.fx);
            self.trial.lambda = 0.0;
            return StepReport::of_gap(0.0 * operator_size, x.resolution() * size);
        }
        let length = if size > 0.0 { size } else { 1.0 };
        if self.lambda == 0.0 {
            self.lambda = (length / operator_size).min(LARGEST_MAGNITUDE);
        }
        if LEAST_HEADROOM * self.lambda * penalty_slope > MOST_RELATIVE_STEP * length {
            // The point has shrunk, and an iterative resolvent would not finish a step of this length.
            self.lambda = (length / penalty_slope).max(LARGEST_MAGNITUDE.recip());
            change = StepChange::During;
        }
        let (gap, variation, noise) = loop {
            self.trial.attempt(vi, x, self.lambda);
            self.trial.correct(vi, x, out);
            let gap = x.distance(&self.trial.y);
            let variation = self.variation(out);
            let noise = x.resolution() * (size + self.lambda * operator_size);
            if variation
                <= (MOST_LIPSCHITZ_RATIO * gap).max(VARIATION_AT_ROUNDING * x.resolution() * size)
                || self.lambda < LARGEST_MAGNITUDE.recip()
            {
                break (gap, variation, noise);
            }
            self.lambda *= if variation.is_finite() {
                (TARGET_LIPSCHITZ_RATIO * gap / variation).max(LEAST_SHARE)
            } else {
                UNDEFINED_BACKTRACK
            };
            self.patience *= if std::mem::take(&mut self.has_grown) {
                2
            } else {
                1
            };
            self.safe_steps = (0, 0.0);
            change = StepChange::During;
        };
        let headroom =
            MOST_RELATIVE_STEP * size.max(self.trial.y.norm()) / (self.lambda * operator_size);
        // Rounding in λF does no harm where the projection cuts it off, which shows in a gap that
        // still falls as λ grows.
        let loses_digits = headroom < LEAST_HEADROOM && gap > 0.0;
        let is_above_rounding = gap > GAP_ABOVE_ROUNDING * noise;
        let long_step_helps = self.long_step_factor > 1.0
            && gap < LONG_STEP_GAP_RATIO * self.last_growth.0
            && self.last_growth.1 < LONG_STEP_PATIENCE;
        let factor = if is_above_rounding || loses_digits && long_step_helps {
            self.growth(variation / gap, headroom * self.long_step_factor)
        } else if loses_digits {
            self.long_step_factor = 1.0;
            headroom.max(LEAST_SHARE)
        } else if self.lambda * operator_size < NEGLIGIBLE_STEP * noise && self.lambda >= self.tried
        {
            // F is far under the rounding errors that this λ was chosen for, so it has faded.
            self.tried = MOST_GROWTH * self.lambda;
            MOST_GROWTH
        } else {
            1.0
        };
        self.last_growth = if factor > 1.0 {
            (gap.max(LONG_STEP_GAP_RATIO * self.last_growth.0), 0)
        } else {
            (self.last_growth.0, self.last_growth.1 + 1)
        };
        self.lambda *= factor;
        let change = if factor != 1.0 && change == StepChange::None {
            StepChange::After
        } else {
            change
        };
        let share = if headroom > 0.0 && self.long_step_factor > 1.0 && is_above_rounding {
            headroom.min(1.0)
        } else {
            1.0
        };
        let is_inconclusive =
            factor > 1.0 && headroom > LEAST_GROWTH || loses_digits && !is_above_rounding;
        StepReport {
            gap: share * gap,
            noise: share * noise,
            change,
            is_inconclusive,
            long_step_move: if loses_digits && self.long_step_factor > 1.0 {
                gap
            } else {
                0.0
            },
        }
    }

    /// The part of λ‖Fx − Fy‖ that the projection lets through. The step brings x nearer to every
    /// solution, in squares, by ‖x − y‖² less the square of this.
    fn variation(&mut self, out: &V) -> f64 {
        let [change, correction] = &mut self.spare;
        change.combine([
            (self.lambda, &self.trial.fx),
            (-self.lambda, &self.trial.fy),
        ]);
        correction.combine([(1.0, out), (-1.0, &self.trial.y)]);
        let whole = change.norm();
        let passed = correction.norm();
        if whole.is_finite() {
            ((2.0 * component(change, correction) - 1.0).max(0.0).sqrt() * passed).min(whole)
        } else {
            whole
        }
    }

    /// Tries a far longer step next, unless one was tried here and failed. Returns whether it does.
    ///
    /// A gap at rounding level shows no Lipschitz ratio, so the step size would never grow again by
    /// itself.
    pub(super) fn lengthen(&mut self) -> bool {
        let grows = self.trial.lambda > 0.0
            && self.lambda < LARGEST_MAGNITUDE
            && self.lambda >= self.tried
            && self.lambda * self.operator_size < MOST_RELATIVE_STEP * self.trial.y.norm();
        if grows {
            self.lambda *= MOST_GROWTH;
            self.tried = self.lambda;
        }
        grows
    }

    /// Makes the next step with this λ, if it is safe.
    pub(super) fn set_step(&mut self, lambda: f64) {
        self.lambda = lambda;
    }

    /// The point whose projection was the last y, where `x` is where that step began; and its λ.
    pub(super) fn aimed(&self, x: &V) -> (V, f64) {
        (
            x.plus(-self.trial.lambda, &self.trial.fx),
            self.trial.lambda,
        )
    }

    /// The factor by which λ may grow after a step with this Lipschitz ratio.
    fn growth(&mut self, lipschitz_ratio: f64, headroom: f64) -> f64 {
        self.safe_steps = (
            self.safe_steps.0 + 1,
            self.safe_steps.1.max(lipschitz_ratio),
        );
        if self.safe_steps.0 < self.patience {
            return 1.0;
        }
        let factor = (TARGET_LIPSCHITZ_RATIO / std::mem::take(&mut self.safe_steps).1)
            .min(headroom)
            .min(MOST_GROWTH);
        if factor < self.least_growth || self.lambda > LARGEST_MAGNITUDE {
            return 1.0;
        }
        self.patience = if std::mem::replace(&mut self.has_grown, true) {
            self.patience.div_ceil(2)
        } else {
            self.patience
        };
        factor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A rotation about (1, 1) of this strength, on the orthant.
    struct Rotation(f64);

    impl Field<[f64; 2]> for Rotation {
        fn operator(&mut self, x: &[f64; 2], out: &mut [f64; 2]) {
            assert!(
                x.iter().all(|&entry| entry >= 0.0),
                "an evaluation outside the set"
            );
            *out = [self.0 * (x[1] - 1.0), self.0 * (1.0 - x[0])];
        }

        fn descend(&mut self, x: &[f64; 2], lambda: f64, d: &[f64; 2], out: &mut [f64; 2]) {
            *out = x.plus(-lambda, d).map(|entry| entry.max(0.0));
        }
    }

    #[test]
    fn every_step_comes_nearer_to_the_solution_at_any_scale_of_the_operator() {
        for strength in [1e-12, 1.0, 1e12] {
            let mut x = [5.0, 0.0];
            let mut next = [0.0; 2];
            let solution = [1.0; 2];
            let mut method = Extragradient::new(&x, false);
            for _ in 0..100 {
                let gap = method.step(&mut Rotation(strength), &x, &mut next).gap;
                assert!(
                    next.distance(&solution).powi(2)
                        <= x.distance(&solution).powi(2) - 0.1 * gap * gap
                );
                x = next;
            }
            assert!(x.distance(&solution) < 1e-2, "{x:?}");
        }
    }
}
