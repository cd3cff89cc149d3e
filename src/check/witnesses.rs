//! Searches for the points at which a law is most likely to fail: the zeros of an operator, the
//! chords along which it changes sign, and the fixed points of a map.

use crate::numeric::deadline;
use crate::operator::Operator;
use crate::space::{Vector, component, normalize};

/// A line is first read in this many equal steps.
const GRID: u8 = 32;
/// Golden sections and bisections stop after this many, at 10⁻¹⁴ and 10⁻²¹ of their interval.
const SECTIONS: usize = 70;
/// x is a zero if ‖F‖ there is under the second share of its value at the first share of a chord
/// from x. An operator that only decays, as exp(−‖x‖²) does, changes far less over that distance.
const DIP: [f64; 2] = [1e-3, 1e-10];
/// A value under this one, just outside a region where F is 0, shows that it underflowed there.
const UNDERFLOW: f64 = 1e-280;
/// The most steps toward a fixed point, and the most in which the residual must halve.
const FIXED_POINT_STEPS: usize = 200;
const STEPS_TO_HALVE: usize = 16;
/// A point is fixed if it moves by under this many times the resolution of its size.
const FIXED: f64 = 100.0;
/// The steps of a power iteration. Each raises the share of the worst direction by its gain.
const POWER_STEPS: usize = 20;

/// F(x), if it has a finite value.
pub(crate) fn value<V: Vector>(f: &dyn Operator<V>, x: &V) -> Option<V> {
    let mut out = x.zero_like();
    f.try_apply(x, &mut out).ok()?;
    out.norm().is_finite().then_some(out)
}

/// ‖F(x)‖, or ∞ where there is no value.
pub(super) fn size<V: Vector>(f: &dyn Operator<V>, x: &V) -> f64 {
    value(f, x).map_or(f64::INFINITY, |value| value.norm())
}

fn between<V: Vector>(x: &V, y: &V, t: f64) -> V {
    x.scaled(1.0 - t).plus(t, y)
}

fn grid() -> impl Iterator<Item = f64> {
    (0..=GRID).map(|i| f64::from(i) / f64::from(GRID))
}

/// Two points of the chord from x to y, between which ⟨F, y − x⟩ falls from above 0 to below it.
pub(crate) fn change_of_sign<V: Vector>(f: &dyn Operator<V>, x: &V, y: &V) -> Option<[V; 2]> {
    let chord = y.plus(-1.0, x);
    let along = |t: f64| Some((t, value(f, &between(x, y, t))?.inner(&chord)));
    let mut highest = (0.0, 0.0);
    let mut best: Option<(f64, [f64; 2])> = None;
    for (t, height) in grid().filter_map(along) {
        let fall = f64::min(highest.1, -height);
        if fall > best.map_or(0.0, |best| best.0) {
            best = Some((fall, [highest.0, t]));
        }
        if height > highest.1 {
            highest = (t, height);
        }
    }
    best.map(|(_, places)| places.map(|t| between(x, y, t)))
}

/// The deepest local minimum of ‖F‖ inside the chord from x to y, by golden sections.
fn least_on_chord<V: Vector>(f: &dyn Operator<V>, x: &V, y: &V) -> Option<V> {
    let at = |t: f64| (t, size(f, &between(x, y, t)));
    let samples: Vec<(f64, f64)> = grid().map(at).collect();
    let dips = samples
        .windows(3)
        .filter(|s| s[1].1 <= s[0].1 && s[1].1 < s[2].1);
    let depth = |s: &[(f64, f64)]| s[1].1 / s[0].1.max(s[2].1);
    let dip = dips.min_by(|a, b| depth(a).total_cmp(&depth(b)))?;
    let (mut low, mut best, mut high) = (dip[0].0, dip[1], dip[2].0);
    let share = (3.0 - 5_f64.sqrt()) / 2.0;
    for _ in 0..SECTIONS {
        let far = if high - best.0 > best.0 - low {
            high
        } else {
            low
        };
        let mut trial = at(best.0 + share * (far - best.0));
        if trial.1 < best.1 {
            std::mem::swap(&mut trial, &mut best);
        }
        *(if trial.0 < best.0 {
            &mut low
        } else {
            &mut high
        }) = trial.0;
    }
    Some(between(x, y, best.0))
}

