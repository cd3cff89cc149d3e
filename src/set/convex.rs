//! The trait of closed convex sets.

use super::Constraints;
use crate::error::Result;
use crate::space::{Sealed, Vector};
use std::sync::Arc;

/// A closed convex set. [`check::projection`](crate::check::projection) tests the laws that its
/// projection must obey.
pub trait Set<V: Vector>: Send + Sync {
    /// Moves `x` to the nearest point of the set.
    fn project(&self, x: &mut V) -> Result<()>;

    /// Checks, before a run, that the set lies in the space of `x`.
    fn check(&self, _x: &V) -> Result<()> {
        Ok(())
    }

    /// out ← the projection of x + c · d. A set overrides this where it can save a pass over
    /// memory.
    #[inline]
    fn project_step(&self, x: &V, c: f64, d: &V, out: &mut V) -> Result<()> {
        out.combine([(1.0, x), (c, d)]);
        self.project(out)
    }

    /// Moves `x` to the nearest point of a simpler set that holds this one, and that is chosen at the
    /// point `at`. For a [`LevelSet`](super::LevelSet) that is a half-space. By default it is the set itself.
    fn project_relaxed(&self, _at: &V, x: &mut V) -> Result<()> {
        self.project(x)
    }

    /// Whether the set is a box: a product of intervals, one for each entry, term or point. The
    /// resolvent of a [separable](crate::penalty::Resolvent::is_separable) penalty on a box is exact.
    fn is_box(&self) -> bool {
        false
    }

    /// The lower and upper bound on entry `index`, counted from 0, if this is a box of ℝⁿ. They are
    /// its [`constraints`](Self::constraints) by default, and let a split step save a pass over a
    /// large matrix.
    fn entry_bounds(&self, _index: usize) -> Option<(f64, f64)> {
        None
    }

    /// The set written out, if it is one of ℝⁿ that is made of bounds and linear rows. `like` is any
    /// vector of its space. The default solver can then take Newton steps on the set, and an
    /// [`Intersection`](super::Intersection) with another such set is exact. Constraints of another
    /// dimension than `like` are not used.
    fn constraints(&self, like: &V) -> Option<Constraints> {
        self.entry_bounds(0)?;
        let (lower, upper): (Vec<f64>, Vec<f64>) = (0..like.coordinates(Sealed)?.len())
            .map(|index| self.entry_bounds(index))
            .collect::<Option<_>>()?;
        Constraints::bounds(lower, upper).ok()
    }

    /// The projection of `x`, as a new vector.
    fn projection(&self, x: &V) -> Result<V> {
        self.check(x)?;
        let mut nearest = x.clone();
        self.project(&mut nearest).map(|()| nearest)
    }

    /// Whether `x` is within the distance `tolerance` of the set.
    fn contains(&self, x: &V, tolerance: f64) -> bool {
        self.projection(x)
            .is_ok_and(|nearest| nearest.distance(x) <= tolerance)
    }
}

/// The constraints that a set declares, if they have the dimension of `like`.
pub(crate) fn written_out<V: Vector>(
    set: &(impl Set<V> + ?Sized),
    like: &V,
) -> Option<Constraints> {
    let constraints = set.constraints(like)?;
    (constraints.len() == like.coordinates(Sealed)?.len()).then_some(constraints)
}

impl<V: Vector, C: Set<V> + ?Sized> Set<V> for Arc<C> {
    fn project(&self, x: &mut V) -> Result<()> {
        (**self).project(x)
    }

    fn check(&self, x: &V) -> Result<()> {
        (**self).check(x)
    }

    fn project_step(&self, x: &V, c: f64, d: &V, out: &mut V) -> Result<()> {
        (**self).project_step(x, c, d, out)
    }

    fn project_relaxed(&self, at: &V, x: &mut V) -> Result<()> {
        (**self).project_relaxed(at, x)
    }

    fn is_box(&self) -> bool {
        (**self).is_box()
    }

    fn entry_bounds(&self, index: usize) -> Option<(f64, f64)> {
        (**self).entry_bounds(index)
    }

    fn constraints(&self, like: &V) -> Option<Constraints> {
        (**self).constraints(like)
    }
}

/// The set of your own projection, a closure that returns the nearest point.
///
/// ```
/// use hilbert_vi::{check, set};
///
/// let diagonal = set::from_projection(|x: &[f64; 2]| [f64::midpoint(x[0], x[1]); 2]);
/// assert!(check::projection(&diagonal, &check::samples(&[0.0; 2], 8, 1))?.holds(1e-14));
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub fn from_projection<V: Vector, P: Fn(&V) -> V + Send + Sync>(
    nearest: P,
) -> impl Set<V> + use<V, P> {
    struct Projection<P>(P);
    impl<V: Vector, P: Fn(&V) -> V + Send + Sync> Set<V> for Projection<P> {
        fn project(&self, x: &mut V) -> Result<()> {
            *x = (self.0)(x);
            Ok(())
        }

        fn check(&self, x: &V) -> Result<()> {
            x.same_space(&(self.0)(x))
        }
    }
    Projection(nearest)
}

/// The whole space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Whole;

impl<V: Vector> Set<V> for Whole {
    fn project(&self, _x: &mut V) -> Result<()> {
        Ok(())
    }

    fn is_box(&self) -> bool {
        true
    }

    fn constraints(&self, like: &V) -> Option<Constraints> {
        Some(Constraints::whole(like.coordinates(Sealed)?.len()))
    }
}
