//! The trait that methods are written against.

use super::regime::Edge;
use crate::error::{Error, Result};
use crate::numeric::{is_safe_square, ratio_or};

/// A factor that brings the square of any norm into the range of floats, exactly.
const RESCALING: i32 = 600;

/// The inverse of a norm over this is finite.
const INVERTIBLE: f64 = 1e-300;

/// No other crate can name this, and so none can call or override a function that takes it.
#[derive(Clone, Copy, Debug)]
pub struct Sealed;

/// A point of a real Hilbert space.
///
/// There is no length and no indexing, so code written against this trait runs in every space.
/// Three functions are required; the others have defaults, which a space overrides where it can
/// do better.
///
/// Arithmetic neither fails nor panics. On vectors of different spaces it gives NaN, and a run
/// checks its spaces with [`same_space`](Self::same_space) before the first iteration.
///
/// ```
/// use hilbert_vi::Vector;
///
/// /// The plane, with a second coordinate that counts four times.
/// #[derive(Clone)]
/// struct Weighted(f64, f64);
///
/// impl Vector for Weighted {
///     fn inner(&self, other: &Self) -> f64 {
///         self.0 * other.0 + 4.0 * self.1 * other.1
///     }
///     fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
///         self.0 = terms.iter().map(|(c, v)| c * v.0).sum();
///         self.1 = terms.iter().map(|(c, v)| c * v.1).sum();
///     }
///     fn zero_like(&self) -> Self {
///         Weighted(0.0, 0.0)
///     }
/// }
///
/// assert_eq!(Weighted(3.0, 2.0).norm(), 5.0);
/// ```
pub trait Vector: Clone + Send + Sync + 'static {
    /// The inner product ⟨self, other⟩. (The name `dot` would hide ndarray's matrix product.)
    fn inner(&self, other: &Self) -> f64;

    /// self ← Σ cᵢvᵢ, reusing self's storage. What self held before has no effect.
    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]);

    /// The zero of this vector's space.
    fn zero_like(&self) -> Self;

    /// self ← scale · self + Σ cᵢvᵢ.
    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        let before = self.clone();
        let mut sum = self.zero_like();
        sum.combine(terms);
        self.combine([(scale, &before), (1.0, &sum)]);
    }

    /// A new vector, factor · self.
    #[must_use]
    fn scaled(&self, factor: f64) -> Self {
        let mut out = self.zero_like();
        out.combine([(factor, self)]);
        out
    }

    /// A new vector, self + factor · other.
    #[must_use]
    fn plus(&self, factor: f64, other: &Self) -> Self {
        let mut out = self.zero_like();
        out.combine([(1.0, self), (factor, other)]);
        out
    }

    /// ‖self‖, also where its square overflows or underflows.
    fn norm(&self) -> f64 {
        let square = self.inner(self);
        if is_safe_square(square) {
            return square.sqrt();
        }
        let scale = if square < 1.0 {
            2_f64.powi(RESCALING)
        } else {
            2_f64.powi(-RESCALING)
        };
        let scaled = self.scaled(scale);
        scaled.inner(&scaled).sqrt() / scale
    }

    /// ‖self − other‖.
    fn distance(&self, other: &Self) -> f64 {
        self.plus(-1.0, other).norm()
    }

    /// The relative error of one operation on this vector. The default is that of `f64`.
    fn resolution(&self) -> f64 {
        f64::EPSILON
    }

    /// A failure that this vector carries, such as a tolerance that was not met. A run asks at
    /// every iteration, so this must be quick; it finds NaN by itself, through norms.
    fn fault(&self) -> Option<Error> {
        None
    }

    /// Checks that `other` is in the same space: of the same shape, or on the same interval.
    fn same_space(&self, _other: &Self) -> Result<()> {
        Ok(())
    }

    /// A pseudo-random vector of this space, the same for the same seed. Norm estimates and law
    /// checks draw their directions from it. The default offers only the vector itself.
    #[must_use]
    fn sample(&self, _seed: u64) -> Self {
        self.clone()
    }

    /// What the vector holds next to a part that is under its tolerance; `None` in a space that drops
    /// nothing. A function chooses the `place` at which it is read, unless that is given.
    #[doc(hidden)]
    fn edge(&self, _: Sealed, _place: &mut Option<f64>) -> Option<Edge> {
        None
    }

    /// Hands a shortfall that the run accepts over to it, and returns its share of the norm.
    #[doc(hidden)]
    fn take_shortfall(&mut self, _: Sealed) -> f64 {
        0.0
    }

    /// Gives the vector this relative tolerance. A looser one than before rounds it. A *trial* point
    /// is taken as exact, and what is computed from it need be no more accurate than that rounding.
    /// A space whose operations drop nothing ignores this.
    #[doc(hidden)]
    fn set_tolerance(&mut self, _: Sealed, _tolerance: f64, _is_trial: bool) {}

    /// Multiplies each part of a product by the next of the `factors`. Any other vector is one part.
    #[doc(hidden)]
    fn scale_parts(&mut self, _: Sealed, factors: &mut dyn FnMut() -> f64) {
        let factor = factors();
        if factor != 1.0 {
            self.accumulate(factor, []);
        }
    }

    /// The entries, if this is a vector of ℝⁿ under the usual inner product. They let the default
    /// solver use matrices.
    #[doc(hidden)]
    fn coordinates(&self, _: Sealed) -> Option<Vec<f64>> {
        None
    }

    /// Takes as many entries as [`coordinates`](Self::coordinates) gives.
    #[doc(hidden)]
    fn set_coordinates(&mut self, _: Sealed, _entries: &mut dyn Iterator<Item = f64>) {}

    /// One of the [`coordinates`](Self::coordinates), if it can be read without the others.
    #[doc(hidden)]
    fn coordinate(&self, _: Sealed, _index: usize) -> Option<f64> {
        None
    }

    /// self ← a · self + b · x + c · (d · x + q), entry by entry, for the inputs [d, q, x] and the
    /// weights [a, b, c], if that can be done in one pass. Returns whether it was.
    #[doc(hidden)]
    fn blend_diagonal(&mut self, _: Sealed, _inputs: [&Self; 3], _weights: [f64; 3]) -> bool {
        false
    }
}

