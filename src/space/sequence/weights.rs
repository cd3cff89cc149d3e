//! Bounded sequences, which multiply those of ℓ².

use super::Sequence;
use super::class::SequenceClass;
use super::form::StoredForm;
use super::source::TermSource;
use crate::error::Result;
use crate::formula::Formula;
use crate::formula::Tree;
use crate::space::Tails;
use crate::space::precision::{Precision, Quality};
use std::sync::{Arc, Mutex, PoisonError};

/// A bounded sequence, such as 1 + 1/k: the diagonal of an operator on ℓ².
#[derive(Clone)]
pub struct Weights {
    /// `None` where no stored form meets the tolerance, as with sin k². Each product is then
    /// approximated afresh.
    form: Option<StoredForm>,
    /// An estimate of sup |wₖ|, by which the errors of an operand are multiplied.
    largest: f64,
    source: Arc<TermSource>,
    /// The first weights, each to its own relative accuracy, as far as a whole tail has needed them.
    table: Arc<Mutex<Arc<[f64]>>>,
}

impl Weights {
    /// The weights k ↦ `weight(k)`, read as in [`Sequence::from_fn`]. Unbounded ones are an error.
    pub fn from_fn(weight: impl Fn(f64) -> f64 + Send + Sync + 'static) -> Result<Self> {
        Self::from_source(TermSource::Closure(Box::new(weight)))
    }

    /// The weights of a [`Formula`] in k.
    pub fn from_formula(weight: &Formula) -> Result<Self> {
        weight.with_tree(1, |tree| Self::from_tree(tree.clone()))
    }

    /// The weights of a formula in k.
    pub(crate) fn from_tree(formula: Tree) -> Result<Self> {
        Self::from_source(formula.into())
    }

    fn from_source(source: TermSource) -> Result<Self> {
        let form = Some(source.form(SequenceClass::Bounded, Precision::new(), None)?)
            .filter(|form| form.quality().shortfall == 0.0);
        let largest = form.as_ref().map_or(f64::NAN, |form| {
            form.general_in(SequenceClass::Bounded).norm()
        });
        Ok(Self {
            form,
            largest,
            source: Arc::new(source),
            table: Arc::default(),
        })
    }

    /// The norm of the diagonal operator, and an estimate of its error; `None` if the weights have
    /// no stored form, or only an estimated one.
    pub(crate) fn supremum(&self) -> Option<(f64, f64)> {
        let general = self
            .form
            .as_ref()
            .filter(|form| !form.quality().estimated)?
            .general_in(SequenceClass::Bounded);
        Some(general.supremum())
    }

    /// At least the first n weights. Where the source overflows, the stored `form` is read.
    fn first(&self, n: usize, form: &StoredForm) -> Arc<[f64]> {
        let mut table = self.table.lock().unwrap_or_else(PoisonError::into_inner);
        if table.len() < n {
            let weight = |k: u64| {
                Some(self.source.at(k as f64))
                    .filter(|weight| {
                        weight.is_finite()
                            && form.quality().noise == 0.0
                            && !form.quality().estimated
                    })
                    .unwrap_or_else(|| form.at(k))
            };
            *table = (1..=n as u64).map(weight).collect();
        }
        table.clone()
    }

    /// out ← the weights times x, term by term.
    pub(crate) fn multiply(&self, x: &Sequence, out: &mut Sequence) {
        let Some(weights) = &self.form else {
            return *out = x
                .map_with(&[], |k, x| self.source.at(k) * x[0])
                .unwrap_or_else(|_| Sequence::not_a_number());
        };
        if x.is_recorded() {
            let weights = self.clone();
            return *out = Sequence::recorded(vec![x.clone()], move |x| {
                Sequence::written(|out| weights.multiply(&x[0], out))
            });
        }
        let (own, x) = (weights.quality(), x.operand());
        let mut quality = Quality::default().plus(self.largest, x.quality());
        quality.error += own.error * x.quality().scale;
        (quality.estimated, quality.noise) = (
            quality.estimated || own.estimated,
            quality.noise.max(own.noise),
        );
        if Tails::are_whole()
            && let Some(terms) = x.finite_terms()
        {
            let table = self.first(terms.len(), weights);
            let products = terms.iter().zip(table.iter()).map(|(x, w)| x * w);
            return *out = StoredForm::finite(products, quality).into();
        }
        out.edit()
            .set_product((weights, SequenceClass::Bounded), x, quality);
    }
}

impl std::fmt::Debug for Weights {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list()
            .entries([1.0, 2.0, 3.0].map(|k| self.source.at(k)))
            .finish_non_exhaustive()
    }
}
