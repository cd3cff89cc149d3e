//! Type-II Anderson acceleration (Anderson, 1965) of a fixed-point iteration x ← U(x), with damping
//! and a trust region.
//!
//! Let r(x) = x − U(x). A *plain step* goes to U(x). A *jump* is an Anderson step d, which solves
//! r(x + d) + μd = 0 in the linear model of r that the secant pairs give. The damping μ falls when
//! a jump is accepted and rises when one is rejected. A large μ keeps the jump within the affine
//! piece of a projection that the pairs describe. Where r is constant the jump is about −r/μ, so
//! jumps lengthen as μ falls.
//!
//! Where the operator is bounded or tends to 0, a small residual does not mean that a fixed point
//! is near. So there are three more safeguards: a jump must stay within a trust radius, must end in
//! a half-space that contains all fixed points, and must not overshoot them.

use super::extragradient::StepChange;
use super::secants::Secants;
use super::thresholds::PROGRESS_RATIO;
use crate::space::{Vector, assign, component};

/// A jump is rejected if ‖r‖ grows by more than this factor. It is over 1 so that jumps can cross a
/// region where r is constant, and near 1 so that a bad jump loses little.
const MOST_RESIDUAL_GROWTH: f64 = 1.2;

/// The k-th jump is rejected unless ‖r‖ ≤ `ENVELOPE` · ‖r₀‖/k. The proof of convergence needs such
/// a bound with any constant. This one is large so as not to bind in a run that makes progress.
const ENVELOPE: f64 = 1e6;

/// The first μ. It limits the first jumps to about 100 plain steps, while there are few secants.
const FIRST_DAMPING: f64 = 0.01;

/// The least and the largest μ. At 1 a jump is about half a plain step, so more would be of no use.
/// At the machine epsilon ε it may be 1/ε plain steps, beyond which r would be lost in rounding.
const DAMPING_RANGE: [f64; 2] = [f64::EPSILON, 1.0];

/// μ is multiplied by at least this after a rejected jump, and is divided by it after a jump that
/// only the damping limited. A larger factor crosses flat regions sooner, and overshoots further.
const FAST_DAMPING_FACTOR: f64 = 4.0;

/// μ is divided by this after any other accepted step. It is smaller, so that it takes several
/// accepted steps to undo one rejection.
const SLOW_DAMPING_FACTOR: f64 = 1.5;

/// An exact model predicts the new residual −μd. If the new ‖r‖ is within this share of μ‖d‖, only
/// the damping limited the jump. One digit of agreement is enough to choose between two factors.
const DAMPING_MATCH: f64 = 0.1;

/// After an accepted jump, the trust radius is at least this many times its length. It is over
/// `FAST_DAMPING_FACTOR`, so that the radius does not limit jumps that lengthen as μ falls.
const RADIUS_GROWTH: f64 = 8.0;

/// The trust radius is at least this many times ‖r‖. It starts at 0, and without this bound no jump
/// could be longer than a plain step, at first or after many rejections.
const LEAST_RADIUS: f64 = 30.0;

/// A plain step to a point where U is not finite is halved, until it is this share of ‖r‖. That
/// allows 20 evaluations before the failure is passed on.
const SHORTEST_BACKTRACK: f64 = 1e-6;

/// A jump d has overshot if the residual made no progress, and ⟨r, d⟩ at its end is over this share
/// of |⟨r, d⟩| at its start. The margin keeps a mere change of sign from rejecting a jump.
const OVERSHOOT_SHARE: f64 = 0.5;

/// After a rejected jump, the trust radius is this share of its length, and μ rises so that ‖r‖/μ
/// is no longer than that. Halving is the usual rule of trust region methods.
const RADIUS_SHRINKAGE: f64 = 0.5;

