//! Sparse matrices.

use super::Linear;
use super::dense::{matrix_range, on_slices};
use crate::error::{Error, Result};
use crate::numeric::sparse::SparseProduct;
use ndarray::Array1;
use sprs::TriMatI;
use std::sync::OnceLock;

/// Indices are stored in 32 bits.
const LARGEST_SIDE: usize = 1 << 31;

/// A sparse matrix on ℝⁿ.
///
/// ```
/// use hilbert_vi::ndarray::array;
/// use hilbert_vi::operator::{Linear, Sparse};
///
/// let a = Sparse::from_triplets((2, 3), [(0, 0, 2.0), (1, 2, -1.0)])?;
/// assert_eq!(a.image(&array![1.0, 2.0, 3.0])?, array![2.0, -3.0]);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Sparse {
    forward: SparseProduct,
    /// Made at the first use of the adjoint, so that it too runs on threads.
    backward: OnceLock<SparseProduct>,
}

impl Sparse {
    /// The matrix of this shape with the entries (row, column, value), counted from 0. Entries at
    /// one place add up. A side has at most 2³¹ places.
    pub fn from_triplets(
        shape: (usize, usize),
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self> {
        if shape.0.max(shape.1) > LARGEST_SIDE {
            return Err(Error::invalid(
                "shape of a sparse matrix",
                format!("{shape:?} has a side beyond 2^31"),
            ));
        }
        let mut triplets = TriMatI::<f64, u32>::new(shape);
        for (row, column, value) in entries {
            if row >= shape.0 || column >= shape.1 {
                return Err(Error::invalid(
                    "entry",
                    format!(
                        "({row}, {column}) is outside a {}×{} matrix",
                        shape.0, shape.1
                    ),
                ));
            }
            if !value.is_finite() {
                return Err(Error::not_finite(format!(
                    "entry ({row}, {column}) of the matrix"
                )));
            }
            triplets.add_triplet(row, column, value);
        }
        let rows: sprs::CsMatI<f64, u32, _> = triplets.to_csr();
        if let Some((_, (row, column))) = rows.iter().find(|(sum, _)| !sum.is_finite()) {
            return Err(Error::not_finite(format!(
                "the sum of the entries at ({row}, {column}), counted from 0,"
            )));
        }
        Ok(Self {
            forward: SparseProduct::new(rows),
            backward: OnceLock::new(),
        })
    }

    /// The numbers of rows and columns.
    pub fn shape(&self) -> (usize, usize) {
        self.forward.rows.shape()
    }
}

fn multiply(a: &SparseProduct, x: &Array1<f64>, offset: Option<&[f64]>, out: &mut Array1<f64>) {
    on_slices(a.rows.shape(), x, out, |x, out| a.multiply(x, offset, out));
}

impl Linear<Array1<f64>> for Sparse {
    fn apply(&self, x: &Array1<f64>, out: &mut Array1<f64>) {
        multiply(&self.forward, x, None, out);
    }

    fn apply_adjoint(&self, y: &Array1<f64>, out: &mut Array1<f64>) {
        multiply(
            self.backward
                .get_or_init(|| SparseProduct::new(self.forward.rows.transpose_view().to_csr())),
            y,
            None,
            out,
        );
    }

    fn range_zero(&self, x: &Array1<f64>) -> Result<Array1<f64>> {
        matrix_range(self.shape(), x)
    }

    fn domain_zero(&self, y: &Array1<f64>) -> Result<Array1<f64>> {
        matrix_range((self.forward.rows.cols(), self.forward.rows.rows()), y)
    }

    fn apply_plus(&self, x: &Array1<f64>, offset: &Array1<f64>, out: &mut Array1<f64>) {
        let plain = offset
            .as_slice()
            .filter(|offset| offset.len() == self.forward.rows.rows());
        multiply(&self.forward, x, plain, out);
        if plain.is_none() {
            crate::Vector::accumulate(out, 1.0, [(1.0, offset)]);
        }
    }
}
