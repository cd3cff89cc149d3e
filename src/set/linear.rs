//! The projection on an intersection of linear sets of ℝⁿ, as one sparse quadratic program.

use crate::complementarity::{Constraints, Solution, System};
use crate::error::{Error, Result};
use crate::numeric::lu::SparseRow;

/// A polyhedron, and the last projection on it, from whose active set the next one starts.
pub(super) struct LinearSet {
    constraints: Constraints,
    system: System,
    last: Option<Solution>,
}

impl LinearSet {
    /// `None` if the constraints hold a ball, or are too many to factorise.
    pub(super) fn new(constraints: Constraints) -> Option<Self> {
        let constraints = constraints.with_pairs_joined();
        let identity: Vec<SparseRow> = (0..constraints.len()).map(|i| vec![(i, 1.0)]).collect();
        let system =
            System::new(&identity, &[], &constraints).filter(|_| constraints.balls.is_empty())?;
        Some(Self {
            constraints,
            system,
            last: None,
        })
    }

    /// The point nearest to x. An error says that none was found, or that the polyhedron is empty.
    pub(super) fn nearest(&mut self, x: Vec<f64>) -> Result<Vec<f64>> {
        if self.constraints.holds_linearly(&x) || x.iter().any(|v| !v.is_finite()) {
            return Ok(x);
        }
        self.system.set_offset(x.iter().map(|v| -v));
        self.last = self.system.solve_with_fallbacks(self.last.take());
        let failure = || Error::Unresolved {
            what: "the projection on the polyhedron".into(),
            reached: 1.0,
            tolerance: f64::EPSILON,
        };
        match &self.last {
            Some(solution) => Ok(self.system.point(solution)),
            None if self.constraints.is_empty() => {
                Err(Error::empty("the sets of the intersection do not meet"))
            }
            None => Err(failure()),
        }
    }
}
