//! Approximates a sequence from a formula in k and in the terms of other sequences, by adaptive
//! interpolation on panels.
//!
//! The formula is split symbolically by the residues of its period, and then into sinusoids times
//! amplitudes. Each amplitude is smooth between its landmarks, the places where the formula has a
//! jump, a kink or a narrow feature. It is evaluated with a running bound on its rounding error, in
//! arithmetic with a wide exponent, so k may pass the range of floats.

use super::class::SequenceClass;
use super::limits::{DECAYED, LEVEL_RATIO, MOST_FORMULA_NOISE};
use super::panels::cell::{FAR_END, FAR_START, LAST_WHOLE, Place};
use super::panels::sample::{Sampler, TermSample};
use super::panels::{LONGEST_PERIOD, Panels};
use super::spectrum::{Spectrum, WaveComponent};
use crate::error::{Error, Result};
use crate::formula::{Landmarks, Tree};
use crate::numeric::deadline;
use crate::numeric::frequency::Frequency;
use crate::numeric::wide::Wide;
use crate::space::precision::Quality;
use num_complex::Complex64;
use smallvec::SmallVec;
use std::borrow::Cow;

/// A sinusoid with a period up to this is stored by residues and not as a wave. That costs one
/// polynomial for each residue, but can be clamped to the tolerance, as a wave often cannot.
const LONGEST_WAVE: usize = 120;

/// The error bound adds the errors of the cells, of which there are about a hundred, and so
/// overstates their norm. A result is refused only if that bound passes this many tolerances plus
/// [`MOST_FORMULA_NOISE`], relative to its norm.
const SUMMED_TOLERANCES: f64 = 64.0;

/// Points in each octave of the grid on which the search for landmarks starts. More would separate
/// closer landmarks, at a proportional cost.
const GRID_POINTS: u32 = 8;

/// The grid has that density for this many octaves, which cover the near zone. Then log₂ k doubles
/// `DOUBLINGS` times, to 1024, where floats end.
const NEAR_OCTAVES: u32 = 64;
const DOUBLINGS: u32 = 4;

/// The indices of that grid: evenly spaced in log k up to 2⁶⁴, and in log log k after it.
fn grid() -> Vec<f64> {
    let near = (0..NEAR_OCTAVES * GRID_POINTS).map(|i| f64::from(i) / f64::from(GRID_POINTS));
    near.chain(
        (0..2 * DOUBLINGS * GRID_POINTS)
            .map(|i| f64::from(NEAR_OCTAVES) * (f64::from(i) / f64::from(2 * GRID_POINTS)).exp2()),
    )
    .map(f64::exp2)
    .collect()
}

/// One place in each octave of the near zone, and in each doubling of the far zone.
fn probes(residue: usize, period: usize) -> impl Iterator<Item = Place> {
    let near = (0..LAST_WHOLE.ilog2()).map(move |m| {
        Place::Whole(((1_u64 << m).next_multiple_of(period as u64)) + residue as u64)
    });
    near.chain(
        std::iter::successors(Some(FAR_START), |&w| (w < FAR_END).then_some(2.0 * w))
            .map(Place::Far),
    )
}

/// A formula for each residue of a period, in the variables k and the terms of the inputs.
struct Amplitude<'a> {
    formulas: Vec<Tree>,
    inputs: &'a [&'a Panels],
    class: SequenceClass,
    /// For each input, the size under which a stored value may be mere error. If the formula is not
    /// finite, as √x is for an x just under 0, it is evaluated again with such values set to 0.
    floors: &'a [f64],
}

