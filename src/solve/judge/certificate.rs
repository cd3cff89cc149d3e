//! Certificates of infeasibility, from Fejér monotonicity and the minimal displacement vector of U
//! (Pazy, 1971).
//!
//! A sweep has ‖Ux − z‖² ≤ ‖x − z‖² − c · gap² for every solution z. With r = x − Ux, all solutions
//! therefore lie in the half-space ⟨r, x − z⟩ ≥ c · gap²/2, for any x. In floating point r is known
//! only to its rounding error, so a certificate cannot rule out every point. It states a radius
//! within which there is no solution, and is issued only if that is near the largest that rounding
//! allows, and is not small beside the problem's data.

use super::Observation;
use crate::solve::thresholds::GAP_AT_ROUNDING;
use crate::space::{Vector, assign, component};

/// c/2 in the inequality above. The tests on the step sizes keep c over 0.1.
const HALF_DESCENT_CONSTANT: f64 = 0.05;

/// The radius must be over this many times the norm of the point that it is measured from. The ball
/// then contains the origin, and all points of a few times that norm.
const LEAST_RELATIVE_RADIUS: f64 = 4.0;

/// The radius of a drift must be over this many times ‖r‖. At that distance r still has four digits
/// above the rounding of x, which the comparison by `DRIFT_TOLERANCE` needs.
const DRIFT_SWEEPS: f64 = 1e11;

/// A radius over this is enough too. Where F is bounded, λ and ‖r‖ grow with ‖x‖, so `DRIFT_SWEEPS`
/// is never reached. This is far beyond any ordinary solution, yet its square is finite.
const DRIFT_DISTANCE: f64 = 1e100;

/// Two values of r/λ count as equal if they differ by under this share. A tighter test would need
/// more digits of r; a looser one would take a slowly falling r for a constant one.
const DRIFT_TOLERANCE: f64 = 1e-2;

/// The radius must also be over this many times the travel between the first two equal values of
/// r/λ, so that one long jump is not enough for a certificate.
const DRIFT_GROWTH: f64 = 1e2;

/// ‖r‖/λ is noted each time that the travel has grown by this factor. Since the earlier of the last
/// two notes the point has then made most of its travel.
const NOTE_SPACING: f64 = 4.0;

/// The least cosine between the point's travel and −r. Anderson steps need not follow −r exactly,
/// but travel across it or against it is no evidence of a drift.
const LEAST_DRIFT_COSINE: f64 = 0.5;

/// A proof, for monotone operators, that no solution lies within a radius of some point.
pub(super) struct Certificate {
    pub(super) radius: f64,
    /// What was observed, in words.
    pub(super) evidence: String,
}

/// A certificate that the conditions on x and Ax contradict each other: r is at rounding level
/// while the gap is far above it, so the split step and the step on the VI cancel.
pub(super) fn conflict<V: Vector>(seen: &Observation<V>) -> Option<Certificate> {
    let gap = seen.report.gap;
    let noise = seen.report.noise;
    let displacement_norm = seen.displacement.norm();
    let radius = HALF_DESCENT_CONSTANT * gap * (gap / displacement_norm.max(noise));
    let holds = displacement_norm <= GAP_AT_ROUNDING * noise
        && gap > GAP_AT_ROUNDING * GAP_AT_ROUNDING * noise
        && radius > LEAST_RELATIVE_RADIUS * seen.point.norm().max(gap);
    holds.then(|| Certificate {
        radius,
        evidence: format!("the conditions contradict each other: their steps cancel to within rounding, a gap of {gap:.1e} stays"),
    })
}

/// Detects a drift: a displacement r/λ that stays the same nonzero vector while x travels along −r.
pub(super) struct Drift<V> {
    /// r/λ, followed by the point at which it first had this value.
    velocity: V,
    origin: V,
    /// The distance from `origin` of the next point with that value; 0 until there is one.
    first_travel: f64,
    /// The travel and ‖r‖/λ at two earlier sweeps, oldest first.
    notes: [(f64, f64); 2],
    spare: V,
}

