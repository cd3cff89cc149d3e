//! The accuracy that is asked of an adaptive vector, and the accuracy that it has.

use super::regime::Regime;
use crate::error::{Error, Result, require};

/// The tightest tolerance, a few rounding errors, is the default. At the loosest, one digit is
/// left.
const TOLERANCES: std::ops::RangeInclusive<f64> = 1e-15..=0.1;

/// The caps that may be set: from the shortest head to half a gigabyte.
const CAPS: std::ops::RangeInclusive<usize> = 8..=1 << 26;

/// The default caps, at which one operation still takes only milliseconds.
const MOST_TERMS: usize = 1 << 22;
const MOST_COEFFICIENTS: usize = 1 << 17;

/// An operation makes up to two cuts, and leaves the rest of its tolerance to rounding.
const SHARE_OF_A_CUT: f64 = 0.4;

/// How closely a sequence or function follows the exact result of each operation.
///
/// A result takes its precision from its operands. A setting that was made beats the default; of
/// two that were made, the looser tolerance and the larger cap hold. So it is enough to set the
/// precision of a run's start.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Precision {
    /// 0 where it was not set.
    tolerance: f64,
    /// 0 where it was not set.
    max_terms: usize,
}

impl Precision {
    /// The default: a relative tolerance of 1e-15, and at most 2²² stored terms in a sequence or
    /// 2¹⁷ coefficients in a function.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the relative tolerance, from 1e-15 to 0.1.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        require(
            "tolerance",
            tolerance,
            TOLERANCES.contains(&tolerance),
            "between 1e-15 and 0.1",
        )?;
        Ok(Self { tolerance, ..self })
    }

    /// Sets the cap on stored terms or coefficients, from 8 to 2²⁶.
    pub fn with_max_terms(self, max_terms: usize) -> Result<Self> {
        require(
            "cap on stored terms",
            max_terms as f64,
            CAPS.contains(&max_terms),
            "between 8 and 2^26",
        )?;
        Ok(Self { max_terms, ..self })
    }

    /// The relative tolerance.
    #[inline]
    pub fn tolerance(self) -> f64 {
        if self.tolerance > 0.0 {
            self.tolerance
        } else {
            *TOLERANCES.start()
        }
    }

    /// The cap on the stored terms of a sequence.
    #[inline]
    pub fn max_terms(self) -> usize {
        if self.max_terms > 0 {
            self.max_terms
        } else {
            MOST_TERMS
        }
    }

    /// The cap for a function, whose coefficients cost far more than the terms of a sequence.
    pub(crate) fn max_coefficients(self) -> usize {
        if self.max_terms > 0 {
            self.max_terms
        } else {
            MOST_COEFFICIENTS
        }
    }

    #[inline]
    fn merge(self, other: Self) -> Self {
        let tolerance = if other.tolerance > self.tolerance {
            other.tolerance
        } else {
            self.tolerance
        };
        Self {
            tolerance,
            max_terms: self.max_terms.max(other.max_terms),
        }
    }
}

/// The relative accuracy that a sequence or function has.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The error of the worst operation over the norm: the tolerance where that was met, and more
    /// where it was not, or where the rounding errors of a formula or closure are larger.
    pub relative: f64,
    /// Whether the figure rests on an estimate: of a part that was left out, or through the noise
    /// of a closure that cancels.
    pub estimated: bool,
    /// Whether the tolerance was met.
    pub resolved: bool,
}

/// Whether a tail that falls faster than every power was cut off a sequence behind a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cut {
    #[default]
    None,
    /// It was, and the last stored terms show what has become of it.
    Followed,
    /// It was, and has since met weights with explicit terms beyond the cut.
    Unfollowed,
}

/// What an adaptive vector knows of its own error. It passes from operands to results.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Quality {
    pub(crate) precision: Precision,
    /// The norm of what was left out against the tolerance; 0 as long as every operation met it.
    pub(crate) shortfall: f64,
    pub(crate) estimated: bool,
    pub(crate) cut: Cut,
    /// The relative noise of the worst formula or closure behind the vector, where it passes the
    /// tolerance.
    pub(crate) noise: f64,
    /// A bound on the norm of all errors so far: cuts, shortfalls and rounding.
    pub(crate) error: f64,
    /// A bound on the norm, by which rounding is measured without a pass over the vector.
    pub(crate) scale: f64,
    /// The norm of an error that the default solver accepts: the rounding of its trial point, carried
    /// through each operation. It is 0 for any vector that does not come from such a point.
    pub(crate) slack: f64,
}

/// The error of a few roundings, relative to the operand.
pub(crate) const ROUNDING: f64 = 2.0 * f64::EPSILON;

impl Quality {
    pub(crate) fn new(precision: Precision) -> Self {
        Self {
            precision,
            ..Self::default()
        }
    }

