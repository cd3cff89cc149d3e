//! The convolution of an image, with one of three rules at its edges.

use super::lift::{self, AnyLinear};
use crate::operator::{Convolution, Linear, Scratch, from_closures};
use crate::{Result, Vector};
use ndarray::{Array1, Array2, Ix2};
use std::sync::Arc;

/// What an image is taken to be beyond its edges.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Boundary {
    Zeros,
    /// It repeats.
    Circular,
    /// It is mirrored, with the edge's own pixel repeated.
    Symmetric,
}

pub(super) struct Filter {
    shape: (usize, usize),
    /// Under the symmetric rule it acts on the image with its margins.
    convolution: Convolution<Ix2>,
    /// The mirrored rows and columns on each side.
    margins: (usize, usize),
    /// An image with its margins, and its convolution.
    extended: Scratch<[Array2<f64>; 2]>,
}

/// The place in 0..`length` that place `at` of the extended image shows.
fn mirrored(at: usize, margin: usize, length: usize) -> usize {
    let folded = (at + 2 * length - margin % (2 * length)) % (2 * length);
    folded.min(2 * length - 1 - folded)
}

impl Filter {
    pub(super) fn new(taps: &Array2<f64>, shape: (usize, usize), edge: Boundary) -> Result<Self> {
        let margins = if edge == Boundary::Symmetric {
            (taps.nrows() / 2, taps.ncols() / 2)
        } else {
            (0, 0)
        };
        let convolution = match edge {
            Boundary::Circular => Convolution::periodic(taps, shape)?,
            _ => {
                Convolution::zero_padded(taps, (shape.0 + 2 * margins.0, shape.1 + 2 * margins.1))?
            }
        };
        Ok(Self {
            shape,
            convolution,
            margins,
            extended: Scratch::default(),
        })
    }

    /// The same on images that are stored row by row.
    pub(super) fn on_rows_in_turn(self) -> AnyLinear {
        let filter = Arc::new(self);
        let [forward, backward] = [false, true].map(|adjoint| {
            let filter = filter.clone();
            move |x: &Array1<f64>| {
                let entry = |(i, j)| x.get(i * filter.shape.1 + j).copied().unwrap_or(f64::NAN);
                let mut out = Array2::zeros(filter.shape);
                filter.run(
                    &Array2::from_shape_fn(filter.shape, entry),
                    adjoint,
                    &mut out,
                );
                Array1::from_iter(out)
            }
        });
        lift::linear(from_closures(forward, backward))
    }

    /// The operator mirrors, convolves and crops. So its adjoint pads with zeros, correlates, and adds
    /// each pixel of a margin to the one that it mirrors.
    fn run(&self, x: &Array2<f64>, adjoint: bool, out: &mut Array2<f64>) {
        let convolve = if adjoint {
            Linear::apply_adjoint
        } else {
            Linear::apply
        };
        let ((top, left), (rows, columns)) = (self.margins, self.shape);
        if self.margins == (0, 0) || x.dim() != self.shape || out.dim() != self.shape {
            return convolve(&self.convolution, x, out);
        }
        let sources: Vec<usize> = (0..columns + 2 * left)
            .map(|j| mirrored(j, left, columns))
            .collect();
        self.extended.with(|kept| {
            let [wide, result] = kept.get_or_insert_with(|| {
                [(); 2].map(|()| Array2::zeros((rows + 2 * top, sources.len())))
            });
            if adjoint {
                wide.fill(0.0);
                x.indexed_iter()
                    .for_each(|((i, j), value)| wide[(i + top, j + left)] = *value);
                convolve(&self.convolution, wide, result);
                out.fill(0.0);
                for (i, row) in result.rows().into_iter().enumerate() {
                    let mut target = out.row_mut(mirrored(i, top, rows));
                    row.iter()
                        .zip(&sources)
                        .for_each(|(value, &j)| target[j] += value);
                }
            } else {
                for (i, mut row) in wide.rows_mut().into_iter().enumerate() {
                    let source = x.row(mirrored(i, top, rows));
                    row.iter_mut()
                        .zip(&sources)
                        .for_each(|(value, &j)| *value = source[j]);
                }
                convolve(&self.convolution, wide, result);
                out.indexed_iter_mut()
                    .for_each(|((i, j), value)| *value = result[(i + top, j + left)]);
            }
        });
    }
}

impl Linear<Array2<f64>> for Filter {
    fn apply(&self, x: &Array2<f64>, out: &mut Array2<f64>) {
        self.run(x, false, out);
    }

    fn apply_adjoint(&self, y: &Array2<f64>, out: &mut Array2<f64>) {
        self.run(y, true, out);
    }

    fn range_zero(&self, x: &Array2<f64>) -> Result<Array2<f64>> {
        let zero = Array2::zeros(self.shape);
        zero.same_space(x).map(|()| zero)
    }

    fn domain_zero(&self, y: &Array2<f64>) -> Result<Array2<f64>> {
        self.range_zero(y)
    }
}
