//! Solves with the Jacobian on the unknowns that are free.

use super::thresholds::LEAST_SPARSE_SHIFT;
use crate::numeric::lu::{DenseLu, Row, row_times};
use crate::numeric::sparse_lu::{Pattern, SparseLu};
use std::sync::Arc;

/// Up to this many unknowns, a dense factorisation is the quicker whatever the pattern.
const ALWAYS_DENSE: usize = 128;

/// A dense factorisation of this many unknowns takes most of a second.
const LARGEST_DENSE: usize = 2000;

/// Sparse factors with more entries than this take over a gigabyte.
const LARGEST_SPARSE: usize = 30_000_000;

/// Sparse elimination is this many times slower for each entry, so it must save as many.
const SPARSE_COST: usize = 12;

/// Steps of iterative refinement that take that shift out again.
const REFINEMENTS: usize = 2;

#[derive(Clone, Debug)]
pub(super) enum Layout {
    Dense,
    Sparse(Arc<Pattern>),
}

#[derive(Debug)]
enum Lu {
    /// With the unknowns that it covers.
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
    /// The way to factorise these rows, if there is one. Only a pattern that is `fixed` can be
    /// sparse.
    pub(super) fn of(rows: &[Row], fixed: bool) -> Option<Self> {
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

    /// Changes to dense factors, which need no large shift, if they are affordable for n unknowns.
    /// Returns whether it did.
    pub(super) fn pivot(&mut self, n: usize) -> bool {
        n <= LARGEST_DENSE / 2 && matches!(std::mem::replace(self, Self::Dense), Self::Sparse(_))
    }

    pub(super) fn factor(&self, rows: &[Row], diagonal: Vec<f64>, free: Vec<bool>) -> Factor {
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
    /// The solution for a right side, which is 0 on the unknowns that are not free. `rows` are
    /// those that were factorised.
    pub(super) fn solve(&self, rows: &[Row], right: &[f64]) -> Vec<f64> {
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
