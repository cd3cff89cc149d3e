//! Legendre series in chunks of eight coefficients, each of which is one vector register. Most
//! pieces of a function with many breaks are one chunk, and cost a few instructions.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use std::array::from_fn;
use std::sync::LazyLock;

/// The most coefficients in a stored piece.
pub(super) const LONGEST: usize = 128;

/// bₖ of the recurrence xφₖ = bₖ₊₁φₖ₊₁ + bₖφₖ₋₁.
pub(super) fn recurrence(k: usize) -> f64 {
    k as f64 / (4.0 * (k * k) as f64 - 1.0).abs().sqrt()
}

/// 1/bₖ₊₁ and bₖ₊₁/bₖ₊₂, the factors of step k of Clenshaw's recurrence.
pub(super) static CLENSHAW: LazyLock<Vec<[f64; 2]>> = LazyLock::new(|| {
    (1..=LANES * MOST_CHUNKS)
        .map(|k| [recurrence(k).recip(), recurrence(k) / recurrence(k + 1)])
        .collect()
});

pub(super) const LANES: usize = 8;

/// The share of its operands that rounding leaves in any result.
pub(super) const BLUR: f64 = f64::EPSILON / 8.0;

pub(super) type Chunk = [f64; LANES];

/// The chunks of the longest series that arises: the product of two stored ones.
pub(super) const MOST_CHUNKS: usize = 2 * LONGEST / LANES + 1;

/// Series of up to this many chunks stay in registers.
const UNROLLED: usize = 4;

type ChunkTable = [Chunk; MOST_CHUNKS];

pub(super) struct Tables {
    /// bₖ and bₖ₊₁ of xφₖ = bₖ₊₁φₖ₊₁ + bₖφₖ₋₁.
    below: ChunkTable,
    above: ChunkTable,
    /// The shares of cₖ₋₁ and cₖ₊₁ in coefficient k of the integral.
    integral: [ChunkTable; 2],
    /// φₖ(1), the largest size of φₖ; but 0 for the constant.
    peaks: ChunkTable,
}

pub(super) static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let table = |f: &dyn Fn(usize) -> f64| from_fn(|chunk| from_fn(|lane| f(chunk * LANES + lane)));
    let share = |k: usize| {
        if k == 0 {
            0.0
        } else {
            recurrence(k) / k as f64
        }
    };
    Tables {
        below: table(&recurrence),
        above: table(&|k| recurrence(k + 1)),
        integral: [table(&share), table(&|k| -share(k + 1))],
        peaks: table(&|k| {
            if k == 0 {
                0.0
            } else {
                ((2 * k + 1) as f64).sqrt()
            }
        }),
    }
});

#[inline(always)]
pub(super) fn load<S: Simd>(simd: S, chunk: &Chunk) -> f64x8<S> {
    f64x8::load_array_ref(simd, chunk)
}

/// Chunk i of a series, which is 0 past its end.
#[inline(always)]
pub(super) fn chunk<S: Simd>(simd: S, c: &[Chunk], i: usize) -> f64x8<S> {
    load(simd, c.get(i).unwrap_or(&[0.0; LANES]))
}

/// The series without the zeros at its end. One coefficient always stays.
#[inline]
pub(super) fn used(c: &[Chunk]) -> &[f64] {
    let all = c.as_flattened();
    &all[..all
        .iter()
        .rposition(|&c| c != 0.0)
        .map_or(1, |last| last + 1)]
}

/// lower ∘ (cₖ₋₁) + upper ∘ (cₖ₊₁), for the middle one of three chunks.
#[inline(always)]
fn neighbours<S: Simd>(
    [before, own, after]: [f64x8<S>; 3],
    lower: f64x8<S>,
    upper: f64x8<S>,
) -> f64x8<S> {
    lower * before.slide::<7>(own) + upper * own.slide::<1>(after)
}

/// out ← factor(x) · c(αx + β), by Clenshaw's recurrence on series of up to N chunks.
#[inline(always)]
fn clenshaw<S: Simd, const N: usize>(
    simd: S,
    c: &[f64],
    factor: &[Chunk],
    (alpha, beta): (f64, f64),
    out: &mut [Chunk],
) {
    let tables = &*TABLES;
    let zero = f64x8::splat(simd, 0.0);
    let len = if N <= UNROLLED { N } else { out.len().min(N) };
    let mut next = [zero; N];
    let mut after = [zero; N];
    for (k, &c) in c.iter().enumerate().rev() {
        let [scale, keep] = CLENSHAW[k];
        let mut before = zero;
        for i in 0..len {
            let own = next[i];
            let ahead = if i + 1 < len { next[i + 1] } else { zero };
            let raised = neighbours(
                [before, own, ahead],
                load(simd, &tables.below[i]) * (alpha * scale),
                load(simd, &tables.above[i]) * (alpha * scale),
            );
            next[i] =
                raised + (own * (beta * scale) + (chunk(simd, factor, i) * c - after[i] * keep));
            after[i] = own;
            before = own;
        }
    }
    for (out, value) in out.iter_mut().zip(&next) {
        *out = value.to_array();
    }
}

