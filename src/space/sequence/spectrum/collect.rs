//! Collects a sum of wave components into a canonical form, whose components are nearly orthogonal,
//! so that its norm is computed without cancellation.
//!
//! Equal and aliased frequencies are merged. At small k, where different frequencies are not yet
//! orthogonal, the waves are moved into the smooth part.

use super::{Spectrum, Wave};
use crate::numeric::deadline;
use crate::numeric::frequency::Frequency;
use crate::numeric::lcm;
use crate::numeric::lobatto::NODES;
use crate::space::precision::{Quality, ROUNDING};
use crate::space::sequence::class::SequenceClass;
use crate::space::sequence::limits::NEGLIGIBLE_SHARE;
use crate::space::sequence::panels::build::or_nan;
use crate::space::sequence::panels::cell::{IndexCell, LAST_WHOLE, Place};
use crate::space::sequence::panels::sample::{Sampler, TermSample};
use crate::space::sequence::panels::{LONGEST_PERIOD, Panels};
use num_complex::Complex64;
use std::borrow::Cow;

/// The most frequencies that are kept, since the cost of an inner product grows with the square of
/// their number. Weaker waves are dropped, and count as error or shortfall.
const MOST_WAVES: usize = 32;

/// Two waves are kept separate from the k at which their phases have drifted this many radians
/// apart, about ten turns, so that they are nearly orthogonal on each later octave. A larger value
/// would lengthen the start that the smooth part must resolve.
const SEPARATING_PHASE: f64 = 64.0;

/// That start is limited to about this many radians of the fastest wave, since resolving it takes
/// about one stored value for each radian.
const MOST_RADIANS: f64 = 65_536.0;

/// The real part of factor · amplitudeₖ · exp(iωk).
#[derive(Clone)]
pub(crate) struct WaveComponent<'a> {
    pub(crate) factor: Complex64,
    pub(crate) frequency: Frequency,
    pub(crate) amplitude: Cow<'a, Panels>,
}

impl WaveComponent<'_> {
    /// The factors and frequencies of the product of two components, by Re a · Re b = ½ Re(ab) + ½
    /// Re(a b̄). Each has the product of the two amplitudes as its amplitude.
    pub(super) fn product_frequencies(&self, other: &Self) -> Vec<(Complex64, Frequency)> {
        let sum = (self.factor * other.factor, self.frequency + other.frequency);
        if self.frequency == Frequency::ZERO || other.frequency == Frequency::ZERO {
            return vec![sum];
        }
        vec![
            (0.5 * sum.0, sum.1),
            (
                0.5 * self.factor * other.factor.conj(),
                self.frequency - other.frequency,
            ),
        ]
    }
}

/// A frequency ω, and the linear combinations that give the amplitudes of cos(ωk) and sin(ωk).
type FrequencyBin<'a> = (Frequency, [Vec<(f64, Cow<'a, Panels>)>; 2]);

/// Adds a component to the bin whose frequency is ± its own modulo 2π/`period`, or to a new bin.
/// The difference of the frequencies is periodic in k, and is multiplied into the amplitude.
fn add_to_bin<'a>(part: WaveComponent<'a>, period: usize, bins: &mut Vec<FrequencyBin<'a>>) {
    let repeats = |gap: Frequency| gap.times(period as i64).is_same(Frequency::ZERO);
    let found = bins
        .iter()
        .position(|bin| repeats(part.frequency - bin.0) || repeats(part.frequency + bin.0));
    let index = found.unwrap_or_else(|| {
        bins.push((part.frequency.folded().0, Default::default()));
        bins.len() - 1
    });
    let (frequency, [cos, sin]) = &mut bins[index];
    let (factor, gap) = match part.frequency - *frequency {
        gap if repeats(gap) => (part.factor, gap),
        _ => (part.factor.conj(), -part.frequency - *frequency),
    };
    let pieces = if gap.is_same(Frequency::ZERO) {
        vec![(factor, part.amplitude)]
    } else {
        [factor, factor * Complex64::I]
            .into_iter()
            .zip(part.amplitude.modulated(gap, period).map(Cow::Owned))
            .collect()
    };
    for (factor, amplitude) in pieces {
        let copy = || match &amplitude {
            Cow::Owned(panels) => Cow::Owned(panels.copied()),
            borrowed => borrowed.clone(),
        };
        sin.extend((index > 0 && factor.im != 0.0).then(|| (-factor.im, copy())));
        cos.extend((factor.re != 0.0).then_some((factor.re, amplitude)));
    }
}

