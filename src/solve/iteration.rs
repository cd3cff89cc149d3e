//! The fixed-point iteration x ← U(x), either plain (Picard iteration) or with Anderson
//! acceleration.

use super::anderson::Anderson;
use super::judge::Observation;
use super::sweep::SweepMap;
use crate::run::Oracle;
use crate::space::{Vector, assign};

pub(super) struct Iteration<V> {
    anderson: Anderson<V>,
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
            sweeps: 0,
        }
    }

    /// Makes one sweep, and writes U of the last accepted point. Returns the sweep's measurements,
    /// unless its point was rejected or its value is not finite.
    pub(super) fn advance<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        sweep: &mut SweepMap<V, W>,
        next: &mut V,
    ) -> Option<Observation<'_, V>> {
        let report = sweep.apply(problem, &self.anderson.trial, next);
        self.sweeps += 1;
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
