//! The Karush–Kuhn–Tucker conditions as a mixed complementarity problem, with Ruiz equilibration.
//!
//! The problem is to find z in a box with −H(z) in the box's normal cone at z. Here z = (x, y) is
//! the point followed by a multiplier for each constraint g(x) ≤ 0 or g(x) = 0, and
//! H(z) = (Mx + q + g′(x)ᵀy, −g(x)) for the operator Mx + q.

use super::constraints::{Constraints, Quadratic, combination};
use super::factor::Layout;
use crate::numeric::lu::{SparseRow, row_times, sparse_row};
use crate::numeric::{max_abs, ratio_or, unit_scale};
use std::borrow::Cow;

/// The most rounds of equilibration (Ruiz, 2001). Each halves the logarithm of the ratio between
/// the sizes of rows, so six reduce a ratio of 1e19 to about 2.
const EQUILIBRATIONS: usize = 6;

/// Equilibration ends when all factors lie in this range. They are powers of two, so a narrower
/// range might never be reached.
const BALANCED: std::ops::RangeInclusive<f64> = 0.5..=2.0;

/// The constraint ‖Bx − c‖ ≤ r, with its Hessian BᵀB/r. The Jacobian of H contains that Hessian
/// times the constraint's multiplier.
#[derive(Clone, Debug)]
pub(super) struct BallConstraint {
    pub(super) shape: Quadratic,
    curvature: Vec<SparseRow>,
}

/// The map H and the box, in scaled unknowns.
#[derive(Clone, Debug)]
pub(crate) struct System {
    /// The number of unknowns of the point.
    pub(super) primal: usize,
    /// The linear part of H. The rows of the balls' multipliers, which come last, are empty.
    pub(super) rows: Vec<SparseRow>,
    pub(super) offset: Vec<f64>,
    pub(super) lower: Vec<f64>,
    pub(super) upper: Vec<f64>,
    pub(super) balls: Vec<BallConstraint>,
    /// An unknown of the original problem is the stored one times its unit. Units are powers of
    /// two, so scaling causes no rounding.
    pub(super) units: Vec<f64>,
    /// The factor by which the operator is scaled, so that the multipliers have about the size of
    /// x.
    pub(super) weight: f64,
    pub(super) layout: Layout,
}

fn largest(row: &SparseRow) -> f64 {
    row.iter().fold(
        0.0,
        |largest, &(_, a)| if a.abs() > largest { a.abs() } else { largest },
    )
}

/// The median size of the nonzero bounds, offsets and radii, each divided by its largest
/// coefficient.
fn typical_length(set: &Constraints) -> Option<f64> {
    /// Larger lengths are left out, since data often use 1e20 or more for an infinite bound.
    const INFINITE_BOUND: f64 = 1e19;
    let offsets = set
        .linear
        .iter()
        .map(|linear| linear.offset / largest(&linear.row));
    let radii = set
        .balls
        .iter()
        .map(|ball| ball.radius / max_abs(ball.rows.iter().map(largest)));
    let all = offsets
        .chain(radii)
        .chain(set.lower.iter().chain(&set.upper).copied());
    let mut lengths: Vec<f64> = all
        .map(f64::abs)
        .filter(|&length| length > 0.0 && length < INFINITE_BOUND)
        .collect();
    let middle = lengths.len().checked_sub(1)? / 2;
    Some(*lengths.select_nth_unstable_by(middle, f64::total_cmp).1)
}

impl BallConstraint {
    fn new(mut shape: Quadratic, len: usize) -> Self {
        let scale = unit_scale(max_abs(shape.rows.iter().map(largest)));
        shape
            .rows
            .iter_mut()
            .flatten()
            .map(|(_, a)| a)
            .chain(&mut shape.centre)
            .chain([&mut shape.radius])
            .for_each(|a| *a *= scale);
        let mut columns: Vec<SparseRow> = vec![Vec::new(); len];
        for (i, row) in shape.rows.iter().enumerate() {
            row.iter()
                .for_each(|&(j, a)| columns[j].push((i, a / shape.radius)));
        }
        Self {
            curvature: columns
                .iter()
                .map(|column| combination(column, &shape.rows, len))
                .collect(),
            shape,
        }
    }

