//! Stratified sampling of a closure: every early term, and a few random probes in each octave.
//!
//! The samples estimate the norm of the tail, its distance from a fitted series, and whether the
//! closure has more than the usual rounding error.

use super::tail::Tail;
use crate::error::{Error, Result};
use crate::numeric::random::Random;
use crate::numeric::{deadline, memory};
use crate::numeric::{kernel, max_abs};
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::CLOSURE_ROUNDING;
use crate::space::sequence::panels::NAME;

/// The last octave that is probed. It ends at 2⁵³, up to which floats hold every whole number.
pub(crate) const LAST_OCTAVE: i32 = 52;

/// Probes in one octave, half of them at even k. More would find narrower features, but every trial
/// fit is evaluated at all of them.
const PROBES: usize = 16;

/// The absolute error of a closure that subtracts nearly equal numbers, relative to their size: a
/// few roundings of them.
const CANCELLATION_ERROR: f64 = 4.0 * f64::EPSILON;

/// Noise is measured by differences of order `NOISE_DIFFERENCES`, among `NOISE_TERMS` terms of one
/// parity from each of these k. The k are large enough for that order to reduce a power of k to
/// less than rounding, and are spread over two decades.
const NOISE_PLACES: [f64; 3] = [600.0, 5000.0, 70_000.0];
const NOISE_DIFFERENCES: usize = 12;
const NOISE_TERMS: i32 = 32;

/// Decay is measured by comparing the norms of two ranges of this many octaves. A long range
/// averages out oscillations in log k and the scatter of the probes.
const TREND_OCTAVES: usize = 12;

/// The norm past the last probe is a geometric sum with the divisor 1 − trend², which is kept above
/// `LEAST_TREND_FALL` so that the estimate is finite. A norm that is known only from probes is
/// multiplied by `PROBE_SAFETY`, to allow for their sampling error.
const LEAST_TREND_FALL: f64 = 1e-4;
const PROBE_SAFETY: f64 = 1.25;

/// The rounding error that a closure's own arithmetic is taken to have.
#[derive(Clone, Copy)]
pub(crate) struct Rounding {
    relative: f64,
    absolute: f64,
}

impl Rounding {
    /// The model for a closure of a few operations without cancellation.
    pub(crate) const TIGHT: Self = Self {
        relative: 6.0 * f64::EPSILON,
        absolute: 0.0,
    };

    /// The model for closures that subtract nearly equal numbers of the size `largest`.
    pub(crate) fn loose(largest: f64) -> Self {
        Self {
            relative: CLOSURE_ROUNDING,
            absolute: CANCELLATION_ERROR * largest,
        }
    }

    pub(crate) fn of(self, value: f64) -> f64 {
        (self.relative * value.abs() + self.absolute).max(f64::MIN_POSITIVE)
    }

    /// By how much |value − model| exceeds the rounding error and `noise`.
    fn excess(self, value: f64, noise: f64, model: f64) -> f64 {
        let gap = (value - model).abs();
        if gap.is_nan() {
            f64::INFINITY
        } else {
            (gap - self.of(value) - noise).max(0.0)
        }
    }
}

/// A closure and the values that were read from it.
pub(crate) struct ProbedTerms<'a> {
    term: &'a dyn Fn(f64) -> f64,
    /// A bound on the rounding error of each term, where a formula gives one.
    pub(crate) noise: &'a dyn Fn(f64) -> f64,
    pub(crate) class: SequenceClass,
    early: Vec<f64>,
    /// The probes (k, term k) of each octave 2ᵐ < k ≤ 2ᵐ⁺¹, by m.
    octaves: Vec<[(u64, f64); PROBES]>,
}

impl<'a> ProbedTerms<'a> {
    pub(crate) fn new(term: &'a dyn Fn(f64) -> f64, class: SequenceClass) -> Self {
        Self {
            term,
            noise: &|_| 0.0,
            class,
            early: Vec::new(),
            octaves: Vec::new(),
        }
    }

    pub(crate) fn raw(&self, k: f64) -> f64 {
        (self.term)(k)
    }

    fn read(&self, k: u64) -> Result<f64> {
        let value = self.raw(k as f64);
        if value.is_finite() {
            Ok(value)
        } else {
            Err(Error::not_finite(format!("term {k} of the sequence")))
        }
    }

    pub(crate) fn read_to(&mut self, n: usize) -> Result<()> {
        let more = n.saturating_sub(self.early.len());
        memory::extend(NAME, &mut self.early, more)?;
        for k in self.early.len() + 1..=n {
            deadline::spend(deadline::SAMPLE)?;
            self.early.push(self.read(k as u64)?);
        }
        Ok(())
    }

    pub(crate) fn read_probes(&mut self) -> Result<()> {
        let mut random = Random::new(1);
        for m in 0..=LAST_OCTAVE {
            let mut probes = [(0, 0.0); PROBES];
            for (i, probe) in probes.iter_mut().enumerate() {
                // One even and one odd probe in each eighth of the octave.
                let offset =
                    ((i / 2) as f64 + random.share()) / (PROBES / 2) as f64 * 2_f64.powi(m);
                let k = (((1 << m) + offset as u64) & !1) + 2 - (i % 2) as u64;
                *probe = (k, self.read(k)?);
            }
            self.octaves.push(probes);
        }
        Ok(())
    }

