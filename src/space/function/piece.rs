//! A polynomial on an interval, and two lists of them side by side.

use super::legendre::{self, LONGEST, Series};
use crate::numeric::{kernel, root_of};
use smallvec::smallvec;
use std::borrow::Cow;

#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub(super) from: f64,
    pub(super) to: f64,
    /// Never empty.
    pub(super) c: Series,
}

impl Piece {
    pub(super) fn constant(from: f64, to: f64, value: f64) -> Self {
        Self { from, to, c: smallvec![value] }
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

    /// The map x ↦ αx + β from [−1, 1] to where [from, to] lies in this piece's own [−1, 1].
    fn map(&self, from: f64, to: f64) -> (f64, f64) {
        ((to - from) / self.width(), ((from - self.from) - (self.to - to)) / self.width())
    }

    /// The same polynomial on a part of its interval.
    pub(super) fn part(&self, from: f64, to: f64) -> Cow<'_, Self> {
        if (from, to) == (self.from, self.to) {
            return Cow::Borrowed(self);
        }
        Cow::Owned(Self { from, to, c: legendre::restrict(&self.c, self.map(from, to)) })
    }

    /// The two halves, unless no float lies between the ends.
    pub(super) fn halves(&self) -> Option<[Self; 2]> {
        let middle = f64::midpoint(self.from, self.to);
        let inside = self.from < middle && middle < self.to;
        inside.then(|| [self.part(self.from, middle).into_owned(), self.part(middle, self.to).into_owned()])
    }

    /// The value and the slope at the right end if `side` is 1, and at the left if it is −1.
    fn end(&self, side: f64) -> [f64; 2] {
        let slope =
            self.c.iter().enumerate().rev().fold(0.0, |sum, (k, c)| side * sum + c * legendre::end_slope(k));
        [legendre::value(&self.c, side), side * slope * 2.0 / self.width()]
    }

    /// One polynomial within the L² distance `slack` of this piece and the next, if there is one.
    pub(super) fn merged(&self, next: &Self, slack: f64) -> Option<Self> {
        let slack = slack.max(4.0 * f64::EPSILON * self.norm().hypot(next.norm()));
        let (longer, narrower) = (self.c.len().max(next.c.len()), self.width().min(next.width()));
        let len = (self.c.len() + next.c.len()).min(longer + 8).min(LONGEST);
        // A jump or a kink costs about this much at the least.
        let ([value, slope], [next_value, next_slope], reach) =
            (self.end(1.0), next.end(-1.0), narrower / (len * len) as f64);
        if ((value - next_value).abs() + 0.1 * reach * (slope - next_slope).abs()) * reach.sqrt()
            > 4.0 * slack
        {
            return None;
        }
        let mut whole = Self { from: self.from, to: next.to, c: smallvec![0.0; len] };
        let gaps = |whole: &Self| {
            [self, next].map(|piece| {
                let mut gap = whole.part(piece.from, piece.to).into_owned();
                legendre::add(&mut gap.c, -1.0, &piece.c);
                gap
            })
        };
        // The second projection takes out the rounding errors of the first.
        for _ in 0..2 {
            let mut change = vec![0.0; len];
            gaps(&whole)
                .iter()
                .for_each(|gap| legendre::extend(&gap.c, whole.map(gap.from, gap.to), &mut change));
            legendre::add(&mut whole.c, -1.0, &change);
        }
        let per_width = slack / whole.width().sqrt();
        legendre::chop(&mut whole.c, 0.5 * per_width);
        let [left, right] = gaps(&whole);
        (left.norm().hypot(right.norm()) <= slack).then_some(whole)
    }
}

/// The L² norm of a list of pieces.
pub(super) fn norm(pieces: &[Piece]) -> f64 {
    let square = pieces.iter().map(|piece| piece.width() * kernel::dot(&piece.c, &piece.c)).sum();
    root_of(square, || pieces.iter().map(Piece::norm))
}

/// Two functions of one interval, each cut at the other's breaks too.
pub(super) fn overlay<'a>(
    mut a: &'a [Piece],
    mut b: &'a [Piece],
) -> impl Iterator<Item = [Cow<'a, Piece>; 2]> {
    std::iter::from_fn(move || {
        let (p, q) = (a.first()?, b.first()?);
        let (from, to) = (p.from.max(q.from), p.to.min(q.to));
        (a, b) = (&a[usize::from(p.to == to)..], &b[usize::from(q.to == to)..]);
        Some([p.part(from, to), q.part(from, to)])
    })
}

/// The share of a function's allowance that a piece may use, as a root mean square. Narrow pieces
/// get more than their part, or a singularity would need pieces without end.
pub(super) fn slack_per_value(allowance: f64, width: f64, length: f64) -> f64 {
    allowance * (width / length).max(1.0 / 256.0).sqrt() / width.sqrt()
}
