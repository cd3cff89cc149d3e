//! Selection by outer approximation, a cutting-plane method. It is the first phase of a selection.
//!
//! Each sweep yields *cuts*: half-spaces that contain all solutions. Each round solves the VI of S
//! on the intersection of the cuts, and makes a sweep from that point. If the point solves the
//! problem, it is the selected solution. For a polyhedral solution set that takes few rounds.

use super::anderson::Anderson;
use super::extragradient::Extragradient;
use super::sweep::{SweepMap, ViStep};
use super::thresholds::{CUTS_AT_ROUNDING, GAP_AT_ROUNDING};
use super::upper_level::UpperLevel;
use super::{Candidate, Progress};
use crate::method::step::Field;
use crate::numeric::deadline;
use crate::run::{Oracle, Setup, ViOracle};
use crate::set::{ActiveSet, Face};
use crate::space::{Vector, assign};

/// The most extragradient steps on the VI of S over the cuts. It is twice the memory of Anderson
/// acceleration; a problem that needs more is left to the later phases.
const MOST_INNER_STEPS: usize = 60;

/// A normal is a difference of two vectors. If it is under this share of their size, cancellation
/// has cost it over four digits, and its cut is dropped. For the same reason the phase ends when
/// the gap is under this share of the scale, but still above rounding level.
const LEAST_RELATIVE_NORMAL: f64 = 1e-4;

/// The most rounds in ℝⁿ. A polyhedral solution set needs about one for each active face. A curved
/// one is never matched exactly, so further rounds would be wasted on it.
const MOST_ROUNDS: usize = 16;

/// The most rounds for sequences and functions with an anchor. It is lower, since each cut from a
/// box lengthens their representation. Without an anchor there is only one round, since each
/// further one would need an inner iteration on such vectors.
const MOST_INFINITE_DIMENSIONAL_ROUNDS: usize = 5;

/// The rounding errors in a cut's offset: two in the normal, and two in its product with the point.
const ROUNDINGS_IN_A_CUT: f64 = 4.0;

/// Each cut is moved outward by its rounding error. A vertex is taken to move by up to this many
/// times as much, which allows for cuts that meet at an acute angle.
const VERTEX_AMPLIFICATION: f64 = 8.0;

/// The phase ends if the selected point is over this many times the size of the first points. So
/// distant a vertex suggests cuts that are parallel but for rounding.
const MOST_VERTEX_GROWTH: f64 = 1e6;

/// The first rounds, whose points set the size for `MOST_VERTEX_GROWTH`. The start alone may be 0,
/// so the first selected point counts too.
const SIZING_ROUNDS: usize = 2;

pub(super) struct Cuts<V> {
    faces: Vec<Face<V>>,
    active: ActiveSet<V>,
    anchor: Option<V>,
    upper_level: UpperLevel<V>,
    extragradient: Extragradient<V>,
    x: V,
    /// U(x) for the x with the least gap so far, and that gap.
    best: (V, f64),
    /// The most by which a cut was moved outward.
    margin: f64,
    /// The largest norm of x and U(x) in the first `SIZING_ROUNDS`.
    size: f64,
    rounds: usize,
    most_rounds: usize,
    /// Whether a projection on the cuts has failed, as it does when they have no common point.
    is_empty: bool,
}

/// The VI of S on the intersection of the cuts.
struct OuterApproximation<'a, 'p, V, W> {
    problem: &'a Oracle<'p, V, W>,
    faces: &'a [Face<V>],
    active: &'a mut ActiveSet<V>,
    upper_level: &'a mut UpperLevel<V>,
    is_empty: &'a mut bool,
}

impl<V: Vector, W: Vector> Field<V> for OuterApproximation<'_, '_, V, W> {
    fn operator(&mut self, x: &V, out: &mut V) {
        self.upper_level.at(self.problem, x, out);
    }

    fn descend(&mut self, x: &V, lambda: f64, d: &V, out: &mut V) {
        out.combine([(1.0, x), (-lambda, d)]);
        *self.is_empty |= self.active.project(self.faces, out).is_err();
    }
}

/// The half-space ⟨normal, z⟩ ≤ offset, with an estimate of the rounding error in the offset.
struct Cut<V> {
    normal: V,
    offset: f64,
    error: f64,
}

