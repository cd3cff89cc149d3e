//! The Jacobian of an operator as sparse rows. It comes from directional derivatives, with the
//! column grouping of Curtis, Powell and Reid (1974), or else from one-sided differences at points
//! of the operator's set.

use crate::complementarity::{Constraints, System};
use crate::numeric::kernel::{distance, norm};
use crate::numeric::lu::{SparseRow, row_times};
use crate::numeric::max_abs;
use crate::numeric::random::Random;
use crate::operator::Derivative;
use crate::solve::thresholds::MOST_PROBED_UNKNOWNS;

/// The relative step of a one-sided difference, √ε, which balances rounding and truncation errors.
const DIFFERENCE_STEP: f64 = 1.5e-8;

/// In choosing its step, an entry counts as at least this share of the largest. The difference then
/// keeps about five digits even for an entry that is 0.
const LEAST_ENTRY: f64 = 1e-3;

/// On a set that is not a box, differences are taken at a point this share of the way to the set's
/// centre. That is far more than a difference step, so there is room for one, yet the Jacobian
/// changes little.
const INWARD_SHARE: f64 = 1e-3;

/// A Jacobian that reuses the last sparsity pattern must match the derivative along a random
/// direction to this relative error. It is well above rounding, so a failure means a missing entry.
const PATTERN_TOLERANCE: f64 = 1e-10;

/// Columns are grouped only if each row has at most n divided by this many entries. There are at
/// least as many groups as a row has entries, so denser rows would save few evaluations.
const LEAST_SPARSITY: usize = 4;

/// The derivative at one point, along any direction.
pub(super) type Directional<'a> = Box<dyn FnMut(&[f64]) -> (Derivative, Vec<f64>) + 'a>;

/// An operator on slices of coordinates. Entries beyond its dimension are multipliers, and are
/// ignored.
pub(super) trait CoordinateMap {
    fn value(&self, x: &[f64]) -> Vec<f64>;
    /// The map from a direction to the derivative at x along it.
    fn derivative(&self, x: &[f64]) -> Directional<'_>;
    /// The nearest point at which the operator may be evaluated.
    fn project(&self, x: &[f64]) -> Vec<f64>;
}

pub(super) struct Jacobian {
    pub(super) rows: Vec<SparseRow>,
    /// Whether it is the same everywhere.
    pub(super) is_constant: bool,
    /// Groups of columns that share no row, so that one derivative gives them all (Curtis, Powell
    /// and Reid, 1974).
    groups: Vec<Vec<usize>>,
    /// An interior point of a set that is not a box, computed when it is first needed.
    centre: Option<Vec<f64>>,
}

fn from_columns(
    len: usize,
    mut column: impl FnMut(usize) -> Option<Vec<f64>>,
) -> Option<Vec<SparseRow>> {
    let mut rows: Vec<SparseRow> = vec![Vec::new(); len];
    for j in 0..len {
        for (row, a) in rows.iter_mut().zip(column(j)?).filter(|&(_, a)| a != 0.0) {
            row.push((j, Some(a).filter(|a| a.is_finite())?));
        }
    }
    Some(rows)
}

fn indicator(len: usize, places: &[usize]) -> Vec<f64> {
    let mut direction = vec![0.0; len];
    places.iter().for_each(|&j| direction[j] = 1.0);
    direction
}

/// Groups of columns that share no row, by greedy colouring. Empty if a row is too dense for
/// `LEAST_SPARSITY`.
fn groups(rows: &[SparseRow]) -> Vec<Vec<usize>> {
    let len = rows.len();
    let mut columns = vec![Vec::new(); rows.len()];
    if rows.iter().any(|row| LEAST_SPARSITY * row.len() > len) {
        return Vec::new();
    }
    rows.iter()
        .enumerate()
        .for_each(|(i, row)| row.iter().for_each(|&(j, _)| columns[j].push(i)));
    let mut groups: Vec<(Vec<usize>, Vec<bool>)> = Vec::new();
    for (j, column) in columns.iter().enumerate() {
        let at = groups
            .iter()
            .position(|(_, taken)| column.iter().all(|&i| !taken[i]))
            .unwrap_or_else(|| {
                groups.push((Vec::new(), vec![false; len]));
                groups.len() - 1
            });
        groups[at].0.push(j);
        column.iter().for_each(|&i| groups[at].1[i] = true);
    }
    groups.into_iter().map(|(group, _)| group).collect()
}

impl Jacobian {
    pub(super) fn constant(rows: Vec<SparseRow>) -> Self {
        Self {
            rows,
            is_constant: true,
            groups: Vec::new(),
            centre: None,
        }
    }

    /// Recomputes the entries of the last sparsity pattern, with one derivative for each group.
    /// Returns whether the result passes the test of `PATTERN_TOLERANCE`.
    fn refill(&mut self, derivative: &mut impl FnMut(&[f64]) -> (Derivative, Vec<f64>)) -> bool {
        let len = self.rows.len();
        let mut random = Random::new(0);
        for group in &self.groups {
            let direction = indicator(len, group);
            for (row, value) in self.rows.iter_mut().zip(derivative(&direction).1) {
                row.iter_mut()
                    .filter(|(j, _)| direction[*j] != 0.0)
                    .for_each(|(_, a)| *a = value);
            }
        }
        let direction: Vec<f64> = (0..len).map(|_| random.share()).collect();
        let exact = derivative(&direction).1;
        let ours = self
            .rows
            .iter()
            .map(|row| row_times(row, &direction))
            .collect::<Vec<f64>>();
        distance(&exact, &ours) <= PATTERN_TOLERANCE * norm(&exact) && norm(&exact).is_finite()
    }

