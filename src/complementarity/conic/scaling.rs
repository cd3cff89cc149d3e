//! The algebra of the second-order cone ‖v₁‖ ≤ v₀, and the scaling of Nesterov and Todd (1997).
//!
//! J negates v₁. The Jordan product is a ∘ b = (⟨a, b⟩, a₀b₁ + b₀a₁), and its unit is (1, 0).

use crate::numeric::kernel::{dot, norm};
use smallvec::{SmallVec, smallvec};

/// A vector of one cone. Those of bounds, absolute values and pairs need no allocation.
pub(super) type Short = SmallVec<[f64; 4]>;

/// ‖v₁‖.
pub(super) fn radius(v: &[f64]) -> f64 {
    match v {
        [_] => 0.0,
        [_, only] => only.abs(),
        _ => norm(&v[1..]),
    }
}

/// The eigenvalues v₀ ∓ ‖v₁‖, which are positive inside the cone.
pub(super) fn eigenvalues(v: &[f64]) -> [f64; 2] {
    let radius = radius(v);
    [v[0] - radius, v[0] + radius]
}

/// √⟨v, Jv⟩.
fn magnitude(v: &[f64]) -> f64 {
    let [least, largest] = eigenvalues(v);
    least.sqrt() * largest.sqrt()
}

/// a ∘ b.
pub(super) fn product(a: &[f64], b: &[f64]) -> Short {
    let mut out: Short = a.iter().zip(b).map(|(p, q)| a[0] * q + b[0] * p).collect();
    out[0] = dot(a, b);
    out
}

/// The v with a ∘ v = b, for an a inside the cone.
pub(super) fn quotient(b: &[f64], a: &[f64]) -> Short {
    let first = (a[0] * b[0] - dot(&a[1..], &b[1..])) / magnitude(a).powi(2);
    let mut out: Short = a
        .iter()
        .zip(b)
        .map(|(p, q)| (q - first * p) / a[0])
        .collect();
    out[0] = first;
    out
}

/// The inverse of the step along d at which v leaves the cone; not positive if it never does.
pub(super) fn inverse_step(v: &[f64], d: &[f64]) -> f64 {
    // The hyperbolic rotation that takes v to a multiple of the unit takes d to (first, rest).
    let size = magnitude(v);
    let first = (v[0] * d[0] - dot(&v[1..], &d[1..])) / size;
    let share = (first + d[0]) / (v[0] + size);
    let rest: Short = v.iter().zip(d).map(|(v, d)| d - share * v).collect();
    (radius(&rest) - first) / size
}

/// The symmetric W with Wz = W⁻¹s. Its square is η²(2wwᵀ − J), where ⟨w, Jw⟩ = 1.
pub(super) struct Scaling {
    pub(super) eta: f64,
    pub(super) w: Short,
    /// Wz.
    pub(super) point: Short,
}

impl Scaling {
    /// For an s and a z inside the cone.
    pub(super) fn new(s: &[f64], z: &[f64]) -> Self {
        let [of_s, of_z] = [s, z].map(magnitude);
        let twice_gamma = (2.0 + 2.0 * dot(s, z) / (of_s * of_z)).sqrt();
        let mut w: Short = s
            .iter()
            .zip(z)
            .map(|(s, z)| (s / of_s - z / of_z) / twice_gamma)
            .collect();
        w[0] = radius(&w).hypot(1.0);
        let mut scaling = Self {
            eta: (of_s / of_z).sqrt(),
            w,
            point: smallvec![],
        };
        scaling.point = scaling.times(z);
        scaling
    }

    /// Wv.
    pub(super) fn times(&self, v: &[f64]) -> Short {
        self.rotated(v, 1.0, self.eta)
    }

    /// W⁻¹v.
    pub(super) fn under(&self, v: &[f64]) -> Short {
        self.rotated(v, -1.0, self.eta.recip())
    }

    fn rotated(&self, v: &[f64], sign: f64, factor: f64) -> Short {
        let along = sign * dot(&self.w[1..], &v[1..]);
        let share = sign * (v[0] + along / (1.0 + self.w[0]));
        let mut out: Short = v
            .iter()
            .zip(&self.w)
            .map(|(v, w)| factor * (v + share * w))
            .collect();
        out[0] = factor * (self.w[0] * v[0] + along);
        out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::kernel::distance;

    #[test]
    fn the_scaling_takes_both_points_to_one_and_a_step_ends_on_the_boundary() {
        let (s, z) = ([3.0, 1.0, -2.0], [0.5, 0.1, 0.3]);
        let scaling = Scaling::new(&s, &z);
        assert!(distance(&scaling.under(&s), &scaling.point) < 1e-14);
        assert!(distance(&quotient(&product(&s, &z), &s), &z) < 1e-14);
        let d = [-1.0, 2.0, 0.5];
        let end: Vec<f64> = (0..3).map(|i| s[i] + d[i] / inverse_step(&s, &d)).collect();
        assert!(eigenvalues(&end)[0].abs() < 1e-14);
    }
}
