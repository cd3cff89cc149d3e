//! The extragradient family: a trial point y = P(x − λFx), and a correction from Fy.

use super::size::{SizeRule, run_over_rise};
use super::{StepSize, TrialPoint};
use crate::numeric::deadline;
use crate::run::ViOracle;
use crate::space::{Vector, assign, component};

/// A line search ends after this many trials, even on an operator that is not continuous.
const MOST_TRIALS: usize = 10_000;

/// A normal under this share of its point is only rounding error, and has no direction.
const ROUNDING: f64 = 1e-15;

/// A step on one variational inequality: the trial point y = P(x − λₙFx), and then a correction.
/// Each costs two evaluations of F, and one more for each further trial of a line search. Where
/// F = 0, each is the projection.
pub struct Corrector<V> {
    rule: SizeRule,
    trial: Option<TrialPoint<V>>,
}

impl<V: Vector> TrialPoint<V> {
    #[inline]
    fn run_over_rise(&self, x: &V) -> f64 {
        run_over_rise([x, &self.y], [&self.fx, &self.fy])
    }

    /// out ← the projection of x − c·Fy on the half-space {z: ⟨x − λFx − y, z − y⟩ ≤ 0}.
    fn project_on_support(&mut self, x: &V, c: f64, out: &mut V) {
        let Self {
            fx: normal,
            y,
            fy,
            lambda,
        } = self;
        out.combine([(1.0, x), (-*lambda, normal)]);
        normal.combine([(1.0, out), (-1.0, y)]);
        out.combine([(1.0, x), (-c, fy), (-1.0, y)]);
        let excess = if normal.norm() > ROUNDING * y.norm() {
            component(out, normal).max(0.0)
        } else {
            0.0
        };
        out.accumulate(1.0, [(1.0, y), (-excess, normal)]);
    }
}

impl<V: Vector> Corrector<V> {
    /// A corrector with this rule for its step size.
    pub fn new(size: StepSize) -> Self {
        Self {
            rule: size.0,
            trial: None,
        }
    }

    /// Makes the trial point; or, where F = 0, writes the projection to `out` and returns nothing.
    #[inline]
    fn predict(
        &mut self,
        n: usize,
        vi: ViOracle<V>,
        x: &V,
        out: &mut V,
    ) -> Option<&mut TrialPoint<V>> {
        if vi.has_force() {
            return Some(self.try_step(n, vi, x));
        }
        assign(out, x);
        vi.project(out);
        None
    }

    fn try_step(&mut self, n: usize, mut vi: ViOracle<V>, x: &V) -> &mut TrialPoint<V> {
        let trial = self.trial.get_or_insert_with(|| TrialPoint::new(x));
        vi.operator(x, &mut trial.fx);
        match &mut self.rule {
            SizeRule::Fixed(lambda) => trial.attempt(&mut vi, x, lambda.at(n)),
            SizeRule::Adaptive { next, mu, growth } => {
                trial.attempt(&mut vi, x, *next);
                *next = (*mu * trial.run_over_rise(x)).min(*next + growth.at(n));
            }
            SizeRule::Backtracking { first, shrink, mu } => {
                for lambda in std::iter::successors(Some(*first), |lambda| Some(lambda * *shrink))
                    .take(MOST_TRIALS)
                {
                    trial.attempt(&mut vi, x, lambda);
                    let ratio = trial.run_over_rise(x);
                    // Where only Fy is NaN, y is outside the domain of F, and a shorter step may not be.
                    let is_outside = ratio.is_infinite()
                        && trial.fy.norm().is_nan()
                        && trial.fx.norm().is_finite();
                    if lambda <= *mu * ratio && !is_outside
                        || vi.is_aborted()
                        || deadline::has_passed()
                    {
                        break;
                    }
                }
            }
        }
        trial
    }

    /// Tseng's correction: out ← y − λₙ(Fy − Fx).
    #[inline]
    pub fn tseng(&mut self, n: usize, vi: ViOracle<V>, x: &V, out: &mut V) {
        // A fixed step has no further use for Fy, so it need not be stored.
        if let (SizeRule::Fixed(lambda), Some(TrialPoint { fx, y, fy, .. })) =
            (&self.rule, &mut self.trial)
        {
            let lambda = lambda.at(n);
            vi.operator(x, fx);
            vi.descend(x, lambda, fx, y);
            if !vi.blend_into(y, [lambda, 1.0, -lambda], fx) {
                vi.operator(y, fy);
                fx.accumulate(lambda, [(-lambda, fy), (1.0, y)]);
            }
            std::mem::swap(fx, out);
        } else if let Some(TrialPoint { fx, y, fy, lambda }) = self.predict(n, vi, x, out) {
            // In place, so that no further vector has to be fetched from memory.
            fx.accumulate(*lambda, [(-*lambda, fy), (1.0, y)]);
            std::mem::swap(fx, out);
        }
    }

    /// Korpelevich's correction: out ← P(x − λₙFy).
    pub fn extragradient(&mut self, n: usize, mut vi: ViOracle<V>, x: &V, out: &mut V) {
        if let Some(trial) = self.predict(n, vi, x, out) {
            trial.correct(&mut vi, x, out);
        }
    }

    /// out ← the projection of x − λₙFy on the half-space Hₙ = {z: ⟨x − λₙFx − y, z − y⟩ ≤ 0}.
    pub fn subgradient(&mut self, n: usize, vi: ViOracle<V>, x: &V, out: &mut V) {
        if let Some(trial) = self.predict(n, vi, x, out) {
            trial.project_on_support(x, trial.lambda, out);
        }
    }

    /// Projection and contraction: out ← the projection of x − τζλₙFy on Hₙ, where
    /// κ = x − y − λₙ(Fx − Fy) and ζ = ⟨x − y, κ⟩/‖κ‖².
    pub fn contraction(
        &mut self,
        n: usize,
        vi: ViOracle<V>,
        tau: f64,
        x: &V,
        spare: &mut V,
        out: &mut V,
    ) {
        if let Some(trial) = self.predict(n, vi, x, out) {
            let (gap, kappa) = (spare, &mut *out);
            gap.combine([(1.0, x), (-1.0, &trial.y)]);
            kappa.combine([
                (-trial.lambda, &trial.fx),
                (trial.lambda, &trial.fy),
                (1.0, gap),
            ]);
            let zeta = component(gap, kappa);
            trial.project_on_support(x, tau * zeta * trial.lambda, out);
        }
    }
}