    /// One-sided differences along each axis: forward, or backward if the upper bound is too near.
    fn differences(
        &mut self,
        map: &dyn CoordinateMap,
        set: Option<&Constraints>,
        x: &[f64],
        value: &[f64],
    ) -> Option<Vec<SparseRow>> {
        let len = Some(value.len()).filter(|&len| len <= MOST_PROBED_UNKNOWNS)?;
        let mut base = x[..len].to_vec();
        let mut value = value.to_vec();
        if let Some(set) = set.filter(|set| !set.is_box()) {
            self.centre = self.centre.take().or_else(|| System::centre(set));
            base = map.project(
                &base
                    .iter()
                    .zip(self.centre.as_ref()?)
                    .map(|(x, centre)| x + INWARD_SHARE * (centre - x))
                    .collect::<Vec<f64>>(),
            );
            value = map.value(&base);
        }
        let least = LEAST_ENTRY
            * Some(max_abs(base.iter().copied()))
                .filter(|size| size.is_normal())
                .unwrap_or(1.0);
        from_columns(len, |j| {
            let mut probe = base.clone();
            let step = DIFFERENCE_STEP * base[j].abs().max(least);
            let [below, above] = set.map_or([f64::INFINITY; 2], |set| {
                [base[j] - set.lower[j], set.upper[j] - base[j]]
            });
            probe[j] += if above >= step.min(below) {
                step.min(above)
            } else {
                -step.min(below)
            };
            let step = probe[j] - base[j];
            let moved = map.value(&map.project(&probe));
            Some(
                moved
                    .iter()
                    .zip(&value)
                    .map(|(moved, value)| {
                        if step == 0.0 {
                            0.0
                        } else {
                            (moved - value) / step
                        }
                    })
                    .collect(),
            )
        })
    }

    /// Computes the Jacobian at x, where the operator has this `value`. The operator is evaluated
    /// only in `set`, if one is given. `None` if no finite Jacobian is found.
    pub(super) fn update(
        &mut self,
        map: &dyn CoordinateMap,
        set: Option<&Constraints>,
        x: &[f64],
        value: &[f64],
    ) -> Option<()> {
        let len = value.len();
        let mut derivative = map.derivative(x);
        if !self.groups.is_empty() && self.refill(&mut derivative) {
            return Some(());
        }
        self.is_constant = true;
        let exact = from_columns(len, |j| {
            let (kind, column) = derivative(&indicator(len, &[j]));
            self.is_constant &= kind == Derivative::Constant;
            (kind != Derivative::Unknown).then_some(column)
        });
        self.groups = exact
            .as_deref()
            .filter(|_| !self.is_constant)
            .map(groups)
            .unwrap_or_default();
        self.is_constant &= exact.is_some();
        self.rows = exact.or_else(|| self.differences(map, set, x, value))?;
        Some(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::cell::Cell;

    /// xᵢ² + xᵢ₊₁ on x ≤ 1, which counts its derivatives if it has them.
    struct Chain(Option<Cell<usize>>);

    impl CoordinateMap for Chain {
        fn value(&self, x: &[f64]) -> Vec<f64> {
            assert!(x.iter().all(|&v| v <= 1.0), "{x:?} is outside the set");
            (0..x.len())
                .map(|i| x[i] * x[i] + x.get(i + 1).unwrap_or(&0.0))
                .collect()
        }

        fn derivative(&self, x: &[f64]) -> Directional<'_> {
            let x = x.to_vec();
            Box::new(move |d| {
                let kind = self.0.as_ref().map_or(Derivative::Unknown, |count| {
                    (count.set(count.get() + 1), Derivative::Local).1
                });
                (
                    kind,
                    (0..x.len())
                        .map(|i| 2.0 * x[i] * d[i] + d.get(i + 1).unwrap_or(&0.0))
                        .collect(),
                )
            })
        }

        fn project(&self, x: &[f64]) -> Vec<f64> {
            x.to_vec()
        }
    }

    #[test]
    fn differences_stay_in_the_set_and_a_known_pattern_takes_few_derivatives() {
        let set = Constraints::between(vec![0.0; 40], vec![1.0; 40]);
        for map in [Chain(None), Chain(Some(Cell::new(0)))] {
            let mut jacobian = Jacobian::constant(Vec::new());
            // The diagonal is 0 at the first point, so the second must widen the pattern.
            for x in [0.0, 0.5, 1.0].map(|x| vec![x; 40]) {
                jacobian
                    .update(&map, Some(&set), &x, &map.value(&x))
                    .unwrap();
                assert!(
                    (row_times(&jacobian.rows[7], &[1.0; 40]) - (2.0 * x[0] + 1.0)).abs() < 1e-6
                );
            }
            assert!(!jacobian.is_constant && map.0.is_none_or(|count| count.get() < 90));
        }
    }
}
