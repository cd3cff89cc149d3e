//! The trait of resolvents.

use crate::error::Result;
use crate::space::Vector;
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