    /// Whether the closure loses digits to cancellation. Differences of high order remove a smooth
    /// sequence, so it does if they exceed the rounding error of the tight model.
    pub(crate) fn is_noisy(&self) -> bool {
        NOISE_PLACES.into_iter().any(|first: f64| {
            let mut values: Vec<f64> = (0..NOISE_TERMS)
                .map(|i| self.raw(first + f64::from(2 * i)))
                .collect();
            let rounding = Rounding::TIGHT.of(max_abs(values.iter().copied()));
            for _ in 0..NOISE_DIFFERENCES {
                values = values
                    .windows(2)
                    .map(|pair| (pair[1] - pair[0]) / 2.0)
                    .collect();
            }
            max_abs(values) > rounding
        })
    }

    /// The number of terms that were read one by one.
    pub(crate) fn scanned(&self) -> usize {
        self.early.len()
    }

    pub(crate) fn first(&self, n: usize) -> &[f64] {
        &self.early[..n]
    }

    pub(crate) fn largest(&self) -> f64 {
        max_abs(self.early.iter().copied())
    }

    /// The size against which errors are measured: the norm, or for weights the largest term.
    pub(crate) fn size(&self) -> f64 {
        match self.class {
            SequenceClass::SquareSummable => kernel::norm(&self.early),
            SequenceClass::Bounded => self.largest(),
        }
    }

    /// The size of terms near k for which their octave has a norm of about 1.
    pub(crate) fn share(&self, k: f64) -> f64 {
        if self.class == SequenceClass::Bounded {
            1.0
        } else {
            k.sqrt().recip()
        }
    }

    /// The estimated norm of `measure(k, term)` on each octave, starting with the octave `from`.
    fn octave_sizes(&self, from: usize, measure: impl Fn(u64, f64) -> f64) -> Vec<f64> {
        let size = |(m, probes): (usize, &[(u64, f64); PROBES])| {
            let values = probes.map(|(k, value)| measure(k, value));
            kernel::norm(&values) / (PROBES as f64).sqrt() / self.share(2_f64.powi(m as i32))
        };
        self.octaves
            .iter()
            .enumerate()
            .skip(from)
            .map(size)
            .collect()
    }

    /// The norm of the difference between the closure and `tail` beyond n, at the odd or the even
    /// k, estimated from the probes. Differences within the rounding error do not count.
    pub(crate) fn misfit(&self, tail: &Tail, n: usize, rounding: Rounding, odd: bool) -> f64 {
        let gap = |k: u64, value: f64| {
            if odd == (k % 2 == 1) {
                rounding.excess(value, (self.noise)(k as f64), tail.at(k))
            } else {
                0.0
            }
        };
        self.class
            .total(self.octave_sizes(n.ilog2() as usize, gap).into_iter())
    }

    /// The largest k > n such that the scanned terms from k on differ from `tail`, beyond their
    /// rounding, by more than √2 `slack` in norm. The head must reach that far.
    pub(crate) fn last_disagreement(
        &self,
        tail: &Tail,
        n: usize,
        rounding: Rounding,
        slack: f64,
    ) -> Option<usize> {
        let mut model = vec![0.0; self.early.len() - n];
        tail.add_terms(1.0, n + 1, &mut model);
        let mut square = 0.0;
        let breaks = |(i, (&value, &model)): (usize, (&f64, &f64))| {
            let gap =
                (rounding.excess(value, (self.noise)((n + i + 1) as f64), model) / slack).powi(2);
            square = if self.class == SequenceClass::Bounded {
                gap
            } else {
                square + gap
            };
            square > 2.0
        };
        self.early[n..]
            .iter()
            .zip(&model)
            .enumerate()
            .rposition(breaks)
            .map(|i| n + i + 1)
    }

    /// The norm of the last `TREND_OCTAVES` octaves divided by that of as many before them, and the
    /// former norm itself.
    fn trend(&self) -> (f64, f64) {
        let sizes = self.octave_sizes(LAST_OCTAVE as usize + 1 - 2 * TREND_OCTAVES, |_, value| {
            value
        });
        let earlier = kernel::norm(&sizes[..TREND_OCTAVES]);
        let later = kernel::norm(&sizes[TREND_OCTAVES..]);
        (if later == 0.0 { 0.0 } else { later / earlier }, later)
    }

    /// Whether any probe in the last `TREND_OCTAVES` octaves is nonzero.
    pub(crate) fn has_far_terms(&self) -> bool {
        self.trend().1 > 0.0
    }

    /// A cautious estimate of the norm beyond n, from the scanned terms, the probes after them, and
    /// a geometric extrapolation past the last probe.
    pub(crate) fn estimate_rest(&self, n: usize) -> f64 {
        let (trend, last) = self.trend();
        let beyond = if self.class == SequenceClass::Bounded {
            0.0
        } else {
            last * trend / (1.0 - trend * trend).max(LEAST_TREND_FALL).sqrt()
        };
        let probed = self.octave_sizes(self.early.len().ilog2() as usize, |_, value| value);
        let read = self.class.total(self.early[n..].iter().copied());
        self.class.total(
            [
                read,
                PROBE_SAFETY * self.class.total(probed.into_iter().chain([beyond])),
            ]
            .into_iter(),
        )
    }

    /// Whether the trend puts the sequence outside its class: the norms of its octaves do not fall
    /// in ℓ², or they grow for weights.
    pub(crate) fn keeps_growing(&self) -> bool {
        /// The least trend that counts, in ℓ² and for weights. Probes measure it only to a few per
        /// cent, so bounded weights, whose trend may be 1, need a clear margin.
        const LEAST_GROWTH: [f64; 2] = [0.995, 1.2];
        self.trend().0 >= LEAST_GROWTH[usize::from(self.class == SequenceClass::Bounded)]
    }
}
