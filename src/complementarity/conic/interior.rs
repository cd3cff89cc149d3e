//! The infeasible primal-dual interior point method on second-order cones, with the scaling of
//! Nesterov and Todd (1997) and the predictor-corrector steps of Mehrotra (1992).
//!
//! Each block other than an equation has a slack s that tends to u. The *gap* is the mean of ⟨s, z⟩
//! over those blocks.

use super::reduced::Curvature;
use super::scaling::{Scaling, Short, eigenvalues, inverse_step, product, quotient, radius};
use super::{Block, Case, Conic, ConicSolution, Kind};
use crate::numeric::kernel::dot;
use crate::numeric::lu::{SparseRow, row_times};
use crate::numeric::{deadline, max_abs};

/// The first slacks, as multiples of the size that the data suggest. A start that is small beside the
/// solution stalls, and a large one costs iterations, so it is tried second.
const START_DISTANCES: [f64; 2] = [10.0, 1e6];

/// The most iterations from one start. Well-scaled problems take 10 to 20, and each decade between
/// the start and the solution adds about one.
const MOST_ITERATIONS: usize = 120;

/// A step goes at most this share of the way to the boundary. Nearer to 1 the iterate strays so far
/// from the central path that the next steps are short.
const TO_BOUNDARY: f64 = 0.99;

/// The method has stalled after this many iterations in which the gap has not halved.
const STALL_ITERATIONS: usize = 10;

/// The cases are first tested when the gap is under this share of its first value, and two successive
/// iterations agree on them.
const FIRST_CROSSOVER: f64 = 1e-6;

/// After a failed test the gap must fall to this share before the next: about one full step. After
/// two more such falls, the cases are tested even if they still change.
const NEXT_CROSSOVER: f64 = 1e-2;

/// The last test allows this many times the usual rounding errors, since no better guess will come.
const LAST_MARGIN: f64 = 1e3;

/// The shift of the scaled matrix. It is a few rounding errors of its diagonal, since a small weight
/// adds little more than that to a singular M.
const SHIFT: f64 = 8.0 * f64::EPSILON;

/// A point, or a direction.
#[derive(Clone)]
struct Iterate {
    x: Vec<f64>,
    s: Vec<f64>,
    z: Vec<f64>,
}

impl Iterate {
    fn moved(&self, length: f64, direction: &Self) -> Self {
        let sum = |v: &[f64], d: &[f64]| v.iter().zip(d).map(|(v, d)| v + length * d).collect();
        Self {
            x: sum(&self.x, &direction.x),
            s: sum(&self.s, &direction.s),
            z: sum(&self.z, &direction.z),
        }
    }
}

impl Block {
    /// Whether it has a slack. A norm of weight 0 has none, and its multipliers stay 0.
    fn has_slack(&self) -> bool {
        ![Kind::Equation, Kind::Norm(0.0)].contains(&self.kind)
    }

    /// Its case by the Tapia indicators (El-Bakry, Tapia and Zhang, 1994): of an eigenvalue of s and
    /// the opposite one of z, that which fell by the larger factor tends to 0.
    fn case(&self, now: &Iterate, before: &Iterate) -> Case {
        let falls = |now: &[f64], before: &[f64]| {
            let [now, before] = [now, before].map(|v| eigenvalues(&v[self.rows.clone()]));
            [now[0] / before[0], now[1] / before[1]]
        };
        let [s, z] = [falls(&now.s, &before.s), falls(&now.z, &before.z)];
        match self.kind {
            Kind::Equation => Case::Apex,
            Kind::Norm(0.0) => Case::Inactive,
            _ if s[1] < z[0] => Case::Apex,
            Kind::Cone if z[1] <= s[0] => Case::Inactive,
            _ => Case::Boundary,
        }
    }
}

impl Conic {
    fn cones(&self) -> impl Iterator<Item = &Block> {
        self.blocks.iter().filter(|block| block.has_slack())
    }

    fn gap(&self, iterate: &Iterate) -> f64 {
        dot(&iterate.s, &iterate.z) / self.cones().count().max(1) as f64
    }

