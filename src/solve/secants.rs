//! The least-squares problem of Anderson acceleration, on *secant pairs*: a recent step Δx, and the
//! change Δr of the fixed-point residual over it.

use crate::space::{Vector, normalize};

/// The most pairs that are kept. More of them resolve more slow directions of the map, but each
/// costs two vectors, and six inner products in every step.
const MEMORY: usize = 30;

/// A pair is skipped as dependent on newer ones if its Cholesky pivot is under this share of its
/// diagonal entry. The pivot's rounding error is some ε times that entry, so two digits remain.
const LEAST_RELATIVE_PIVOT: f64 = 1e-13;

/// A shorter Δx counts as this long when Δr is scaled, so that the inverse length is finite.
const SHORTEST_SECANT: f64 = 1e-300;

pub(super) struct Secants<V> {
    /// A ring buffer of [Δx, Δr], each scaled so that ‖Δx‖ = 1.
    pairs: Vec<[V; 2]>,
    newest: usize,
    len: usize,
    /// For each two pairs, the coefficients of 1, μ and μ² in ⟨Δr + μΔx, Δr′ + μΔx′⟩. They give the
    /// Gram matrix for any damping μ without new inner products.
    products: Box<[[[f64; 3]; MEMORY]; MEMORY]>,
}

impl<V: Vector> Secants<V> {
    pub(super) fn new() -> Self {
        Self {
            pairs: Vec::with_capacity(MEMORY),
            newest: 0,
            len: 0,
            products: Box::new([[[0.0; 3]; MEMORY]; MEMORY]),
        }
    }

    pub(super) fn clear(&mut self) {
        self.len = 0;
    }

    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Adds the pair between two points, each given with its residual.
    pub(super) fn push(&mut self, [x, r]: [&V; 2], [x_before, r_before]: [&V; 2]) {
        let at = if self.len == 0 {
            0
        } else {
            (self.newest + 1) % MEMORY
        };
        if at == self.pairs.len() {
            self.pairs.push([x.zero_like(), x.zero_like()]);
        }
        let [dx, dr] = &mut self.pairs[at];
        dx.combine([(1.0, x), (-1.0, x_before)]);
        dr.combine([(1.0, r), (-1.0, r_before)]);
        dr.accumulate(normalize(dx).max(SHORTEST_SECANT).recip(), []);
        self.newest = at;
        self.len = (self.len + 1).min(MEMORY);
        let [dx, dr] = &self.pairs[at];
        for (other, [x, r]) in self.pairs[..self.len].iter().enumerate() {
            self.products[at][other] = [dr.inner(r), dr.inner(x) + dx.inner(r), dx.inner(x)];
            self.products[other][at] = self.products[at][other];
        }
    }

    /// out ← Σ γᵢ(Δxᵢ − Δrᵢ), for the γ that makes r − Σ γᵢ(Δrᵢ + μΔxᵢ) least. The normal equations
    /// are solved by Cholesky's method, newest pair first.
    pub(super) fn correction(&self, r: &V, mu: f64, out: &mut V) {
        let gram = |i: usize, j: usize| {
            self.products[i][j]
                .iter()
                .rev()
                .fold(0.0, |sum, c| sum * mu + c)
        };
        let mut lower = [[0.0; MEMORY]; MEMORY];
        let mut used = [0; MEMORY];
        let mut gamma = [0.0; MEMORY];
        let mut count = 0;
        let dot = |a: &[f64], b: &[f64]| crate::numeric::kernel::dot(a, b);
        for i in (0..self.len).map(|age| (self.newest + MEMORY - age) % MEMORY) {
            let mut row = [0.0; MEMORY];
            for j in 0..count {
                row[j] = (gram(i, used[j]) - dot(&row[..j], &lower[j][..j])) / lower[j][j];
            }
            let rest = gram(i, i) - dot(&row, &row);
            if rest > LEAST_RELATIVE_PIVOT * gram(i, i) {
                let [dx, dr] = &self.pairs[i];
                row[count] = rest.sqrt();
                gamma[count] = (dr.inner(r) + mu * dx.inner(r)
                    - dot(&row[..count], &gamma[..count]))
                    / row[count];
                lower[count] = row;
                used[count] = i;
                count += 1;
            }
        }
        out.combine([(0.0, r)]);
        for j in (0..count).rev() {
            gamma[j] = (gamma[j] - (j + 1..count).map(|i| lower[i][j] * gamma[i]).sum::<f64>())
                / lower[j][j];
            let [dx, dr] = &self.pairs[used[j]];
            out.accumulate(1.0, [(gamma[j], dx), (-gamma[j], dr)]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_pairs_give_the_fixed_point_of_an_affine_map_of_the_plane() {
        let residual = |[a, b]: [f64; 2]| [0.5 * (a - 1.0) + 0.1 * (b - 2.0), 0.01 * (b - 2.0)];
        let points = [[0.0, 0.0], [1.0, 0.5], [0.3, 4.0]];
        let mut secants = Secants::new();
        for pair in points.windows(2) {
            secants.push(
                [&pair[1], &residual(pair[1])],
                [&pair[0], &residual(pair[0])],
            );
        }
        let x = points[2];
        let mut correction = [0.0; 2];
        secants.correction(&residual(x), 0.0, &mut correction);
        assert!(
            x.plus(-1.0, &residual(x))
                .plus(-1.0, &correction)
                .distance(&[1.0, 2.0])
                < 1e-10
        );
    }
}
