//! The second-order cone.

use super::{Constraints, Set};
use crate::error::{Error, Result};
use crate::space::{Element, Sealed, Sequence, Vector};
use ndarray::Array1;

/// The set ‖(x₂, x₃, …)‖ ≤ x₁, in ℝⁿ or ℓ².
///
/// ```
/// use hilbert_vi::set::{SecondOrderCone, Set};
///
/// assert_eq!(SecondOrderCone.projection(&[0.0, 6.0, 8.0])?, [5.0, 3.0, 4.0]);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
pub struct SecondOrderCone;

/// Projects on the cone about the unit vector `axis`.
fn project_about<V: Vector>(axis: &V, x: &mut V) {
    let height = x.inner(axis);
    let rest = x.plus(-height, axis);
    let radius = rest.norm();
    if radius <= -height {
        *x = x.zero_like();
    } else if radius > height {
        let level = f64::midpoint(height, radius);
        x.combine([(level, axis), (level / radius, &rest)]);
    }
}

/// Projects a vector of ℝⁿ.
fn project_entries<V: Vector>(x: &mut V) -> Result<()> {
    let mut axis = x.zero_like();
    axis.set_coordinates(
        Sealed,
        &mut std::iter::once(1.0).chain(std::iter::repeat(0.0)),
    );
    if axis.norm() == 0.0 {
        return Err(Error::empty("a cone needs at least one entry"));
    }
    project_about(&axis, x);
    Ok(())
}

impl<T: Element> Set<Array1<T>> for SecondOrderCone {
    fn project(&self, x: &mut Array1<T>) -> Result<()> {
        project_entries(x)
    }

    fn constraints(&self, like: &Array1<T>) -> Option<Constraints> {
        (!like.is_empty()).then(|| Constraints::cone(like.len()))
    }
}

impl<const N: usize> Set<[f64; N]> for SecondOrderCone {
    fn project(&self, x: &mut [f64; N]) -> Result<()> {
        project_entries(x)
    }

    fn constraints(&self, _like: &[f64; N]) -> Option<Constraints> {
        (N > 0).then(|| Constraints::cone(N))
    }
}

impl Set<Sequence> for SecondOrderCone {
    fn project(&self, x: &mut Sequence) -> Result<()> {
        project_about(&Sequence::unit(1)?, x);
        Ok(())
    }
}
