//! How far the values of a stored function can be trusted, and what a map makes of that.
//!
//! The tolerance bounds an error in L² only. A map such as a quotient, a logarithm or a sign can
//! magnify the error at some places without bound, so its result is judged place by place.

use super::Function;
use super::piece::slack_per_value;
use super::probe::around;
use crate::numeric::{domain, kernel, scaled_norm};
use smallvec::SmallVec;

/// The rounding error of a value, relative to the root mean square of its piece. It allows for the
/// sum of a Legendre series, and for a few operations before.
const ROUNDING_OF_A_VALUE: f64 = 16.0 * f64::EPSILON;

/// Where the error is sampled in each cell: near both ends, since it may grow like a power toward
/// one, and at a place that falls on no round number.
const SHARES: [f64; 3] = [0.047, 0.531, 0.953];

type Values = SmallVec<[f64; 8]>;

impl Function {
    pub(crate) fn set_error_bound(&mut self, bound: f64) {
        self.quality.error = bound;
    }

    /// The rounding error of the value at t.
    pub(super) fn rounding_at(&self, t: f64) -> f64 {
        ROUNDING_OF_A_VALUE * self.piece_at(t).size()
    }

    /// The error of the value at t, if the error bound is shared among the pieces as the tolerance is.
    pub(super) fn uncertainty_at(&self, t: f64) -> f64 {
        let piece = self.piece_at(t);
        let share = slack_per_value(self.error_bound(), piece.width(), self.length());
        // On a very narrow piece that share is vast, but no fit leaves an error above the values around it.
        let most = piece
            .size()
            .max(self.quality.scale.max(self.error_bound()) / self.length().sqrt());
        share.min(most).max(f64::EPSILON * piece.size())
    }
}

/// f(t, values of the inputs), with a value that is outside f's domain only by its error moved back.
pub(super) fn mapped(f: impl Fn(f64, &[f64]) -> f64, inputs: &[&Function], t: f64) -> f64 {
    let values: Values = inputs.iter().map(|x| x.at(t)).collect();
    let value = f(t, &values);
    if value.is_finite() {
        return value;
    }
    let in_range = |x: &&Function| kernel::clamp(x.at(t), x.range[0], x.range[1]);
    let values: Values = inputs.iter().map(in_range).collect();
    let value = f(t, &values);
    if value.is_finite() {
        return value;
    }
    let error = |i: usize| {
        inputs[i]
            .rounding_at(t)
            .max(inputs[i].uncertainty_at(t).min(inputs[i].tolerated()))
    };
    let rounded: Values = inputs.iter().map(|x| x.without_rounding(t)).collect();
    Some(f(t, &rounded))
        .filter(|value| value.is_finite())
        .unwrap_or_else(|| domain::value_near_all(|values| f(t, values), &values, error))
}

/// The change of f at t that these errors of the inputs can cause.
pub(super) fn spread(
    f: impl Fn(f64, &[f64]) -> f64,
    inputs: &[&Function],
    t: f64,
    error: fn(&Function, f64) -> f64,
) -> f64 {
    let values: Values = inputs.iter().map(|x| x.at(t)).collect();
    domain::total_spread(
        |values| f(t, values),
        mapped(&f, inputs, t),
        &values,
        |i| error(inputs[i], t),
    )
}

impl Function {
    /// The largest error of a value that may be put down to approximation. The error bound of an
    /// iterate outgrows its true error, and must not excuse a value that is plainly outside a domain.
    fn tolerated(&self) -> f64 {
        /// The tolerances that a few dozen operations may add up to on a narrow piece.
        const TOLERANCES: f64 = 1e3;
        TOLERANCES * self.precision().tolerance() * self.size() / self.length().sqrt()
    }

    /// The norm of the error that self, the map f of the inputs, has from their errors. It is
    /// integrated on the breaks of them all, and on cells that close in on the ends and the `marks`.
    pub(super) fn inherited_error(
        &self,
        f: impl Fn(f64, &[f64]) -> f64,
        inputs: &[&Self],
        marks: &[f64],
    ) -> f64 {
        let (a, b) = self.interval();
        let mut places: Vec<f64> = inputs
            .iter()
            .chain([&self])
            .flat_map(|x| x.breaks())
            .collect();
        places.extend(around(&[&[a], marks, &[b]].concat(), (a, b)));
        places.sort_by(f64::total_cmp);
        places.dedup();
        let cell = |&[from, to]: &[f64; 2]| {
            let errors = SHARES
                .map(|share| spread(&f, inputs, from + share * (to - from), Self::uncertainty_at));
            // A single infinite value is a pole, which has no width.
            errors
                .into_iter()
                .filter(|error| error.is_finite())
                .fold(0.0, f64::max)
                * (to - from).sqrt()
        };
        scaled_norm(
            places
                .array_windows()
                .map(cell)
                .collect::<Vec<f64>>()
                .into_iter(),
        )
    }
}