/// The state of the iteration. The caller evaluates U at `trial`, and passes the value to `take`.
pub(super) struct Anderson<V> {
    /// Where the map is to be evaluated next.
    pub(super) trial: V,
    /// The last accepted point x, followed by U(x), r(x) and ‖r(x)‖.
    pub(super) point: V,
    pub(super) image: V,
    pub(super) residual: V,
    pub(super) residual_norm: f64,
    /// The distance from `point` to `trial`, which estimates the error; 0 for a plain step.
    pub(super) jump: f64,
    /// `residual_norm` when it last made progress, in the sense of `PROGRESS_RATIO`.
    best: f64,
    /// The number of evaluations of U since then.
    pub(super) idle: usize,
    /// The ‖r₀‖ of `ENVELOPE`, and the number of accepted jumps. ‖r₀‖ is the largest residual at
    /// the start or just after a change of step size.
    envelope: (f64, f64),
    damping: f64,
    radius: f64,
    /// `None` if only plain steps are made.
    secants: Option<Secants<V>>,
    spare: V,
    /// The last jump.
    direction: V,
    /// Whether `residual` was computed with the present step sizes, and so can form a secant pair.
    has_point: bool,
}

impl<V: Vector> Anderson<V> {
    pub(super) fn new(start: &V) -> Self {
        let [trial, point, image] = [(); 3].map(|()| start.clone());
        let [residual, spare, direction] = [(); 3].map(|()| start.zero_like());
        Self {
            trial,
            point,
            image,
            residual,
            residual_norm: f64::INFINITY,
            jump: 0.0,
            best: f64::INFINITY,
            idle: 0,
            envelope: (0.0, 0.0),
            damping: FIRST_DAMPING,
            radius: 0.0,
            secants: Some(Secants::new()),
            spare,
            direction,
            has_point: false,
        }
    }

    pub(super) fn without_jumps(self) -> Self {
        Self {
            secants: None,
            ..self
        }
    }

    /// Begins on a new map, from `start`.
    pub(super) fn restart(&mut self, start: &V) {
        assign(&mut self.image, start);
        self.has_point = false;
        self.best = f64::INFINITY;
        self.idle = 0;
        self.envelope = (0.0, 0.0);
        self.fall_back();
    }

    /// Drops the secant pairs, and makes the next step a plain one.
    fn fall_back(&mut self) {
        assign(&mut self.trial, &self.image);
        self.secants.iter_mut().for_each(Secants::clear);
        self.jump = 0.0;
    }

    /// Whether the last jump is to be kept, given the residual at its end, which is in `spare`.
    fn has_succeeded(&self, residual_norm: f64) -> bool {
        let limit = (MOST_RESIDUAL_GROWTH * self.residual_norm)
            .min(ENVELOPE * self.envelope.0 / (1.0 + self.envelope.1));
        // A residual that made no progress, and whose plain step −r leads back along the jump,
        // shows that the jump passed the fixed points.
        let overshoots = || {
            residual_norm > PROGRESS_RATIO * self.residual_norm
                && component(&self.spare, &self.direction)
                    > OVERSHOOT_SHARE * component(&self.residual, &self.direction).abs()
        };
        self.has_point && residual_norm <= limit && !overshoots()
    }

