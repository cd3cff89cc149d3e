//! Arithmetic on heads and series: linear combinations, inner products by Hurwitz zeta sums, shifts
//! by binomial re-expansion, and termwise products by Cauchy products.

use super::ORDER;
use super::tables::{self, Binomials, SHIFT_ORDER};
use super::tail::{PowerFamily, Tail, inverse_power};
use super::terms::{Buffer, LONGEST_GROWN, MOST_CANCELLATION, SHORTEST, Terms, head_sum, resize};
use crate::error::{Error, Result};
use crate::numeric::kernel::{self, vectorized, weighted};
use crate::numeric::zeta::power_sum;
use crate::numeric::{is_safe_square, max_abs, unit_scale};
use crate::space::precision::{Cut, Quality};
use crate::space::sequence::class::SequenceClass;
use smallvec::SmallVec;
use std::array::from_fn;

/// A shift by s expands (k − s)⁻ᵖ in powers of s/k. The head is made at least `BEYOND_SHIFT` times
/// |s| long, so that |s/k| ≤ 1/4 in the tail. The truncation error is then taken as
/// `REST_OF_SERIES` times the bound on the few dropped powers that are computed.
const BEYOND_SHIFT: usize = 4;
const REST_OF_SERIES: f64 = 1.5;

/// The powers beyond the first `ORDER` of a family that an operation produced. They measure its
/// truncation error.
#[derive(Default)]
struct DroppedPowers {
    /// A base, and the sizes of the coefficients from k⁻⁽ᵇᵃˢᵉ⁺ᴼᴿᴰᴱᴿ⁾ on.
    parts: SmallVec<[(f64, [f64; ORDER]); 1]>,
}

impl DroppedPowers {
    /// Adds the first `ORDER` coefficients of a series to `tail`, and records the sizes of the
    /// others.
    #[inline]
    fn store(&mut self, tail: &mut Tail, alternating: bool, base: f64, series: &[f64; 2 * ORDER]) {
        let c = tail.coefficients(alternating, base);
        *c = from_fn(|j| c[j] + series[j]);
        self.parts
            .push((base, from_fn(|j| series[ORDER + j].abs())));
    }

    /// A bound on the norm of the dropped powers over k > n.
    #[inline]
    fn beyond(&self, n: usize) -> f64 {
        let k = n as f64;
        let u = 1.0 / n as f64;
        let bound = |(base, c): &(f64, [f64; ORDER])| {
            let used = c.iter().rposition(|&c| c != 0.0).map_or(0, |last| last + 1);
            c[..used].iter().rev().fold(0.0, |sum, c| sum * u + c) * inverse_power(k, *base)
        };
        self.parts.iter().map(bound).sum::<f64>()
            * u.powi(ORDER as i32)
            * (k / (2 * ORDER) as f64).sqrt()
    }
}

/// The coefficients of a shifted family, times `sign`, in powers of the new index.
#[inline(always)]
fn reexpand(family: &PowerFamily, sign: f64, binomials: &Binomials) -> [f64; 2 * ORDER] {
    let mut series = [0.0; SHIFT_ORDER];
    for (c, row) in family.used().iter().zip(binomials) {
        series = from_fn(|i| series[i] + sign * c * row[i]);
    }
    from_fn(|i| series.get(i).copied().unwrap_or(0.0))
}

/// The Cauchy product of two families, with every power raised by `carry`.
#[inline(always)]
fn convolve(a: &PowerFamily, b: &PowerFamily, carry: usize) -> [f64; 2 * ORDER] {
    let mut series = [0.0; 2 * ORDER];
    for (i, a) in a.used().iter().enumerate() {
        // A row that would start past `ORDER` starts there. That lowers the exponents of dropped
        // powers, and so only enlarges their bound.
        for (sum, b) in series[(i + carry).min(ORDER)..].iter_mut().zip(&b.c) {
            *sum += a * b;
        }
    }
    series
}

