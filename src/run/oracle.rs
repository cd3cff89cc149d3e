//! A method's view of the problem. Every call through it is counted.

use super::spare::Spare;
use super::{Phase, Status};
use crate::error::Error;
use crate::numeric::kernel::clamp;
use crate::operator::{Derivative, Operator};
use crate::problem::{Problem, Rule, Split, Target, TermKind, Vi};
use crate::space::{Vector, assign, validate};
use std::cell::{Cell, RefCell};

/// Past this size it is the iterates that are to blame for a value that is not finite.
const RUN_AWAY: f64 = 1e100;

/// What the calls of a run have cost, and what they have to tell the loop.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) evaluations: Cell<usize>,
    pub(super) projections: Cell<usize>,
    /// Whether the penalty has had its say.
    pub(super) has_resolved: Cell<bool>,
    /// Set while a failed step is repeated, to find the call that is to blame.
    pub(super) watching: Cell<bool>,
    /// Set with the verdict.
    pub(super) halted: Cell<bool>,
    /// Set with a verdict after which the step's point is not to be kept.
    pub(super) spoilt: Cell<bool>,
    pub(super) verdict: RefCell<Option<(Status, String)>>,
    pub(super) warnings: RefCell<Vec<String>>,
    pub(super) estimates: RefCell<Vec<String>>,
    pub(super) phase: Cell<Option<Phase>>,
    pub(super) error_estimate: Cell<Option<f64>>,
}

impl Tally {
    #[cold]
    fn halt(&self, status: Status, cause: String) {
        if !self.halted.replace(true) {
            self.verdict.replace(Some((status, cause)));
        }
    }

    #[cold]
    pub(super) fn fail(&self, error: &Error) {
        let status = match error {
            Error::EmptySet { .. } => Status::Infeasible,
            Error::Unresolved { .. } => Status::Unresolved,
            _ => Status::Diverged,
        };
        if !self.spoilt.replace(true) {
            self.halted.set(false);
            self.halt(status, error.to_string());
        }
    }

    #[cold]
    fn inspect<V: Vector, W: Vector>(&self, name: &str, input: &V, output: &W) {
        if let (Ok(size), Err(error)) = (
            validate("", input),
            validate(&format!("the value of {name}"), output),
        ) && size < RUN_AWAY
        {
            self.fail(&error);
        }
    }

    #[inline(always)]
    fn evaluated<V: Vector, W: Vector>(&self, name: &str, input: &V, output: &W) {
        self.evaluations.set(self.evaluations.get() + 1);
        if self.watching.get() {
            self.inspect(name, input, output);
        }
    }

    #[inline(always)]
    fn apply<V: Vector>(&self, name: &str, map: &dyn Operator<V>, x: &V, out: &mut V) {
        map.apply(x, out);
        self.evaluated(name, x, out);
    }

    /// A derivative costs about what a value does, and counts as one.
    fn differentiate<V: Vector>(
        &self,
        map: &dyn Operator<V>,
        [x, direction]: [&V; 2],
        out: &mut V,
    ) -> Derivative {
        let kind = map.derivative(x, direction, out);
        self.evaluations
            .set(self.evaluations.get() + usize::from(kind != Derivative::Unknown));
        kind
    }

    #[inline(always)]
    fn projected(&self, result: crate::Result<()>) {
        self.projections.set(self.projections.get() + 1);
        if let Err(error) = result {
            self.fail(&error);
        }
    }
}

/// A variational inequality as a method sees it: its operator and its projection.
pub struct ViOracle<'a, V> {
    pub(super) vi: &'a Vi<V>,
    pub(super) name: &'static str,
    tally: &'a Tally,
    spare: Option<&'a Spare<V>>,
}

impl<V> Clone for ViOracle<'_, V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V> Copy for ViOracle<'_, V> {}

