//! The step toward the split condition.

use crate::run::{Oracle, Setup, ViOracle};
use crate::space::{Vector, assign, square_ratio};

/// The step x + τA*(v − Ax), where v is a better point than Ax in H₂. It costs one product with A
/// and one with A*. On a problem without a split it leaves x as it is.
pub struct SplitStep<V, W> {
    /// Ax, v − Ax and A*(v − Ax).
    buffers: Option<(W, W, V)>,
    /// Whether A and Q may allow both products in one pass over memory.
    in_one_pass: bool,
}

impl<V: Vector, W: Vector> SplitStep<V, W> {
    /// The step for this run.
    pub fn new(setup: &Setup<V, W>) -> Self {
        Self {
            buffers: setup
                .split_buffers()
                .map(|[u, v]| (u, v, setup.start().point().zero_like())),
            in_one_pass: true,
        }
    }

    /// Finds the direction at x. `improve(u, v)` writes to v the point that u = Ax should move to.
    #[inline]
    pub fn aim(
        &mut self,
        problem: &Oracle<V, W>,
        x: &V,
        improve: impl FnOnce(&W, &mut W),
    ) -> &Self {
        if let Some((u, v, direction)) = &mut self.buffers {
            problem.linear(x, u);
            improve(u, v);
            v.accumulate(1.0, [(-1.0, u)]);
            problem.adjoint(v, direction);
        }
        self
    }

    /// Finds the direction at x, for v = T(Ax).
    #[inline]
    pub fn aim_at_fixed_point(&mut self, problem: &Oracle<V, W>, x: &V) -> &Self {
        if let Some((_, gap, direction)) = self.buffers.as_mut().filter(|_| self.in_one_pass) {
            self.in_one_pass = problem.pull_toward_box(x, gap, direction);
        }
        if self.in_one_pass {
            self
        } else {
            self.aim(problem, x, |u, v| problem.fixed_point_map(u, v))
        }
    }

    /// Finds the direction at x, where `improve(vi, u, v)` makes a step on the VI in H₂.
    #[inline]
    pub fn aim_at_solution(
        &mut self,
        problem: &Oracle<V, W>,
        x: &V,
        improve: impl FnOnce(ViOracle<W>, &W, &mut W),
    ) -> &Self {
        self.aim(problem, x, |u, v| match problem.split_vi() {
            Some(vi) => improve(vi, u, v),
            None => problem.fixed_point_map(u, v),
        })
    }

    /// Finds the direction at x, for the forward step v = P_Q(Ax − λGAx).
    pub fn aim_forward(&mut self, problem: &Oracle<V, W>, lambda: f64, x: &V) -> &Self {
        self.aim_at_solution(problem, x, |vi, u, v| {
            vi.operator(u, v);
            v.accumulate(-lambda, [(1.0, u)]);
            vi.project(v);
        })
    }

    /// out ← x + τA*(v − Ax).
    #[inline]
    pub fn advance(&self, tau: f64, x: &V, out: &mut V) {
        match &self.buffers {
            Some((_, _, direction)) => out.combine([(1.0, x), (tau, direction)]),
            None => assign(out, x),
        }
    }

    /// The same with τ = ρ‖v − Ax‖²/‖A*(v − Ax)‖², which needs no norm of A; τ = 0 where that is
    /// 0/0.
    #[inline]
    pub fn advance_adaptively(&self, rho: f64, x: &V, out: &mut V) {
        self.advance(self.adaptive_size(rho), x, out);
    }

    /// The τ of [`advance_adaptively`](Self::advance_adaptively).
    #[inline]
    pub(in crate::method) fn adaptive_size(&self, rho: f64) -> f64 {
        let ratio = self
            .buffers
            .as_ref()
            .map_or(0.0, |(_, gap, direction)| square_ratio(gap, direction));
        rho * ratio
    }
}