    /// Takes the `value` of U at the trial point, and chooses the next trial point. Returns whether
    /// this one was accepted. A value that is not finite is accepted only if no shorter step is
    /// left to try, so that the caller sees the failure.
    pub(super) fn take(&mut self, value: &V, change: StepChange) -> bool {
        self.spare.combine([(1.0, &self.trial), (-1.0, value)]);
        let residual_norm = self.spare.norm();
        self.idle += 1;
        self.has_point &= change != StepChange::During;
        if self.jump > 0.0 {
            if !self.has_succeeded(residual_norm) || value.fault().is_some() {
                self.damping = (FAST_DAMPING_FACTOR * self.damping)
                    .max(RADIUS_SHRINKAGE.recip() * self.residual_norm / self.jump)
                    .min(DAMPING_RANGE[1]);
                self.radius = RADIUS_SHRINKAGE * self.jump;
                self.has_point &= change == StepChange::None;
                self.fall_back();
                return false;
            }
            self.envelope.1 += 1.0;
            self.radius = self.radius.max(RADIUS_GROWTH * self.jump);
        }
        if !residual_norm.is_finite() {
            // A plain step may end at a boundary point of the set where F is not defined. Halve the
            // step.
            let backtracks = self.residual_norm.is_finite()
                && self.trial.distance(&self.point) > SHORTEST_BACKTRACK * self.residual_norm;
            if backtracks {
                self.trial.accumulate(0.5, [(0.5, &self.point)]);
            }
            return !backtracks;
        }
        let is_limited_by_damping =
            (residual_norm - self.damping * self.jump).abs() <= DAMPING_MATCH * residual_norm;
        self.damping = (self.damping
            / if is_limited_by_damping {
                FAST_DAMPING_FACTOR
            } else {
                SLOW_DAMPING_FACTOR
            })
        .max(DAMPING_RANGE[0]);
        let gains = residual_norm < PROGRESS_RATIO * self.best;
        if gains || !self.has_point && change == StepChange::None {
            self.best = residual_norm;
            self.idle = if gains { 0 } else { self.idle };
        }
        match &mut self.secants {
            Some(secants) if self.has_point => {
                secants.push([&self.trial, &self.spare], [&self.point, &self.residual])
            }
            _ => self.envelope.0 = self.envelope.0.max(residual_norm),
        }
        std::mem::swap(&mut self.spare, &mut self.residual);
        std::mem::swap(&mut self.trial, &mut self.point);
        assign(&mut self.image, value);
        self.residual_norm = residual_norm;
        self.has_point = change != StepChange::After;
        if change != StepChange::None || !self.extrapolate() {
            self.fall_back();
        }
        true
    }

    /// Sets the trial point by a jump, if the secants give one.
    fn extrapolate(&mut self) -> bool {
        let Some(secants) = self.secants.as_ref().filter(|secants| !secants.is_empty()) else {
            return false;
        };
        let d = &mut self.direction;
        let r = &self.residual;
        let damped = 1.0 / (1.0 + self.damping);
        secants.correction(r, self.damping, d);
        d.accumulate(-damped, [(-damped, r)]);
        d.accumulate(
            1_f64.min(self.radius.max(LEAST_RADIUS * self.residual_norm) / d.norm()),
            [],
        );
        // Every fixed point x + d has ⟨d, r⟩ ≤ −‖r‖²/2. Project the jump on that half-space.
        let short = component(d, r) + 0.5;
        if short > 0.0 {
            d.accumulate(1.0, [(-short, r)]);
        }
        self.jump = d.norm();
        self.trial.combine([(1.0, &self.point), (1.0, d)]);
        self.jump.is_finite()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The evaluations that bring the iteration of x ↦ x − r(x) within 1e-10 of the fixed point 1,
    /// and the furthest that it strays.
    fn run(r: impl Fn(f64) -> f64, start: f64) -> (usize, f64) {
        let mut anderson = Anderson::new(&[start]);
        let mut furthest = 0.0_f64;
        let count = (1..1000).find(|_| {
            let [x] = anderson.trial;
            furthest = furthest.max((x - 1.0).abs());
            anderson.take(&[x - r(x)], StepChange::None);
            (anderson.image[0] - 1.0).abs() < 1e-10
        });
        (count.unwrap(), furthest)
    }

    #[test]
    fn a_slow_linear_iteration_takes_few_steps() {
        assert!(run(|x| 1e-6 * (x - 1.0), 0.0).0 < 60);
    }

    #[test]
    fn jumps_do_not_run_off_where_the_residual_fades_or_is_level() {
        assert!(run(|x| 0.5 * (x - 1.0) / (1.0 + x * x), 5.0).1 < 50.0);
        assert!(run(|x| 0.5 * (x - 1.0).tanh(), 100.0).1 < 1e3);
    }
}