impl<V: Vector> Drift<V> {
    pub(super) fn new(like: &V) -> Self {
        let [velocity, origin, spare] = [(); 3].map(|()| like.zero_like());
        Self {
            velocity,
            origin,
            first_travel: 0.0,
            notes: [(0.0, 0.0); 2],
            spare,
        }
    }

    /// The travel of the drift that has reached this point.
    pub(super) fn travel(&self, point: &V) -> V {
        point.plus(-1.0, &self.origin)
    }

    pub(super) fn forget(&mut self) {
        self.velocity = self.velocity.zero_like();
    }

    /// Takes one more sweep. Returns the certificate, if this sweep completes it.
    pub(super) fn observe(&mut self, seen: &Observation<V>) -> Option<Certificate> {
        let r = seen.displacement;
        let displacement_norm = seen.displacement.norm();
        if DRIFT_TOLERANCE * displacement_norm <= seen.report.noise {
            return None;
        }
        self.spare.combine([(1.0 / seen.step, r)]);
        let allowed = DRIFT_TOLERANCE * self.velocity.norm()
            + GAP_AT_ROUNDING * seen.report.noise / seen.step;
        let is_same = self.spare.distance(&self.velocity) <= allowed;
        if !is_same {
            std::mem::swap(&mut self.velocity, &mut self.spare);
            assign(&mut self.origin, seen.point);
            self.first_travel = 0.0;
            self.notes = [(0.0, displacement_norm / seen.step); 2];
            return None;
        }
        let travel = &mut self.spare;
        travel.combine([(1.0, &self.origin), (-1.0, seen.point)]);
        self.first_travel = if self.first_travel > 0.0 {
            self.first_travel
        } else {
            travel.norm()
        };
        let radius = component(travel, r) * displacement_norm;
        let speed = displacement_norm / seen.step;
        if radius > NOTE_SPACING * self.notes[1].0 {
            self.notes = [self.notes[1], (radius, speed)];
        }
        // A speed that still falls by more than rounding explains may reach 0 further out.
        if self.notes[0].1 - speed > GAP_AT_ROUNDING * seen.report.noise / seen.step {
            return None;
        }
        let is_far = radius > DRIFT_SWEEPS * displacement_norm || radius > DRIFT_DISTANCE;
        let is_along = radius > LEAST_DRIFT_COSINE * travel.norm();
        (is_far
            && is_along
            && radius
                > (DRIFT_GROWTH * self.first_travel)
                    .max(LEAST_RELATIVE_RADIUS * self.origin.norm()))
        .then(|| Certificate {
            radius,
            evidence: "every sweep moves the point the same way, however far out it starts".into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solve::extragradient::StepReport;

    /// Whether sweeps x ↦ x − F(x) at 1, 10, 100, … give a certificate.
    fn is_certified(f: impl Fn(f64) -> f64) -> bool {
        let mut drift = Drift::new(&[0.0]);
        (0..20).map(|power| 10_f64.powi(power)).any(|x| {
            let report = StepReport::of_gap(f(x).abs(), f64::EPSILON * x);
            drift
                .observe(&Observation {
                    point: &[x],
                    displacement: &[f(x)],
                    report,
                    step: 1.0,
                    jump: 0.0,
                })
                .is_some()
        })
    }

    #[test]
    fn only_a_displacement_that_lasts_is_a_certificate() {
        assert!(is_certified(|_| -1.0) && is_certified(|x| -1e-3 - 1.0 / x));
        assert!(!is_certified(|x| 1e-11 * x - 1.0), "a far solution");
        assert!(!is_certified(|x| 1e-14 * x - 1.0), "a farther solution");
        assert!(!is_certified(|x| -1.0 / x), "a force that fades");
        assert!(!is_certified(|_| 1.0), "jumps against the sweeps");
    }

    #[test]
    fn a_conflict_needs_a_gap_that_rounding_cannot_explain() {
        let seen = |gap: f64, displacement_norm: &[f64; 1]| {
            conflict(&Observation {
                point: &[1.0],
                displacement: displacement_norm,
                report: StepReport::of_gap(gap, f64::EPSILON),
                step: 1.0,
                jump: 0.0,
            })
            .is_some()
        };
        assert!(seen(1e-6, &[0.0]) && !seen(1e-9, &[0.0]) && !seen(1e-3, &[1e-12]));
    }
}
