//! Series in φₖ = √(2k + 1) Pₖ on [−1, 1]. Each φₖ has mean square 1, so the root mean square of
//! a series is the norm of its coefficients.

use smallvec::{SmallVec, smallvec};
use std::sync::LazyLock;

pub(super) type Series = SmallVec<[f64; 16]>;

/// The most coefficients in a stored piece.
pub(super) const LONGEST: usize = 128;

/// bₖ and 1/bₖ of the recurrence xφₖ = bₖ₊₁φₖ₊₁ + bₖφₖ₋₁, far enough for a product of two pieces.
static RECURRENCE: LazyLock<[Vec<f64>; 2]> = LazyLock::new(|| {
    let b = |k: usize| k as f64 / (4.0 * (k * k) as f64 - 1.0).abs().sqrt();
    [(0..2 * LONGEST + 4).map(b).collect(), (0..2 * LONGEST + 4).map(|k| b(k).recip()).collect()]
});

/// The value at x.
pub(super) fn value(c: &[f64], x: f64) -> f64 {
    let [b, inverse] = &*RECURRENCE;
    let step = |(next, after): (f64, f64), (k, c): (usize, &f64)| {
        ((c - b[k + 1] * inverse[k + 2] * after) + x * inverse[k + 1] * next, next)
    };
    c.iter().enumerate().rev().fold((0.0, 0.0), step).0
}

/// A bound on the size of the terms from the first-th on.
pub(super) fn size_bound(c: &[f64], first: usize) -> f64 {
    c.iter().enumerate().skip(first).map(|(k, c)| c.abs() * ((2 * k + 1) as f64).sqrt()).sum()
}

/// φₖ′(1), which is the largest slope of φₖ.
pub(super) fn end_slope(k: usize) -> f64 {
    ((2 * k + 1) as f64).sqrt() * (k * (k + 1) / 2) as f64
}

/// out ← scale · (αx + β) · series + keep · out, where `out` is one longer than `series`.
#[inline]
pub(super) fn raise(series: &[f64], (alpha, beta): (f64, f64), scale: f64, keep: f64, out: &mut [f64]) {
    let (b, n) = (&RECURRENCE[0], series.len());
    let at = |j: usize| series.get(j).copied().unwrap_or(0.0);
    for j in [0, n] {
        out[j] = scale * (alpha * (b[j] * at(j.wrapping_sub(1)) + b[j + 1] * at(j + 1)) + beta * at(j))
            + keep * out[j];
    }
    if n > 1 {
        out[n - 1] = scale * (alpha * (b[n - 1] * series[n - 2]) + beta * series[n - 1]) + keep * out[n - 1];
    }
    for ((out, [low, middle, high]), [b0, b1]) in
        out[1..].iter_mut().zip(series.array_windows()).zip(b[1..].array_windows())
    {
        *out = scale * (alpha * (b0 * low + b1 * high) + beta * middle) + keep * *out;
    }
}

/// Calls `visit` with k and the series of φₖ(αx + β) · `factor`, for each k below `count`.
fn rows(factor: &[f64], map: (f64, f64), count: usize, mut visit: impl FnMut(usize, &[f64])) {
    let [b, inverse] = &*RECURRENCE;
    let mut buffers: [SmallVec<[f64; 48]>; 2] = [0, 1].map(|_| smallvec![0.0; factor.len() + count]);
    let [row, other] = &mut buffers;
    let (mut row, mut other) = (row.as_mut_slice(), other.as_mut_slice());
    row[..factor.len()].copy_from_slice(factor);
    for k in 0..count {
        let len = factor.len() + k;
        visit(k, &row[..len]);
        if k + 1 < count {
            raise(&row[..len], map, inverse[k + 1], -b[k] * inverse[k + 1], &mut other[..=len]);
            std::mem::swap(&mut row, &mut other);
        }
    }
}

/// sum ← sum + factor · series, lengthened as needed.
#[inline]
pub(super) fn add(sum: &mut Series, factor: f64, series: &[f64]) {
    if sum.len() < series.len() {
        sum.resize(series.len(), 0.0);
    }
    sum.iter_mut().zip(series).for_each(|(sum, c)| *sum += factor * c);
}

/// The series of x ↦ c(αx + β).
pub(super) fn restrict(c: &[f64], map: (f64, f64)) -> Series {
    let mut out = smallvec![0.0; c.len()];
    rows(&[1.0], map, c.len(), |k, row| add(&mut out, c[k], row));
    out
}

/// The adjoint of [`restrict`]: adds to `whole` the projection of a function that is `part` on a
/// subinterval and 0 elsewhere.
pub(super) fn extend(part: &[f64], map: (f64, f64), whole: &mut [f64]) {
    let dot = |row: &[f64]| row.iter().zip(part).map(|(r, p)| r * p).sum::<f64>();
    rows(&[1.0], map, whole.len(), |k, row| whole[k] += map.0 * dot(row));
}

pub(super) fn product(a: &[f64], b: &[f64]) -> Series {
    let ((short, long), mut out) = (if a.len() <= b.len() { (a, b) } else { (b, a) }, Series::new());
    rows(long, (1.0, 0.0), short.len(), |k, row| add(&mut out, short[k], row));
    out
}

/// The integral from −1 to x if `sign` is 1, and from x to 1 if it is −1.
pub(super) fn antiderivative(c: &[f64], sign: f64) -> Series {
    let b = &RECURRENCE[0];
    let term = |j: usize, k: usize| c.get(j).map_or(0.0, |c| sign * c * b[k] / k as f64);
    (0..=c.len()).map(|k| if k == 0 { c[0] } else { term(k - 1, k) } - term(k + 1, k + 1)).collect()
}

/// Drops the last coefficients, up to the root mean square `slack`.
#[inline]
pub(super) fn chop(c: &mut Series, slack: f64) {
    let (scale, mut dropped) = (slack.max(f64::MIN_POSITIVE).recip(), 0.0);
    let needed = c[1..].iter().rposition(|c| {
        dropped += (c * scale).powi(2);
        dropped > 1.0 || dropped.is_nan()
    });
    c.truncate(needed.map_or(1, |last| last + 2));
}
