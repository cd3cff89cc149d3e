//! A search for two points with ⟨F(x) − F(y), x − y⟩ < 0. Such a pair voids a certificate of
//! infeasibility, which rests on every sweep coming nearer to every solution.
//!
//! Without a penalty that needs only pseudomonotonicity. But pseudomonotonicity may fail just beside
//! the solutions that the run has missed, where no sample would show it. So the test is the same
//! for all problems.

use super::probe::{attempt, inside_and_value};
use crate::problem::{Names, Target, Vi};
use crate::run::Oracle;
use crate::space::{Sealed, Vector, normalize, validate};

/// The points of the sweeps whose numbers are powers of this are kept. A run moves most at first.
const TRAIL_SPACING: usize = 3;

/// The most points that are kept beside the start. Each is compared with every sample.
const TRAIL_POINTS: usize = 6;

/// Samples lie at these shares of a point's norm from it, on both sides. Far out on a ray of an
/// affine F, the term of ⟨F(x) − F(y), x − y⟩ that is linear in the offset leads at the first.
const OFFSETS: [f64; 3] = [1e-3, 0.1, 1.0];

/// Samples about the origin, which has no norm to go by, lie at these distances.
const DISTANCES: [f64; 9] = [1.0, 0.5, 3.0, 0.1, 10.0, 1e-3, 1e3, 1e-6, 1e6];

/// A violation must be over this multiple of its rounding error. It is wide, since that error is
/// estimated from the slope of F in a few random directions, which may be far under its largest.
const VIOLATION_ABOVE_ROUNDING: f64 = 1e4;

/// The most entries of a point that a message shows.
const SHOWN_ENTRIES: usize = 8;

/// The start, and some points of the run.
pub(super) struct Trail<V> {
    points: Vec<V>,
    sweeps: usize,
    next_kept: usize,
}

/// A point of the set, with the value of the map there and an estimate of its slope nearby.
struct Sample<U> {
    point: U,
    value: U,
    slope: f64,
}

/// The projection of a point on a map's set, and the map's value there.
type Evaluate<'a, U> = &'a dyn Fn(&U) -> Option<[U; 2]>;

impl<U: Vector> Sample<U> {
    fn slope_to(&self, other: &Self) -> f64 {
        let distance = self.point.distance(&other.point);
        if distance > 0.0 {
            self.value.distance(&other.value) / distance
        } else {
            0.0
        }
    }

    /// The rounding error of the value.
    fn noise(&self) -> f64 {
        self.point.resolution().max(self.value.resolution())
            * (self.value.norm() + self.slope * self.point.norm())
    }

    /// The pair in words, if it is not monotone.
    fn violation(&self, other: &Self) -> Option<String> {
        let mut direction = self.point.plus(-1.0, &other.point);
        let distance = normalize(&mut direction);
        let along = self.value.plus(-1.0, &other.value).inner(&direction);
        (along < 0.0 && -along > VIOLATION_ABOVE_ROUNDING * (self.noise() + other.noise())).then(
            || {
                format!(
                    "⟨F(x) − F(y), x − y⟩ = {:.1e} for {} and {}",
                    along * distance,
                    shown("x", &self.point),
                    shown("y", &other.point)
                )
            },
        )
    }
}

/// A point by its entries, to six digits, or by its norm if it has too many.
fn shown<U: Vector>(name: &str, point: &U) -> String {
    let rounded = |entry: &f64| format!("{entry:.5e}").parse().unwrap_or(*entry);
    match point.coordinates(Sealed) {
        Some(entries) if entries.len() <= SHOWN_ENTRIES => {
            let entries: Vec<f64> = entries.iter().map(rounded).collect();
            format!("{name} = {entries:?}")
        }
        _ => format!("a point {name} of norm {:.2e}", point.norm()),
    }
}

