//! The resolvent of a sum, in which a set is one kind of term.

use super::Resolvent;
use crate::error::Result;
use crate::set::{Dykstra, Set};
use crate::space::Vector;
use std::sync::Arc;

/// The normal cone of a set, whose resolvent is the projection for every λ.
pub(crate) struct NormalCone<V>(pub(crate) Arc<dyn Set<V>>);

impl<V: Vector> Resolvent<V> for NormalCone<V> {
    fn resolve(&self, _lambda: f64, x: &mut V) -> Result<()> {
        self.0.project(x)
    }

    fn is_separable(&self) -> bool {
        self.0.is_box()
    }
}

pub(crate) struct Sum<V> {
    terms: [Arc<dyn Resolvent<V>>; 2],
    /// None where the one resolvent after the other is exact.
    dykstra: Option<Dykstra<V>>,
}

impl<V: Vector> Sum<V> {
    /// `composes` says that the resolvent is that of the first term and then that of the second, as
    /// for a 1-norm and a box.
    pub(crate) fn new(terms: [Arc<dyn Resolvent<V>>; 2], composes: bool) -> Self {
        Self {
            terms,
            dykstra: (!composes).then(Dykstra::default),
        }
    }
}

impl<V: Vector> Resolvent<V> for Sum<V> {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        let Some(dykstra) = &self.dykstra else {
            return self
                .terms
                .iter()
                .try_for_each(|term| term.resolve(lambda, x));
        };
        let step = |which: usize, x: &V, d: &V, out: &mut V| {
            out.combine([(1.0, x), (1.0, d)]);
            self.terms[which].resolve(lambda, out)
        };
        dykstra.run(
            "the resolvent of a sum of penalties and sets",
            x,
            &step,
            &|_| Ok(()),
        )
    }

    fn is_separable(&self) -> bool {
        self.terms.iter().all(|term| term.is_separable())
    }

    fn check(&self, x: &V) -> Result<()> {
        self.terms.iter().try_for_each(|term| term.check(x))
    }
}
