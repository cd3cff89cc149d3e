//! The primal-dual active set method (Hintermüller, Ito and Kunisch, 2002), a semismooth Newton
//! method.
//!
//! It fixes the unknowns that are guessed to lie on a bound, and solves H = 0 for the others. It
//! then fixes each unknown that has crossed a bound, and frees each at which H has the wrong sign.
//! From a good guess that takes few rounds and is exact to rounding; from a poor one it may cycle.

use super::System;
use super::factor::Factor;
use super::thresholds::{ACTIVE_SET_SHIFTS, LEAST_TERM_SHARE, NULL_SPACE_SHIFT, RESIDUAL_ROUNDING};
use crate::numeric::deadline;
use crate::numeric::lu::row_times;
use crate::numeric::random::Random;
use crate::numeric::{max_abs, scaled_norm};
use std::sync::Arc;

/// A solution is refused if its component in the Jacobian's null space is over this many times both
/// its other component and the data. The residual's tolerance grows with the point, so it would be
/// three digits looser than the data warrant, and could hide inconsistent equations.
const MOST_NULL_COMPONENT: f64 = 1e3;

/// The most guesses at the active set. Each may cost a factorisation, and a run that needs more may
/// be cycling, so the interior point method is then the better use of the time.
const MOST_GUESSES: usize = 8;

/// The most Newton steps with one shift. Linear equations need one and a few of iterative
/// refinement; the rest are for balls, and for singular values near the shift.
const MOST_NEWTON_STEPS: usize = 12;

/// A Newton step must lower the residual to this share. With a shift δ, it does so along singular
/// values over about δ, so a smaller gain calls for the next shift.
const RESIDUAL_FALL: f64 = 0.5;

/// The passes of the filter that removes a point's component in the null space. Each costs a solve,
/// and sharpens the cut between singular values over and under `NULL_SPACE_SHIFT`.
const RANGE_FILTER_PASSES: usize = 4;

/// Whether an unknown is free, or fixed at one of its bounds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Side {
    Free,
    Lower,
    Upper,
}

/// A solution with its multipliers, or a guess at one.
#[derive(Clone, Debug)]
pub(crate) struct Solution {
    pub(super) z: Vec<f64>,
    pub(super) sides: Vec<Side>,
    /// The sides at the end of the central path, if that method was used. The path ends in the
    /// relative interior of the solution set, so a bound that is active there is active at every
    /// solution.
    pub(super) limiting_sides: Option<Vec<Side>>,
    /// The `units` and the `weight` of the system in which `z` is scaled.
    pub(super) units: (Vec<f64>, f64),
    factor: Option<Arc<Factor>>,
    /// Whether the guess was a solution already.
    pub(crate) was_exact: bool,
}

impl Solution {
    pub(super) fn with_limiting_sides(self, sides: Vec<Side>) -> Self {
        Self {
            limiting_sides: Some(sides),
            was_exact: false,
            ..self
        }
    }

    /// This solution as a guess for a system with another matrix: the point is replaced by x, the
    /// multipliers and sides are kept, and the factorisation is dropped.
    pub(crate) fn moved_to(mut self, x: &[f64]) -> Self {
        self.z
            .iter_mut()
            .zip(x)
            .zip(&self.units.0)
            .for_each(|((z, x), unit)| *z = x / unit);
        Self {
            factor: None,
            ..self
        }
    }
}

impl System {
    /// The point of a solution, without its multipliers.
    pub(crate) fn point(&self, solution: &Solution) -> Vec<f64> {
        solution
            .z
            .iter()
            .zip(&self.units)
            .take(self.primal)
            .map(|(z, unit)| z * unit)
            .collect()
    }

    pub(super) fn guess(&self, z: Vec<f64>, sides: Vec<Side>) -> Solution {
        Solution {
            z,
            sides,
            limiting_sides: None,
            units: (self.units.clone(), self.weight),
            factor: None,
            was_exact: false,
        }
    }

