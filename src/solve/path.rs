//! Selection by continuation. The fixed point of x ↦ U(x − εS(x)) tends to the selected solution as
//! ε falls, and mostly along a smooth path, so a few values of ε are extrapolated to 0.

use super::Claim;
use super::anderson::Anderson;
use super::forward::{Change, Reading};
use super::pull::Pull;
use super::sweep::Sweep;
use crate::run::Oracle;
use crate::space::Vector;

/// The first ε, and the factor from each to the next.
const FIRST: f64 = 0.02;
const RATIO: f64 = 0.2;

/// The most points that are extrapolated together.
const POINTS: usize = 6;

pub(super) struct Path<V> {
    anderson: Anderson<V>,
    pull: Pull<V>,
    /// The multiple of S that ε = 1 stands for.
    unit: f64,
    epsilon: f64,
    /// The fixed points of the last stages, newest first.
    points: Vec<V>,
    /// The last stage's limits, by the number of points used.
    limits: Vec<V>,
    /// The last stage's estimate of its error, and the best claim of any stage.
    doubt: f64,
    best: Option<Claim<V>>,
    pulled: V,
    tolerance: f64,
    sweeps: usize,
}

/// The value at `at` of the polynomial through points at 1, 1/RATIO, 1/RATIO², …
fn extrapolate<V: Vector>(points: &[V], at: f64) -> V {
    let node = |i: usize| RATIO.powi(-(i as i32));
    let mut sum = points[0].clone();
    for (i, point) in points.iter().enumerate().skip(1) {
        let others = (0..points.len()).filter(|&j| j != i);
        let weight: f64 = others.map(|j| (at - node(j)) / (node(i) - node(j))).product();
        sum.accumulate(1.0, [(weight, &point.plus(-1.0, &points[0]))]);
    }
    sum
}

impl<V: Vector> Path<V> {
    pub(super) fn new(pull: Pull<V>, start: &V, tolerance: f64) -> Self {
        Self {
            anderson: Anderson::new(start),
            unit: pull.step(),
            pull,
            epsilon: FIRST,
            points: Vec::new(),
            limits: Vec::new(),
            doubt: f64::INFINITY,
            best: None,
            pulled: start.zero_like(),
            tolerance,
            sweeps: 0,
        }
    }

    pub(super) fn advance<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        sweep: &mut Sweep<V, W>,
        next: &mut V,
    ) -> Option<Claim<V>> {
        let x = &self.anderson.trial;
        self.pull.at(problem, x, &mut self.pulled);
        let scale = self.pull.scale(x, self.pulled.norm());
        self.pulled.accumulate(-self.epsilon * self.unit, [(1.0, x)]);
        let reading = sweep.apply(problem, &self.pulled, next);
        if reading.change != Change::None {
            // Other step sizes make another path.
            self.points.clear();
            self.limits.clear();
        }
        self.sweeps += 1;
        let accepted = self.anderson.take(next, reading.change);
        if !next.norm().is_finite() && accepted {
            return None;
        }
        let claim =
            if accepted && reading.change == Change::None { self.end_stage(reading, scale) } else { None };
        next.combine([(1.0, self.best.as_ref().map_or(&self.anderson.image, |best| &best.point))]);
        if next.norm() > 1e100 * self.pull.reach.max(1.0) {
            return Some(Claim { point: next.clone(), doubt: f64::INFINITY, scale: self.pull.reach });
        }
        problem.vi().project(next);
        claim
    }

    /// Goes on to the next ε if this one is done. Returns the best claim when no further one can be better.
    fn end_stage(&mut self, reading: Reading, scale: f64) -> Option<Claim<V>> {
        // The map shrinks distances at about this rate, at the least.
        let rate = self.epsilon * self.unit * self.pull.modulus();
        let (moved, noise) = (self.anderson.moved, reading.noise.max(self.pulled.resolution() * scale));
        let target = self.tolerance * scale.min(1.0);
        let wanted = (1e-7 * self.doubt.min(1e-2 * scale)).max(0.1 * target);
        let patience = if moved <= 100.0 * noise { 10 } else { 500.max(self.sweeps * 3 / 4) };
        if moved > (wanted * rate).max(2.0 * noise) && self.anderson.idle <= patience {
            return None;
        }
        self.points.truncate(POINTS - 1);
        self.points.insert(0, self.anderson.image.clone());
        let limits: Vec<V> =
            (1..=self.points.len()).map(|count| extrapolate(&self.points[..count], 0.0)).collect();
        // Each limit is judged by its distance from the last stage's limit of the same order.
        let gaps = limits.iter().zip(&self.limits).map(|(limit, before)| limit.distance(before));
        let (order, gap) = gaps.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, f64::INFINITY));
        let blur = if moved.max(noise) > 0.0 { moved.max(noise) / rate } else { 0.0 };
        self.doubt = gap * RATIO.powi(order as i32).max(0.1) + blur;
        let limit = &limits[(order + 1).min(limits.len() - 1)];
        if self.best.as_ref().is_none_or(|best| {
            self.doubt <= best.doubt || best.point.distance(limit) > 3.0 * (best.doubt + blur)
        }) {
            self.best = Some(Claim { point: limit.clone(), doubt: self.doubt, scale });
        }
        let best = self.best.as_ref().map_or(f64::INFINITY, |best| best.doubt);
        if best <= target
            || best <= (noise / RATIO).max(moved.min(100.0 * noise)) / rate
            || self.epsilon < 1e3 * self.pulled.resolution()
        {
            return self.best.take();
        }
        self.anderson.restart(&extrapolate(&self.points[..(order + 2).min(self.points.len())], RATIO));
        (self.epsilon, self.limits, self.sweeps) = (self.epsilon * RATIO, limits, 0);
        None
    }
}
