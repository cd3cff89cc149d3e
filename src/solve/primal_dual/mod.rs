//! The solver for penalties whose sum has no formula for its resolvent.
//!
//! Each further term gets a dual variable (`lifted`), and the usual phases run on that problem
//! (`rounds`). Its vectors hide their types, so those phases are compiled once for all spaces. In ℝⁿ,
//! Newton's method is tried on the problem as it was stated.

mod lifted;
mod rounds;

use super::newton::Newton;
use super::thresholds::CONVERGED_ERROR;
use super::{Candidate, Progress, judge};
use crate::error::{PartFailure, Result};
use crate::penalty::Splitting;
use crate::run::{Oracle, Phase, Setup, Step};
use crate::space::{Boxed, Stacked, Vector, assign};
use lifted::Parts;
use rounds::{Rounds, report};
use std::cell::RefCell;
use std::rc::Rc;

/// One point in this many is ranked by its residual, which costs about half of a sweep.
const RANKING_PERIOD: usize = 16;

struct PrimalDual<V> {
    rounds: Rounds,
    /// The steps since a point was ranked.
    unranked: usize,
    /// Newton's method, until it has been tried, and the sweeps that are left before it.
    newton: Option<Newton<V>>,
    sweeps_left: usize,
    /// What the residual must reach, and whether that is the default tolerance.
    tolerance: (f64, bool),
}

/// The solver's step, for a start whose dual variables are 0.
pub(super) fn step<V: Vector, W: Vector>(
    setup: &Setup<V, W>,
    splitting: &Splitting,
) -> Result<Step<V, W>> {
    let x = Boxed::new(setup.start().point().clone());
    let duals = splitting.duals.iter().map(|term| term.dual_zero(&x));
    let point = Stacked(
        [Ok(x.clone())]
            .into_iter()
            .chain(duals)
            .collect::<Result<_>>()?,
    );
    super::ensure_memory(&point)?;
    let parts = Parts::new(setup.problem().problem, splitting, &point.zero_like());
    let image = setup.split_buffers().map(|[image]| Boxed::new(image));
    let rounds = setup.problem().uncounted(|_| {
        Rounds::new(parts, point, image, setup.stop.clone())
            .map_err(|error| PartFailure::of_operator("the linear operator of a penalty", error))
    });
    let newton = Newton::new(setup);
    let solver = Rc::new(RefCell::new(PrimalDual {
        rounds: rounds.map_err(|failure| failure.error)?,
        unranked: RANKING_PERIOD,
        sweeps_left: newton.as_ref().map_or(0, Newton::cost_in_sweeps),
        newton,
        tolerance: (setup.stop.residual.unwrap_or(0.0), setup.stop.is_relative),
    }));
    let shared = solver.clone();
    let step =
        Step::certifying(move |_, problem, x, next| solver.borrow_mut().advance(problem, x, next));
    Ok(step.with_residual(move |x: &V| shared.borrow().rounds.residual(Boxed::new(x.clone()))))
}

impl<V: Vector> PrimalDual<V> {
    /// Makes one step from `x`, and writes its point. Returns whether that is the answer.
    fn advance<W: Vector>(&mut self, problem: &Oracle<V, W>, x: &V, next: &mut V) -> bool {
        if self.unranked >= RANKING_PERIOD {
            self.rank(problem, x);
        }
        self.unranked += 1;
        let is_solved = match self.newton.as_mut().filter(|_| self.sweeps_left == 0) {
            None => {
                self.sweeps_left = self.sweeps_left.saturating_sub(1);
                self.rounds.advance(&problem.ledger())
            }
            Some(newton) => {
                problem.report_phase(Phase::Newton);
                let progress = newton.advance(problem, x, next);
                if matches!(progress, Progress::Going) {
                    return false;
                }
                match (progress, self.newton.take()) {
                    (Progress::Reached(candidate), Some(newton)) => {
                        self.unranked = RANKING_PERIOD;
                        self.accept(problem, &newton, candidate)
                    }
                    _ => false,
                }
            }
        };
        self.rounds
            .primal()
            .get()
            .into_iter()
            .for_each(|x| assign(next, x));
        is_solved
    }

    /// Keeps x as the point to return, if it has the least residual so far. The residual cannot rank
    /// the points of a selection.
    fn rank<W: Vector>(&mut self, problem: &Oracle<V, W>, x: &V) {
        self.unranked = 0;
        if problem.problem.selection.is_none() {
            let residual = problem.uncounted(|_| self.rounds.residual(Boxed::new(x.clone())));
            problem
                .best
                .keep_if_better(x, residual.unwrap_or(f64::INFINITY));
        }
    }

    /// Goes on from Newton's candidate. Returns whether its residual confirms it. Under the default
    /// tolerance a larger residual is enough, since Newton's method has tested each entry of the
    /// conditions against its own rounding error; for an affine F those are the conditions themselves.
    fn accept<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        newton: &Newton<V>,
        Candidate {
            point,
            error,
            scale,
        }: Candidate<V>,
    ) -> bool {
        let x = Boxed::new(point);
        self.rounds
            .move_to(x.clone(), &mut newton.subgradients().iter().copied());
        let residual = problem
            .uncounted(|_| self.rounds.residual(x))
            .unwrap_or(f64::NAN);
        let limit = match self.tolerance {
            (tolerance, false) => tolerance,
            _ if newton.is_affine() => f64::MAX,
            (tolerance, true) => tolerance.max(CONVERGED_ERROR * scale),
        };
        let is_selected = problem.problem.selection.is_none() || judge::is_accurate(error, scale);
        let is_solved = residual <= limit && is_selected;
        if is_solved {
            report(problem, error, scale);
        }
        is_solved
    }
}
