//! The limits on the work of this thread: a time and an interrupt flag. They nest, and work obeys
//! all that are in force.
//!
//! Work that may take long, such as an estimate, a projection or a fit, looks here in its loop and
//! gives up. Whoever imposed the limit then discards the result.

use crate::error::{Error, Result};
use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

#[derive(Clone, Default)]
pub(crate) struct Deadline {
    pub(crate) end: Option<Instant>,
    pub(crate) interrupt: Option<Arc<AtomicBool>>,
}

thread_local! {
    /// The deadlines in force, from the outermost.
    static IMPOSED: RefCell<Vec<Deadline>> = const { RefCell::new(Vec::new()) };
    static HAS_CUT: Cell<bool> = const { Cell::new(false) };
}

/// Lifts a deadline when it is dropped. It holds whether work had been cut short before.
pub(crate) struct Guard(bool);

impl Drop for Guard {
    fn drop(&mut self) {
        IMPOSED.with_borrow_mut(Vec::pop);
        // The cut concerns the outer work only if an outer deadline has passed too.
        if HAS_CUT.replace(self.0) {
            has_passed();
        }
    }
}

impl Deadline {
    /// Holds this thread's work to the deadline for as long as the guard lives.
    pub(crate) fn impose(&self) -> Guard {
        IMPOSED.with_borrow_mut(|imposed| imposed.push(self.clone()));
        Guard(HAS_CUT.replace(false))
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

/// Whether any deadline is in force.
pub(crate) fn is_imposed() -> bool {
    IMPOSED.with_borrow(|imposed| !imposed.is_empty())
}

/// Whether the flag of a deadline in force is set.
pub(crate) fn is_interrupted() -> bool {
    IMPOSED.with_borrow(|imposed| imposed.iter().any(Deadline::is_interrupted))
}

/// Whether the caller must give up.
pub(crate) fn has_passed() -> bool {
    if IMPOSED.with_borrow(|imposed| imposed.iter().any(Deadline::has_passed)) {
        HAS_CUT.set(true);
    }
    has_cut()
}

/// The same, as an error.
pub(crate) fn check() -> Result<()> {
    if has_passed() {
        return Err(Error::invalid(
            "result",
            "the run ended before it was ready",
        ));
    }
    Ok(())
}

/// Whether some work has given up, so that what was computed since cannot be trusted.
#[inline]
pub(crate) fn has_cut() -> bool {
    HAS_CUT.get()
}
