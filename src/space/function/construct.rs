//! The ways to make a function.

use super::piece::Piece;
use super::{Function, fit};
use crate::error::{Error, Result, require};
use crate::space::Vector;
use crate::space::precision::{Precision, Quality};

/// A closure is read at this many points besides those that are fitted.
const SCANNED: usize = 4096;

fn check_interval(a: f64, b: f64) -> Result<()> {
    if (1e-100..1e100).contains(&(b - a)) {
        return Ok(());
    }
    Err(Error::invalid("interval", format!("[{a}, {b}] must run upward, with a length between 1e-100 and 1e100")))
}

impl Function {
    /// The function that is `value` on all of [a, b].
    pub fn constant(a: f64, b: f64, value: f64) -> Result<Self> {
        check_interval(a, b)?;
        let pieces = vec![Piece::constant(a, b, require("constant", value, true, "finite")?)];
        Ok(Self { pieces, quality: Quality::default(), settled: 1, noise: 0.0 })
    }

    /// The function t ↦ `f(t)` on [a, b], at the default precision.
    ///
    /// Kinks, jumps and square-integrable singularities are found without being named. The closure
    /// is confirmed at 4096 points, so a feature narrower than their spacing may be missed: give a
    /// break inside it to [`from_fn_with`](Self::from_fn_with).
    ///
    /// A function outside L², or without a value on part of the interval, is an error. So is one that
    /// the cap on stored coefficients keeps from the tolerance.
    ///
    /// ```
    /// use hilbert_vi::{Function, Vector};
    ///
    /// let x = Function::from_fn(0.0, 1.0, f64::ln)?;
    /// assert!((x.inner(&x) - 2.0).abs() < 1e-13);
    /// assert!(Function::from_fn(0.0, 1.0, |t| 1.0 / t.sqrt()).is_err());
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    pub fn from_fn(a: f64, b: f64, f: impl Fn(f64) -> f64) -> Result<Self> {
        Self::from_fn_with(&[a, b], f, Precision::new())
    }

    /// As [`from_fn`](Self::from_fn), at a chosen precision and with known `breaks`, which rise from
    /// one end of the interval to the other.
    pub fn from_fn_with(breaks: &[f64], f: impl Fn(f64) -> f64, precision: Precision) -> Result<Self> {
        Self::scanned(breaks, &f, precision, SCANNED)
    }

    pub(crate) fn scanned(breaks: &[f64], f: &dyn Fn(f64) -> f64, precision: Precision, scan: usize) -> Result<Self> {
        let [a, .., b] = *breaks else { return Err(Error::invalid("breaks", "they must include both ends")) };
        check_interval(a, b)?;
        if !breaks.is_sorted_by(|s, t| s < t) {
            return Err(Error::invalid("breaks", "they must rise"));
        }
        fit::from_closure(f, breaks, Quality::new(precision), scan)?.resolved()
    }

    fn resolved(self) -> Result<Self> {
        self.fault().map_or(Ok(self), Err)
    }

    /// t ↦ f(x(t)). The result is fitted afresh, which takes far longer than arithmetic does.
    ///
    /// A failure is carried by the result as NaN or as an accuracy short of the tolerance;
    /// [`try_zip_map`](Self::try_zip_map) names it.
    #[must_use]
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        self.zip_map(self, |x, _| f(x))
    }

    /// t ↦ f(x(t), y(t)), as [`map`](Self::map).
    #[must_use]
    pub fn zip_map(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Self {
        self.refit(other, &f).unwrap_or_else(|_| self.scaled(f64::NAN))
    }

    /// t ↦ f(x(t), y(t)), or the reason why that is not a resolved function of L².
    pub fn try_zip_map(&self, other: &Self, f: impl Fn(f64, f64) -> f64) -> Result<Self> {
        self.refit(other, &f)?.resolved()
    }

    fn refit(&self, other: &Self, f: &dyn Fn(f64, f64) -> f64) -> Result<Self> {
        self.same_space(other)?;
        let mut breaks: Vec<f64> = self.breaks().chain(other.breaks()).collect();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        // A value that should be 0 may round to just outside the domain of f, as for a root.
        let snapped = |x: &Self, t: f64| {
            let (piece, value) = (x.piece_at(t), x.at(t));
            if value.abs() <= 64.0 * f64::EPSILON * piece.size() { 0.0 } else { value }
        };
        let composed = |t: f64| match f(self.at(t), other.at(t)) {
            value if value.is_nan() => f(snapped(self, t), snapped(other, t)),
            value => value,
        };
        let scan = (64 + 4 * (self.coefficient_count() + other.coefficient_count())).min(SCANNED);
        fit::from_closure(&composed, &breaks, self.quality.plus(1.0, other.quality), scan)
    }
}
