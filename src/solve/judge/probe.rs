//! Evaluations of the problem at points that only a stopping test asks about.

use crate::error::{PartFailure, Result};
use crate::problem::Vi;
use crate::run::Oracle;
use crate::space::{Vector, validate};

/// The result of `work`, which is not counted. A failure at such a point leaves the run as it is,
/// unless it is the user's own error.
pub(super) fn attempt<V: Vector, W: Vector, T>(
    problem: &Oracle<V, W>,
    work: impl FnOnce() -> Result<T>,
) -> Option<T> {
    let result = problem.uncounted(|_| match work() {
        Err(error) if error.is_custom() => Err(PartFailure::of("a part of the problem", error)),
        result => Ok(result.ok()),
    });
    result.ok().flatten()
}

/// The projection p of x on the set of a VI, and F(p).
pub(super) fn inside_and_value<V: Vector>(vi: &Vi<V>, x: &V) -> Result<[V; 2]> {
    let (mut inside, mut value) = (x.clone(), x.zero_like());
    if let Some(set) = &vi.set {
        set.project(&mut inside)?;
    }
    validate("", &inside)?;
    if let Some(operator) = &vi.operator {
        operator.try_apply(&inside, &mut value)?;
    }
    validate("", &value)?;
    Ok([inside, value])
}