    /// A guess with the point x and multipliers of 0. The unknowns that lie on a bound are fixed
    /// there.
    pub(crate) fn guess_at(&self, x: &[f64]) -> Solution {
        let z: Vec<f64> = (0..self.len())
            .map(|i| x.get(i).map_or(0.0, |x| x / self.units[i]))
            .collect();
        let side = |i: usize| {
            if z[i] <= self.lower[i] {
                Side::Lower
            } else if z[i] >= self.upper[i] {
                Side::Upper
            } else {
                Side::Free
            }
        };
        self.guess(z.clone(), (0..z.len()).map(side).collect())
    }

    /// Rescales a solution of another system with the same constraints to this system's units.
    pub(super) fn adopt(&self, mut guess: Solution) -> Solution {
        let (units, weight) =
            std::mem::replace(&mut guess.units, (self.units.clone(), self.weight));
        for (i, z) in guess.z.iter_mut().enumerate() {
            *z *= units[i] / self.units[i]
                * if i < self.primal {
                    1.0
                } else {
                    self.weight / weight
                };
        }
        Solution {
            limiting_sides: None,
            ..guess
        }
    }

    /// For each entry of H(z), the size under which it counts as 0.
    fn tolerances(&self, z: &[f64]) -> Vec<f64> {
        // The multipliers of inconsistent constraints grow without bound. So the least tolerance of
        // a constraint's row depends only on the point and the offsets, or it would grow to cover
        // the violation.
        let point = max_abs(z[..self.primal].iter().copied());
        let largest = [
            max_abs(z.iter().copied()),
            point.max(max_abs(self.offset.iter().copied())),
        ];
        let tolerance = |(i, size): (usize, f64)| {
            RESIDUAL_ROUNDING * size.max(LEAST_TERM_SHARE * largest[usize::from(i >= self.primal)])
                + f64::MIN_POSITIVE
        };
        self.sizes(&self.jacobian(z), z)
            .into_iter()
            .enumerate()
            .map(tolerance)
            .collect()
    }

    /// Solves H = 0 on the free unknowns by Newton's method. Returns H, and whether its free
    /// entries are within their tolerances.
    fn solve_free(&self, guess: &mut Solution) -> (Vec<f64>, bool) {
        let free: Vec<bool> = guess.sides.iter().map(|&side| side == Side::Free).collect();
        let measure = |z: &[f64]| {
            let value = self.value(z);
            let tolerances = self.tolerances(z);
            let on_free = || (0..z.len()).filter(|&i| free[i]);
            (
                scaled_norm(on_free().map(|i| value[i])),
                on_free().all(|i| value[i].abs() <= tolerances[i]),
                value,
            )
        };
        let (mut residual, mut vanishes, mut value) = measure(&guess.z);
        for shift in ACTIVE_SET_SHIFTS {
            for _ in 0..MOST_NEWTON_STEPS {
                if vanishes {
                    return (value, true);
                }
                let jacobian = self.jacobian(&guess.z);
                guess
                    .factor
                    .take_if(|factor| factor.free != free || !self.balls.is_empty());
                let factor = guess.factor.get_or_insert_with(|| {
                    self.layout
                        .factor(&jacobian, vec![shift; free.len()], free.clone())
                        .into()
                });
                let z: Vec<f64> = guess
                    .z
                    .iter()
                    .zip(factor.solve(&jacobian, &value))
                    .map(|(z, step)| z - step)
                    .collect();
                let next = measure(&z);
                // Discard a step that gains too little. The residual then lies along singular
                // values under the shift, where the step is long and may only reflect inconsistent
                // equations.
                if !(next.0 <= RESIDUAL_FALL * residual || next.1) {
                    break;
                }
                ((residual, vanishes, value), guess.z, guess.was_exact) = (next, z, false);
            }
            guess.factor.take_if(|_| !vanishes);
        }
        (value, vanishes)
    }

