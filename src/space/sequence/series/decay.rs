//! Estimates the leading exponents of a closure, by log–log slopes and Richardson elimination.
//!
//! At k = 2ᵐ the power k⁻ᵖ is geometric in m, so p is the slope of −log₂|xₖ|, and the difference
//! x(2k) − 2⁻ᵖx(k) removes that power. Once the first powers of a family are removed, the slope of
//! the remainder is the leading exponent of the next family.

use crate::numeric::simplest_fraction;

/// The most families that are looked for in one closure. Each elimination uses up `REMOVED_POWERS`
/// of the 49 samples and magnifies rounding, so little is left after this many.
const MOST_EXPONENTS: usize = 5;

/// The octaves over which a slope is taken. More would reduce its rounding error, but need a longer
/// range on which one power dominates.
const SLOPE_OCTAVES: usize = 4;

/// The number of powers of a family that are eliminated; more would magnify rounding. Samples start
/// at k = 2^`FIRST_OCTAVE`, since an asymptotic expansion says little about the first terms.
const REMOVED_POWERS: i32 = 6;
const FIRST_OCTAVE: i32 = 4;

/// A slope is accepted if its uncertainty is under the first number, so that one power dominates
/// there. A refined slope replaces it only if they differ by less than the second; otherwise it is
/// taken to belong to another power.
const MOST_SLOPE_UNCERTAINTY: f64 = 1e-3;
const MOST_CORRECTION: f64 = 1e-2;

/// An exponent is rounded to a simple fraction within `SLOPE_SAFETY` times its uncertainty, which
/// is only an estimate, plus `SLOPE_ROUNDING`, a few roundings of a number near 1.
const SLOPE_SAFETY: f64 = 8.0;
const SLOPE_ROUNDING: f64 = 1e-15;

/// Terms under this are ignored, since their differences would be subnormal and lose digits.
const NEAR_UNDERFLOW: f64 = 1e-300;

/// The search ends at an exponent that differs from a known one by a whole number, to within this:
/// it is a later power of a known family. The value lies well between rounding and the uncertainty
/// that a slope may have.
const SAME_FAMILY: f64 = 1e-6;

/// Each exponent is refined this many times for each other family, since an error in one limits the
/// accuracy of the others.
const REFINEMENTS: usize = 4;

/// Samples along k = 2ᵐ, each with the size of its rounding error.
#[derive(Clone)]
struct Octaves(Vec<(f64, f64)>);

/// An exponent and its uncertainty.
#[derive(Clone, Copy)]
struct Slope {
    exponent: f64,
    uncertainty: f64,
}

impl Octaves {
    /// Eliminates the powers k⁻ᵖ for p = `exponent`, `exponent + 1`, …, and propagates the rounding
    /// errors.
    fn without(mut self, exponent: f64) -> Self {
        for j in 0..REMOVED_POWERS {
            let ratio = (-exponent - f64::from(j)).exp2();
            self.0 = self
                .0
                .windows(2)
                .map(|w| (w[1].0 - ratio * w[0].0, w[1].1 + ratio * w[0].1))
                .collect();
        }
        self
    }

    /// The slope of least uncertainty, which is its difference from the slope over the preceding
    /// octaves plus the relative rounding error of the last sample.
    fn slope(&self) -> Option<Slope> {
        let slopes = self.0.windows(2 * SLOPE_OCTAVES + 1).filter_map(|w| {
            let near = w[0];
            let middle = w[SLOPE_OCTAVES];
            let far = w[2 * SLOPE_OCTAVES];
            let [before, after] =
                [near.0 / middle.0, middle.0 / far.0].map(|r| r.log2() / SLOPE_OCTAVES as f64);
            let uncertainty = (before - after).abs() + far.1 / far.0.abs();
            (uncertainty < MOST_SLOPE_UNCERTAINTY).then_some(Slope {
                exponent: after,
                uncertainty,
            })
        });
        slopes.min_by(|a, b| a.uncertainty.total_cmp(&b.uncertainty))
    }
}

impl Slope {
    /// The simplest fraction or decimal within the uncertainty, since exponents in formulas are
    /// usually such numbers.
    fn simplest(self) -> f64 {
        simplest_fraction(
            self.exponent,
            SLOPE_SAFETY * self.uncertainty + SLOPE_ROUNDING,
        )
        .map_or(self.exponent, |(n, d)| n / d)
    }
}

/// Ever longer lists of leading exponents, one per family, for the even or the odd terms of `f`.
/// They are guesses, to be confirmed by a fit.
pub(crate) fn candidates(f: &dyn Fn(f64) -> f64, odd: bool) -> Vec<Vec<f64>> {
    let values =
        (FIRST_OCTAVE..=super::probe::LAST_OCTAVE).map(|m| f(2_f64.powi(m) + f64::from(odd)));
    let usable = values.map(|v| {
        if v.abs() > NEAR_UNDERFLOW {
            v
        } else {
            f64::NAN
        }
    });
    let samples = Octaves(usable.map(|v| (v, f64::EPSILON * v.abs())).collect());
    let slope_without = |known: &[f64], skip: usize| {
        let others = known.iter().enumerate().filter(|&(i, _)| i != skip);
        others
            .fold(samples.clone(), |rest, (_, &a)| rest.without(a))
            .slope()
    };
    let mut lists = Vec::new();
    let mut known = Vec::new();
    while known.len() < MOST_EXPONENTS {
        let Some(next) = slope_without(&known, MOST_EXPONENTS) else {
            break;
        };
        if known
            .iter()
            .any(|a: &f64| ((a - next.exponent) - (a - next.exponent).round()).abs() < SAME_FAMILY)
        {
            break;
        }
        known.push(next.simplest());
        // Estimate each exponent again with all the other families eliminated.
        for i in (0..known.len())
            .cycle()
            .take(REFINEMENTS * known.len() * (known.len() - 1))
        {
            if let Some(refined) =
                slope_without(&known, i).filter(|s| (s.exponent - known[i]).abs() < MOST_CORRECTION)
            {
                known[i] = refined.simplest();
            }
        }
        lists.push(known.clone());
    }
    lists
}
