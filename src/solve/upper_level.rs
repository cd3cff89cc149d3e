//! The selection's operator S, and what its values have shown of it.

use crate::run::Oracle;
use crate::space::{Vector, assign, component};

/// Where the selected point is 0 and S vanishes there, errors count against this share of the
/// start.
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

    /// out ← S(x).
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

    /// The multiple of S that is a length.
    pub(super) fn step(&self) -> f64 {
        self.slopes.map_or(1.0, |(_, largest)| largest.recip())
    }

    /// The modulus of strong monotonicity, as far as it was seen; 0 if S is not strongly monotone.
    pub(super) fn modulus(&self) -> f64 {
        self.slopes.map_or(1.0, |(least, _)| least.max(0.0))
    }

    /// The size of the selection's problem at x, where S has the norm `operator_size`. It is kept
    /// from 0.
    pub(super) fn scale(&self, x: &V, operator_size: f64) -> f64 {
        x.norm()
            .max(self.step() * operator_size)
            .max(LEAST_SCALE * self.start_norm)
    }
}
