//! Sums, products and integrals, and the upkeep that holds a function small.

use super::Function;
use super::lanes::{self, BLUR, LANES};
use super::legendre::{self, LONGEST};
use super::piece::{LegendrePiece, slack_per_value};
use super::pieces::PiecewiseLegendre;
use crate::numeric::is_safe_square;
use crate::numeric::memory;
use crate::space::precision::{Quality, ROUNDING};
use std::sync::{Arc, PoisonError};

/// A function with this many times fewer pieces than another is cut at that one's breaks once, and
/// the copy is kept.
const COARSER: usize = 8;

/// Pieces that may be added before merging is tried again, however few there are.
const SLACK: usize = 2;

/// Between operations, a piece with more coefficients than this is not merged with a far shorter
/// one. That would cost the square of its length, and save one chunk.
const LONG: usize = 24;

/// Up to this many pieces, merging costs little however it is done.
const FEW: usize = 16;

/// How hard to try to join neighbours that one polynomial serves.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Merging {
    None,
    Cheap,
    Thorough,
}

impl Function {
    /// Asks for the time and the memory of a result on the pieces of both functions.
    fn has_room_with(&self, other: &Self) -> bool {
        /// The numbers of a piece of high degree, with its ends.
        const PIECE: usize = 128;
        memory::grow(
            "a function",
            PIECE * (self.pieces.len() + other.pieces.len()),
        )
        .is_ok()
    }

    /// Calls `work` with the pieces, or with a copy that has the breaks of `other` too. A constant
    /// of a run meets nearly the same breaks at every step.
    pub(super) fn beside<R>(
        &self,
        other: &PiecewiseLegendre,
        work: impl FnOnce(&PiecewiseLegendre) -> R,
    ) -> R {
        if COARSER * self.pieces.len() > other.len()
            || self.pieces.padded_count() <= LANES * self.pieces.len()
        {
            return work(&self.pieces);
        }
        let earlier = self
            .refined
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .clone();
        let refined = Arc::new(
            self.pieces
                .refined(other, earlier.as_deref().unwrap_or(&self.pieces)),
        );
        *self.refined.lock().unwrap_or_else(PoisonError::into_inner) = Some(refined.clone());
        work(&refined)
    }

    /// Takes these pieces, and forgets what was known of the old ones.
    pub(super) fn replace(&mut self, pieces: PiecewiseLegendre) {
        self.pieces = pieces;
        self.forget();
    }

    pub(super) fn forget(&mut self) {
        (
            self.noise,
            *self
                .refined
                .get_mut()
                .unwrap_or_else(PoisonError::into_inner),
        ) = (0.0, None);
        self.origin = None;
        self.range = super::ANY_VALUE;
    }

    /// a · self + b · other, without upkeep.
    pub(super) fn sum(&self, a: f64, b: f64, other: &Self) -> Self {
        let quality = Quality::default()
            .plus(a, self.quality)
            .plus(b, other.quality);
        if self.interval() != other.interval() || !self.has_room_with(other) {
            return self.level(f64::NAN);
        }
        let pieces = self.beside(&other.pieces, |ours| {
            other.beside(ours, |theirs| ours.combination(a, b, theirs))
        });
        Self {
            next_merge: self.next_merge.max(other.next_merge),
            ..Self::new(pieces, quality)
        }
    }

    pub(super) fn scale(&mut self, factor: f64) {
        self.pieces.scale(factor);
        self.quality = Quality::default().plus(factor, self.quality);
        self.forget();
    }

    /// Makes this function NaN.
    pub(super) fn spoil(&mut self) {
        self.replace(self.level(f64::NAN).pieces);
    }

    /// A bound on the size of the values.
    pub(crate) fn largest_value(&self) -> f64 {
        self.pieces
            .iter()
            .map(|piece| legendre::size_bound(lanes::used(piece.c), 0))
            .fold(0.0, f64::max)
    }

    pub(super) fn product(&self, other: &Self) -> Self {
        if self.interval() != other.interval() || !self.has_room_with(other) {
            return self.level(f64::NAN);
        }
        let quality = self
            .quality
            .times(other.quality, [self, other].map(Self::largest_value));
        let pieces = self.beside(&other.pieces, |ours| {
            other.beside(ours, |theirs| ours.product(theirs))
        });
        let mut out = Self {
            next_merge: self.next_merge.max(other.next_merge),
            ..Self::new(pieces, quality)
        };
        out.tidy();
        out.allow_for_spikes(&[self, other]);
        out
    }

    /// Self as the image of x under an operator with at most this norm, which is itself out by at
    /// most `error`.
    pub(crate) fn made_from(mut self, x: &Self, norm: f64, error: f64) -> Self {
        let carried = Quality::default().plus(norm, x.quality);
        self.quality.error += carried.error + error * x.quality.scale;
        self.quality.shortfall = self.quality.shortfall.max(carried.shortfall);
        self.quality.estimated |= carried.estimated;
        self
    }

    /// out ← the integral of self from the left end to t; or, if `backward`, from t to the right
    /// end.
    pub(crate) fn integrate_into(&self, backward: bool, out: &mut Self) {
        let quality =
            Quality::default().plus(std::f64::consts::FRAC_2_PI * self.length(), self.quality);
        *out = Self {
            next_merge: self.next_merge,
            ..Self::new(self.pieces.antiderivative(backward), quality)
        };
        out.tidy();
    }

