//! The general form of a sequence: xₖ = sₖ + Σ (aₖ cos ωk + bₖ sin ωk), over finitely many
//! frequencies ω. The smooth part s and the amplitudes a and b are panels. It represents sequences
//! such as sin(k)/k, which no polynomial follows over a long range.

mod collect;
mod operations;

pub(super) use collect::WaveComponent;

use super::class::SequenceClass;
use super::panels::{LONGEST_PERIOD, Panels};
use crate::error::Result;
use crate::numeric::deadline;
use crate::numeric::frequency::Frequency;
use crate::numeric::lobatto::NODES;
use crate::numeric::{is_safe_square, lcm, unit_scale};
use crate::space::precision::Quality;
use crate::space::sequence::limits::WRITTEN_OUT;
use num_complex::Complex64;
use std::borrow::Cow;

/// cos(ωk) and sin(ωk), each times its amplitude.
#[derive(Clone, Debug)]
struct Wave {
    frequency: Frequency,
    amplitudes: [Panels; 2],
}

/// A sequence in the general form. No frequency, and no sum or difference of two, is a multiple of
/// 2π over the period of the panels: such an oscillation is stored in the residues.
#[derive(Clone, Debug)]
pub(crate) struct Spectrum {
    pub(crate) smooth: Panels,
    waves: Vec<Wave>,
    pub(crate) quality: Quality,
}

/// Σ uₖvₖ exp(iωk).
fn oscillating_inner(
    u: &Panels,
    v: &Panels,
    frequency: Frequency,
    quality: &mut Quality,
) -> Complex64 {
    let period = lcm(u.period(), v.period());
    if frequency.is_same(Frequency::ZERO) {
        u.inner(v, quality).into()
    } else if period <= LONGEST_PERIOD && frequency.times(period as i64).is_same(Frequency::ZERO) {
        let [re, im] = u
            .modulated(frequency, period)
            .map(|part| part.inner(v, quality));
        Complex64::new(re, im)
    } else {
        u.times(v, quality).wave_sum(frequency)
    }
}

impl Spectrum {
    pub(crate) fn smooth(smooth: Panels, quality: Quality) -> Self {
        Self {
            smooth,
            waves: Vec::new(),
            quality,
        }
    }

    pub(crate) fn has_waves(&self) -> bool {
        !self.waves.is_empty()
    }

