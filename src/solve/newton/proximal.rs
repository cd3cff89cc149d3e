//! The proximal point method (Rockafellar, 1976), with one step of Josephy's Newton method for each
//! proximal problem: y solves the VI of F(x) + (J + μI)(y − x). The weight μ falls to 0 while the
//! linear model holds.

use super::jacobian::{CoordinateMap, Jacobian};
use crate::complementarity::{Constraints, Solution, System};
use crate::numeric::deadline;
use crate::numeric::kernel::{distance, dot, norm};
use crate::numeric::lu::{Row, row_times};
use crate::numeric::{max_abs, ratio_or};
use crate::solve::thresholds::NEAR_UNDERFLOW;

/// A step is accepted if what the model missed moves y by at most this share of the step: the
/// relative error test of Solodov and Svaiter (1999), with the error measured after one more solve,
/// as Deuflhard (2004) does.
const RELATIVE_ERROR: f64 = 0.5;

/// The factors by which μ changes after a failure, after a step that passed, and after one whose
/// model was good.
const AFTER_FAILURE: f64 = 4.0;
const AFTER_PASS: f64 = 0.25;
const AFTER_GOOD_STEP: f64 = 0.01;

/// A model is good if it misses under this share of the step.
const GOOD_MODEL_ERROR: f64 = 0.05;

/// An affine problem that the interior point method could not solve gets this weight, relative to
/// the Jacobian.
const FIRST_WEIGHT: f64 = 1e-3;

/// Under this share of the point, a step shows more rounding than curvature, and is not tested.
const TINY_STEP: f64 = 1e-9;

/// The method ends after this many steps in a row that were tiny, or that failed.
const MOST_TINY_STEPS: usize = 3;
const MOST_FAILURES: usize = 60;

/// It gives up after this many steps. Each kink between a far start and the solution takes a few
/// dozen.
const MOST_PROXIMAL_STEPS: usize = 3000;

/// An affine problem is given up after this many rejected steps in all. Its model is exact, so
/// repeated failures suggest that it has no solution.
const MOST_AFFINE_FAILURES: usize = 3;

/// A step must have ⟨F(x), x − y⟩ of at least this share of μ‖y − x‖². A monotone model gives the
/// share 1, and the margin admits one that is slightly non-monotone.
const DESCENT_SHARE: f64 = 0.5;

pub(super) enum ProximalStatus {
    Going,
    /// With an estimate of the error.
    Solved(f64),
    Failed,
}

pub(super) struct Proximal {
    set: Constraints,
    /// Whether the operator may be evaluated only in the set.
    is_confined: bool,
    /// The point, followed by any entries of the set that the operator does not see.
    x: Vec<f64>,
    value: Vec<f64>,
    jacobian: Jacobian,
    weight: f64,
    /// The weight to go back to if a step without one fails.
    last_weight: f64,
    last: Option<(System, Solution)>,
    steps: usize,
    failures: usize,
    tiny: usize,
}

impl Proximal {
    fn at(set: Constraints, mut x: Vec<f64>, value: Vec<f64>, jacobian: Jacobian) -> Self {
        x.resize(set.len(), 0.0);
        Self {
            set,
            is_confined: false,
            x,
            value,
            jacobian,
            weight: 0.0,
            last_weight: 0.0,
            last: None,
            steps: 0,
            failures: 0,
            tiny: 0,
        }
    }

    /// The method for the point of a set whose first entries are nearest to an anchor.
    pub(super) fn nearest(set: Constraints, anchor: &[f64]) -> Self {
        let identity = Jacobian::constant((0..anchor.len()).map(|i| vec![(i, 1.0)]).collect());
        Self::at(
            set,
            Vec::new(),
            anchor.iter().map(|a| -a).collect(),
            identity,
        )
    }

    /// The method for the VI of an operator, from x. `None` if it has no Jacobian there.
    pub(super) fn new(
        map: &dyn CoordinateMap,
        set: Constraints,
        mut x: Vec<f64>,
        is_confined: bool,
    ) -> Option<Self> {
        let mut value = map.value(&x);
        let mut jacobian = Jacobian::constant(Vec::new());
        jacobian.update(map, is_confined.then_some(&set), &x, &value)?;
        if jacobian.is_constant {
            // A far point would leave its rounding errors in the offset.
            x = if set.is_box() || !is_confined {
                map.project(&vec![0.0; x.len()])
            } else {
                x
            };
            value = map.value(&x);
        }
        let weight = if jacobian.is_constant {
            0.0
        } else {
            ratio_or(norm(&value), norm(&x).max(1.0), 1.0)
        };
        norm(&value).is_finite().then(|| Self {
            is_confined,
            weight,
            last_weight: weight,
            ..Self::at(set, x, value, jacobian)
        })
    }

