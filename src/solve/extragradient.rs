//! The extragradient step of Korpelevich (1976), with an adaptive step size λ and backtracking. It
//! evaluates F only on its set.
//!
//! The step is y = P(x − λFx), x⁺ = P(x − λFy). Its *gap* is ‖x − y‖. Its *variation* is at most
//! λ‖Fx − Fy‖, and its *Lipschitz ratio* is the variation divided by the gap. While that ratio is
//! under 1, x⁺ is nearer than x to every solution.
//!
//! λ‖F‖ is usually kept within a multiple of ‖x‖. A *long step* goes beyond that. Bang-bang
//! solutions, which lie on a bound almost everywhere, need long steps to place their switches.

use super::thresholds::{GAP_ABOVE_ROUNDING, VARIATION_AT_ROUNDING};
use crate::method::step::{Field, TrialPoint};
use crate::space::{Sealed, Vector, assign, component};

/// A step with a larger Lipschitz ratio is repeated with a smaller λ. Convergence needs a ratio
/// under 1; at 0.9 the squared distance from each solution falls by at least 0.19 gap².
const MOST_LIPSCHITZ_RATIO: f64 = 0.9;

/// The Lipschitz ratio for which a new λ is chosen. It leaves room for the local Lipschitz constant
/// to grow by half before λ must change again.
const TARGET_LIPSCHITZ_RATIO: f64 = 0.6;

/// λ does not grow beyond λ‖F‖ = this multiple of ‖x‖, except in long steps. The rounding error of
/// x − λFx grows with λ‖F‖, so this limit costs about a digit and a half.
const MOST_RELATIVE_STEP: f64 = 30.0;

/// Long steps may exceed that limit by this factor. The rounding error of λF is then about a tenth
/// of ‖x‖, so still longer steps would keep no digit of x.
const LONG_STEP_FACTOR: f64 = 1e13;

/// Long steps go on while the gap is under this share of its value when λ last grew. At a bang-bang
/// solution the gap falls like 1/√λ, so growth by `LEAST_GROWTH` passes this test.
const LONG_STEP_GAP_RATIO: f64 = 0.8;

/// Long steps also end if the gap is near rounding level and λ has not grown for this many steps. λ
/// is then lowered to regain the lost digits, so a longer wait would only delay them.
const LONG_STEP_PATIENCE: usize = 12;

/// λ is kept between about the inverse of this and this, and a value of F under the inverse counts
/// as 0. The eight decades up to the largest float leave room for λ's last growth.
const LARGEST_MAGNITUDE: f64 = 1e300;

/// The largest factor by which λ grows at once. A Lipschitz ratio near 0 would allow any factor,
/// but it was measured only over the last, shorter step.
const MOST_GROWTH: f64 = 100.0;

/// The least share of λ that one reduction leaves. A trial point where F is very steep would
/// otherwise make λ far smaller than is needed near x.
const LEAST_SHARE: f64 = 1e-3;

/// The factor of λ after a trial point where F is not finite. There is no ratio to go by, so each
/// evaluation tries the next decade.
const UNDEFINED_BACKTRACK: f64 = 0.1;

/// λ grows only if it can grow by at least this factor. Each change of λ changes the map, and
/// Anderson acceleration must then drop its secant pairs.
const LEAST_GROWTH: f64 = 3.0;

/// λ is too long once the limit of `MOST_RELATIVE_STEP` is under this share of λ‖F‖. The margin
/// keeps small changes of ‖x‖ or ‖F‖ from changing λ.
const LEAST_HEADROOM: f64 = 0.1;

/// λ is raised if λ‖F‖ is under this share of the point's rounding error. Such a step cannot move
/// the point, and is still under that error after a growth by `MOST_GROWTH`.
const NEGLIGIBLE_STEP: f64 = 1e-3;

/// Whether a step changed the step sizes, and so the map that Anderson acceleration models.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum StepChange {
    None,
    /// The step sizes will differ from the next step on.
    After,
    /// The step sizes were lowered within this step.
    During,
}

/// The measurements of one step, or of a whole sweep.
#[derive(Clone, Copy)]
pub(super) struct StepReport {
    /// The length of the trial steps, which is 0 exactly at a solution. For a long step it is
    /// scaled down to the limit of `MOST_RELATIVE_STEP`.
    pub(super) gap: f64,
    /// The part of that length that comes from split conditions.
    pub(super) split_gap: f64,
    /// The size of the rounding errors in the gap.
    pub(super) noise: f64,
    pub(super) change: StepChange,
    /// Whether a small gap proves nothing: λ was too short and is about to grow, or was so long
    /// that its rounding errors hide the gap.
    pub(super) is_inconclusive: bool,
    /// The unscaled gap ‖x − y‖ of a long step; 0 for any other step.
    pub(super) long_step_move: f64,
}