impl Amplitude<'_> {
    /// The value to store at a place, and a bound on its rounding error.
    fn read(&self, place: Place, residue: usize, inputs: &[f64]) -> [Wide; 2] {
        let scale = place.scale(self.class);
        let read = |floored: bool| {
            let input = |(&value, &floor): (&f64, &f64)| {
                if floored && value.abs() <= floor {
                    Wide::ZERO
                } else {
                    Wide::from(value) / scale
                }
            };
            let variables: SmallVec<[Wide; 4]> = std::iter::once(place.index())
                .chain(inputs.iter().zip(self.floors).map(input))
                .collect();
            self.formulas[residue % self.formulas.len()].read(&variables)
        };
        let reading = Some(read(false))
            .filter(|reading| inputs.is_empty() || reading.value().is_finite())
            .unwrap_or_else(|| read(true));
        [reading.value() * scale, reading.error * scale]
    }

    /// The norm that an octave would have if all its terms were like the one at `place`, and the
    /// rounding error of that.
    fn probe(&self, place: Place, residue: usize) -> [Wide; 2] {
        let inputs: Vec<f64> = self
            .inputs
            .iter()
            .map(|input| input.stored(place, residue))
            .collect();
        let weight = if let (Place::Whole(k), SequenceClass::SquareSummable) = (place, self.class) {
            (k as f64).sqrt()
        } else {
            1.0
        };
        self.read(place, residue, &inputs)
            .map(|v| v.abs() * weight.into())
    }

    /// Whether the terms of a residue are shown to lie outside the class.
    ///
    /// The stored size is compared at w/4, w/2 and w, where w is the end of the far zone or of an
    /// input. In ℓ² the norm of a root cell is about √w times that size, and the sum diverges if it
    /// does not fall from w/2 to w. Weights are unbounded if they rise, and the second rise is no
    /// smaller than the first. Neither is concluded unless the last value is well above its
    /// rounding error.
    fn leaves_class(&self, residue: usize) -> bool {
        let ends = self.inputs.iter().filter_map(|input| {
            if let Place::Far(w) = input.end()? {
                Some(w)
            } else {
                None
            }
        });
        ends.reduce(f64::min)
            .into_iter()
            .chain([FAR_END])
            .any(|end| {
                let [first, middle, last] = [0.25, 0.5, 1.0]
                    .map(|share| self.probe(Place::Far((share * end).max(FAR_START)), residue));
                let above =
                    |a: Wide, b: Wide| !a.is_finite() && !a.sign().is_nan() || (a - b).sign() > 0.0;
                let is_clear =
                    !last[0].is_finite() || above(last[0] * (1.0 - LEVEL_RATIO).into(), last[1]);
                is_clear
                    && match self.class {
                        SequenceClass::SquareSummable => above(
                            last[0] * 2_f64.sqrt().into(),
                            middle[0] * LEVEL_RATIO.into(),
                        ),
                        SequenceClass::Bounded => {
                            above(last[0] * LEVEL_RATIO.into(), middle[0])
                                && above(
                                    last[0] - middle[0],
                                    (middle[0] - first[0]) * LEVEL_RATIO.into(),
                                )
                        }
                    }
            })
    }

    /// For each residue, the place after which NaN stands for 0: where its terms have decayed, or
    /// else the end of the near zone. `None` if the formula is NaN in the far zone before it has
    /// decayed, or if its rounding error passes [`MOST_FORMULA_NOISE`] times its largest probe. A
    /// formula of nonzero inputs needs only a finite error.
    fn survey(&self) -> Option<Vec<Place>> {
        let period = self.formulas.len();
        let mut largest = 0.0_f64;
        let mut noisiest = 0.0_f64;
        let mut ends = Vec::with_capacity(period);
        for residue in 0..period {
            deadline::check().ok()?;
            let mut decayed = None;
            let mut failed = false;
            for place in probes(residue, period) {
                let [size, noise] = self.probe(place, residue).map(Wide::float);
                if size.is_finite() {
                    largest = largest.max(size);
                    noisiest = noisiest.max(noise);
                    decayed = if size <= DECAYED * largest {
                        decayed.or(Some(place))
                    } else {
                        None
                    };
                }
                failed |= size.is_nan() && decayed.is_none() && matches!(place, Place::Far(_));
            }
            ends.push((!failed).then(|| {
                decayed
                    .filter(|_| largest > 0.0)
                    .unwrap_or(Place::Whole(LAST_WHOLE))
            })?);
        }
        (noisiest <= MOST_FORMULA_NOISE * largest
            || self.inputs.iter().any(|input| input.len() > 0) && noisiest.is_finite())
        .then_some(ends)
    }

    /// The places at which the interpolant is compared with the formula: those around each
    /// landmark, and the entries of its tables. The flag says whether the search for landmarks was
    /// complete.
    fn checkpoints(&self) -> (Vec<Place>, bool) {
        let period = self.formulas.len() as u64;
        let mut places = Vec::new();
        let mut complete = true;
        for (residue, formula) in (0..)
            .zip(&self.formulas)
            .take_while(|_| !deadline::has_passed())
        {
            let lookups = self.inputs.iter().map(|&input| {
                let input = input.clone();
                let value = move |k: f64| {
                    input.stored(Place::nearest(k), residue as usize)
                        / Place::nearest(k)
                            .scale(SequenceClass::SquareSummable)
                            .float()
                };
                Tree::Lookup(
                    crate::formula::Lookup::table(std::sync::Arc::new(value), 0),
                    Tree::Variable(0).into(),
                )
            });
            let found = Landmarks::find(
                &formula.substitute(
                    &std::iter::once(Tree::Variable(0))
                        .chain(lookups)
                        .collect::<Vec<Tree>>(),
                ),
                grid(),
            );
            complete &= found.complete;
            for place in found.places.into_iter().map(Place::nearest) {
                let Place::Whole(k) = place else {
                    places.push(place);
                    continue;
                };
                let own = k - k % period + residue;
                places.extend(
                    [own.saturating_sub(period), own, own + period]
                        .into_iter()
                        .filter(|k| (1..=LAST_WHOLE).contains(k))
                        .map(Place::Whole),
                );
            }
            places.extend(
                (1..=formula.table_length() as u64)
                    .filter(|k| k % period == residue)
                    .map(Place::Whole),
            );
        }
        places.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        places.dedup();
        (places, complete)
    }

    /// The panels and the norm of their noise, or `None` if the formula cannot be sampled.
    fn build(&self, quality: &mut Quality) -> Result<Option<(Panels, f64)>> {
        let period = self.formulas.len();
        if (0..period).any(|residue| self.leaves_class(residue)) {
            return Err(self.class.outside());
        }
        let Some(ends) = self.survey() else {
            return Ok(None);
        };
        let term = |place: Place, residue: usize, inputs: &[f64]| match (
            self.read(place, residue, inputs).map(Wide::float),
            place,
        ) {
            ([value, noise], _) if value.is_finite() => Ok(TermSample {
                value,
                noise: if noise.is_finite() {
                    noise
                } else {
                    value.abs()
                },
            }),
            ([value, _], _) if value.is_nan() && place > ends[residue % period] => {
                Ok(TermSample::default())
            }
            (_, Place::Whole(k)) => Err(Error::not_finite(format!("term {k} of the sequence"))),
            _ => Err(Error::not_finite("a term of the sequence beyond k = 2^53")),
        };
        let (checkpoints, complete) = self.checkpoints();
        let indexed = self.formulas.iter().any(|formula| formula.uses(0)) || self.inputs.is_empty();
        let sampler = Sampler {
            class: self.class,
            period,
            inputs: self.inputs,
            indexed,
            checkpoints: &checkpoints,
            last: None,
            term: &term,
        };
        let built = sampler.build(quality)?;
        quality.estimated |= !complete;
        if let Some(end @ Place::Far(w)) = self
            .inputs
            .iter()
            .filter_map(|input| input.end())
            .reduce(|a, b| if a < b { b } else { a })
        {
            // The inputs are cut off at `end`, where they are negligible, but a map that magnifies
            // small terms may not be. The norm of what is missing is estimated from the last value.
            let last = (0..built.panels.period())
                .map(|residue| built.panels.stored(end, residue).abs())
                .fold(0.0, f64::max);
            if built.panels.end() == Some(end) {
                quality.leave_out(last * w.sqrt(), quality.allowance(built.panels.norm()));
            }
        }
        Ok(Some((built.panels, built.noise)))
    }
}

