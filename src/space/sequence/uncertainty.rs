//! How far the terms of a stored sequence can be trusted, and what a map or a sum makes of that.
//!
//! The tolerance bounds an error in ℓ² only. A sum is no bounded functional there, and a quotient, a
//! logarithm or a sign magnifies the terms that were cut off. So these are judged term by term.

use super::Sequence;
use super::panels::cell::LAST_WHOLE;
use super::series::terms::INLINE;

use super::weights::Weights;
use crate::error::Result;
use crate::formula::{Binary, Tree};
use crate::numeric::wide::Wide;
use crate::space::Vector;
use crate::space::precision::ROUNDING;

/// A sequence that ends was cut off, and is not finite, if the term that its decay predicts next is
/// under this many times its error bound.
const CUT_BOUNDS: f64 = 16.0;

/// The slowest decay, from one term or one octave to the next, that is extrapolated. A ratio above
/// it counts as no decay.
const SLOWEST: f64 = 0.97;

/// Each octave past the first terms is sampled at this many neighbouring indices, which meet every
/// residue of a short period.
const NEIGHBOURS: u64 = 6;

/// A formula cancels where the bound on its rounding passes this many roundings of its value.
const CANCELS: f64 = 1e3 * f64::EPSILON;

/// The factor of safety on an error that is extrapolated from the last terms that can be trusted.
const SAFETY: f64 = 4.0;

/// A fit that records no shortfall is within this many tolerances, its rounding included.
const FIT_TOLERANCES: f64 = 8.0;

/// Indices up to 2⁵³, each with the number of terms that it stands for. Every one up to `whole` is taken.
fn samples(whole: u64) -> impl Iterator<Item = (u64, f64)> {
    let whole = whole.next_power_of_two();
    let octave = |m: u32| {
        let first = (1_u64 << m) + (1 << m) / 8;
        (first..first + NEIGHBOURS).map(move |k| (k, f64::from(m).exp2() / NEIGHBOURS as f64))
    };
    (1..=whole)
        .map(|k| (k, 1.0))
        .chain((whole.ilog2()..LAST_WHOLE.ilog2()).flat_map(octave))
}

/// A model of the error of each term of a stored sequence.
struct TermErrors<'a> {
    x: &'a Sequence,
    /// The error bound over the norm, which every term shares in proportion.
    relative: f64,
    /// The last index that is written out or is not 0. Up to it, a term may hold the whole error.
    last: u64,
    /// If a tail was cut off after `last`: its first term, and its ratio.
    cut: Option<(f64, f64)>,
}

impl<'a> TermErrors<'a> {
    fn of(x: &'a Sequence) -> Self {
        let bound = x.error_bound();
        let is_zero_beyond = (0..NEIGHBOURS).all(|j| x.form.at(LAST_WHOLE / 2 + j) == 0.0);
        let last = match x.form.series() {
            Some(terms) if is_zero_beyond => terms
                .head
                .iter()
                .rposition(|term| *term != 0.0)
                .map_or(0, |i| i as u64 + 1),
            Some(terms) => terms.len() as u64,
            None if is_zero_beyond => samples(INLINE as u64)
                .filter(|&(k, _)| x.form.at(k) != 0.0)
                .last()
                .map_or(0, |(k, _)| k),
            None => INLINE as u64,
        };
        let cut = (is_zero_beyond && last > 1).then(|| {
            let size = |k: u64| x.form.at(k).abs().max(x.form.at(k.max(2) - 1).abs());
            let ratio = (size(last) / size(last.div_ceil(2))).powf(((last / 2) as f64).recip());
            let ratio = if ratio < 1.0 { ratio } else { 1.0 };
            (x.form.at(last).abs() * ratio, ratio)
        });
        let cut = cut.filter(|&(next, _)| next <= CUT_BOUNDS * bound);
        Self {
            x,
            relative: crate::numeric::ratio_or(bound, x.norm(), 0.0),
            last,
            cut,
        }
    }

    fn at(&self, k: u64) -> Wide {
        let term = self.x.form.at(k).abs();
        match self.cut {
            Some((next, ratio)) if k > self.last => {
                Wide::from(next.max(term)) * Wide::from(ratio).power((k - self.last - 1) as f64).0
            }
            _ if k <= self.last && term != 0.0 => (self.x.error_bound()
                / (self.last as f64).sqrt())
            .max(self.relative * term)
            .into(),
            _ => (self.relative * term).into(),
        }
    }
}

/// The norm of the error that a formula in k and the terms of the `inputs` has from their errors.
/// It is infinite if the errors that the formula makes of a cut tail are not square-summable.
fn inherited_error(formula: &Tree, inputs: &[&Sequence]) -> f64 {
    let models: Vec<TermErrors> = inputs.iter().map(|x| TermErrors::of(x)).collect();
    let whole = models
        .iter()
        .map(|model| 2 * model.last)
        .fold(INLINE as u64, u64::max)
        .min(super::limits::SCANNED as u64);
    let error = |(k, count): (u64, f64)| {
        let mut variables: Vec<Wide> = std::iter::once(k as f64)
            .chain(inputs.iter().map(|x| x.form.at(k)))
            .map(Into::into)
            .collect();
        let value = formula.read(&variables).value();
        let mut sum = 0.0;
        for (i, model) in (1..).zip(&models) {
            let own = variables[i];
            let step = model.at(k) + own.abs() * f64::EPSILON.into();
            let changes = [own - step, own + step].map(|moved| {
                variables[i] = moved;
                let moved = formula.read(&variables).value();
                // Where the stored terms give no value, as in 0 · log 0, the result was taken as 0.
                if value.is_finite() {
                    moved - value
                } else {
                    moved
                }
                .float()
                .abs()
            });
            variables[i] = own;
            sum += changes.into_iter().fold(0.0, f64::max);
        }
        sum * count.sqrt()
    };
    samples(whole).map(error).fold(0.0, f64::hypot)
}

