//! The norm of a linear operator, by Golub–Kahan bidiagonalisation.

use super::Linear;
use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::numeric::max_abs;
use crate::space::{Vector, normalize, poison};
use std::cell::RefCell;

/// An estimate ends when a round adds under this share of it, which is rounding; or after the most
/// rounds, at which the end of a continuum is known to about 1e-4.
const SETTLED: f64 = 1e-14;
const MOST_ROUNDS: usize = 200;

/// An entry under this share of the norm shows an invariant subspace, beyond which directions are
/// rounding.
const BREAKDOWN: f64 = 1e-10;

/// An estimate of ‖A‖ from below. `like` is any vector of the domain.
///
/// It takes up to 200 products with A and with A*. It is accurate to about 1e-12 where the largest
/// singular value stands apart, and to about 1e-4 where it ends a continuum, as for I + shift.
///
/// ```
/// let norm = hilbert_vi::operator::estimate_norm(&[[3.0, 0.0], [0.0, -4.0]], &[0.0; 2])?;
/// assert!((norm - 4.0).abs() < 1e-12);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn estimate_norm<V: Vector, W: Vector>(
    a: &(impl Linear<V, W> + ?Sized),
    like: &V,
) -> Result<f64> {
    let start = like.sample(0);
    let zero = a.range_zero(like)?;
    if start.norm() == 0.0 {
        return Err(Error::invalid(
            "vector for a norm estimate",
            "it is 0, and its type draws no samples",
        ));
    }
    // After a failure every product is NaN, which ends the estimate.
    let state = RefCell::new(Ok(()));
    let succeeds = |product: &mut dyn FnMut() -> Result<()>| {
        let mut state = state.borrow_mut();
        if state.is_ok() {
            *state = product();
        }
        state.is_ok()
    };
    let norm = lanczos_norm(
        |x, out| {
            if !succeeds(&mut || a.try_apply(x, out)) {
                poison(out)
            }
        },
        |y, out| {
            if !succeeds(&mut || a.try_apply_adjoint(y, out)) {
                poison(out)
            }
        },
        start,
        zero,
        SETTLED,
        MOST_ROUNDS,
    );
    state.into_inner()?;
    deadline::uncut()?;
    if norm.is_finite() {
        Ok(norm)
    } else {
        Err(Error::not_finite("the value of the linear operator"))
    }
}

/// The estimate from the direction `v`, which ends when a round adds less than `tolerance` of it.
pub(crate) fn lanczos_norm<V: Vector, W: Vector>(
    apply: impl Fn(&V, &mut W),
    adjoint: impl Fn(&W, &mut V),
    mut v: V,
    mut u: W,
    tolerance: f64,
    rounds: usize,
) -> f64 {
    let mut image = u.clone();
    let mut back = v.zero_like();
    let mut chain = Vec::new();
    let mut beta = 0.0;
    let mut norm = 0.0;
    normalize(&mut v);
    for _ in 0..rounds {
        apply(&v, &mut image);
        u.accumulate(-beta, [(1.0, &image)]);
        let alpha = normalize(&mut u);
        adjoint(&u, &mut back);
        v.accumulate(-alpha, [(1.0, &back)]);
        beta = normalize(&mut v);
        if deadline::has_cut() || !chain.is_empty() && (u.fault().is_some() || v.fault().is_some())
        {
            // The chain so far still gives a true lower bound.
            break;
        }
        chain.extend([alpha, beta]);
        let before = std::mem::replace(&mut norm, largest_singular_value(&chain));
        if norm.is_nan()
            || norm - before <= tolerance * norm
            || alpha.min(beta) <= BREAKDOWN * norm
            || deadline::has_passed()
        {
            break;
        }
    }
    norm
}

/// Of the bidiagonal matrix with the entries α₁, β₁, α₂, …, by bisection on Sturm's sequence.
fn largest_singular_value(chain: &[f64]) -> f64 {
    let scale = max_abs(chain.iter().copied());
    let is_above = |s: f64| {
        chain.iter().try_fold(s, |d, c| {
            Some(s - (c / scale).powi(2) / d).filter(|&d| d > 0.0)
        })
    };
    let (mut low, mut high) = (1.0, 2.0);
    for _ in 1..f64::MANTISSA_DIGITS {
        let middle = f64::midpoint(low, high);
        *(if is_above(middle).is_some() {
            &mut high
        } else {
            &mut low
        }) = middle;
    }
    low * scale
}
