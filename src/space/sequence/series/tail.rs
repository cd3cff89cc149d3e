//! The tail of the series form: a sum of truncated series in powers of 1/k. It is evaluated by
//! Horner's rule, and its inner products are Hankel forms in Hurwitz zeta sums.

use super::{ORDER, tables};
use crate::numeric::kernel::{sum_in_lanes, vectorized};
use crate::numeric::max_abs;
use crate::space::precision::ROUNDING;
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::panels::cell::{FAR_OFFSET, Place};
use crate::space::sequence::panels::sample::TermSample;
use smallvec::SmallVec;

/// Exponents nearer than this are treated as equal. Products add exponents, and this allows for
/// several roundings of sums as large as `ORDER`.
const SAME_EXPONENT: f64 = 2e-14;

/// zᵏ k⁻ᵇᵃˢᵉ (c₀ + c₁/k + c₂/k² + …), with z = −1 if `alternating` and z = 1 if not.
///
/// In a sequence of ℓ² the base is in (½, 3/2]; in bounded weights it is in [0, 1).
#[derive(Clone, Copy, Debug)]
pub(crate) struct PowerFamily {
    pub(crate) alternating: bool,
    pub(crate) base: f64,
    pub(crate) c: [f64; ORDER],
}

impl SequenceClass {
    /// Splits an exponent that this class admits into a base and a whole number.
    #[inline]
    pub(crate) fn split(self, exponent: f64) -> (f64, usize) {
        let whole = match self {
            Self::SquareSummable => (exponent - 0.5 - SAME_EXPONENT) as usize,
            Self::Bounded => (exponent + SAME_EXPONENT) as usize,
        };
        let base = exponent - whole as f64;
        let integer = if self == Self::Bounded { 0.0 } else { 1.0 };
        (
            if (base - integer).abs() <= SAME_EXPONENT {
                integer
            } else {
                base
            },
            whole,
        )
    }
}

/// k⁻ᵖ.
#[inline(always)]
pub(crate) fn inverse_power(k: f64, p: f64) -> f64 {
    if p == 1.0 {
        1.0 / k
    } else if p == 0.0 {
        1.0
    } else {
        k.powf(-p)
    }
}

/// A bound on the norm of k⁻ᵖ over k > n, for p > ½.
fn power_norm(p: f64, n: f64) -> f64 {
    n.powf(0.5 - p) / (2.0 * p - 1.0).sqrt()
}

impl PowerFamily {
    /// The coefficients up to the last that is not 0.
    #[inline(always)]
    pub(crate) fn used(&self) -> &[f64] {
        &self.c[..self
            .c
            .iter()
            .rposition(|&c| c != 0.0)
            .map_or(0, |last| last + 1)]
    }

    #[inline]
    fn at(&self, k: f64, odd: bool) -> f64 {
        let u = 1.0 / k;
        let value =
            self.used().iter().rev().fold(0.0, |sum, c| sum * u + c) * inverse_power(k, self.base);
        if self.alternating && odd {
            -value
        } else {
            value
        }
    }

    /// Adds `factor` times the terms from index `first` on to `out`. `powers[k]` is k⁻ᵇᵃˢᵉ; those
    /// past its end are computed.
    #[inline(always)]
    fn add_terms(&self, factor: f64, first: usize, powers: &[f64], out: &mut [f64]) {
        /// Terms that are evaluated together, so that Horner's rule runs in vector registers.
        const BLOCK: usize = 8;
        let used = self.used();
        let signs: [f64; BLOCK] = std::array::from_fn(|i| {
            if self.alternating && (first + i) % 2 == 1 {
                -factor
            } else {
                factor
            }
        });
        let mut k: [f64; BLOCK] = std::array::from_fn(|i| (first + i) as f64);
        let (blocks, rest) = out.as_chunks_mut::<BLOCK>();
        for block in blocks.iter_mut() {
            let u: [f64; BLOCK] = std::array::from_fn(|i| 1.0 / k[i]);
            let mut sum = [0.0; BLOCK];
            for c in used.iter().rev() {
                sum = std::array::from_fn(|i| sum[i] * u[i] + c);
            }
            let power = match powers
                .get(k[0] as usize..)
                .and_then(|rest| rest.first_chunk())
            {
                _ if self.base == 1.0 => u,
                Some(known) => *known,
                None => k.map(|k| inverse_power(k, self.base)),
            };
            for i in 0..BLOCK {
                block[i] += signs[i] * (sum[i] * power[i]);
                k[i] += BLOCK as f64;
            }
        }
        for (k, entry) in (first + blocks.len() * BLOCK..).zip(rest) {
            *entry += factor * self.at(k as f64, k % 2 == 1);
        }
    }

    /// A bound on the norm over k > n.
    pub(crate) fn norm_bound(&self, n: usize) -> f64 {
        let u = 1.0 / n as f64;
        self.used()
            .iter()
            .rev()
            .fold(0.0, |sum, c| sum * u + c.abs())
            * power_norm(self.base, n as f64)
    }
}

/// Σᵢ aᵢ Σⱼ bⱼ ζᵢ₊ⱼ.
#[inline(always)]
fn hankel_form(a: &[f64], b: &[f64; ORDER], zeta: &tables::Zeta) -> f64 {
    let mut column = [0.0; ORDER];
    for (a, window) in a.iter().zip(zeta.sums.array_windows::<ORDER>()) {
        column = std::array::from_fn(|j| column[j] + a * window[j]);
    }
    sum_in_lanes(&column, b, |c, b| c * b)
}

/// A sum of families, no two with the same sign pattern and base.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tail {
    pub(crate) families: SmallVec<[PowerFamily; 1]>,
}

