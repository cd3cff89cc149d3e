//! Numerical routines on plain slices. They know nothing of vectors or problems.

pub(crate) mod block;
pub(crate) mod deadline;
pub(crate) mod decompose;
pub(crate) mod domain;
pub(crate) mod double;
pub(crate) mod fourier;
pub(crate) mod frequency;
pub(crate) mod gauss;
pub(crate) mod kernel;
pub(crate) mod lobatto;
pub(crate) mod lu;
pub(crate) mod matrix;
pub(crate) mod memory;
mod nodes;
pub(crate) mod parallel;
pub(crate) mod picture;
pub(crate) mod random;
pub(crate) mod root;
pub(crate) mod sparse;
pub(crate) mod sparse_lu;
pub(crate) mod stack;
pub(crate) mod threshold;
pub(crate) mod wide;
pub(crate) mod zeta;

/// `numerator / denominator`, or `otherwise` where the quotient is 0/0 or overflows.
#[inline]
pub(crate) fn ratio_or(numerator: f64, denominator: f64, otherwise: f64) -> f64 {
    let ratio = numerator / denominator;
    if ratio.is_finite() { ratio } else { otherwise }
}

/// Whether a sum of squares is so far from overflow and underflow that its root is accurate.
#[inline]
pub(crate) fn is_safe_square(square: f64) -> bool {
    /// Terms that underflowed are under ε² of these sums, and a few of them can be added without
    /// overflow.
    const SAFE: std::ops::Range<f64> = 1e-280..1e280;
    SAFE.contains(&square)
}

/// A power of two that brings `size` near 1, so that scaling by it is exact.
pub(crate) fn unit_scale(size: f64) -> f64 {
    /// The scale and its inverse must both be normal floats.
    const OCTAVES: f64 = 1000.0;
    (-size.log2().round().clamp(-OCTAVES, OCTAVES)).exp2()
}

/// The largest magnitude, or NaN if there is one.
pub(crate) fn max_abs(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(0.0, |m, v| {
        if v.abs() > m || v.is_nan() {
            v.abs()
        } else {
            m
        }
    })
}

/// The Euclidean norm of `values`, free of overflow and underflow.
pub(crate) fn scaled_norm(values: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = max_abs(values.clone());
    if largest == 0.0 || !largest.is_finite() {
        return largest;
    }
    let scale = unit_scale(largest);
    values.map(|v| (v * scale).powi(2)).sum::<f64>().sqrt() / scale
}

/// The root of `square`, the sum of the squares of `values()`, which is asked for only if needed.
#[inline]
pub(crate) fn root_of<I: Iterator<Item = f64> + Clone>(
    square: f64,
    values: impl FnOnce() -> I,
) -> f64 {
    if is_safe_square(square) {
        square.sqrt()
    } else {
        scaled_norm(values())
    }
}

/// The fraction or decimal that a person would have written, if one lies within `reach` of `value`.
pub(crate) fn simplest_fraction(value: f64, reach: f64) -> Option<(f64, f64)> {
    /// A denominator is tried only if it would match by chance less often than this.
    const CHANCE: f64 = 1e-2;
    /// People write small denominators, or up to six decimals.
    const SMALL: u8 = 24;
    const DECIMAL: [f64; 5] = [1e2, 1e3, 1e4, 1e5, 1e6];
    let denominators = (1..=SMALL).map(f64::from).chain(DECIMAL);
    denominators
        .take_while(|d| d * reach < CHANCE)
        .map(|d| ((value * d).round(), d))
        .find(|(n, d)| (n / d - value).abs() <= reach)
}

/// The least common multiple of two positive numbers.
pub(crate) fn lcm(a: usize, b: usize) -> usize {
    let (mut x, mut y) = (a, b);
    while y > 0 {
        (x, y) = (y, x % y);
    }
    (a / x).saturating_mul(b)
}
