//! The solver's phases on the lifted problem, begun again whenever that problem changes.
//!
//! It changes for two reasons. The units of the dual variables follow the *primal weight* ω, the ratio
//! of how far y and x move (Applegate and others, 2021), so that both parts have the same size. And a
//! selection on x is not strongly monotone on (x, y). So a first round finds any solution, and each
//! further round adds the selection of the y nearest to the last one. That is a proximal point method
//! in y. Where the solutions are a product of an x set and a y set, as for a gradient F, it takes one
//! such round.

use super::lifted::Parts;
use crate::error::{PartFailure, Result};
use crate::problem::{Problem, Residual};
use crate::run::{Ledger, Oracle, Setup, Stop};
use crate::solve::judge;
use crate::solve::schedule::Solver;
use crate::solve::thresholds::ESTIMATE_SAFETY;
use crate::space::{Boxed, Sealed, Stacked, Vector};

/// The weight is first reviewed after this many sweeps. The wait then grows by half each time, so
/// reviews take a vanishing share of a long run.
const FIRST_REVIEW: usize = 6;

/// The weight changes only by at least this factor, since a change drops the secant pairs.
const LEAST_CHANGE: f64 = 3.0;

/// The largest factor of one change. If x or y has not moved at all, the ratio gives no other limit.
const MOST_CHANGE: f64 = 1e3;

/// The most changes. After them the problem is fixed, and the solver's proofs apply.
const MOST_CHANGES: usize = 24;

/// Moves under this many rounding errors of the point leave the weight as it is. The sweeps then have
/// enough digits left to gain for an estimate of the error.
const LEAST_MOVE_ROUNDINGS: f64 = 1e6;

/// A selection has ended when a round moves the dual variables by under this share of the point. It is
/// three digits under the accuracy of `converged`, which allows for rounds that converge slowly.
const SETTLED_DUALS: f64 = 1e-9;

/// The most rounds of a selection. Each is a whole solve.
const MOST_ROUNDS: usize = 200;

/// The factor of the lifted problem's tolerance, where meeting it left the residual over the caller's.
const TIGHTENING: f64 = 1e-2;

pub(super) struct Rounds {
    parts: Parts,
    stop: Stop,
    /// The caller's tolerance, unless it is the default.
    tolerance: Option<f64>,
    /// The zero of the space of Ax, if there is a split.
    image: Option<Boxed>,
    linear_norms: Vec<f64>,
    weight: f64,
    problem: Problem<Stacked, Boxed>,
    solver: Option<Solver<Stacked, Boxed>>,
    point: Stacked,
    next: Stacked,
    /// The point at the last review, or at the start of a round of the selection.
    mark: Stacked,
    sweeps: usize,
    next_review: usize,
    changes: usize,
    rounds: usize,
}

/// Gives the outcome its error estimate, and a warning if that is large beside this size of x.
pub(super) fn report<V: Vector, W: Vector>(problem: &Oracle<V, W>, error: f64, size: f64) {
    let is_doubtful = !judge::is_accurate(error, size) || problem.ledger().has_warned();
    problem.report_error(error, is_doubtful);
    judge::warnings(error, size, None).for_each(|warning| problem.warn(warning));
}

impl Rounds {
    pub(super) fn new(
        parts: Parts,
        point: Stacked,
        image: Option<Boxed>,
        stop: Stop,
    ) -> Result<Self> {
        let linear_norms = parts
            .splitting
            .duals
            .iter()
            .map(|term| term.linear_norm(&point.0[0]));
        let linear_norms = linear_norms.collect::<Result<Vec<f64>>>()?;
        let units: Vec<f64> = linear_norms.iter().map(|norm| norm.recip()).collect();
        Ok(Self {
            problem: parts.lifted(&units),
            parts,
            tolerance: stop.residual.filter(|_| !stop.is_relative),
            stop,
            image,
            linear_norms,
            weight: 1.0,
            solver: None,
            next: point.clone(),
            mark: point.clone(),
            point,
            sweeps: 0,
            next_review: FIRST_REVIEW,
            changes: 0,
            rounds: 0,
        })
    }

    pub(super) fn primal(&self) -> &Boxed {
        &self.point.0[0]
    }

    fn units(&self) -> Vec<f64> {
        self.linear_norms
            .iter()
            .map(|norm| self.weight / norm)
            .collect()
    }

    /// Goes on from this x, and from dual variables y with these entries.
    pub(super) fn move_to(&mut self, x: Boxed, mut entries: &mut dyn Iterator<Item = f64>) {
        let units = self.units();
        self.point.0[0] = x;
        for (v, unit) in self.point.0[1..].iter_mut().zip(units) {
            v.set_coordinates(Sealed, &mut entries);
            v.accumulate(unit.recip(), []);
        }
        self.mark = self.point.clone();
        self.solver = None;
    }

