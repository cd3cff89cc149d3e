//! A kept buffer behind a shared reference.

use crate::numeric::deadline;
use std::sync::Mutex;

/// Storage that an operator or a set reuses between calls. A thread that finds it taken works
/// with a fresh one, so nobody waits.
pub(crate) struct Scratch<T>(Mutex<Option<T>>);

impl<T> Default for Scratch<T> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

impl<T> Scratch<T> {
    /// Calls `work` with the storage, which is `None` until something is put there. What work that
    /// was cut short leaves there is dropped.
    #[inline]
    pub(crate) fn with<R>(&self, work: impl FnOnce(&mut Option<T>) -> R) -> R {
        match self.0.try_lock() {
            Ok(mut kept) => {
                let result = work(&mut kept);
                if deadline::has_cut() {
                    *kept = None;
                }
                result
            }
            Err(_) => work(&mut None),
        }
    }
}