    pub(super) fn is_affine(&self) -> bool {
        self.jacobian.is_constant
    }

    pub(super) fn point(&self) -> &[f64] {
        &self.x[..self.value.len()]
    }

    /// The largest sum of sizes in a row of the Jacobian, which is about its norm or more.
    pub(super) fn slope(&self) -> f64 {
        max_abs(
            self.jacobian
                .rows
                .iter()
                .map(|row| row.iter().map(|(_, a)| a.abs()).sum()),
        )
    }

    /// All solutions of an affine problem that was just solved, each followed by its multipliers.
    pub(super) fn solutions(&self) -> Option<Constraints> {
        self.last
            .as_ref()
            .and_then(|(system, solution)| system.solutions(solution))
    }

    /// The offset of the model that has this value at `at`, with the proximal term about x.
    fn offset(&self, at: &[f64], value: &[f64]) -> Vec<f64> {
        let linear = |i: usize| {
            self.jacobian
                .rows
                .get(i)
                .map_or(0.0, |row| value[i] - row_times(row, at))
        };
        (0..self.x.len())
            .map(|i| linear(i) - self.weight * self.x[i])
            .collect()
    }

    /// The model's system and its solution.
    fn solve(&mut self) -> Option<(System, Solution)> {
        let mut rows = self.jacobian.rows.clone();
        if self.weight > 0.0 {
            rows.resize(self.x.len(), Vec::new());
            rows.iter_mut()
                .enumerate()
                .for_each(|(i, row)| row.push((i, self.weight)));
        }
        let mut system = System::new(&rows, &self.offset(&self.x, &self.value), &self.set)?;
        let first = (!self.is_affine() && self.set.is_box()).then(|| system.guess_at(&self.x));
        let guess = self
            .last
            .take()
            .map(|(_, solution)| solution.moved_to(&self.x))
            .or(first);
        system
            .solve_with_fallbacks(guess)
            .map(|solution| (system, solution))
    }

    /// How far the model's error at y moves the solution, over the step's length. A move that goes
    /// on the same way does not count, up to the step's own length: a step that falls short is
    /// safe.
    fn model_error(
        &self,
        (system, solution): &mut (System, Solution),
        y: &[f64],
        value: &[f64],
    ) -> f64 {
        let step: Vec<f64> = y.iter().zip(&self.x).map(|(y, x)| y - x).collect();
        let missed = (0..value.len())
            .map(|i| value[i] - self.value[i] - row_times(&self.jacobian.rows[i], &step));
        // The solution of a monotone problem moves by no more than the error over the weight.
        let bound = crate::numeric::scaled_norm(missed) / (self.weight * norm(&step));
        if bound <= GOOD_MODEL_ERROR {
            return bound;
        }
        system.set_offset(self.offset(y, value));
        let Some(second) = system.solve(Some(solution.clone())) else {
            return bound;
        };
        let more: Vec<f64> = system
            .point(&second)
            .iter()
            .zip(y)
            .map(|(second, y)| second - y)
            .collect();
        let onward = dot(&more, &step) / dot(&step, &step);
        let length = norm(&more) / norm(&step);
        let counted = if onward > RELATIVE_ERROR * length && length < 1.0 {
            length.min(RELATIVE_ERROR)
        } else {
            length
        };
        counted.min(bound)
    }

    fn reject(&mut self) -> ProximalStatus {
        let slope = self.slope();
        let first = if slope > 0.0 {
            FIRST_WEIGHT * slope
        } else {
            ratio_or(norm(&self.value), norm(&self.x).max(1.0), 1.0)
        };
        self.weight = [AFTER_FAILURE * self.weight, self.last_weight, first]
            .into_iter()
            .find(|&weight| weight > 0.0)
            .unwrap_or(1.0);
        self.failures += 1;
        self.tiny = 0;
        if self.failures
            < if self.is_affine() {
                MOST_AFFINE_FAILURES
            } else {
                MOST_FAILURES
            }
        {
            ProximalStatus::Going
        } else {
            ProximalStatus::Failed
        }
    }