impl StepReport {
    /// The report of a step that has no step size to change.
    pub(super) fn of_gap(gap: f64, noise: f64) -> Self {
        Self {
            gap,
            split_gap: 0.0,
            noise,
            change: StepChange::None,
            is_inconclusive: false,
            long_step_move: 0.0,
        }
    }

    /// The report of two steps together, with the lengths of `other` multiplied by `weight`.
    pub(super) fn and(self, weight: f64, other: Self) -> Self {
        let change = if other.change > self.change {
            other.change
        } else {
            self.change
        };
        Self {
            gap: self.gap.hypot(weight * other.gap),
            split_gap: self.split_gap.hypot(weight * other.split_gap),
            noise: self.noise.max(weight * other.noise),
            change,
            is_inconclusive: self.is_inconclusive || other.is_inconclusive,
            long_step_move: self.long_step_move.max(weight * other.long_step_move),
        }
    }
}

pub(super) struct Extragradient<V> {
    /// The trial point and the values of F in the last step. Its λ is 0 if F(x) was 0 or not
    /// finite.
    pub(super) trial: TrialPoint<V>,
    spare: [V; 2],
    /// The step size of the next step; 0 until the first step has chosen one.
    lambda: f64,
    /// The number of steps since λ was last lowered or considered for growth, and their largest
    /// Lipschitz ratio.
    safe_steps: (usize, f64),
    /// The number of such steps after which λ may grow. It doubles when a growth has to be undone,
    /// and halves when two growths follow each other.
    patience: usize,
    has_grown: bool,
    /// ‖F‖ at the last point.
    operator_size: f64,
    /// The λ of the last growth that had no Lipschitz ratio to go by. If λ is now smaller, that
    /// growth failed, and is not repeated.
    tried: f64,
    /// The gap when λ last grew, and the steps since.
    last_growth: (f64, usize),
    /// `LONG_STEP_FACTOR` while long steps are allowed, and otherwise 1.
    long_step_factor: f64,
    /// λ grows only by at least this factor.
    pub(super) least_growth: f64,
}

impl<V: Vector> Extragradient<V> {
    pub(super) fn new(like: &V, allows_long_steps: bool) -> Self {
        Self {
            trial: TrialPoint::new(like),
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

    /// out ← P(x − λFy) with y = P(x − λFx), for an x in the set. If F(x) is not finite, `out` is
    /// NaN.
    pub(super) fn step(&mut self, vi: &mut impl Field<V>, x: &V, out: &mut V) -> StepReport {
        // An operator that writes into its buffer may keep the tolerance of an earlier, coarser point.
        for value in [&mut self.trial.fx, &mut self.trial.fy] {
            value.set_tolerance(Sealed, value.resolution().min(x.resolution()), false);
        }
        vi.operator(x, &mut self.trial.fx);
        let mut operator_size = self.trial.fx.norm();
        if operator_size < LARGEST_MAGNITUDE.recip() && vi.term().is_some() {
            // F(x) is 0, so scale λ by the distance that the resolvent moves x at λ = 1.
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
        // The factor by which λ could grow before it reaches the limit of `MOST_RELATIVE_STEP`.
        let headroom =
            MOST_RELATIVE_STEP * size.max(self.trial.y.norm()) / (self.lambda * operator_size);
        // A step far beyond that limit loses digits. They do not matter in entries that the
        // projection puts on a bound, so λ may still grow as long as the gap falls with it.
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
            // F has become so small since λ was chosen that the step is lost in the rounding of x.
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
            split_gap: 0.0,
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

    /// The variation v, where v² = 2⟨λ(Fx − Fy), x⁺ − y⟩ − ‖x⁺ − y‖², or 0 if that is negative. The
    /// step lowers the squared distance from every solution by at least ‖x − y‖² − v². Unlike its
    /// bound λ‖Fx − Fy‖, v ignores the components that the projection removes.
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

    /// Multiplies λ by `MOST_GROWTH`, unless such a growth has failed before or λ is at its limit.
    /// Returns whether it did.
    ///
    /// A gap at rounding level gives no Lipschitz ratio, so `step` would not raise λ by that ratio.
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

    /// Sets the λ that the next step tries first.
    pub(super) fn set_step(&mut self, lambda: f64) {
        self.lambda = lambda;
    }

    /// x − λFx and λ of the last step, which began at `x`. The trial point is the projection of the
    /// first.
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
