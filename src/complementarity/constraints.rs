//! A convex set of ℝⁿ as explicit constraints: bounds, sparse linear rows, balls ‖Bx − c‖ ≤ r, and
//! second-order cones.

use super::thresholds::ROW_ROUNDING;
use crate::numeric::lu::{SparseRow, row_times, sparse_row};
use std::collections::HashMap;

/// ⟨row, x⟩ ≤ offset, or = offset.
#[derive(Clone, Debug)]
pub(crate) struct LinearConstraint {
    pub(crate) row: SparseRow,
    pub(crate) offset: f64,
    pub(crate) equality: bool,
}

/// ‖Bx − centre‖ ≤ radius, for a positive radius.
#[derive(Clone, Debug)]
pub(crate) struct Quadratic {
    pub(crate) rows: Vec<SparseRow>,
    pub(crate) centre: Vec<f64>,
    pub(crate) radius: f64,
}

/// The first entry of Bx − centre is at least the norm of the others.
#[derive(Clone, Debug)]
pub(crate) struct Cone {
    pub(crate) rows: Vec<SparseRow>,
    pub(crate) centre: Vec<f64>,
}

/// The penalty weight · ‖Bx − centre‖.
#[derive(Clone, Debug)]
pub(crate) struct Norm {
    pub(crate) rows: Vec<SparseRow>,
    pub(crate) centre: Vec<f64>,
    pub(crate) weight: f64,
}

/// A set of ℝⁿ written out, as [`Set::constraints`](crate::set::Set::constraints) declares it:
/// bounds on the entries and sparse linear rows. The library's own sets may add balls and cones.
///
/// ```
/// use hilbert_vi::set::Constraints;
///
/// // x ≥ 0 and x₀ + x₁ + x₂ = 1.
/// let simplex = Constraints::bounds([0.0; 3], [f64::INFINITY; 3])?.equal_to((0..3).map(|j| (j, 1.0)), 1.0)?;
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub(crate) lower: Vec<f64>,
    pub(crate) upper: Vec<f64>,
    pub(crate) linear: Vec<LinearConstraint>,
    pub(crate) balls: Vec<Quadratic>,
    pub(crate) cones: Vec<Cone>,
}

/// Σ cᵢ · rowsᵢ, for rows of this length.
pub(super) fn combination(factors: &[(usize, f64)], rows: &[SparseRow], len: usize) -> SparseRow {
    if let [(i, c)] = factors {
        return rows[*i].iter().map(|&(j, a)| (j, c * a)).collect();
    }
    let mut sum = vec![0.0; len];
    factors
        .iter()
        .for_each(|&(i, c)| rows[i].iter().for_each(|&(j, a)| sum[j] += c * a));
    sparse_row(&sum)
}

impl Constraints {
    pub(crate) fn between(lower: Vec<f64>, upper: Vec<f64>) -> Self {
        Self {
            lower,
            upper,
            ..Self::default()
        }
    }

    pub(crate) fn whole(len: usize) -> Self {
        Self::between(vec![f64::NEG_INFINITY; len], vec![f64::INFINITY; len])
    }

    pub(crate) fn ball(centre: Vec<f64>, radius: f64) -> Self {
        if radius == 0.0 {
            return Self::between(centre.clone(), centre);
        }
        let rows = (0..centre.len()).map(|i| vec![(i, 1.0)]).collect();
        let whole = Self::whole(centre.len());
        Self {
            balls: vec![Quadratic {
                rows,
                centre,
                radius,
            }],
            ..whole
        }
    }

    /// ‖(x₂, x₃, …)‖ ≤ x₁.
    pub(crate) fn cone(len: usize) -> Self {
        let cone = Cone {
            rows: (0..len).map(|i| vec![(i, 1.0)]).collect(),
            centre: vec![0.0; len],
        };
        Self {
            cones: vec![cone],
            ..Self::whole(len)
        }
    }

    /// The dimension of the space.
    pub(crate) fn len(&self) -> usize {
        self.lower.len()
    }

    /// Whether there are only bounds.
    pub(crate) fn is_box(&self) -> bool {
        self.linear.is_empty() && self.balls.is_empty() && self.cones.is_empty()
    }

    /// With ⟨row, x⟩ ≤ offset, or = offset. A row of one entry is a bound.
    pub(crate) fn with_row(mut self, row: &[f64], offset: f64, equality: bool) -> Self {
        match sparse_row(row)[..] {
            [] => {}
            [(j, a)] => {
                if a > 0.0 || equality {
                    self.upper[j] = self.upper[j].min(offset / a);
                }
                if a < 0.0 || equality {
                    self.lower[j] = self.lower[j].max(offset / a);
                }
            }
            ref row => self.linear.push(LinearConstraint {
                row: row.into(),
                offset,
                equality,
            }),
        }
        self
    }

