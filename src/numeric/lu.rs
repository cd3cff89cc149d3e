//! LU factorisations of square matrices that are given by their rows.

use super::kernel::{dot, vectorized};
use crate::numeric::deadline;

/// The entries of a sparse row, each with its column. Entries at one place add up.
pub(crate) type SparseRow = Vec<(usize, f64)>;

/// Σ aⱼxⱼ.
#[inline]
pub(crate) fn row_times(row: &[(usize, f64)], x: &[f64]) -> f64 {
    let (fours, rest) = row.as_chunks::<4>();
    let sums = fours.iter().fold([0.0; 4], |sums, four| {
        std::array::from_fn(|i| sums[i] + four[i].1 * x[four[i].0])
    });
    rest.iter()
        .fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &(j, a)| {
            sum + a * x[j]
        })
}

/// The entries that are not 0.
pub(crate) fn sparse_row(entries: &[f64]) -> SparseRow {
    entries
        .iter()
        .copied()
        .enumerate()
        .filter(|&(_, a)| a != 0.0)
        .collect()
}

/// Columns that are eliminated together, so that each later row is read once for all of them.
const PANEL: usize = 8;

/// Gaussian elimination with partial pivoting.
#[derive(Debug)]
pub(crate) struct DenseLu {
    n: usize,
    /// L under the diagonal and U from it on, row by row.
    entries: Vec<f64>,
    swaps: Vec<usize>,
}

/// row ← row − Σ factorᵢ · pivotsᵢ.
#[inline(always)]
fn eliminate<const K: usize>(row: &mut [f64], factors: [f64; K], pivots: [&[f64]; K]) {
    if factors != [0.0; K] {
        let pivots: [&[f64]; K] = std::array::from_fn(|i| &pivots[i][..row.len()]);
        for (j, entry) in row.iter_mut().enumerate() {
            *entry -= super::kernel::weighted(factors, std::array::from_fn(|i| pivots[i][j]));
        }
    }
}

impl DenseLu {
    /// The factors of an n × n matrix, given row by row. A singular one gives solutions that are
    /// not finite.
    pub(crate) fn new(n: usize, entries: Vec<f64>) -> Self {
        let mut lu = Self {
            n,
            entries,
            swaps: Vec::with_capacity(n),
        };
        for first in (0..n).step_by(PANEL) {
            if n > PANEL * PANEL && deadline::has_passed() {
                lu.swaps.extend(first..n);
                break;
            }
            let end = n.min(first + PANEL);
            (first..end).for_each(|column| lu.pivot(column, end));
            if end < n {
                vectorized!(lu.update(first));
            }
        }
        lu
    }

    /// Eliminates one column within its panel, which stops at `end`.
    fn pivot(&mut self, column: usize, end: usize) {
        let n = self.n;
        let a = &mut self.entries;
        let best = (column..n).fold(column, |best, i| {
            if a[i * n + column].abs() > a[best * n + column].abs() {
                i
            } else {
                best
            }
        });
        self.swaps.push(best);
        let (above, below) = a.split_at_mut((column + 1) * n);
        let pivot = &mut above[column * n..];
        if best > column {
            pivot.swap_with_slice(&mut below[(best - column - 1) * n..][..n]);
        }
        let inverse = pivot[column].recip();
        for row in below.chunks_exact_mut(n) {
            row[column] *= inverse;
            let factor = row[column];
            eliminate(
                &mut row[column + 1..end],
                [factor],
                [&pivot[column + 1..end]],
            );
        }
    }

    /// Carries the eliminations of a whole panel over to the columns after it.
    #[inline(always)]
    fn update(&mut self, first: usize) {
        let (n, end) = (self.n, first + PANEL);
        let (panel, below) = self.entries[first * n..].split_at_mut(PANEL * n);
        for i in 1..PANEL {
            let (above, row) = panel.split_at_mut(i * n);
            for j in 0..i {
                let factor = row[first + j];
                eliminate(&mut row[end..n], [factor], [&above[j * n + end..]]);
            }
        }
        let pivots: [&[f64]; PANEL] = std::array::from_fn(|i| &panel[i * n + end..]);
        for row in below.chunks_exact_mut(n) {
            let factors = std::array::from_fn(|i| row[first + i]);
            eliminate(&mut row[end..], factors, pivots);
        }
    }

    /// x ← A⁻¹x.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        self.swaps
            .iter()
            .enumerate()
            .for_each(|(i, &j)| x.swap(i, j));
        let row = |i: usize| &self.entries[i * self.n..][..self.n];
        for i in 0..self.n {
            x[i] -= dot(&row(i)[..i], &x[..i]);
        }
        for i in (0..self.n).rev() {
            x[i] = (x[i] - dot(&row(i)[i + 1..], &x[i + 1..])) / row(i)[i];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_systems_whose_diagonal_is_zero() {
        let mut rng = fastrand::Rng::with_seed(1);
        for n in [2, 7, 8, 9, 16, 41] {
            let a: Vec<f64> = (0..n * n)
                .map(|at| {
                    if at % (n + 1) == 0 {
                        0.0
                    } else {
                        rng.f64() - 0.5
                    }
                })
                .collect();
            let exact: Vec<f64> = (0..n).map(|i| i as f64 - 3.0).collect();
            let mut x: Vec<f64> = a
                .chunks(n)
                .map(|row| row_times(&sparse_row(row), &exact))
                .collect();
            DenseLu::new(n, a).solve(&mut x);
            assert!(crate::numeric::kernel::distance(&x, &exact) < 1e-10, "{n}");
        }
    }
}