impl<V: Vector> Cut<V> {
    /// The cut through `point`, whose normal is a difference of vectors of this `size`. `None` if
    /// the normal is too short to have an accurate direction.
    fn through(point: &V, normal: V, size: f64) -> Option<Self> {
        let error = ROUNDINGS_IN_A_CUT * point.resolution() * size * size.max(point.norm());
        (normal.norm() > LEAST_RELATIVE_NORMAL * size.max(point.norm())).then(|| Self {
            offset: normal.inner(point),
            normal,
            error,
        })
    }
}

/// Half-spaces that contain the solutions of a VI, from its step that began at `from`: those that
/// support the set at the two projected points, and ⟨F(y), z − y⟩ ≤ 0 at the trial point y.
fn separators<V: Vector>(part: &ViStep<V>, vi: ViOracle<V>, from: &V) -> Vec<Cut<V>> {
    let support =
        |outside: &V, inside: &V| Cut::through(inside, outside.plus(-1.0, inside), outside.norm());
    let mut cuts = Vec::from_iter(support(from, &part.inside));
    if vi.has_force() {
        let (aimed, lambda) = part.extragradient.aimed(&part.inside);
        let y = &part.extragradient.trial.y;
        if vi.term().is_some() {
            // With a penalty B, the cut needs an element of λ(F + B)(y). That is the resolvent's
            // displacement plus λF(y); neither term gives a cut alone.
            let mut normal = aimed.plus(-1.0, y);
            normal.accumulate(1.0, [(lambda, &part.extragradient.trial.fy)]);
            cuts.extend(Cut::through(y, normal, aimed.norm()));
            return cuts;
        }
        cuts.extend(support(&aimed, y));
        cuts.extend(Cut::through(
            y,
            part.extragradient.trial.fy.scaled(lambda),
            aimed.norm(),
        ));
    }
    cuts
}

impl<V: Vector> Cuts<V> {
    pub(super) fn new<W: Vector>(setup: &Setup<V, W>) -> Self {
        let start = setup.start().point();
        let anchor = setup.anchor();
        let most_rounds = match (start.resolution() > f64::EPSILON, anchor.is_some()) {
            (false, _) => MOST_ROUNDS,
            (true, true) => MOST_INFINITE_DIMENSIONAL_ROUNDS,
            (true, false) => 1,
        };
        Self {
            faces: Vec::new(),
            active: ActiveSet::new(start),
            upper_level: UpperLevel::new(start, anchor.is_some()),
            anchor,
            extragradient: Extragradient::new(start, false),
            x: start.clone(),
            best: (start.clone(), f64::INFINITY),
            margin: 0.0,
            size: 0.0,
            rounds: 0,
            most_rounds,
            is_empty: false,
        }
    }

    pub(super) fn upper_level(self) -> UpperLevel<V> {
        self.upper_level
    }

    /// Moves x to the solution of the VI of S on the cuts. Returns an estimate of its error and the
    /// problem's scale, or `None` if the inner iteration fails.
    fn select<W: Vector>(&mut self, problem: &Oracle<V, W>) -> Option<(f64, f64)> {
        let Self {
            faces,
            active,
            upper_level,
            is_empty,
            x,
            ..
        } = self;
        let mut outer = OuterApproximation {
            problem,
            faces,
            active,
            upper_level,
            is_empty,
        };
        if let Some(anchor) = &self.anchor {
            outer.descend(anchor, 0.0, anchor, x);
            return Some((0.0, outer.upper_level.scale(x, x.distance(anchor))));
        }
        let mut anderson = Anderson::new(x);
        let mut inside = x.zero_like();
        for _ in (0..MOST_INNER_STEPS).take_while(|_| !deadline::has_passed()) {
            outer.descend(&anderson.trial, 0.0, &anderson.trial, &mut inside);
            let report = self.extragradient.step(&mut outer, &inside, x);
            let (_, lambda) = self.extragradient.aimed(&inside);
            if *outer.is_empty {
                return None;
            }
            let scale = outer
                .upper_level
                .scale(x, self.extragradient.trial.fy.norm());
            if anderson.take(x, report.change)
                && report.gap <= GAP_AT_ROUNDING * report.noise.max(x.resolution() * scale)
            {
                let error = if report.gap > 0.0 {
                    report.gap / (lambda * outer.upper_level.modulus())
                } else {
                    0.0
                };
                return Some((error, scale));
            }
        }
        None
    }

