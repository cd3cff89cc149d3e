//! Block Jacobi preconditioning, for a VI on a product of sets whose parts differ in scale.
//!
//! Let mᵢ be the modulus of monotonicity of F within part i, and let D multiply that part by about
//! 1/√mᵢ. Then x = Du solves the VI exactly if u solves that of DF(Du) on D⁻¹C, whose parts all have
//! moduli near 1. Since C is a product, the projection on D⁻¹C is D⁻¹P(Du).
//!
//! These sweeps only move the point. The stopping tests see the ordinary sweeps that follow them.

use super::anderson::Anderson;
use super::coarse::WorkingTolerance;
use super::extragradient::Extragradient;
use super::thresholds::{GAP_AT_ROUNDING, GAP_NEAR_ROUNDING, GAP_NEAR_ROUNDING_PATIENCE};
use crate::method::step::Field;
use crate::run::{Oracle, ViOracle};
use crate::space::{Sealed, Vector, assign, component, normalize};

/// Parts are scaled only if their moduli differ by this factor, which shortens the weaker part's
/// convergence by about 4. A smaller gain would not repay the loss of the secant pairs.
const LEAST_IMBALANCE: f64 = 16.0;

/// A modulus is measured over this share of the size of its part: far above rounding, yet local.
const SECANT_LENGTH: f64 = 0.1;

/// C is tested for being a product at this many times the norm of the point, which is beyond any
/// bound that the point is near.
const FAR: f64 = 1e3;

/// The scaled sweeps end unless each run of this many halves the residual. It is twice the memory
/// of Anderson acceleration.
const TRIAL_SWEEPS: usize = 60;

/// Multiplies part i of x by `factor(i)`. Returns the number of parts.
fn scale_parts<V: Vector>(x: &mut V, factor: impl Fn(usize) -> f64) -> usize {
    let mut count = 0;
    x.scale_parts(Sealed, &mut || {
        count += 1;
        factor(count - 1)
    });
    count
}

/// x with 0 in each part but one.
fn part_of<V: Vector>(x: &V, part: usize) -> V {
    let mut out = x.clone();
    scale_parts(&mut out, |i| f64::from(i == part));
    out
}

/// The modulus of F along a secant from the point x of C, within one part. `None` if it cannot be
/// told from 0, or if the projection couples this part with another.
fn modulus<V: Vector>(vi: ViOracle<V>, [x, fx]: [&V; 2], part: usize) -> Option<f64> {
    let mut direction = part_of(&x.sample(0), part);
    normalize(&mut direction);
    let moved = |length: f64| {
        let mut y = x.plus(length, &direction);
        vi.project(&mut y);
        y
    };
    let rounding = GAP_NEAR_ROUNDING * x.resolution();
    for length in [FAR * x.norm(), -FAR * x.norm()] {
        let step = moved(length).plus(-1.0, x);
        if step.distance(&part_of(&step, part)) > rounding * x.norm() {
            return None;
        }
    }
    let size = part_of(x, part).norm();
    let length = SECANT_LENGTH * if size > 0.0 { size } else { x.norm() };
    let [ahead, behind] = [length, -length].map(moved);
    let y = if ahead.distance(x) >= behind.distance(x) {
        ahead
    } else {
        behind
    };
    let mut change = x.zero_like();
    vi.operator(&y, &mut change);
    change.accumulate(1.0, [(-1.0, fx)]);
    let step = part_of(&y.plus(-1.0, x), part);
    Some(component(&change, &step))
        .filter(|modulus| modulus * step.norm() > rounding * part_of(&change, part).norm())
}

/// The VI of DF(Du) on D⁻¹C.
struct ScaledVi<'a, V> {
    vi: ViOracle<'a, V>,
    scales: &'a [f64],
}

