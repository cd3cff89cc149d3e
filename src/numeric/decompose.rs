//! Decompositions of dense matrices, by nalgebra.

use super::{deadline, memory};
use crate::error::{Error, Result};
use nalgebra::{DMatrix, DVector};
use ndarray::{Array1, Array2, ArrayView2};

/// The most multiplications in one decomposition, counted as rows · columns · the smaller of the two.
/// That is a square matrix of order 4,000. A decomposition cannot be interrupted, and at this size
/// takes minutes.
const MOST_WORK: f64 = 6.4e10;

/// The copies of a matrix that a decomposition keeps at once.
const COPIES: usize = 4;

/// The sweeps that the QR algorithm may take for each row. It needs two or three.
const SWEEPS_FOR_EACH_ROW: usize = 100;

/// A matrix is symmetric if no entry differs from its mirror image by more than this share of the
/// largest. That allows for the rounding of a product such as Q D Qᵀ.
const SYMMETRIC: f64 = 1e-12;

/// A matrix counts as singular from this condition number on, where under two digits would be left.
const SINGULAR: f64 = 1e14;

/// The rounds of inverse iteration that estimate a condition number, to within a small factor.
const CONDITION_ROUNDS: usize = 3;

/// The matrix for nalgebra, divided by the power of two that is returned so that no square overflows.
fn prepared(a: ArrayView2<f64>) -> Result<(DMatrix<f64>, f64)> {
    let (rows, columns) = a.dim();
    if (rows * columns) as f64 * rows.min(columns) as f64 > MOST_WORK {
        return Err(Error::invalid(
            "matrix",
            format!(
                "{rows}×{columns} is past the limit of a decomposition, which is about 4000×4000"
            ),
        ));
    }
    if a.iter().any(|entry| !entry.is_finite()) {
        return Err(Error::not_finite("an entry of the matrix"));
    }
    memory::ensure_numbers("a decomposition", COPIES * a.len())?;
    deadline::check()?;
    let scale = power_of_two(super::max_abs(a.iter().copied()));
    Ok((
        DMatrix::from_fn(rows, columns, |i, j| a[(i, j)] / scale),
        scale,
    ))
}

/// A power of two near a size, or 1 for 0.
fn power_of_two(size: f64) -> f64 {
    if size.is_normal() {
        size.log2().floor().exp2()
    } else {
        1.0
    }
}

fn array(a: &DMatrix<f64>) -> Array2<f64> {
    Array2::from_shape_fn(a.shape(), |at| a[at])
}

fn unconverged() -> Error {
    Error::invalid("matrix", "its decomposition did not converge")
}

/// The eigenvalues of a symmetric matrix, in any order, and its eigenvectors as columns.
pub(crate) fn symmetric_eigen(a: ArrayView2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    let (a, scale) = prepared(a)?;
    if !a.is_square() || (&a - a.transpose()).amax() > SYMMETRIC * a.amax() {
        return Err(Error::invalid(
            "matrix",
            "`eig` needs a symmetric one; take svd(A), or eig((A + A')/2)",
        ));
    }
    let sweeps = SWEEPS_FOR_EACH_ROW * a.nrows();
    let eigen = a
        .try_symmetric_eigen(f64::EPSILON, sweeps)
        .ok_or_else(unconverged)?;
    Ok((
        eigen
            .eigenvalues
            .iter()
            .map(|value| scale * value)
            .collect(),
        array(&eigen.eigenvectors),
    ))
}

/// The thin factors U and Vᵀ of a singular value decomposition.
type Factors = [Array2<f64>; 2];

/// The singular values, falling, and the factors if they are wanted.
pub(crate) fn singular(
    a: ArrayView2<f64>,
    with_vectors: bool,
) -> Result<(Array1<f64>, Option<Factors>)> {
    let (a, scale) = prepared(a)?;
    let sweeps = SWEEPS_FOR_EACH_ROW * a.nrows().min(a.ncols());
    let svd = a
        .try_svd(with_vectors, with_vectors, f64::EPSILON, sweeps)
        .ok_or_else(unconverged)?;
    let values = svd
        .singular_values
        .iter()
        .map(|value| scale * value)
        .collect();
    Ok((
        values,
        svd.u.zip(svd.v_t).map(|(u, v_t)| [array(&u), array(&v_t)]),
    ))
}

