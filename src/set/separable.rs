//! The resolvent of a separable convex function c(y) = Σ cᵢ(yᵢ) on ℝⁿ, from any subgradient g.
//!
//! Entry i of the resolvent at x is where the increasing function yᵢ + μgᵢ(yᵢ) passes xᵢ. All entries
//! are bisected together, at one call of g for each halving, so kinks cost nothing.

use crate::error::Result;
use crate::numeric::{deadline, kernel, random::Random};
use crate::operator::Operator;
use crate::space::{Sealed, Vector};

/// The passes over a vector that one call of g takes, with the work on its value.
const PASSES: usize = 16;

/// This many halvings narrow the widest bracket to the rounding error of 1.
const MOST_HALVINGS: usize = 1100;

/// The corners of the last bracket at which g is tested for being separable. A kink that joins two
/// entries passes each test with a chance of at most 3/4, and all with one of 1e-8.
const CORNERS: usize = 64;

/// The rounding errors that are allowed in a value of g, and in the equation of an entry.
const ROUNDINGS: f64 = 8.0;

/// g on plain entries.
struct Subgradient<'a, V> {
    operator: &'a dyn Operator<V>,
    point: V,
    value: V,
}

impl<V: Vector> Subgradient<'_, V> {
    fn at(&mut self, y: &[f64]) -> Result<Vec<f64>> {
        deadline::round(PASSES)?;
        self.point.set_coordinates(Sealed, &mut y.iter().copied());
        self.operator.try_apply(&self.point, &mut self.value)?;
        Ok(self.value.coordinates(Sealed).unwrap_or_default())
    }
}

/// The y with x − y ∈ μ∂c(y), to rounding. `None` if x is not in ℝⁿ, or c is not separable near y.
///
/// The result does not rest on c being separable anywhere else. If each gᵢ depends only on yᵢ in the
/// last bracket, every mixture of the entries of g at its two ends is a subgradient there, and
/// (x − y)/μ is a convex combination of those.
pub(super) fn resolvent<V: Vector>(
    gradient: &dyn Operator<V>,
    x: &V,
    mu: f64,
) -> Result<Option<V>> {
    let Some(target) = x.coordinates(Sealed) else {
        return Ok(None);
    };
    let n = target.len();
    let mut g = Subgradient {
        operator: gradient,
        point: x.clone(),
        value: x.zero_like(),
    };
    // Since gᵢ increases, yᵢ lies between xᵢ and xᵢ − μgᵢ(xᵢ).
    let (mut low, mut high): (Vec<f64>, Vec<f64>) = (target.iter().zip(g.at(&target)?))
        .map(|(&x, g)| (x.min(x - mu * g), x.max(x - mu * g)))
        .unzip();
    let middle = |low: &[f64], high: &[f64]| -> Vec<f64> {
        let between = |(&low, &high): (&f64, &f64)| f64::midpoint(low, high);
        low.iter().zip(high).map(between).collect()
    };
    let mut width = kernel::largest(&(0..n).map(|i| high[i] - low[i]).collect::<Vec<f64>>());
    if !width.is_finite() {
        return Ok(None);
    }
    let least_size = kernel::largest(&target);
    let mut size = least_size;
    for _ in 0..MOST_HALVINGS {
        let y = middle(&low, &high);
        // For a steep c the first bracket is far larger than x and y, so it cannot set the scale.
        size = least_size.max(kernel::largest(&y));
        if width <= x.resolution() * size / (ROUNDINGS * n as f64).sqrt() {
            break;
        }
        for (i, slope) in g.at(&y)?.into_iter().enumerate() {
            let is_above = y[i] + mu * slope > target[i];
            (low[i], high[i]) = if is_above {
                (low[i], y[i])
            } else {
                (y[i], high[i])
            };
        }
        width /= 2.0;
    }
    let ends = [g.at(&low)?, g.at(&high)?];
    let slack = ROUNDINGS * x.resolution() * size;
    let brackets = |i: usize| {
        low[i] + mu * ends[0][i] <= target[i] + slack
            && high[i] + mu * ends[1][i] >= target[i] - slack
    };
    if !(0..n).all(brackets) {
        return Ok(None);
    }
    let mut random = Random::new(1);
    for _ in 0..CORNERS {
        let sides: Vec<usize> = (0..n).map(|_| usize::from(random.share() < 0.5)).collect();
        let corner: Vec<f64> = (0..n).map(|i| [low[i], high[i]][sides[i]]).collect();
        let found = g.at(&corner)?;
        if !(0..n).all(|i| mu * (found[i] - ends[sides[i]][i]).abs() <= slack) {
            return Ok(None);
        }
    }
    // Kinks are most often at 0, and an entry that rests on one is then exact.
    let mut y = middle(&low, &high);
    (0..n)
        .filter(|&i| low[i] <= 0.0 && 0.0 <= high[i])
        .for_each(|i| y[i] = 0.0);
    g.point.set_coordinates(Sealed, &mut y.into_iter());
    Ok(Some(g.point))
}