impl<V: Vector> Field<V> for ScaledVi<'_, V> {
    fn operator(&mut self, u: &V, out: &mut V) {
        let mut x = u.clone();
        scale_parts(&mut x, |i| self.scales[i]);
        self.vi.operator(&x, out);
        scale_parts(out, |i| self.scales[i]);
    }

    fn descend(&mut self, u: &V, lambda: f64, d: &V, out: &mut V) {
        out.combine([(1.0, u), (-lambda, d)]);
        self.project(out);
    }
}

impl<V: Vector> ScaledVi<'_, V> {
    fn project(&self, u: &mut V) {
        scale_parts(u, |i| self.scales[i]);
        self.vi.project(u);
        scale_parts(u, |i| self.scales[i].recip());
    }
}

/// Accelerated extragradient steps on the scaled VI.
pub(super) struct Balanced<V> {
    /// The diagonal of D. Its entries are powers of 2, so that scaling keeps a point of C in C.
    scales: Vec<f64>,
    anderson: Anderson<V>,
    extragradient: Extragradient<V>,
    tolerance: WorkingTolerance,
    sweeps: usize,
    /// The residual at the last multiple of `TRIAL_SWEEPS`.
    checkpoint: f64,
}

impl<V: Vector> Balanced<V> {
    /// The iteration from the point x of C, if the problem is a VI on a product whose parts have
    /// positive and unlike moduli.
    pub(super) fn new<W: Vector>(problem: &Oracle<V, W>, x: &V) -> Option<Self> {
        let vi = problem.vi();
        let mut start = x.clone();
        let parts = scale_parts(&mut start, |_| 1.0);
        if parts < 2 || !vi.has_operator() || vi.term().is_some() {
            return None;
        }
        let mut fx = x.zero_like();
        vi.operator(x, &mut fx);
        let moduli: Vec<f64> = (0..parts)
            .map(|part| modulus(vi, [x, &fx], part))
            .collect::<Option<_>>()?;
        let largest = moduli.iter().copied().fold(0.0, f64::max);
        if !moduli.iter().any(|m| LEAST_IMBALANCE * m < largest) {
            return None;
        }
        let scale = |m: &f64| (0.5 * (largest / m).log2()).round().exp2();
        let scales: Vec<f64> = moduli.iter().map(scale).collect();
        scale_parts(&mut start, |i| scales[i].recip());
        Some(Self {
            scales,
            anderson: Anderson::new(&start),
            extragradient: Extragradient::new(x, false),
            tolerance: WorkingTolerance::new(),
            sweeps: 0,
            checkpoint: f64::INFINITY,
        })
    }

    /// Makes one sweep, and writes the best point so far. Returns whether more sweeps are of use.
    pub(super) fn advance<W: Vector>(&mut self, problem: &Oracle<V, W>, next: &mut V) -> bool {
        let (vi, scales) = (problem.vi(), &self.scales);
        let mut scaled = ScaledVi { vi, scales };
        let step = |u: &V, out: &mut V| {
            let mut inside = u.clone();
            scaled.project(&mut inside);
            let mut report = self.extragradient.step(&mut scaled, &inside, out);
            report.gap = report.gap.hypot(u.distance(&inside));
            report
        };
        let report = (self.tolerance).apply(problem, [&mut self.anderson.trial, next], step);
        let is_accepted = self.anderson.take(next, report.change);
        assign(next, &self.anderson.image);
        scale_parts(next, |i| scales[i]);
        self.sweeps += 1;
        if self.sweeps.is_multiple_of(TRIAL_SWEEPS) {
            let residual = self.anderson.residual_norm;
            if 2.0 * residual > std::mem::replace(&mut self.checkpoint, residual) {
                return false;
            }
        }
        let multiple = if self.anderson.idle > GAP_NEAR_ROUNDING_PATIENCE {
            GAP_NEAR_ROUNDING
        } else {
            GAP_AT_ROUNDING
        };
        !is_accepted || report.is_inconclusive || report.gap > multiple * report.noise
    }
}
