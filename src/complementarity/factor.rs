//! Dense or sparse LU factorisation of the Jacobian plus a diagonal, restricted to the free
//! unknowns. The sparse one does not pivot, and uses a diagonal shift and iterative refinement
//! instead.

use super::thresholds::LEAST_SPARSE_SHIFT;
use crate::numeric::lu::{DenseLu, SparseRow, row_times};
use crate::numeric::sparse_lu::{Pattern, SparseLu};
use std::sync::Arc;

/// Up to this many unknowns, a dense factorisation is the quicker whatever the pattern.
const ALWAYS_DENSE: usize = 128;

/// The most unknowns of a dense factorisation. Its cost is cubic, and most of a second at this
/// size.
const LARGEST_DENSE: usize = 2000;

/// The most entries of sparse factors. More would take over a gigabyte.
const LARGEST_SPARSE: usize = 30_000_000;

/// Sparse elimination is taken to be this many times slower for each entry. Where dense factors are
/// affordable, sparse ones must therefore have at most n² divided by this many entries.
const SPARSE_COST: usize = 12;

/// The steps of iterative refinement that correct for `LEAST_SPARSE_SHIFT`. Each costs a solve, and
/// multiplies the error by about the shift divided by the least singular value.
const REFINEMENTS: usize = 2;

/// Which factorisation a system uses.
#[derive(Clone, Debug)]
pub(super) enum Layout {
    Dense,
    Sparse(Arc<Pattern>),
}

#[derive(Debug)]
enum Lu {
    /// The factors, and the free unknowns in the order of their rows.
    Dense(DenseLu, Vec<usize>),
    Sparse(SparseLu),
}

/// The factors of a matrix plus a diagonal.
#[derive(Debug)]
pub(super) struct Factor {
    lu: Lu,
    diagonal: Vec<f64>,
    pub(super) free: Vec<bool>,
}

impl Layout {
    /// Chooses the factorisation of these rows; `None` if they are too large for either. The sparse
    /// one needs a pattern that is `fixed`, that is, the same at every point.
    pub(super) fn of(rows: &[SparseRow], fixed: bool) -> Option<Self> {
        let n = rows.len();
        let entries = rows.iter().map(Vec::len).sum::<usize>();
        let most = if n > LARGEST_DENSE {
            LARGEST_SPARSE
        } else {
            n * n / SPARSE_COST
        };
        let pattern = (fixed && n > ALWAYS_DENSE && entries <= most.min(n * n / SPARSE_COST))
            .then(|| Pattern::new(rows, most))
            .flatten();
        pattern
            .map(|pattern| Self::Sparse(pattern.into()))
            .or((n <= LARGEST_DENSE).then_some(Self::Dense))
    }

    /// Changes from sparse factors to dense ones, which pivot and need no large shift. Returns
    /// whether it did. As this is a second attempt, n is limited to half of `LARGEST_DENSE`, an
    /// eighth of the cost.
    pub(super) fn pivot(&mut self, n: usize) -> bool {
        n <= LARGEST_DENSE / 2 && matches!(std::mem::replace(self, Self::Dense), Self::Sparse(_))
    }

    pub(super) fn factor(&self, rows: &[SparseRow], diagonal: Vec<f64>, free: Vec<bool>) -> Factor {
        let lu = match self {
            Self::Sparse(pattern) => {
                let shifted: Vec<f64> =
                    diagonal.iter().map(|d| d.max(LEAST_SPARSE_SHIFT)).collect();
                Lu::Sparse(SparseLu::new(pattern, rows, &shifted, &free))
            }
            Self::Dense => {
                let unknowns: Vec<usize> = (0..rows.len()).filter(|&i| free[i]).collect();
                let n = unknowns.len();
                let mut place = vec![usize::MAX; rows.len()];
                unknowns
                    .iter()
                    .enumerate()
                    .for_each(|(at, &i)| place[i] = at);
                let mut entries = vec![0.0; n * n];
                for (&i, dense) in unknowns.iter().zip(entries.chunks_exact_mut(n.max(1))) {
                    dense[place[i]] = diagonal[i];
                    for &(j, a) in &rows[i] {
                        if let Some(entry) = dense.get_mut(place[j]) {
                            *entry += a;
                        }
                    }
                }
                Lu::Dense(DenseLu::new(n, entries), unknowns)
            }
        };
        Factor { lu, diagonal, free }
    }
}

impl Factor {
    /// Solves for this right-hand side. The result is 0 on the unknowns that are not free. `rows`
    /// must be those that were factorised.
    pub(super) fn solve(&self, rows: &[SparseRow], right: &[f64]) -> Vec<f64> {
        let mut x = vec![0.0; right.len()];
        match &self.lu {
            Lu::Dense(lu, unknowns) => {
                let mut part: Vec<f64> = unknowns.iter().map(|&i| right[i]).collect();
                lu.solve(&mut part);
                unknowns
                    .iter()
                    .zip(part)
                    .for_each(|(&i, value)| x[i] = value);
            }
            Lu::Sparse(lu) => {
                for _ in 0..=REFINEMENTS {
                    let rest = |i: usize| {
                        if self.free[i] {
                            right[i] - row_times(&rows[i], &x) - self.diagonal[i] * x[i]
                        } else {
                            0.0
                        }
                    };
                    let mut change: Vec<f64> = (0..x.len()).map(rest).collect();
                    lu.solve(&mut change);
                    x.iter_mut()
                        .zip(change)
                        .for_each(|(x, change)| *x += change);
                }
            }
        }
        x
    }
}