    pub(super) fn distance_to(&self, other: &Self) -> f64 {
        let square = self.beside(&other.pieces, |ours| {
            other.beside(ours, |theirs| ours.inner(theirs, true))
        });
        if is_safe_square(square) {
            square.sqrt()
        } else {
            self.sum(1.0, -1.0, other).size()
        }
    }

    /// The upkeep after an operation. Merging is slow, so it waits until the pieces have
    /// multiplied.
    pub(super) fn tidy(&mut self) {
        self.next_merge = self.next_merge.min(2 * self.pieces.len() + SLACK);
        self.settle(match self.pieces.len() {
            count if count <= self.next_merge => Merging::None,
            ..=FEW => Merging::Thorough,
            _ => Merging::Cheap,
        });
    }

    /// Drops the coefficients that the tolerance does not need, cuts pieces that are too long, and
    /// if asked joins neighbours that one polynomial serves.
    pub(super) fn settle(&mut self, merging: Merging) {
        let norm = self.size();
        if !norm.is_finite() {
            return self.spoil();
        }
        // A small difference of large functions has their rounding errors, which are not worth
        // storing.
        let allowance = (0.5 * self.quality.allowance(norm)).max(BLUR * self.quality.scale);
        let (dropped, longest) = self.pieces.chop(allowance);
        (self.quality.scale, self.quality.error) = (norm, self.quality.error + dropped);
        if longest * LANES > LONGEST {
            self.halve_long_pieces(allowance);
        }
        if merging != Merging::None {
            self.merge(allowance, merging);
        }
        self.keep_the_cap();
    }

    fn halve_long_pieces(&mut self, allowance: f64) {
        let (mut open, mut done): (Vec<LegendrePiece>, _) = (
            self.pieces
                .iter()
                .rev()
                .map(|piece| piece.owned())
                .collect(),
            Vec::new(),
        );
        while let Some(mut piece) = open.pop() {
            let slack = slack_per_value(allowance, piece.width(), self.length());
            legendre::chop(&mut piece.c, slack);
            match (piece.c.len() > LONGEST).then(|| piece.halves()) {
                None => done.push(piece),
                Some(Some([left, right])) => open.extend([right, left]),
                Some(None) => done.push(LegendrePiece::constant(piece.from, piece.to, piece.c[0])),
            }
        }
        self.quality.error += allowance + ROUNDING * self.quality.scale;
        self.pieces = done.into_iter().collect();
    }

    fn merge(&mut self, allowance: f64, merging: Merging) {
        let before = self.pieces.len();
        let length = self.length();
        // Each piece is kept with the error that merging has left on it.
        let mut kept: Vec<(LegendrePiece, f64)> = Vec::with_capacity(before);
        for mut own in self.pieces.iter().map(|piece| (piece.owned(), 0.0)) {
            let joined = |last: &(LegendrePiece, f64), own: &(LegendrePiece, f64)| {
                let longer = last.0.c.len().max(own.0.c.len());
                let shorter = last.0.c.len().min(own.0.c.len());
                (merging == Merging::Thorough || longer <= LONG.max(2 * shorter)).then_some(())?;
                let width = own.0.to - last.0.from;
                let (whole, error) = last.0.merged(
                    &own.0,
                    slack_per_value(allowance, width, length) * width.sqrt(),
                )?;
                Some((whole, error + last.1.hypot(own.1)))
            };
            while let Some(whole) = kept.last().and_then(|last| joined(last, &own)) {
                kept.pop();
                own = whole;
            }
            kept.push(own);
        }
        self.quality.error += crate::numeric::scaled_norm(kept.iter().map(|(_, error)| *error));
        // The less it gained, the longer it waits.
        self.next_merge =
            kept.len() + (kept.len() * kept.len() / before).max(kept.len() / 2) + SLACK;
        self.pieces = kept.into_iter().map(|(piece, _)| piece).collect();
    }

    /// Past the cap, every piece is cut to the same length, and the loss is recorded.
    fn keep_the_cap(&mut self) {
        let cap = self.quality.precision.max_coefficients();
        if self.pieces.padded_count() <= cap || self.coefficient_count() <= cap {
            return;
        }
        let (before, mut pieces): (_, Vec<LegendrePiece>) = (
            self.clone(),
            self.pieces.iter().map(|piece| piece.owned()).collect(),
        );
        if pieces.len() > cap {
            let mean = |run: &[LegendrePiece]| {
                let from = run[0].from;
                let to = run[run.len() - 1].to;
                LegendrePiece::constant(
                    from,
                    to,
                    run.iter()
                        .map(|piece| piece.c[0] * piece.width())
                        .sum::<f64>()
                        / (to - from),
                )
            };
            pieces = pieces
                .chunks(pieces.len().div_ceil(cap))
                .map(mean)
                .collect();
        }
        let len = cap / pieces.len();
        pieces.iter_mut().for_each(|piece| piece.c.truncate(len));
        self.pieces = pieces.into_iter().collect();
        self.quality
            .fall_short(before.pieces.combination(1.0, -1.0, &self.pieces).norm());
    }
}
