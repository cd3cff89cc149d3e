//! Anderson acceleration of a fixed-point iteration (Anderson, 1965), damped and guarded.
//!
//! With r(x) = x − U(x), a jump d aims at the zero of r(x + d) + μd, as the secant pairs predict
//! it. The damping μ falls while jumps succeed and rises when one fails. It keeps a jump within the
//! flat piece of a projection that the pairs describe, and lengthens jumps where the residual is
//! constant.
//!
//! Three guards keep jumps from running off where the operator fades or is bounded: a jump must end
//! in the half-space that holds all fixed points, must stay within a trust radius, and must not
//! overshoot.

use super::extragradient::StepChange;
use super::secants::Secants;
use super::thresholds::PROGRESS_RATIO;
use crate::space::{Vector, assign, component};

/// A jump is accepted if the residual grows by no more than this factor.
const MOST_RESIDUAL_GROWTH: f64 = 1.2;

/// After k jumps the residual must be under this many times its first value over k. Convergence
/// rests on that bound; it is so wide that it never binds in a run that makes progress.
const ENVELOPE: f64 = 1e6;

/// The damping at the start, and its bounds. At 1 a jump is half a plain step, and at ε it may be
/// 1/ε of them.
const FIRST_DAMPING: f64 = 0.01;
const DAMPING_RANGE: [f64; 2] = [f64::EPSILON, 1.0];

/// The factor by which the damping changes after a failure, or when it alone held a jump back; and
/// after any other success.
const FAST_DAMPING_FACTOR: f64 = 4.0;
const SLOW_DAMPING_FACTOR: f64 = 1.5;

/// The damping alone held a jump back if it explains the new residual to within this share.
const DAMPING_MATCH: f64 = 0.1;

/// The trust radius is this many times a jump that succeeded, and half of one that failed.
const RADIUS_GROWTH: f64 = 8.0;

/// A jump may always be this many plain steps long.
const LEAST_RADIUS: f64 = 30.0;

/// A plain step to a place where the map has no value is halved, down to this share of its length.
const SHORTEST_BACKTRACK: f64 = 1e-6;

/// A jump d has overshot if the residual made no progress, and ⟨r, d⟩ at its end is over this share
/// of |⟨r, d⟩| at its start. The margin keeps a mere change of sign from rejecting a jump.
const OVERSHOOT_SHARE: f64 = 0.5;

/// After a rejected jump, the trust radius is this share of its length, and μ rises so that ‖r‖/μ
/// is no longer than that. Halving is the usual rule of trust region methods.
const RADIUS_SHRINKAGE: f64 = 0.5;

pub(super) struct Anderson<V> {
    /// Where the map is to be evaluated next.
    pub(super) trial: V,
    /// The last point that was accepted, the map's value there, its residual, and the norm of that.
    pub(super) point: V,
    pub(super) image: V,
    pub(super) residual: V,
    pub(super) residual_norm: f64,
    /// The distance from `point` to `trial`, which estimates the error; 0 for a plain step.
    pub(super) jump: f64,
    /// The least `residual_norm` under the present map, and the evaluations since it last made
    /// progress.
    best: f64,
    pub(super) idle: usize,
    /// The first `residual_norm`, and the number of jumps accepted since.
    envelope: (f64, f64),
    damping: f64,
    radius: f64,
    /// `None` if only plain steps are made.
    secants: Option<Secants<V>>,
    spare: V,
    /// The last jump.
    direction: V,
    /// Whether `point` belongs to the present map.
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

    fn fall_back(&mut self) {
        assign(&mut self.trial, &self.image);
        self.secants.iter_mut().for_each(Secants::clear);
        self.jump = 0.0;
    }

    /// Whether the last jump is to be kept, given the residual at its end, which is in `spare`.
    fn has_succeeded(&self, residual_norm: f64) -> bool {
        let limit = (MOST_RESIDUAL_GROWTH * self.residual_norm)
            .min(ENVELOPE * self.envelope.0 / (1.0 + self.envelope.1));
        // A residual that is as large as before, and points back, shows that the fixed points were
        // passed.
        let overshoots = || {
            residual_norm > PROGRESS_RATIO * self.residual_norm
                && component(&self.spare, &self.direction)
                    > OVERSHOOT_SHARE * component(&self.residual, &self.direction).abs()
        };
        self.has_point && residual_norm <= limit && !overshoots()
    }

    /// Takes the map's `value` at the trial point, and chooses the next. Returns whether the trial
    /// point was accepted. A value that is not finite is accepted only when there is no way back.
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
            // A plain step may end on an edge of the set where F has no value. Go half the way
            // instead.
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
        // Every fixed point lies in the half-space ⟨d, r⟩ ≤ −‖r‖²/2.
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