    /// The smooth part and the amplitudes that are not 0.
    fn parts(&self) -> impl Iterator<Item = WaveComponent<'_>> + Clone {
        let waves = self.waves.iter().flat_map(|wave| {
            let pair = [Complex64::ONE, -Complex64::I]
                .into_iter()
                .zip(&wave.amplitudes);
            pair.map(|(factor, panels)| WaveComponent {
                factor,
                frequency: wave.frequency,
                amplitude: Cow::Borrowed(panels),
            })
        });
        let smooth = WaveComponent {
            factor: Complex64::ONE,
            frequency: Frequency::ZERO,
            amplitude: Cow::Borrowed(&self.smooth),
        };
        std::iter::once(smooth)
            .chain(waves)
            .filter(|part| part.amplitude.len() > 0)
    }

    /// The number of stored values.
    pub(crate) fn len(&self) -> usize {
        self.parts().map(|part| part.amplitude.len()).sum()
    }

    /// Term k, from 1.
    pub(crate) fn at(&self, k: u64) -> f64 {
        self.smooth.at(k) + self.waves_at(k)
    }

    fn waves_at(&self, k: u64) -> f64 {
        let term = |wave: &Wave| {
            let phase = wave.frequency.phase(k);
            wave.amplitudes[0].at(k) * phase.re + wave.amplitudes[1].at(k) * phase.im
        };
        self.waves
            .iter()
            .map(term)
            .fold(0.0, |sum, term| sum + term)
    }

    /// The inner product. It is NaN if the least common period is too long to store and the
    /// truncation that this forces passes the tolerance.
    pub(crate) fn inner(&self, other: &Self) -> f64 {
        let mut quality = Quality::default();
        let mut sum = 0.0;
        for (a, b) in self
            .parts()
            .flat_map(|a| other.parts().map(move |b| (a.clone(), b)))
        {
            for (factor, frequency) in a.product_frequencies(&b) {
                sum += (factor
                    * oscillating_inner(&a.amplitude, &b.amplitude, frequency, &mut quality))
                .re;
            }
        }
        let sound = quality.shortfall == 0.0
            || quality.shortfall
                <= self
                    .quality
                    .allowance(self.total(Panels::norm).min(other.total(Panels::norm)));
        if sound { sum } else { f64::NAN }
    }

    /// The sum of `size` over the components. For a norm, it bounds that of the whole by the
    /// triangle inequality.
    pub(crate) fn total(&self, size: impl Fn(&Panels) -> f64) -> f64 {
        self.parts()
            .map(|part| size(&part.amplitude))
            .fold(0.0, |sum, size| sum + size)
    }

    /// The norm; for weights with waves, a bound on it.
    pub(crate) fn norm(&self) -> f64 {
        if !self.has_waves() || self.smooth.class() == SequenceClass::Bounded {
            return self.total(Panels::norm);
        }
        let size = self.total(Panels::norm);
        if is_safe_square(size * size) || !size.is_normal() {
            return self.inner(self).abs().sqrt();
        }
        Self::combination(&[(unit_scale(size), self)]).norm() / unit_scale(size)
    }

    /// The distance, computed without forming the difference. `None` if there are waves, or if the
    /// panels cannot give it.
    pub(crate) fn distance(&self, other: &Self) -> Option<f64> {
        (!self.has_waves() && !other.has_waves()).then(|| self.smooth.distance(&other.smooth))?
    }

    /// An estimate of the rounding error in the norm when components cancel, as two waves of nearly
    /// equal frequency do. The square is out by ε times the squared sum of their norms.
    pub(crate) fn interference(&self) -> f64 {
        if !self.has_waves() {
            return 0.0;
        }
        let size = self.total(Panels::norm);
        size * (f64::EPSILON * size / self.norm()).min(f64::EPSILON.sqrt())
    }

    /// The sum of the terms and an estimate of its error, or an error if it diverges.
    pub(crate) fn sum(&self) -> Result<(f64, f64)> {
        let (sum, error) = self.smooth.sum()?;
        let waves = self
            .parts()
            .filter(|part| part.frequency != Frequency::ZERO);
        Ok((
            waves.fold(sum, |sum, part| {
                sum + (part.factor * part.amplitude.wave_sum(part.frequency)).re
            }),
            error,
        ))
    }

    /// The least power of two n, up to `limit`, for which `rest(n)`, the error of truncating after
    /// n terms, is within the allowance. If there is none, n is [`WRITTEN_OUT`] or the limit. The
    /// error is recorded in `quality`.
    fn cut(&self, limit: usize, rest: impl Fn(u64) -> f64, quality: &mut Quality) -> u64 {
        let allowance = quality.allowance(self.norm());
        let mut lengths = (NODES.ilog2()..=limit.ilog2()).map(|m| 1 << m);
        let n = lengths
            .find(|&n| rest(n) <= allowance)
            .unwrap_or(WRITTEN_OUT.min(limit).max(NODES).next_power_of_two() as u64);
        quality.leave_out(rest(n), allowance);
        n
    }

    /// The sequence truncated to explicit terms, and their quality. Their number is chosen by
    /// [`cut`](Self::cut).
    pub(crate) fn written_out(&self) -> (Vec<f64>, Quality) {
        let mut quality = self.quality;
        let n = self.cut(
            quality.precision.max_terms(),
            |n| self.total(|part| part.norm_beyond(n)),
            &mut quality,
        );
        let term = |k| deadline::sample(|| self.at(k));
        ((1..=n).map(term).collect(), quality)
    }

    /// The supremum of the sizes of weights, and an estimate of its error.
    pub(crate) fn supremum(&self) -> (f64, f64) {
        if !self.has_waves() {
            return self.smooth.supremum();
        }
        // Early terms are evaluated. Later ones are bounded by the smooth part ± the envelope,
        // which waves approach where their amplitudes vary slowly. The excess of that bound over
        // the early terms is the error estimate.
        let early = (1..=WRITTEN_OUT as u64)
            .map(|k| deadline::sample(|| self.at(k).abs()))
            .fold(0.0, f64::max);
        let mut quality = self.quality;
        let envelope = self.envelope(&mut quality);
        let late = |side: f64| {
            let edge = Panels::combination(
                &[(1.0, &self.smooth), (side, &envelope)],
                &mut self.quality.clone(),
            );
            edge.with_only(|cell| cell.far || cell.start >= WRITTEN_OUT as f64)
                .supremum()
                .0
        };
        let largest = early.max(late(1.0)).max(late(-1.0));
        (largest, largest - early)
    }

    /// A bound on the size of the waves at each k.
    fn envelope(&self, quality: &mut Quality) -> Panels {
        Panels::envelope(
            &self
                .waves
                .iter()
                .flat_map(|wave| &wave.amplitudes)
                .collect::<Vec<&Panels>>(),
            quality,
        )
    }
}
