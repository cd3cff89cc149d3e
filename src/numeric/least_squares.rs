//! Least squares that takes one column at a time.

use super::kernel::{self, dot, norm};

/// A QR factorisation by Gram–Schmidt, with each column orthogonalised twice.
#[derive(Clone, Debug, Default)]
pub(crate) struct LeastSquares {
    q: Vec<Vec<f64>>,
    /// The columns of R.
    r: Vec<Vec<f64>>,
}

impl LeastSquares {
    /// Takes the columns' span out of `vector`, and returns the coordinates of what was taken.
    fn deflate(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.q.len()];
        for _ in 0..2 {
            for (q, coordinate) in self.q.iter().zip(&mut coordinates) {
                let c = dot(q, vector);
                kernel::update(vector, [q], |v, [q]| v - c * q);
                *coordinate += c;
            }
        }
        coordinates
    }

    /// Adds a column, unless it depends on the others to within rounding.
    pub(crate) fn push(&mut self, mut column: Vec<f64>) -> bool {
        let before = norm(&column);
        let mut r = self.deflate(&mut column);
        let after = norm(&column);
        let independent = after > 1e-14 * before;
        if independent {
            column.iter_mut().for_each(|v| *v /= after);
            r.push(after);
            self.q.push(column);
            self.r.push(r);
        }
        independent
    }

    /// The coefficients of the combination of the columns that is nearest to `target`.
    pub(crate) fn solve(&self, target: &[f64]) -> Vec<f64> {
        let mut x = self.deflate(&mut target.to_vec());
        back_substitute(&self.r, &mut x);
        x
    }
}

/// x ← R⁻¹x, for an upper triangular R given by its columns.
pub(crate) fn back_substitute(r: &[Vec<f64>], x: &mut [f64]) {
    for j in (0..x.len()).rev() {
        x[j] /= r[j][j];
        for i in 0..j {
            x[i] -= r[j][i] * x[j];
        }
    }
}
