//! A sum of penalties on a set, divided into a part whose resolvent has a formula and terms that get
//! dual variables.

use super::erased::Erased;
use super::resolvent::{Resolvent, Term};
use crate::complementarity::Norms;
use crate::error::Result;
use crate::set::Set;
use crate::space::{Boxed, Sealed, Vector};
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Splitting {
    pub(crate) set: Option<Arc<dyn Set<Boxed>>>,
    /// A term of x itself, whose resolvent followed by the projection is that of both.
    primal: Option<Term>,
    pub(crate) duals: Vec<Term>,
}

impl Splitting {
    pub(crate) fn new<V: Vector>(
        penalty: Arc<dyn Resolvent<V>>,
        set: Option<Arc<dyn Set<V>>>,
        is_box: bool,
    ) -> Self {
        let set = set.map(|set| Arc::new(Erased(set)) as Arc<dyn Set<Boxed>>);
        Self::of_terms(Term::all_of(penalty), set, is_box)
    }

    pub(super) fn of_terms(
        mut duals: Vec<Term>,
        set: Option<Arc<dyn Set<Boxed>>>,
        is_box: bool,
    ) -> Self {
        let is_simple = |term: &Term| {
            term.linear.is_none() && (set.is_none() || is_box && term.penalty.is_separable())
        };
        let primal = duals.iter().position(is_simple).map(|at| duals.remove(at));
        Self { set, primal, duals }
    }

    /// The dual terms in order, and then the other.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        self.duals.iter().chain(&self.primal)
    }

    /// The resolvent of the set and the primal term.
    pub(crate) fn resolve_primal(&self, lambda: f64, x: &mut Boxed) -> Result<()> {
        self.primal
            .iter()
            .try_for_each(|term| term.penalty.resolve(lambda, x))?;
        self.set.iter().try_for_each(|set| set.project(x))
    }

    /// Whether every term can be written out as norms.
    pub(crate) fn has_norms(&self, like: &Boxed) -> bool {
        self.terms().all(|term| term.norms(like).is_some())
    }

    /// The whole sum written out on ℝⁿ, which costs n products with each D. The subgradients of its
    /// norms begin with the entries of the dual variables.
    pub(crate) fn norms(&self, like: &Boxed) -> Result<Option<Norms>> {
        let Some(len) = like.coordinates(Sealed).map(|entries| entries.len()) else {
            return Ok(None);
        };
        let mut all = Norms::default();
        for term in self.terms() {
            let Some(norms) = term.norms(like) else {
                return Ok(None);
            };
            let (rows, shift) = term.rows(like, len)?;
            all.add(norms, rows, shift, len);
        }
        Ok(Some(all))
    }
}
