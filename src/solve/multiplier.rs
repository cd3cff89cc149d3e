//! The dual proximal gradient method (Uzawa's method) with Anderson acceleration, for the point
//! nearest to an anchor with x in C and Ax in Q.
//!
//! For any multiplier v, x = P_C(anchor − τA*v) is the exact answer for a perturbed Q. The
//! iteration v ← (I − P_Q)(Ax + v) takes the perturbation to 0. Unlike Tikhonov regularisation it
//! has no small parameter ε, so it does not amplify rounding errors by 1/ε.
//!
//! Each condition is divided by the norm of its own operator. A below is the stack of those
//! quotients, so that v is a length in the space of x, whatever the scales of the conditions.

use super::anderson::Anderson;
use super::extragradient::StepChange;
use super::thresholds::{
    MULTIPLIER_AT_ROUNDING, MULTIPLIER_PATIENCE, RESIDUAL_NEAR_ROUNDING,
    RESIDUAL_NEAR_ROUNDING_PATIENCE,
};
use super::{Candidate, Progress};
use crate::operator::lanczos_norm;
use crate::run::{Oracle, Setup};
use crate::space::{FactorList, Vector, assign, product_arithmetic};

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

/// A vector of the second space of each condition.
#[derive(Clone)]
struct Images<W>(Vec<W>);

impl<W> FactorList for Images<W> {
    type Part = W;

    fn factors(&self) -> &[W] {
        &self.0
    }

    fn factors_mut(&mut self) -> &mut [W] {
        &mut self.0
    }
}

impl<W: Vector> Vector for Images<W> {
    product_arithmetic!(list);

    fn zero_like(&self) -> Self {
        Self(self.0.iter().map(W::zero_like).collect())
    }
}

/// The split conditions, each divided by the norm of its operator.
struct Normalized<'a, 'p, V, W> {
    problem: &'a Oracle<'p, V, W>,
    norms: &'a [f64],
}

impl<V: Vector, W: Vector> Normalized<'_, '_, V, W> {
    fn linear(&self, x: &V, out: &mut Images<W>) {
        for (i, condition) in (0..self.norms.len()).zip(self.problem.conditions()) {
            condition.linear(x, &mut out.0[i]);
            out.0[i].accumulate(self.norms[i].recip(), []);
        }
    }

    fn adjoint(&self, y: &Images<W>, out: &mut V) {
        *out = out.zero_like();
        let mut term = out.zero_like();
        for (i, condition) in (0..self.norms.len()).zip(self.problem.conditions()) {
            condition.adjoint(&y.0[i], &mut term);
            out.accumulate(1.0, [(self.norms[i].recip(), &term)]);
        }
    }

    /// out ← (I − P_Q)y.
    fn excess(&self, y: &Images<W>, out: &mut Images<W>) {
        for (i, condition) in (0..self.norms.len()).zip(self.problem.conditions()) {
            let (stated, inverse) = (y.0[i].scaled(self.norms[i]), self.norms[i].recip());
            condition.fixed_point_map(&stated, &mut out.0[i]);
            out.0[i].accumulate(-1.0, [(1.0, &stated)]);
            out.0[i].accumulate(inverse, []);
        }
    }
}

pub(super) struct Multiplier<V, W> {
    anchor: V,
    anderson: Anderson<Images<W>>,
    /// The norm of each condition's operator, or 1 if that is 0.
    norms: Vec<f64>,
    /// The step size τ, which the first step chooses.
    tau: f64,
    buffers: (V, [Images<W>; 2]),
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
        let has_form = !problem.vi().has_force() && !problem.split_vi()?.has_operator();
        let v = Images(problem.range_zeros(&anchor));
        let buffers = (anchor.zero_like(), [v.clone(), v.clone()]);
        has_form.then(|| Self {
            anchor,
            anderson: Anderson::new(&v),
            norms: Vec::new(),
            tau: 0.0,
            buffers,
            steps: 0,
            most_steps: MOST_MULTIPLIER_STEPS.min(budget.saturating_mul(STEPS_IN_A_SWEEP)),
            tolerance,
        })
    }

    /// Estimates the norm of each operator, and chooses τ by that of their normalized stack.
    fn choose_scales(&mut self, problem: &Oracle<V, W>, direction: V) {
        let zero = self.anderson.trial.zero_like();
        for (condition, zero) in problem.conditions().zip(&zero.0) {
            let norm = lanczos_norm(
                |x, out| condition.linear(x, out),
                |y, out| condition.adjoint(y, out),
                direction.clone(),
                zero.clone(),
                NORM_TOLERANCE,
                NORM_STEPS,
            );
            self.norms.push(if norm > 0.0 { norm } else { 1.0 });
        }
        let norms = &self.norms;
        let split = Normalized { problem, norms };
        self.tau = if norms.len() == 1 {
            1.0
        } else {
            lanczos_norm(
                |x, out| split.linear(x, out),
                |y, out| split.adjoint(y, out),
                direction,
                zero,
                NORM_TOLERANCE,
                NORM_STEPS,
            )
            .powi(-2)
        };
    }

    /// Makes one step from the last point `x`, and writes its own to `next`.
    pub(super) fn advance(&mut self, problem: &Oracle<V, W>, x: &V, next: &mut V) -> Progress<V> {
        if self.norms.is_empty() {
            self.choose_scales(problem, x.plus(-1.0, &self.anchor).sample(0));
        }
        let (gradient, [sum, value]) = &mut self.buffers;
        let norms = &self.norms;
        let split = Normalized { problem, norms };
        split.adjoint(&self.anderson.trial, gradient);
        problem.vi().descend(&self.anchor, self.tau, gradient, next);
        split.linear(next, sum);
        sum.accumulate(1.0, [(1.0, &self.anderson.trial)]);
        split.excess(sum, value);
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
