//! The set of all solutions, for a symmetric M.
//!
//! The problem is then a convex program, so the multipliers z of one solution serve all the others.
//! Those are the x with the same Mx whose u meets each block's condition with that z.

use super::scaling::eigenvalues;
use super::{Case, Conic, ConicSolution, Kind, largest};
use crate::complementarity::Constraints;
use crate::complementarity::constraints::{Cone, LinearConstraint};
use crate::complementarity::face::{MOST_FACE_UNKNOWNS, deflate, span};
use crate::complementarity::thresholds::RANK_TOLERANCE;
use crate::numeric::kernel::{dot, norm};
use crate::numeric::lu::{SparseRow, sparse_row};

/// An eigenvalue of a block's multipliers counts as 0 under this share of their scale. The end of the
/// central path leaves the others far above it, and a solve leaves errors far below it.
const VANISHING_MULTIPLIER: f64 = 1e-9;

impl Conic {
    /// `None` unless M is symmetric and has at most `MOST_FACE_UNKNOWNS` rows.
    pub(crate) fn solutions(&self, solution: &ConicSolution) -> Option<Constraints> {
        let ConicSolution { x, z, cases, .. } = solution;
        let n = Some(x.len()).filter(|&n| n <= MOST_FACE_UNKNOWNS)?;
        let dense = |row: &SparseRow| {
            let mut dense = vec![0.0; n];
            row.iter().for_each(|&(j, a)| dense[j] += a);
            dense
        };
        let mut equations: Vec<Vec<f64>> = self.matrix.iter().map(dense).collect();
        let is_symmetric = |i: usize, j: usize| {
            (equations[i][j] - equations[j][i]).abs()
                <= RANK_TOLERANCE * (equations[i][i] * equations[j][j]).sqrt()
        };
        (0..n)
            .all(|i| (0..i).all(|j| is_symmetric(i, j)))
            .then_some(())?;
        let force = self
            .rows
            .iter()
            .zip(z)
            .map(|(row, z)| largest(row) * z.abs())
            .fold(0.0, f64::max);
        let u = self.image(x);
        let mut set = Constraints::whole(n);
        // Rows whose products with x may fall by at most some room.
        let mut inequalities = Vec::new();
        for (block, case) in self.blocks.iter().zip(cases) {
            let (rows, first) = (block.rows.clone(), block.rows.start);
            let least = VANISHING_MULTIPLIER
                * match block.kind {
                    Kind::Norm(weight) => weight,
                    _ => force / self.row_size(block),
                };
            let [low, high] = eigenvalues(&z[rows.clone()]);
            if block.kind == Kind::Equation || *case == Case::Apex && low > least {
                equations.extend(self.rows[rows].iter().map(dense));
            } else if high > least {
                // u lies on the ray opposite to z. For a norm its first entry is free.
                let rows = if block.kind == Kind::Cone {
                    rows
                } else {
                    block.tail()
                };
                let mut ray: Vec<f64> = rows
                    .clone()
                    .map(|i| if i == first { z[i] } else { -z[i] })
                    .collect();
                let size = norm(&ray);
                ray.iter_mut().for_each(|entry| *entry /= size);
                let along = dense(&self.combined(rows.clone(), &ray));
                for (i, entry) in rows.clone().zip(&ray).filter(|_| ray.len() > 1) {
                    let across: Vec<f64> = dense(&self.rows[i])
                        .iter()
                        .zip(&along)
                        .map(|(a, b)| a - entry * b)
                        .collect();
                    equations.extend(
                        (norm(&across) > RANK_TOLERANCE * self.row_size(block)).then_some(across),
                    );
                }
                inequalities.push((along, dot(&ray, &u[rows])));
            } else if rows.len() == 1 {
                inequalities.push((dense(&self.rows[first]), u[first]));
            } else if block.kind == Kind::Cone {
                set.cones.push(Cone {
                    rows: self.rows[rows.clone()].into(),
                    centre: self.centre[rows].into(),
                });
            }
        }
        equations.retain_mut(|row| {
            let size = norm(row);
            row.iter_mut().for_each(|a| *a /= size);
            size > 0.0
        });
        // An offset that is only the rounding error of x would pass for a length of the problem.
        let offset = |row: &[f64], room: f64| {
            let offset = dot(row, x) + room;
            if offset.abs() > RANK_TOLERANCE * norm(row) * norm(x) {
                offset
            } else {
                0.0
            }
        };
        let basis = span(equations);
        set.linear.extend(basis.iter().map(|row| LinearConstraint {
            row: sparse_row(row),
            offset: offset(row, 0.0),
            equality: true,
        }));
        for (row, room) in inequalities {
            // A row in the span of the equations is constant on them.
            let mut rest = row.clone();
            deflate(&mut rest, &basis);
            if norm(&rest) > RANK_TOLERANCE.sqrt() * norm(&row) {
                let opposite: Vec<f64> = row.iter().map(|a| -a).collect();
                set = set.with_row(&opposite, offset(&opposite, room.max(0.0)), false);
            }
        }
        Some(set)
    }
}
