//! The infeasible primal-dual interior point method with the predictor-corrector steps of Mehrotra
//! (1992).
//!
//! Each finite bound has a slack and a multiplier. The *gap* is the mean of their products, and the
//! *central path* is the curve on which all the products are equal. The method follows it until the
//! active bounds can be identified, and then *crosses over* to the active set method.

use super::active::Side;
use super::factor::Factor;
use super::thresholds::INTERIOR_SHIFT;
use super::{Constraints, Solution, System};
use crate::numeric::deadline;
use crate::numeric::lu::{SparseRow, row_times};
use crate::numeric::{max_abs, scaled_norm};

/// The start's distance from the bounds, as a multiple of the size that the data suggest. A start
/// that is small beside the solution stalls, and a large one costs iterations, so it is tried
/// second.
const START_DISTANCES: [f64; 2] = [4.0, 1e6];

/// The most iterations from one start. Well-posed problems take 10 to 30, so this leaves a wide
/// margin.
const MOST_ITERATIONS: usize = 100;

/// A step goes at most this share of the way to the boundary, so slacks and multipliers stay
/// positive. Nearer to 1 the gap falls faster, but the iterate strays further from the central
/// path.
const TO_BOUNDARY: f64 = 0.995;

/// The method has stalled after more than this many iterations without a fall by `GAP_FALL`. That
/// allows for a few short steps while the iterate returns to the central path.
const STALL_ITERATIONS: usize = 8;

/// The first crossover is tried when the gap is under this share of its first value, and two
/// successive iterations agree on the active set. An earlier one would more often waste its
/// factorisations.
const FIRST_CROSSOVER: f64 = 1e-6;

/// After a failed crossover, the gap must fall to this share before the next: about one full step.
/// After two more such falls, a crossover is tried even if the active set still changes.
const NEXT_CROSSOVER: f64 = 1e-2;

/// The last crossover is tried when the gap is under this share of its first value. Even where a
/// slack and its multiplier both tend to 0, each has then fallen by ε, to rounding level.
const LAST_CROSSOVER: f64 = f64::EPSILON * f64::EPSILON;

/// With balls, the ratio of the residual to the gap may grow to this many times its first value;
/// beyond that a step must not raise it. A tighter limit shortens more steps, and a looser one lets
/// the gap vanish at an infeasible point.
const MOST_RESIDUAL_LAG: f64 = 30.0;

/// The second-order corrections for the curvature of balls in each step. Each costs a solve with
/// the same factors, so a few are cheap beside the factorisation.
const CURVATURE_CORRECTIONS: usize = 3;

/// The step lengths 1, 1/2, 1/4, … that a fallback step tries. One shorter than 1/128 would gain
/// too little to avoid a stall.
const BACKTRACKS: i32 = 8;

/// Mehrotra's rule: the centring parameter is this power of the share of the gap that the predictor
/// leaves.
const CENTRING_EXPONENT: i32 = 3;

/// The centring parameter of a fallback step, midway between lowering the gap (0) and returning to
/// the central path (1).
const FALLBACK_CENTRING: f64 = 0.5;

/// The corrected step must be at least this share of the predictor's length. A correction that
/// shortens the step more than that does harm.
const LEAST_CORRECTOR_SHARE: f64 = 0.5;

/// In that test the predictor's length counts as at most this, so a corrected step of 1/4 passes.
const LONG_PREDICTOR: f64 = 0.5;

/// The share to which the gap must fall within `STALL_ITERATIONS`. One good iteration gains more.
const GAP_FALL: f64 = 0.5;

/// A bound gets no barrier if the size of the start is under this share of its slack. Its
/// multiplier would be negligible from the start, so it is treated as infinite.
const NEGLIGIBLE_BARRIER: f64 = f64::EPSILON * f64::EPSILON;

/// The slack and the multiplier of one finite bound on the unknown at `index`.
#[derive(Clone, Copy)]
struct Barrier {
    index: usize,
    /// 1 for a lower bound, and −1 for an upper one.
    sign: f64,
    slack: f64,
    multiplier: f64,
}

#[derive(Clone)]
struct InteriorPoint {
    z: Vec<f64>,
    barriers: Vec<Barrier>,
}

/// A direction: for z, and for the slack and the multiplier of each barrier.
struct Direction(Vec<f64>, Vec<[f64; 2]>);

impl InteriorPoint {
    /// The mean product of a slack and its multiplier.
    fn gap(&self) -> f64 {
        self.barriers
            .iter()
            .map(|b| b.slack * b.multiplier)
            .sum::<f64>()
            / self.barriers.len() as f64
    }

    /// The Newton direction for the equations H = Σ sign · multiplier and
    /// slack · multiplier = target.
    fn toward(
        &self,
        targets: &[f64],
        value: &[f64],
        jacobian: &[SparseRow],
        factor: &Factor,
    ) -> Direction {
        let mut right: Vec<f64> = value.iter().map(|h| -h).collect();
        self.barriers
            .iter()
            .zip(targets)
            .for_each(|(b, target)| right[b.index] += b.sign * target / b.slack);
        let step = factor.solve(jacobian, &right);
        let change = |(b, target): (&Barrier, &f64)| {
            let slack = b.sign * step[b.index];
            [
                slack,
                (target - b.multiplier * slack) / b.slack - b.multiplier,
            ]
        };
        let changes = self.barriers.iter().zip(targets).map(change).collect();
        Direction(step, changes)
    }