/// Orthonormal columns that span the range. As in MATLAB, singular values under max(m, n) · ε of the
/// largest count as 0.
pub(crate) fn range_basis(a: ArrayView2<f64>) -> Result<Array2<f64>> {
    let (values, factors) = singular(a, true)?;
    let least = a.nrows().max(a.ncols()) as f64 * f64::EPSILON * values[0];
    match (
        values.iter().filter(|&&value| value > least).count(),
        factors,
    ) {
        (rank @ 1.., Some([u, _])) => Ok(Array2::from_shape_fn((u.nrows(), rank), |at| u[at])),
        _ => Err(Error::invalid(
            "matrix",
            "it is 0, so its range has no basis",
        )),
    }
}

/// A = D⁻¹ Q R E⁻¹ for a matrix with at least as many rows as columns, by Householder's method. The
/// diagonal scalings bring each column near the norm 1, and each row too if A is square.
pub(crate) struct LeastSquares {
    /// Qᵀ, with its rows in order in memory.
    q_transposed: Array2<f64>,
    r: DMatrix<f64>,
    row_scales: Array1<f64>,
    column_scales: DVector<f64>,
    /// An estimate of the condition number after scaling.
    pub(crate) condition: f64,
}

impl LeastSquares {
    pub(crate) fn new(a: ArrayView2<f64>) -> Result<Self> {
        let (mut a, scale) = prepared(a)?;
        let of_row = |i: usize| {
            if a.is_square() {
                power_of_two(a.row(i).amax()).recip()
            } else {
                1.0
            }
        };
        let row_scales: Array1<f64> = (0..a.nrows()).map(of_row).collect();
        a.row_iter_mut()
            .zip(&row_scales)
            .for_each(|(mut row, factor)| row *= *factor);
        let column_scales =
            DVector::from_fn(a.ncols(), |j, _| power_of_two(a.column(j).amax()).recip());
        a.column_iter_mut()
            .zip(column_scales.iter())
            .for_each(|(mut column, factor)| column *= *factor);
        let (q, r) = a.qr().unpack();
        let mut random = super::random::Random::new(1);
        let mut direction = DVector::from_fn(r.ncols(), |_, _| random.normal());
        let mut inverse_norm = f64::INFINITY;
        for _ in 0..CONDITION_ROUNDS {
            direction.normalize_mut();
            let is_solved = r.tr_solve_upper_triangular_mut(&mut direction)
                && r.solve_upper_triangular_mut(&mut direction);
            inverse_norm = if is_solved {
                direction.norm().sqrt()
            } else {
                f64::INFINITY
            };
        }
        let condition = inverse_norm * r.amax();
        if condition.is_nan() || condition >= SINGULAR {
            let reason = if q.is_square() {
                "it is singular"
            } else {
                "it is singular: its rank is not full"
            };
            return Err(Error::invalid(
                "matrix",
                format!("{reason}, to working precision"),
            ));
        }
        let q_transposed = Array2::from_shape_fn((q.ncols(), q.nrows()), |(i, j)| q[(j, i)]);
        Ok(Self {
            q_transposed,
            r,
            row_scales: row_scales / scale,
            column_scales,
            condition,
        })
    }

    /// The x that minimises ‖Ax − b‖.
    pub(crate) fn solve(&self, b: &Array1<f64>) -> Array1<f64> {
        let mut x = DVector::zeros(self.r.ncols());
        let scaled = (b * &self.row_scales).to_vec();
        super::matrix::dot_rows(
            self.q_transposed.as_slice().unwrap_or_default(),
            &scaled,
            x.as_mut_slice(),
        );
        self.r.solve_upper_triangular_mut(&mut x);
        x.iter()
            .zip(self.column_scales.iter())
            .map(|(x, factor)| x * factor)
            .collect()
    }

    /// The x of least norm with Aᵀx = b. It is the adjoint of [`solve`](Self::solve).
    pub(crate) fn solve_transposed(&self, b: &Array1<f64>) -> Array1<f64> {
        let mut y = DVector::from_fn(b.len(), |j, _| b[j] * self.column_scales[j]);
        self.r.tr_solve_upper_triangular_mut(&mut y);
        let mut x = vec![0.0; self.row_scales.len()];
        super::matrix::add_rows(
            self.q_transposed.as_slice().unwrap_or_default(),
            y.as_slice(),
            &mut x,
        );
        Array1::from(x) * &self.row_scales
    }
}