impl<V: Vector> ViOracle<'_, V> {
    /// Whether the operator is other than 0.
    #[inline]
    pub fn has_operator(&self) -> bool {
        self.vi.operator.is_some()
    }

    /// out ← F(x).
    #[inline]
    pub fn operator(&self, x: &V, out: &mut V) {
        match &self.vi.operator {
            Some(_) if self.spare.is_some_and(|spare| spare.take(x, out)) => {
                self.tally.evaluated(self.name, x, out)
            }
            Some(f) => self.tally.apply(self.name, f.as_ref(), x, out),
            None => out.combine([(0.0, x)]),
        }
    }

    /// out ← the derivative of F at x along a direction, if F knows it.
    pub(crate) fn derivative(&self, x: &V, direction: &V, out: &mut V) -> Derivative {
        self.vi.operator.as_ref().map_or(Derivative::Unknown, |f| {
            self.tally.differentiate(f.as_ref(), [x, direction], out)
        })
    }

    /// As [`Operator::blend_into`], for F.
    #[inline]
    pub(crate) fn blend_into(&self, x: &V, weights: [f64; 3], out: &mut V) -> bool {
        let done = !self.tally.watching.get()
            && self
                .vi
                .operator
                .as_ref()
                .is_some_and(|f| f.blend_into(x, weights, out));
        self.tally
            .evaluations
            .set(self.tally.evaluations.get() + usize::from(done));
        done
    }

    /// x ← P(x). A projection that fails ends the run after this step.
    #[inline]
    pub fn project(&self, x: &mut V) {
        if let Some(set) = &self.vi.set {
            self.tally.projected(set.project(x));
        }
    }

    /// x ← J_λ(x), the resolvent of the set and the penalty. For a set alone it is P(x).
    #[inline]
    pub fn resolve(&self, lambda: f64, x: &mut V) {
        let Some(backward) = &self.vi.backward else {
            return self.project(x);
        };
        self.tally.has_resolved.set(true);
        self.tally.projected(backward.resolve(lambda, x));
    }

    /// x ← its projection on the half-space that is tangent to a level set at the point `at`. For any
    /// other set it is P(x).
    pub fn project_relaxed(&self, at: &V, x: &mut V) {
        if let Some(set) = &self.vi.set {
            self.tally.projected(set.project_relaxed(at, x));
        }
    }

    /// out ← P(x − λd); with a penalty, J_λ(x − λd).
    #[inline]
    pub fn descend(&self, x: &V, lambda: f64, d: &V, out: &mut V) {
        let result = self.vi.descend(x, lambda, d, out);
        if self.vi.backward.is_some() {
            self.tally.has_resolved.set(true);
        } else if self.vi.set.is_none() {
            return;
        }
        self.tally.projected(result);
    }

    /// Whether there is an operator or a penalty.
    #[inline]
    pub(crate) fn has_force(&self) -> bool {
        self.vi.has_force()
    }

    /// How hard the penalty alone pulls at x, where its resolvent with the set is iterative; or else 0.
    /// The sweeps that this resolvent takes grow with λ times that pull.
    pub(crate) fn penalty_slope(&self, x: &V, spare: &mut V) -> f64 {
        /// A step that moves x by half its size may have been cut short, so a shorter one is tried.
        const STEPS: [f64; 4] = [1.0, 1e-3, 1e-6, 1e-9];
        let Some(term) = self.vi.term.as_ref().filter(|_| self.vi.is_iterative()) else {
            return 0.0;
        };
        let mut pull = 0.0;
        for lambda in STEPS {
            assign(spare, x);
            self.tally.projected(term.resolvent.resolve(lambda, spare));
            let moved = spare.distance(x);
            pull = moved / lambda;
            if 2.0 * moved <= x.norm() {
                break;
            }
        }
        pull
    }

    /// The kind of B, if this is an inclusion.
    pub(crate) fn term(&self) -> Option<TermKind> {
        self.vi.term.as_ref().map(|term| term.kind)
    }
}

/// The problem as a method sees it. The calls for a part that the problem lacks do nothing.
pub struct Oracle<'a, V, W = V> {
    pub(crate) problem: &'a Problem<V, W>,
    pub(super) tally: Tally,
    pub(super) spare: Spare<V>,
}

impl<'a, V: Vector, W: Vector> Oracle<'a, V, W> {
    pub(super) fn new(problem: &'a Problem<V, W>) -> Self {
        Self {
            problem,
            tally: Tally::default(),
            spare: Spare::new(),
        }
    }

