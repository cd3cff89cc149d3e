//! ℓ²: sequences of no fixed dimension.
//!
//! | part | job |
//! |---|---|
//! | `series` | the quick form: a head and a series in powers of 1/k |
//! | `panels`, `spectrum` | the general form: polynomials on ranges of k, and waves with such amplitudes |
//! | `form` | chooses between the two in each operation |
//! | `source`, `from_formula`, `from_closure` | turn a rule for the terms into a form |

mod carrier;
mod class;
mod construct;
mod form;
mod from_closure;
mod from_formula;
mod limits;
mod map;
mod panels;
mod series;
mod source;
mod spectrum;
mod threshold;
mod weights;

pub(crate) use panels::reindex::Reindex;
pub use weights::Weights;

use super::precision::{Accuracy, Precision, Quality};
use super::{Bound, Pointwise, Vector};
use crate::error::{Error, Result};
use class::SequenceClass;
use form::StoredForm;
use panels::cell::LAST_WHOLE;
use series::terms::Terms;
use source::TermSource;
use std::array::from_fn;
use std::fmt;
use std::sync::Arc;

/// A sequence (x₁, x₂, …) of ℓ², of no fixed dimension.
///
/// It is stored as a head of plain terms and a series in powers of 1/k, or where that does not
/// serve as polynomials on ranges of k that grow geometrically. Every operation is within the
/// relative tolerance, in the norm of ℓ², of its exact result on the stored operands. Where no form
/// allows that, [`accuracy`](Self::accuracy) says what was reached, and a run ends as `unresolved`.
/// [`error_bound`](Self::error_bound) adds up the errors of all operations so far.
///
/// ```
/// use hilbert_vi::{Sequence, Vector};
///
/// let (a, b) = (Sequence::power(1.0)?, Sequence::geometric(0.5, 0.5)?);
/// assert!((a.inner(&b) - 2_f64.ln()).abs() < 1e-15);
/// assert_eq!((2.0 * &a - &b).get(1_000_000_000_000), 2e-12);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone)]
pub struct Sequence {
    form: StoredForm,
    /// The rule that the sequence was made from, until the sequence is changed.
    source: Option<Arc<TermSource>>,
}

impl From<StoredForm> for Sequence {
    #[inline]
    fn from(form: StoredForm) -> Self {
        Self { form, source: None }
    }
}

impl Sequence {
    /// Term k, counted from 1, without storing those before it. There is no term 0: it is NaN.
    pub fn get(&self, k: u64) -> f64 {
        let ruled = self
            .source
            .as_ref()
            .filter(|_| (1..=LAST_WHOLE).contains(&k))
            .map(|source| source.at(k as f64));
        // A rule may overflow where its terms have died away.
        if k == 0 {
            f64::NAN
        } else {
            ruled
                .filter(|term| term.is_finite())
                .unwrap_or_else(|| self.form.at(k))
        }
    }

