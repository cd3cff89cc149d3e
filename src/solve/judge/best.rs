//! The search for the iterate of least residual. A residual costs half as much as a sweep, so of
//! each few sweeps only the one with the least gap is measured.

use crate::space::{Vector, assign};

/// The sweeps of which one is measured. That adds one evaluation in 16.
const WINDOW: usize = 8;

/// The best of the sweeps that have not been measured.
pub(super) struct Window<V> {
    point: V,
    /// Its gap divided by λ.
    unit_gap: f64,
    sweeps: usize,
}

impl<V: Vector> Window<V> {
    pub(super) fn new(start: &V) -> Self {
        Self {
            point: start.zero_like(),
            unit_gap: f64::INFINITY,
            sweeps: 0,
        }
    }

    /// Takes the value of one more sweep. Returns whether the window is full.
    pub(super) fn observe(&mut self, next: &V, unit_gap: f64) -> bool {
        if unit_gap < self.unit_gap {
            self.unit_gap = unit_gap;
            assign(&mut self.point, next);
        }
        self.sweeps += 1;
        self.sweeps >= WINDOW
    }

    /// Empties the window, and returns its best point.
    pub(super) fn take(&mut self) -> Option<&V> {
        self.sweeps = 0;
        std::mem::replace(&mut self.unit_gap, f64::INFINITY)
            .is_finite()
            .then_some(&self.point)
    }
}
