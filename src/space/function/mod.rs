//! L²[a, b]: adaptive piecewise polynomials.

mod algebra;
mod clamp;
mod construct;
mod fit;
mod legendre;
mod piece;
mod probe;
mod transform;

use super::precision::{Accuracy, Precision, Quality};
use super::{Bound, Pointwise, Vector};
use crate::error::{Error, Result};
use crate::numeric::kernel;
use piece::{Piece, overlay};
use std::fmt;

/// A function of L²[a, b].
///
/// It is a list of polynomials, whose breaks and degrees adapt so that every operation is within the
/// relative tolerance, in the norm of L², of its exact result on the stored operands. Where the cap
/// on stored coefficients forbids that, [`accuracy`](Self::accuracy) says what was reached, and a run
/// ends as `unresolved`.
///
/// ```
/// use hilbert_vi::{Function, Pointwise, Vector};
///
/// let ramp = Function::from_fn(0.0, 1.0, |t| t - 1.0 / 3.0)?.clamped(0.0, f64::INFINITY);
/// assert!((ramp.inner(&ramp) - 8.0 / 81.0).abs() < 1e-15);
/// assert_eq!((ramp.at(0.2), ramp.breaks().count()), (0.0, 3));
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub struct Function {
    /// In order, without gaps, and never empty.
    pieces: Vec<Piece>,
    quality: Quality,
    /// The number of pieces when merging was last tried, here or in an operand.
    settled: usize,
    /// The relative error that the closure's noise forced, until the function is changed.
    noise: f64,
}

impl Clone for Function {
    fn clone(&self) -> Self {
        Self { pieces: self.pieces.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.pieces.clone_from(&source.pieces);
        (self.quality, self.settled, self.noise) = (source.quality, source.settled, source.noise);
    }
}

impl Function {
    /// The ends a and b.
    pub fn interval(&self) -> (f64, f64) {
        (self.pieces[0].from, self.pieces[self.pieces.len() - 1].to)
    }

    /// The value at t: at a jump the one on the right, and outside the interval NaN.
    pub fn at(&self, t: f64) -> f64 {
        let (a, b) = self.interval();
        if (a..=b).contains(&t) { self.piece_at(t).at(t) } else { f64::NAN }
    }

    /// The integral over the interval.
    pub fn integral(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.width() * piece.c[0]).sum()
    }

    /// The ends of the pieces, in order, from a to b.
    pub fn breaks(&self) -> impl Iterator<Item = f64> + '_ {
        std::iter::once(self.pieces[0].from).chain(self.pieces.iter().map(|piece| piece.to))
    }

    /// The number of coefficients that are stored.
    pub fn coefficient_count(&self) -> usize {
        self.pieces.iter().map(|piece| piece.c.len()).sum()
    }

    /// The accuracy that the operations behind this function reached. For one that comes straight
    /// from a closure, this includes the closure's rounding noise.
    pub fn accuracy(&self) -> Accuracy {
        let accuracy = self.quality.accuracy(|| self.size());
        Accuracy { relative: accuracy.relative.max(self.noise), ..accuracy }
    }

    /// The tolerance and the cap on stored coefficients.
    pub fn precision(&self) -> Precision {
        self.quality.precision
    }

    /// This function at another precision, which the results computed from it inherit.
    #[must_use]
    pub fn with_precision(mut self, precision: Precision) -> Self {
        self.quality.precision = precision;
        self.settle(true);
        self
    }

    fn piece_at(&self, t: f64) -> &Piece {
        &self.pieces[self.pieces.partition_point(|piece| piece.to <= t).min(self.pieces.len() - 1)]
    }

    fn length(&self) -> f64 {
        let (a, b) = self.interval();
        b - a
    }

    fn size(&self) -> f64 {
        piece::norm(&self.pieces)
    }

    fn zero(&self) -> Self {
        self.level(0.0)
    }

    fn level(&self, value: f64) -> Self {
        let (a, b) = self.interval();
        Self {
            pieces: vec![Piece::constant(a, b, value)],
            quality: Quality::new(self.precision()),
            settled: 1,
            noise: 0.0,
        }
    }
}

impl Vector for Function {
    fn inner(&self, other: &Self) -> f64 {
        if self.interval() != other.interval() {
            return f64::NAN;
        }
        let part = |[p, q]: [std::borrow::Cow<Piece>; 2]| {
            let len = p.c.len().min(q.c.len());
            p.width() * kernel::dot(&p.c[..len], &q.c[..len])
        };
        overlay(&self.pieces, &other.pieces).map(part).sum()
    }

    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        let Some(&(factor, first)) = terms.first() else { return *self = self.zero() };
        self.clone_from(first);
        self.scale(factor);
        terms[1..].iter().for_each(|&(factor, other)| self.add_scaled(factor, other));
        self.tidy();
    }

    fn zero_like(&self) -> Self {
        self.zero()
    }

    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        self.scale(scale);
        terms.iter().for_each(|&(factor, other)| self.add_scaled(factor, other));
        self.tidy();
    }

    fn norm(&self) -> f64 {
        self.size()
    }

    fn distance(&self, other: &Self) -> f64 {
        if self.interval() == other.interval() {
            algebra::distance(&self.pieces, &other.pieces)
        } else {
            f64::NAN
        }
    }

    fn resolution(&self) -> f64 {
        self.precision().tolerance()
    }

    fn fault(&self) -> Option<Error> {
        self.quality.fault("the function", || self.size())
    }

    fn same_space(&self, other: &Self) -> Result<()> {
        let name = |(a, b): (f64, f64)| format!("L²[{a}, {b}]");
        if self.interval() == other.interval() {
            return Ok(());
        }
        Err(Error::mismatch("intervals differ", name(self.interval()), name(other.interval())))
    }

    /// A random polynomial of degree 7 on each side of a random jump.
    fn sample(&self, seed: u64) -> Self {
        let ([place, c @ ..], (a, b)) = ([0.0; 17].sample(seed), self.interval());
        let jump = a + (0.5 + 0.3 * place) * (b - a);
        let series = |c: &[f64]| c.iter().zip(2..).map(|(c, k)| 2.0 * c / f64::from(k)).collect();
        let mut pieces = vec![
            Piece { from: a, to: jump, c: series(&c[..8]) },
            Piece { from: jump, to: b, c: series(&c[8..]) },
        ];
        pieces.retain(|piece| piece.width() > 0.0);
        Self { pieces, settled: 2, ..self.zero() }
    }
}

impl Pointwise for Function {
    fn set_product(&mut self, a: &Self, b: &Self) {
        *self = a.product(b);
    }

    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        for (bound, side) in [(lower, 1.0), (upper, -1.0)] {
            match *bound {
                Bound::Constant(constant) if side * constant == f64::NEG_INFINITY => {}
                Bound::Constant(constant) => self.enforce(&self.level(constant), side),
                Bound::Vector(ref function) => self.enforce(function, side),
            }
        }
    }
}

super::arithmetic::arithmetic!(Function);

/// The values at five evenly spaced points.
impl fmt::Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (a, b) = self.interval();
        for i in 0..5 {
            let t = (a + f64::from(i) / 4.0 * (b - a)).min(b);
            write!(f, "{}{t} ↦ ", if i == 0 { "(" } else { ", " })?;
            fmt::Debug::fmt(&self.at(t), f)?;
        }
        f.write_str(")")
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Function{self} with {} coefficients in {} pieces",
            self.coefficient_count(),
            self.pieces.len()
        )
    }
}
