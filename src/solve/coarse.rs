//! Inexact sweeps in ℓ² and L², where the cost of an operation grows with its digits.
//!
//! A sweep needs to be accurate only beside its own gap. So its point is rounded to a tolerance that
//! follows the gap, and the sweep's results inherit that tolerance. The rounding also drops the breaks
//! that earlier projections left in the point. The errors fall with the gap, so they are summable
//! where convergence is linear, and the last sweeps are made at the tolerance of the problem.

use super::extragradient::StepReport;
use super::thresholds::GAP_NEAR_ROUNDING;
use crate::run::Oracle;
use crate::space::{Sealed, Vector};

/// The errors of a sweep are kept at this share of the least gap so far. The gap may then fall by
/// a factor of 10 in one sweep and stay above `GAP_NEAR_ROUNDING`.
const SHARE_OF_THE_GAP: f64 = 1e-4;

pub(super) struct WorkingTolerance {
    /// The tolerance of the next sweep, which never rises. The first sweep has no gap to go by, and is
    /// made at the tolerance of the problem.
    next: Option<f64>,
}

impl WorkingTolerance {
    pub(super) fn new() -> Self {
        Self { next: None }
    }

    /// Rounds x, and calls `sweep` on it and `out`. Both are left with the tolerance that x had.
    pub(super) fn apply<V: Vector, W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        [x, out]: [&mut V; 2],
        sweep: impl FnOnce(&V, &mut V) -> StepReport,
    ) -> StepReport {
        let finest = x.resolution();
        x.set_tolerance(Sealed, finest.max(self.next.unwrap_or(0.0)), true);
        let used = x.resolution();
        let mut report = sweep(x, out);
        x.set_tolerance(Sealed, finest, false);
        // A result that is coarser than was asked for, or that fell short, must go on saying so.
        let is_as_asked = out.resolution() <= used && out.fault().is_none();
        let kept = if is_as_asked {
            finest
        } else {
            out.resolution()
        };
        out.set_tolerance(Sealed, kept, false);
        report.is_inconclusive |= used > finest && report.gap <= GAP_NEAR_ROUNDING * report.noise;
        let size = (report.noise / used).max(out.norm());
        let wanted = SHARE_OF_THE_GAP * (report.gap / size).min(1.0);
        // Near the edge of an operator's domain, rounding may be what takes a point outside it.
        self.next = Some(if report.gap.is_finite() && !problem.has_left_domain() {
            wanted.min(self.next.unwrap_or(wanted))
        } else {
            0.0
        });
        report
    }
}