/// Makes a vector NaN, to stand for a value that could not be computed.
#[cold]
pub(crate) fn poison<V: Vector>(out: &mut V) {
    out.accumulate(f64::NAN, []);
    // A zero that stores no numbers stays 0 under any factor.
    if !out.norm().is_nan() {
        *out = out.sample(0).scaled(f64::NAN);
    }
}

/// out ← x, in the storage that `out` has. As a function of the trait, this would hide ndarray's
/// `assign`.
#[inline(always)]
pub(crate) fn assign<V: Vector>(out: &mut V, x: &V) {
    out.combine([(1.0, x)]);
}

/// Checks that a vector, called `what` in the error, is finite and resolved. Returns its norm.
pub(crate) fn validate<V: Vector>(what: &str, x: &V) -> Result<f64> {
    let norm = x.norm();
    if !norm.is_finite() {
        return Err(Error::not_finite(what));
    }
    x.fault().map_or(Ok(norm), |fault| Err(fault.about(what)))
}

/// Scales `x` to length 1 unless it is 0, and returns the length it had.
pub(crate) fn normalize<V: Vector>(x: &mut V) -> f64 {
    let norm = x.norm();
    if norm > INVERTIBLE {
        x.accumulate(1.0 / norm, []);
    } else if norm > 0.0 {
        x.accumulate(INVERTIBLE.recip(), []);
        normalize(x);
    }
    norm
}

/// ⟨x, d⟩/‖d‖², the multiple of `d` that is nearest to `x`, at any scale; 0 if `d` is 0.
#[inline]
pub(crate) fn component<V: Vector>(x: &V, d: &V) -> f64 {
    let square = d.inner(d);
    if is_safe_square(square) {
        return x.inner(d) / square;
    }
    let mut unit = d.clone();
    let norm = normalize(&mut unit);
    if norm == 0.0 {
        0.0
    } else {
        x.inner(&unit) / norm
    }
}

/// ‖x‖²/‖y‖² at any scale; 0 if `y` is 0.
#[inline]
pub(crate) fn square_ratio<V: Vector, W: Vector>(x: &V, y: &W) -> f64 {
    let top = x.inner(x);
    let bottom = y.inner(y);
    if is_safe_square(top) && is_safe_square(bottom) {
        return top / bottom;
    }
    ratio_or(x.norm(), y.norm(), 0.0).powi(2)
}
