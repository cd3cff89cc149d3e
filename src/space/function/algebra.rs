//! Sums, products and integrals, and the upkeep that holds a function small.

use super::Function;
use super::legendre::{self, LONGEST};
use super::piece::{self, Piece, overlay, slack_per_value};
use crate::space::precision::Quality;

impl Function {
    /// self ← self + factor · other, without upkeep.
    pub(super) fn add_scaled(&mut self, factor: f64, other: &Self) {
        if self.interval() != other.interval() {
            return self.spoil();
        }
        self.inherit(factor, other);
        if self.pieces.iter().map(|piece| piece.to).eq(other.pieces.iter().map(|piece| piece.to)) {
            return self
                .pieces
                .iter_mut()
                .zip(&other.pieces)
                .for_each(|(p, q)| legendre::add(&mut p.c, factor, &q.c));
        }
        let sum = overlay(&self.pieces, &other.pieces).map(|[p, q]| {
            let mut sum = p.into_owned();
            legendre::add(&mut sum.c, factor, &q.c);
            sum
        });
        self.pieces = sum.collect();
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.pieces.iter_mut().flat_map(|piece| &mut piece.c).for_each(|c| *c *= factor);
        (self.quality, self.noise) = (Quality::default().plus(factor, self.quality), 0.0);
    }

    /// Takes on what is known of an operand that enters with this factor.
    pub(super) fn inherit(&mut self, factor: f64, operand: &Self) {
        self.quality = self.quality.plus(factor, operand.quality);
        (self.settled, self.noise) = (self.settled.max(operand.settled), 0.0);
    }

    /// Makes this function NaN.
    pub(super) fn spoil(&mut self) {
        let (a, b) = self.interval();
        self.pieces = vec![Piece::constant(a, b, f64::NAN)];
    }

    pub(super) fn product(&self, other: &Self) -> Self {
        let mut out = self.zero();
        if self.interval() != other.interval() {
            out.spoil();
            return out;
        }
        let largest =
            |x: &Self| x.pieces.iter().map(|piece| legendre::size_bound(&piece.c, 0)).fold(0.0, f64::max);
        for (x, y) in [(self, other), (other, self)] {
            out.inherit(if x.quality.shortfall > 0.0 { largest(y) } else { 0.0 }, x);
        }
        let products = overlay(&self.pieces, &other.pieces);
        out.pieces = products
            .map(|[p, q]| Piece { from: p.from, to: p.to, c: legendre::product(&p.c, &q.c) })
            .collect();
        out.tidy();
        out
    }

    /// out ← the integral of self from the left end to t; or, if `backward`, from t to the right end.
    pub(crate) fn integrate_into(&self, backward: bool, out: &mut Self) {
        let (sign, mut before) = (if backward { -1.0 } else { 1.0 }, 0.0);
        out.clone_from(self);
        let integrate = |piece: &mut Piece| {
            let (half, whole) = (piece.width() / 2.0, piece.width() * piece.c[0]);
            piece.c = legendre::antiderivative(&piece.c, sign);
            piece.c.iter_mut().for_each(|c| *c *= half);
            piece.c[0] += before;
            before += whole;
        };
        if backward {
            out.pieces.iter_mut().rev().for_each(integrate);
        } else {
            out.pieces.iter_mut().for_each(integrate);
        }
        (out.quality, out.noise) = (Quality::default().plus(self.length(), self.quality), 0.0);
        out.tidy();
    }

    /// The upkeep after an operation. Merging is slow, so it waits until the pieces have multiplied.
    pub(super) fn tidy(&mut self) {
        self.settled = self.settled.min(self.pieces.len());
        self.settle(self.pieces.len() > self.settled + self.settled / 4 + 2);
    }

    /// Drops the coefficients that the tolerance does not need, cuts pieces that are too long, and
    /// if asked joins neighbours that one polynomial serves.
    pub(super) fn settle(&mut self, merge: bool) {
        let (allowance, length) = (0.5 * self.quality.allowance(piece::norm(&self.pieces)), self.length());
        if !allowance.is_finite() || self.pieces.iter().any(|piece| piece.c[0].is_nan()) {
            return self.spoil();
        }
        let slack = |width: f64| slack_per_value(allowance, width, length);
        let mut index = 0;
        while let Some(piece) = self.pieces.get_mut(index) {
            let slack = slack(piece.width());
            legendre::chop(&mut piece.c, slack);
            if piece.c.len() <= LONGEST {
                index += 1;
            } else if let Some(halves) = piece.halves() {
                self.pieces.splice(index..=index, halves);
            } else {
                piece.c.truncate(1);
            }
        }
        if merge {
            let mut kept: Vec<Piece> = Vec::with_capacity(self.pieces.len());
            for mut piece in self.pieces.drain(..) {
                let joined = |last: &Piece, piece: &Piece| {
                    let width = piece.to - last.from;
                    last.merged(piece, slack(width) * width.sqrt())
                };
                while let Some(whole) = kept.last().and_then(|last| joined(last, &piece)) {
                    kept.pop();
                    piece = whole;
                }
                kept.push(piece);
            }
            (self.settled, self.pieces) = (kept.len(), kept);
        }
        self.keep_the_cap();
    }

    /// Past the cap, every piece is cut to the same length, and the loss is recorded.
    fn keep_the_cap(&mut self) {
        let cap = self.quality.precision.max_coefficients();
        if self.coefficient_count() <= cap {
            return;
        }
        let before = self.pieces.clone();
        if self.pieces.len() > cap {
            let mean = |run: &[Piece]| {
                let (from, to) = (run[0].from, run[run.len() - 1].to);
                Piece::constant(
                    from,
                    to,
                    run.iter().map(|piece| piece.c[0] * piece.width()).sum::<f64>() / (to - from),
                )
            };
            self.pieces = before.chunks(before.len().div_ceil(cap)).map(mean).collect();
        }
        let len = cap / self.pieces.len();
        self.pieces.iter_mut().for_each(|piece| piece.c.truncate(len));
        self.quality.shortfall += distance(&before, &self.pieces);
    }
}

pub(super) fn distance(a: &[Piece], b: &[Piece]) -> f64 {
    let gap = |[p, q]: [std::borrow::Cow<Piece>; 2]| {
        let mut gap = p.into_owned();
        legendre::add(&mut gap.c, -1.0, &q.c);
        gap.norm()
    };
    overlay(a, b).map(gap).fold(0.0, f64::hypot)
}
