//! A kernel that is being prepared, and the terms that it is made into.

use super::Interval;
use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::space::{Function, Precision};

/// The points at which a slice of the kernel is confirmed.
const SCANNED: usize = 512;

/// The values of s that a term covers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Reach {
    All,
    /// s < t.
    Below,
    /// s > t.
    Above,
}

/// g(t) h(s), for the s in reach.
#[derive(Clone, Debug)]
pub(super) struct RankOneKernel {
    pub(super) g: Function,
    pub(super) h: Function,
    pub(super) reach: Reach,
}

/// A kernel that is being prepared.
pub(super) struct RawKernel<'a> {
    pub(super) k: &'a dyn Fn(f64, f64) -> f64,
    pub(super) interval: Interval,
    /// The values of t and of s at which there may be narrow features, in rising order.
    pub(super) marks: [Vec<f64>; 2],
    pub(super) precision: Precision,
    /// Whether a few points may be singular, around which the kernel is then only estimated.
    pub(super) accepts_estimate: bool,
}

impl RawKernel<'_> {
    pub(super) fn read(&self, t: f64, s: f64) -> Result<f64> {
        deadline::spend(deadline::SAMPLE)?;
        Some((self.k)(t, s))
            .filter(|k| k.is_finite())
            .ok_or_else(|| Error::not_finite(format!("the kernel at t = {t}, s = {s}")))
    }

    /// The function that is `f` on `part`, and 0 on the rest of the interval.
    pub(super) fn on(&self, (from, to): Interval, f: impl Fn(f64) -> f64) -> Result<Function> {
        let mut breaks = vec![self.interval.0, from, to, self.interval.1];
        breaks.dedup();
        let mut marks = self.marks.concat();
        marks.sort_by(f64::total_cmp);
        Function::scanned(
            &breaks,
            &|t| if (from..to).contains(&t) { f(t) } else { 0.0 },
            &marks,
            self.precision,
            SCANNED,
        )
    }
}
