//! The dual proximal gradient method (Uzawa's method) with Anderson acceleration, for the point
//! nearest to an anchor with x in C and Ax in Q.
//!
//! For any multiplier v, x = P_C(anchor − τA*v) is the exact answer for a perturbed Q. The
//! iteration v ← (I − P_Q)(Ax + v) takes the perturbation to 0. Unlike Tikhonov regularisation it
//! has no small parameter ε, so it does not amplify rounding errors by 1/ε.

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

/// The most steps in all. It ends an iteration that makes just enough progress to pass
/// `MULTIPLIER_PATIENCE`, so that the later phases are reached.
const MOST_MULTIPLIER_STEPS: usize = 5000;

/// The steps that are taken to cost as much as one sweep, when the budget is given in sweeps. A
/// step is cheaper, since it evaluates no operator and stores only vectors of the second space.
const STEPS_IN_A_SWEEP: usize = 4;

/// The relative tolerance of the Lanczos estimate of ‖A‖. It can be loose, since τ is 1/‖A‖² and
/// any τ under 2/‖A‖² converges.
const NORM_TOLERANCE: f64 = 1e-2;

/// The most Lanczos steps. The estimate need only exceed ‖A‖/√2, which takes few.
const NORM_STEPS: usize = 10;

/// The error estimate must be under this share of the tolerance. It takes one Anderson step for the
/// error of v, which may be far too low, so three digits are kept in reserve.
const TOLERANCE_SHARE: f64 = 1e-3;

pub(super) struct Multiplier<V, W> {
    anchor: V,
    anderson: Anderson<W>,
    /// The step size τ; 0 until the first step has estimated ‖A‖.
    tau: f64,
    buffers: (V, [W; 2]),
    steps: usize,
    most_steps: usize,
    tolerance: f64,
}

impl<V: Vector, W: Vector> Multiplier<V, W> {
    /// The iteration, if the problem has an anchor, two sets, and no operator or penalty. `budget`
    /// is the cost of Newton's method in sweeps, which this phase should not exceed.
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
            // ‖x − x*‖² ≤ τ‖r‖‖v − v*‖, where the residual r is the perturbation of Q. The length
            // of the next step stands for ‖v − v*‖.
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
