//! L²[a, b]: adaptive piecewise polynomials.

mod algebra;
mod clamp;
mod construct;
mod convolve;
mod dyadic;
mod fit;
mod from_formula;
mod lanes;
mod legendre;
mod piece;
mod pieces;
mod probe;
mod profile;
mod spikes;
mod substitute;
mod threshold;
mod transform;
mod uncertainty;

pub(crate) use convolve::DifferenceKernel;
pub(crate) use probe::around;

use super::precision::{Accuracy, Precision, Quality};
use super::{Bound, Edge, Pointwise, Sealed, Vector};
use crate::error::{Error, Result};
use crate::formula::Tree;
use algebra::Merging;
use piece::LegendrePiece;
use pieces::{PiecewiseLegendre, View};
use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex};

/// A new function is first merged when it has more pieces than this.
const FIRST_MERGE: usize = 4;

/// The range of a function that was not clamped.
const ANY_VALUE: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// A function of L²[a, b].
///
/// It is a list of polynomials, whose breaks and degrees adapt so that every operation is within
/// the relative tolerance, in the norm of L², of its exact result on the stored operands. Where the
/// cap on stored coefficients forbids that, [`accuracy`](Self::accuracy) says what was reached, and
/// a run ends as `unresolved`.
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
    /// Never empty.
    pieces: PiecewiseLegendre,
    quality: Quality,
    /// The number of pieces past which merging is tried again.
    next_merge: usize,
    /// The relative error that the closure's noise forced, until the function is changed.
    noise: f64,
    /// The last copy of the pieces that was cut at the breaks of a much finer function.
    refined: Mutex<Option<Arc<PiecewiseLegendre>>>,
    /// The formula that it was made from, until it is changed.
    origin: Option<Arc<AssertUnwindSafe<Tree>>>,
    /// The constant bounds that it was clamped to, until it is changed. The pieces may pass them
    /// within the tolerance.
    range: [f64; 2],
}

impl Clone for Function {
    fn clone(&self) -> Self {
        Self {
            pieces: self.pieces.clone(),
            refined: Mutex::default(),
            origin: self.origin.clone(),
            ..*self
        }
    }

    fn clone_from(&mut self, source: &Self) {
        self.pieces.clone_from(&source.pieces);
        self.forget();
        self.origin.clone_from(&source.origin);
        self.quality = source.quality;
        self.next_merge = source.next_merge;
        self.noise = source.noise;
        self.range = source.range;
    }
}

impl Function {
    fn new(pieces: PiecewiseLegendre, quality: Quality) -> Self {
        Self {
            pieces,
            quality,
            next_merge: FIRST_MERGE,
            noise: 0.0,
            refined: Mutex::default(),
            origin: None,
            range: ANY_VALUE,
        }
    }

    /// The ends a and b.
    pub fn interval(&self) -> (f64, f64) {
        self.pieces.interval()
    }

    /// The value at t: at a jump the one on the right, and outside the interval NaN.
    pub fn at(&self, t: f64) -> f64 {
        let (a, b) = self.interval();
        if (a..=b).contains(&t) {
            self.piece_at(t).at(t)
        } else {
            f64::NAN
        }
    }

    /// The integral over the interval.
    pub fn integral(&self) -> f64 {
        self.pieces
            .iter()
            .map(|piece| piece.width() * piece.c[0][0])
            .sum()
    }

    /// The ends of the pieces, in order, from a to b.
    pub fn breaks(&self) -> impl Iterator<Item = f64> + '_ {
        std::iter::once(self.interval().0).chain(self.pieces.iter().map(|piece| piece.to))
    }

    /// The number of coefficients that are stored.
    pub fn coefficient_count(&self) -> usize {
        self.pieces
            .iter()
            .map(|piece| lanes::used(piece.c).len())
            .sum()
    }

    /// The accuracy that the operations behind this function reached. For one that comes straight
    /// from a closure, this includes the closure's rounding noise.
    pub fn accuracy(&self) -> Accuracy {
        let accuracy = self.quality.accuracy(|| self.size());
        Accuracy {
            relative: accuracy.relative.max(self.noise),
            estimated: accuracy.estimated || self.noise > 0.0,
            ..accuracy
        }
    }

    /// A bound on the norm of the error, from all operations so far. It allows for the worst at
    /// each, and shows cancellation. Through a map it rests on the slopes that were seen.
    ///
    /// ```
    /// use hilbert_vi::{Function, Vector};
    ///
    /// let gap = Function::from_fn(0.0, 1.0, |t| (t + 1e-9).exp())? - Function::from_fn(0.0, 1.0, f64::exp)?;
    /// assert!((1e-7..1e-4).contains(&(gap.error_bound() / gap.norm())));
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    pub fn error_bound(&self) -> f64 {
        Some(self.quality.error)
            .filter(|bound| !bound.is_nan())
            .unwrap_or(f64::INFINITY)
    }

    /// The tolerance and the cap on stored coefficients.
    pub fn precision(&self) -> Precision {
        self.quality.precision
    }

    /// This function at another precision, which the results computed from it inherit.
    #[must_use]
    pub fn with_precision(mut self, precision: Precision) -> Self {
        self.quality.precision = precision;
        self.settle(Merging::Thorough);
        self.refined = Mutex::default();
        self
    }

    fn piece_at(&self, t: f64) -> View<'_> {
        self.pieces.get(self.pieces.find(t))
    }

    fn length(&self) -> f64 {
        let (a, b) = self.interval();
        b - a
    }

    fn size(&self) -> f64 {
        self.pieces.norm()
    }

    fn zero(&self) -> Self {
        self.level(0.0)
    }

    fn level(&self, value: f64) -> Self {
        let (a, b) = self.interval();
        Self::new(
            [LegendrePiece::constant(a, b, value)].into_iter().collect(),
            Quality {
                scale: value.abs() * (b - a).sqrt(),
                ..Quality::new(self.precision())
            },
        )
    }
}

