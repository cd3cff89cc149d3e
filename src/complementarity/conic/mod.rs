//! Monotone affine problems with sums of norms and second-order cones.
//!
//! Each constraint and each norm is a *block* of rows of u = Bx − c, with multipliers z. The problem
//! is Mx + q = Bᵀz, with a condition between u and z in each block. An interior point method finds
//! which case of its condition each block is in (`interior`), and Newton's method then solves the
//! equations of those cases to rounding accuracy (`polish`). Both eliminate the multipliers of the
//! blocks (`reduced`), so a 1-norm adds only a diagonal to M.

mod face;
mod interior;
mod polish;
mod reduced;
mod scaling;

use super::Constraints;
use super::constraints::{Norm, combination};
use crate::numeric::lu::{SparseRow, row_times};
use crate::numeric::{max_abs, ratio_or};
use std::ops::Range;

/// The most unknowns that one block may involve, since it adds a dense matrix on them.
const WIDEST_BLOCK: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// u = 0, in one row.
    Equation,
    /// u and z lie in the second-order cone, and are orthogonal. In one row that is u ≥ 0.
    Cone,
    /// The weight w times a norm. The first row is empty, and stands for a bound t on the norm of
    /// the others. Then (t, u) and (w, z) meet the condition of a cone.
    Norm(f64),
}

#[derive(Clone, Debug)]
struct Block {
    kind: Kind,
    rows: Range<usize>,
}

impl Block {
    /// Its rows after the first.
    fn tail(&self) -> Range<usize> {
        self.rows.start + 1..self.rows.end
    }
}

/// The cases of a block's condition.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Case {
    /// u = 0.
    Apex,
    /// u and z lie on opposite rays of the cone's boundary. A norm is differentiable there.
    Boundary,
    /// z = 0.
    Inactive,
}

/// The problem of x ↦ Mx + q with its blocks.
#[derive(Clone, Debug)]
pub(crate) struct Conic {
    matrix: Vec<SparseRow>,
    offset: Vec<f64>,
    /// B and c.
    rows: Vec<SparseRow>,
    centre: Vec<f64>,
    /// The norms come first, in the order in which they were given.
    blocks: Vec<Block>,
}

/// A solution with its multipliers, or a guess at one.
#[derive(Clone, Debug)]
pub(crate) struct ConicSolution {
    pub(crate) x: Vec<f64>,
    z: Vec<f64>,
    cases: Vec<Case>,
    /// Whether the guess was a solution already.
    pub(crate) was_exact: bool,
}

impl ConicSolution {
    /// This solution as a guess for another matrix, with its point replaced by x.
    pub(crate) fn moved_to(self, x: &[f64]) -> Self {
        Self {
            x: x.into(),
            ..self
        }
    }
}

fn largest(row: &[(usize, f64)]) -> f64 {
    max_abs(row.iter().map(|&(_, a)| a))
}

impl Conic {
    /// The problem 0 ∈ `matrix` x + `offset` + ∂(Σ norms)(x) + N(x), for the normal cone N of a set.
    /// Rows and offsets that are missing at the end count as 0. `None` if a block is too wide.
    pub(crate) fn new(
        matrix: &[SparseRow],
        offset: &[f64],
        set: &Constraints,
        norms: &[Norm],
    ) -> Option<Self> {
        let len = set.len();
        let mut conic = Self {
            matrix: matrix.to_vec(),
            offset: offset.to_vec(),
            rows: Vec::new(),
            centre: Vec::new(),
            blocks: Vec::new(),
        };
        conic.matrix.resize(len, Vec::new());
        conic.offset.resize(len, 0.0);
        let under = |first: f64, rows: &[SparseRow], centre: &[f64]| {
            let rest = rows.iter().cloned().zip(centre.iter().copied());
            Vec::from_iter([(Vec::new(), first)].into_iter().chain(rest))
        };
        for norm in norms {
            conic.push(
                Kind::Norm(norm.weight),
                under(0.0, &norm.rows, &norm.centre),
            );
        }
        for (j, (&lower, &upper)) in set.lower.iter().zip(&set.upper).enumerate() {
            if lower == upper {
                conic.push(Kind::Equation, vec![(vec![(j, 1.0)], lower)]);
                continue;
            }
            for (sign, bound) in [(1.0, lower), (-1.0, upper)] {
                if bound.is_finite() {
                    conic.push(Kind::Cone, vec![(vec![(j, sign)], sign * bound)]);
                }
            }
        }
        for linear in &set.linear {
            let kind = if linear.equality {
                Kind::Equation
            } else {
                Kind::Cone
            };
            let row = linear.row.iter().map(|&(j, a)| (j, -a)).collect();
            conic.push(kind, vec![(row, -linear.offset)]);
        }
        for ball in &set.balls {
            conic.push(Kind::Cone, under(-ball.radius, &ball.rows, &ball.centre));
        }
        for cone in &set.cones {
            conic.push(
                Kind::Cone,
                cone.rows
                    .iter()
                    .cloned()
                    .zip(cone.centre.iter().copied())
                    .collect(),
            );
        }
        let is_narrow = |block: &Block| {
            let entries: usize = conic.rows[block.rows.clone()].iter().map(Vec::len).sum();
            block.kind == Kind::Equation || entries.min(len) <= WIDEST_BLOCK
        };
        conic.blocks.iter().all(is_narrow).then_some(conic)
    }

