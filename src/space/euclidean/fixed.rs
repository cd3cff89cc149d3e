//! `[f64; N]`: small vectors on the stack.

use crate::numeric::kernel;
use crate::space::{Bound, Pointwise, Sealed, Vector};
use std::array::from_fn;

impl<const N: usize> Vector for [f64; N] {
    #[inline(always)]
    fn inner(&self, other: &Self) -> f64 {
        kernel::dot(self, other)
    }

    #[inline(always)]
    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        *self =
            from_fn(|i| kernel::weighted::<K>(from_fn(|j| terms[j].0), from_fn(|j| terms[j].1[i])));
    }

    #[inline(always)]
    fn zero_like(&self) -> Self {
        [0.0; N]
    }

    #[inline(always)]
    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        *self = from_fn(|i| {
            terms
                .iter()
                .fold(scale * self[i], |sum, (c, v)| sum + c * v[i])
        });
    }

    #[inline(always)]
    fn norm(&self) -> f64 {
        kernel::norm(self)
    }

    #[inline(always)]
    fn distance(&self, other: &Self) -> f64 {
        kernel::distance(self, other)
    }

    fn coordinates(&self, _: Sealed) -> Option<Vec<f64>> {
        Some(self.to_vec())
    }

    fn set_coordinates(&mut self, _: Sealed, entries: &mut dyn Iterator<Item = f64>) {
        self.iter_mut()
            .zip(entries)
            .for_each(|(entry, value)| *entry = value);
    }

    fn coordinate(&self, _: Sealed, index: usize) -> Option<f64> {
        self.get(index).copied()
    }

    fn sample(&self, seed: u64) -> Self {
        let mut draw = super::noise(seed);
        from_fn(|_| draw())
    }
}

impl<const N: usize> Pointwise for [f64; N] {
    fn set_product(&mut self, a: &Self, b: &Self) {
        *self = from_fn(|i| a[i] * b[i]);
    }

    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        let at = |bound: &Bound<Self>, i: usize| match bound {
            Bound::Constant(c) => *c,
            Bound::Vector(v) => v[i],
        };
        *self = from_fn(|i| kernel::clamp(self[i], at(lower, i), at(upper, i)));
    }
}