    pub(super) fn step(&mut self, map: &dyn CoordinateMap) -> ProximalStatus {
        self.steps += 1;
        let is_near_underflow =
            self.tiny == 0 && (f64::MIN_POSITIVE..NEAR_UNDERFLOW).contains(&norm(&self.value));
        if self.steps > MOST_PROXIMAL_STEPS || is_near_underflow || deadline::has_passed() {
            return ProximalStatus::Failed;
        }
        let Some(mut model) = self.solve() else {
            // A selection is strongly monotone already, so it is its constraints that have no
            // solution.
            return if self.is_affine() && !self.is_confined {
                ProximalStatus::Failed
            } else {
                self.reject()
            };
        };
        let y = model.0.point(&model.1);
        let len = self.value.len();
        let step_length = distance(&y[..len], self.point());
        let size = norm(&y[..len]);
        self.tiny = if step_length <= TINY_STEP * size || model.1.was_exact {
            self.tiny + 1
        } else {
            0
        };
        if self.weight == 0.0
            && (self.is_affine() || model.1.was_exact || self.tiny > MOST_TINY_STEPS)
        {
            let Some(error) = model.0.error(&model.1) else {
                return self.reject();
            };
            let error = error + if self.is_affine() { 0.0 } else { step_length };
            self.x = y;
            self.last = Some(model);
            return ProximalStatus::Solved(error);
        }
        let mut error = 0.0;
        if self.is_affine() {
            self.value = self
                .jacobian
                .rows
                .iter()
                .zip(&self.value)
                .map(|(row, value)| value + (row_times(row, &y) - row_times(row, &self.x)))
                .collect();
        } else {
            let y = [map.project(&y[..len]).as_slice(), &y[len..]].concat();
            let value = map.value(&y);
            if self.tiny == 0 {
                // For a monotone model, F(x) points against the step by at least the proximal term.
                let against: f64 = (0..len).map(|i| self.value[i] * (self.x[i] - y[i])).sum();
                let is_forward = against
                    >= DESCENT_SHARE * self.weight * step_length * step_length
                        - TINY_STEP * norm(&self.value) * size.min(step_length)
                    || !self.is_confined;
                error = if is_forward && norm(&value).is_finite() {
                    self.model_error(&mut model, &y, &value)
                } else {
                    f64::INFINITY
                };
            }
            if error.is_nan() || error > RELATIVE_ERROR {
                self.last = Some(model);
                return self.reject();
            }
            if self
                .jacobian
                .update(map, self.is_confined.then_some(&self.set), &y, &value)
                .is_none()
            {
                return ProximalStatus::Failed;
            }
            self.value = value;
        }
        (self.x, self.last, self.failures) = (
            y,
            Some(model),
            if self.is_affine() { self.failures } else { 0 },
        );
        self.last_weight = if self.weight > 0.0 {
            self.weight
        } else {
            self.last_weight
        };
        self.weight *= match error {
            _ if self.tiny > 0 => 0.0,
            error if error <= GOOD_MODEL_ERROR => AFTER_GOOD_STEP,
            _ => AFTER_PASS,
        };
        ProximalStatus::Going
    }
}

/// The x and y of `set` with the least ‖Ax − y‖, for a matrix with these rows and `len` columns.
pub(super) fn least_gap(rows: &[Row], len: usize, set: Constraints) -> Option<Vec<f64>> {
    // With the gap g = Ax − y as further unknowns, the operator is the identity on them alone.
    let count = rows.len();
    let scale = max_abs(rows.iter().flatten().map(|&(_, a)| a));
    let mut set = set.then(Constraints::whole(count));
    let mut matrix: Vec<Row> = vec![Vec::new(); set.len()];
    for (i, row) in rows.iter().enumerate() {
        let mut dense = vec![0.0; set.len()];
        let gap = len + count + i;
        row.iter()
            .copied()
            .chain([(len + i, -1.0), (gap, -scale)])
            .for_each(|(j, a)| dense[j] = a);
        set = set.with_row(&dense, 0.0, true);
        matrix[gap].push((gap, 1.0));
    }
    let system = System::new(&matrix, &[], &set)?;
    system.solve(None).map(|solution| system.point(&solution))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::operator::Derivative;
    use crate::solve::newton::jacobian::Directional;

    struct Entrywise(fn(f64) -> f64);

    impl CoordinateMap for Entrywise {
        fn value(&self, x: &[f64]) -> Vec<f64> {
            x.iter().map(|&x| self.0(x)).collect()
        }

        fn derivative(&self, _: &[f64]) -> Directional<'_> {
            Box::new(|_| (Derivative::Unknown, Vec::new()))
        }

        fn project(&self, x: &[f64]) -> Vec<f64> {
            x.to_vec()
        }
    }

    #[test]
    fn reaches_roots_from_which_plain_newton_runs_away() {
        let maps: [fn(f64) -> f64; 3] = [
            |x| (x - 1.0).tanh(),
            |x| (x - 1.0) / (1.0 + x * x),
            |x| (x - 1.0).exp_m1(),
        ];
        for map in maps.map(Entrywise) {
            let mut method =
                Proximal::new(&map, Constraints::whole(2), vec![40.0, -20.0], true).unwrap();
            let end = std::iter::repeat_with(|| method.step(&map))
                .find(|status| !matches!(status, ProximalStatus::Going));
            assert!(
                matches!(end, Some(ProximalStatus::Solved(error)) if error < 1e-12)
                    && distance(method.point(), &[1.0; 2]) < 1e-12,
                "{:?}",
                method.point()
            );
        }
    }
}
