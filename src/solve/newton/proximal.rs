//! The inexact proximal point method (Rockafellar, 1976), with one step of Josephy's Newton method
//! for each proximal subproblem.
//!
//! The next point y solves the VI of the *model* F(x) + (J + μI)(y − x), where J is the Jacobian at
//! x. The proximal weight μ rises after a rejected step and falls after an accepted one. At μ = 0
//! the step is Newton's.

use super::jacobian::{CoordinateMap, Jacobian};
use super::model::Model;
use crate::complementarity::{Constraints, Norm, System};
use crate::numeric::deadline;
use crate::numeric::kernel::{distance, dot, norm};
use crate::numeric::lu::{SparseRow, row_times};
use crate::numeric::{max_abs, ratio_or};
use crate::solve::thresholds::NEAR_UNDERFLOW;

/// A step is accepted if correcting the model by its error at y moves y by at most this share of
/// the step. This is the relative error test of Solodov and Svaiter (1999), with the error measured
/// after one more solve, as Deuflhard (2004) does. Any share under 1 would do; a smaller one
/// rejects more steps.
const RELATIVE_ERROR: f64 = 0.5;

/// The factor of μ after a rejected step. Where μ dominates J, it shortens the step to a quarter.
const AFTER_FAILURE: f64 = 4.0;

/// The factor of μ after an accepted step. It undoes one rejection.
const AFTER_PASS: f64 = 0.25;

/// The factor of μ after a step within `GOOD_MODEL_ERROR`. It is small so that Newton's fast local
/// convergence sets in after few steps.
const AFTER_GOOD_STEP: f64 = 0.01;

/// A relative error under this, a tenth of what is accepted, shows that much longer steps may pass.
const GOOD_MODEL_ERROR: f64 = 0.05;

/// The first positive μ, as a share of ‖J‖∞, after a step with μ = 0 has failed. It bounds the
/// condition number of a monotone model by about 1000, and changes the model little.
const FIRST_WEIGHT: f64 = 1e-3;

/// A step under this share of ‖y‖ is *tiny*, and skips the error test. It is under √ε, so the
/// model's second-order error is smaller than the rounding error of F.
const TINY_STEP: f64 = 1e-9;

/// The method has converged after more than this many tiny steps in a row. The first sets μ to 0,
/// and the others are Newton steps that gain the last digits.
const MOST_TINY_STEPS: usize = 3;

/// A nonlinear problem is given up after this many rejected steps in a row. μ has then grown by
/// about 1e36, which allows for a first μ that was far too small.
const MOST_FAILURES: usize = 60;

/// The most steps in all. It is large because each kink of F between a far start and the solution
/// takes a few dozen.
const MOST_PROXIMAL_STEPS: usize = 3000;

/// An affine problem is given up after this many rejected steps in all. Its model is exact, so
/// repeated failures suggest that it has no solution.
const MOST_AFFINE_FAILURES: usize = 3;

/// A step must have ⟨F(x), x − y⟩ of at least this share of μ‖y − x‖². A monotone model gives the
/// share 1, and the margin admits one that is slightly non-monotone.
const DESCENT_SHARE: f64 = 0.5;

/// The result of one step.
pub(super) enum ProximalStatus {
    Going,
    /// The method has converged, with this estimate of the error.
    Solved(f64),
    Failed,
}

pub(super) struct Proximal {
    set: Constraints,
    /// The penalty.
    norms: Vec<Norm>,
    /// Whether the operator may be evaluated only in the set.
    is_confined: bool,
    /// The point, followed by the set's auxiliary unknowns, on which the operator does not depend.
    x: Vec<f64>,
    value: Vec<f64>,
    jacobian: Jacobian,
    weight: f64,
    /// The last positive μ of an accepted step, which is restored if a step with μ = 0 fails.
    last_weight: f64,
    last: Option<Model>,
    steps: usize,
    failures: usize,
    tiny: usize,
}

