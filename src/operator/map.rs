//! Maps of a space into itself.

use super::{Diagonal, Linear};
use crate::error::Result;
use crate::numeric::kernel;
use crate::space::{Vector, validate};
use ndarray::Array1;
use std::any::Any;
use std::sync::Arc;

/// A map of a space into itself, such as the F of a variational inequality.
///
/// Any closure `|x: &V| -> V` is one. To keep a buffer instead of making a new vector at each
/// call, use [`in_place`].
pub trait Operator<V>: Send + Sync {
    /// out ← F(x). On entry `out` is some vector of x's space.
    fn apply(&self, x: &V, out: &mut V);

    /// out ← F(x), or the reason that there is no value. Runs call this. By default it is
    /// [`apply`](Self::apply), and does not fail.
    #[inline]
    fn try_apply(&self, x: &V, out: &mut V) -> Result<()> {
        self.apply(x, out);
        Ok(())
    }

    /// out ← a · out + b · x + c · F(x) for the `weights` [a, b, c], if the map can do that in one
    /// pass over memory. If not, it does nothing and returns false, as the default does.
    #[doc(hidden)]
    fn blend_into(&self, _x: &V, _weights: [f64; 3], _out: &mut V) -> bool {
        false
    }

    /// out ← the derivative at `x` along `direction`, if the map knows it. Without one, the default
    /// solver takes differences.
    #[doc(hidden)]
    fn derivative(&self, _x: &V, _direction: &V, _out: &mut V) -> Derivative {
        Derivative::Unknown
    }

    /// Checks, before a run, that the map acts on the space of `x`.
    fn check(&self, _x: &V) -> Result<()> {
        Ok(())
    }
}

/// What an [`Operator`] knows of its derivative.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Derivative {
    /// Nothing was written.
    Unknown,
    /// It holds at the point.
    Local,
    /// The map is affine.
    Constant,
}

impl<V, F: Fn(&V) -> V + Send + Sync> Operator<V> for F {
    #[inline]
    fn apply(&self, x: &V, out: &mut V) {
        *out = self(x);
    }
}

impl<V> Operator<V> for Arc<dyn Operator<V>> {
    fn apply(&self, x: &V, out: &mut V) {
        (**self).apply(x, out);
    }

    fn try_apply(&self, x: &V, out: &mut V) -> Result<()> {
        (**self).try_apply(x, out)
    }

    fn blend_into(&self, x: &V, weights: [f64; 3], out: &mut V) -> bool {
        (**self).blend_into(x, weights, out)
    }

    fn derivative(&self, x: &V, direction: &V, out: &mut V) -> Derivative {
        (**self).derivative(x, direction, out)
    }

    fn check(&self, x: &V) -> Result<()> {
        (**self).check(x)
    }
}

/// The operator of a closure `|x, out|` that writes its value to `out`.
///
/// ```
/// use hilbert_vi::operator::{Operator, in_place};
/// use hilbert_vi::Vector;
///
/// let cubic = in_place(|x: &[f64; 2], out| out.combine([(x.inner(x), x)]));
/// let mut out = [0.0; 2];
/// cubic.apply(&[1.0, 2.0], &mut out);
/// assert_eq!(out, [5.0, 10.0]);
/// ```
pub fn in_place<V, F: Fn(&V, &mut V) + Send + Sync>(write: F) -> impl Operator<V> + use<V, F> {
    struct InPlace<F>(F);
    impl<V, F: Fn(&V, &mut V) + Send + Sync> Operator<V> for InPlace<F> {
        #[inline]
        fn apply(&self, x: &V, out: &mut V) {
            (self.0)(x, out);
        }
    }
    InPlace(write)
}

/// The map x ↦ Mx + q.
#[derive(Clone, Debug)]
pub struct Affine<M, V> {
    linear: M,
    offset: V,
}

impl<M: Linear<V>, V: Vector> Affine<M, V> {
    /// x ↦ `linear` x + `offset`.
    pub fn new(linear: M, offset: V) -> Self {
        Self { linear, offset }
    }
}

/// The entries of a vector that is a plain array of `f64`.
fn entries(vector: &dyn Any) -> Option<&[f64]> {
    vector.downcast_ref::<Array1<f64>>()?.as_slice()
}

/// [`Operator::blend_into`] for F(x) = d·x + q, entry by entry, if these are plain arrays.
pub(crate) fn blend_diagonal(
    inputs: [&dyn Any; 3],
    [a, b, c]: [f64; 3],
    out: &mut dyn Any,
) -> bool {
    let out = out
        .downcast_mut::<Array1<f64>>()
        .and_then(|out| out.as_slice_mut());
    let ([Some(d), Some(q), Some(x)], Some(out)) = (inputs.map(entries), out) else {
        return false;
    };
    let fits = [d, q, x].iter().all(|input| input.len() == out.len());
    if fits {
        kernel::update(out, [d, q, x], move |old, [d, q, x]| {
            a * old + (c * (d * x + q) + b * x)
        });
    }
    fits
}

impl<M: Linear<V> + 'static, V: Vector> Operator<V> for Affine<M, V> {
    fn blend_into(&self, x: &V, weights: [f64; 3], out: &mut V) -> bool {
        let diagonal = (&self.linear as &dyn Any).downcast_ref::<Diagonal<V>>();
        diagonal
            .is_some_and(|diagonal| blend_diagonal([&diagonal.0, &self.offset, x], weights, out))
    }

    #[inline]
    fn apply(&self, x: &V, out: &mut V) {
        self.linear.apply_plus(x, &self.offset, out);
    }

    fn derivative(&self, _x: &V, direction: &V, out: &mut V) -> Derivative {
        self.linear.apply(direction, out);
        Derivative::Constant
    }

    fn check(&self, x: &V) -> Result<()> {
        validate("the offset of an affine map", &self.offset)?;
        x.same_space(&self.offset)?;
        x.same_space(&self.linear.range_zero(x)?)
    }
}