    /// The variational inequality in H₁.
    #[inline]
    pub fn vi(&self) -> ViOracle<'_, V> {
        ViOracle {
            vi: &self.problem.vi,
            name: "the operator F",
            tally: &self.tally,
            spare: Some(&self.spare),
        }
    }

    /// The variational inequality in H₂, if the split condition is one, or is a set.
    #[inline]
    pub fn split_vi(&self) -> Option<ViOracle<'_, W>> {
        match &self.problem.split.as_ref()?.target {
            Target::Vi(vi) => Some(ViOracle {
                vi,
                name: "the operator in H₂",
                tally: &self.tally,
                spare: None,
            }),
            Target::FixedPoint { .. } => None,
        }
    }

    /// out ← Ax.
    #[inline]
    pub fn linear(&self, x: &V, out: &mut W) {
        if let Some(split) = &self.problem.split {
            split.linear.apply(x, out);
            self.tally.evaluated("the linear operator A", x, out);
        }
    }

    /// out ← A*y.
    #[inline]
    pub fn adjoint(&self, y: &W, out: &mut V) {
        if let Some(split) = &self.problem.split {
            split.linear.apply_adjoint(y, out);
            self.tally.evaluated("the adjoint of A", y, out);
        }
    }

    /// out ← T(y), where T is the split's fixed-point map or else the projection on Q.
    #[inline]
    pub fn fixed_point_map(&self, y: &W, out: &mut W) {
        if let Some(Target::FixedPoint { map, .. }) =
            self.problem.split.as_ref().map(|split| &split.target)
        {
            self.tally
                .apply("the fixed-point map", map.as_ref(), y, out);
        } else if let Some(vi) = self.split_vi() {
            assign(out, y);
            vi.project(out);
        }
    }

    /// gap ← (P_Q − I)Ax and out ← A*gap in one pass, where Q is a box and A can do that. Returns
    /// whether it was done.
    pub(crate) fn pull_toward_box(&self, x: &V, gap: &mut W, out: &mut V) -> bool {
        let Some(Split {
            linear,
            target: Target::Vi(Vi { set: Some(set), .. }),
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
            && !self.tally.watching.get()
            && linear.apply_there_and_back(x, &rule, gap, out);
        if done {
            self.tally.evaluations.set(self.tally.evaluations.get() + 2);
            self.tally.projected(Ok(()));
        }
        done
    }

    /// The demicontractive constant of T: as given for a map, and 0 for a projection.
    pub fn demicontractive(&self) -> f64 {
        match self.problem.split.as_ref().map(|split| &split.target) {
            Some(Target::FixedPoint {
                demicontractive, ..
            }) => *demicontractive,
            _ => 0.0,
        }
    }

    /// out ← S(x), the selection's upper-level operator; 0 without a selection.
    #[inline]
    pub fn upper_level(&self, x: &V, out: &mut V) {
        match &self.problem.selection {
            Some(Rule::Upper(s)) => {
                self.tally
                    .apply("the upper-level operator", s.as_ref(), x, out)
            }
            Some(Rule::Contraction(g)) => {
                self.contraction(g.as_ref(), x, out);
                out.accumulate(-1.0, [(1.0, x)]);
            }
            Some(Rule::Nearest(anchor)) => out.combine([(1.0, x), (-1.0, anchor)]),
            Some(Rule::LeastNorm) => assign(out, x),
            None => out.combine([(0.0, x)]),
        }
    }

    /// out ← the derivative of S at x along a direction, if the selection's map knows it.
    pub(crate) fn upper_derivative(&self, x: &V, direction: &V, out: &mut V) -> Derivative {
        let Some(rule @ (Rule::Upper(map) | Rule::Contraction(map))) = &self.problem.selection
        else {
            return Derivative::Unknown;
        };
        let kind = self.tally.differentiate(map.as_ref(), [x, direction], out);
        if matches!(rule, Rule::Contraction(_)) {
            out.accumulate(-1.0, [(1.0, direction)]);
        }
        kind
    }

    /// Warns of a constant that was estimated, or of a choice that was made for the user.
    pub(crate) fn announce(&self, estimate: String) {
        self.warn(estimate.clone());
        self.tally.estimates.borrow_mut().push(estimate);
    }

    pub(crate) fn report_phase(&self, phase: Phase) {
        self.tally.phase.set(Some(phase));
    }

    pub(crate) fn report_error(&self, estimate: f64) {
        self.tally
            .error_estimate
            .set(Some(estimate).filter(|estimate| estimate.is_finite()));
    }

    #[inline]
    pub(crate) fn contraction(&self, g: &dyn Operator<V>, x: &V, out: &mut V) {
        self.tally.apply("the contraction", g, x, out);
    }

    /// Adds a warning to the outcome, unless it is there already.
    pub fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        let mut warnings = self.tally.warnings.borrow_mut();
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }

    /// Ends the run with this status after this step, whose point is kept.
    pub(crate) fn halt(&self, status: Status, cause: String) {
        self.tally.halt(status, cause);
    }

    /// Whether a failed step is being made once more, to find what is to blame.
    pub(crate) fn is_watching(&self) -> bool {
        self.tally.watching.get()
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
