//! Approximates a sequence from a closure, which gives only values at whole k up to 2⁵³.
//!
//! Four representations are tried in turn: a short head and a series fitted by least squares;
//! adaptive panels, extrapolated past 2⁵³ by Prony's method; one sinusoid times an amplitude of
//! those two kinds; and a long head with no tail.

use super::carrier;
use super::class::SequenceClass;
use super::form::StoredForm;
use super::from_formula;
use super::limits::{CLOSURE_ROUNDING, DECAYED, LONGEST_FITTED, MOST_FORMULA_NOISE, SCANNED};
use super::panels::Panels;
use super::panels::cell::{FAR_END, FAR_OFFSET, LAST_WHOLE, Place};
use super::panels::extrapolation::{Extrapolant, integral_beyond};
use super::panels::sample::{SampleFn, Sampler, TermSample};
use super::series::fit::{self, TailBound};
use super::series::probe::ProbedTerms;
use super::spectrum::Spectrum;
use crate::error::{Error, Result};
use crate::formula::Tree;
use crate::numeric::deadline;
use crate::numeric::wide::Wide;
use crate::numeric::{max_abs, ratio_or};
use crate::space::precision::Quality;
use std::f64::consts::LN_2;

/// The longest period that is looked for in a closure. Each candidate is tested at this many
/// consecutive indices, so the worst cost of the search grows with its square.
const LONGEST_DETECTED_PERIOD: usize = 256;

/// The indices in each octave at which the terms are compared with [`DECAYED`]. They are 9% apart,
/// so that one is likely to lie between the decay of the terms and an overflow.
const DECAY_PROBES: u32 = 8;

/// A closure to be approximated, and what else is known of its sequence.
pub(super) struct ClosureFit<'a> {
    pub(super) term: &'a dyn Fn(f64) -> f64,
    pub(super) class: SequenceClass,
    pub(super) quality: Quality,
    /// Every term up to this index is evaluated.
    pub(super) scan: usize,
    pub(super) tail_bound: TailBound<'a>,
    /// The sequences whose terms the closure reads. The mesh of the result refines theirs.
    pub(super) inputs: &'a [&'a Panels],
    /// Gives values in the far zone from those of the inputs, if the closure depends on k only
    /// through them. Without it the far zone is extrapolated.
    pub(super) far: Option<SampleFn<'a>>,
}

/// The least p up to `longest` for which the terms of each residue modulo p are smooth: their
/// differences of high order are at the level of rounding, at three places far apart.
fn period(term: &dyn Fn(f64) -> f64, longest: usize) -> Option<usize> {
    /// The order of the differences. At the places below it reduces a power of k to less than
    /// rounding. The places are not round numbers, where a closure is likely to have a jump.
    const PERIOD_DIFFERENCES: usize = 10;
    const PERIOD_PLACES: [f64; 3] = [400_009.0, 1_300_000_031.0, 70_000_000_000_003.0];
    /// A sinusoid can look smooth in steps of p by aliasing, as sin(44m) does since 44 ≈ 14π. So
    /// steps of this share of k are tried too, which are still short for a power of k.
    const LONG_STEP: f64 = 1e-4;
    let is_smooth = |start: f64, step: f64| {
        let size = max_abs((0..LONGEST_DETECTED_PERIOD).map(|j| term(start + j as f64)));
        (0..LONGEST_DETECTED_PERIOD).all(|j| {
            let mut values: [f64; PERIOD_DIFFERENCES + 1] =
                std::array::from_fn(|i| term(start + j as f64 + i as f64 * step));
            for order in (0..PERIOD_DIFFERENCES).rev() {
                (0..=order).for_each(|i| values[i] = 0.5 * (values[i + 1] - values[i]));
            }
            values[0].abs() <= CLOSURE_ROUNDING * size + f64::MIN_POSITIVE
        })
    };
    (1..=longest).find(|&p| {
        let steps = |start: f64| [p as f64, (LONG_STEP * start / p as f64).ceil() * p as f64];
        PERIOD_PLACES
            .into_iter()
            .all(|start| steps(start).into_iter().all(|step| is_smooth(start, step)))
    })
}

