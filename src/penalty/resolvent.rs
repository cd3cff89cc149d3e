//! The trait of resolvents.

use crate::complementarity::Norms;
use crate::error::Result;
use crate::operator::Linear;
use crate::space::{Boxed, Sealed, Vector};
use std::sync::Arc;

/// A maximal monotone operator B, such as the subdifferential of a convex penalty.
/// [`check::resolvent`](crate::check::resolvent) tests the laws that it must obey.
pub trait Resolvent<V: Vector>: Send + Sync {
    /// x ← (I + λB)⁻¹x, for λ > 0.
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()>;

    /// Checks, before a run, that it acts on the space of `x`.
    fn check(&self, _x: &V) -> Result<()> {
        Ok(())
    }

    /// Whether the resolvent acts on each entry, term or point by itself, as soft thresholding
    /// does. On a [box](crate::set::Set::is_box), the resolvent of B and the set together is then
    /// exactly this one followed by the projection.
    fn is_separable(&self) -> bool {
        false
    }

    /// The terms g(Dx − b), if it is a sum of them whose own resolvent has no formula. Each g must
    /// have one.
    #[doc(hidden)]
    fn terms(&self, _: Sealed) -> Option<Vec<Term>> {
        None
    }

    /// The penalty written out, if it is a sum of norms on ℝⁿ. `like` is any vector of its space.
    /// Newton's method can then treat it.
    #[doc(hidden)]
    fn norms(&self, _: Sealed, _like: &V) -> Option<Norms> {
        None
    }
}

/// g(Dx − b), for a penalty g whose resolvent has a formula.
#[derive(Clone)]
pub struct Term {
    pub(super) penalty: Arc<dyn Resolvent<Boxed>>,
    /// `None` for the identity, and then there is no shift.
    pub(super) linear: Option<Arc<dyn Linear<Boxed>>>,
    pub(super) shift: Option<Boxed>,
}

impl<V: Vector, B: Resolvent<V> + ?Sized> Resolvent<V> for Arc<B> {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        (**self).resolve(lambda, x)
    }

    fn check(&self, x: &V) -> Result<()> {
        (**self).check(x)
    }

    fn is_separable(&self) -> bool {
        (**self).is_separable()
    }

    fn terms(&self, _: Sealed) -> Option<Vec<Term>> {
        (**self).terms(Sealed)
    }

    fn norms(&self, _: Sealed, like: &V) -> Option<Norms> {
        (**self).norms(Sealed, like)
    }
}

/// The operator of your own resolvent, a closure `|lambda, x|` that returns (I + λB)⁻¹x.
pub fn from_resolvent<V: Vector, J: Fn(f64, &V) -> V + Send + Sync>(
    resolve: J,
) -> impl Resolvent<V> + use<V, J> {
    struct Closure<J>(J);

    impl<V: Vector, J: Fn(f64, &V) -> V + Send + Sync> Resolvent<V> for Closure<J> {
        fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
            *x = (self.0)(lambda, x);
            Ok(())
        }

        fn check(&self, x: &V) -> Result<()> {
            x.same_space(&(self.0)(1.0, x))
        }
    }

    Closure(resolve)
}