    /// The point 0, with slacks and multipliers on the axes of their cones and equal products.
    fn start(&self, length: f64) -> Iterate {
        let force = Some(self.force(length))
            .filter(|force| force.is_normal())
            .unwrap_or(1.0);
        let mut s = vec![0.0; self.rows.len()];
        let mut z = s.clone();
        for block in self.cones() {
            let first = block.rows.start;
            let size = Some(self.row_size(block))
                .filter(|size| size.is_normal())
                .unwrap_or(1.0);
            s[first] = (length * size).max(-self.centre[first]);
            z[first] = force * length / s[first];
        }
        Iterate {
            x: vec![0.0; self.matrix.len()],
            s,
            z,
        }
    }

    /// The step along a direction at which the first slack or multiplier leaves its cone.
    fn step_to_boundary(&self, at: &Iterate, direction: &Iterate) -> f64 {
        let inverses = self.cones().flat_map(|block| {
            [(&at.s, &direction.s), (&at.z, &direction.z)]
                .map(|(v, d)| inverse_step(&v[block.rows.clone()], &d[block.rows.clone()]))
        });
        inverses.fold(0.0, f64::max).recip()
    }

    /// W⁻² for a cone. For a norm it is what remains of that when t is eliminated.
    fn barrier_curvature(&self, scalings: &[Scaling]) -> Curvature {
        let mut curvature = Curvature::zero(self.rows.len());
        for (block, Scaling { eta, w, .. }) in self.cones().zip(scalings) {
            let size = eta.powi(-2);
            if block.kind != Kind::Cone {
                let along = size / (1.0 + 2.0 * radius(w).powi(2));
                curvature.set_radial(block.tail(), &w[1..], along, size);
                continue;
            }
            curvature.diagonal[block.rows.clone()].fill(size);
            if w.len() > 1 {
                let mut reflected = w.to_vec();
                reflected[0] = -w[0];
                curvature.diagonal[block.rows.start] = -size;
                curvature.add_rank_one(block.rows.clone(), 2.0 * size, reflected);
            }
        }
        curvature
    }

    /// One iteration. `None` if its system is too large.
    fn advance(&self, at: &Iterate, compliance: f64, pivots: bool) -> Option<Iterate> {
        let n = at.x.len();
        let scaling =
            |block: &Block| Scaling::new(&at.s[block.rows.clone()], &at.z[block.rows.clone()]);
        let scalings: Vec<Scaling> = self.cones().map(scaling).collect();
        let curvature = self.barrier_curvature(&scalings);
        let equations = self
            .blocks
            .iter()
            .filter(|block| block.kind == Kind::Equation);
        let equations: Vec<usize> = equations.map(|block| block.rows.start).collect();
        let rows: Vec<&SparseRow> = equations.iter().map(|&i| &self.rows[i]).collect();
        let mut reduced = self.reduced(&curvature, &rows, &vec![true; n], compliance)?;
        if pivots {
            reduced.pivot();
        }
        let factor = reduced.factor(SHIFT);
        let (u, stationarity) = (self.image(&at.x), self.stationarity(&at.x, &at.z));
        // The direction with Δs + W²Δz = `target` that removes this `share` of each residual.
        let toward = |target: &[f64], share: f64| {
            let mut s: Vec<f64> = u.iter().zip(&at.s).map(|(u, s)| share * (u - s)).collect();
            let mut rest: Vec<f64> = target
                .iter()
                .zip(&s)
                .map(|(target, s)| target - s)
                .collect();
            let norms = || {
                self.cones()
                    .zip(&scalings)
                    .filter_map(|(block, scaling)| match block.kind {
                        Kind::Norm(weight) => {
                            Some((block, scaling, share * (weight - at.z[block.rows.start])))
                        }
                        _ => None,
                    })
            };
            for (block, Scaling { eta, w, .. }, first) in norms() {
                block
                    .tail()
                    .zip(&w[1..])
                    .for_each(|(i, entry)| rest[i] -= 2.0 * eta * eta * w[0] * first * entry);
            }
            let mut right: Vec<f64> = stationarity.iter().map(|r| -share * r).collect();
            self.add_adjoint(1.0, &curvature.times(&rest), &mut right);
            right.extend(equations.iter().map(|&i| -share * u[i]));
            let mut x = reduced.solve(&factor, &right);
            for i in self.cones().flat_map(|block| block.rows.clone()) {
                let change = row_times(&self.rows[i], &x);
                s[i] += change;
                rest[i] -= change;
            }
            let mut z = curvature.times(&rest);
            equations
                .iter()
                .zip(x.drain(n..))
                .for_each(|(&i, change)| z[i] = change);
            for block in self.blocks.iter().filter(|block| !block.has_slack()) {
                s[block.rows.clone()].fill(0.0);
            }
            for (block, Scaling { eta, w, .. }, first) in norms() {
                // The first row of Δs + W²Δz gives Δt. With the others it has no large terms.
                let (i, tail) = (block.rows.start, block.tail());
                let along: f64 = tail.zip(&w[1..]).map(|(i, w)| w * (target[i] - s[i])).sum();
                z[i] = first;
                s[i] = target[i]
                    - (2.0 * w[0] * along + eta * eta * first) / (2.0 * w[0] * w[0] - 1.0);
            }
            Iterate { x, s, z }
        };
        let mut target: Vec<f64> = at.s.iter().map(|s| -s).collect();
        let predictor = toward(&target, 1.0);
        let reached = self.step_to_boundary(at, &predictor).min(1.0);
        let gap = self.gap(at);
        let centring = (1.0 - reached).powi(3);
        for (block, scaling) in self.cones().zip(&scalings) {
            let rows = block.rows.clone();
            // The second-order term is that of the step that the predictor could make.
            let second = product(
                &scaling.under(&predictor.s[rows.clone()]),
                &scaling.times(&predictor.z[rows.clone()]),
            );
            let mut wanted: Short = second.iter().map(|second| -reached * second).collect();
            wanted[0] += centring * gap;
            let change = scaling.times(&quotient(&wanted, &scaling.point));
            rows.zip(change).for_each(|(i, change)| target[i] += change);
        }
        let corrector = toward(&target, 1.0 - centring);
        let length = (TO_BOUNDARY * self.step_to_boundary(at, &corrector)).min(1.0);
        Some(at.moved(length, &corrector))
    }