    /// The step length at which the first slack or multiplier reaches 0.
    fn step_to_boundary(&self, direction: &Direction) -> f64 {
        let falls = self
            .barriers
            .iter()
            .zip(&direction.1)
            .flat_map(|(b, change)| [-change[0] / b.slack, -change[1] / b.multiplier]);
        falls.fold(0.0, f64::max).recip()
    }

    fn moved(&self, length: f64, Direction(step, changes): &Direction) -> Self {
        let barrier = |(b, change): (&Barrier, &[f64; 2])| Barrier {
            slack: b.slack + length * change[0],
            multiplier: b.multiplier + length * change[1],
            ..*b
        };
        Self {
            z: self
                .z
                .iter()
                .zip(step)
                .map(|(z, step)| z + length * step)
                .collect(),
            barriers: self.barriers.iter().zip(changes).map(barrier).collect(),
        }
    }

    /// The active set by the Tapia indicators (El-Bakry, Tapia and Zhang, 1994): a bound is active
    /// if its slack fell by a larger factor than its multiplier. The test does not depend on
    /// scaling.
    fn sides(&self, before: &Self, free: &[bool]) -> Vec<Side> {
        let mut sides: Vec<Side> = free
            .iter()
            .map(|&free| if free { Side::Free } else { Side::Lower })
            .collect();
        for (now, before) in self.barriers.iter().zip(&before.barriers) {
            if now.slack / before.slack < now.multiplier / before.multiplier {
                sides[now.index] = if now.sign > 0.0 {
                    Side::Lower
                } else {
                    Side::Upper
                };
            }
        }
        sides
    }
}

impl System {
    /// The starting point: one Newton step with the Jacobian plus I from the point of the box
    /// nearest to 0, moved inside the bounds. Its multipliers make all products with the slacks
    /// equal.
    fn start(&self, distance: f64, free: &[bool]) -> InteriorPoint {
        let clamp = |i: usize, z: f64, margin: f64| {
            crate::numeric::kernel::clamp(z, self.lower[i] + margin, self.upper[i] - margin)
        };
        let origin: Vec<f64> = (0..self.len()).map(|i| clamp(i, 0.0, 0.0)).collect();
        let jacobian = self.jacobian(&origin);
        let value = self.value(&origin);
        let step = self
            .layout
            .factor(&jacobian, vec![1.0; self.len()], free.into())
            .solve(&jacobian, &value);
        let radii = self.balls.iter().map(|ball| ball.shape.radius);
        let reach = distance
            * Some(max_abs(step.iter().chain(&value).copied().chain(radii)))
                .filter(|reach| reach.is_normal())
                .unwrap_or(1.0);
        let z: Vec<f64> = (0..self.len())
            .map(|i| {
                clamp(
                    i,
                    origin[i] - step[i],
                    reach.min(0.5 * (self.upper[i] - self.lower[i])),
                )
            })
            .collect();
        let sides = (0..z.len()).filter(|&i| free[i]).flat_map(|i| {
            [
                (i, 1.0, z[i] - self.lower[i]),
                (i, -1.0, self.upper[i] - z[i]),
            ]
        });
        let slacks: Vec<(usize, f64, f64)> = sides
            .filter(|side| side.2 < reach / NEGLIGIBLE_BARRIER)
            .collect();
        let product = reach
            * slacks
                .iter()
                .map(|side| side.2.min(reach))
                .fold(0.0, f64::max);
        let barriers = slacks
            .into_iter()
            .map(|(index, sign, slack)| Barrier {
                index,
                sign,
                slack,
                multiplier: product / slack,
            })
            .collect();
        InteriorPoint { z, barriers }
    }

    /// The norm of H − Σ sign · multiplier on the unknowns whose bounds differ.
    fn residual(&self, iterate: &InteriorPoint, free: &[bool]) -> f64 {
        let mut value = self.value(&iterate.z);
        iterate
            .barriers
            .iter()
            .for_each(|b| value[b.index] -= b.sign * b.multiplier);
        scaled_norm(
            value
                .into_iter()
                .zip(free)
                .map(|(h, &free)| if free { h } else { 0.0 }),
        )
    }

