//! The map U whose fixed points are the solutions. One evaluation of U is a *sweep*: a split step
//! x + τA*(T − I)Ax as in the CQ method (Byrne, 2002), a projection on C, and an extragradient
//! step. U is quasi-nonexpansive: it moves no point further from any solution.
//!
//! T is the problem's fixed-point map, the projection on Q, or an extragradient step on the VI in
//! the second space. Several conditions make their split steps in turn. Each has its own τ, of about
//! 1/‖A‖², and its own λ, so U does not depend on the scale in which a condition is stated.

use super::extragradient::{Extragradient, StepChange, StepReport};
use crate::method::step::Field;
use crate::run::{Oracle, Setup, SplitOracle, ViOracle};
use crate::space::{Vector, assign, square_ratio};

/// `step_bound` where T is a projection. Any value under 2 converges, but the guaranteed decrease
/// of the distance tends to 0 near 2. This keeps three quarters of the largest decrease.
const STEP_BOUND_FOR_A_SET: f64 = 1.5;

/// τ is lowered when it is over this share of its limit. At the limit itself, the step for a
/// demicontractive T guarantees no decrease.
const MOST_TAU_SHARE: f64 = 0.95;

/// The share of its limit to which τ is then set. The limit must fall by 30% before τ changes
/// again, so Anderson acceleration seldom loses its secant pairs.
const TARGET_TAU_SHARE: f64 = 0.67;

/// During a continuation λ grows only by at least this factor. A new λ discards the stages so far,
/// so it should gain about as much as two stages, which lower ε by 25.
const LEAST_GROWTH_IN_CONTINUATION: f64 = 20.0;

/// The share of the split step that is taken when it is added to a step on F from the same point.
/// Each step size was chosen for its step alone, so the full sum could be too long.
const SIMULTANEOUS_SHARE: f64 = 0.5;

/// A projection on the set of one VI, followed by an extragradient step if it has an operator or a
/// penalty.
pub(super) struct ViStep<V> {
    /// The projection of the last point.
    pub(super) inside: V,
    pub(super) extragradient: Extragradient<V>,
}

impl<V: Vector> ViStep<V> {
    fn new(like: &V, allows_long_steps: bool) -> Self {
        Self {
            inside: like.zero_like(),
            extragradient: Extragradient::new(like, allows_long_steps),
        }
    }

    fn step(&mut self, mut vi: ViOracle<V>, x: &V, out: &mut V) -> StepReport {
        assign(&mut self.inside, x);
        vi.project(&mut self.inside);
        let report = StepReport::of_gap(x.distance(&self.inside), x.resolution() * x.norm());
        if !vi.has_force() {
            assign(out, &self.inside);
            return report;
        }
        report.and(1.0, self.extragradient.step(&mut vi, &self.inside, out))
    }
}

/// The split step, for the condition on Ax.
pub(super) struct SplitCondition<W> {
    /// Ax.
    pub(super) image: W,
    /// T(Ax) − Ax.
    pub(super) gap: W,
    pub(super) part: ViStep<W>,
    /// The step size τ; 0 until the condition is first violated.
    tau: f64,
    /// The limit of τ is this multiple of ‖gap‖²/‖A*gap‖².
    pub(super) step_bound: f64,
}

pub(super) struct SweepMap<V, W> {
    pub(super) first: ViStep<V>,
    /// One for each of the problem's conditions, in their order.
    pub(super) splits: Vec<SplitCondition<W>>,
    /// The point after the split steps.
    pub(super) between: V,
}

impl<W: Vector> SplitCondition<W> {
    fn new<V: Vector>(condition: &SplitOracle<V, W>, zero: W) -> Self {
        let is_set = condition.vi().is_some_and(|vi| !vi.has_operator());
        Self {
            part: ViStep::new(&zero, false),
            image: zero.clone(),
            gap: zero,
            tau: 0.0,
            step_bound: if is_set {
                STEP_BOUND_FOR_A_SET
            } else {
                1.0 - condition.demicontractive()
            },
        }
    }

    /// The limit of the first τ, where `back` is A*gap. If the gap is nearly orthogonal to the range
    /// of A, the usual limit is far over 1/‖A‖². So this makes one more step of the power method,
    /// from a random direction if `back` is 0. Any τ serves an A that is 0.
    fn first_limit<V: Vector>(&self, condition: &SplitOracle<V, W>, back: &V) -> f64 {
        let direction = if back.norm() == 0.0 {
            &back.sample(0)
        } else {
            back
        };
        let mut image = self.gap.zero_like();
        condition.linear(direction, &mut image);
        if image.norm() == 0.0 {
            return 1.0;
        }
        self.step_bound * square_ratio(direction, &image)
    }