    /// Replaces each pair of exactly opposite inequalities by one equation. Such a pair cannot hold
    /// strictly, and an interior point method needs inequalities that can.
    pub(crate) fn with_pairs_joined(mut self) -> Self {
        let key = |LinearConstraint { row, offset, .. }: &LinearConstraint,
                   sign: f64|
         -> Vec<(usize, u64)> {
            // Adding 0 makes −0 and 0 the same.
            row.iter()
                .chain([&(0, *offset)])
                .map(|&(j, a)| (j, (sign * a + 0.0).to_bits()))
                .collect()
        };
        let mut opposites = HashMap::<_, usize>::new();
        for linear in std::mem::take(&mut self.linear) {
            if !linear.equality {
                if let Some(&earlier) = opposites.get(&key(&linear, 1.0)) {
                    self.linear[earlier].equality = true;
                    continue;
                }
                opposites.insert(key(&linear, -1.0), self.linear.len());
            }
            self.linear.push(linear);
        }
        self
    }

    /// The intersection with a set that constrains only the first entries.
    pub(crate) fn meet(mut self, other: Self) -> Self {
        self.lower
            .iter_mut()
            .zip(other.lower)
            .for_each(|(ours, theirs)| *ours = ours.max(theirs));
        self.upper
            .iter_mut()
            .zip(other.upper)
            .for_each(|(ours, theirs)| *ours = ours.min(theirs));
        self.linear.extend(other.linear);
        self.balls.extend(other.balls);
        self.cones.extend(other.cones);
        self
    }

    /// The Cartesian product with `other`, whose entries come after these.
    pub(crate) fn then(mut self, mut other: Self) -> Self {
        let rows = other
            .linear
            .iter_mut()
            .map(|linear| &mut linear.row)
            .chain(other.balls.iter_mut().flat_map(|ball| &mut ball.rows))
            .chain(other.cones.iter_mut().flat_map(|cone| &mut cone.rows));
        rows.flatten().for_each(|(j, _)| *j += self.len());
        self.lower.extend(other.lower);
        self.upper.extend(other.upper);
        self.linear.extend(other.linear);
        self.balls.extend(other.balls);
        self.cones.extend(other.cones);
        self
    }

    /// The set of x in ℝ^`len` with Ax in this set, where A has these `rows`.
    pub(crate) fn preimage(&self, rows: &[SparseRow], len: usize) -> Self {
        let mut set = Self::whole(len);
        let mut add = |row: &[(usize, f64)], offset: f64, equality: bool| {
            set.linear
                .extend(offset.is_finite().then(|| LinearConstraint {
                    row: combination(row, rows, len),
                    offset,
                    equality,
                }));
        };
        for (i, (&lower, &upper)) in self.lower.iter().zip(&self.upper).enumerate() {
            add(&[(i, 1.0)], upper, lower == upper);
            add(
                &[(i, -1.0)],
                if lower == upper {
                    f64::INFINITY
                } else {
                    -lower
                },
                false,
            );
        }
        self.linear
            .iter()
            .for_each(|linear| add(&linear.row, linear.offset, linear.equality));
        let through = |ball: &Quadratic| Quadratic {
            rows: ball
                .rows
                .iter()
                .map(|row| combination(row, rows, len))
                .collect(),
            ..ball.clone()
        };
        Self {
            balls: self.balls.iter().map(through).collect(),
            cones: Vec::from_iter(self.cones.iter().map(|cone| {
                Cone {
                    rows: cone
                        .rows
                        .iter()
                        .map(|row| combination(row, rows, len))
                        .collect(),
                    centre: cone.centre.clone(),
                }
            })),
            ..set
        }
    }

    /// Whether x meets the bounds exactly, and the linear constraints to within `ROW_ROUNDING`.
    pub(crate) fn holds_linearly(&self, x: &[f64]) -> bool {
        let meets = |LinearConstraint {
                         row,
                         offset,
                         equality,
                     }: &LinearConstraint| {
            let excess = row_times(row, x) - offset;
            let size = row.iter().map(|&(j, a)| (a * x[j]).abs()).sum::<f64>();
            (if *equality { excess.abs() } else { excess }) <= ROW_ROUNDING * size
        };
        (0..x.len()).all(|j| (self.lower[j]..=self.upper[j]).contains(&x[j]))
            && self.linear.iter().all(meets)
    }
}