/// A pair among these points, and samples about them, on which the map is not monotone. Its terms
/// are known to have at least `least_slope`.
fn search<U: Vector>(points: &[U], least_slope: f64, evaluate: Evaluate<U>) -> Option<String> {
    let at = |x: &U, slope: f64| {
        evaluate(x).map(|[point, value]| Sample {
            point,
            value,
            slope,
        })
    };
    let mut seed = 0;
    // The samples on both sides of a centre, along a random direction.
    let mut beside = |centre: &Sample<U>, distance: f64| {
        seed += 1;
        let mut direction = centre.point.sample(seed);
        normalize(&mut direction);
        [distance, -distance].map(|offset| {
            let mut sample = at(&centre.point.plus(offset, &direction), centre.slope)?;
            sample.slope = sample.slope.max(sample.slope_to(centre));
            Some(sample)
        })
    };
    let mut centres: Vec<_> = points.iter().filter_map(|x| at(x, least_slope)).collect();
    centres.sort_by(|a, b| a.point.norm().total_cmp(&b.point.norm()));
    centres.dedup_by(|a, b| a.point.distance(&b.point) == 0.0);
    for centre in &mut centres {
        let near = beside(centre, OFFSETS[0] * centre.point.norm());
        centre.slope = (near.iter().flatten()).fold(least_slope, |most, x| most.max(x.slope));
    }
    for (i, centre) in centres.iter().enumerate() {
        if let Some(pair) = centres[..i].iter().find_map(|y| centre.violation(y)) {
            return Some(pair);
        }
        let offsets = OFFSETS.map(|share| share * centre.point.norm());
        let distances: &[f64] = if i == 0 { &DISTANCES } else { &[] };
        for &distance in distances.iter().chain(&offsets).filter(|&&d| d > 0.0) {
            let [one, other] = beside(centre, distance);
            let across = (one.as_ref().zip(other.as_ref())).and_then(|(x, y)| x.violation(y));
            let with_centres = |x: &Sample<U>| centres.iter().find_map(|y| x.violation(y));
            let pair = across.or_else(|| one.iter().chain(&other).find_map(with_centres));
            if pair.is_some() {
                return pair;
            }
        }
    }
    None
}

/// The same for the operator of a VI, if it has one.
fn search_vi<V: Vector, W: Vector, U: Vector>(
    problem: &Oracle<V, W>,
    names: &Names,
    vi: &Vi<U>,
    points: &[U],
) -> Option<String> {
    vi.operator.as_ref()?;
    let pair = search(points, 0.0, &|x| {
        attempt(problem, || inside_and_value(vi, x))
    })?;
    Some(format!("{} is not monotone: {pair}", names.operator))
}

impl<V: Vector> Trail<V> {
    pub(super) fn new(start: &V) -> Self {
        Self {
            points: vec![start.clone()],
            sweeps: 0,
            next_kept: TRAIL_SPACING,
        }
    }

    pub(super) fn observe(&mut self, point: &V) {
        self.sweeps += 1;
        if self.sweeps == self.next_kept && self.points.len() <= TRAIL_POINTS {
            self.next_kept *= TRAIL_SPACING;
            self.points.push(point.clone());
        }
    }

    /// Which map of the problem is not monotone, and on which pair. The search covers the trail, the
    /// `last` point, the origin, and samples about them. For a fixed-point map T it tests I − T.
    pub(super) fn violation<W: Vector>(&self, problem: &Oracle<V, W>, last: &V) -> Option<String> {
        let mut points = self.points.clone();
        points.extend([last.clone(), last.zero_like()]);
        if let Some(found) = search_vi(problem, Names::FIRST, &problem.problem.vi, &points) {
            return Some(found);
        }
        let split = problem.problem.split.as_ref()?;
        let image = |x: &V| {
            attempt(problem, || {
                let mut image = split.linear.range_zero(x)?;
                split.linear.try_apply(x, &mut image).map(|()| image)
            })
        };
        let images: Vec<W> = points.iter().filter_map(image).collect();
        match &split.target {
            Target::Vi(vi) => search_vi(problem, Names::SECOND, vi, &images),
            Target::FixedPoint { map, .. } => {
                let displacement = |y: &W| {
                    attempt(problem, || {
                        let mut value = y.zero_like();
                        map.try_apply(y, &mut value)?;
                        validate("", &value).map(|_| [y.clone(), y.plus(-1.0, &value)])
                    })
                };
                let pair = search(&images, 1.0, &displacement)?;
                Some(format!(
                    "F = I − T is not monotone for the fixed-point map T: {pair}"
                ))
            }
        }
    }
}
