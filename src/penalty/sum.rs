//! Sums and multiples of penalties.

use super::erased::Erased;
use super::inner::SumResolvent;
use super::resolvent::{Resolvent, Term};
use super::splitting::Splitting;
use crate::complementarity::Norms;
use crate::error::Result;
use crate::operator::Linear;
use crate::set::Set;
use crate::space::{Boxed, Sealed, Vector, validate};
use std::marker::PhantomData;
use std::sync::{Arc, OnceLock};

/// A sum of any number of penalties g(x), g(Dx) and g(Dx − b). Each D may lead into a space of its own.
///
/// The default solver gives the terms dual variables, and needs only their own resolvents. For other
/// methods the resolvent of the sum is found by iteration.
///
/// ```
/// use hilbert_vi::penalty::{L1Norm, Sum};
/// use hilbert_vi::{Problem, Vector, solve};
///
/// // The least of ‖x − (3, 2)‖²/2 + ‖x‖₁ + |x₁ − x₂|.
/// let penalty = Sum::new().plus(L1Norm::new(1.0)?).plus_composed(L1Norm::new(1.0)?, [[1.0, -1.0]]);
/// let problem = Problem::new().operator(|x: &[f64; 2]| [x[0] - 3.0, x[1] - 2.0]).penalty(penalty);
/// assert!(solve(&problem, [0.0; 2])?.point.distance(&[1.5, 1.5]) < 1e-10);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub struct Sum<V> {
    terms: Vec<Term>,
    resolvent: OnceLock<SumResolvent>,
    space: PhantomData<V>,
}

impl<V: Vector> Default for Sum<V> {
    fn default() -> Self {
        Self::new()
    }
}

impl<V: Vector> Sum<V> {
    /// The sum of no terms.
    pub fn new() -> Self {
        Self {
            terms: Vec::new(),
            resolvent: OnceLock::new(),
            space: PhantomData,
        }
    }

    fn with(mut self, terms: impl IntoIterator<Item = Term>) -> Self {
        self.terms.extend(terms);
        self.resolvent.take();
        self
    }

    /// Adds g(x).
    #[must_use]
    pub fn plus(self, g: impl Resolvent<V> + 'static) -> Self {
        self.with(Term::all_of::<V>(Arc::new(g)))
    }

    /// Adds g(Dx).
    #[must_use]
    pub fn plus_composed<U: Vector>(
        self,
        g: impl Resolvent<U> + 'static,
        d: impl Linear<V, U> + 'static,
    ) -> Self {
        let d = erased(d);
        self.with(
            Term::all_of::<U>(Arc::new(g))
                .into_iter()
                .map(|term| term.after(d.clone())),
        )
    }

    /// Adds g(Dx − b), for a finite b.
    pub fn plus_shifted<U: Vector>(
        self,
        g: impl Resolvent<U> + 'static,
        d: impl Linear<V, U> + 'static,
        b: U,
    ) -> Result<Self> {
        validate("the shift of a penalty", &b)?;
        let (d, b) = (erased(d), Boxed::new(b));
        let terms = Term::all_of::<U>(Arc::new(g))
            .into_iter()
            .map(|term| term.after_shifted(d.clone(), &b));
        Ok(self.with(terms.collect::<Result<Vec<Term>>>()?))
    }
}

fn erased<V: Vector, U: Vector>(d: impl Linear<V, U> + 'static) -> Arc<dyn Linear<Boxed>> {
    Arc::new(Erased::<dyn Linear<V, U>>(Arc::new(d)))
}

impl<V: Vector> Resolvent<V> for Sum<V> {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        let resolvent = || SumResolvent::new(Splitting::of_terms(self.terms.clone(), None, false));
        self.resolvent.get_or_init(resolvent).resolve(lambda, x)
    }

    fn check(&self, x: &V) -> Result<()> {
        let x = Boxed::new(x.clone());
        self.terms.iter().try_for_each(|term| term.check(&x))
    }

    fn is_separable(&self) -> bool {
        self.terms
            .iter()
            .all(|term| term.linear.is_none() && term.penalty.is_separable())
    }

    fn terms(&self, _: Sealed) -> Option<Vec<Term>> {
        Some(self.terms.clone())
    }
}

/// A positive multiple of a penalty.
pub(crate) struct Scaled<V>(pub(crate) f64, pub(crate) Arc<dyn Resolvent<V>>);

impl<V: Vector> Resolvent<V> for Scaled<V> {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        self.1.resolve(self.0 * lambda, x)
    }

    fn check(&self, x: &V) -> Result<()> {
        self.1.check(x)
    }

    fn is_separable(&self) -> bool {
        self.1.is_separable()
    }

    fn terms(&self, _: Sealed) -> Option<Vec<Term>> {
        let scaled = |term: Term| Term {
            penalty: Arc::new(Scaled(self.0, term.penalty)),
            ..term
        };
        Some(self.1.terms(Sealed)?.into_iter().map(scaled).collect())
    }

    fn norms(&self, _: Sealed, like: &V) -> Option<Norms> {
        Some(self.1.norms(Sealed, like)?.scaled(self.0))
    }
}

/// A separable penalty on a box. Its resolvent is the penalty's, followed by the projection.
pub(crate) struct OnBox<V>(pub(crate) Arc<dyn Resolvent<V>>, pub(crate) Arc<dyn Set<V>>);

impl<V: Vector> Resolvent<V> for OnBox<V> {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        self.0.resolve(lambda, x)?;
        self.1.project(x)
    }
}
