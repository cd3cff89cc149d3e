//! A block on the diagonal as one polynomial on each side of t = s.

use super::Interval;
use super::source::{RankOneKernel, RawKernel, Reach};
use crate::error::Result;
use crate::numeric::max_abs;
use crate::space::LeastSquares;

/// Beyond this total degree, noise in the fit grows large on the other side of the diagonal, and
/// the two integrals of a term would cancel.
const DEGREE: i32 = 12;

/// The points on each side of the triangle: twice the degree, so that a fit is also a test.
const SIDE: i32 = 2 * DEGREE;

/// Points (u, v) of [−1, 1]² with v < u, which crowd toward the sides of that triangle.
fn points() -> Vec<(f64, f64)> {
    let share = |i: i32| {
        ((f64::from(i) + 0.5) / f64::from(SIDE) * std::f64::consts::FRAC_PI_2)
            .sin()
            .powi(2)
    };
    (0..SIDE)
        .flat_map(|i| {
            (0..SIDE).map(move |j| (2.0 * share(i) - 1.0, 2.0 * share(i) * share(j) - 1.0))
        })
        .collect()
}

/// The powers of u and v and the coefficients of a polynomial of least degree that meets `values`.
fn fit(points: &[(f64, f64)], values: &[f64], slack: f64) -> Option<Vec<((i32, i32), f64)>> {
    let mut system = LeastSquares::default();
    let mut powers = Vec::new();
    let monomial = |(i, j): (i32, i32), (u, v): (f64, f64)| u.powi(i) * v.powi(j);
    (0..=DEGREE).find_map(|degree| {
        let new = (0..=degree).map(|j| (degree - j, j));
        powers.extend(new.filter(|&power| {
            system.push(points.iter().map(|&point| monomial(power, point)).collect())
        }));
        let polynomial: Vec<((i32, i32), f64)> =
            powers.iter().copied().zip(system.solve(values)).collect();
        let at = |point| {
            polynomial
                .iter()
                .map(|&(power, c)| c * monomial(power, point))
                .sum::<f64>()
        };
        (max_abs(
            points
                .iter()
                .zip(values)
                .map(|(&point, value)| at(point) - value),
        ) <= slack)
            .then_some(polynomial)
    })
}

pub(super) fn approximate(
    source: &RawKernel,
    part @ (from, to): Interval,
    slack: f64,
) -> Result<Option<Vec<RankOneKernel>>> {
    let middle = f64::midpoint(from, to);
    let half = (to - from) / 2.0;
    let mut terms = Vec::new();
    for reach in [Reach::Below, Reach::Above] {
        let points: Vec<(f64, f64)> = points()
            .into_iter()
            .map(|(u, v)| {
                if reach == Reach::Below {
                    (u, v)
                } else {
                    (v, u)
                }
            })
            .collect();
        let values = points
            .iter()
            .map(|(u, v)| source.read(middle + half * u, middle + half * v));
        let Some(polynomial) = fit(&points, &values.collect::<Result<Vec<f64>>>()?, slack) else {
            return Ok(None);
        };
        for j in 0..=DEGREE {
            let row = || {
                polynomial
                    .iter()
                    .filter(move |(power, c)| power.1 == j && *c != 0.0)
            };
            if row().next().is_some() {
                let g = source.on(part, |t| {
                    row()
                        .map(|(power, c)| c * ((t - middle) / half).powi(power.0))
                        .sum()
                })?;
                terms.push(RankOneKernel {
                    g,
                    h: source.on(part, |s| ((s - middle) / half).powi(j))?,
                    reach,
                });
            }
        }
    }
    Ok(Some(terms))
}
