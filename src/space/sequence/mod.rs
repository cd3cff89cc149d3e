//! ℓ²: infinite sequences, approximated to a relative tolerance in the norm.
//!
//! # The two stored forms
//!
//! The *series form* has a *head* of explicit terms x₁, …, xₙ, and for k > n a *tail* that is a sum
//! of *families* (±1)ᵏ k⁻ᵇ (c₀ + c₁/k + c₂/k² + …), where b is the family's *base*. Its inner
//! products are sums of Hurwitz zeta values. It is the cheaper form, and is used where it fits.
//!
//! The *general form* is a smooth part plus finitely many *waves* aₖ cos ωk + bₖ sin ωk. The smooth
//! part and the amplitudes are *panels*: piecewise polynomials on a dyadic mesh of k.
//!
//! | term | meaning |
//! |---|---|
//! | octave | a range 2ᵐ < k ≤ 2ᵐ⁺¹ |
//! | near zone | k ≤ 2⁵³, where floats hold every index. Polynomials are in k, and sums are discrete |
//! | far zone | k > 2⁵³, where a sequence such as k^−0.51 still has much of its norm. Polynomials are in w = log₂ k − 37, the stored value is √k xₖ, and sums are integrals |
//! | place | an index in either zone |
//! | cell | a range of the mesh. The coarsest are the *root cells*, and the others come from them by bisection |
//! | period, residue | with the period p, each residue of k modulo p has its own polynomials, so (−1)ᵏ/k is smooth with p = 2 |
//! | strand | the terms of one residue in one cell. For a formula, its form on one residue |
//! | block | the values of a strand's polynomial at 32 Gauss–Lobatto nodes. A strand with no more terms than that is *plain*: the block holds the terms themselves |
//! | size, roughness | the mean absolute value of a block, and the size of its last orthogonal coefficients, which estimates the error of the polynomial |
//! | class | ℓ² for points, or ℓ∞ for the *weights* of a diagonal operator, which are stored without the factor √k. It fixes the norm of errors |
//! | scan, probe | a closure is evaluated at every early index (the scan), and at a few in each later octave (the probes) |
//!
//! # Errors
//!
//! Every stored form carries a [`Quality`], which records the errors behind it.
//!
//! | term | meaning |
//! |---|---|
//! | allowance | the norm that one truncation may drop: a fixed share of the tolerance, times the norm of the result |
//! | error | a bound on the norm of all truncation and rounding errors so far |
//! | noise | rounding error in sampled values, which no refinement removes |
//! | cap | the most values that the precision lets a sequence store |
//! | shortfall | the norm of what was dropped although it passed the allowance. If it passes the tolerance, the sequence is *unresolved* |
//! | estimated | the error was inferred from samples, and is not a bound |
//!
//! # The modules
//!
//! | module | job |
//! |---|---|
//! | `series` | the series form |
//! | `panels`, `spectrum` | piecewise polynomials, and the general form that is made of them |
//! | `form` | chooses between the two forms in each operation |
//! | `source`, `from_formula`, `from_closure`, `carrier` | approximate a formula or a closure |
//! | `construct`, `map`, `weights`, `threshold` | constructors, termwise maps, diagonal operators, projection on an ℓ¹ ball |
//! | `uncertainty` | the errors of single terms, and so of maps and sums of constants |
//! | `whole` | restores a tail that was cut off |
//! | `class`, `limits` | the two norms, and the thresholds that several modules share |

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
mod uncertainty;
mod weights;
mod whole;

pub(crate) use panels::reindex::Reindex;
pub use weights::Weights;

use super::precision::{Accuracy, Precision, Quality};
use super::{Bound, Edge, Pointwise, Sealed, Vector};
use crate::error::{Error, Result};
use class::SequenceClass;
use form::StoredForm;
use panels::cell::LAST_WHOLE;
use series::terms::Terms;
use source::TermSource;
use std::array::from_fn;
use std::fmt;
use std::sync::Arc;
use whole::Whole;

/// A sequence (x₁, x₂, …) of ℓ², of no fixed dimension.
///
/// It is stored as a head of explicit terms and a series in powers of 1/k, or where that does not
/// fit as polynomials on ranges of k that grow geometrically. Every operation is within the
/// relative tolerance, in the norm of ℓ², of its exact result on the stored operands. Where no form
/// allows that, [`accuracy`](Self::accuracy) says what was reached, and a run ends as `unresolved`
/// if that is too little for its stopping rule.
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
    /// The closure or formula that the sequence was made from, until the sequence is changed.
    source: Option<Arc<TermSource>>,
    /// The recipe for the terms that were cut off, if they can be restored.
    whole: Option<Arc<Whole>>,
}

impl From<StoredForm> for Sequence {
    #[inline]
    fn from(form: StoredForm) -> Self {
        Self {
            form,
            source: None,
            whole: None,
        }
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
        // The source may overflow where its terms have decayed; the stored form is then used.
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
        /// A sum is refused if its estimated relative error passes both this and the tolerance.
        /// Slowly convergent sums are extrapolated and cannot reach full precision, so six digits
        /// are accepted.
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
        let form = self.operand();
        form.series()
            .map_or_else(|| form.general().sum(), |terms| Ok((terms.sum()?, 0.0)))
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
        if self.is_recorded() {
            let source = self.source.clone();
            let changed = Self::recorded(vec![self], move |x| {
                Self::from(x[0].operand().clone()).with_precision(precision)
            });
            return Self { source, ..changed };
        }
        self.form = self.operand().clone();
        self.whole = None;
        self.form.quality_mut().precision = precision;
        self.form.shrink();
        self
    }

