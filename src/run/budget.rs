//! The budget of what is computed only for a report: recorded residuals, the last residual, and the
//! estimates that check ranges.
//!
//! A residual takes exact projections. Those may be inner iterations that cost far more than the
//! whole run, if the method needs only half-spaces. So reports get a multiple of the run's own work.
//! Work is counted and not timed, so what a report holds does not depend on the machine.

use crate::numeric::deadline::{self, Deadline};
use crate::space::{Sealed, Vector};

/// The work that is granted however short the run. It is a fraction of a second.
const GRANTED: u64 = 1 << 27;

/// Reports may take this many times the run's own work. A call of an operator is counted as a
/// single pass over a vector, and often costs as much as this many.
const SHARE: u64 = 32;

/// A pass over a shorter vector costs about as much as one over this many entries.
const SHORTEST_PASS: usize = 64;

/// The same for a vector without coordinates. One that stores many values counts them itself.
const ADAPTIVE_PASS: usize = 512;

/// The work of one pass over a vector like x.
pub(super) fn pass_over<V: Vector>(x: &V) -> u64 {
    x.coordinates(Sealed)
        .map_or(ADAPTIVE_PASS, |entries| entries.len().max(SHORTEST_PASS)) as u64
}

/// The result of `report`, and whether it was finished within `allowance`.
fn limited<T>(allowance: u64, report: impl FnOnce() -> T) -> (T, bool) {
    let limit = Deadline {
        budget: Some(deadline::work_done().saturating_add(allowance)),
        ..Deadline::default()
    };
    let _guard = limit.impose();
    (report(), !deadline::has_cut())
}

/// The same for a report before the first step.
pub(super) fn before_the_run<T>(report: impl FnOnce() -> T) -> (T, bool) {
    limited(GRANTED, report)
}

pub(super) struct Budget {
    pass: u64,
    /// The thread's count of work at the start of the run.
    start: u64,
    /// The work of reports so far.
    spent: u64,
    /// The allowance that the last report did not finish on, or 0.
    too_little: u64,
}

impl Budget {
    pub(super) fn new(pass: u64) -> Self {
        Self {
            pass,
            start: deadline::work_done(),
            spent: 0,
            too_little: 0,
        }
    }

    /// What a run with this many calls has earned.
    fn earned(&self, calls: usize) -> u64 {
        let own = (deadline::work_done() - self.start - self.spent)
            .saturating_add(self.pass.saturating_mul(calls as u64));
        own.saturating_mul(SHARE).saturating_add(GRANTED)
    }

    /// The result of `report`, if what is left of the budget suffices. The last report has a budget
    /// of its own, so that it does not depend on the history.
    ///
    /// After a failure the budget is saved until it is twice as large, since many short attempts
    /// would all fail. Meanwhile a report that needs no inner iteration is still made.
    pub(super) fn afford<T>(
        &mut self,
        calls: usize,
        is_last: bool,
        report: impl FnOnce() -> T,
    ) -> Option<T> {
        let earned = self.earned(calls);
        let allowance = match earned.saturating_sub(self.spent) {
            _ if is_last => earned,
            left if left / 2 >= self.too_little => left,
            _ => 0,
        };
        let before = deadline::work_done();
        let (result, is_finished) = limited(allowance, report);
        self.spent += deadline::work_done() - before;
        if allowance > 0 {
            self.too_little = if is_finished { 0 } else { allowance };
        }
        is_finished.then_some(result)
    }
}
