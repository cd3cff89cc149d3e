//! The fixed-point iteration x ← U(x), either plain (Picard iteration) or with Anderson
//! acceleration.

use super::anderson::Anderson;
use super::balance::Balanced;
use super::coarse::WorkingTolerance;
use super::judge::Observation;
use super::sweep::SweepMap;
use crate::run::Oracle;
use crate::space::{Vector, assign};

/// Accelerated sweeps are slow if this many of them lower the residual by less than the second
/// number. At that rate they need over 150 sweeps to reach rounding level.
const SLOW_PROGRESS: (usize, f64) = (16, 30.0);

pub(super) struct Iteration<V> {
    anderson: Anderson<V>,
    tolerance: WorkingTolerance,
    /// The residual at the last test for slow progress; `None` if no further test is to be made.
    checkpoint: Option<f64>,
    /// The scaled sweeps that stand in for these, once these have been slow.
    balanced: Option<Box<Balanced<V>>>,
    pub(super) sweeps: usize,
}

impl<V: Vector> Iteration<V> {
    pub(super) fn new(start: &V, accelerated: bool) -> Self {
        let anderson = Anderson::new(start);
        Self {
            anderson: if accelerated {
                anderson
            } else {
                anderson.without_jumps()
            },
            tolerance: WorkingTolerance::new(),
            checkpoint: accelerated.then_some(f64::INFINITY),
            balanced: None,
            sweeps: 0,
        }
    }

    /// Whether the sweeps have just turned out to be slow. That is reported only once.
    fn has_become_slow(&mut self) -> bool {
        let (period, fall) = SLOW_PROGRESS;
        let Some(earlier) = self.checkpoint.filter(|_| self.sweeps % period == 1) else {
            return false;
        };
        let residual = self.anderson.residual_norm;
        self.checkpoint = Some(residual).filter(|residual| fall * residual <= earlier);
        self.checkpoint.is_none()
    }

    /// Makes one sweep, and writes U of the last accepted point. Returns the sweep's measurements,
    /// unless it was scaled, its point was rejected or its value is not finite.
    pub(super) fn advance<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        sweep: &mut SweepMap<V, W>,
        next: &mut V,
    ) -> Option<Observation<'_, V>> {
        let is_vi = sweep.splits.is_empty();
        if is_vi && self.has_become_slow() {
            self.balanced = Balanced::new(problem, &self.anderson.image).map(Box::new);
        }
        self.sweeps += 1;
        if let Some(balanced) = &mut self.balanced {
            if !balanced.advance(problem, next) {
                self.balanced = None;
                self.anderson = Anderson::new(next);
                self.tolerance = WorkingTolerance::new();
            }
            return None;
        }
        let trial = &mut self.anderson.trial;
        let report = if is_vi {
            let step = |x: &V, out: &mut V| sweep.apply(problem, x, out);
            self.tolerance.apply(problem, [trial, next], step)
        } else {
            // A split step takes a difference of images, which may need all their digits.
            sweep.apply(problem, trial, next)
        };
        if !self.anderson.take(next, report.change) {
            assign(next, &self.anderson.image);
            return None;
        }
        let Anderson {
            point,
            residual,
            jump,
            ..
        } = &self.anderson;
        next.norm().is_finite().then_some(Observation {
            point,
            displacement: residual,
            report,
            step: sweep.step(),
            jump: *jump,
        })
    }
}