impl Sequence {
    /// As [`map_formula`](Self::map_formula), for constants. There is time to judge the errors of
    /// the inputs term by term.
    pub(crate) fn map_constants(&self, inputs: &[&Self], formula: &Tree) -> Result<Self> {
        if inputs.iter().all(|x| x.is_from_formula()) {
            return self.map_formula(inputs, formula);
        }
        // The copies have no error of their own, so that of the result is only what the fit adds.
        let exact: Vec<Self> = inputs
            .iter()
            .map(|&x| {
                let mut copy = Self::from(x.form.clone());
                copy.form.quality_mut().error = 0.0;
                copy
            })
            .collect();
        let mut result = self.map_formula(&exact.iter().collect::<Vec<_>>(), formula)?;
        let quality = result.form.quality_mut();
        let own = quality.error.min(
            quality.shortfall
                + FIT_TOLERANCES * quality.noise.max(quality.precision.tolerance()) * quality.scale,
        );
        quality.error = own + inherited_error(formula, inputs);
        Ok(result)
    }

    /// The formula that it was made from, or a table if it is finite and exact.
    pub(crate) fn own_formula(&self) -> Option<Tree> {
        let is_exact = self.error_bound() == 0.0 && self.form.finite_terms().is_some();
        (is_exact || self.is_from_formula()).then(|| self.as_formula())
    }

    pub(crate) fn set_error_bound(&mut self, bound: f64) {
        self.form.quality_mut().error = bound;
    }

    /// The sum, with an estimate of its error from every cause.
    pub(crate) fn sum_estimate(&self) -> Result<(f64, f64)> {
        if let Some(terms) = self.form.series() {
            // The coefficients of a series are accurate in proportion, so only the head holds its error.
            let error = self.error_bound() * (terms.len() as f64).sqrt().min(SAFETY);
            return Ok((terms.sum()?, error));
        }
        let whole = self.sum().and_then(|_| self.sum_with_error());
        if self.is_from_formula() {
            return whole.map(|(sum, error)| {
                (
                    sum,
                    error + self.error_bound() + self.lost_to_cancellation(),
                )
            });
        }
        match (self.trusted_sum(), whole) {
            (Some((near, rest)), Ok((sum, error))) if (sum - near).abs() <= rest => {
                Ok((sum, error + rest))
            }
            (Some(trusted), _) => Ok(trusted),
            (None, whole) => whole.map(|(sum, error)| (sum, error + self.error_bound())),
        }
    }

    /// What the sum of a formula loses where its terms cancel: their rounding errors up to the octave
    /// in which those are as large as the terms, and about as much again for the terms after it.
    fn lost_to_cancellation(&self) -> f64 {
        let formula = self.as_formula();
        let mut lost = 0.0;
        let mut is_clear = false;
        for (k, count) in samples(INLINE as u64) {
            let (value, error) = formula.value_and_error(k as f64);
            if error > CANCELS * value.abs() {
                lost += count * error;
                if is_clear && count > 1.0 && error >= value.abs() {
                    break;
                }
            }
            is_clear |= error < value.abs();
        }
        SAFETY * SAFETY * lost
    }

    /// The terms with `low` < k ≤ `high`.
    fn between(&self, low: f64, high: f64) -> Option<Self> {
        let k = Tree::Variable(0);
        let inside = k
            .clone()
            .binary(Binary::Greater, low)
            .binary(Binary::Multiply, k.binary(Binary::AtMost, high));
        let mut out = self.zero_like();
        Weights::from_tree(inside).ok()?.multiply(self, &mut out);
        Some(out)
    }

    /// The sum up to the first power of two after which the sequence is under its error bound, and
    /// an estimate of the rest from the decay of the last two octaves. `None` if no such power lies
    /// under 2⁵³, or if the sums of those octaves do not fall.
    fn trusted_sum(&self) -> Option<(f64, f64)> {
        let bound = self.error_bound().max(ROUNDING * self.norm());
        let octaves: Vec<f64> = (3..LAST_WHOLE.ilog2())
            .map(|m| f64::from(m).exp2())
            .collect();
        let is_above = |&end: &f64| {
            self.between(end, f64::INFINITY)
                .is_none_or(|tail| tail.norm() > bound)
        };
        let end = *octaves.get(octaves.partition_point(is_above))?;
        let sum = |low: f64, high: f64| Some(self.between(low, high)?.sum_with_error().ok()?.0);
        let [before, last] = [sum(end / 4.0, end / 2.0)?.abs(), sum(end / 2.0, end)?.abs()];
        let ratio = crate::numeric::ratio_or(last, before, 0.0);
        // A sequence that ends abruptly has nothing to extrapolate.
        let has_ended = self.between(end, f64::INFINITY)?.norm() == 0.0
            && self.between(end / 2.0, end)?.norm() > bound / f64::EPSILON.sqrt();
        let rest = match () {
            () if has_ended => 0.0,
            () if ratio < SLOWEST => last * ratio / (1.0 - ratio),
            () if last <= SAFETY * bound => last,
            () => return None,
        };
        Some((sum(0.0, end)?, SAFETY * (rest + bound)))
    }
}
