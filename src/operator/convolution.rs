//! Convolution of signals and images, by the FFT.

use super::{Linear, Scratch};
use crate::error::{Error, Result};
use crate::numeric::fourier::{Lines, Transform};
use crate::space::{poison, validate};
use ndarray::{Array, Dimension, IntoDimension};
use rustfft::num_complex::Complex64;

/// The most entries of a signal, whose transform then takes 64 GiB.
const LARGEST: usize = 1 << 32;

/// A padded length is a multiple of this share of a power of two, so that it has only small
/// factors.
const STEPS_IN_AN_OCTAVE: usize = 8;

/// Convolution with a fixed kernel, on arrays of one shape with any number of axes.
///
/// The kernel's centre is its entry at half its length on each axis, rounded down. The result has
/// the shape of the input.
///
/// ```
/// use hilbert_vi::ndarray::array;
/// use hilbert_vi::operator::{Convolution, Linear};
/// use hilbert_vi::Vector;
///
/// let blur = Convolution::zero_padded(&array![1.0, 2.0, 3.0], 4)?;
/// assert!(blur.image(&array![1.0, 0.0, 0.0, 0.0])?.distance(&array![2.0, 3.0, 0.0, 0.0]) < 1e-14);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub struct Convolution<D: Dimension> {
    shape: D,
    /// The kernel's transform over the number of entries.
    spectrum: Array<Complex64, D>,
    transform: Transform,
    work: Scratch<(Array<Complex64, D>, Lines)>,
}

impl<D: Dimension + 'static> Convolution<D> {
    /// Convolution that wraps around the edges.
    pub fn periodic(kernel: &Array<f64, D>, shape: impl IntoDimension<Dim = D>) -> Result<Self> {
        Self::new(kernel, shape.into_dimension(), false)
    }

    /// Convolution that takes the input to be 0 beyond its edges.
    pub fn zero_padded(kernel: &Array<f64, D>, shape: impl IntoDimension<Dim = D>) -> Result<Self> {
        Self::new(kernel, shape.into_dimension(), true)
    }

    fn new(kernel: &Array<f64, D>, shape: D, pad: bool) -> Result<Self> {
        validate("the convolution kernel", kernel)?;
        if kernel.ndim() != shape.ndim()
            || kernel.is_empty()
            || shape
                .size_checked()
                .is_none_or(|size| size == 0 || size > LARGEST)
        {
            return Err(Error::invalid(
                "convolution",
                "the kernel and the shape must have the same axes, none empty, and at most 2^32 entries",
            ));
        }
        let mut padded = shape.clone();
        for axis in (0..shape.ndim()).filter(|_| pad) {
            padded[axis] = (shape[axis] + kernel.shape()[axis] / 2)
                .next_multiple_of(shape[axis].next_power_of_two().div_ceil(STEPS_IN_AN_OCTAVE));
        }
        let mut wrapped = Array::zeros(padded.clone());
        for (index, value) in kernel.indexed_iter() {
            let mut at = index.into_dimension();
            for (axis, length) in kernel.shape().iter().enumerate() {
                at[axis] = (at[axis] + padded[axis] - length / 2 % padded[axis]) % padded[axis];
            }
            wrapped[at] += value / padded.size() as f64;
        }
        let transform = Transform::new(wrapped.shape());
        if let Some(last) = padded.ndim().checked_sub(1) {
            padded[last] = transform.kept();
        }
        let mut spectrum = Array::zeros(padded);
        transform.forward(&wrapped, &mut spectrum, &mut transform.lines());
        Ok(Self {
            shape,
            spectrum,
            transform,
            work: Scratch::default(),
        })
    }

    fn convolve(&self, x: &Array<f64, D>, adjoint: bool, out: &mut Array<f64, D>) {
        if x.raw_dim() != self.shape || out.raw_dim() != self.shape {
            return poison(out);
        }
        self.work.with(|kept| {
            let (data, lines) =
                kept.get_or_insert_with(|| (self.spectrum.clone(), self.transform.lines()));
            self.transform.forward(x, data, lines);
            data.zip_mut_with(&self.spectrum, |z, k| {
                *z *= if adjoint { k.conj() } else { *k }
            });
            self.transform.inverse(data, out, lines);
        });
    }
}

impl<D: Dimension + 'static> Linear<Array<f64, D>> for Convolution<D> {
    fn apply(&self, x: &Array<f64, D>, out: &mut Array<f64, D>) {
        self.convolve(x, false, out);
    }

    fn apply_adjoint(&self, y: &Array<f64, D>, out: &mut Array<f64, D>) {
        self.convolve(y, true, out);
    }

    fn range_zero(&self, x: &Array<f64, D>) -> Result<Array<f64, D>> {
        let zero = Array::zeros(self.shape.clone());
        crate::Vector::same_space(&zero, x).map(|()| zero)
    }

    fn domain_zero(&self, y: &Array<f64, D>) -> Result<Array<f64, D>> {
        self.range_zero(y)
    }
}