/// A local minimum of ‖F‖ in a convex set, sought from the chord between two of its points and then
/// along `lines` random lines. `project` is the projection on the set.
pub(crate) fn toward_zero<V: Vector>(
    f: &dyn Operator<V>,
    project: &dyn Fn(V) -> Option<V>,
    [x, y]: [&V; 2],
    lines: u64,
) -> Option<V> {
    let mut best = least_on_chord(f, x, y)?;
    let mut reach = x.distance(y);
    for seed in (0..lines).take_while(|_| !deadline::has_passed()) {
        let mut direction = best.sample(seed);
        normalize(&mut direction);
        let [from, to] = [-reach, reach].map(|t| project(best.plus(t, &direction)));
        match least_on_chord(f, &from?, &to?) {
            Some(next) if size(f, &next) < size(f, &best) => best = next,
            _ => reach /= 2.0,
        }
    }
    Some(best)
}

/// Whether F is 0 at x, to rounding, and not merely small beside its value at y.
pub(crate) fn is_zero<V: Vector>(f: &dyn Operator<V>, x: &V, y: &V) -> bool {
    let at = |t: f64| size(f, &x.plus(t, &y.plus(-1.0, x)));
    let (own, near) = (size(f, x), at(DIP[0]));
    if near > UNDERFLOW {
        return near.is_finite() && own <= DIP[1] * near;
    }
    let (mut inside, mut outside) = (0.0_f64, 1.0);
    for _ in 0..SECTIONS {
        let middle = inside.midpoint(outside);
        *(if at(middle) == 0.0 {
            &mut inside
        } else {
            &mut outside
        }) = middle;
    }
    own == 0.0 && at(outside) > UNDERFLOW
}

/// A fixed point of T, by minimal-residual steps on x − Tx from `start`. Their lengths may be
/// negative, so they also reach a fixed point that repels.
pub(crate) fn fixed_point<V: Vector>(t: &dyn Operator<V>, start: &V) -> Option<V> {
    let residual = |x: &V| Some(x.plus(-1.0, &value(t, x)?));
    let (mut x, mut r, mut length) = (start.clone(), residual(start)?, 0.5);
    let mut earlier = f64::INFINITY;
    for step in (0..FIXED_POINT_STEPS).take_while(|_| !deadline::has_passed()) {
        if step % STEPS_TO_HALVE == 0 && 2.0 * r.norm() > std::mem::replace(&mut earlier, r.norm())
        {
            break;
        }
        if r.norm() <= x.resolution() * x.norm().max(1.0) {
            break;
        }
        let next = x.plus(-length, &r);
        let Some(next_r) = residual(&next) else {
            length /= 2.0;
            continue;
        };
        let secant = length * component(&r, &r.plus(-1.0, &next_r));
        let is_better = next_r.norm() < r.norm();
        length = match secant {
            // Where the residual is constant, as far from a small set, only a longer step helps.
            0.0 => 2.0 * length,
            _ if is_better || secant.abs() < length.abs() || secant * length < 0.0 => secant,
            _ => length / 2.0,
        };
        if is_better {
            (x, r) = (next, next_r);
        }
    }
    // Far out, x − Tx rounds to 0 for a map that has no fixed point.
    let scale = x.norm().min(FIXED * start.norm()).max(1.0);
    let is_near = x.resolution().sqrt() * x.norm() <= scale;
    (is_near && r.norm() <= FIXED * x.resolution() * scale).then_some(x)
}

/// The points that a power iteration of `map` − `map`(p) visits, at the distance of x from p. They
/// turn toward the direction that the map stretches most.
pub(crate) fn stretched<V: Vector>(map: &dyn Fn(&V) -> Option<V>, p: &V, x: &V) -> Vec<V> {
    let (radius, centre) = (x.distance(p), map(p));
    let next = |x: &V| {
        let mut direction = map(x)?.plus(-1.0, centre.as_ref()?);
        (normalize(&mut direction) > 0.0).then(|| p.plus(radius, &direction))
    };
    std::iter::successors(next(x), next)
        .take(POWER_STEPS)
        .collect()
}