    /// out ← the terms of self that `map` picks.
    pub(crate) fn reindex_into(&self, map: Reindex, out: &mut Self) {
        if self.is_recorded() {
            return *out = Self::recorded(vec![self.clone()], move |x| {
                Self::written(|out| x[0].reindex_into(map, out))
            });
        }
        out.edit().set_reindexed(self.operand(), map);
    }

    /// The Cesàro means (x₁ + … + xₖ)/k, or with `adjoint` the sums of xⱼ/j over j ≥ k.
    pub(crate) fn cesaro(&self, adjoint: bool) -> Self {
        StoredForm::from(self.operand().general().cesaro(adjoint)).into()
    }

    #[inline]
    fn edit(&mut self) -> &mut StoredForm {
        self.source = None;
        self.whole = None;
        &mut self.form
    }

    fn is_from_formula(&self) -> bool {
        matches!(self.source.as_deref(), Some(TermSource::Formula(..)))
    }

    fn written(write: impl FnOnce(&mut Self)) -> Self {
        let mut out = Self::zero();
        write(&mut out);
        out
    }

    /// self ← scale · self + Σ cᵢvᵢ, or Σ cᵢvᵢ without a scale.
    #[inline(always)]
    fn set_combination<const K: usize>(&mut self, scale: Option<f64>, terms: [(f64, &Self); K]) {
        let reads_self = scale.is_some();
        let is_recorded =
            reads_self && self.is_recorded() || terms.iter().any(|(_, v)| v.is_recorded());
        let before = is_recorded.then(|| Box::new(self.clone()));
        let form = if reads_self {
            self.edit_operand()
        } else {
            self.edit()
        };
        form.combine::<K>(scale, from_fn(|j| (terms[j].0, terms[j].1.operand())));
        if let Some(before) = before {
            self.record_combination(scale.map(|scale| (scale, &*before)), &terms);
        }
    }

    /// The clamp against one bound; see [`StoredForm::clamp_side`].
    fn clamp_side(&mut self, bound: &Self, constant: f64, side: f64) {
        if self.is_recorded() || bound.is_recorded() {
            return *self = Self::recorded(vec![self.clone(), bound.clone()], move |x| {
                let mut out = x[0].clone();
                out.clamp_side(&x[1], constant, side);
                out
            });
        }
        self.edit_operand()
            .clamp_side(bound.operand(), constant, side);
    }

    fn resolved(self) -> Result<Self> {
        self.fault().map_or(Ok(self), Err)
    }
}

impl Vector for Sequence {
    fn inner(&self, other: &Self) -> f64 {
        self.operand().inner(other.operand())
    }

    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        self.set_combination(None, terms);
    }

    #[inline]
    fn zero_like(&self) -> Self {
        StoredForm::from(Terms::zero(Quality::new(self.precision()))).into()
    }

    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        self.set_combination(Some(scale), terms);
    }

    fn norm(&self) -> f64 {
        self.form.norm()
    }

    fn distance(&self, other: &Self) -> f64 {
        self.operand().distance(other.operand())
    }

    fn set_tolerance(&mut self, _: Sealed, tolerance: f64, is_trial: bool) {
        let norm = if is_trial { self.norm() } else { 0.0 };
        if self
            .form
            .quality_mut()
            .set_tolerance(tolerance, is_trial, norm)
        {
            self.edit().shrink();
        }
    }

    fn resolution(&self) -> f64 {
        self.precision().tolerance()
    }

    #[inline]
    fn fault(&self) -> Option<Error> {
        self.form.quality().fault("the sequence", || self.norm())
    }

    fn edge(&self, _: Sealed, _: &mut Option<f64>) -> Option<Edge> {
        Some(self.cut_edge())
    }

    #[inline]
    fn take_shortfall(&mut self, _: Sealed) -> f64 {
        if self.form.quality().shortfall == 0.0 {
            return 0.0;
        }
        let norm = self.norm();
        self.form.quality_mut().take_shortfall(norm)
    }

    /// Sixteen random terms, then the tail c/k + d(−1)ᵏ/k² with random c and d.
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
        if a.is_recorded() || b.is_recorded() {
            return *self = Self::recorded(vec![a.clone(), b.clone()], |x| {
                Self::written(|out| out.set_product(&x[0], &x[1]))
            });
        }
        let (a, b) = (a.operand(), b.operand());
        let quality = a
            .quality()
            .times(b.quality(), [a, b].map(StoredForm::largest_term));
        self.edit()
            .set_product((a, SequenceClass::SquareSummable), b, quality);
    }

    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        for (bound, side) in [(lower, 1.0), (upper, -1.0)] {
            match *bound {
                Bound::Constant(constant) if side * constant == f64::NEG_INFINITY => {}
                Bound::Constant(constant) => self.clamp_side(&Self::zero(), constant, side),
                Bound::Vector(ref v) => self.clamp_side(v, 0.0, side),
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
