//! A method's view of the problem. Every call through it is counted.

use super::best::BestPoint;
use super::spare::Spare;
use super::tally::{Tally, is_fatal};
use super::vi_oracle::ViOracle;
use super::{Phase, Status};
use crate::error::{Error, PartFailure};
use crate::numeric::deadline;
use crate::numeric::kernel::clamp;
use crate::operator::{Derivative, Operator};
use crate::problem::{Names, Problem, SelectionRule, Split, Target, Vi};
use crate::space::{Vector, assign};
use std::cell::RefCell;
use std::rc::Rc;

/// A split condition as a method sees it. The calls are those of [`Oracle`].
pub(crate) struct SplitOracle<'a, V, W> {
    split: &'a Split<V, W>,
    tally: &'a Tally,
}

impl<'a, V: Vector, W: Vector> SplitOracle<'a, V, W> {
    #[inline]
    pub(crate) fn vi(&self) -> Option<ViOracle<'a, W>> {
        match &self.split.target {
            Target::Vi(vi) => Some(ViOracle {
                vi,
                names: Names::SECOND,
                tally: self.tally,
                spare: None,
            }),
            Target::FixedPoint { .. } => None,
        }
    }

    #[inline]
    pub(crate) fn linear(&self, x: &V, out: &mut W) {
        self.tally.evaluate("the linear operator A", x, out, |out| {
            self.split.linear.try_apply(x, out)
        });
    }

    #[inline]
    pub(crate) fn adjoint(&self, y: &W, out: &mut V) {
        self.tally.evaluate("the adjoint of A", y, out, |out| {
            self.split.linear.try_apply_adjoint(y, out)
        });
    }

    #[inline]
    pub(crate) fn fixed_point_map(&self, y: &W, out: &mut W) {
        if let Target::FixedPoint { map, .. } = &self.split.target {
            self.tally
                .apply("the fixed-point map", map.as_ref(), y, out);
        } else if let Some(vi) = self.vi() {
            assign(out, y);
            vi.resolve(1.0, out);
        }
    }

    pub(crate) fn demicontractive(&self) -> f64 {
        match self.split.target {
            Target::FixedPoint {
                demicontractive, ..
            } => demicontractive,
            Target::Vi(_) => 0.0,
        }
    }
}

/// The problem as a method sees it. The calls for a part that the problem lacks do nothing.
pub struct Oracle<'a, V, W = V> {
    pub(crate) problem: &'a Problem<V, W>,
    pub(super) tally: Rc<Tally>,
    pub(super) spare: Spare<V>,
    pub(crate) best: BestPoint<V>,
}

/// The counts, warnings and verdict of a run, for a method that works on a problem of its own making.
pub(crate) struct Ledger(Rc<Tally>);

impl Ledger {
    /// The oracle of another problem, whose calls and verdict are the run's.
    pub(crate) fn oracle<'a, V: Vector, W: Vector>(
        &self,
        problem: &'a Problem<V, W>,
    ) -> Oracle<'a, V, W> {
        Oracle {
            tally: self.0.clone(),
            ..Oracle::new(problem)
        }
    }

    pub(crate) fn error_estimate(&self) -> Option<f64> {
        self.0.error_estimate.get()
    }

    pub(crate) fn has_warned(&self) -> bool {
        !self.0.warnings.borrow().is_empty()
    }
}

impl<'a, V: Vector, W: Vector> Oracle<'a, V, W> {
    pub(crate) fn new(problem: &'a Problem<V, W>) -> Self {
        Self {
            problem,
            tally: Rc::default(),
            spare: Spare::new(),
            best: BestPoint(RefCell::new(None)),
        }
    }

    pub(crate) fn ledger(&self) -> Ledger {
        Ledger(self.tally.clone())
    }