    /// As [`Vector::set_tolerance`](super::Vector::set_tolerance), for a vector of this norm. Returns
    /// whether the tolerance is looser than the last.
    pub(crate) fn set_tolerance(&mut self, tolerance: f64, is_trial: bool, norm: f64) -> bool {
        let before = self.precision.tolerance();
        if tolerance != before {
            self.precision.tolerance = tolerance.clamp(*TOLERANCES.start(), *TOLERANCES.end());
        }
        if is_trial || tolerance < before {
            self.shortfall = 0.0;
        }
        self.slack = if is_trial { self.allowance(norm) } else { 0.0 };
        self.precision.tolerance() > before
    }

    /// The precision that a costly operation needs on a vector of this norm. It is looser for a
    /// small difference of trial points, whose last digits mean nothing.
    pub(crate) fn working_precision(self, norm: impl FnOnce() -> f64) -> Precision {
        /// Four digits are always kept, since the difference may be all that shows a weak direction.
        const LOOSEST: f64 = 1e-4;
        if self.slack == 0.0 {
            return self.precision;
        }
        Precision {
            tolerance: (self.slack / norm())
                .min(LOOSEST)
                .max(self.precision.tolerance()),
            ..self.precision
        }
    }

    /// The quality of a sum of self and `factor` times `other`.
    #[inline]
    pub(crate) fn plus(self, factor: f64, other: Self) -> Self {
        let added = if other.shortfall > 0.0 {
            factor.abs() * other.shortfall
        } else {
            0.0
        };
        Self {
            precision: self.precision.merge(other.precision),
            shortfall: self.shortfall + added,
            estimated: self.estimated || other.estimated,
            cut: self.cut.max(other.cut),
            noise: if other.noise > self.noise {
                other.noise
            } else {
                self.noise
            },
            error: self.error + factor.abs() * (other.error + ROUNDING * other.scale),
            scale: self.scale + factor.abs() * other.scale,
            slack: if other.slack > 0.0 {
                self.slack + factor.abs() * other.slack
            } else {
                self.slack
            },
        }
    }

    /// The quality of the product of two vectors, term by term, whose `largest` terms are given.
    #[inline]
    pub(crate) fn times(self, other: Self, largest: [f64; 2]) -> Self {
        let mut product = Self::default()
            .plus(largest[1], self)
            .plus(largest[0], other);
        product.error += self.error * other.error;
        product.scale = (largest[1] * self.scale).min(largest[0] * other.scale);
        product
    }

    /// Records that a tail was cut off, if it was.
    pub(crate) fn note_cut(&mut self, is_cut: bool) {
        if is_cut {
            self.cut = self.cut.max(Cut::Followed);
        }
    }

    /// Records a part that was left out against the tolerance.
    pub(crate) fn fall_short(&mut self, lost: f64) {
        self.shortfall += lost;
        self.error += lost;
    }

    /// Records a part that was left out, which is a shortfall if it is more than `allowance`.
    pub(crate) fn leave_out(&mut self, lost: f64, allowance: f64) {
        if lost > allowance {
            self.fall_short(lost)
        } else {
            self.error += lost
        }
    }

    /// What one of the few cuts in an operation may drop from a result of this norm.
    #[inline]
    pub(crate) fn allowance(self, norm: f64) -> f64 {
        (SHARE_OF_A_CUT * self.precision.tolerance() * norm).max(f64::MIN_POSITIVE)
    }

    #[inline]
    pub(crate) fn accuracy(self, norm: impl FnOnce() -> f64) -> Accuracy {
        let tolerance = self.precision.tolerance();
        let relative = if self.shortfall == 0.0 {
            tolerance
        } else {
            (self.shortfall / norm()).max(tolerance)
        };
        Accuracy {
            relative: relative.max(self.noise),
            estimated: self.estimated,
            resolved: relative <= tolerance,
        }
    }

    /// Clears a shortfall that is no [`fault`](Self::fault), and returns its share of the norm. The
    /// accuracy still shows it, but later operations do not add it up again.
    pub(crate) fn take_shortfall(&mut self, norm: f64) -> f64 {
        if self.fault("", || norm).is_some() {
            return 0.0;
        }
        let share = crate::numeric::ratio_or(std::mem::take(&mut self.shortfall), norm, 0.0);
        self.noise = self.noise.max(share);
        share
    }

    /// The error of a shortfall that passes the tolerance, and also what the run under way accepts.
    #[inline]
    pub(crate) fn fault(self, what: &str, norm: impl FnOnce() -> f64) -> Option<Error> {
        if self.shortfall == 0.0 {
            return None;
        }
        let norm = norm();
        let accuracy = self.accuracy(|| norm);
        (!accuracy.resolved && !Regime::current().accepts(self.shortfall, norm)).then(|| {
            Error::Unresolved {
                what: what.into(),
                reached: accuracy.relative,
                tolerance: self.precision.tolerance(),
            }
        })
    }
}
