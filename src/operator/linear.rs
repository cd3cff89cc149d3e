//! The trait of bounded linear operators.

use crate::error::Result;
use crate::space::{EntryRule, Vector};
use std::sync::Arc;

/// A bounded linear operator A: V → W, with its adjoint. [`check::adjoint`](crate::check::adjoint)
/// tests that the two belong together.
pub trait Linear<V: Vector, W: Vector = V>: Send + Sync {
    /// out ← Ax. On entry `out` is some vector of the range.
    fn apply(&self, x: &V, out: &mut W);

    /// out ← A*y. On entry `out` is some vector of the domain.
    fn apply_adjoint(&self, y: &W, out: &mut V);

    /// The zero of the space that holds Ax, or an error if `x` is not in the domain.
    fn range_zero(&self, x: &V) -> Result<W>;

    /// The zero of the space that holds A*y, or an error if `y` is not in the range's space.
    fn domain_zero(&self, y: &W) -> Result<V>;

    /// out ← Ax + offset. An operator overrides this where it can save a pass over memory.
    #[inline]
    fn apply_plus(&self, x: &V, offset: &W, out: &mut W) {
        self.apply(x, out);
        out.accumulate(1.0, [(1.0, offset)]);
    }

    /// [`apply`](Self::apply), or the reason that it failed, which a run treats as that of
    /// [`Operator::try_apply`](super::Operator::try_apply). Runs and checkers call the three `try_`
    /// forms, so an operator that can fail overrides all three. For closures there is
    /// [`fallible_linear`](super::fallible_linear).
    #[inline]
    fn try_apply(&self, x: &V, out: &mut W) -> Result<()> {
        self.apply(x, out);
        Ok(())
    }

    /// [`apply_adjoint`](Self::apply_adjoint), or the reason that it failed.
    #[inline]
    fn try_apply_adjoint(&self, y: &W, out: &mut V) -> Result<()> {
        self.apply_adjoint(y, out);
        Ok(())
    }

    /// [`apply_plus`](Self::apply_plus), or the reason that it failed.
    #[inline]
    fn try_apply_plus(&self, x: &V, offset: &W, out: &mut W) -> Result<()> {
        self.apply_plus(x, offset, out);
        Ok(())
    }

    /// The weights, if the operator multiplies by a vector entry by entry. A step on an
    /// [`Affine`](super::Affine) map of arrays then saves a pass over memory.
    fn as_diagonal(&self) -> Option<&V> {
        None
    }

    /// y ← Ax with `rule` applied to each entry, and out ← A*y, if the operator can do both in one
    /// pass over memory. If not, it does nothing and returns false, as the default does.
    #[doc(hidden)]
    fn apply_there_and_back(&self, _x: &V, _rule: EntryRule, _y: &mut W, _out: &mut V) -> bool {
        false
    }

    /// Ax as a new vector.
    fn image(&self, x: &V) -> Result<W> {
        let mut out = self.range_zero(x)?;
        self.try_apply(x, &mut out)?;
        Ok(out)
    }

    /// A*y as a new vector.
    fn adjoint_image(&self, y: &W) -> Result<V> {
        let mut out = self.domain_zero(y)?;
        self.try_apply_adjoint(y, &mut out)?;
        Ok(out)
    }
}

impl<V: Vector, W: Vector, A: Linear<V, W> + ?Sized> Linear<V, W> for Arc<A> {
    fn apply(&self, x: &V, out: &mut W) {
        (**self).apply(x, out);
    }

    fn apply_adjoint(&self, y: &W, out: &mut V) {
        (**self).apply_adjoint(y, out);
    }

    fn range_zero(&self, x: &V) -> Result<W> {
        (**self).range_zero(x)
    }

    fn domain_zero(&self, y: &W) -> Result<V> {
        (**self).domain_zero(y)
    }

    fn apply_plus(&self, x: &V, offset: &W, out: &mut W) {
        (**self).apply_plus(x, offset, out);
    }

    fn try_apply(&self, x: &V, out: &mut W) -> Result<()> {
        (**self).try_apply(x, out)
    }

    fn try_apply_adjoint(&self, y: &W, out: &mut V) -> Result<()> {
        (**self).try_apply_adjoint(y, out)
    }

    fn try_apply_plus(&self, x: &V, offset: &W, out: &mut W) -> Result<()> {
        (**self).try_apply_plus(x, offset, out)
    }

    fn as_diagonal(&self) -> Option<&V> {
        (**self).as_diagonal()
    }

    fn apply_there_and_back(&self, x: &V, rule: EntryRule, y: &mut W, out: &mut V) -> bool {
        (**self).apply_there_and_back(x, rule, y, out)
    }
}

struct Closures<F, G>(F, G);

/// The linear operator of two closures: x ↦ Ax and y ↦ A*y.
///
/// ```
/// use hilbert_vi::{check, operator};
///
/// let a = operator::from_closures(|x: &[f64; 2]| [x[0] + 2.0 * x[1]], |y: &[f64; 1]| [y[0], 2.0 * y[0]]);
/// assert!(check::adjoint(&a, &check::samples(&[0.0; 2], 5, 0), &check::samples(&[0.0], 5, 1))?.holds(1e-14));
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn from_closures<V: Vector, W: Vector>(
    apply: impl Fn(&V) -> W + Send + Sync,
    adjoint: impl Fn(&W) -> V + Send + Sync,
) -> impl Linear<V, W> {
    Closures(apply, adjoint)
}

impl<V: Vector, W: Vector, F, G> Linear<V, W> for Closures<F, G>
where
    F: Fn(&V) -> W + Send + Sync,
    G: Fn(&W) -> V + Send + Sync,
{
    fn apply(&self, x: &V, out: &mut W) {
        *out = (self.0)(x);
    }

    fn apply_adjoint(&self, y: &W, out: &mut V) {
        *out = (self.1)(y);
    }

    fn range_zero(&self, x: &V) -> Result<W> {
        Ok((self.0)(x).zero_like())
    }

    fn domain_zero(&self, y: &W) -> Result<V> {
        Ok((self.1)(y).zero_like())
    }
}

/// The three products of an operator that defines their `try_` forms. A failure gives NaN.
macro_rules! infallible_forms {
    ($domain:ty, $range:ty) => {
        #[inline]
        fn apply(&self, x: &$domain, out: &mut $range) {
            self.try_apply(x, out)
                .unwrap_or_else(|_| $crate::space::poison(out));
        }

        #[inline]
        fn apply_adjoint(&self, y: &$range, out: &mut $domain) {
            self.try_apply_adjoint(y, out)
                .unwrap_or_else(|_| $crate::space::poison(out));
        }

        #[inline]
        fn apply_plus(&self, x: &$domain, offset: &$range, out: &mut $range) {
            self.try_apply_plus(x, offset, out)
                .unwrap_or_else(|_| $crate::space::poison(out));
        }
    };
}
pub(crate) use infallible_forms;

/// The two shape functions of an operator that maps every space of its kind into itself.
macro_rules! keeps_the_space {
    ($vector:ty) => {
        fn range_zero(&self, x: &$vector) -> $crate::Result<$vector> {
            Ok(x.zero_like())
        }

        fn domain_zero(&self, y: &$vector) -> $crate::Result<$vector> {
            Ok(y.zero_like())
        }
    };
}
pub(super) use keeps_the_space;
