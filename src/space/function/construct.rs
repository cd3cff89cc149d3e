//! The ways to make a function.

use super::fit::Hints;
use super::piece::LegendrePiece;
use super::{Function, fit};
use crate::error::{Error, Result, require};
use crate::space::Vector;
use crate::space::precision::{Precision, Quality};

/// A closure is read at this many points besides those that are fitted.
pub(super) const SCANNED: usize = 4096;

/// A value under this share of its piece may be a 0 that was rounded.
const ROUNDED_ZERO: f64 = 64.0 * f64::EPSILON;

/// The points at which the slope of a map is measured.
const SLOPES_MEASURED: usize = 16;

/// A map is confirmed at this many points, and at the second number more for each coefficient of
/// its inputs.
const LEAST_SCANNED: usize = 128;
const SCANNED_FOR_EACH: usize = 8;

/// The lengths of intervals whose cubes, as in the square of an integral, are still floats.
const LENGTHS: std::ops::Range<f64> = 1e-100..1e100;

/// The points at which a map of these functions is confirmed: a few for each coefficient.
pub(super) fn scan_for(inputs: &[&Function]) -> usize {
    (LEAST_SCANNED + SCANNED_FOR_EACH * inputs.iter().map(|x| x.coefficient_count()).sum::<usize>())
        .min(SCANNED)
}

/// What a map takes over from its inputs: their errors, each times the largest slope of the map
/// that is seen.
pub(super) fn inherited(inputs: &[&Function], f: &dyn Fn(f64, &[f64]) -> f64) -> Quality {
    let (a, b) = inputs[0].interval();
    let mut slopes = vec![0.0_f64; inputs.len()];
    for t in (0..SLOPES_MEASURED).map(|i| a + (b - a) * (i as f64 + 0.5) / SLOPES_MEASURED as f64) {
        let mut values: Vec<f64> = inputs.iter().map(|x| x.at(t)).collect();
        let value = f(t, &values);
        for (i, slope) in slopes.iter_mut().enumerate() {
            let own = values[i];
            values[i] *= 1.0 + f64::EPSILON.sqrt();
            *slope = slope.max(((f(t, &values) - value) / (values[i] - own)).abs());
            values[i] = own;
        }
    }
    let all = inputs
        .iter()
        .zip(slopes)
        .fold(Quality::default(), |all, (x, slope)| {
            all.plus(slope, x.quality)
        });
    Quality { scale: 0.0, ..all }
}

fn check_interval(a: f64, b: f64) -> Result<()> {
    if LENGTHS.contains(&(b - a)) {
        return Ok(());
    }
    Err(Error::invalid(
        "interval",
        format!("[{a}, {b}] must run upward, with a length between 1e-100 and 1e100"),
    ))
}

impl Function {
    /// The function that is `value` on all of [a, b].
    pub fn constant(a: f64, b: f64, value: f64) -> Result<Self> {
        check_interval(a, b)?;
        let zero = Self::new(
            [LegendrePiece::constant(a, b, 0.0)].into_iter().collect(),
            Quality::default(),
        );
        Ok(zero.level(require("constant", value, true, "finite")?))
    }

    /// The function t ↦ `f(t)` on [a, b], at the default precision.
    ///
    /// Kinks, jumps and square-integrable singularities are found without being named. The closure
    /// is confirmed at 4096 points, so a feature narrower than their spacing may be missed: give a
    /// break inside it to [`from_fn_with`](Self::from_fn_with).
    ///
    /// A function outside L², or without a value on part of the interval, is an error. So is one
    /// that the cap on stored coefficients keeps from the tolerance.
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

    /// As [`from_fn`](Self::from_fn), at a chosen precision and with known `breaks`, which rise
    /// from one end of the interval to the other.
    pub fn from_fn_with(
        breaks: &[f64],
        f: impl Fn(f64) -> f64,
        precision: Precision,
    ) -> Result<Self> {
        Self::scanned(breaks, &f, &[], precision, SCANNED)
    }

    pub(crate) fn scanned(
        breaks: &[f64],
        f: &dyn Fn(f64) -> f64,
        marks: &[f64],
        precision: Precision,
        scan: usize,
    ) -> Result<Self> {
        let [a, .., b] = *breaks else {
            return Err(Error::invalid("breaks", "they must include both ends"));
        };
        check_interval(a, b)?;
        if !breaks.is_sorted_by(|s, t| s < t) {
            return Err(Error::invalid("breaks", "they must rise"));
        }
        fit::fit(
            &|t| (f(t), 0.0),
            Hints::new(breaks, marks, scan),
            Quality::new(precision),
        )?
        .resolved()
    }

    fn resolved(self) -> Result<Self> {
        self.fault().map_or(Ok(self), Err)
    }

    /// The value at t, or 0 if it is within rounding of that.
    pub(super) fn without_rounding(&self, t: f64) -> f64 {
        Some(self.at(t))
            .filter(|value| value.is_nan() || value.abs() > ROUNDED_ZERO * self.piece_at(t).size())
            .unwrap_or(0.0)
    }

    /// t ↦ f(x(t)). The result is fitted afresh, which takes far longer than arithmetic does.
    ///
    /// A failure is carried by the result as NaN or as an accuracy short of the tolerance;
    /// [`map_with`](Self::map_with) names it.
    #[must_use]
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        self.map_with(&[], |_, values| f(values[0]))
            .unwrap_or_else(|_| self.scaled(f64::NAN))
    }

    /// t ↦ f(t, [x(t), y(t), …]), for self and the `others`; or the reason why that is not in L².
    /// Like the result of any operation, it says by its [`accuracy`](Self::accuracy) if it is
    /// unresolved.
    pub fn map_with(&self, others: &[&Self], f: impl Fn(f64, &[f64]) -> f64) -> Result<Self> {
        others.iter().try_for_each(|other| self.same_space(other))?;
        let all: Vec<&Self> = [self].into_iter().chain(others.iter().copied()).collect();
        let mut breaks: Vec<f64> = all.iter().flat_map(|x| x.breaks()).collect();
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let composed = |t: f64| super::uncertainty::mapped(&f, &all, t);
        let tips: Vec<f64> = all
            .iter()
            .flat_map(|x| x.tips())
            .map(|tip| tip.from)
            .collect();
        let hints = Hints {
            tips: &tips,
            ..Hints::new(&breaks, &[], scan_for(&all))
        };
        let mut function = fit::fit(&|t| (composed(t), 0.0), hints, inherited(&all, &f))?;
        function.allow_for_spikes(&all);
        Ok(function)
    }
}