    /// Adds the cuts of the last sweep. Those of the second space are pulled back by A*.
    fn add_cuts<W: Vector>(&mut self, problem: &Oracle<V, W>, sweep: &SweepMap<V, W>) {
        let from = if sweep.splits.is_empty() {
            &self.x
        } else {
            &sweep.between
        };
        let mut cuts = separators(&sweep.first, problem.vi(), from);
        for (second, condition) in sweep.splits.iter().zip(problem.conditions()) {
            let u = &second.image;
            let gap = &second.gap;
            let beyond = match condition.vi() {
                Some(vi) => separators(&second.part, vi, u),
                None => Vec::from_iter(Cut::through(
                    &u.plus(second.step_bound / 2.0, gap),
                    gap.scaled(-1.0),
                    u.norm(),
                )),
            };
            for Cut {
                normal,
                offset,
                error,
            } in beyond
            {
                let mut back = self.x.zero_like();
                condition.adjoint(&normal, &mut back);
                cuts.push(Cut {
                    normal: back,
                    offset,
                    error,
                });
            }
        }
        for Cut {
            normal,
            offset,
            error,
        } in cuts
        {
            // Move the cut outward by its rounding error. Otherwise two opposite cuts along one
            // hyperplane could have an empty intersection.
            self.margin = self.margin.max(error / normal.norm());
            self.faces.extend(Face::new(normal, offset + error, false));
        }
    }

    /// Makes one round, and writes its point.
    pub(super) fn advance<W: Vector>(
        &mut self,
        problem: &Oracle<V, W>,
        sweep: &mut SweepMap<V, W>,
        next: &mut V,
    ) -> Progress<V> {
        // The first sweep is from the start, the only point where F is known to be defined.
        let found = if self.rounds == 0 {
            Some((f64::INFINITY, 0.0))
        } else {
            self.select(problem)
        };
        let too_far =
            self.rounds >= SIZING_ROUNDS && self.x.norm() > MOST_VERTEX_GROWTH * self.size;
        if let Some((error_estimate, scale)) =
            found.filter(|_| !self.is_empty && !too_far && self.rounds < self.most_rounds)
        {
            let report = sweep.apply(problem, &self.x, next);
            let known = self.faces.len();
            let rounding = CUTS_AT_ROUNDING * report.noise.max(next.resolution() * scale);
            if self.rounds > 0
                && report.gap
                    <= rounding
                        + (VERTEX_AMPLIFICATION * self.margin).min(rounding / LEAST_RELATIVE_NORMAL)
            {
                self.rounds += 1;
                if report.is_inconclusive {
                    // The step size was too short or too long for a small gap to prove anything. It
                    // has been changed, so repeat the sweep.
                    return Progress::Going;
                }
                return Progress::Reached(Candidate {
                    point: self.x.clone(),
                    error: error_estimate + report.gap,
                    scale,
                });
            }
            if self.rounds == 0 && !report.gap.is_finite() {
                return Progress::Going;
            }
            if report.gap < self.best.1 {
                self.best = (next.clone(), report.gap);
            }
            if self.rounds < SIZING_ROUNDS {
                self.size = self.size.max(self.x.norm()).max(next.norm());
            }
            self.add_cuts(problem, sweep);
            self.rounds += 1;
            let has_accurate_cut = report.gap > LEAST_RELATIVE_NORMAL * scale
                && report.gap.is_finite()
                && self.faces.len() > known;
            if self.rounds == 1 || has_accurate_cut {
                return Progress::Going;
            }
        }
        assign(next, &self.best.0);
        Progress::Exhausted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_passes_through_its_point_unless_its_normal_is_mostly_rounding() {
        let cut = Cut::through(&[1.0, 2.0], [3.0, -1.0], 4.0).unwrap();
        assert!(cut.offset == 1.0 && cut.error < 1e-13);
        assert!(Cut::through(&[1.0, 2.0], [3e-9, -1e-9], 4.0).is_none());
    }
}