    /// One iteration. `lag` is the residual that is allowed for each unit of the gap.
    fn advance(&self, iterate: &InteriorPoint, free: &[bool], lag: f64) -> InteriorPoint {
        let jacobian = self.jacobian(&iterate.z);
        let value = self.value(&iterate.z);
        let gap = iterate.gap();
        let mut diagonal = vec![INTERIOR_SHIFT; self.len()];
        iterate
            .barriers
            .iter()
            .for_each(|b| diagonal[b.index] += b.multiplier / b.slack);
        let factor = self.layout.factor(&jacobian, diagonal, free.into());
        let toward = |targets: &[f64]| iterate.toward(targets, &value, &jacobian, &factor);
        let predictor = toward(&vec![0.0; iterate.barriers.len()]);
        let reached = iterate.step_to_boundary(&predictor).min(1.0);
        let centring = (iterate.moved(reached, &predictor).gap() / gap)
            .powi(CENTRING_EXPONENT)
            .min(1.0);
        let length =
            |direction: &Direction| (TO_BOUNDARY * iterate.step_to_boundary(direction)).min(1.0);
        let step = |targets: &[f64], share: f64| {
            let mut direction = toward(targets);
            // With balls H is not linear. Add its linearisation error over the last direction to
            // the right-hand side, and solve again.
            for _ in (0..CURVATURE_CORRECTIONS).take_while(|_| !self.balls.is_empty()) {
                let length = share * length(&direction);
                let reached = self.value(&iterate.moved(length, &direction).z);
                let corrected = (0..value.len()).map(|i| {
                    value[i] + (reached[i] - value[i]) / length
                        - row_times(&jacobian[i], &direction.0)
                });
                direction = iterate.toward(
                    targets,
                    &corrected.collect::<Vec<f64>>(),
                    &jacobian,
                    &factor,
                );
            }
            (
                iterate.moved(share * length(&direction), &direction),
                share * length(&direction),
            )
        };
        let is_sound = |next: &InteriorPoint| {
            let keeps_up = || {
                self.residual(next, free)
                    <= (lag * next.gap()).max(self.residual(iterate, free) * (next.gap() / gap))
            };
            next.gap() < gap && (self.balls.is_empty() || keeps_up())
        };
        let (next, taken) = step(
            &predictor
                .1
                .iter()
                .map(|[slack, multiplier]| centring * gap - slack * multiplier)
                .collect::<Vec<f64>>(),
            1.0,
        );
        if is_sound(&next) && taken >= LEAST_CORRECTOR_SHARE * reached.min(LONG_PREDICTOR) {
            return next;
        }
        // Mehrotra's second-order term can be harmful far from the central path. Fall back on a
        // Newton step without it, and backtrack until the step is acceptable.
        let plain = |halvings: i32| {
            step(
                &vec![FALLBACK_CENTRING * gap; iterate.barriers.len()],
                0.5_f64.powi(halvings),
            )
            .0
        };
        (0..BACKTRACKS)
            .map(plain)
            .find(is_sound)
            .unwrap_or_else(|| plain(0))
    }

    /// Follows the central path from the start at this `distance`, and crosses over.
    fn path_from(&self, distance: f64) -> Option<Solution> {
        let free: Vec<bool> = self
            .lower
            .iter()
            .zip(&self.upper)
            .map(|(lower, upper)| lower < upper)
            .collect();
        let mut iterate = self.start(distance, &free);
        let finish = |z: &[f64], sides: Vec<Side>| {
            let solution = self.refine(self.guess(z.into(), sides.clone()))?;
            Some(Solution::with_limiting_sides(solution, sides))
        };
        if iterate.barriers.is_empty() {
            return finish(&iterate.z, iterate.sides(&iterate, &free));
        }
        let first_gap = iterate.gap();
        let mut sides = Vec::new();
        let lag = MOST_RESIDUAL_LAG * self.residual(&iterate, &free) / first_gap;
        let mut next_crossover = FIRST_CROSSOVER * first_gap;
        let mut halved = (first_gap, 0);
        for count in 0..MOST_ITERATIONS {
            let next = self.advance(&iterate, &free, lag);
            let gap = next.gap();
            let before = std::mem::replace(&mut sides, next.sides(&iterate, &free));
            if !gap.is_normal() || deadline::has_passed() {
                return None;
            }
            halved = if gap < GAP_FALL * halved.0 {
                (gap, count)
            } else {
                halved
            };
            let ends = count > halved.1 + STALL_ITERATIONS || gap < LAST_CROSSOVER * first_gap;
            if gap < next_crossover
                && (sides == before || gap < NEXT_CROSSOVER * NEXT_CROSSOVER * next_crossover)
                || ends
            {
                next_crossover = NEXT_CROSSOVER * gap;
                if let found = finish(&next.z, sides.clone())
                    && (found.is_some() || ends)
                {
                    return found;
                }
            }
            iterate = next;
        }
        None
    }

    /// A point of the set at which each inequality is strict, if it is so anywhere in the set. It
    /// is the end of the central path for the operator 0.
    pub(crate) fn centre(set: &Constraints) -> Option<Vec<f64>> {
        let system = Self::new(&[], &[], set)?;
        system
            .follow_central_path()
            .map(|solution| system.point(&solution))
    }

    pub(super) fn follow_central_path(&self) -> Option<Solution> {
        let has_room = self
            .lower
            .iter()
            .zip(&self.upper)
            .all(|(lower, upper)| lower <= upper);
        START_DISTANCES
            .into_iter()
            .take_while(|_| has_room && !deadline::has_passed())
            .find_map(|distance| self.path_from(distance))
    }
}