/// The norm of a sequence beyond k = 2^top, from its values f(u) at k = 2ᵘ. In ℓ² the sum is taken
/// as an integral. For weights it is the largest value as u doubles, or ∞ if the last values still
/// grow.
fn size_beyond(top: f64, class: SequenceClass, f: &dyn Fn(f64) -> Wide) -> f64 {
    if class == SequenceClass::SquareSummable {
        return (LN_2 * integral_beyond(top, &|u| (f(u) * Wide::exp2(0.5 * u)).float().powi(2)))
            .sqrt();
    }
    let sizes: Vec<f64> = std::iter::successors(Some(top), |&u| (u < FAR_END).then_some(2.0 * u))
        .map(|u| f(u).float().abs())
        .collect();
    if matches!(sizes[..], [.., a, b] if b > (1.0 + MOST_FORMULA_NOISE) * a) {
        f64::INFINITY
    } else {
        max_abs(sizes)
    }
}

impl ClosureFit<'_> {
    /// The first probed k from which every finite probe is under [`DECAYED`] times the largest; ∞
    /// if there is none. From there on, a value that is not finite is taken as 0.
    fn decay_index(&self) -> f64 {
        let mut largest = 0.0_f64;
        let mut decayed = None;
        for k in (0..DECAY_PROBES * LAST_WHOLE.ilog2())
            .map(|i| (f64::from(i) / f64::from(DECAY_PROBES)).exp2().round())
        {
            let size = max_abs([k, k + 1.0].map(|k| deadline::sample(|| (self.term)(k))));
            if size.is_finite() {
                largest = largest.max(size);
                decayed = if size < DECAYED * largest {
                    decayed.or(Some(k))
                } else {
                    None
                };
            }
        }
        decayed.unwrap_or(f64::INFINITY)
    }

    /// Extends panels of the near zone into the far zone, by extrapolating each residue. The
    /// estimated error is recorded in `quality`.
    fn extrapolated(&self, near: &Panels, quality: &mut Quality) -> Result<Panels> {
        let class = self.class;
        let top = f64::from(LAST_WHOLE.ilog2());
        let norm = near.norm();
        let extrapolant = |residue: usize| {
            let value = |u: f64| near.stored(Place::Whole(u.exp2() as u64), residue) / norm;
            Extrapolant::fit(&value, top, &|f| size_beyond(top, class, f))
        };
        let extrapolants: Vec<Extrapolant> = (0..near.period()).map(extrapolant).collect();
        if extrapolants.iter().any(|extrapolant| extrapolant.diverges) {
            return Err(class.outside());
        }
        let error = max_abs(extrapolants.iter().map(|extrapolant| extrapolant.error));
        let allowance = quality.allowance(1.0);
        quality.leave_out(error * norm, MOST_FORMULA_NOISE.max(allowance) * norm);
        if error > allowance {
            quality.noise = quality.noise.max(error);
            quality.estimated = true;
        }
        let term = |place: Place, residue: usize, near: &[f64]| {
            let Place::Far(w) = place else {
                return Ok(TermSample {
                    value: near[0],
                    noise: 0.0,
                });
            };
            let value =
                (extrapolants[residue].at(w + FAR_OFFSET) * place.scale(class)).float() * norm;
            // The value is 2 to a power proportional to log₂ k, whose rounding gives a relative
            // error of about ε log₂ k.
            Ok(TermSample {
                value,
                noise: f64::EPSILON
                    * (w + FAR_OFFSET)
                    * value.abs()
                    * f64::from(class == SequenceClass::SquareSummable),
            })
        };
        let sampler = Sampler {
            class,
            period: 1,
            inputs: &[near],
            indexed: false,
            checkpoints: &[],
            last: None,
            term: &term,
        };
        Ok(sampler.build(quality)?.panels)
    }

    /// Interpolates the closure on the near zone, checked at every scanned term, and adds the far
    /// zone.
    fn panels(&self, f: &ProbedTerms, period: usize) -> Result<Spectrum> {
        let term = |place: Place, residue: usize, inputs: &[f64]| match place {
            Place::Whole(k) => match f.raw(k as f64) {
                value if value.is_finite() => Ok(TermSample {
                    value,
                    noise: CLOSURE_ROUNDING * value.abs(),
                }),
                _ => Err(Error::not_finite(format!("term {k} of the sequence"))),
            },
            Place::Far(_) => self
                .far
                .map_or(Ok(TermSample::default()), |far| far(place, residue, inputs)),
        };
        let checkpoints = (1..=f.scanned() as u64)
            .map(Place::Whole)
            .collect::<Vec<Place>>();
        let mut quality = self.quality;
        let sampler = Sampler {
            class: self.class,
            period,
            inputs: self.inputs,
            indexed: true,
            checkpoints: &checkpoints,
            last: Some(Place::Whole(LAST_WHOLE)),
            term: &term,
        };
        let mut built = sampler.build(&mut quality)?;
        if self.inputs.is_empty() {
            quality.noise = ratio_or(built.noise, built.panels.norm(), 0.0);
        }
        if self.far.is_none() && built.panels.end() == Some(Place::Whole(LAST_WHOLE)) {
            built.panels = self.extrapolated(&built.panels, &mut quality)?;
        }
        Ok(Spectrum::smooth(built.panels, quality))
    }

    /// The closure as a smooth amplitude times a sine or a cosine, if it is one.
    fn wave(&self, term: &dyn Fn(f64) -> f64) -> Result<Option<StoredForm>> {
        let over = |wave: &Tree, k: f64| term(k) / wave.at(&[k]);
        let Some(wave) = carrier::candidates(term)
            .into_iter()
            .find(|wave| period(&|k| over(wave, k), 1).is_some())
        else {
            return Ok(None);
        };
        let amplitude = ClosureFit {
            term: &|k| over(&wave, k),
            tail_bound: None,
            ..*self
        }
        .fit()?;
        let wave = from_formula::spectrum(
            &from_formula::strands(&wave),
            &[],
            SequenceClass::Bounded,
            Quality::default(),
        )?;
        Ok(wave.map(|wave| {
            wave.times(amplitude.general(), amplitude.general().quality)
                .into()
        }))
    }

    /// The first representation that meets the tolerance, or else the one with the least shortfall,
    /// which its quality records.
    pub(super) fn fit(&self) -> Result<StoredForm> {
        let end = self.decay_index();
        let term = |k: f64| {
            deadline::sample(|| {
                Some((self.term)(k))
                    .filter(|value| value.is_finite() || k < end)
                    .unwrap_or(0.0)
            })
        };
        let mut f = ProbedTerms::new(&term, self.class);
        f.read_to(self.scan)?;
        f.read_probes()?;
        // A fit with a zero tail truncates the sequence on the evidence of probes. If the caller
        // gave a bound on the tail, the truncation is left to `head_alone`, which uses it.
        if self.inputs.is_empty()
            && let Some(terms) = fit::series(
                &mut f,
                LONGEST_FITTED.max(if self.scan == SCANNED { 0 } else { self.scan }),
                self.quality,
            )?
            && (self.tail_bound.is_none() || !terms.tail.is_zero())
        {
            return Ok(terms.into());
        }
        let panels = period(&term, LONGEST_DETECTED_PERIOD)
            .map(|period| self.panels(&f, period))
            .transpose()?;
        if let (None, SequenceClass::SquareSummable, []) = (&panels, self.class, self.inputs)
            && let Some(wave) = self.wave(&term)?
        {
            return Ok(wave);
        }
        let shortfall = panels
            .as_ref()
            .map_or(f64::INFINITY, |panels| panels.quality.shortfall);
        match panels {
            None if f.keeps_growing() => Err(self.class.outside()),
            Some(panels)
                if shortfall <= self.quality.shortfall
                    || self.class == SequenceClass::Bounded
                    || !self.inputs.is_empty() =>
            {
                Ok(panels.into())
            }
            _ if self.class == SequenceClass::Bounded => Ok(StoredForm::finite(
                [],
                Quality {
                    shortfall,
                    ..self.quality
                },
            )),
            _ => {
                // With noisy terms, a series may fit only after a longer head than was tried above.
                let late = if f.is_noisy() {
                    fit::series(&mut f, SCANNED, self.quality)?
                } else {
                    None
                };
                let terms = late.filter(|terms| !terms.tail.is_zero()).map_or_else(
                    || fit::head_alone(&mut f, self.tail_bound, self.quality),
                    Ok,
                )?;
                Ok(panels
                    .filter(|_| shortfall < terms.quality.shortfall)
                    .map_or_else(|| terms.into(), StoredForm::from))
            }
        }
    }
}
