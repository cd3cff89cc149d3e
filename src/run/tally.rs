//! The counts of a run's calls, and what becomes of a call that fails.

use super::Status;
use super::clock::Pace;
use crate::error::{Error, PartFailure, Result};
use crate::numeric::deadline;
use crate::operator::{Derivative, Operator};
use crate::run::Phase;
use crate::space::{Vector, poison, validate};
use std::cell::{Cell, RefCell};

/// Past this size it is the iterates that are to blame for a value that is not finite.
const RUN_AWAY: f64 = 1e100;

/// How the parts of the problem are called.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum CallMode {
    #[default]
    Plain,
    /// A failed step is being repeated, and each value is tested to find the call that is to blame.
    Watched,
    /// A fatal error has ended the run. No part is called, and every value is NaN.
    Aborted,
}

/// What the calls of a run have cost, and what they have to tell the loop.
#[derive(Default)]
pub(super) struct Tally {
    pub(super) evaluations: Cell<usize>,
    pub(super) projections: Cell<usize>,
    /// The iteration under way or just made, counted from 1; 0 before the first.
    pub(super) iteration: Cell<usize>,
    /// Whether the resolvent of the penalty has been applied in this run.
    pub(super) has_resolved: Cell<bool>,
    /// Whether the method has projected on a relaxed set.
    pub(super) has_relaxed: Cell<bool>,
    /// When an evaluation looks at the deadline.
    pub(super) pace: Pace,
    pub(super) mode: Cell<CallMode>,
    /// Set with the verdict.
    pub(super) halted: Cell<bool>,
    /// Set with a verdict after which the step's point is not to be kept.
    pub(super) spoilt: Cell<bool>,
    pub(super) verdict: RefCell<Option<(Status, String)>>,
    /// The error behind the verdict, if there is one.
    pub(super) error: RefCell<Option<Error>>,
    /// The failure that ended the run at once, and its iteration. It overrules any verdict.
    pub(super) fatal: RefCell<Option<(usize, PartFailure)>>,
    /// The last failure of an operator that was passed on as NaN, and its iteration.
    undefined: RefCell<Option<(usize, PartFailure)>>,
    pub(super) warnings: RefCell<Vec<String>>,
    pub(super) estimates: RefCell<Vec<String>>,
    pub(super) phase: Cell<Option<Phase>>,
    pub(super) step_size: Cell<Option<f64>>,
    pub(super) error_estimate: Cell<Option<f64>>,
    /// Whether the error may be far over that estimate.
    pub(super) is_lower_limit: Cell<bool>,
}

/// The status of a run that this error ends.
pub(super) fn status_of(error: &Error) -> Status {
    match error {
        Error::EmptySet { .. } => Status::Infeasible,
        Error::Unresolved { .. } => Status::Unresolved,
        Error::NotFinite { .. } => Status::Diverged,
        _ => Status::Failed,
    }
}

/// Whether an error of a part of the problem forbids any further call. An empty set does not, since
/// the residual is still reported; nor does work that gave up at the deadline.
pub(super) fn is_fatal(error: &Error) -> bool {
    error.is_custom()
        || !(error.is_pointwise() || matches!(error, Error::EmptySet { .. }) || deadline::has_cut())
}

/// Whether an operator can be blamed for having no value at this point.
fn is_sound<V: Vector>(input: &V) -> bool {
    validate("", input).is_ok_and(|size| size < RUN_AWAY)
}

impl Tally {
    #[cold]
    pub(super) fn halt(&self, status: Status, cause: String) {
        if !deadline::has_cut() && !self.halted.replace(true) {
            self.verdict.replace(Some((status, cause)));
        }
    }

    /// Ends the run at the point before this step, unless an earlier failure has.
    #[cold]
    fn spoil(&self, PartFailure { error, cause }: PartFailure) {
        // Work that was cut short fails for that reason alone.
        if !deadline::has_cut() && !self.spoilt.replace(true) {
            self.halted.set(false);
            self.halt(status_of(&error), cause);
            self.error.replace(Some(error));
        }
    }

    /// The same, with no further call. Only a user's own error overrules an earlier failure.
    #[cold]
    pub(super) fn abort(&self, failure: PartFailure) {
        if (failure.error.is_custom() || !self.spoilt.get()) && !self.is_aborted() {
            self.mode.set(CallMode::Aborted);
            self.fatal
                .replace(Some((self.iteration.get(), failure.clone())));
        }
        self.spoil(failure);
    }

    /// The failure that was passed on as NaN in this iteration or the last. Methods such as Popov's
    /// keep a value for one iteration before they use it.
    pub(super) fn recently_undefined(&self) -> Option<PartFailure> {
        let (iteration, failure) = self.undefined.borrow().clone()?;
        (iteration + 1 >= self.iteration.get()).then_some(failure)
    }

    /// Ends the run at the point before this step. A NaN is traced to the failure that made it.
    #[cold]
    pub(super) fn fail(&self, error: &Error) {
        let origin = self
            .recently_undefined()
            .filter(|_| matches!(error, Error::NotFinite { .. }));
        self.spoil(origin.unwrap_or_else(|| error.clone().into()));
    }