    /// The terms x₁, x₂, …, without end.
    pub fn terms(&self) -> impl Iterator<Item = f64> + '_ {
        (1..).map(|k| self.get(k))
    }

    /// The sum of the terms, or an error if it diverges. The tolerance holds in ℓ², so a sum that
    /// converges slowly is less accurate.
    pub fn sum(&self) -> Result<f64> {
        /// A sum that is less certain than this is refused.
        const LEAST_ACCURACY: f64 = 1e-6;
        let (sum, error) = self.sum_with_error()?;
        let reached = crate::numeric::ratio_or(error, sum.abs().max(self.norm()), error);
        if reached > LEAST_ACCURACY.max(self.resolution()) {
            return Err(Error::Unresolved {
                what: "the sum".into(),
                reached,
                tolerance: self.resolution(),
            });
        }
        Ok(sum)
    }

    /// The sum, and an estimate of the error in adding up the stored terms.
    pub(crate) fn sum_with_error(&self) -> Result<(f64, f64)> {
        self.form.series().map_or_else(
            || self.form.general().sum(),
            |terms| Ok((terms.sum()?, 0.0)),
        )
    }

    /// The number of values that are stored.
    pub fn head_len(&self) -> usize {
        self.form.len()
    }

    /// The accuracy that the operations behind this sequence reached, each on its own operands.
    pub fn accuracy(&self) -> Accuracy {
        self.form.quality().accuracy(|| self.norm())
    }

    /// A bound on the distance from the sequence that exact arithmetic would have given.
    ///
    /// It adds up what every operation so far has cut off or lost to rounding, so it shows
    /// cancellation: a small difference of large sequences keeps their errors. It allows for the
    /// worst at each step, and so outgrows the true error in a long run. Through a map it goes by
    /// the slope at some of the terms.
    ///
    /// ```
    /// use hilbert_vi::{Sequence, Vector};
    ///
    /// let gap = Sequence::power(0.6)? - Sequence::power(0.600001)?;
    /// assert!((1e-11..1e-8).contains(&(gap.error_bound() / gap.norm())));
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    pub fn error_bound(&self) -> f64 {
        let interference = if self.form.series().is_some() {
            0.0
        } else {
            self.form.general().interference()
        };
        Some(self.form.quality().error + interference)
            .filter(|bound| !bound.is_nan())
            .unwrap_or(f64::INFINITY)
    }

    /// The tolerance and the cap on stored terms.
    pub fn precision(&self) -> Precision {
        self.form.quality().precision
    }

    /// This sequence at another precision, which the results computed from it inherit.
    #[must_use]
    pub fn with_precision(mut self, precision: Precision) -> Self {
        self.form.quality_mut().precision = precision;
        self.form.shrink();
        self
    }

    /// out ← the terms of self that `map` picks.
    pub(crate) fn reindex_into(&self, map: Reindex, out: &mut Self) {
        out.edit().set_reindexed(&self.form, map);
    }

    /// Cesàro's means, or with `adjoint` their adjoint.
    pub(crate) fn cesaro(&self, adjoint: bool) -> Self {
        StoredForm::from(self.form.general().cesaro(adjoint)).into()
    }

    #[inline]
    fn edit(&mut self) -> &mut StoredForm {
        self.source = None;
        &mut self.form
    }

    fn resolved(self) -> Result<Self> {
        self.fault().map_or(Ok(self), Err)
    }
}

impl Vector for Sequence {
    fn inner(&self, other: &Self) -> f64 {
        self.form.inner(&other.form)
    }

    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        self.edit()
            .combine::<K>(None, from_fn(|j| (terms[j].0, &terms[j].1.form)));
    }

    #[inline]
    fn zero_like(&self) -> Self {
        StoredForm::from(Terms::zero(Quality::new(self.precision()))).into()
    }

    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        self.edit()
            .combine::<K>(Some(scale), from_fn(|j| (terms[j].0, &terms[j].1.form)));
    }

    fn norm(&self) -> f64 {
        self.form.norm()
    }

    fn distance(&self, other: &Self) -> f64 {
        self.form.distance(&other.form)
    }

    fn resolution(&self) -> f64 {
        self.precision().tolerance()
    }

    #[inline]
    fn fault(&self) -> Option<Error> {
        self.form.quality().fault("the sequence", || self.norm())
    }

    /// Sixteen random terms, then a random tail with both a steady and an alternating part.
    fn sample(&self, seed: u64) -> Self {
        let [c, d, head @ ..] = [0.0; 18].sample(seed);
        let mut x = Terms::zero(Quality::new(self.precision()));
        x.head = head.into_iter().collect();
        x.tail.coefficients(false, 1.0)[0] = c;
        x.tail.coefficients(true, 1.0)[1] = d;
        x.quality.scale = x.norm();
        StoredForm::from(x).into()
    }
}

impl Pointwise for Sequence {
    fn set_product(&mut self, a: &Self, b: &Self) {
        let quality = a
            .form
            .quality()
            .times(b.form.quality(), [a, b].map(|x| x.form.largest_term()));
        self.edit()
            .set_product((&a.form, SequenceClass::SquareSummable), &b.form, quality);
    }

    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        for (bound, side) in [(lower, 1.0), (upper, -1.0)] {
            match *bound {
                Bound::Constant(constant) if side * constant == f64::NEG_INFINITY => {}
                Bound::Constant(constant) => {
                    self.edit().clamp_side(&Self::zero().form, constant, side)
                }
                Bound::Vector(ref v) => self.edit().clamp_side(&v.form, 0.0, side),
            }
        }
    }
}

super::arithmetic::arithmetic!(Sequence);

/// The first six terms.
impl fmt::Display for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("(")?;
        for term in self.terms().take(6) {
            fmt::Debug::fmt(&term, f)?;
            f.write_str(", ")?;
        }
        f.write_str("…)")
    }
}

impl fmt::Debug for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Sequence{self} with {} stored terms", self.head_len())
    }
}