/// The general form of a formula, given for each residue of its period. `None` if it is not a
/// finite sum of sinusoids with smooth amplitudes, or has too much rounding error to be sampled.
pub(super) fn spectrum(
    strands: &[Tree],
    inputs: &[&Panels],
    class: SequenceClass,
    mut quality: Quality,
) -> Result<Option<Spectrum>> {
    let floors: Vec<f64> = inputs
        .iter()
        .map(|input| quality.allowance(input.norm()))
        .collect();
    let mut amplitudes: Vec<(Frequency, Complex64, Vec<Tree>)> = Vec::new();
    for (residue, strand) in strands.iter().enumerate() {
        deadline::check()?;
        let Some(harmonics) = strand.harmonics() else {
            return Ok(None);
        };
        let halves = harmonics.into_iter().flat_map(|h| {
            [
                (h.frequency, Complex64::ONE, h.cos),
                (h.frequency, -Complex64::I, h.sin),
            ]
        });
        for (frequency, factor, formula) in
            halves.filter(|(.., formula)| formula.constant() != Some(0.0))
        {
            let index = amplitudes
                .iter()
                .position(|known| known.0.is_same(frequency) && known.1 == factor)
                .unwrap_or_else(|| {
                    amplitudes.push((frequency, factor, vec![0.0.into(); strands.len()]));
                    amplitudes.len() - 1
                });
            amplitudes[index].2[residue] = formula;
        }
    }
    let mut parts = Vec::new();
    let mut noise = 0.0;
    let before = quality.error;
    for (frequency, factor, formulas) in amplitudes {
        let Some(built) = Amplitude {
            formulas,
            inputs,
            class,
            floors: &floors,
        }
        .build(&mut quality)?
        else {
            return Ok(None);
        };
        parts.push(WaveComponent {
            factor,
            frequency,
            amplitude: Cow::Owned(built.0),
        });
        noise += built.1;
    }
    let mut spectrum = Spectrum::collect(parts, class, quality);
    if inputs.is_empty() {
        let norm = spectrum.norm();
        let quality = &mut spectrum.quality;
        if quality.error - before - quality.shortfall
            > (MOST_FORMULA_NOISE + SUMMED_TOLERANCES * quality.precision.tolerance()) * norm
        {
            return Ok(None);
        }
        quality.noise = quality
            .noise
            .max(crate::numeric::ratio_or(noise, norm, 0.0));
    }
    Ok(Some(spectrum))
}

/// A formula for each residue of its period.
pub(super) fn strands(formula: &Tree) -> Vec<Tree> {
    formula.strands(LONGEST_PERIOD, LONGEST_WAVE)
}
