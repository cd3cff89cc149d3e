//! Projection on an ℓ¹ ball by soft thresholding: xₖ ← sign(xₖ) max(|xₖ| − θ, 0).
//!
//! If only early terms pass θ, it is found from them by Michelot's algorithm. Otherwise Σ
//! max(|xₖ| − θ, 0) = radius is solved on panels by regula falsi.

use super::form::StoredForm;
use super::limits::LONGEST_WAVE_HEAD;
use super::panels::Panels;
use super::panels::cell::Place;
use super::spectrum::Spectrum;
use super::{Sequence, Vector};
use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::numeric::threshold::{shrink, threshold};
use crate::space::precision::Quality;

/// The numbers of leading terms that are tried, shortest first, as containing all terms above θ.
/// After the second, panels cost less; the last is for waves, which panels cannot threshold.
const HEAD_LENGTHS: [usize; 3] = [1 << 6, 1 << 11, LONGEST_WAVE_HEAD];

/// The lower end of the bracket for θ, just above underflow. A smaller θ moves the sequence by less
/// than any tolerance, unless its terms fall as slowly as k^−0.53.
const LEAST_THRESHOLD: f64 = 1e-300;

/// A cap on the steps of the root finder. Regula falsi needs about twenty, and bisecting first the
/// exponent and then the digits of θ would also stay under it.
const MOST_ROUNDS: usize = 200;

/// The sequences max(xₖ − θ, 0) and max(−θ − xₖ, 0).
fn excesses(x: &Panels, theta: f64, quality: &mut Quality) -> [Panels; 2] {
    [
        x.beyond(theta, -1.0, quality),
        x.beyond(-theta, 1.0, quality),
    ]
}

/// The zero of a decreasing function between two positive points, by the Illinois form of regula
/// falsi. While the ends differ by more than a factor of 2, it takes their geometric mean.
fn zero_between(mut ends: [(f64, f64); 2], f: impl Fn(f64) -> f64) -> f64 {
    let mut last_side = 2;
    for _ in (0..MOST_ROUNDS).take_while(|_| !deadline::has_passed()) {
        let [(a, fa), (b, fb)] = ends;
        let next = if b > 2.0 * a || !fa.is_finite() {
            a.sqrt() * b.sqrt()
        } else {
            a + (b - a) * fa / (fa - fb)
        };
        if next <= a || next >= b {
            return next.clamp(a, b);
        }
        let value = f(next);
        let side = usize::from(value < 0.0);
        ends[side] = (next, value);
        if std::mem::replace(&mut last_side, side) == side {
            ends[1 - side].1 /= 2.0;
        }
    }
    ends[1].0
}

impl Sequence {
    /// The projection if all terms above θ are among the first n.
    fn shrunk_head(&self, n: usize, radius: f64) -> Option<StoredForm> {
        let terms: Vec<f64> = (1..=n as u64).map(|k| self.form.at(k)).collect();
        let cut = (terms.iter().map(|v| v.abs()).sum::<f64>() > radius)
            .then(|| threshold(terms.iter().map(|v| v.abs()), radius))?;
        let later = match self.form.series() {
            Some(series) => series.tail.largest_term(n),
            // The factor 2 allows for a polynomial being larger between its nodes than at them.
            None => {
                2.0 * self.form.general().total(|part| {
                    part.with_only(|cell| cell.last() > Place::Whole(n as u64))
                        .largest_term()
                })
            }
        };
        let quality = Quality::default().plus(1.0, self.form.quality());
        let kept = terms
            .iter()
            .rposition(|v| shrink(v.abs(), cut) != 0.0)
            .map_or(0, |last| last + 1);
        (shrink(later, cut) == 0.0).then(|| {
            StoredForm::finite(
                terms[..kept]
                    .iter()
                    .map(|&v| shrink(v.abs(), cut).copysign(v) + 0.0),
                quality,
            )
        })
    }

    /// Moves to the nearest sequence with Σ |xₖ| ≤ radius.
    pub(crate) fn shrink_to_l1_norm(&mut self, radius: f64) -> Result<()> {
        if self
            .form
            .finite_terms()
            .is_some_and(|terms| terms.iter().map(|v| v.abs()).sum::<f64>() <= radius)
            || self.norm().is_nan()
        {
            return Ok(());
        }
        if radius == 0.0 {
            *self = self.zero_like();
            return Ok(());
        }
        let has_waves = self.form.series().is_none() && self.form.general().has_waves();
        let least = self.form.series().map_or(0, |series| series.len());
        if let Some(form) = HEAD_LENGTHS[..2 + usize::from(has_waves)]
            .iter()
            .find_map(|&n| self.shrunk_head(n.max(least), radius))
        {
            *self = form.into();
            return Ok(());
        }
        let general = self.form.general();
        let surplus = |x: &Panels, theta: f64| {
            let sum = |part: &Panels| part.sum().map_or(f64::INFINITY, |(sum, _)| sum);
            excesses(x, theta, &mut Quality::new(self.precision()))
                .iter()
                .map(sum)
                .sum::<f64>()
        };
        if general.total(|part| surplus(part, 0.0)) <= radius {
            return Ok(());
        }
        if has_waves {
            return Err(Error::Unresolved {
                what: "the projection of waves on an ℓ¹ ball".into(),
                reached: 1.0,
                tolerance: self.resolution(),
            });
        }
        let x = &general.smooth;
        let high = 2.0 * self.form.largest_term();
        let low = (
            LEAST_THRESHOLD * high.max(1.0),
            surplus(x, LEAST_THRESHOLD * high.max(1.0)) - radius,
        );
        let theta = if low.1 <= 0.0 {
            low.0
        } else {
            zero_between([low, (high, -radius)], |theta| surplus(x, theta) - radius)
        };
        let mut quality = Quality::default().plus(1.0, general.quality);
        let [above, below] = excesses(x, theta, &mut quality);
        *self = StoredForm::from(Spectrum::smooth(
            Panels::combination(&[(1.0, &above), (-1.0, &below)], &mut quality),
            quality,
        ))
        .into();
        Ok(())
    }
}