    /// The residual of the lifted problem at x and the present y, with all units 1.
    pub(super) fn residual(&self, x: Boxed) -> std::result::Result<f64, PartFailure> {
        let duals = self.point.0[1..]
            .iter()
            .zip(self.units())
            .map(|(v, unit)| v.scaled(unit));
        let point = Stacked([x].into_iter().chain(duals).collect());
        let problem = self.parts.lifted(&vec![1.0; self.linear_norms.len()]);
        Residual::new(&point, self.image.clone()).at(&problem, &point)
    }

    /// The distance of the dual variables from those of the mark.
    fn dual_move(&self) -> f64 {
        let pairs = self.point.0.iter().zip(&self.mark.0).skip(1);
        pairs.fold(0.0, |all, (v, mark)| all.hypot(v.distance(mark)))
    }

    /// ‖F(x) − F(x′)‖/‖x − x′‖ between the point and the mark, or 0. A smaller weight would shorten the
    /// dual steps and leave the primal one as it is.
    fn slope(&self, oracle: &Oracle<Stacked, Boxed>) -> f64 {
        let [a, b] = [&self.point, &self.mark].map(|z| {
            let mut x = z.zero_like();
            let mut value = x.clone();
            x.0[0] = z.0[0].clone();
            oracle.vi().project(&mut x);
            oracle.vi().operator(&x, &mut value);
            [x.0.swap_remove(0), value.0.swap_remove(0)]
        });
        crate::numeric::ratio_or(a[1].distance(&b[1]), a[0].distance(&b[0]), 0.0)
    }

    /// Moves the weight toward the ratio of the moves since the last review.
    fn review(&mut self, ledger: &Ledger) {
        self.next_review = self.sweeps + FIRST_REVIEW.max(self.sweeps / 2);
        let (primal, dual) = (self.primal().distance(&self.mark.0[0]), self.dual_move());
        if primal.hypot(dual) > LEAST_MOVE_ROUNDINGS * self.point.resolution() * self.point.norm() {
            let slope = if self.parts.operator.is_some() {
                self.slope(&ledger.oracle(&self.problem))
            } else {
                0.0
            };
            // Half of the change, on a logarithmic scale, damps the feedback of ω on the moves.
            let factor = (dual / primal)
                .sqrt()
                .max(slope / self.weight)
                .clamp(MOST_CHANGE.recip(), MOST_CHANGE);
            if factor.max(factor.recip()) >= LEAST_CHANGE {
                self.weight *= factor;
                self.point.0[1..]
                    .iter_mut()
                    .for_each(|v| v.accumulate(factor.recip(), []));
                self.problem = self.parts.lifted(&self.units());
                self.solver = None;
                self.changes += 1;
            }
        }
        self.mark = self.point.clone();
    }

    /// Makes one step. Returns whether its point is the answer.
    pub(super) fn advance(&mut self, ledger: &Ledger) -> bool {
        if self.sweeps >= self.next_review && self.rounds == 0 && self.changes < MOST_CHANGES {
            self.review(ledger);
        }
        self.sweeps += 1;
        let oracle = ledger.oracle(&self.problem);
        let solver = self.solver.get_or_insert_with(|| {
            Solver::new(&Setup::new(
                &oracle,
                &self.point.clone().into(),
                self.image.as_ref(),
                &self.stop,
            ))
        });
        let is_solved = solver.advance(&oracle, &self.point, &mut self.next);
        std::mem::swap(&mut self.point, &mut self.next);
        if !is_solved {
            return false;
        }
        let error = ledger.error_estimate().unwrap_or(0.0);
        let is_selected = self.parts.selection.is_none()
            || self.rounds > 0
                && self.dual_move() <= (SETTLED_DUALS * self.point.norm()).max(error);
        if !is_selected {
            if self.rounds == MOST_ROUNDS {
                oracle.stall("the point is a solution, but may be far from the selected one");
            }
            self.rounds += 1;
            self.problem.selection = self.parts.selection(&self.point);
            (self.mark, self.solver) = (self.point.clone(), None);
            return false;
        }
        let error = if self.rounds > 0 {
            error.max(self.dual_move())
        } else {
            error
        };
        let residual = |x: Boxed| {
            oracle
                .uncounted(|_| self.residual(x))
                .unwrap_or(f64::INFINITY)
        };
        let reached = residual(self.primal().clone());
        if self.tolerance.is_some_and(|tolerance| reached > tolerance) {
            self.stop.residual = self.stop.residual.map(|tolerance| TIGHTENING * tolerance);
            self.solver = None;
            return false;
        }
        // The relative error of an x that tends to 0 never falls, so 0 itself is tested.
        let rounding = self.point.resolution() * self.point.norm();
        let is_zero = self.primal().norm() <= ESTIMATE_SAFETY * error.max(rounding)
            && residual(self.primal().zero_like())
                <= self
                    .tolerance
                    .or(self.stop.residual)
                    .unwrap_or(0.0)
                    .max(reached);
        if is_zero {
            self.point.0[0] = self.primal().zero_like();
        } else if !ledger.has_warned() {
            // The phases have compared the error with the norm of x and y together.
            report(&oracle, error, self.primal().norm());
        }
        true
    }
}
