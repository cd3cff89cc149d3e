//! Maps of a space into itself.

use super::Linear;
use crate::error::{Error, Result};
use crate::space::{Sealed, Vector, validate};
use std::sync::Arc;

/// A map of a space into itself, such as the F of a variational inequality.
///
/// Any closure `|x: &V| -> V` is one. To keep a buffer instead of making a new vector at each
/// call, use [`in_place`](super::in_place); for one that can fail, [`fallible`](super::fallible).
pub trait Operator<V>: Send + Sync {
    /// out ← F(x). On entry `out` is some vector of x's space.
    fn apply(&self, x: &V, out: &mut V);

    /// out ← F(x), or the reason that there is no value. Runs and checkers call this. By default it
    /// is [`apply`](Self::apply); an operator that overrides it writes NaN there when it fails.
    ///
    /// [`NotFinite`](Error::NotFinite), [`NotInSpace`](Error::NotInSpace) and
    /// [`Unresolved`](Error::Unresolved) say that there is no value at this x. A line search or the
    /// default solver then tries a shorter step, and the run ends only if the value cannot be done
    /// without. Any other error ends the run. After an [`Error::custom`] no part of the problem is
    /// called again. The error is in the [outcome](crate::Outcome::error). A failure must leave
    /// `out` some vector of x's space.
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

    /// out ← the product of the Jacobian at `x` with `direction`, if the map knows it. The default
    /// solver builds its Newton steps in ℝⁿ from these products, and without them from differences.
    /// For closures there is [`with_derivative`](super::with_derivative).
    ///
    /// ```
    /// use hilbert_vi::operator::{Derivative, Operator};
    /// use hilbert_vi::{Problem, solve};
    ///
    /// struct Cubic;
    ///
    /// impl Operator<[f64; 1]> for Cubic {
    ///     fn apply(&self, x: &[f64; 1], out: &mut [f64; 1]) {
    ///         *out = [x[0].powi(3) - 8.0];
    ///     }
    ///     fn derivative(&self, x: &[f64; 1], d: &[f64; 1], out: &mut [f64; 1]) -> Derivative {
    ///         *out = [3.0 * x[0] * x[0] * d[0]];
    ///         Derivative::Local
    ///     }
    /// }
    ///
    /// assert!((solve(&Problem::new().operator(Cubic), [9.0])?.point[0] - 2.0).abs() < 1e-8);
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    fn derivative(&self, _x: &V, _direction: &V, _out: &mut V) -> Derivative {
        Derivative::Unknown
    }

    /// [`derivative`](Self::derivative), or the reason that it failed. Runs call this. Where an
    /// error says that there is no value at this x, they take differences.
    fn try_derivative(&self, x: &V, direction: &V, out: &mut V) -> Result<Derivative> {
        Ok(self.derivative(x, direction, out))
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
    /// The map is affine, so it holds at every point.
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

    fn try_derivative(&self, x: &V, direction: &V, out: &mut V) -> Result<Derivative> {
        (**self).try_derivative(x, direction, out)
    }

    fn check(&self, x: &V) -> Result<()> {
        (**self).check(x)
    }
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

/// [`Operator::blend_into`] for F(x) = d·x + q, entry by entry, with the inputs [d, q, x].
pub(crate) fn blend_diagonal<V: Vector>(inputs: [&V; 3], weights: [f64; 3], out: &mut V) -> bool {
    out.blend_diagonal(Sealed, inputs, weights)
}

/// Checks, before a run, that the value of a map at `x` is in the space of `x`. A failure of the
/// map is left for the run to meet, unless it is a mismatch or a user's own error.
pub(crate) fn check_value<V: Vector>(map: &dyn Operator<V>, x: &V) -> Result<()> {
    let mut value = x.zero_like();
    match map.try_apply(x, &mut value) {
        Ok(()) => x.same_space(&value),
        Err(error @ (Error::Custom(_) | Error::Mismatch { .. })) => Err(error),
        Err(_) => Ok(()),
    }
}

impl<M: Linear<V> + 'static, V: Vector> Operator<V> for Affine<M, V> {
    fn blend_into(&self, x: &V, weights: [f64; 3], out: &mut V) -> bool {
        self.linear
            .as_diagonal()
            .is_some_and(|diagonal| blend_diagonal([diagonal, &self.offset, x], weights, out))
    }

    #[inline]
    fn try_apply(&self, x: &V, out: &mut V) -> Result<()> {
        self.linear.try_apply_plus(x, &self.offset, out)
    }

    fn try_derivative(&self, _x: &V, direction: &V, out: &mut V) -> Result<Derivative> {
        self.linear.try_apply(direction, out)?;
        Ok(Derivative::Constant)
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
