//! The limits on the work of this thread: a time, an interrupt flag and a budget. They nest, and
//! work obeys all that are in force.
//!
//! Work that may take long asks here whether to go on. Once the answer has been no, the work is
//! *cut*: every later answer is no, so it returns at once with NaN or an error, and whoever imposed
//! the limit discards the result. Nothing that was computed after a cut may be cached.
//!
//! Work is counted in operations on single numbers, roughly. The count spaces the looks at the
//! clock, and lets a budget end at the same place on every machine.

use crate::error::{Error, Result};
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The work between two looks at the clock. It takes some tens of microseconds, a thousand times as
/// long as a look.
const BETWEEN_LOOKS: u64 = 1 << 15;

/// The work of one value of a formula or a closure. It is set high, since a closure may be slow.
pub(crate) const SAMPLE: usize = 1 << 9;

#[derive(Clone, Default)]
pub(crate) struct Deadline {
    pub(crate) end: Option<Instant>,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
    /// The work of one pass over a vector, where it is known.
    pub(crate) pass: u64,
    /// The count of work after which no inner iteration makes another [`round`].
    pub(crate) budget: Option<u64>,
}

thread_local! {
    /// The deadlines in force, from the outermost.
    static IMPOSED: RefCell<Vec<Deadline>> = const { RefCell::new(Vec::new()) };
    static HAS_CUT: Cell<bool> = const { Cell::new(false) };
    /// The error that cut the work, if no limit did.
    static CAUSE: RefCell<Option<Error>> = const { RefCell::new(None) };
    static WORK: Cell<u64> = const { Cell::new(0) };
    static NEXT_LOOK: Cell<u64> = const { Cell::new(0) };
}

/// Lifts a deadline when it is dropped.
pub(crate) struct Guard {
    was_cut: bool,
}

impl Drop for Guard {
    fn drop(&mut self) {
        IMPOSED.with_borrow_mut(Vec::pop);
        if has_cut() && !self.was_cut {
            HAS_CUT.set(is_over_budget());
            CAUSE.take();
            // The cut concerns the outer work only if an outer limit has passed too.
            has_passed();
        }
    }
}

impl Deadline {
    /// Holds this thread's work to the deadline for as long as the guard lives.
    pub(crate) fn impose(&self) -> Guard {
        IMPOSED.with_borrow_mut(|imposed| imposed.push(self.clone()));
        Guard { was_cut: has_cut() }
    }

    fn is_interrupted(&self) -> bool {
        self.interrupt
            .as_ref()
            .is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    fn has_passed(&self) -> bool {
        self.is_interrupted() || self.end.is_some_and(|end| Instant::now() >= end)
    }
}

/// Whether a time or a flag is in force.
pub(crate) fn is_imposed() -> bool {
    let can_pass = |deadline: &Deadline| deadline.end.is_some() || deadline.interrupt.is_some();
    IMPOSED.with_borrow(|imposed| imposed.iter().any(can_pass))
}

/// Whether the flag of a deadline in force is set.
pub(crate) fn is_interrupted() -> bool {
    IMPOSED.with_borrow(|imposed| imposed.iter().any(Deadline::is_interrupted))
}

/// Whether the caller must give up. It reads the clock.
#[inline(never)]
pub(crate) fn has_passed() -> bool {
    NEXT_LOOK.set(WORK.get() + BETWEEN_LOOKS);
    if !has_cut() && IMPOSED.with_borrow(|imposed| imposed.iter().any(Deadline::has_passed)) {
        HAS_CUT.set(true);
    }
    has_cut()
}

/// The same, as an error.
pub(crate) fn check() -> Result<()> {
    has_passed();
    uncut()
}

/// Counts `work` that is about to be done, and fails if the caller must give up. It seldom reads
/// the clock, so it suits small operations.
#[inline]
pub(crate) fn spend(work: usize) -> Result<()> {
    WORK.set(WORK.get() + work as u64);
    if WORK.get() >= NEXT_LOOK.get() {
        has_passed();
    }
    uncut()
}

/// The value of a formula or a closure, or NaN if the caller must give up.
#[inline]
pub(crate) fn sample(value: impl FnOnce() -> f64) -> f64 {
    spend(SAMPLE).map_or(f64::NAN, |()| value())
}

/// Counts a round of an inner iteration, which makes this many passes over vectors, and fails if
/// the iteration must give up. Only here does a budget end: all other work is of bounded length.
pub(crate) fn round(passes: usize) -> Result<()> {
    let pass = IMPOSED.with_borrow(|imposed| imposed.iter().map(|deadline| deadline.pass).max());
    WORK.set(WORK.get() + passes as u64 * pass.unwrap_or(0));
    HAS_CUT.set(has_cut() || is_over_budget());
    check()
}

fn is_over_budget() -> bool {
    let is_over = |deadline: &Deadline| deadline.budget.is_some_and(|end| WORK.get() > end);
    IMPOSED.with_borrow(|imposed| imposed.iter().any(is_over))
}

/// The count of all work on this thread.
pub(crate) fn work_done() -> u64 {
    WORK.get()
}

/// Whether some work has given up, so that what was computed since cannot be trusted.
#[inline]
pub(crate) fn has_cut() -> bool {
    HAS_CUT.get()
}

/// The same, as an error.
#[inline]
pub(crate) fn uncut() -> Result<()> {
    if has_cut() { Err(error()) } else { Ok(()) }
}

#[cold]
fn error() -> Error {
    cause().unwrap_or_else(|| Error::invalid("result", "the work was ended before it was ready"))
}

/// Cuts the work for an error that arithmetic cannot return. Without a deadline in force nobody
/// would take the error, and only the NaN of the failed operation shows it.
#[cold]
pub(crate) fn cut_for(error: &Error) {
    if !has_cut() && IMPOSED.with_borrow(|imposed| !imposed.is_empty()) {
        HAS_CUT.set(true);
        CAUSE.set(Some(error.clone()));
    }
}

/// The error that cut the work, if no limit did.
pub(crate) fn cause() -> Option<Error> {
    CAUSE.with_borrow(Clone::clone)
}

/// The result of `work` if all of it was done, and else the reason why it was cut.
pub(crate) fn whole<T, E: From<Error>>(
    work: impl FnOnce() -> std::result::Result<T, E>,
) -> std::result::Result<T, E> {
    let _guard = Deadline::default().impose();
    check()?;
    let result = work();
    uncut()?;
    result
}
