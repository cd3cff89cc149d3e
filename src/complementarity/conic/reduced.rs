//! The linear system of a Newton step, after the multipliers of the blocks are eliminated:
//! (M + BᵀHB)Δx − EᵀΔz = f and EΔx = g, for a block diagonal H and the rows E of equations.

use super::Conic;
use crate::complementarity::factor::{Factor, Layout};
use crate::numeric::kernel::dot;
use crate::numeric::lu::{SparseRow, row_times};
use crate::numeric::{deadline, unit_scale};
use std::ops::Range;

/// The rounds of equilibration (Ruiz, 2001) of the unknowns that have no diagonal entry. Each halves
/// the logarithm of a row's size.
const EQUILIBRATIONS: usize = 6;

/// H, as a diagonal plus terms βvvᵀ on runs of rows.
pub(super) struct Curvature {
    pub(super) diagonal: Vec<f64>,
    rank_ones: Vec<(Range<usize>, f64, Vec<f64>)>,
}

impl Curvature {
    pub(super) fn zero(len: usize) -> Self {
        Self {
            diagonal: vec![0.0; len],
            rank_ones: Vec::new(),
        }
    }

    pub(super) fn add_rank_one(&mut self, rows: Range<usize>, factor: f64, v: Vec<f64>) {
        self.rank_ones.push((rows, factor, v));
    }

    /// Gives some rows the eigenvalue `along` for v, and `across` for the vectors orthogonal to v.
    pub(super) fn set_radial(&mut self, rows: Range<usize>, v: &[f64], along: f64, across: f64) {
        if rows.len() == 1 {
            self.diagonal[rows.start] = along;
            return;
        }
        self.diagonal[rows.clone()].fill(across);
        let size = crate::numeric::kernel::norm(v);
        if size > 0.0 {
            self.add_rank_one(rows, along - across, v.iter().map(|v| v / size).collect());
        }
    }

    /// Hu.
    pub(super) fn times(&self, u: &[f64]) -> Vec<f64> {
        let mut out: Vec<f64> = self.diagonal.iter().zip(u).map(|(h, u)| h * u).collect();
        for (rows, factor, v) in &self.rank_ones {
            let share = factor * dot(v, &u[rows.clone()]);
            out[rows.clone()]
                .iter_mut()
                .zip(v)
                .for_each(|(out, v)| *out += share * v);
        }
        out
    }
}

/// The matrix of the system on the free unknowns, followed by the equations.
pub(super) struct Reduced {
    /// The place of each unknown in the original system.
    unknowns: Vec<usize>,
    len: usize,
    /// The matrix with each row and its column multiplied by a unit, which is a power of two.
    rows: Vec<SparseRow>,
    units: Vec<f64>,
    layout: Layout,
}

impl Conic {
    /// The system in which Δx is 0 where it is not `free`. `None` if it is too large to factorise.
    /// `compliance` is the size of x divided by that of the terms of Mx + q − Bᵀz.
    pub(super) fn reduced(
        &self,
        curvature: &Curvature,
        equations: &[&SparseRow],
        free: &[bool],
        compliance: f64,
    ) -> Option<Reduced> {
        let n = free.len();
        let mut unknowns: Vec<usize> = (0..n).filter(|&j| free[j]).collect();
        let mut place = vec![usize::MAX; n];
        unknowns
            .iter()
            .enumerate()
            .for_each(|(at, &j)| place[j] = at);
        let restricted = |row: &SparseRow| -> SparseRow {
            row.iter()
                .filter(|&&(j, _)| free[j])
                .map(|&(j, a)| (place[j], a))
                .collect()
        };
        // BᵀHB is a sum of terms βppᵀ.
        let plain = self
            .rows
            .iter()
            .zip(&curvature.diagonal)
            .filter(|&(_, &h)| h != 0.0);
        let combined = curvature
            .rank_ones
            .iter()
            .map(|(rows, factor, v)| (*factor, restricted(&self.combined(rows.clone(), v))));
        let terms: Vec<(f64, SparseRow)> = plain
            .map(|(row, &h)| (h, restricted(row)))
            .chain(combined)
            .collect();
        let mut columns: Vec<SparseRow> = vec![Vec::new(); unknowns.len()];
        for (k, (factor, row)) in terms.iter().enumerate() {
            row.iter()
                .for_each(|&(j, a)| columns[j].push((k, factor * a)));
        }
        let mut sum = vec![0.0; unknowns.len()];
        let mut rows = Vec::with_capacity(unknowns.len() + equations.len());
        for (&j, column) in unknowns.iter().zip(&columns) {
            let mut row = restricted(&self.matrix[j]);
            row.iter().for_each(|&(i, a)| sum[i] += a);
            for &(k, factor) in column {
                for &(i, a) in &terms[k].1 {
                    if sum[i] == 0.0 {
                        row.push((i, 0.0));
                    }
                    sum[i] += factor * a;
                }
            }
            row.retain_mut(|(i, a)| {
                *a = std::mem::take(&mut sum[*i]);
                *a != 0.0
            });
            rows.push(row);
        }
        for (k, equation) in equations.iter().enumerate() {
            let (row, at) = (restricted(equation), rows.len());
            if !row.is_empty() {
                row.iter().for_each(|&(j, a)| rows[j].push((at, -a)));
                rows.push(row);
                unknowns.push(n + k);
            }
        }
        // Equilibration cannot tell how a scale is to be shared between x and z where M + BᵀHB is 0.
        let unit = unit_scale(
            Some(compliance.sqrt())
                .filter(|root| root.is_normal())
                .unwrap_or(1.0),
        );
        let first = |&j: &usize| if j < n { unit.recip() } else { unit };
        let units = equilibrate(&mut rows, unknowns.iter().map(first).collect());
        let layout = Layout::of(&rows, true).filter(|_| !deadline::has_passed())?;
        Some(Reduced {
            unknowns,
            len: n + equations.len(),
            rows,
            units,
            layout,
        })
    }
}

