//! The time of a run, without the time spent on recording it.

use crate::numeric::deadline;
use std::cell::Cell;
use std::time::{Duration, Instant};

/// While looks at the clock come within this time, their stride doubles, up to the
/// longest.
const QUICK: Duration = Duration::from_micros(100);
const LONGEST_STRIDE: usize = 256;

pub(super) struct Clock {
    began: Instant,
    excluded: Duration,
}

impl Clock {
    pub(super) fn start() -> Self {
        Self {
            began: Instant::now(),
            excluded: Duration::ZERO,
        }
    }

    pub(super) fn seconds(&self) -> f64 {
        self.began
            .elapsed()
            .saturating_sub(self.excluded)
            .as_secs_f64()
    }

    /// The seconds from the start to `now`, with the excluded time.
    pub(super) fn until(&self, now: Instant) -> f64 {
        (now - self.began).as_secs_f64()
    }

    pub(super) fn exclude_all(&mut self) {
        self.excluded = self.began.elapsed();
    }

    pub(super) fn exclude(&mut self, time: Duration) {
        self.excluded += time;
    }
}

/// Spaces the looks at a deadline by a count of iterations or of calls. Reading the clock costs as
/// much as a small iteration, so quick runs look only now and then.
pub(super) struct Pace {
    /// The count and the time of the last look, and the count of the next.
    looked: Cell<(usize, Option<Instant>)>,
    next_look: Cell<usize>,
}

/// Never looks.
impl Default for Pace {
    fn default() -> Self {
        Self {
            looked: Cell::default(),
            next_look: Cell::new(usize::MAX),
        }
    }
}

impl Pace {
    /// Looks from now on, if a deadline is in force.
    pub(super) fn begin(&self) {
        if deadline::is_imposed() {
            self.next_look.set(0);
        }
    }

    #[inline(always)]
    pub(super) fn is_due(&self, count: usize) -> bool {
        count >= self.next_look.get()
    }

    /// The time, if a look is due.
    #[inline]
    pub(super) fn look(&self, count: usize) -> Option<Instant> {
        if !self.is_due(count) {
            return None;
        }
        let now = Instant::now();
        let (before, then) = self.looked.replace((count, Some(now)));
        let stride = match then {
            Some(then) if now - then < QUICK => 2 * count.saturating_sub(before),
            _ => 1,
        };
        self.next_look.set(count + stride.clamp(1, LONGEST_STRIDE));
        Some(now)
    }
}