    /// The variational inequality in H₁.
    #[inline]
    pub fn vi(&self) -> ViOracle<'_, V> {
        ViOracle {
            vi: &self.problem.vi,
            names: Names::FIRST,
            tally: &self.tally,
            spare: Some(&self.spare),
        }
    }

    /// All split conditions as one.
    #[inline]
    fn split(&self) -> Option<SplitOracle<'_, V, W>> {
        let (split, tally) = (self.problem.split.as_ref()?, &self.tally);
        Some(SplitOracle { split, tally })
    }

    /// Each split condition as it was stated.
    pub(crate) fn conditions(&self) -> impl Iterator<Item = SplitOracle<'_, V, W>> {
        let tally = &self.tally;
        (self.problem.split.iter())
            .flat_map(Split::conditions)
            .map(move |split| SplitOracle { split, tally })
    }

    /// The zero of the second space of each of the [`conditions`](Self::conditions). The list ends
    /// early only if a failure has ended the run.
    pub(crate) fn range_zeros(&self, x: &V) -> Vec<W> {
        let blame = |error| PartFailure::of_operator("the linear operator A", error);
        let zero = |condition: SplitOracle<V, W>| {
            self.uncounted(|_| condition.split.linear.range_zero(x).map_err(blame))
                .map_err(|failure| self.tally.abort(failure))
                .ok()
        };
        self.conditions().map_while(zero).collect()
    }

    /// The variational inequality in H₂, if the split condition is one, or is a set.
    #[inline]
    pub fn split_vi(&self) -> Option<ViOracle<'_, W>> {
        self.split()?.vi()
    }

    /// out ← Ax.
    #[inline]
    pub fn linear(&self, x: &V, out: &mut W) {
        if let Some(split) = self.split() {
            split.linear(x, out);
        }
    }

    /// The zero of the space of Ax, if there is a split and A can make it.
    pub(crate) fn range_zero(&self, x: &V) -> Option<W> {
        let linear = &self.problem.split.as_ref()?.linear;
        let blame = |error| PartFailure::of_operator("the linear operator A", error);
        self.uncounted(|_| linear.range_zero(x).map_err(blame)).ok()
    }

    /// out ← A*y.
    #[inline]
    pub fn adjoint(&self, y: &W, out: &mut V) {
        if let Some(split) = self.split() {
            split.adjoint(y, out);
        }
    }

    /// out ← T(y), where T is the split's fixed-point map or resolvent, or else the projection on Q.
    #[inline]
    pub fn fixed_point_map(&self, y: &W, out: &mut W) {
        if let Some(split) = self.split() {
            split.fixed_point_map(y, out);
        }
    }

    /// y ← (I + λB)⁻¹y, for the B of a split inclusion. For a set it is the projection on Q.
    pub fn split_resolve(&self, lambda: f64, y: &mut W) {
        if let Some(Target::FixedPoint {
            resolvent: Some(b), ..
        }) = self.problem.split.as_ref().map(|split| &split.target)
        {
            self.tally
                .project("the resolvent in H₂", y, |y| b.resolve(lambda, y));
        } else if let Some(vi) = self.split_vi() {
            vi.resolve(lambda, y);
        }
    }

    /// gap ← (P_Q − I)Ax and out ← A*gap in one pass, where Q is a box and A can do that. Returns
    /// whether it was done.
    pub(crate) fn pull_toward_box(&self, x: &V, gap: &mut W, out: &mut V) -> bool {
        let Some(Split {
            linear,
            target: Target::Vi(Vi { set: Some(set), .. }),
            ..
        }) = &self.problem.split
        else {
            return false;
        };
        let rule = |i: usize, value: f64| {
            set.entry_bounds(i).map_or(f64::NAN, |(lower, upper)| {
                clamp(value, lower, upper) - value
            })
        };
        let done = set.entry_bounds(0).is_some()
            && self.tally.is_plain()
            && linear.apply_there_and_back(x, &rule, gap, out);
        if done {
            self.tally.count_evaluations(2);
            self.tally.projections.set(self.tally.projections.get() + 1);
        }
        done
    }

    /// The demicontractive constant of T: as given for a map, and 0 for a projection.
    pub fn demicontractive(&self) -> f64 {
        self.split().map_or(0.0, |split| split.demicontractive())
    }

    /// out ← S(x), the selection's upper-level operator; 0 without a selection.
    #[inline]
    pub fn upper_level(&self, x: &V, out: &mut V) {
        match &self.problem.selection {
            Some(SelectionRule::Upper(s)) => {
                self.tally
                    .apply("the upper-level operator", s.as_ref(), x, out)
            }
            Some(SelectionRule::Contraction(g)) => {
                self.contraction(g.as_ref(), x, out);
                out.accumulate(-1.0, [(1.0, x)]);
            }
            Some(SelectionRule::Nearest(anchor)) => out.combine([(1.0, x), (-1.0, anchor)]),
            Some(SelectionRule::LeastNorm) => assign(out, x),
            None => out.combine([(0.0, x)]),
        }
    }

    /// out ← the derivative of S at x along a direction, if the selection's map knows it.
    pub(crate) fn upper_derivative(&self, x: &V, direction: &V, out: &mut V) -> Derivative {
        let Some(rule @ (SelectionRule::Upper(map) | SelectionRule::Contraction(map))) =
            &self.problem.selection
        else {
            return Derivative::Unknown;
        };
        let kind =
            self.tally
                .differentiate("the selection's map", map.as_ref(), [x, direction], out);
        if matches!(rule, SelectionRule::Contraction(_)) {
            out.accumulate(-1.0, [(1.0, direction)]);
        }
        kind
    }

    /// Work on the problem that is not counted, such as a residual. Its error ends the run only if
    /// it forbids further calls, and after such an error the work is not done.
    #[inline]
    pub(crate) fn uncounted<T>(
        &self,
        work: impl FnOnce(&Problem<V, W>) -> Result<T, PartFailure>,
    ) -> Result<T, PartFailure> {
        if self.tally.is_aborted()
            && let Some((_, failure)) = &*self.tally.fatal.borrow()
        {
            return Err(failure.clone());
        }
        work(self.problem).inspect_err(|failure| {
            if is_fatal(&failure.error) {
                self.tally.abort(failure.clone());
            }
        })
    }

    /// Warns of a constant that was estimated, or of a choice that was made for the user.
    pub(crate) fn announce(&self, estimate: String) {
        self.warn(estimate.clone());
        self.tally.estimates.borrow_mut().push(estimate);
    }

    /// Tells the run's measures the step size of this iteration, if that is not the λ of a
    /// [`descend`](ViOracle::descend).
    #[inline]
    pub fn report_step_size(&self, lambda: f64) {
        self.tally.step_size.set(Some(lambda));
    }

    /// The error of the call that failed, if one did.
    pub(crate) fn failure(&self) -> Option<Error> {
        let undefined = || Some(self.tally.recently_undefined()?.error);
        self.tally.error.take().or_else(undefined)
    }

    pub(crate) fn report_phase(&self, phase: Phase) {
        self.tally.phase.set(Some(phase));
    }

    pub(crate) fn report_error(&self, estimate: f64, is_lower_limit: bool) {
        self.tally.is_lower_limit.set(is_lower_limit);
        if !deadline::has_cut() {
            self.tally
                .error_estimate
                .set(Some(estimate).filter(|estimate| estimate.is_finite()));
        }
    }

    #[inline]
    pub(crate) fn contraction(&self, g: &dyn Operator<V>, x: &V, out: &mut V) {
        self.tally.apply("the contraction", g, x, out);
    }

    /// Adds a warning to the outcome, unless it is there already.
    pub fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        let mut warnings = self.tally.warnings.borrow_mut();
        // What work that was cut short has found means nothing.
        if !warnings.contains(&warning) && !deadline::has_cut() {
            warnings.push(warning);
        }
    }

    /// Ends the run with this status after this step, whose point is kept.
    pub(crate) fn halt(&self, status: Status, cause: String) {
        self.tally.halt(status, cause);
    }

    /// Whether a failed step is being made once more, to find what is to blame.
    pub(crate) fn is_watching(&self) -> bool {
        self.tally.is_watching()
    }

    /// Whether an operator has said, in this iteration or the last, that it has no value at a point.
    pub(crate) fn has_left_domain(&self) -> bool {
        self.tally.recently_undefined().is_some()
    }

    /// Whether a call has failed in this step.
    pub(crate) fn is_spoilt(&self) -> bool {
        self.tally.spoilt.get()
    }

    /// Ends the run at the point before this step. `place` is added to the first failure.
    pub(crate) fn fail_at(&self, error: &Error, place: &str) {
        self.tally.fail(error);
        if let Some((_, cause)) = &mut *self.tally.verdict.borrow_mut() {
            cause.push_str(place);
        }
    }

    /// Ends the run as `stalled`, at the point before this step.
    pub(crate) fn abandon(&self, cause: String) {
        self.tally.spoilt.set(true);
        self.tally.halt(Status::Stalled, cause);
    }

    /// Ends the run as `stalled` after this step, whose point is kept.
    pub fn stall(&self, cause: impl Into<String>) {
        self.tally.halt(Status::Stalled, cause.into());
    }
}
