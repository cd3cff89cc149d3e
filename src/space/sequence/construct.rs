//! The constructors of [`Sequence`].

use super::Sequence;
use super::class::SequenceClass;
use super::form::StoredForm;
use super::limits::LONGEST_FITTED;
use super::series::ORDER;
use super::series::fit::TailBound;
use super::series::terms::{SHORTEST, Terms};
use super::source::TermSource;
use crate::error::{Error, Result, require};
use crate::formula::Formula;
use crate::formula::{Binary, Tree};
use crate::space::precision::{Precision, Quality, ROUNDING};

impl Sequence {
    /// The sequence 0.
    pub fn zero() -> Self {
        StoredForm::from(Terms::zero(Quality::default())).into()
    }

    /// The sequence k ↦ `term(k)`, for k = 1, 2, …, at the default precision.
    ///
    /// The index comes as a float. It is a whole number up to 2⁵³, so the closure must take
    /// constant time. It is read at every k up to 2¹⁷ and at 16 or more places in each later
    /// octave; a feature that lies between those places is missed, so build a far spike with
    /// [`unit`](Self::unit). Beyond 2⁵³ the sequence goes on by the powers and logarithms that it
    /// follows before.
    ///
    /// A sequence outside ℓ², or with a term that is not finite, is an error. So is one that the
    /// cap on stored terms keeps from the tolerance; the error says what can be reached.
    ///
    /// ```
    /// use hilbert_vi::{Sequence, Vector};
    ///
    /// let x = Sequence::from_fn(|k| 1.0 / k)?;
    /// assert!((x.norm() - std::f64::consts::PI / 6_f64.sqrt()).abs() < 1e-15);
    /// assert!(Sequence::from_fn(|k| 1.0 / k.sqrt()).is_err());
    /// # Ok::<(), hilbert_vi::Error>(())
    /// ```
    pub fn from_fn(term: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self> {
        Self::from_fn_with(term, Precision::new())
    }

    /// As [`from_fn`](Self::from_fn), at a chosen precision.
    pub fn from_fn_with(
        term: impl Fn(f64) -> f64 + Send + Sync + 'static,
        precision: Precision,
    ) -> Result<Self> {
        Self::from_source(TermSource::Closure(Box::new(term)), precision, None)?.resolved()
    }

    /// As [`from_fn_with`](Self::from_fn_with), for a sequence such as sin(k²)/k whose tail has no
    /// compact representation and must be cut off. `bound(n)` bounds the norm of the terms after
    /// the n-th, and takes the place of an estimate.
    pub fn from_fn_bounded(
        term: impl Fn(f64) -> f64 + Send + Sync + 'static,
        bound: impl Fn(usize) -> f64,
        precision: Precision,
    ) -> Result<Self> {
        Self::from_source(TermSource::Closure(Box::new(term)), precision, Some(&bound))?.resolved()
    }

    /// The sequence of a [`Formula`] in k. It keeps features and tails that
    /// [`from_fn`](Self::from_fn) cannot see.
    pub fn from_formula(term: &Formula) -> Result<Self> {
        Self::from_formula_with(term, Precision::new())
    }

    /// The same at a chosen precision.
    pub fn from_formula_with(term: &Formula, precision: Precision) -> Result<Self> {
        term.with_tree(1, |tree| Self::from_tree(tree.clone(), precision))
    }

    /// The sequence of a formula in k.
    pub(crate) fn from_tree(formula: Tree, precision: Precision) -> Result<Self> {
        Self::from_source(formula.into(), precision, None)?.resolved()
    }

    pub(super) fn from_source(
        source: TermSource,
        precision: Precision,
        tail_bound: TailBound,
    ) -> Result<Self> {
        let form = source.form(SequenceClass::SquareSummable, precision, tail_bound)?;
        Ok(Self::with_source(form, source))
    }

    /// The sequence of `terms`, which were computed from `term`. Their rounding is added to the
    /// error bound.
    fn rounded(mut terms: Terms, term: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Self {
        terms.quality.scale = terms.norm();
        terms.quality.error += ROUNDING * terms.quality.scale;
        Self::with_source(terms.into(), TermSource::Closure(Box::new(term)))
    }

    /// The given terms, followed by zeros.
    pub fn from_terms(terms: impl IntoIterator<Item = f64>) -> Result<Self> {
        let cap = Precision::new().max_terms();
        let terms: Vec<f64> = terms.into_iter().take(cap + 1).collect();
        if let Some(index) = terms.iter().position(|v| !v.is_finite()) {
            return Err(Error::not_finite(format!(
                "term {} of the sequence",
                index + 1
            )));
        }
        require(
            "number of terms",
            terms.len() as f64,
            terms.len() <= cap,
            "at most 2^22",
        )?;
        let quality = Quality {
            scale: crate::numeric::kernel::norm(&terms),
            ..Quality::default()
        };
        Ok(StoredForm::finite(terms, quality).into())
    }

    /// The unit vector eₖ, for k from 1 to 2⁵³.
    pub fn unit(k: u64) -> Result<Self> {
        require(
            "index of a unit vector",
            k as f64,
            (1..=super::LAST_WHOLE).contains(&k),
            "between 1 and 2^53",
        )?;
        if k > LONGEST_FITTED as u64 {
            return Self::from_tree(
                Tree::Variable(0).binary(Binary::Equal, k as f64),
                Precision::new(),
            );
        }
        Self::from_terms((1..=k).map(|i| f64::from(i == k)))
    }

    /// first · (1, ratio, ratio², …), for |ratio| < 1.
    pub fn geometric(first: f64, ratio: f64) -> Result<Self> {
        require("first term", first, true, "finite")?;
        require("ratio", ratio, true, "finite")?;
        if ratio.abs() >= 1.0 {
            return Err(Error::NotInSpace {
                space: "ℓ²",
                reason: format!("its ratio {ratio} is not below 1 in size"),
            });
        }
        let term = move |k: f64| first * ratio.powf(k - 1.0);
        let write = |head: &mut [f64]| {
            head.iter_mut()
                .zip(1..)
                .for_each(|(entry, k)| *entry = term(f64::from(k)))
        };
        let mut terms = Terms::zero(Quality::default());
        let rest = |n: usize, _: &_| term(n as f64 + 1.0).abs() / (1.0 - ratio * ratio).sqrt();
        if terms.fill_head([SHORTEST, LONGEST_FITTED], write, rest) {
            return Ok(Self::rounded(terms, term));
        }
        let power = Tree::from(ratio).binary(
            Binary::Power,
            Tree::Variable(0).binary(Binary::Subtract, 1.0),
        );
        Self::from_tree(power.binary(Binary::Multiply, first), Precision::new())
    }

    /// k ↦ k⁻ᵖ, for p > ½.
    pub fn power(p: f64) -> Result<Self> {
        Self::signed_power(p, 1.0)
    }

    /// k ↦ (−1)ᵏ⁺¹ k⁻ᵖ, for p > ½.
    pub fn alternating_power(p: f64) -> Result<Self> {
        Self::signed_power(p, -1.0)
    }

    fn signed_power(p: f64, z: f64) -> Result<Self> {
        if require("exponent", p, true, "finite")? <= 0.5 {
            return Err(Error::NotInSpace {
                space: "ℓ²",
                reason: format!("k^{} falls no faster than k^-0.5", -p),
            });
        }
        let term = move |k: f64| z.powf(k + 1.0) * k.powf(-p);
        let (base, whole) = SequenceClass::SquareSummable.split(p);
        let mut terms = Terms::zero(Quality::default());
        let n = if whole < ORDER {
            SHORTEST
        } else {
            2 * SHORTEST
        };
        terms.head = (1..=n).map(|k| term(k as f64)).collect();
        if whole < ORDER {
            terms.tail.coefficients(z < 0.0, base)[whole] = z;
        }
        Ok(Self::rounded(terms, term))
    }

    pub(super) fn not_a_number() -> Self {
        StoredForm::finite([f64::NAN; SHORTEST], Quality::default()).into()
    }
}
