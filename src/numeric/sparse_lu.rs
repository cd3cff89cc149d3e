//! A sparse factorisation LDU without pivoting, in the order of approximate minimum degree
//! (Amestoy, Davis and Duff, 1996). It exists in any order if the symmetric part of the matrix is
//! positive definite.

use super::lu::SparseRow;
use crate::numeric::deadline;
use std::sync::Arc;

/// A row of the factors with more entries than this costs far more than a look at the clock.
const LONG_ROW: usize = 64;

/// What depends only on the places of the entries, which are taken to be symmetric.
#[derive(Debug)]
pub(crate) struct Pattern {
    /// The unknown at each step of the elimination, and the step of each unknown.
    order: Vec<usize>,
    step: Vec<usize>,
    /// For each step, the earlier ones that reach it, in rising order: the places in its row of L.
    reach: Vec<Vec<usize>>,
    /// Where each column of L starts.
    starts: Vec<usize>,
}

impl Pattern {
    /// `None` if the factors would have more than `most` entries.
    pub(crate) fn new(rows: &[SparseRow], most: usize) -> Option<Self> {
        let n = rows.len();
        let mut neighbours: Vec<Vec<usize>> = (0..n).map(|i| vec![i]).collect();
        for (i, j) in rows
            .iter()
            .enumerate()
            .flat_map(|(i, row)| row.iter().map(move |&(j, _)| (i, j)))
        {
            neighbours[i].push(j);
            neighbours[j].push(i);
        }
        let mut bounds = vec![0];
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
            bounds.push(bounds[bounds.len() - 1] + list.len());
        }
        let (order, step, _) =
            amd::order(n, &bounds, &neighbours.concat(), &amd::Control::default()).ok()?;
        let mut parent = vec![n; n];
        let mut seen = vec![n; n];
        let mut starts = vec![0; n + 1];
        let mut reach = Vec::with_capacity(n);
        let mut total = 0;
        for k in 0..n {
            let mut row = Vec::new();
            for mut i in neighbours[order[k]].iter().map(|&j| step[j]) {
                // Up the elimination tree, as far as a step that this row has met.
                while i < k && seen[i] != k {
                    seen[i] = k;
                    parent[i] = parent[i].min(k);
                    starts[i + 1] += 1;
                    row.push(i);
                    i = parent[i];
                }
            }
            total += row.len();
            (total <= most).then_some(())?;
            row.sort_unstable();
            reach.push(row);
        }
        (0..n).for_each(|i| starts[i + 1] += starts[i]);
        Some(Self {
            order,
            step,
            reach,
            starts,
        })
    }
}

#[derive(Debug)]
pub(crate) struct SparseLu {
    pattern: Arc<Pattern>,
    /// For each column of L and row of U: the later step, the entry of L, and that of U.
    entries: Vec<(usize, f64, f64)>,
    ends: Vec<usize>,
    pivots: Vec<f64>,
}

impl SparseLu {
    /// The factors of the `rows` plus a `diagonal`, with an identity in place of the unknowns that
    /// are not `free`.
    pub(crate) fn new(
        pattern: &Arc<Pattern>,
        rows: &[SparseRow],
        diagonal: &[f64],
        free: &[bool],
    ) -> Self {
        let Pattern {
            order,
            step,
            reach,
            starts,
        } = &**pattern;
        let n = rows.len();
        let mut above: Vec<SparseRow> = vec![Vec::new(); n];
        for i in (0..n).filter(|&i| free[i]) {
            rows[i]
                .iter()
                .filter(|&&(j, _)| free[j] && step[j] > step[i])
                .for_each(|&(j, a)| above[j].push((step[i], a)));
        }
        let mut lu = Self {
            pattern: pattern.clone(),
            entries: vec![(0, 0.0, 0.0); starts[n]],
            ends: starts[..n].to_vec(),
            pivots: vec![1.0; n],
        };
        // Row k and column k, as they are reduced.
        let mut work = vec![[0.0; 2]; n];
        for (k, &i) in order.iter().enumerate().filter(|&(_, &i)| free[i]) {
            if reach[k].len() > LONG_ROW && deadline::has_passed() {
                break;
            }
            rows[i]
                .iter()
                .filter(|&&(j, _)| free[j] && step[j] <= k)
                .for_each(|&(j, a)| work[step[j]][0] += a);
            above[i].iter().for_each(|&(j, a)| work[j][1] += a);
            let mut pivot = diagonal[i] + std::mem::take(&mut work[k])[0];
            for &j in &reach[k] {
                let [in_row, in_column] = std::mem::take(&mut work[j]);
                if [in_row, in_column] != [0.0; 2] {
                    for &(later, lower, upper) in &lu.entries[starts[j]..lu.ends[j]] {
                        work[later] = [
                            work[later][0] - in_row * upper,
                            work[later][1] - lower * in_column,
                        ];
                    }
                    lu.entries[lu.ends[j]] = (k, in_row / lu.pivots[j], in_column / lu.pivots[j]);
                    lu.ends[j] += 1;
                    pivot -= in_row * in_column / lu.pivots[j];
                }
            }
            // Exact arithmetic leaves at least the diagonal that was added, and rounding may not.
            lu.pivots[k] = pivot.max(diagonal[i]);
        }
        lu
    }

    /// x ← A⁻¹x.
    pub(crate) fn solve(&self, x: &mut [f64]) {
        let Pattern { order, starts, .. } = &*self.pattern;
        let mut y: Vec<f64> = order.iter().map(|&i| x[i]).collect();
        let later = |j: usize| &self.entries[starts[j]..self.ends[j]];
        for j in 0..y.len() {
            later(j)
                .iter()
                .for_each(|&(k, lower, _)| y[k] -= lower * y[j]);
        }
        for j in (0..y.len()).rev() {
            y[j] = later(j)
                .iter()
                .fold(y[j] / self.pivots[j], |sum, &(k, _, upper)| {
                    sum - upper * y[k]
                });
            x[order[j]] = y[j];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::lu::row_times;

    #[test]
    fn solves_on_the_free_unknowns() {
        let n = 60;
        let mut rng = fastrand::Rng::with_seed(2);
        let mut rows: Vec<SparseRow> = vec![Vec::new(); n];
        for _ in 0..150 {
            let i = rng.usize(..n);
            let j = rng.usize(..n);
            let a = rng.f64();
            rows[i].push((j, a));
            rows[j].push((i, -0.9 * a));
        }
        let free: Vec<bool> = (0..n).map(|i| i % 7 != 3).collect();
        let exact: Vec<f64> = (0..n)
            .map(|i| if free[i] { rng.f64() } else { 0.0 })
            .collect();
        let mut x: Vec<f64> = (0..n)
            .map(|i| {
                if free[i] {
                    exact[i] + row_times(&rows[i], &exact)
                } else {
                    0.0
                }
            })
            .collect();
        SparseLu::new(
            &Pattern::new(&rows, usize::MAX).unwrap().into(),
            &rows,
            &vec![1.0; n],
            &free,
        )
        .solve(&mut x);
        assert!(crate::numeric::kernel::distance(&x, &exact) < 1e-13);
        assert!(Pattern::new(&rows, 10).is_none());
    }
}