    /// The solution near a guess, if a few corrections of its active set lead to one.
    pub(super) fn refine(&self, mut guess: Solution) -> Option<Solution> {
        guess.was_exact = true;
        for _ in (0..MOST_GUESSES).take_while(|_| !deadline::has_passed()) {
            for (i, z) in guess.z.iter_mut().enumerate() {
                *z = [*z, self.lower[i], self.upper[i]][guess.sides[i] as usize];
            }
            let (value, vanishes) = self.solve_free(&mut guess);
            let tolerances = self.tolerances(&guess.z);
            let slack = RESIDUAL_ROUNDING * LEAST_TERM_SHARE * max_abs(guess.z.iter().copied());
            let mut changed = false;
            for (i, side) in guess.sides.iter_mut().enumerate() {
                let z = guess.z[i];
                let lower = self.lower[i];
                let upper = self.upper[i];
                let next = match *side {
                    Side::Free if z < lower - slack => Side::Lower,
                    Side::Free if z > upper + slack => Side::Upper,
                    Side::Lower if value[i] < -tolerances[i] && lower < upper => Side::Free,
                    Side::Upper if value[i] > tolerances[i] && lower < upper => Side::Free,
                    side => side,
                };
                changed |= std::mem::replace(side, next) != next;
                guess.z[i] = crate::numeric::kernel::clamp(z, lower, upper);
            }
            if !changed {
                return vanishes.then_some(guess);
            }
            guess.was_exact = false;
        }
        None
    }

    /// An estimate of the distance from the nearest exact solution: the length of the Newton step
    /// for the residual plus random errors of rounding size. Its component in the Jacobian's null
    /// space leads to other solutions, and is filtered out.
    ///
    /// `None` if the point fails the test of `MOST_NULL_COMPONENT`.
    pub(crate) fn error(&self, solution: &Solution) -> Option<f64> {
        let z = &solution.z;
        let mut random = Random::new(0);
        let jacobian = self.jacobian(z);
        let free = solution
            .sides
            .iter()
            .map(|&side| side == Side::Free)
            .collect();
        let factor = self
            .layout
            .factor(&jacobian, vec![NULL_SPACE_SHIFT; z.len()], free);
        let noise = self
            .sizes(&jacobian, z)
            .into_iter()
            .map(|size| f64::EPSILON * size * (random.share() - 0.5));
        // Each pass applies (J + δI)⁻¹J for δ = `NULL_SPACE_SHIFT`, which multiplies the component
        // of an eigenvalue σ by σ/(σ + δ).
        let pass = |v: Vec<f64>| {
            factor.solve(
                &jacobian,
                &jacobian
                    .iter()
                    .map(|row| row_times(row, &v))
                    .collect::<Vec<f64>>(),
            )
        };
        let residual: Vec<f64> = self
            .value(z)
            .into_iter()
            .zip(noise)
            .map(|(h, noise)| h + noise)
            .collect();
        let step = pass(pass(pass(factor.solve(&jacobian, &residual))));
        let on_free: Vec<f64> = z
            .iter()
            .zip(&factor.free)
            .map(|(&z, &free)| if free { z } else { 0.0 })
            .collect();
        let range_part = (0..RANGE_FILTER_PASSES).fold(on_free.clone(), |v, _| pass(v));
        let null_size = max_abs(
            on_free
                .iter()
                .zip(&range_part)
                .take(self.primal)
                .map(|(z, range_part)| z - range_part),
        );
        let bounds = self
            .lower
            .iter()
            .chain(&self.upper)
            .filter(|bound| bound.abs() <= MOST_NULL_COMPONENT * null_size);
        let data = max_abs(
            self.offset
                .iter()
                .chain(bounds)
                .chain(self.balls.iter().flat_map(|ball| &ball.shape.centre))
                .copied(),
        );
        let is_sound =
            data == 0.0 || null_size <= MOST_NULL_COMPONENT * data.max(max_abs(range_part));
        is_sound.then(|| {
            scaled_norm(
                step.iter()
                    .zip(&self.units)
                    .take(self.primal)
                    .map(|(step, unit)| step * unit),
            )
        })
    }
}
