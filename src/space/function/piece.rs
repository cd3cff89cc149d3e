//! A polynomial on an interval.

use super::lanes;
use super::legendre::{self, LONGEST, Series};
use crate::numeric::kernel;
use smallvec::smallvec;

/// Merging is not tried where the cost of a jump or a kink passes this many slacks. A kink costs
/// this share of the jump that its slope makes.
const HOPELESS: f64 = 4.0;
const KINK: f64 = 0.1;

#[derive(Clone, Debug)]
pub(super) struct LegendrePiece {
    pub(super) from: f64,
    pub(super) to: f64,
    /// Never empty.
    pub(super) c: Series,
}

impl LegendrePiece {
    pub(super) fn constant(from: f64, to: f64, value: f64) -> Self {
        Self {
            from,
            to,
            c: smallvec![value],
        }
    }

    pub(super) fn width(&self) -> f64 {
        self.to - self.from
    }

    /// The root mean square.
    pub(super) fn size(&self) -> f64 {
        kernel::norm(&self.c)
    }

    pub(super) fn norm(&self) -> f64 {
        self.size() * self.width().sqrt()
    }

    pub(super) fn at(&self, t: f64) -> f64 {
        legendre::value(&self.c, self.map(t, t).1)
    }

    fn map(&self, from: f64, to: f64) -> (f64, f64) {
        map_onto((self.from, self.to), (from, to))
    }

    /// The same polynomial on a part of its interval.
    pub(super) fn part(&self, from: f64, to: f64) -> Self {
        Self {
            from,
            to,
            c: legendre::restrict(&self.c, self.map(from, to)),
        }
    }

    /// The two halves, unless no float lies between the ends.
    pub(super) fn halves(&self) -> Option<[Self; 2]> {
        let middle = f64::midpoint(self.from, self.to);
        let inside = self.from < middle && middle < self.to;
        inside.then(|| [self.part(self.from, middle), self.part(middle, self.to)])
    }

    /// The value and the slope at the right end if `side` is 1, and at the left if it is −1.
    fn end(&self, side: f64) -> [f64; 2] {
        let slope = self
            .c
            .iter()
            .enumerate()
            .rev()
            .fold(0.0, |sum, (k, c)| side * sum + c * legendre::end_slope(k));
        [
            legendre::value(&self.c, side),
            side * slope * 2.0 / self.width(),
        ]
    }

    /// One polynomial within the L² distance `slack` of this piece and the next, if there is one,
    /// and a bound on its distance.
    pub(super) fn merged(&self, next: &Self, slack: f64) -> Option<(Self, f64)> {
        /// The rounding errors of a stored piece, and at the worst of a projection, relative to its
        /// norm.
        const STORED: f64 = 4.0 * f64::EPSILON;
        const PROJECTED: f64 = 64.0 * f64::EPSILON;
        /// The coefficients that the whole may have beyond those of the longer part.
        const MORE: usize = 8;
        let norm = self.norm().hypot(next.norm());
        let slack = slack.max(STORED * norm);
        let blur = PROJECTED * norm;
        let longer = self.c.len().max(next.c.len());
        let narrower = self.width().min(next.width());
        let len = (self.c.len() + next.c.len())
            .min(longer + MORE)
            .min(LONGEST);
        // A jump or a kink costs about this much at the least.
        let [value, slope] = self.end(1.0);
        let [next_value, next_slope] = next.end(-1.0);
        let reach = narrower / (len * len) as f64;
        if ((value - next_value).abs() + KINK * reach * (slope - next_slope).abs()) * reach.sqrt()
            > HOPELESS * slack
        {
            return None;
        }
        let mut whole = Self {
            from: self.from,
            to: next.to,
            c: smallvec![0.0; len],
        };
        let gaps = |whole: &Self| {
            let gap = |piece: &Self| {
                let mut gap = whole.part(piece.from, piece.to);
                legendre::add(&mut gap.c, -1.0, &piece.c);
                gap
            };
            [gap(self), gap(next)]
        };
        let distance = |[left, right]: &[Self; 2]| left.norm().hypot(right.norm());
        let project = |parts: [&Self; 2], sign: f64, whole: &mut Self| {
            let mut change: Series = smallvec![0.0; len];
            parts.iter().for_each(|part| {
                lanes::extend(&part.c, whole.map(part.from, part.to), &mut change)
            });
            legendre::add(&mut whole.c, sign, &change);
        };
        project([self, next], 1.0, &mut whole);
        // Unless the slack is above the rounding errors of that projection, a second takes them
        // out.
        if slack < blur {
            let rest = gaps(&whole);
            (distance(&rest) <= slack + blur).then_some(())?;
            project(rest.each_ref(), -1.0, &mut whole);
        }
        let per_width = slack / whole.width().sqrt();
        legendre::chop(&mut whole.c, 0.5 * per_width);
        Some(distance(&gaps(&whole)))
            .filter(|&error| error <= slack)
            .map(|error| (whole, error + f64::EPSILON * norm))
    }
}

/// The map x ↦ αx + β from [−1, 1] to where a `part` lies in the [−1, 1] of the `whole`.
#[inline]
pub(super) fn map_onto(whole: (f64, f64), part: (f64, f64)) -> (f64, f64) {
    let width = whole.1 - whole.0;
    (
        (part.1 - part.0) / width,
        ((part.0 - whole.0) - (whole.1 - part.1)) / width,
    )
}

/// A piece may use at least the share of an allowance that one of this many equal pieces would.
pub(super) const SHARES: f64 = 256.0;

/// The share of a function's allowance that a piece may use, as a root mean square. Narrow pieces
/// get more than their part, or a singularity would need pieces without end.
pub(super) fn slack_per_value(allowance: f64, width: f64, length: f64) -> f64 {
    allowance * (width / length).max(SHARES.recip()).sqrt() / width.sqrt()
}