    /// Follows the central path from a start of this size, and tests the cases that it suggests.
    fn path_from(&self, length: f64, pivots: bool) -> Option<ConicSolution> {
        let mut iterate = self.start(length);
        let compliance = length / self.force(length);
        let finish = |iterate: &Iterate, cases: &[Case], margin: f64| {
            let guess = ConicSolution {
                x: iterate.x.clone(),
                z: iterate.z.clone(),
                cases: cases.into(),
                was_exact: false,
            };
            self.polish(guess, margin).map(|solution| ConicSolution {
                was_exact: false,
                ..solution
            })
        };
        let cases_of = |now: &Iterate, before: &Iterate| -> Vec<Case> {
            self.blocks
                .iter()
                .map(|block| block.case(now, before))
                .collect()
        };
        let mut cases = cases_of(&iterate, &iterate);
        let mut halved = (self.gap(&iterate), 0);
        let mut next_crossover = FIRST_CROSSOVER * halved.0;
        for count in 0..MOST_ITERATIONS {
            let next = self.advance(&iterate, compliance, pivots)?;
            let gap = self.gap(&next);
            let is_inside = |block: &Block| {
                [&next.s, &next.z]
                    .iter()
                    .all(|v| eigenvalues(&v[block.rows.clone()])[0] > 0.0)
            };
            if !gap.is_normal()
                || !self.cones().all(is_inside)
                || count > halved.1 + STALL_ITERATIONS
            {
                break;
            }
            if 2.0 * gap < halved.0 {
                halved = (gap, count);
            }
            let before = std::mem::replace(&mut cases, cases_of(&next, &iterate));
            iterate = next;
            if gap < next_crossover
                && (cases == before || gap < NEXT_CROSSOVER * NEXT_CROSSOVER * next_crossover)
            {
                next_crossover = NEXT_CROSSOVER * gap;
                if let found @ Some(_) = finish(&iterate, &cases, 1.0) {
                    return found;
                }
            }
        }
        finish(&iterate, &cases, LAST_MARGIN)
    }

    pub(super) fn follow_central_path(&self, near: &[f64]) -> Option<ConicSolution> {
        let length = Some(self.length().max(max_abs(near.iter().copied())))
            .filter(|length| length.is_normal())
            .unwrap_or(1.0);
        START_DISTANCES
            .into_iter()
            .zip([false, true])
            .take_while(|_| !deadline::has_passed())
            .find_map(|(distance, pivots)| self.path_from(distance * length, pivots))
    }
}
