//! ndarray arrays of any element type, number of axes and memory layout.

use crate::error::{Error, Result};
use crate::numeric::kernel::{self, Element, clamp, weighted};
use crate::space::{Bound, Pointwise, Sealed, Vector};
use ndarray::{Array, Dimension};
use std::array::from_fn;

/// Applies `measure` to the entries of two arrays in a common order; NaN if their shapes differ.
#[inline(always)]
fn measure<T: Element, D: Dimension>(
    a: &Array<T, D>,
    b: &Array<T, D>,
    measure: impl Fn(&[T], &[T]) -> f64,
) -> f64 {
    if a.raw_dim() != b.raw_dim() {
        return f64::NAN;
    }
    match (a.as_slice(), b.as_slice()) {
        (Some(a), Some(b)) => measure(a, b),
        _ => measure(&entries(a), &entries(b)),
    }
}

#[cold]
fn entries<T: Element, D: Dimension>(a: &Array<T, D>) -> Vec<T> {
    a.iter().copied().collect()
}

/// outᵢ ← rule(outᵢ, the inputs' entries i); NaN everywhere if the shapes differ.
#[inline(always)]
fn update<T: Element, D: Dimension, const K: usize>(
    out: &mut Array<T, D>,
    inputs: [&Array<T, D>; K],
    rule: impl Fn(f64, [f64; K]) -> f64 + Sync + Copy,
) {
    let plain = inputs
        .iter()
        .all(|v| v.raw_dim() == out.raw_dim() && v.is_standard_layout());
    match out.as_slice_mut() {
        Some(out) if plain => kernel::update(
            out,
            from_fn(|j| inputs[j].as_slice().unwrap_or_default()),
            rule,
        ),
        _ => update_any_layout(out, inputs, &rule),
    }
}

#[cold]
fn update_any_layout<T: Element, D: Dimension, const K: usize>(
    out: &mut Array<T, D>,
    inputs: [&Array<T, D>; K],
    rule: &dyn Fn(f64, [f64; K]) -> f64,
) {
    if inputs.iter().any(|v| v.raw_dim() != out.raw_dim()) {
        return out.fill(T::nan());
    }
    let mut inputs = inputs.map(|v| v.iter());
    for entry in out.iter_mut() {
        *entry = T::nearest(rule(
            entry.as_(),
            from_fn(|j| inputs[j].next().map_or(f64::NAN, |v| v.as_())),
        ));
    }
}

/// Gives an output buffer the shape of `model`.
#[inline(always)]
fn reshape<T: Element, D: Dimension + 'static>(out: &mut Array<T, D>, model: &Array<T, D>) {
    if out.raw_dim() != model.raw_dim() {
        *out = model.zero_like();
    }
}

impl<T: Element, D: Dimension + 'static> Vector for Array<T, D> {
    #[inline]
    fn inner(&self, other: &Self) -> f64 {
        measure(self, other, kernel::dot)
    }

    #[inline]
    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        if let Some((_, first)) = terms.first() {
            reshape(self, first);
        }
        let c = from_fn(|j| terms[j].0);
        update::<T, D, K>(self, from_fn(|j| terms[j].1), move |_, v| weighted(c, v));
    }

    fn zero_like(&self) -> Self {
        Array::zeros(self.raw_dim())
    }

    #[inline]
    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        let c = from_fn(|j| terms[j].0);
        update::<T, D, K>(self, from_fn(|j| terms[j].1), move |old, v| {
            scale * old + weighted(c, v)
        });
    }

    #[inline]
    fn norm(&self) -> f64 {
        self.as_slice_memory_order()
            .map_or_else(|| kernel::norm(&entries(self)), kernel::norm)
    }

    #[inline]
    fn distance(&self, other: &Self) -> f64 {
        measure(self, other, kernel::distance)
    }

    fn resolution(&self) -> f64 {
        T::epsilon().as_()
    }

    fn same_space(&self, other: &Self) -> Result<()> {
        if self.shape() == other.shape() {
            return Ok(());
        }
        Err(Error::mismatch(
            "shapes differ",
            format!("{:?}", self.shape()),
            format!("{:?}", other.shape()),
        ))
    }

    fn coordinates(&self, _: Sealed) -> Option<Vec<f64>> {
        Some(self.iter().map(|entry| entry.as_()).collect())
    }

    fn set_coordinates(&mut self, _: Sealed, entries: &mut dyn Iterator<Item = f64>) {
        self.iter_mut()
            .zip(entries)
            .for_each(|(entry, value)| *entry = T::nearest(value));
    }

    #[inline]
    fn coordinate(&self, _: Sealed, index: usize) -> Option<f64> {
        self.as_slice()?.get(index).map(|entry| entry.as_())
    }

    fn blend_diagonal(&mut self, _: Sealed, inputs: [&Self; 3], [a, b, c]: [f64; 3]) -> bool {
        let fits = inputs.iter().all(|input| input.shape() == self.shape());
        if fits {
            update(self, inputs, move |old, [d, q, x]| {
                a * old + (c * (d * x + q) + b * x)
            });
        }
        fits
    }

    fn sample(&self, seed: u64) -> Self {
        let mut draw = super::noise(seed);
        Array::from_shape_simple_fn(self.raw_dim(), || T::nearest(draw()))
    }
}

impl<T: Element, D: Dimension + 'static> Pointwise for Array<T, D> {
    #[inline]
    fn set_product(&mut self, a: &Self, b: &Self) {
        reshape(self, a);
        update(self, [a, b], |_, [a, b]| a * b);
    }

    fn set_product_plus(&mut self, a: &Self, b: &Self, offset: &Self) {
        reshape(self, a);
        update(self, [a, b, offset], |_, [a, b, offset]| a * b + offset);
    }

    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        use Bound::{Constant, Vector};
        match (lower, upper) {
            (&Constant(lo), &Constant(hi)) => update(self, [], move |v, []| clamp(v, lo, hi)),
            (&Constant(lo), Vector(hi)) => update(self, [hi], move |v, [hi]| clamp(v, lo, hi)),
            (Vector(lo), &Constant(hi)) => update(self, [lo], move |v, [lo]| clamp(v, lo, hi)),
            (Vector(lo), Vector(hi)) => update(self, [lo, hi], |v, [lo, hi]| clamp(v, lo, hi)),
        }
    }

    fn set_clamped_step(
        &mut self,
        x: &Self,
        c: f64,
        d: &Self,
        lower: &Bound<Self>,
        upper: &Bound<Self>,
    ) {
        reshape(self, x);
        if let (&Bound::Constant(lo), &Bound::Constant(hi)) = (lower, upper) {
            update(self, [x, d], move |_, [x, d]| clamp(x + c * d, lo, hi));
        } else {
            self.combine([(1.0, x), (c, d)]);
            self.clamp_between(lower, upper);
        }
    }
}