impl Vector for Function {
    fn inner(&self, other: &Self) -> f64 {
        if self.interval() != other.interval() {
            return f64::NAN;
        }
        self.beside(&other.pieces, |ours| {
            other.beside(ours, |theirs| ours.inner(theirs, false))
        })
    }

    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        match terms[..] {
            [] => *self = self.zero(),
            [(factor, x)] => {
                self.clone_from(x);
                if factor != 1.0 {
                    self.accumulate(factor, []);
                }
            }
            [(a, x), (b, y), ref rest @ ..] => {
                *self = rest.iter().fold(x.sum(a, b, y), |sum, &(factor, other)| {
                    sum.sum(1.0, factor, other)
                });
                self.tidy();
            }
        }
    }

    fn zero_like(&self) -> Self {
        self.zero()
    }

    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        match terms[..] {
            [] if scale.is_normal() => return self.scale(scale),
            [] => self.scale(scale),
            [(factor, x), ref rest @ ..] => {
                *self = rest
                    .iter()
                    .fold(self.sum(scale, factor, x), |sum, &(factor, other)| {
                        sum.sum(1.0, factor, other)
                    });
            }
        }
        self.tidy();
    }

    fn norm(&self) -> f64 {
        self.size()
    }

    fn distance(&self, other: &Self) -> f64 {
        if self.interval() == other.interval() {
            self.distance_to(other)
        } else {
            f64::NAN
        }
    }

    fn set_tolerance(&mut self, _: Sealed, tolerance: f64, is_trial: bool) {
        let norm = self.size();
        if self.quality.set_tolerance(tolerance, is_trial, norm) {
            self.settle(Merging::Thorough);
            self.forget();
        }
    }

    fn resolution(&self) -> f64 {
        self.precision().tolerance()
    }

    fn fault(&self) -> Option<Error> {
        self.quality.fault("the function", || self.size())
    }

    /// The place is the middle one of those at which the function is under its error, but not 0.
    fn edge(&self, _: Sealed, place: &mut Option<f64>) -> Option<Edge> {
        /// The number of evenly spread places that are tried.
        const PLACES: u32 = 64;
        /// The error of a value may be this many times the tolerance of the norm.
        const ERROR_OF_A_VALUE: f64 = 16.0;
        let size = |t: f64| self.at(t).abs() * self.length().sqrt();
        if place.is_none() {
            let error = ERROR_OF_A_VALUE * self.resolution() * self.size();
            let share = |i: u32| (f64::from(i) + 0.5) / f64::from(PLACES);
            let buried: Vec<f64> = (0..PLACES)
                .map(|i| self.interval().0 + share(i) * self.length())
                .filter(|&t| size(t) > 0.0 && size(t) < error)
                .collect();
            *place = buried.get(buried.len() / 2).copied();
        }
        let size = place.map(size).filter(|size| !size.is_nan());
        Some(size.map_or(Edge::Intact, Edge::Buried))
    }

    fn take_shortfall(&mut self, _: Sealed) -> f64 {
        if self.quality.shortfall == 0.0 {
            return 0.0;
        }
        self.quality.take_shortfall(self.size())
    }

    fn same_space(&self, other: &Self) -> Result<()> {
        let name = |(a, b): (f64, f64)| format!("L²[{a}, {b}]");
        if self.interval() == other.interval() {
            return Ok(());
        }
        Err(Error::mismatch(
            "intervals differ",
            name(self.interval()),
            name(other.interval()),
        ))
    }

    /// A random polynomial of degree 7 on each side of a random jump.
    fn sample(&self, seed: u64) -> Self {
        let [place, c @ ..] = [0.0; 17].sample(seed);
        let (a, b) = self.interval();
        let jump = a + (0.5 + 0.3 * place) * (b - a);
        let series = |c: &[f64]| {
            c.iter()
                .zip(2..)
                .map(|(c, k)| 2.0 * c / f64::from(k))
                .collect()
        };
        let mut pieces = vec![
            LegendrePiece {
                from: a,
                to: jump,
                c: series(&c[..8]),
            },
            LegendrePiece {
                from: jump,
                to: b,
                c: series(&c[8..]),
            },
        ];
        pieces.retain(|piece| piece.width() > 0.0);
        let pieces: PiecewiseLegendre = pieces.into_iter().collect();
        let quality = Quality {
            scale: pieces.norm(),
            ..Quality::new(self.precision())
        };
        Self::new(pieces, quality)
    }
}

impl Pointwise for Function {
    fn set_product(&mut self, a: &Self, b: &Self) {
        *self = a.product(b);
    }

    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        self.hold([lower, upper], self.size(), false);
    }

    /// The step is clamped before it is chopped, since a long one is far larger than its result.
    fn set_clamped_step(
        &mut self,
        x: &Self,
        c: f64,
        d: &Self,
        lower: &Bound<Self>,
        upper: &Bound<Self>,
    ) {
        *self = x.sum(1.0, c, d);
        self.hold([lower, upper], x.quality.scale, true);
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
