//! The time of a run, without the time spent on recording it.

use std::time::{Duration, Instant};

/// While looks at the clock come within this many seconds, their stride doubles, up to the
/// longest.
const QUICK: f64 = 1e-4;
const LONGEST_STRIDE: usize = 256;

pub(super) struct Clock {
    began: Instant,
    excluded: Duration,
    /// The iteration and time of the last look at the limit, and the iteration of the next.
    looked: (usize, f64),
    next_look: usize,
}

impl Clock {
    pub(super) fn start() -> Self {
        Self {
            began: Instant::now(),
            excluded: Duration::ZERO,
            looked: (0, 0.0),
            next_look: 0,
        }
    }

    pub(super) fn seconds(&self) -> f64 {
        self.began
            .elapsed()
            .saturating_sub(self.excluded)
            .as_secs_f64()
    }

    pub(super) fn exclude_all(&mut self) {
        self.excluded = self.began.elapsed();
    }

    pub(super) fn exclude(&mut self, time: Duration) {
        self.excluded += time;
    }

    /// The seconds since the start, with the excluded time, if a look is due. Reading the clock
    /// costs as much as a small iteration, so quick runs look only every few iterations.
    #[inline]
    pub(super) fn look(&mut self, iteration: usize) -> Option<f64> {
        if iteration < self.next_look {
            return None;
        }
        let now = self.began.elapsed().as_secs_f64();
        let stride = iteration - self.looked.0;
        let waited = now - self.looked.1;
        self.next_look = iteration
            + if waited < QUICK {
                (2 * stride).clamp(1, LONGEST_STRIDE)
            } else {
                1
            };
        self.looked = (iteration, now);
        Some(now)
    }
}
