//! Tuned loops over slices, with vector instructions chosen at run time.
//!
//! Sums use a fixed number of accumulators and no fused multiply-add, so every instruction set
//! gives the same bits.

use super::parallel::{self, CHUNK, THRESHOLD};
use std::ops::Range;

/// The type of an array's entries: `f32` or `f64`.
pub trait Element:
    num_traits::Float + num_traits::AsPrimitive<f64> + Send + Sync + sealed::SealedElement
{
    /// The nearest value of this type.
    fn nearest(value: f64) -> Self;
}

mod sealed {
    pub trait SealedElement {}
    impl SealedElement for f32 {}
    impl SealedElement for f64 {}
}

impl Element for f64 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value
    }
}

impl Element for f32 {
    #[inline(always)]
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

/// Compiles an expression once for each instruction set, and runs the best one.
macro_rules! vectorized {
    ($work:expr) => {
        fearless_simd::dispatch!(fearless_simd::Level::new(), _simd => $work)
    };
}
pub(crate) use vectorized;

const LANES: usize = 16;

/// Σ term(aᵢ, bᵢ) over slices of one length.
#[inline(always)]
pub(crate) fn sum_in_lanes<T: Element>(a: &[T], b: &[T], term: impl Fn(f64, f64) -> f64) -> f64 {
    let (a_blocks, a_rest) = a.as_chunks::<LANES>();
    let (b_blocks, b_rest) = b.as_chunks::<LANES>();
    let mut lanes = [0.0; LANES];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for i in 0..LANES {
            lanes[i] += term(a[i].as_(), b[i].as_());
        }
    }
    let quarter: [f64; 4] =
        std::array::from_fn(|i| (lanes[i] + lanes[i + 4]) + (lanes[i + 8] + lanes[i + 12]));
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3]) + sum_in_order(a_rest, b_rest, term)
}

#[inline(always)]
fn sum_in_order<T: Element>(a: &[T], b: &[T], term: impl Fn(f64, f64) -> f64) -> f64 {
    a.iter()
        .zip(b)
        .map(|(a, b)| term(a.as_(), b.as_()))
        .reduce(|sum, term| sum + term)
        .unwrap_or(0.0)
}

#[inline(always)]
fn reduce<T: Element>(a: &[T], b: &[T], term: impl Fn(f64, f64) -> f64 + Sync + Copy) -> f64 {
    if a.len() < LANES {
        sum_in_order(a, b, term)
    } else {
        reduce_long(a, b, term)
    }
}

#[inline(never)]
fn reduce_long<T: Element>(a: &[T], b: &[T], term: impl Fn(f64, f64) -> f64 + Sync + Copy) -> f64 {
    let part = |r: Range<usize>| vectorized!(sum_in_lanes(&a[r.clone()], &b[r], term));
    if a.len() < THRESHOLD {
        part(0..a.len())
    } else {
        parallel::sum(0..a.len(), &part)
    }
}

/// Σ aᵢbᵢ over slices of one length.
#[inline]
pub(crate) fn dot<T: Element>(a: &[T], b: &[T]) -> f64 {
    reduce(a, b, |a, b| a * b)
}

/// Σ (aᵢ − bᵢ)² over slices of one length.
#[inline]
pub(crate) fn square_distance<T: Element>(a: &[T], b: &[T]) -> f64 {
    reduce(a, b, |a, b| (a - b) * (a - b))
}

/// ‖a‖, free of overflow and underflow.
#[inline]
pub(crate) fn norm<T: Element>(a: &[T]) -> f64 {
    super::root_of(dot(a, a), || a.iter().map(|a| a.as_()))
}

/// The largest magnitude. NaN is passed over.
#[inline(always)]
pub(crate) fn largest(a: &[f64]) -> f64 {
    let larger = |m: f64, v: f64| if v.abs() > m { v.abs() } else { m };
    let (blocks, rest) = a.as_chunks::<4>();
    let lanes = blocks
        .iter()
        .fold([0.0; 4], |m, v| std::array::from_fn(|i| larger(m[i], v[i])));
    lanes.iter().chain(rest).copied().fold(0.0, larger)
}

