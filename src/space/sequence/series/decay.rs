//! Finds the exponents with which a closure decays.
//!
//! Along k = 2ᵐ a power of k is a geometric sequence, so its exponent is a slope, and a whole
//! family of powers is removed by a few differences. What remains shows the next exponent.

use crate::numeric::simplest_fraction;

/// The most families that are looked for in one closure.
const MOST_EXPONENTS: usize = 5;

/// Octaves over which a slope is taken.
const SLOPE_OCTAVES: usize = 4;

/// The powers of a family that are removed to see the next one, from this octave on. More would
/// magnify rounding.
const REMOVED_POWERS: i32 = 6;
const FIRST_OCTAVE: i32 = 4;

/// A slope is steady if it is known to this. A later look may move it by up to the second number.
const MOST_SLOPE_UNCERTAINTY: f64 = 1e-3;
const MOST_CORRECTION: f64 = 1e-2;

/// An exponent may be out by this many times its uncertainty, and by its own rounding.
const SLOPE_SAFETY: f64 = 8.0;
const SLOPE_ROUNDING: f64 = 1e-15;

/// A term under this is near underflow, and has lost digits.
const NEAR_UNDERFLOW: f64 = 1e-300;

/// Exponents that differ by a whole number, to within this, are of one family.
const SAME_FAMILY: f64 = 1e-6;

/// The rounds of sharpening for each other family.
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
    /// Removes the powers `exponent`, `exponent + 1`, …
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

    /// The steadiest slope of the samples.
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
    /// The simplest fraction or decimal within the uncertainty, which is what people write.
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
        // Each exponent is seen more sharply once the others are out of the way.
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
