//! The identity, shifts and diagonal operators.

use super::Linear;
use super::linear::keeps_the_space;
use crate::error::Result;
use crate::space::{Element, Pointwise, Reindex, Sequence, Vector, Weights, assign, validate};
use ndarray::Array1;

/// x ↦ x, in any space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Identity;

impl<V: Vector> Linear<V> for Identity {
    fn apply(&self, x: &V, out: &mut V) {
        assign(out, x);
    }

    fn apply_adjoint(&self, y: &V, out: &mut V) {
        self.apply(y, out);
    }

    keeps_the_space!(V);
}

/// A shift of the terms of a sequence. In ℝⁿ, what is shifted past the end is lost.
#[derive(Clone, Copy, Debug)]
pub struct Shift(i64);

impl Shift {
    /// (x₁, x₂, …) ↦ (0, …, 0, x₁, x₂, …), with `places` zeros.
    pub fn right(places: u32) -> Self {
        Self(places.into())
    }

    /// (x₁, x₂, …) ↦ the same without its first `places` terms.
    pub fn left(places: u32) -> Self {
        Self(-i64::from(places))
    }
}

impl Linear<Sequence> for Shift {
    fn apply(&self, x: &Sequence, out: &mut Sequence) {
        x.reindex_into(
            Reindex {
                stride: 1,
                offset: -self.0,
                spread: 1,
            },
            out,
        );
    }

    fn apply_adjoint(&self, y: &Sequence, out: &mut Sequence) {
        Self(-self.0).apply(y, out);
    }

    keeps_the_space!(Sequence);
}

impl<T: Element> Linear<Array1<T>> for Shift {
    fn apply(&self, x: &Array1<T>, out: &mut Array1<T>) {
        if out.len() != x.len() {
            *out = x.zero_like();
        }
        for (entry, i) in out.iter_mut().zip(-self.0..) {
            *entry = usize::try_from(i)
                .ok()
                .and_then(|i| x.get(i))
                .copied()
                .unwrap_or_else(T::zero);
        }
    }

    fn apply_adjoint(&self, y: &Array1<T>, out: &mut Array1<T>) {
        Self(-self.0).apply(y, out);
    }

    keeps_the_space!(Array1<T>);
}

/// Multiplication by fixed weights: entry by entry, term by term, or point by point.
///
/// The weights are a vector of the space or, on ℓ², any bounded [`Weights`].
#[derive(Clone, Debug)]
pub struct Diagonal<D>(pub(crate) D);

impl<D> Diagonal<D> {
    /// The operator with these weights.
    pub fn new(weights: D) -> Self {
        Self(weights)
    }
}

impl<V: Pointwise> Linear<V> for Diagonal<V> {
    #[inline]
    fn apply(&self, x: &V, out: &mut V) {
        out.set_product(&self.0, x);
    }

    fn apply_adjoint(&self, y: &V, out: &mut V) {
        self.apply(y, out);
    }

    fn range_zero(&self, x: &V) -> Result<V> {
        validate("the diagonal", &self.0)?;
        self.0.same_space(x).map(|()| x.zero_like())
    }

    fn domain_zero(&self, y: &V) -> Result<V> {
        self.range_zero(y)
    }

    fn apply_plus(&self, x: &V, offset: &V, out: &mut V) {
        out.set_product_plus(&self.0, x, offset);
    }

    fn as_diagonal(&self) -> Option<&V> {
        Some(&self.0)
    }
}

impl Linear<Sequence> for Diagonal<Weights> {
    fn apply(&self, x: &Sequence, out: &mut Sequence) {
        self.0.multiply(x, out);
    }

    fn apply_adjoint(&self, y: &Sequence, out: &mut Sequence) {
        self.apply(y, out);
    }

    keeps_the_space!(Sequence);
}
