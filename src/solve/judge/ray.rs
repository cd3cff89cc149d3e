//! A look along a drift, far beyond the distance that the sweeps have followed it.
//!
//! For y on the ray and p = J_λ(y), the vector λF(p) + y − p is in λ(F + B)(p), where B holds the
//! penalty and the set's normal cone. Its component along the ray is the *pull*. It is negative while
//! the drift goes on. Where it is positive, the set has ended or the force has turned, and so a
//! solution may lie before that point.

use super::probe::attempt;
use crate::problem::{Problem, Target};
use crate::run::Oracle;
use crate::solve::thresholds::GAP_AT_ROUNDING;
use crate::space::{Vector, normalize, validate};

/// The factor between the distances that are tried.
const DISTANCE_GROWTH: f64 = 4.0;

/// The number of distances. The last is about 10⁸ times the first. Much further out, the error of the
/// ray's direction would by itself give a pull from the strong directions.
const DISTANCES: i32 = 14;

/// A set is tested for an end at this multiple of the first distance. No error of the direction
/// matters to that test, so it can be beyond any bound that data would state.
const SET_REACH: f64 = 1e30;

/// A set has ended if the projection is under this share of the way along the ray.
const ENDED_SHARE: f64 = 0.5;

/// A pull under this share of the drift's speed is not taken for a turn.
const LEAST_PULL: f64 = 1e-2;

/// A pull within the rounding error of the point counts if it is an affine function of the distance,
/// to within this share. Rounding error is not.
const AFFINE_SHARE: f64 = 1e-2;

/// The shares of the way to twice the distance at which that is tested.
const BETWEEN: [f64; 3] = [0.17, 0.41, 0.63];

/// Whether the problem has more than sets. Steps toward sets alone minimise a sum of squared distances.
/// That is bounded below, so they cannot keep their length for ever.
pub(super) fn can_drift<V: Vector, W: Vector>(problem: &Problem<V, W>) -> bool {
    problem.vi.has_force()
        || (problem.split.as_ref())
            .is_some_and(|split| !matches!(&split.target, Target::Vi(vi) if !vi.has_force()))
}

/// The distance from x at which a drift along `travel` has ended, if it does. The drift moves by
/// `speed` in a sweep whose λ is `step`.
pub(super) fn end_of_drift<V: Vector, W: Vector>(
    problem: &Oracle<V, W>,
    x: &V,
    mut travel: V,
    step: f64,
    speed: f64,
) -> Option<f64> {
    let vi = &problem.problem.vi;
    let first = normalize(&mut travel);
    let along = |distance: f64| x.plus(distance, &travel);
    let pull = |distance: f64| {
        attempt(problem, || {
            let (y, mut force) = (along(distance), x.zero_like());
            let mut p = x.zero_like();
            vi.descend(&y, step, &force, &mut p)?;
            validate("", &p)?;
            if let Some(operator) = &vi.operator {
                operator.try_apply(&p, &mut force)?;
            }
            validate("", &force)?;
            // The direction within the set, along which a skew F has no pull.
            let mut direction = p.plus(-1.0, x);
            if direction.norm() < ENDED_SHARE * distance {
                return Ok(distance);
            }
            normalize(&mut direction);
            Ok(y.plus(-1.0, &p).plus(step, &force).inner(&direction))
        })
    };
    let is_affine = |distance: f64, near: f64| {
        let far = pull(2.0 * distance)?;
        let is_on_line = |&share: &f64| {
            pull((1.0 + share) * distance).is_some_and(|between| {
                (between - near - share * (far - near)).abs() <= AFFINE_SHARE * near
            })
        };
        Some(BETWEEN.iter().all(is_on_line))
    };
    for distance in (0..DISTANCES).map(|power| first * DISTANCE_GROWTH.powi(power)) {
        let Some(near) = pull(distance) else { break };
        let rounding = GAP_AT_ROUNDING * x.resolution() * (x.norm() + distance);
        if near > LEAST_PULL * speed && (near > rounding || is_affine(distance, near) == Some(true))
        {
            return Some(distance);
        }
    }
    let (set, mut far) = (vi.set.as_ref()?, along(SET_REACH * first));
    attempt(problem, || set.project(&mut far))?;
    Some(far.distance(x)).filter(|&distance| distance < ENDED_SHARE * SET_REACH * first)
}
