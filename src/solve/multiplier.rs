//! The point nearest to an anchor with x in C and Ax in Q, found through its multiplier. Every
//! x = P_C(anchor − τA*v) is exactly the answer for a Q that is moved a little, and the iteration
//! v ← (I − P_Q)(Ax + v) takes that move to 0. There is no ε, so no digits are lost.

use super::anderson::Anderson;
use super::extragradient::StepChange;
use super::thresholds::{
    MULTIPLIER_AT_ROUNDING, MULTIPLIER_PATIENCE, RESIDUAL_NEAR_ROUNDING,
    RESIDUAL_NEAR_ROUNDING_PATIENCE,
};
use super::{Candidate, Progress};
use crate::operator::lanczos_norm;
use crate::run::{Oracle, Setup};
use crate::space::{Vector, assign};

/// Where no multiplier exists the iteration crawls. It is given up after this many steps without
/// gain, or after `MOST_MULTIPLIER_STEPS` in all.
const MOST_MULTIPLIER_STEPS: usize = 5000;

/// Where another phase would cost a `budget` of sweeps, this one gets this many steps for each,
/// since it has no operator to evaluate and smaller vectors to store.
const STEPS_IN_A_SWEEP: usize = 4;

/// The step is 1/‖A‖², where anything under 2/‖A‖² would do, so a rough norm serves: its tolerance
/// and its most steps.
const NORM_TOLERANCE: f64 = 1e-2;
const NORM_STEPS: usize = 10;

/// The estimate rests on one jump, which may fall far short, so it must be this share of the
/// tolerance.
const TOLERANCE_SHARE: f64 = 1e-3;

pub(super) struct Multiplier<V, W> {
    anchor: V,
    anderson: Anderson<W>,
    /// 0 until the first step.
    tau: f64,
    buffers: (V, [W; 2]),
    steps: usize,
    most_steps: usize,
    tolerance: f64,
}

impl<V: Vector, W: Vector> Multiplier<V, W> {
    /// The iteration, if the problem has that form.
    pub(super) fn new(setup: &Setup<V, W>, tolerance: f64, budget: usize) -> Option<Self> {
        let problem = setup.problem();
        let anchor = setup.anchor()?;
        let [v, a, b] = setup.split_buffers()?;
        let has_form = !problem.vi().has_force() && !problem.split_vi()?.has_operator();
        let buffers = (anchor.zero_like(), [a, b]);
        has_form.then(|| Self {
            anchor,
            anderson: Anderson::new(&v),
            tau: 0.0,
            buffers,
            steps: 0,
            most_steps: MOST_MULTIPLIER_STEPS.min(budget.saturating_mul(STEPS_IN_A_SWEEP)),
            tolerance,
        })
    }

    /// Makes one step from the last point `x`, and writes its own to `next`.
    pub(super) fn advance(&mut self, problem: &Oracle<V, W>, x: &V, next: &mut V) -> Progress<V> {
        let (gradient, [sum, value]) = &mut self.buffers;
        if self.tau == 0.0 {
            let (a, adjoint) = (
                |x: &V, out: &mut W| problem.linear(x, out),
                |y: &W, out: &mut V| problem.adjoint(y, out),
            );
            self.tau = lanczos_norm(
                a,
                adjoint,
                x.plus(-1.0, &self.anchor).sample(0),
                sum.zero_like(),
                NORM_TOLERANCE,
                NORM_STEPS,
            )
            .powi(-2);
        }
        problem.adjoint(&self.anderson.trial, gradient);
        problem.vi().descend(&self.anchor, self.tau, gradient, next);
        problem.linear(next, sum);
        sum.accumulate(1.0, [(1.0, &self.anderson.trial)]);
        problem.fixed_point_map(sum, value);
        value.accumulate(-1.0, [(1.0, sum)]);
        self.steps += 1;
        let scale = next.norm().max(next.distance(&self.anchor));
        if self.anderson.take(value, StepChange::None) {
            // ‖x − x*‖² is at most τ times the product of the move of Q and the error of v.
            let residual_norm = self.anderson.residual_norm;
            let noise = sum.resolution() * sum.norm();
            let error_estimate = (self.tau * residual_norm.max(noise)).sqrt()
                * self.anderson.jump.max(residual_norm).sqrt();
            let is_exact = self.anderson.jump > 0.0
                && error_estimate <= TOLERANCE_SHARE * self.tolerance * scale.min(1.0);
            if scale.is_finite()
                && (is_exact
                    || residual_norm <= MULTIPLIER_AT_ROUNDING * noise
                    || residual_norm <= RESIDUAL_NEAR_ROUNDING * noise
                        && self.anderson.idle > RESIDUAL_NEAR_ROUNDING_PATIENCE)
            {
                return Progress::Reached(Candidate {
                    point: next.clone(),
                    error: error_estimate,
                    scale,
                });
            }
        }
        if self.anderson.idle > MULTIPLIER_PATIENCE
            || self.steps > self.most_steps
            || !scale.is_finite()
            || next.fault().is_some()
        {
            assign(next, x);
            return Progress::Exhausted;
        }
        Progress::Going
    }
}
