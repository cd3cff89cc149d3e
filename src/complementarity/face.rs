//! The solution set of a monotone affine problem, as a polyhedron (the optimal face).
//!
//! The central path ends at a maximally complementary solution. All solutions lie on the bounds
//! that are active there, have H = 0 in the other entries, and give H the right sign at the active
//! bounds.

use super::active::Side;
use super::constraints::{Constraints, LinearConstraint};
use super::thresholds::RANK_TOLERANCE;
use super::{Solution, System};
use crate::numeric::kernel::{self, dot, norm};
use crate::numeric::lu::{row_times, sparse_row};

/// The most unknowns. The equations are orthogonalised as dense rows, at a cubic cost that is about
/// a second at this size.
pub(super) const MOST_FACE_UNKNOWNS: usize = 1000;

/// An orthonormal basis of the span of some rows, by Gram–Schmidt with pivoting.
pub(super) fn span(mut rows: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let least = RANK_TOLERANCE * rows.iter().map(|row| norm(row)).fold(0.0, f64::max);
    let mut basis = Vec::<Vec<f64>>::new();
    while let Some((at, _)) = rows
        .iter()
        .map(|row| norm(row))
        .enumerate()
        .filter(|&(_, size)| size > least)
        .max_by(|a, b| a.1.total_cmp(&b.1))
    {
        let mut next = rows.swap_remove(at);
        deflate(&mut next, &basis);
        let size = norm(&next);
        next.iter_mut().for_each(|a| *a /= size);
        basis.push(next);
        rows.iter_mut()
            .for_each(|row| deflate(row, &basis[basis.len() - 1..]));
    }
    basis
}

/// Subtracts from a row its components along an orthonormal basis.
pub(super) fn deflate(row: &mut [f64], basis: &[Vec<f64>]) {
    for q in basis {
        let c = dot(q, row);
        kernel::update(row, [q], |a, [q]| a - c * q);
    }
}

impl System {
    /// The set of all solutions, each a point followed by its multipliers. `None` unless `solution`
    /// came from the central path, there are no balls, and the size is within `MOST_FACE_UNKNOWNS`.
    pub(crate) fn solutions(&self, solution: &Solution) -> Option<Constraints> {
        let sides = solution
            .limiting_sides
            .as_ref()
            .filter(|_| self.balls.is_empty() && self.len() <= MOST_FACE_UNKNOWNS)?;
        let (z, n) = (&solution.z, self.len());
        // A bound counts as active only if the central path showed it so, and the active set method
        // then left the unknown on a bound.
        let binds =
            |i: usize| sides[i] != Side::Free && (z[i] == self.lower[i] || z[i] == self.upper[i]);
        let row = |i: usize| {
            let mut dense = vec![0.0; n];
            self.rows[i]
                .iter()
                .filter(|&&(j, _)| !binds(j))
                .for_each(|&(j, a)| dense[j] += a);
            dense
        };
        let bounds = |own: &[f64]| {
            (0..n)
                .map(|i| self.units[i] * if binds(i) { z[i] } else { own[i] })
                .collect()
        };
        let mut set = Constraints::between(bounds(&self.lower), bounds(&self.upper));
        let mut add = |dense: &[f64], room: f64, equality: bool| {
            let row = sparse_row(dense);
            let offset = row_times(&row, z) + room;
            set.linear.push(LinearConstraint {
                row: row
                    .into_iter()
                    .map(|(j, a)| (j, a / self.units[j]))
                    .collect(),
                offset,
                equality,
            });
        };
        let basis = span((0..n).filter(|&i| !binds(i)).map(row).collect());
        let value = self.value(z);
        basis.iter().for_each(|equation| add(equation, 0.0, true));
        for i in (0..n).filter(|&i| binds(i) && self.lower[i] < self.upper[i]) {
            // Hᵢ must keep its sign at an active bound. If its row lies in the span of the
            // equations, Hᵢ is constant on them and needs no inequality.
            let sign = if z[i] == self.lower[i] { 1.0 } else { -1.0 };
            let mut dense: Vec<f64> = row(i).into_iter().map(|a| -sign * a).collect();
            let size = norm(&dense);
            deflate(&mut dense, &basis);
            if norm(&dense) > RANK_TOLERANCE.sqrt() * size {
                add(&dense, (sign * value[i]).max(0.0), false);
            }
        }
        Some(set)
    }
}
