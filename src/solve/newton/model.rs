//! The affine problem of one Newton step, with its solution.

use crate::complementarity::{Conic, ConicSolution, Constraints, Norm, Solution, System};
use crate::numeric::lu::SparseRow;

pub(super) enum Model {
    /// Without norms or cones it is a complementarity problem on a box.
    OnBox(System, Solution),
    OnCones(Conic, ConicSolution),
}

impl Model {
    /// Solves the problem of the operator with these `rows` and this `offset`, beginning with the
    /// active constraints of the `last` model. Without one it takes those of x, if x `is_near`.
    pub(super) fn solve(
        (rows, offset): (&[SparseRow], &[f64]),
        (set, norms): (&Constraints, &[Norm]),
        (x, is_near): (&[f64], bool),
        last: Option<Self>,
    ) -> Option<Self> {
        if norms.is_empty() && set.cones.is_empty() {
            let mut system = System::new(rows, offset, set)?;
            let guess = match last {
                Some(Self::OnBox(_, solution)) => Some(solution.moved_to(x)),
                _ => (is_near && set.is_box()).then(|| system.guess_at(x)),
            };
            return system
                .solve_with_fallbacks(guess)
                .map(|solution| Self::OnBox(system, solution));
        }
        let conic = Conic::new(rows, offset, set, norms)?;
        let guess = match last {
            Some(Self::OnCones(_, solution)) => Some(solution.moved_to(x)),
            _ => None,
        };
        conic
            .solve(guess, x)
            .map(|solution| Self::OnCones(conic, solution))
    }

    pub(super) fn point(&self) -> Vec<f64> {
        match self {
            Self::OnBox(system, solution) => system.point(solution),
            Self::OnCones(_, solution) => solution.x.clone(),
        }
    }

    /// Whether the first guess was a solution already.
    pub(super) fn was_exact(&self) -> bool {
        match self {
            Self::OnBox(_, solution) => solution.was_exact,
            Self::OnCones(_, solution) => solution.was_exact,
        }
    }

    /// An estimate of the point's error. `None` if the point is no sound solution.
    pub(super) fn error(&self) -> Option<f64> {
        match self {
            Self::OnBox(system, solution) => system.error(solution),
            Self::OnCones(conic, solution) => conic.error(solution),
        }
    }

    /// Refines the point with the values of an affine `operator`, if that lowers its `error`. Returns
    /// the error that is left.
    pub(super) fn refine(&mut self, error: f64, operator: &dyn Fn(&[f64]) -> Vec<f64>) -> f64 {
        /// A relative error under this is four digits within what `converged` stands for.
        const GOOD_ENOUGH: f64 = 1e-10;
        let Self::OnCones(conic, solution) = self else {
            return error;
        };
        let size = crate::numeric::kernel::norm(&solution.x);
        if error <= GOOD_ENOUGH * size {
            return error;
        }
        let mut refined = solution.clone();
        match conic.refine(&mut refined, operator) {
            Some(left) if left < error => {
                *solution = refined;
                left.max(GOOD_ENOUGH * size)
            }
            _ => error,
        }
    }

    /// Replaces the offset, and returns the point that then solves the problem.
    pub(super) fn point_for(&mut self, offset: Vec<f64>) -> Option<Vec<f64>> {
        match self {
            Self::OnBox(system, solution) => {
                system.set_offset(offset);
                system
                    .solve(Some(solution.clone()))
                    .map(|second| system.point(&second))
            }
            Self::OnCones(conic, solution) => {
                conic.set_offset(offset);
                conic
                    .solve(Some(solution.clone()), &solution.x)
                    .map(|second| second.x)
            }
        }
    }

    /// All solutions, each perhaps followed by further unknowns.
    pub(super) fn solutions(&self) -> Option<Constraints> {
        match self {
            Self::OnBox(system, solution) => system.solutions(solution),
            Self::OnCones(conic, solution) => conic.solutions(solution),
        }
    }

    /// The subgradients of the norms, one after another.
    pub(super) fn subgradients(&self) -> Vec<f64> {
        match self {
            Self::OnBox(..) => Vec::new(),
            Self::OnCones(conic, solution) => conic.subgradients(solution),
        }
    }
}