impl Terms {
    /// self ← scale · self + Σ cᵢvᵢ, or Σ cᵢvᵢ without a scale.
    #[inline]
    pub(crate) fn combine<const K: usize>(&mut self, scale: Option<f64>, terms: [(f64, &Self); K]) {
        let c: [f64; K] = from_fn(|j| terms[j].0);
        let n = terms.iter().fold(
            if scale.is_some() {
                self.len()
            } else {
                SHORTEST
            },
            |n, (_, v)| n.max(v.len()),
        );
        let mut quality = Quality::default();
        if let Some(scale) = scale {
            self.grow(n);
            self.tail.scale(scale);
            quality = quality.plus(scale, self.quality);
        } else {
            resize(&mut self.head, n);
            self.tail.families.clear();
        }
        let update = |head: &mut [f64], heads: [&[f64]; K]| match scale {
            Some(scale) => kernel::update(head, heads, move |old, v| scale * old + weighted(c, v)),
            None => kernel::update(head, heads, move |_, v| weighted(c, v)),
        };
        if terms.iter().all(|(_, v)| v.len() == n) {
            update(&mut self.head, from_fn(|j| terms[j].1.head.as_slice()));
        } else {
            let mut spares: [Buffer; K] = from_fn(|_| Buffer::new());
            let mut operands = terms
                .iter()
                .zip(&mut spares)
                .map(|((_, v), spare)| v.first(n, spare));
            update(
                &mut self.head,
                from_fn(|_| operands.next().unwrap_or_default()),
            );
        }
        for (c, v) in terms {
            self.tail.add(c, &v.tail);
            quality = quality.plus(c, v.quality);
        }
        self.quality = quality;
        self.compress();
    }

    #[inline]
    pub(crate) fn inner(&self, other: &Self) -> f64 {
        let (short, long) = if self.len() <= other.len() {
            (self, other)
        } else {
            (other, self)
        };
        head_sum(
            short.first(long.len(), &mut Buffer::new()),
            &long.head,
            false,
        ) + short.tail.inner(&long.tail, long.len())
    }

    #[inline]
    pub(crate) fn norm(&self) -> f64 {
        let square = self.inner(self);
        if is_safe_square(square) {
            square.sqrt()
        } else {
            self.rescaled_norm()
        }
    }

    /// The distance. `None` if the powers of the difference cancel too far for an accurate norm, or
    /// if its square would overflow or underflow.
    pub(crate) fn distance(&self, other: &Self) -> Option<f64> {
        let (short, long) = if self.len() <= other.len() {
            (self, other)
        } else {
            (other, self)
        };
        let mut tail = Tail {
            families: SmallVec::from_slice(&long.tail.families),
        };
        tail.add(-1.0, &short.tail);
        let heads = head_sum(
            short.first(long.len(), &mut Buffer::new()),
            &long.head,
            true,
        );
        let square = heads + tail.inner(&tail, long.len());
        let distance = square.sqrt();
        (is_safe_square(square) && tail.majorant(long.len()) <= MOST_CANCELLATION * distance)
            .then_some(distance)
    }

    #[cold]
    fn rescaled_norm(&self) -> f64 {
        let largest = max_abs([
            max_abs(self.head.iter().copied()),
            self.tail.largest_power(self.len()),
        ]);
        if largest == 0.0 || !largest.is_finite() {
            return largest;
        }
        let scale = unit_scale(largest);
        let mut scaled = self.clone();
        scaled.head.iter_mut().for_each(|v| *v *= scale);
        scaled.tail.scale(scale);
        // If families cancel, rounding can make the computed square negative.
        scaled.inner(&scaled).abs().sqrt() / scale
    }

