//! Monotone affine variational inequalities in ℝⁿ, on sets that are given by their constraints.
//!
//! With a multiplier for each constraint, such a problem is a mixed complementarity problem, that
//! is, a variational inequality on a box (`system`). An interior point method identifies the active
//! bounds (`interior`), and a primal-dual active set method then solves to rounding accuracy
//! (`active`). Problems with norms or second-order cones have methods of the same two kinds (`conic`).

mod active;
mod conic;
mod constraints;
mod face;
mod factor;
mod interior;
mod norms;
mod system;
mod thresholds;

pub(crate) use active::Solution;
pub(crate) use conic::{Conic, ConicSolution};
pub use constraints::Constraints;
pub(crate) use constraints::Norm;
pub use norms::Norms;
pub(crate) use system::System;
use thresholds::LEAST_INFEASIBILITY;

impl System {
    /// A solution, exact to rounding, or `None` if none was found. The active set of a `guess` is
    /// tried first.
    pub(crate) fn solve(&self, guess: Option<Solution>) -> Option<Solution> {
        guess
            .and_then(|guess| self.refine(self.adopt(guess)))
            .or_else(|| self.follow_central_path())
    }

    /// As `solve`, but after a failure it tries dense factors with pivoting, and then scales the
    /// operator down, twice. The changes accumulate, and the system keeps them if they lead to a
    /// solution.
    pub(crate) fn solve_with_fallbacks(&mut self, guess: Option<Solution>) -> Option<Solution> {
        if let found @ Some(_) = self.solve(guess) {
            return found;
        }
        let mut other = self.clone();
        let fallbacks = [
            |system: &mut Self| system.layout.pivot(system.rows.len()),
            Self::scale_down_operator,
            Self::scale_down_operator,
        ];
        let found = fallbacks
            .into_iter()
            .find_map(|fallback| fallback(&mut other).then(|| other.follow_central_path())?)?;
        *self = other;
        Some(found)
    }
}

impl Constraints {
    /// Whether the bounds and linear constraints are shown to be inconsistent: two bounds cross, or
    /// the least-squares violation of the rows is over `LEAST_INFEASIBILITY`.
    pub(crate) fn is_empty(&self) -> bool {
        let len = self.len();
        let count = self.linear.len();
        let mut relaxed = self.clone().then(Self::whole(count));
        let mut matrix = vec![Vec::new(); len];
        for (i, linear) in (len..).zip(&mut relaxed.linear) {
            linear.row.push((
                i,
                -crate::numeric::max_abs(linear.row.iter().map(|&(_, a)| a)).max(f64::MIN_POSITIVE),
            ));
            matrix.push(vec![(i, 1.0)]);
        }
        let least = System::new(&matrix, &[], &relaxed)
            .and_then(|system| Some(system.point(&system.solve(None)?)));
        let norm = crate::numeric::kernel::norm;
        self.lower
            .iter()
            .zip(&self.upper)
            .any(|(lower, upper)| lower > upper)
            || least.is_some_and(|z| norm(&z[len..]) > LEAST_INFEASIBILITY * norm(&z[..len]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::kernel::distance;
    use crate::numeric::lu::{SparseRow, sparse_row};

    fn solved(rows: &[&[f64]], offset: &[f64], set: &Constraints) -> Option<(System, Solution)> {
        let rows: Vec<SparseRow> = rows.iter().map(|row| sparse_row(row)).collect();
        let system = System::new(&rows, offset, set)?;
        system.solve(None).map(|solution| (system, solution))
    }

    #[test]
    fn a_linear_program_ends_exactly_on_its_vertex_at_any_scale() {
        for (cost, size) in [(1.0, 1.0), (1e-9, 1e7), (1e9, 1e-7)] {
            let set = Constraints::between(vec![0.0; 3], vec![f64::INFINITY; 3])
                .with_row(&[1.0; 3], 2.0 * size, true)
                .with_row(&[1.0, 0.0, 0.0], 0.5 * size, false);
            let (system, solution) =
                solved(&[&[], &[], &[]], &[cost, 2.0 * cost, 3.0 * cost], &set).unwrap();
            assert!(
                distance(&system.point(&solution), &[0.5 * size, 1.5 * size, 0.0]) < 1e-14 * size
            );
        }
    }

    #[test]
    fn a_ball_binds_as_a_curved_constraint() {
        let (system, solution) = solved(
            &[&[1.0, 0.0], &[0.0, 1.0]],
            &[-3.0, -4.0],
            &Constraints::ball(vec![0.0; 2], 1.0),
        )
        .unwrap();
        assert!(distance(&system.point(&solution), &[0.6, 0.8]) < 1e-14);
    }

    #[test]
    fn a_problem_without_a_solution_gets_none() {
        let found = solved(
            &[&[1.0, -1.0], &[-1.0, 1.0]],
            &[1.0, -1.001],
            &Constraints::between(vec![0.0; 2], vec![f64::INFINITY; 2]),
        );
        assert!(
            found
                .and_then(|(system, solution)| system.error(&solution))
                .is_none()
        );
    }

    #[test]
    fn the_error_estimate_tells_a_weak_direction_from_a_flat_one() {
        let error = |weak: f64| {
            let (system, solution) = solved(
                &[&[1.0, 1.0], &[1.0, 1.0 + weak]],
                &[-2.0, -2.0 - weak],
                &Constraints::whole(2),
            )
            .unwrap();
            system.error(&solution).unwrap()
        };
        assert!(
            error(1.0) < 1e-14 && error(1e-12) > 1e-6 && error(0.0) < 1e-7,
            "{:?}",
            [1.0, 1e-12, 0.0].map(error)
        );
    }

    #[test]
    fn the_solutions_form_a_polyhedron() {
        // x₁ + x₂ = 1 on the orthant. Of those points, (1, 0) is the nearest to (3, 0).
        let (system, solution) = solved(
            &[&[1.0, 1.0], &[1.0, 1.0]],
            &[-1.0; 2],
            &Constraints::between(vec![0.0; 2], vec![f64::INFINITY; 2]),
        )
        .unwrap();
        let (system, nearest) = solved(
            &[&[1.0], &[0.0, 1.0]],
            &[-3.0, 0.0],
            &system.solutions(&solution).unwrap(),
        )
        .unwrap();
        assert!(distance(&system.point(&nearest), &[1.0, 0.0]) < 1e-14);
    }
}