    /// The value of (‖Bx − c‖² − r²)/2r, and its gradient.
    fn at(&self, x: &[f64]) -> (f64, Vec<f64>) {
        let Quadratic {
            rows,
            centre,
            radius,
        } = &self.shape;
        let mut square = 0.0;
        let mut gradient = vec![0.0; x.len()];
        for (row, centre) in rows.iter().zip(centre) {
            let gap = (row_times(row, x) - centre) / radius;
            square += gap * gap;
            row.iter().for_each(|&(j, a)| gradient[j] += a * gap);
        }
        (0.5 * radius * (square - 1.0), gradient)
    }
}

impl System {
    /// The variational inequality of x ↦ `matrix` x + `offset` on a set. Rows and offsets that are
    /// missing at the end count as 0. `None` if the system is too large to factorise, or the set has
    /// cones.
    pub(crate) fn new(matrix: &[SparseRow], offset: &[f64], set: &Constraints) -> Option<Self> {
        let n = set.cones.is_empty().then(|| set.len())?;
        let slope = max_abs(matrix.iter().map(largest));
        let largest_offset = max_abs(offset.iter().copied());
        let length = typical_length(set).unwrap_or_else(|| ratio_or(largest_offset, slope, 1.0));
        let weight = unit_scale(
            Some(slope + ratio_or(largest_offset, length, 0.0))
                .filter(|size| size.is_normal())
                .unwrap_or(1.0),
        );
        let total = n + set.linear.len() + set.balls.len();
        let mut system = Self {
            primal: n,
            rows: matrix
                .iter()
                .map(|row| row.iter().map(|&(j, a)| (j, weight * a)).collect())
                .collect(),
            offset: offset.iter().map(|q| weight * q).collect(),
            lower: set.lower.clone(),
            upper: set.upper.clone(),
            balls: set
                .balls
                .iter()
                .map(|ball| BallConstraint::new(ball.clone(), n))
                .collect(),
            units: vec![1.0; total],
            weight,
            layout: Layout::Dense,
        };
        system.rows.resize(total, Vec::new());
        system.offset.resize(total, 0.0);
        system.lower.resize(total, 0.0);
        system.upper.resize(total, f64::INFINITY);
        for (i, linear) in (n..).zip(&set.linear) {
            let scale = unit_scale(
                Some(largest(&linear.row))
                    .filter(|size| size.is_normal())
                    .unwrap_or(1.0),
            );
            system.rows[i] = linear.row.iter().map(|&(j, a)| (j, -scale * a)).collect();
            linear
                .row
                .iter()
                .for_each(|&(j, a)| system.rows[j].push((i, scale * a)));
            system.offset[i] = scale * linear.offset;
            system.lower[i] = if linear.equality {
                f64::NEG_INFINITY
            } else {
                0.0
            };
        }
        // Equilibration does not rescale the rows of balls, so a system with balls is left as it
        // is.
        if system.balls.is_empty() {
            system.equilibrate();
        }
        system.layout = Layout::of(&system.rows, system.balls.is_empty())?;
        Some(system)
    }

    /// Scales each row and its column alike, which keeps H monotone, until their largest entries
    /// are near 1.
    fn equilibrate(&mut self) {
        for _ in 0..EQUILIBRATIONS {
            let mut sizes: Vec<f64> = self.rows.iter().map(largest).collect();
            self.rows.iter().flatten().for_each(|&(j, a)| {
                sizes[j] = if a.abs() > sizes[j] {
                    a.abs()
                } else {
                    sizes[j]
                }
            });
            let factors: Vec<f64> = sizes
                .iter()
                .map(|size| {
                    if size.is_normal() {
                        unit_scale(size.sqrt())
                    } else {
                        1.0
                    }
                })
                .collect();
            if factors.iter().all(|factor| BALANCED.contains(factor)) {
                break;
            }
            for (i, factor) in factors.iter().enumerate() {
                self.rows[i]
                    .iter_mut()
                    .for_each(|(j, a)| *a *= factor * factors[*j]);
                self.offset[i] *= factor;
                self.units[i] *= factor;
                self.lower[i] /= factor;
                self.upper[i] /= factor;
            }
        }
    }