    #[cold]
    fn inspect<V: Vector, W: Vector>(&self, name: &str, input: &V, output: &W) {
        if let Err(error) = validate(&format!("the value of {name}"), output)
            && is_sound(input)
        {
            self.spoil(error.into());
        }
    }

    /// Takes the error of an operator. One that holds at this input only becomes NaN, from which a
    /// line search can back off; it ends the run if the step does not.
    #[cold]
    #[inline(never)]
    fn take_error<V: Vector, W: Vector>(&self, name: &str, error: Error, input: &V, out: &mut W) {
        poison(out);
        if !(error.is_custom() || is_sound(input) && !deadline::has_cut()) {
            return;
        }
        let failure = PartFailure::of_operator(name, error);
        if is_fatal(&failure.error) {
            self.abort(failure);
        } else if failure.error.is_pointwise() && !self.is_watching() {
            self.undefined
                .replace(Some((self.iteration.get(), failure)));
        } else {
            self.spoil(failure);
        }
    }

    #[inline(always)]
    pub(super) fn count_evaluations(&self, calls: usize) {
        self.evaluations.set(self.evaluations.get() + calls);
    }

    /// Makes and counts the `call` of an operator, which writes its value at `input` to `out`.
    #[inline(always)]
    pub(super) fn evaluate<V: Vector, W: Vector>(
        &self,
        name: &str,
        input: &V,
        out: &mut W,
        call: impl Fn(&mut W) -> Result<()>,
    ) {
        if !self.is_plain() || self.pace.is_due(self.evaluations.get()) || deadline::has_cut() {
            return self.evaluate_with_care(name, input, out, call);
        }
        self.count_evaluations(1);
        if let Err(error) = call(out) {
            self.take_error(name, error, input, out);
        }
    }

    /// The same after a failure, or when a look at the deadline is due.
    #[cold]
    #[inline(never)]
    fn evaluate_with_care<V: Vector, W: Vector>(
        &self,
        name: &str,
        input: &V,
        out: &mut W,
        call: impl Fn(&mut W) -> Result<()>,
    ) {
        if self.pace.look(self.evaluations.get()).is_some() {
            deadline::has_passed();
        }
        if self.forbids_calls() {
            return poison(out);
        }
        self.count_evaluations(1);
        match call(out) {
            Ok(()) if self.is_plain() => {}
            Ok(()) => self.inspect(name, input, out),
            Err(error) => self.take_error(name, error, input, out),
        }
    }

    #[inline(always)]
    pub(super) fn apply<V: Vector>(&self, name: &str, map: &dyn Operator<V>, x: &V, out: &mut V) {
        self.evaluate(name, x, out, |out| map.try_apply(x, out));
    }

    /// A derivative costs about what a value does, and counts as one. Where there is none, the
    /// caller takes differences.
    pub(super) fn differentiate<V: Vector>(
        &self,
        name: &str,
        map: &dyn Operator<V>,
        [x, direction]: [&V; 2],
        out: &mut V,
    ) -> Derivative {
        if self.forbids_calls() {
            return Derivative::Unknown;
        }
        let kind = match map.try_derivative(x, direction, out) {
            Ok(Derivative::Unknown) => return Derivative::Unknown,
            kind => kind.and_then(|kind| x.same_space(out).map(|()| kind)),
        };
        self.count_evaluations(1);
        kind.unwrap_or_else(|error| {
            *out = x.zero_like();
            if is_fatal(&error) {
                self.abort(PartFailure::of(&format!("the derivative of {name}"), error));
            }
            Derivative::Unknown
        })
    }

    #[cold]
    #[inline(never)]
    fn take_projection_error(&self, name: &str, error: Error) {
        if is_fatal(&error) {
            self.abort(PartFailure::of(name, error));
        } else {
            self.fail(&error);
        }
    }

    /// Makes and counts the `call` of a projection or a resolvent, which writes to `out`.
    #[inline(always)]
    pub(super) fn project<V: Vector>(
        &self,
        name: &str,
        out: &mut V,
        call: impl FnOnce(&mut V) -> Result<()>,
    ) {
        if self.forbids_calls() {
            return poison(out);
        }
        self.projections.set(self.projections.get() + 1);
        if let Err(error) = call(out) {
            self.take_projection_error(name, error);
        }
    }

    /// Whether calls need no watching, so that several may also be fused into one pass.
    #[inline(always)]
    pub(super) fn is_plain(&self) -> bool {
        self.mode.get() == CallMode::Plain
    }

    /// After a fatal error or a cut no part is called, so no trial step can be worth another.
    #[inline(always)]
    pub(super) fn forbids_calls(&self) -> bool {
        self.is_aborted() || deadline::has_cut()
    }

    /// The iterations, evaluations and projections so far.
    pub(super) fn calls(&self) -> usize {
        self.iteration.get() + self.evaluations.get() + self.projections.get()
    }

    pub(super) fn is_watching(&self) -> bool {
        self.mode.get() == CallMode::Watched
    }

    #[inline(always)]
    pub(super) fn is_aborted(&self) -> bool {
        self.mode.get() == CallMode::Aborted
    }
}