/// Scales each row and its column alike, beginning with the factors `units`, and returns them.
/// A positive diagonal entry becomes
/// about 1, and so does the largest entry of any other row.
fn equilibrate(rows: &mut [SparseRow], mut units: Vec<f64>) -> Vec<f64> {
    let diagonal = |(i, row): (usize, &SparseRow)| {
        row.iter()
            .find(|&&(j, a)| j == i && a.is_normal())
            .map(|&(_, a)| unit_scale(a.abs().sqrt()))
    };
    let fixed: Vec<Option<f64>> = rows.iter().enumerate().map(diagonal).collect();
    units
        .iter_mut()
        .zip(&fixed)
        .for_each(|(unit, fixed)| *unit = fixed.unwrap_or(*unit));
    for _ in 0..EQUILIBRATIONS {
        let before = units.clone();
        for (i, row) in rows.iter().enumerate().filter(|&(i, _)| fixed[i].is_none()) {
            // A row has all of its scaling to do itself against columns whose units are fixed.
            let size = |&(j, a): &(usize, f64)| {
                let entry = (a * before[i] * before[j]).abs();
                if fixed[j].is_some() {
                    entry
                } else {
                    entry.sqrt()
                }
            };
            let size = row.iter().map(size).fold(0.0, f64::max);
            if size.is_normal() {
                units[i] *= unit_scale(size);
            }
        }
        if units == before {
            break;
        }
    }
    for (row, unit) in rows.iter_mut().zip(&units) {
        row.iter_mut().for_each(|(j, a)| *a *= unit * units[*j]);
    }
    units
}

impl Reduced {
    /// Changes from sparse factors to dense ones, if those are affordable.
    pub(super) fn pivot(&mut self) {
        self.layout.pivot(self.rows.len());
    }

    /// The factors, with this shift added to the diagonal of the scaled matrix.
    pub(super) fn factor(&self, shift: f64) -> Factor {
        let n = self.rows.len();
        self.layout
            .factor(&self.rows, vec![shift; n], vec![true; n])
    }

    fn expanded(&self, scaled: &[f64]) -> Vec<f64> {
        let mut out = vec![0.0; self.len];
        for ((&j, unit), value) in self.unknowns.iter().zip(&self.units).zip(scaled) {
            out[j] = unit * value;
        }
        out
    }

    /// (Δx, Δz) for the right-hand side (f, g).
    pub(super) fn solve(&self, factor: &Factor, right: &[f64]) -> Vec<f64> {
        let scaled = self
            .unknowns
            .iter()
            .zip(&self.units)
            .map(|(&j, unit)| unit * right[j]);
        self.expanded(&factor.solve(&self.rows, &scaled.collect::<Vec<f64>>()))
    }

    /// (K + δI)⁻¹Kv, for the scaled matrix K and the shift δ of the factors. It damps the components
    /// of v whose eigenvalues are under δ.
    pub(super) fn filtered(&self, factor: &Factor, v: &[f64]) -> Vec<f64> {
        let scaled: Vec<f64> = self
            .unknowns
            .iter()
            .zip(&self.units)
            .map(|(&j, unit)| v[j] / unit)
            .collect();
        let image: Vec<f64> = self
            .rows
            .iter()
            .map(|row| row_times(row, &scaled))
            .collect();
        self.expanded(&factor.solve(&self.rows, &image))
    }
}
