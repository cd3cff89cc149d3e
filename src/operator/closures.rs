//! Operators made of closures that keep a buffer, can fail, or give a derivative.

use super::linear::infallible_forms;
use super::{Derivative, Linear, Operator};
use crate::error::{Error, Result};
use crate::space::{Vector, poison};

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

/// The same for a closure that can fail.
pub(crate) fn try_in_place<V: Vector, F: Fn(&V, &mut V) -> Result<()> + Send + Sync>(
    write: F,
) -> impl Operator<V> + use<V, F> {
    struct TryInPlace<F>(F);
    impl<V: Vector, F: Fn(&V, &mut V) -> Result<()> + Send + Sync> Operator<V> for TryInPlace<F> {
        fn apply(&self, x: &V, out: &mut V) {
            self.try_apply(x, out).unwrap_or_else(|_| poison(out));
        }

        #[inline]
        fn try_apply(&self, x: &V, out: &mut V) -> Result<()> {
            (self.0)(x, out)
        }
    }
    TryInPlace(write)
}

/// The operator of a closure that returns its value or an error.
///
/// An [`Error`] of this library is passed on as it is, and any other as an [`Error::custom`].
/// [`Operator::try_apply`] says what a run does with each.
///
/// ```
/// use hilbert_vi::{Problem, Status, operator, solve};
/// use std::num::ParseFloatError;
///
/// let f = operator::fallible(|x: &[f64; 1]| "two".parse().map(|b: f64| [x[0] - b]));
/// let outcome = solve(&Problem::new().operator(f), [0.0])?;
/// assert_eq!(outcome.status, Status::Failed);
/// assert!(outcome.error.unwrap().downcast_ref::<ParseFloatError>().is_some());
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn fallible<V, E, F>(value: F) -> impl Operator<V> + use<V, E, F>
where
    V: Vector,
    E: Into<Box<dyn std::error::Error + Send + Sync>>,
    F: Fn(&V) -> std::result::Result<V, E> + Send + Sync,
{
    try_in_place(move |x: &V, out: &mut V| {
        *out = value(x).map_err(Error::adopt)?;
        Ok(())
    })
}

/// The linear operator of two closures, x ↦ Ax and y ↦ A*y, that may fail as in [`fallible`].
pub fn fallible_linear<V: Vector, W: Vector, E: Into<Box<dyn std::error::Error + Send + Sync>>>(
    apply: impl Fn(&V) -> std::result::Result<W, E> + Send + Sync,
    adjoint: impl Fn(&W) -> std::result::Result<V, E> + Send + Sync,
) -> impl Linear<V, W> {
    FallibleLinear(
        move |x: &V| apply(x).map_err(Error::adopt),
        move |y: &W| adjoint(y).map_err(Error::adopt),
    )
}

struct FallibleLinear<F, G>(F, G);

impl<V: Vector, W: Vector, F, G> Linear<V, W> for FallibleLinear<F, G>
where
    F: Fn(&V) -> Result<W> + Send + Sync,
    G: Fn(&W) -> Result<V> + Send + Sync,
{
    infallible_forms!(V, W);

    fn try_apply(&self, x: &V, out: &mut W) -> Result<()> {
        (self.0)(x).map(|value| *out = value)
    }

    fn try_apply_adjoint(&self, y: &W, out: &mut V) -> Result<()> {
        (self.1)(y).map(|value| *out = value)
    }

    fn try_apply_plus(&self, x: &V, offset: &W, out: &mut W) -> Result<()> {
        (self.0)(x).map(|value| out.combine([(1.0, &value), (1.0, offset)]))
    }

    fn range_zero(&self, x: &V) -> Result<W> {
        Ok((self.0)(x)?.zero_like())
    }

    fn domain_zero(&self, y: &W) -> Result<V> {
        Ok((self.1)(y)?.zero_like())
    }
}

/// An operator with its derivative: a closure `|x, d|` that returns the product of the Jacobian at
/// x with the direction d. The default solver's Newton steps in ℝⁿ use it in place of differences.
///
/// ```
/// use hilbert_vi::{Problem, Vector, operator, solve};
///
/// let f = operator::with_derivative(
///     |x: &[f64; 2]| [x[0].powi(3) + x[1] - 3.0, x[1] - x[0] - 1.0],
///     |x, d| [3.0 * x[0] * x[0] * d[0] + d[1], d[1] - d[0]],
/// );
/// let outcome = solve(&Problem::new().operator(f), [5.0, 5.0])?;
/// assert!(outcome.point.distance(&[1.0, 2.0]) < 1e-8);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn with_derivative<V, F: Operator<V>, D: Fn(&V, &V) -> V + Send + Sync>(
    operator: F,
    derivative: D,
) -> impl Operator<V> + use<V, F, D> {
    struct WithDerivative<F, D>(F, D);
    impl<V, F: Operator<V>, D: Fn(&V, &V) -> V + Send + Sync> Operator<V> for WithDerivative<F, D> {
        #[inline]
        fn apply(&self, x: &V, out: &mut V) {
            self.0.apply(x, out);
        }

        #[inline]
        fn try_apply(&self, x: &V, out: &mut V) -> Result<()> {
            self.0.try_apply(x, out)
        }

        fn blend_into(&self, x: &V, weights: [f64; 3], out: &mut V) -> bool {
            self.0.blend_into(x, weights, out)
        }

        fn derivative(&self, x: &V, direction: &V, out: &mut V) -> Derivative {
            *out = (self.1)(x, direction);
            Derivative::Local
        }

        fn check(&self, x: &V) -> Result<()> {
            self.0.check(x)
        }
    }
    WithDerivative(operator, derivative)
}