    fn push(&mut self, kind: Kind, rows: Vec<(SparseRow, f64)>) {
        let first = self.rows.len();
        for (row, centre) in rows {
            self.rows.push(row);
            self.centre.push(centre);
        }
        self.blocks.push(Block {
            kind,
            rows: first..self.rows.len(),
        });
    }

    /// The most unknowns for which a resolvent is worth finding this way, since the matrices may be dense.
    pub(crate) const MOST_RESOLVENT_UNKNOWNS: usize = 2000;

    /// The problem whose solution is the resolvent at z of the norms on a set, with the step λ. Without
    /// norms that is the projection.
    pub(crate) fn resolvent(
        lambda: f64,
        z: &[f64],
        set: &Constraints,
        norms: &[Norm],
    ) -> Option<Self> {
        let matrix: Vec<SparseRow> = (0..z.len()).map(|j| vec![(j, lambda.recip())]).collect();
        let offset: Vec<f64> = z.iter().map(|z| -z / lambda).collect();
        Self::new(&matrix, &offset, set, norms)
    }

    /// Replaces q.
    pub(crate) fn set_offset(&mut self, offset: Vec<f64>) {
        self.offset = offset;
        self.offset.resize(self.matrix.len(), 0.0);
    }

    /// A solution, exact to rounding, or `None` if none was found. The cases of a `guess` are tried
    /// first. The point `near` suggests the scale.
    pub(crate) fn solve(
        &self,
        guess: Option<ConicSolution>,
        near: &[f64],
    ) -> Option<ConicSolution> {
        guess
            .and_then(|guess| self.polish(guess, 1.0))
            .or_else(|| self.follow_central_path(near))
    }

    /// The subgradient of each norm at a solution, one after another.
    pub(crate) fn subgradients(&self, solution: &ConicSolution) -> Vec<f64> {
        let norms = self
            .blocks
            .iter()
            .filter(|block| matches!(block.kind, Kind::Norm(_)));
        norms
            .flat_map(Block::tail)
            .map(|i| -solution.z[i])
            .collect()
    }

    /// u = Bx − c.
    fn image(&self, x: &[f64]) -> Vec<f64> {
        let rows = self.rows.iter().zip(&self.centre);
        rows.map(|(row, c)| row_times(row, x) - c).collect()
    }

    /// out ← out + factor · Bᵀz.
    fn add_adjoint(&self, factor: f64, z: &[f64], out: &mut [f64]) {
        for (row, &z) in self.rows.iter().zip(z).filter(|&(_, &z)| z != 0.0) {
            row.iter().for_each(|&(j, a)| out[j] += factor * z * a);
        }
    }

    /// Mx + q − Bᵀz.
    fn stationarity(&self, x: &[f64], z: &[f64]) -> Vec<f64> {
        let rows = self.matrix.iter().zip(&self.offset);
        let mut value: Vec<f64> = rows.map(|(row, q)| row_times(row, x) + q).collect();
        self.add_adjoint(-1.0, z, &mut value);
        value
    }

    /// Σ vᵢBᵢ over some consecutive rows.
    fn combined(&self, rows: Range<usize>, v: &[f64]) -> SparseRow {
        let factors: SparseRow = rows.zip(v.iter().copied()).collect();
        combination(&factors, &self.rows, self.matrix.len())
    }

    /// The size of x that the data suggest: the largest that an entry must have to cancel an offset
    /// of the operator, a norm or a constraint that 0 violates. It is 0 for homogeneous data.
    fn length(&self) -> f64 {
        let rows = self.matrix.iter().zip(&self.offset);
        let of_operator = rows.map(|(row, q)| ratio_or(*q, largest(row), 0.0));
        let needed = |block: &&Block| {
            block.kind != Kind::Cone || block.rows.len() > 1 || self.centre[block.rows.start] > 0.0
        };
        let rows = self
            .blocks
            .iter()
            .filter(needed)
            .flat_map(|block| block.rows.clone());
        max_abs(
            of_operator.chain(rows.map(|i| ratio_or(self.centre[i], largest(&self.rows[i]), 0.0))),
        )
    }

    /// The largest term of Mx + q − Bᵀz that the data suggest, for an x of this `length`.
    fn force(&self, length: f64) -> f64 {
        let of_norms = self.blocks.iter().map(|block| match block.kind {
            Kind::Norm(weight) => weight * self.row_size(block),
            _ => 0.0,
        });
        let of_matrix = self.matrix.iter().map(|row| length * largest(row));
        max_abs(of_norms.chain(of_matrix).chain(self.offset.iter().copied()))
    }

    /// The largest coefficient of a block.
    fn row_size(&self, block: &Block) -> f64 {
        max_abs(self.rows[block.rows.clone()].iter().map(|row| largest(row)))
    }
}