/// ‖a − b‖ for slices of one length, free of overflow and underflow.
#[inline]
pub(crate) fn distance<T: Element>(a: &[T], b: &[T]) -> f64 {
    super::root_of(square_distance(a, b), || {
        a.iter().zip(b).map(|(a, b)| a.as_() - b.as_())
    })
}

#[inline(always)]
fn update_in_order<T: Element, const K: usize>(
    out: &mut [T],
    inputs: [&[T]; K],
    rule: impl Fn(f64, [f64; K]) -> f64,
) {
    let inputs: [&[T]; K] = std::array::from_fn(|j| &inputs[j][..out.len()]);
    for i in 0..out.len() {
        out[i] = T::nearest(rule(
            out[i].as_(),
            std::array::from_fn(|j| inputs[j][i].as_()),
        ));
    }
}

/// outᵢ ← rule(outᵢ, the inputs' entries i), in one pass. No input is shorter than `out`.
#[inline(always)]
pub(crate) fn update<T: Element, const K: usize>(
    out: &mut [T],
    inputs: [&[T]; K],
    rule: impl Fn(f64, [f64; K]) -> f64 + Sync + Copy,
) {
    if out.len() < LANES {
        update_in_order(out, inputs, rule)
    } else {
        update_long(out, inputs, rule)
    }
}

#[inline(never)]
fn update_long<T: Element, const K: usize>(
    out: &mut [T],
    inputs: [&[T]; K],
    rule: impl Fn(f64, [f64; K]) -> f64 + Sync + Copy,
) {
    let part = |r: Range<usize>, out: &mut [T]| {
        let inputs = std::array::from_fn(|j| &inputs[j][r.clone()]);
        vectorized!(update_in_order(out, inputs, rule));
    };
    if out.len() < THRESHOLD {
        part(0..out.len(), out)
    } else {
        parallel::fill(out, CHUNK, part)
    }
}

/// Σ cⱼvⱼ, added in order.
#[inline(always)]
pub(crate) fn weighted<const K: usize>(c: [f64; K], v: [f64; K]) -> f64 {
    (0..K)
        .map(|j| c[j] * v[j])
        .reduce(|a, b| a + b)
        .unwrap_or(0.0)
}

/// `value` held between two bounds. NaN stays NaN.
#[inline(always)]
pub(crate) fn clamp(value: f64, lower: f64, upper: f64) -> f64 {
    let raised = if value < lower { lower } else { value };
    if raised > upper { upper } else { raised }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LENGTHS: [usize; 9] = [
        0,
        1,
        15,
        16,
        17,
        100,
        THRESHOLD - 1,
        THRESHOLD,
        3 * THRESHOLD + 5,
    ];

    /// Small integers, so that every order of summation is exact.
    fn integers(len: usize, seed: u64) -> Vec<f64> {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..len).map(|_| f64::from(rng.i8(..))).collect()
    }

    #[test]
    fn sums_match_their_plain_twins() {
        for len in LENGTHS {
            let a = integers(len, 1);
            let b = integers(len, 2);
            assert_eq!(
                dot(&a, &b),
                a.iter().zip(&b).map(|(a, b)| a * b).sum::<f64>()
            );
            assert_eq!(
                distance(&a, &b),
                a.iter()
                    .zip(&b)
                    .map(|(a, b)| (a - b).powi(2))
                    .sum::<f64>()
                    .sqrt()
            );
        }
    }

    #[test]
    fn update_matches_its_plain_twin_on_a_dirty_buffer() {
        for len in LENGTHS {
            let a = integers(len, 1);
            let b = integers(len, 2);
            let mut out = vec![f64::NAN; len];
            update(&mut out, [&a, &b], |_, v| weighted([2.0, -3.0], v));
            assert!((0..len).all(|i| out[i] == 2.0 * a[i] - 3.0 * b[i]));
        }
    }
}
