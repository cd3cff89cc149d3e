//! A penalty on ℝᵐ as an explicit sum of norms.

use super::Constraints;
use super::constraints::{Norm, combination};
use crate::numeric::lu::{SparseRow, row_times};

/// The least value of Σ wₖ‖Bₖ(u, v) − cₖ‖ over the auxiliary unknowns v in a set, as a function of u.
/// A penalty declares one row for each entry of u, in order, so the subgradients of the norms make up
/// its own.
#[derive(Clone, Debug, Default)]
pub struct Norms {
    pub(crate) terms: Vec<Norm>,
    pub(crate) auxiliary: Constraints,
}

impl Norms {
    /// The norms of consecutive groups of entries, each given by its size and its weight.
    pub(crate) fn of_groups(groups: impl IntoIterator<Item = (usize, f64)>) -> Self {
        let mut end = 0;
        let norm = |(size, weight): (usize, f64)| {
            end += size;
            Norm {
                rows: (end - size..end).map(|j| vec![(j, 1.0)]).collect(),
                centre: vec![0.0; size],
                weight,
            }
        };
        Self {
            terms: groups.into_iter().map(norm).collect(),
            ..Self::default()
        }
    }

    /// A multiple of the distance from a set: the least ‖u − v‖ for v in the set.
    pub(crate) fn of_distance(set: Constraints, weight: f64) -> Self {
        let len = set.len();
        let mut norms = Self::of_groups([(len, weight)]);
        let norm = &mut norms.terms[0];
        if set.is_box() && set.lower == set.upper {
            norm.centre = set.lower;
        } else if weight > 0.0 {
            norm.rows
                .iter_mut()
                .zip(len..)
                .for_each(|(row, j)| row.push((j, -1.0)));
            norms.auxiliary = set;
        }
        norms
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.terms.iter_mut().for_each(|norm| norm.weight *= factor);
        self
    }

    /// Adds `other` at u = Dx − `shift`, for x in ℝ^`len` and a D with these `rows`.
    pub(crate) fn add(
        &mut self,
        other: Self,
        mut rows: Vec<SparseRow>,
        mut shift: Vec<f64>,
        len: usize,
    ) {
        let first = len + self.auxiliary.len();
        let total = first + other.auxiliary.len();
        rows.extend((first..total).map(|j| vec![(j, 1.0)]));
        shift.resize(rows.len(), 0.0);
        self.terms.extend(other.terms.into_iter().map(|norm| {
            Norm {
                centre: norm
                    .rows
                    .iter()
                    .zip(&norm.centre)
                    .map(|(row, c)| c + row_times(row, &shift))
                    .collect(),
                rows: norm
                    .rows
                    .iter()
                    .map(|row| combination(row, &rows, total))
                    .collect(),
                weight: norm.weight,
            }
        }));
        self.auxiliary = std::mem::take(&mut self.auxiliary).then(other.auxiliary);
    }
}