    /// Scales the operator down relative to the constraints, which changes no solution x. Returns
    /// whether there are any constraints.
    ///
    /// If the constraints have a small singular value σ, the Jacobian has one of about σ² divided
    /// by the operator's norm. Scaling the operator down lifts that above the diagonal shifts.
    pub(super) fn scale_down_operator(&mut self) -> bool {
        /// 2⁻¹⁷, a power of two near the square root of the first of `ACTIVE_SET_SHIFTS`.
        const OPERATOR_SCALE_DOWN: f64 = 1.0 / 131_072.0;
        let operator = self.rows[..self.primal]
            .iter_mut()
            .flatten()
            .filter(|(j, _)| *j < self.primal);
        operator
            .map(|(_, a)| a)
            .chain(&mut self.offset[..self.primal])
            .for_each(|a| *a *= OPERATOR_SCALE_DOWN);
        self.weight *= OPERATOR_SCALE_DOWN;
        self.len() > self.primal
    }

    /// Replaces the operator's offset q, which is given in the original units.
    pub(crate) fn set_offset(&mut self, offset: impl IntoIterator<Item = f64>) {
        self.offset
            .iter_mut()
            .zip(offset)
            .zip(&self.units)
            .for_each(|((ours, q), unit)| *ours = self.weight * unit * q);
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    fn numbered_balls(&self) -> impl Iterator<Item = (usize, &BallConstraint)> {
        (self.len() - self.balls.len()..).zip(&self.balls)
    }

    /// H(z).
    pub(super) fn value(&self, z: &[f64]) -> Vec<f64> {
        let mut value: Vec<f64> = self
            .rows
            .iter()
            .zip(&self.offset)
            .map(|(row, q)| row_times(row, z) + q)
            .collect();
        for (i, ball) in self.numbered_balls() {
            let (excess, gradient) = ball.at(&z[..self.primal]);
            value[i] = -excess;
            value
                .iter_mut()
                .zip(gradient)
                .for_each(|(value, g)| *value += z[i] * g);
        }
        value
    }

    /// The Jacobian of H.
    pub(super) fn jacobian(&self, z: &[f64]) -> Cow<'_, [SparseRow]> {
        let mut rows = Cow::Borrowed(self.rows.as_slice());
        for (i, ball) in self.numbered_balls() {
            let rows = rows.to_mut();
            let gradient = sparse_row(&ball.at(&z[..self.primal]).1);
            rows.iter_mut()
                .zip(&ball.curvature)
                .for_each(|(row, own)| row.extend(own.iter().map(|&(j, a)| (j, z[i] * a))));
            gradient.iter().for_each(|&(j, g)| rows[j].push((i, g)));
            rows[i] = gradient.iter().map(|&(j, g)| (j, -g)).collect();
        }
        rows
    }

    /// For each entry of H, the sum of the sizes of its terms, to which its rounding error is
    /// proportional.
    pub(super) fn sizes(&self, jacobian: &[SparseRow], z: &[f64]) -> Vec<f64> {
        let size = |(row, q): (&SparseRow, &f64)| {
            row.iter()
                .fold(q.abs(), |sum, &(j, a)| sum + (a * z[j]).abs())
        };
        let mut sizes: Vec<f64> = jacobian.iter().zip(&self.offset).map(size).collect();
        for (i, ball) in self.numbered_balls() {
            let reach = ball.shape.radius + max_abs(ball.shape.centre.iter().copied());
            sizes[i] += reach;
            sizes[..self.primal]
                .iter_mut()
                .for_each(|size| *size += z[i] * reach / ball.shape.radius);
        }
        sizes
    }
}
