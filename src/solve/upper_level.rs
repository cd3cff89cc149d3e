//! The selection's operator S, with secant estimates of its Lipschitz constant and its modulus of
//! strong monotonicity.

use crate::run::Oracle;
use crate::space::{Vector, assign, component};

/// The scale of a selection is at least this share of the start's norm. If the selected point is 0
/// and S(0) = 0, no relative error could be met otherwise. It is small so as not to loosen the test
/// for a solution that is merely much smaller than the start.
const LEAST_SCALE: f64 = 1e-9;

pub(super) struct UpperLevel<V> {
    /// The last point and value that were compared.
    last: Option<[V; 2]>,
    /// The least ⟨ΔS, Δx⟩/‖Δx‖² and the largest ‖ΔS‖/‖Δx‖.
    slopes: Option<(f64, f64)>,
    /// The norm of the start.
    pub(super) start_norm: f64,
}

impl<V: Vector> UpperLevel<V> {
    pub(super) fn new(start: &V, is_anchor: bool) -> Self {
        Self {
            last: None,
            slopes: is_anchor.then_some((1.0, 1.0)),
            start_norm: start.norm(),
        }
    }

    /// out ← S(x). Updates the estimates if x and S(x) have changed in the first half of their
    /// digits, so that the quotients are not dominated by rounding.
    pub(super) fn at<W: Vector>(&mut self, problem: &Oracle<V, W>, x: &V, out: &mut V) {
        problem.upper_level(x, out);
        let Some([point, value]) = &mut self.last else {
            return self.last = Some([x.clone(), out.clone()]);
        };
        let run = point.distance(x);
        let rise = value.distance(out);
        let margin = x.resolution().sqrt();
        if run > margin * x.norm() && rise > margin * out.norm() && (run + rise).is_finite() {
            point.accumulate(1.0, [(-1.0, x)]);
            value.accumulate(1.0, [(-1.0, out)]);
            let (least, largest) = self.slopes.unwrap_or((f64::INFINITY, 0.0));
            self.slopes = Some((least.min(component(value, point)), largest.max(rise / run)));
            assign(point, x);
            assign(value, out);
        }
    }

    /// The inverse of the estimated Lipschitz constant, which is a step size for S; 1 without an
    /// estimate.
    pub(super) fn step(&self) -> f64 {
        self.slopes.map_or(1.0, |(_, largest)| largest.recip())
    }

    /// The estimated modulus of strong monotonicity; 0 if a secant showed that there is none, and 1
    /// without an estimate.
    pub(super) fn modulus(&self) -> f64 {
        self.slopes.map_or(1.0, |(least, _)| least.max(0.0))
    }

    /// The length against which errors at x are measured: the larger of ‖x‖ and a step along S(x),
    /// whose norm is `operator_size`, but no less than `LEAST_SCALE` allows.
    pub(super) fn scale(&self, x: &V, operator_size: f64) -> f64 {
        x.norm()
            .max(self.step() * operator_size)
            .max(LEAST_SCALE * self.start_norm)
    }
}
