//! The error of an iterate, from how far the point has moved for each fall of the gap.

use super::Observation;
use crate::numeric::ratio_or;
use crate::solve::extragradient::StepChange;
use crate::space::{Vector, assign};

/// A point is remembered each time that the gap has fallen by this factor.
const CHECKPOINT_FALL: f64 = 30.0;

/// The points that are remembered.
const CHECKPOINTS: usize = 3;

/// Moves that shrink more slowly than this are taken to shrink at this rate, so the rest is at most
/// 99 of them.
const SLOWEST_RATE: f64 = 0.99;

/// The ratio of the error to the gap, as far as the run has shown it.
pub(super) struct Amplification<V> {
    /// Earlier points with their gaps, oldest first.
    checkpoints: Vec<(V, f64)>,
    /// The move of the last bold step.
    long_step_move: f64,
}

impl<V> Default for Amplification<V> {
    fn default() -> Self {
        Self {
            checkpoints: Vec::new(),
            long_step_move: 0.0,
        }
    }
}

impl<V: Vector> Amplification<V> {
    pub(super) fn observe(&mut self, seen: &Observation<V>) {
        self.long_step_move = if seen.report.long_step_move > 0.0 {
            seen.report.long_step_move
        } else {
            self.long_step_move
        };
        // Gaps under other step sizes do not compare.
        if seen.report.change == StepChange::During {
            self.checkpoints.clear();
        }
        if self
            .checkpoints
            .last()
            .is_none_or(|(_, gap)| CHECKPOINT_FALL * seen.report.gap <= *gap)
        {
            let mut point = if self.checkpoints.len() == CHECKPOINTS {
                self.checkpoints.remove(0).0
            } else {
                seen.point.zero_like()
            };
            assign(&mut point, seen.point);
            self.checkpoints.push((point, seen.report.gap));
        }
        if seen.report.change == StepChange::After {
            self.checkpoints.clear();
        }
    }

    /// The largest of four estimates: the last ratios of a move to a gap, times the present gap;
    /// the rest of the geometric series that the last two moves begin; the jump that the secants
    /// suggest; and the move of the last bold step, since short steps cannot see a switch that is
    /// out of place.
    pub(super) fn error(&self, seen: &Observation<V>) -> f64 {
        let gap = seen.report.gap.max(seen.report.noise);
        let ratio = self
            .checkpoints
            .iter()
            .map(|(point, gap)| ratio_or(point.distance(seen.point), *gap, 1.0))
            .fold(1.0, f64::max);
        let moves: Vec<f64> = self
            .checkpoints
            .windows(2)
            .map(|pair| pair[0].0.distance(&pair[1].0))
            .collect();
        let rest = match moves[..] {
            // A gap that drops to the floor at once, as on a vertex, leaves nothing.
            [earlier, later]
                if self.checkpoints[CHECKPOINTS - 2].1
                    <= CHECKPOINT_FALL * CHECKPOINT_FALL * self.checkpoints[CHECKPOINTS - 1].1 =>
            {
                let rate = ratio_or(later, earlier, 0.0).min(SLOWEST_RATE);
                later * rate / (1.0 - rate)
            }
            _ => 0.0,
        };
        (ratio * gap)
            .max(rest)
            .max(seen.jump)
            .max(self.long_step_move)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::extragradient::StepReport;

    /// The last estimate for iterates with these errors, whose gaps are a power of their errors.
    fn estimate(power: i32) -> (f64, f64) {
        let mut amplification = Amplification::default();
        let mut last = (0.0, 0.0);
        for error in (0..40).map(|n| 0.8_f64.powi(n)) {
            let seen = Observation {
                point: &[error],
                displacement: &[0.0],
                report: StepReport::of_gap(1e-3 * error.powi(power), 0.0),
                step: 1.0,
                jump: 0.0,
            };
            amplification.observe(&seen);
            last = (amplification.error(&seen), error);
        }
        last
    }

    #[test]
    fn linear_and_sublinear_convergence_are_estimated_from_above_within_a_factor() {
        for (found, exact) in [1, 3, 8].map(estimate) {
            assert!(
                (0.5 * exact..30.0 * exact).contains(&found),
                "{found} for {exact}"
            );
        }
    }
}