impl Proximal {
    fn at(set: Constraints, mut x: Vec<f64>, value: Vec<f64>, jacobian: Jacobian) -> Self {
        x.resize(set.len(), 0.0);
        Self {
            set,
            norms: Vec::new(),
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

    /// The method for projecting an anchor on a set. The distance ignores auxiliary unknowns.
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
            // The offset F(x) − Jx has rounding errors in proportion to ‖x‖. So evaluate it near 0
            // where that needs only a cheap projection.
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

    /// The method for the operator 0, from x.
    pub(super) fn without_operator(set: Constraints, x: Vec<f64>) -> Self {
        let len = x.len();
        Self::at(
            set,
            x,
            vec![0.0; len],
            Jacobian::constant(vec![Vec::new(); len]),
        )
    }

    pub(super) fn with_penalty(self, norms: Vec<Norm>) -> Self {
        Self { norms, ..self }
    }

    /// The subgradients of the penalty's norms at the last point.
    pub(super) fn subgradients(&self) -> Vec<f64> {
        self.last
            .as_ref()
            .map(Model::subgradients)
            .unwrap_or_default()
    }

    pub(super) fn is_affine(&self) -> bool {
        self.jacobian.is_constant
    }

    pub(super) fn point(&self) -> &[f64] {
        &self.x[..self.value.len()]
    }

    /// ‖J‖∞, the largest absolute row sum, as an estimate of the Lipschitz constant.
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
        self.last.as_ref().and_then(Model::solutions)
    }

    /// The constant term value − J·at − μx of the model that takes this `value` at `at`.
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

    /// The model with its solution.
    fn solve(&mut self) -> Option<Model> {
        let mut rows = self.jacobian.rows.clone();
        if self.weight > 0.0 {
            rows.resize(self.x.len(), Vec::new());
            rows.iter_mut()
                .enumerate()
                .for_each(|(i, row)| row.push((i, self.weight)));
        }
        let (offset, last) = (self.offset(&self.x, &self.value), self.last.take());
        Model::solve(
            (&rows, &offset),
            (&self.set, &self.norms),
            (&self.x, !self.is_affine()),
            last,
        )
    }

    /// The distance by which y moves when the model is corrected by its error at y, divided by
    /// ‖y − x‖. A move that is shorter than the step and within 60° of its direction counts as at
    /// most `RELATIVE_ERROR`: the step was then too short, which is safe.
    fn model_error(&self, model: &mut Model, y: &[f64], value: &[f64]) -> f64 {
        let step: Vec<f64> = y.iter().zip(&self.x).map(|(y, x)| y - x).collect();
        let missed = (0..value.len())
            .map(|i| value[i] - self.value[i] - row_times(&self.jacobian.rows[i], &step));
        // The model is μ-strongly monotone, so its solution moves by at most the error divided by
        // μ. If that bound is small, the second solve is not needed.
        let bound = crate::numeric::scaled_norm(missed) / (self.weight * norm(&step));
        if bound <= GOOD_MODEL_ERROR {
            return bound;
        }
        let Some(second) = model.point_for(self.offset(y, value)) else {
            return bound;
        };
        let more: Vec<f64> = second.iter().zip(y).map(|(second, y)| second - y).collect();
        let onward = dot(&more, &step) / dot(&step, &step);
        let length = norm(&more) / norm(&step);
        let counted = if onward > RELATIVE_ERROR * length && length < 1.0 {
            length.min(RELATIVE_ERROR)
        } else {
            length
        };
        counted.min(bound)
    }

    /// Raises μ after a failed step, or gives up after too many.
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
            // An affine selection is strongly monotone, so a larger μ cannot help. The failure
            // suggests that its constraints are inconsistent.
            return if self.is_affine() && !self.is_confined {
                ProximalStatus::Failed
            } else {
                self.reject()
            };
        };
        let y = model.point();
        let len = self.value.len();
        let step_length = distance(&y[..len], self.point());
        let size = norm(&y[..len]);
        self.tiny = if step_length <= TINY_STEP * size || model.was_exact() {
            self.tiny + 1
        } else {
            0
        };
        if self.weight == 0.0
            && (self.is_affine() || model.was_exact() || self.tiny > MOST_TINY_STEPS)
        {
            let Some(error) = model.error() else {
                return self.reject();
            };
            let error = match (self.is_affine(), self.is_confined) {
                (true, true) => model.refine(error, &|x| map.value(&map.project(&x[..len]))),
                (true, false) => error,
                (false, _) => error + step_length,
            };
            self.x = model.point();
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
                // A monotone model has ⟨F(x), x − y⟩ ≥ μ‖y − x‖². Reject a step that falls well
                // short of that, beyond what rounding explains. A penalty may lead against F.
                let against: f64 = (0..len).map(|i| self.value[i] * (self.x[i] - y[i])).sum();
                let is_forward = against
                    >= DESCENT_SHARE * self.weight * step_length * step_length
                        - TINY_STEP * norm(&self.value) * size.min(step_length)
                    || !self.is_confined
                    || !self.norms.is_empty();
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
pub(super) fn least_gap(rows: &[SparseRow], len: usize, set: Constraints) -> Option<Vec<f64>> {
    // Add unknowns g with scale · g = Ax − y, and minimise ‖g‖²/2. Its gradient is the identity on
    // g, and 0 on x and y.
    let count = rows.len();
    let scale = max_abs(rows.iter().flatten().map(|&(_, a)| a));
    let mut set = set.then(Constraints::whole(count));
    let mut matrix: Vec<SparseRow> = vec![Vec::new(); set.len()];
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