    /// self ← x moved `by` places to the right, or to the left if `by` is negative. False if the
    /// result needs too long a head or is not stable as a series; self must then be overwritten.
    #[must_use]
    pub(crate) fn set_shifted(&mut self, x: &Self, by: i64) -> bool {
        let mut spill = DroppedPowers::default();
        self.quality = Quality::default().plus(1.0, x.quality);
        self.tail.families.clear();
        for family in x.tail.families.iter().filter(|f| !f.used().is_empty()) {
            let sign = if family.alternating && by % 2 != 0 {
                -1.0
            } else {
                1.0
            };
            let series = tables::with_binomials(family.base, by, |table| {
                vectorized!(reexpand(family, sign, table))
            });
            spill.store(&mut self.tail, family.alternating, family.base, &series);
        }
        let right = by.max(0).unsigned_abs() as usize;
        let left = by.min(0).unsigned_abs() as usize;
        let reach = if spill.parts.is_empty() {
            right
        } else {
            (right + left).saturating_mul(BEYOND_SHIFT)
        };
        let longest = x.len().max(LONGEST_GROWN);
        if reach > longest.min(self.longest()) {
            return false;
        }
        let write = |head: &mut [f64]| {
            let (zeros, rest) = head.split_at_mut(right.min(head.len()));
            zeros.fill(0.0);
            x.write(left, rest);
        };
        let dropped = |n: usize, tail: &Tail| {
            // Explicit terms of x that the shift moves past the new head are replaced by the
            // series. Their differences from it count as error.
            let from = n.saturating_sub(right).saturating_add(left);
            let moved = x
                .head
                .get(from..)
                .unwrap_or_default()
                .iter()
                .zip(n as u64 + 1..);
            moved
                .map(|(term, k)| (term - tail.at(k)).abs())
                .sum::<f64>()
                + REST_OF_SERIES * spill.beyond(n)
        };
        // The head may double to keep explicit terms that moved right. It may not pass `longest`
        // merely to reduce the truncation error of the series.
        let fits = self.fill_head(
            [x.len().max(reach.next_power_of_two()), 2 * longest],
            write,
            dropped,
        );
        fits && (self.len() <= longest || spill.beyond(longest) <= self.allowance())
            && self.stabilize()
    }

    /// self ← a · b, term by term, for b in ℓ² and a bounded; `quality` is that of the exact
    /// product. False if the result needs too long a head or is not stable as a series.
    #[must_use]
    pub(crate) fn set_product(&mut self, a: &Self, b: &Self, quality: Quality) -> bool {
        let mut spill = DroppedPowers::default();
        self.quality = quality;
        if quality.cut == Cut::Followed && a.len() != b.len() {
            let shorter = if a.len() < b.len() { a } else { b };
            if shorter.tail.is_zero() {
                self.quality.cut = Cut::Unfollowed;
            }
        }
        self.tail.families.clear();
        for f in &a.tail.families {
            for g in &b.tail.families {
                let (base, carry) = SequenceClass::SquareSummable.split(f.base + g.base);
                let series = vectorized!(convolve(f, g, carry));
                spill.store(
                    &mut self.tail,
                    f.alternating != g.alternating,
                    base,
                    &series,
                );
            }
        }
        let write = |head: &mut [f64]| {
            let mut spare_a = Buffer::new();
            let mut spare_b = Buffer::new();
            let factors = [
                a.first(head.len(), &mut spare_a),
                b.first(head.len(), &mut spare_b),
            ];
            kernel::update(head, factors, |_, [a, b]| a * b);
        };
        self.fill_head([a.len().max(b.len()), LONGEST_GROWN], write, |n, _| {
            spill.beyond(n)
        }) && self.stabilize()
    }

    /// The sum of the terms, or an error if it diverges.
    pub(crate) fn sum(&self) -> Result<f64> {
        /// A power k⁻ᵖ with p ≤ 1 makes the sum diverge, unless its coefficient is under this share
        /// of the norm. That is about 45ε, which rounding can leave of powers that cancel exactly.
        const LEFT_BY_ROUNDING: f64 = 1e-14;
        let mut sum = self.head.iter().rev().sum::<f64>();
        for family in &self.tail.families {
            for (j, c) in (0..).zip(family.used()) {
                let power = family.base + f64::from(j);
                if power > 1.0 || family.alternating {
                    sum += c * power_sum(power, self.len(), family.alternating);
                } else if c.abs() > LEFT_BY_ROUNDING * self.norm() {
                    return Err(Error::invalid(
                        "sum",
                        format!("it diverges, since the terms fall like k^-{power}"),
                    ));
                }
            }
        }
        Ok(sum)
    }

    /// A bound on the size of the terms.
    #[inline]
    pub(crate) fn largest_term(&self) -> f64 {
        kernel::largest(&self.head).max(self.tail.largest_term(self.len()))
    }
}