impl Spectrum {
    /// The sum of the components. `quality` is that of the exact sum.
    pub(crate) fn collect(
        parts: Vec<WaveComponent>,
        class: SequenceClass,
        mut quality: Quality,
    ) -> Self {
        if deadline::has_cut() {
            return Self::smooth(Panels::not_a_number(class), quality);
        }
        let period = parts
            .iter()
            .fold(1, |period, part| lcm(period, part.amplitude.period()));
        let mut bins: Vec<FrequencyBin> = vec![Default::default()];
        for part in parts {
            let period = if period <= LONGEST_PERIOD {
                period
            } else {
                part.amplitude.period()
            };
            add_to_bin(part, period, &mut bins);
        }
        let mut sum = |terms: &[(f64, Cow<Panels>)]| match terms {
            [] => Panels::zero(class),
            _ => Panels::combination(
                &terms.iter().map(|(c, v)| (*c, &**v)).collect::<Vec<_>>(),
                &mut quality,
            ),
        };
        let smooth = sum(&bins[0].1[0]);
        let waves = bins[1..]
            .iter()
            .map(|(frequency, terms)| Wave {
                frequency: *frequency,
                amplitudes: [sum(&terms[0]), sum(&terms[1])],
            })
            .collect();
        let mut spectrum = Self {
            smooth,
            waves,
            quality,
        };
        if spectrum.has_waves() {
            spectrum.fold_start();
            spectrum.drop_weak_waves();
        }
        spectrum
    }

    /// Moves the start of the waves into the smooth part: as far as that stores explicit terms, and
    /// at least until all frequencies, 0 included, are [`SEPARATING_PHASE`] apart in phase, within
    /// the limit of [`MOST_RADIANS`].
    fn fold_start(&mut self) {
        let period = self
            .parts()
            .fold(1, |period, part| lcm(period, part.amplitude.period()))
            .min(LONGEST_PERIOD);
        let speed =
            |frequency: Frequency| frequency.times(period as i64).radians().abs() / period as f64;
        let all = || self.waves.iter().map(|wave| wave.frequency);
        let gaps = all()
            .flat_map(|a| all().flat_map(move |b| [a, a + b, a - b]))
            .filter(|&gap| gap != Frequency::ZERO);
        let slowest = gaps.map(speed).fold(f64::INFINITY, f64::min);
        let fastest = all().map(|a| a.radians().abs()).fold(0.0, f64::max);
        let needed = (SEPARATING_PHASE / slowest)
            .min(MOST_RADIANS / fastest)
            .clamp(NODES as f64, LAST_WHOLE as f64);
        let last = Place::Whole(
            (needed as u64)
                .next_power_of_two()
                .max(self.smooth.plain_terms()),
        );
        self.fold(|cell| cell.last() <= last);
    }

    /// Moves the waves on some cells of the near zone into the smooth part.
    pub(super) fn fold(&mut self, chosen: impl Fn(IndexCell) -> bool) {
        let starts: Vec<Panels> = self
            .waves
            .iter()
            .flat_map(|wave| &wave.amplitudes)
            .map(|panels| panels.with_only(&chosen))
            .collect();
        if starts.iter().all(|start| start.len() == 0) {
            return;
        }
        let term = |place: Place, _: usize, values: &[f64]| {
            let (Place::Whole(k), mut sample) = (place, TermSample::default()) else {
                return Ok(TermSample::default());
            };
            for (wave, [cos, sin]) in self.waves.iter().zip(values.as_chunks().0) {
                let phase = wave.frequency.phase(k);
                sample.value += cos * phase.re + sin * phase.im;
                sample.noise += ROUNDING * ((cos * phase.re).abs() + (sin * phase.im).abs());
            }
            Ok(sample)
        };
        let class = self.smooth.class();
        let inputs = starts.iter().collect::<Vec<&Panels>>();
        let mut quality = self.quality;
        let sampler = Sampler {
            class,
            period: 1,
            inputs: &inputs,
            indexed: true,
            checkpoints: &[],
            last: Some(Place::Whole(NODES as u64)),
            term: &term,
        };
        let start = or_nan(sampler.build(&mut quality));
        self.smooth = Panels::combination(&[(1.0, &self.smooth), (1.0, &start)], &mut quality);
        self.quality = quality;
        for amplitude in self.waves.iter_mut().flat_map(|wave| &mut wave.amplitudes) {
            *amplitude = amplitude.with_only(|cell| !chosen(cell));
        }
    }

    /// Drops the waves of negligible norm, and the weakest beyond [`MOST_WAVES`].
    fn drop_weak_waves(&mut self) {
        let negligible = NEGLIGIBLE_SHARE * self.quality.allowance(self.total(Panels::norm));
        let mut waves: Vec<(f64, Wave)> = self
            .waves
            .drain(..)
            .map(|wave| (wave.amplitudes.iter().map(Panels::norm).sum(), wave))
            .collect();
        waves.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (norm, wave) in waves {
            if norm <= negligible || self.waves.len() == MOST_WAVES {
                self.quality.leave_out(norm, negligible);
            } else {
                self.waves.push(wave);
            }
        }
    }
}
