//! An a posteriori estimate of the error. It assumes a local error bound, error ≤ κ · gap, and
//! estimates κ from how far the point has moved since earlier *checkpoints*.

use super::Observation;
use crate::numeric::ratio_or;
use crate::solve::extragradient::StepChange;
use crate::space::{Vector, assign};

/// A checkpoint is stored each time that the gap has fallen by this factor. It is large so that the
/// distance from a checkpoint is most of that checkpoint's error.
const CHECKPOINT_FALL: f64 = 30.0;

/// The checkpoints that are kept. Three give two moves, the fewest that show a rate of convergence.
const CHECKPOINTS: usize = 3;

/// The ratio of two successive moves counts as at most this. That keeps the sum of their geometric
/// series finite, at no more than 99 times the last move.
const SLOWEST_RATE: f64 = 0.99;

/// The data from which κ is estimated.
pub(super) struct Amplification<V> {
    /// Earlier points with their gaps, oldest first.
    checkpoints: Vec<(V, f64)>,
    /// The unscaled gap of the last long step.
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
        // The gap depends on the step sizes, so a change of them invalidates the checkpoints.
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

    /// The largest of four estimates. The first is the present gap times the largest ratio of the
    /// distance from a checkpoint to that checkpoint's gap. The second is the rest of the geometric
    /// series that the last two moves begin (Aitken's extrapolation). The third is the length of
    /// the next Anderson step. The fourth is the gap of the last long step, since a misplaced
    /// switch of a bang-bang solution hardly shows in a short one.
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
            // If the gap fell by over two checkpoints' worth at once, as on reaching a vertex,
            // convergence is not geometric and the series does not apply.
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