    /// out ← x + τA*gap. The report's lengths are multiplied by √τ, which makes them lengths in the
    /// space of x.
    fn step<V: Vector>(&mut self, condition: &SplitOracle<V, W>, x: &V, out: &mut V) -> StepReport {
        condition.linear(x, &mut self.image);
        let mut report = match condition.vi() {
            Some(vi) => self.part.step(vi, &self.image, &mut self.gap),
            None => {
                condition.fixed_point_map(&self.image, &mut self.gap);
                StepReport::of_gap(
                    self.gap.distance(&self.image),
                    self.image.resolution() * self.image.norm(),
                )
            }
        };
        self.gap.accumulate(1.0, [(-1.0, &self.image)]);
        if self.gap.norm() == 0.0 {
            assign(out, x);
        } else {
            condition.adjoint(&self.gap, out);
            let limit = if self.tau == 0.0 {
                self.first_limit(condition, out)
            } else {
                self.step_bound * square_ratio(&self.gap, out)
            };
            if limit > 0.0 && (self.tau == 0.0 || self.tau > MOST_TAU_SHARE * limit) {
                self.tau = TARGET_TAU_SHARE * limit;
                report.change = StepChange::During;
            }
            out.accumulate(self.tau, [(1.0, x)]);
        }
        // A condition that has always held has no scale yet, and adds no rounding error.
        let weight = if self.tau == 0.0 && report.gap != 0.0 {
            1.0
        } else {
            self.tau.sqrt()
        };
        report.split_gap = report.gap;
        StepReport::of_gap(0.0, 0.0).and(weight, report)
    }
}

/// A VI whose steps are P(x − λd + s), for a fixed shift s.
struct ShiftedVi<'a, V>(ViOracle<'a, V>, &'a V);

impl<V: Vector> Field<V> for ShiftedVi<'_, V> {
    fn operator(&mut self, x: &V, out: &mut V) {
        self.0.operator(x, out);
    }

    fn descend(&mut self, x: &V, lambda: f64, d: &V, out: &mut V) {
        out.combine([(1.0, x), (-lambda, d), (1.0, self.1)]);
        self.0.project(out);
    }
}

impl<V: Vector, W: Vector> SweepMap<V, W> {
    pub(super) fn new(setup: &Setup<V, W>) -> Self {
        let problem = setup.problem();
        let start = setup.start().point();
        let splits: Vec<_> = (problem.conditions().zip(problem.range_zeros(start)))
            .map(|(condition, zero)| SplitCondition::new(&condition, zero))
            .collect();
        Self {
            first: ViStep::new(
                start,
                splits.is_empty()
                    && problem.problem.selection.is_none()
                    && problem.vi().term().is_none(),
            ),
            splits,
            between: start.zero_like(),
        }
    }

    /// Adds to `shift` the mean of the split steps and the step −λF(y), all from the point x of C, and leaves
    /// the last projection to the caller. The trial point is y = P(x − λFx + shift).
    pub(super) fn add_steps(&mut self, problem: &Oracle<V, W>, x: &V, shift: &mut V) -> StepReport {
        let mut report = StepReport::of_gap(0.0, 0.0);
        let has_operator = problem.vi().has_operator();
        // The split steps are scaled down if a step on F is added to them.
        let share = if has_operator {
            SIMULTANEOUS_SHARE
        } else {
            1.0
        } / self.splits.len() as f64;
        for (split, condition) in self.splits.iter_mut().zip(problem.conditions()) {
            report = report.and(1.0, split.step(&condition, x, &mut self.between));
            self.between.accumulate(1.0, [(-1.0, x)]);
            shift.accumulate(1.0, [(share, &self.between)]);
        }
        if has_operator {
            let extragradient = &mut self.first.extragradient;
            // A new λ changes the path of the continuation, and discards its stages.
            extragradient.least_growth = LEAST_GROWTH_IN_CONTINUATION;
            report = report.and(
                1.0,
                extragradient.step(&mut ShiftedVi(problem.vi(), shift), x, &mut self.between),
            );
            shift.accumulate(
                1.0,
                [(-extragradient.trial.lambda, &extragradient.trial.fy)],
            );
        }
        report
    }

    /// The step size that the last sweep used on F, or 1.
    pub(super) fn step(&self) -> f64 {
        Some(self.first.extragradient.trial.lambda)
            .filter(|&step| step > 0.0)
            .unwrap_or(1.0)
    }

    /// Raises λ in each VI where that has not failed before. Returns whether any was raised.
    pub(super) fn lengthen_step(&mut self) -> bool {
        let first = self.first.extragradient.lengthen();
        (self.splits.iter_mut()).fold(first, |any, split| {
            any | split.part.extragradient.lengthen()
        })
    }

    /// Makes the next sweep choose λ for F afresh, and caps λ‖F‖ at its ordinary limit: no long
    /// steps are made from now on. It is called after a phase has failed, since the old λ may be
    /// the cause.
    pub(super) fn forget_step_sizes(&mut self) {
        self.first = ViStep::new(&self.between, false);
    }

    /// out ← U(x).
    pub(super) fn apply(&mut self, problem: &Oracle<V, W>, x: &V, out: &mut V) -> StepReport {
        let mut splits = self.splits.iter_mut().zip(problem.conditions());
        let Some((split, condition)) = splits.next() else {
            return self.first.step(problem.vi(), x, out);
        };
        let mut report = split.step(&condition, x, &mut self.between);
        for (split, condition) in splits {
            report = report.and(1.0, split.step(&condition, &self.between, out));
            std::mem::swap(out, &mut self.between);
        }
        report.and(1.0, self.first.step(problem.vi(), &self.between, out))
    }
}