impl Tail {
    /// The coefficients of one family, which is added if it is new.
    #[inline]
    pub(crate) fn coefficients(&mut self, alternating: bool, base: f64) -> &mut [f64; ORDER] {
        let same = |f: &PowerFamily| {
            f.alternating == alternating && (f.base - base).abs() <= SAME_EXPONENT
        };
        let index = self.families.iter().position(same).unwrap_or_else(|| {
            self.families.push(PowerFamily {
                alternating,
                base,
                c: [0.0; ORDER],
            });
            self.families.len() - 1
        });
        &mut self.families[index].c
    }

    /// self ← self + factor · other.
    #[inline]
    pub(crate) fn add(&mut self, factor: f64, other: &Self) {
        for family in &other.families {
            let c = self.coefficients(family.alternating, family.base);
            *c = std::array::from_fn(|j| c[j] + factor * family.c[j]);
        }
    }

    #[inline]
    pub(crate) fn scale(&mut self, factor: f64) {
        for family in &mut self.families {
            family.c = std::array::from_fn(|j| factor * family.c[j]);
        }
    }

    /// The tail that agrees with `even` at even k and with `odd` at odd k.
    pub(crate) fn interleave(even: &Self, odd: &Self) -> Self {
        let mut tail = Self::default();
        for (part, sign) in [(even, 1.0), (odd, -1.0)] {
            let mut smooth = part.on_parity(sign < 0.0);
            tail.add(0.5, &smooth);
            smooth
                .families
                .iter_mut()
                .for_each(|f| f.alternating = true);
            tail.add(0.5 * sign, &smooth);
        }
        tail.families.retain(|f| !f.used().is_empty());
        tail
    }

    /// The tail without alternating families that agrees with this one at the odd, or even, k.
    pub(crate) fn on_parity(&self, odd: bool) -> Self {
        let mut tail = Self::default();
        for family in &self.families {
            let sign = if odd && family.alternating { -1.0 } else { 1.0 };
            let c = tail.coefficients(false, family.base);
            *c = std::array::from_fn(|j| c[j] + sign * family.c[j]);
        }
        tail
    }

    #[inline]
    pub(crate) fn at(&self, k: u64) -> f64 {
        self.families
            .iter()
            .fold(0.0, |sum, f| sum + f.at(k as f64, k % 2 == 1))
    }

    /// The value that panels store for the tail at a place, for even or `odd` k, with a bound on
    /// its rounding error.
    pub(crate) fn sample(&self, place: Place, odd: bool, class: SequenceClass) -> TermSample {
        let k = place.index().float();
        let u = 1.0 / k;
        let mut sample = TermSample::default();
        for family in &self.families {
            let power = match (place, class) {
                (Place::Whole(_), _) => inverse_power(k, family.base),
                (Place::Far(w), SequenceClass::Bounded) => (-family.base * (w + FAR_OFFSET)).exp2(),
                (Place::Far(w), SequenceClass::SquareSummable) => {
                    ((0.5 - family.base) * (w + FAR_OFFSET)).exp2()
                }
            };
            let horner = |(sum, size): (f64, f64), c: &f64| (sum * u + c, size * u + c.abs());
            let (sum, size) = family.used().iter().rev().fold((0.0, 0.0), horner);
            sample.value += if family.alternating && odd {
                -sum * power
            } else {
                sum * power
            };
            sample.noise += ROUNDING * size * power;
        }
        sample
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.families.iter().all(|family| family.used().is_empty())
    }

    /// The sum of the norms of the single powers over k > n. It bounds the norm of the tail, and
    /// rounding errors are proportional to it even if the powers cancel.
    #[inline]
    pub(crate) fn majorant(&self, n: usize) -> f64 {
        let of = |f: &PowerFamily| {
            tables::with_zeta(2.0 * f.base, false, n, |zeta| {
                sum_in_lanes(&f.c, &zeta.norms, |c, norm| c.abs() * norm)
            })
        };
        self.families.iter().map(of).sum()
    }

    /// A bound on the size of the terms after the n-th.
    #[inline]
    pub(crate) fn largest_term(&self, n: usize) -> f64 {
        let u = 1.0 / (n + 1) as f64;
        let of = |f: &PowerFamily| {
            f.used().iter().rev().fold(0.0, |sum, c| sum * u + c.abs())
                * inverse_power((n + 1) as f64, f.base)
        };
        self.families.iter().map(of).sum()
    }

    /// Adds `factor` times the terms from index `first` on to `out`.
    #[inline]
    pub(crate) fn add_terms(&self, factor: f64, first: usize, out: &mut [f64]) {
        if !out.is_empty() {
            for family in &self.families {
                let mut add =
                    |powers: &[f64]| vectorized!(family.add_terms(factor, first, powers, out));
                if family.base == 1.0 || family.base == 0.0 {
                    add(&[])
                } else {
                    tables::with_powers(family.base, add)
                }
            }
        }
    }

    /// The inner product over k > n, where n is a power of two.
    #[inline]
    pub(crate) fn inner(&self, other: &Self, n: usize) -> f64 {
        let mut sum = 0.0;
        for a in &self.families {
            for b in &other.families {
                sum +=
                    tables::with_zeta(a.base + b.base, a.alternating != b.alternating, n, |zeta| {
                        vectorized!(hankel_form(a.used(), &b.c, zeta))
                    });
            }
        }
        sum
    }

    /// The largest |cⱼ|/nʲ in any family, which sets the scale of the tail.
    pub(crate) fn largest_power(&self, n: usize) -> f64 {
        let sizes = |f: &PowerFamily| {
            let c = f.c;
            (0..ORDER).map(move |j| c[j] / (n as f64).powi(j as i32))
        };
        max_abs(self.families.iter().flat_map(sizes))
    }
}
