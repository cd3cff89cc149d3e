//! Operators, sets and penalties, made to act on [`Boxed`] vectors.

use super::Resolvent;
use crate::complementarity::Norms;
use crate::error::Result;
use crate::operator::{Linear, Operator, infallible_forms};
use crate::set::{Constraints, Set};
use crate::space::{Boxed, Sealed, Vector, poison};
use std::sync::Arc;

pub(crate) struct Erased<T: ?Sized>(pub(crate) Arc<T>);

impl<V: Vector> Operator<Boxed> for Erased<dyn Operator<V>> {
    fn apply(&self, x: &Boxed, out: &mut Boxed) {
        self.try_apply(x, out).unwrap_or_else(|_| poison(out));
    }

    fn try_apply(&self, x: &Boxed, out: &mut Boxed) -> Result<()> {
        self.0.try_apply(x.get()?, out.get_mut()?)
    }
}

impl<V: Vector, W: Vector> Linear<Boxed> for Erased<dyn Linear<V, W>> {
    infallible_forms!(Boxed, Boxed);

    fn try_apply(&self, x: &Boxed, out: &mut Boxed) -> Result<()> {
        self.0.try_apply(x.get()?, out.get_mut()?)
    }

    fn try_apply_adjoint(&self, y: &Boxed, out: &mut Boxed) -> Result<()> {
        self.0.try_apply_adjoint(y.get()?, out.get_mut()?)
    }

    fn try_apply_plus(&self, x: &Boxed, offset: &Boxed, out: &mut Boxed) -> Result<()> {
        self.0
            .try_apply_plus(x.get()?, offset.get()?, out.get_mut()?)
    }

    fn range_zero(&self, x: &Boxed) -> Result<Boxed> {
        self.0.range_zero(x.get()?).map(Boxed::new)
    }

    fn domain_zero(&self, y: &Boxed) -> Result<Boxed> {
        self.0.domain_zero(y.get()?).map(Boxed::new)
    }
}

impl<V: Vector> Set<Boxed> for Erased<dyn Set<V>> {
    fn project(&self, x: &mut Boxed) -> Result<()> {
        self.0.project(x.get_mut()?)
    }

    fn constraints(&self, like: &Boxed) -> Option<Constraints> {
        self.0.constraints(like.get().ok()?)
    }
}

impl<V: Vector> Resolvent<Boxed> for Erased<dyn Resolvent<V>> {
    fn resolve(&self, lambda: f64, x: &mut Boxed) -> Result<()> {
        self.0.resolve(lambda, x.get_mut()?)
    }

    fn check(&self, x: &Boxed) -> Result<()> {
        self.0.check(x.get()?)
    }

    fn is_separable(&self) -> bool {
        self.0.is_separable()
    }

    fn norms(&self, _: Sealed, like: &Boxed) -> Option<Norms> {
        self.0.norms(Sealed, like.get().ok()?)
    }
}