/// out ← factor(x) · c(αx + β). `out` has as many chunks as that needs.
#[inline(never)]
pub(super) fn compose(c: &[f64], factor: &[Chunk], map: (f64, f64), out: &mut [Chunk]) {
    dispatch!(Level::new(), simd => match out.len() {
        1 => clenshaw::<_, 1>(simd, c, factor, map, out),
        2 => clenshaw::<_, 2>(simd, c, factor, map, out),
        3 => clenshaw::<_, 3>(simd, c, factor, map, out),
        UNROLLED => clenshaw::<_, UNROLLED>(simd, c, factor, map, out),
        _ => clenshaw::<_, MOST_CHUNKS>(simd, c, factor, map, out),
    })
}

/// Adds to each coefficient k of `whole` the mean of α · part(x) · φₖ(αx + β), where those φₖ fit
/// in N chunks.
#[inline(always)]
fn moments<S: Simd, const N: usize>(
    simd: S,
    part: &[f64],
    (alpha, beta): (f64, f64),
    whole: &mut [f64],
) {
    let tables = &*TABLES;
    let zero = f64x8::splat(simd, 0.0);
    let mut padded = [[0.0; LANES]; N];
    padded
        .as_flattened_mut()
        .iter_mut()
        .zip(part)
        .for_each(|(padded, c)| *padded = *c);
    // The series of φₖ(αx + β), and that of the one before.
    let mut row = [zero; N];
    let mut earlier = [zero; N];
    row[0] = load(simd, &ONE[0]);
    for (k, coefficient) in whole.iter_mut().enumerate() {
        let scale = CLENSHAW[k][0];
        let keep = scale * tables.below.as_flattened()[k];
        let len = if N <= UNROLLED {
            N
        } else {
            N.min((k + 1) / LANES + 1)
        };
        let mut before = zero;
        let mut sum = zero;
        for i in 0..len {
            let own = row[i];
            let ahead = if i + 1 < len { row[i + 1] } else { zero };
            sum += own * load(simd, &padded[i]);
            let lower = load(simd, &tables.below[i]) * (alpha * scale);
            let upper = load(simd, &tables.above[i]) * (alpha * scale);
            row[i] = neighbours([before, own, ahead], lower, upper)
                + (own * (beta * scale) - earlier[i] * keep);
            earlier[i] = own;
            before = own;
        }
        *coefficient += alpha * sum.reduce_sum();
    }
}

/// The adjoint of a restriction: adds to `whole` the projection of a function that is `part` on a
/// subinterval and 0 elsewhere.
#[inline(never)]
pub(super) fn extend(part: &[f64], map: (f64, f64), whole: &mut [f64]) {
    dispatch!(Level::new(), simd => match whole.len().div_ceil(LANES) {
        1 => moments::<_, 1>(simd, part, map, whole),
        2 => moments::<_, 2>(simd, part, map, whole),
        3 => moments::<_, 3>(simd, part, map, whole),
        UNROLLED => moments::<_, UNROLLED>(simd, part, map, whole),
        _ => moments::<_, { LONGEST / LANES }>(simd, part, map, whole),
    })
}

/// The constant 1.
pub(super) const ONE: [Chunk; 1] = [[1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]];

impl Tables {
    /// Adds `scale` times the integral from the middle of [−1, 1], but for a constant, to the end
    /// of `out`.
    #[inline(always)]
    pub(super) fn push_integral<S: Simd>(
        &self,
        simd: S,
        c: &[Chunk],
        scale: f64,
        out: &mut Vec<Chunk>,
    ) {
        let spills = c[c.len() - 1][LANES - 1] != 0.0;
        for i in 0..c.len() + usize::from(spills) {
            let three = [
                chunk(simd, c, i.wrapping_sub(1)),
                chunk(simd, c, i),
                chunk(simd, c, i + 1),
            ];
            out.push(
                (neighbours(
                    three,
                    load(simd, &self.integral[0][i]),
                    load(simd, &self.integral[1][i]),
                ) * scale)
                    .to_array(),
            );
        }
    }

    /// A bound on the distance of a − b from its mean.
    #[inline(always)]
    pub(super) fn swing<S: Simd>(&self, simd: S, a: &[Chunk], b: &[Chunk]) -> f64 {
        let mut sum = f64x8::splat(simd, 0.0);
        for i in 0..a.len().max(b.len()) {
            sum += (chunk(simd, a, i) - chunk(simd, b, i)).abs() * load(simd, &self.peaks[i]);
        }
        sum.reduce_sum()
    }
}
