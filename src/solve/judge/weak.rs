//! A probe for *weak directions*: those along which the residual changes so slowly that a small one
//! may leave a large error.
//!
//! The *defect* is the residual as a vector, with a part in each space, scaled to have a slope of
//! about 1. What is left of it at the end of a run is rounding error, the effect of a small error
//! in strong directions, or that of a large error in weak ones. A minimal residual method on secants
//! (generalised conjugate residuals) removes the second part. The probe then moves along what
//! remains. Rounding error changes from point to point, and a direction along which there are more
//! solutions has no defect. So a defect that stays the same over a distance shows that the error is
//! at least about that distance.

use super::probe::{attempt, inside_and_value};
use crate::error::Result;
use crate::numeric::{deadline, ratio_or};
use crate::problem::{Target, Vi};
use crate::run::Oracle;
use crate::solve::thresholds::GAP_AT_ROUNDING;
use crate::space::{Sealed, Vector, normalize};

/// The length of a secant, as a share of ‖x‖. It is about √ε, and a tenth of the error at which a
/// warning begins.
const SECANT_LENGTH: f64 = 1e-8;

/// The most secants. Each costs an evaluation, so all cost as much as a dozen sweeps.
const MOST_SECANTS: usize = 24;

/// The probe ends when strong directions explain all but this share of the defect. A secant has eight
/// digits, so a much smaller share would be their error.
const UNEXPLAINED_SHARE: f64 = 1e-6;

/// A secant that removes under this share of the defect has stagnated, as it does for a skew
/// operator. The next one is then taken along its image, as in Arnoldi's method.
const STAGNANT_SHARE: f64 = 1e-2;

/// A defect is not rounding error if it changes by under this share over a secant, and over each of
/// the `REPEATS`.
const STEADY_SHARE: f64 = 0.05;

/// Shares of a secant's length. Rounding errors may agree by chance at one point, but hardly at five.
const REPEATS: [f64; 4] = [0.83, 0.59, 0.37, 0.13];

/// A defect lasts over a distance if it changes by under this share. Were it linear, it would
/// vanish no nearer than twice as far.
const LASTING_SHARE: f64 = 0.5;

/// A defect under the rounding error of x must also last over this share of ‖x‖. The error of a
/// fitted function may stay the same over a secant, since the fit hardly changes.
const FAINT_DISTANCE: f64 = 1e-5;

/// The factor between the distances that are tried. It reaches ‖x‖ in 13 evaluations.
const DISTANCE_GROWTH: f64 = 4.0;

/// No distance over this multiple of ‖x‖ is tried. It is 1/ε, beyond which x is lost in rounding.
const FARTHEST: f64 = 1.0 / f64::EPSILON;

/// The shares of the way to a root at which the defect must be on the straight line to 0. A defect
/// that is lost in the rounding of a far point falls to 0 too, but not along that line.
const LINEAR_SHARES: [f64; 3] = [1.0, 0.6, 0.3];

/// A gradient of slope 1 has ‖Δ‖² ≤ ⟨Δ, step⟩ for its change Δ over a step. A change over this
/// multiple of that is a rotation, which can remove a defect without lowering it along the step.
const MOST_ROTATION: f64 = 10.0;

/// The counted work after which a probe in ℓ² or L² makes no further evaluation. It is a fraction of a second.
/// A defect of rounding errors has no smooth tail, so in ℓ² a secant along it can cost more than the run.
const MOST_WORK: u64 = 1 << 27;

#[derive(Clone)]
struct Defect<V, W> {
    first: V,
    second: Option<W>,
}

impl<V: Vector, W: Vector> Defect<V, W> {
    fn inner(&self, other: &Self) -> f64 {
        let second = self.second.as_ref().zip(other.second.as_ref());
        self.first.inner(&other.first) + second.map_or(0.0, |(a, b)| a.inner(b))
    }

    fn norm(&self) -> f64 {
        (self.first.norm()).hypot(self.second.as_ref().map_or(0.0, W::norm))
    }

    fn subtract(&mut self, factor: f64, other: &Self) {
        self.first.accumulate(1.0, [(-factor, &other.first)]);
        if let (Some(a), Some(b)) = (&mut self.second, &other.second) {
            a.accumulate(1.0, [(-factor, b)]);
        }
    }

    /// This defect scaled to norm 1, unless it is 0 or not finite.
    fn unit(&self) -> Option<Self> {
        let factor = Some(self.norm().recip()).filter(|factor| factor.is_normal())?;
        Some(Self {
            first: self.first.scaled(factor),
            second: self.second.as_ref().map(|second| second.scaled(factor)),
        })
    }
}

/// x − J_λ(p − λF(p)) for the projection p of x. On the whole space that is λF(x), which keeps
/// values that would be lost in the rounding of x.
fn vi_defect<U: Vector>(vi: &Vi<U>, step: f64, x: &U) -> Result<U> {
    let [inside, value] = inside_and_value(vi, x)?;
    if !vi.has_force() {
        return Ok(x.plus(-1.0, &inside));
    }
    if vi.set.is_none() && vi.term.is_none() {
        return Ok(value.scaled(step));
    }
    let mut target = x.zero_like();
    vi.descend(&inside, step, &value, &mut target)?;
    Ok(x.plus(-1.0, &target))
}

/// The λ for which λF has slope 1 between two points, or else the size of the first.
fn unit_step<U: Vector>(vi: &Vi<U>, x: &U, beside: &U) -> Result<Option<f64>> {
    if vi.operator.is_none() {
        return Ok(None);
    }
    let [u, fu] = inside_and_value(vi, x)?;
    let [v, fv] = inside_and_value(vi, beside)?;
    let step = (u.distance(&v) / fu.distance(&fv)).min(u.norm() / fu.norm());
    Ok(Some(step).filter(|step| step.is_normal()))
}

/// The defect as a map.
struct DefectMap<'a, 'p, V, W> {
    problem: &'a Oracle<'p, V, W>,
    /// λ in each space.
    steps: [f64; 2],
    /// The factor of the second part, about 1/‖A‖.
    weight: f64,
    /// The count of work at which the probe ends.
    last_work: u64,
}

impl<'a, 'p, V: Vector, W: Vector> DefectMap<'a, 'p, V, W> {
    /// The scales come from a random direction at x. The sweeps' `step` may have grown along a weak
    /// direction, so it serves only where F gives none.
    fn new(problem: &'a Oracle<'p, V, W>, x: &V, step: f64) -> Result<Self> {
        let mut direction = x.sample(0);
        normalize(&mut direction);
        let secant = SECANT_LENGTH * x.norm();
        let first = unit_step(&problem.problem.vi, x, &x.plus(secant, &direction));
        let mut map = Self {
            problem,
            steps: [first?.unwrap_or(step), 1.0],
            weight: 1.0,
            last_work: deadline::work_done().saturating_add(MOST_WORK),
        };
        let Some(split) = &problem.problem.split else {
            return Ok(map);
        };
        let mut image = split.linear.range_zero(x)?;
        let mut along = image.clone();
        split.linear.try_apply(&direction, &mut along)?;
        split.linear.try_apply_adjoint(&along, &mut direction)?;
        map.weight = ratio_or(along.norm(), direction.norm(), 1.0);
        if let Target::Vi(vi) = &split.target {
            split.linear.try_apply(x, &mut image)?;
            map.steps[1] = unit_step(vi, &image, &image.plus(secant, &along))?.unwrap_or(1.0);
        }
        Ok(map)
    }

    fn at(&self, x: &V) -> Option<Defect<V, W>> {
        if x.coordinates(Sealed).is_none() && deadline::work_done() > self.last_work {
            return None;
        }
        let problem = self.problem.problem;
        attempt(self.problem, || {
            let first = vi_defect(&problem.vi, self.steps[0], x)?;
            let mut second = None;
            if let Some(split) = &problem.split {
                let mut image = split.linear.range_zero(x)?;
                split.linear.try_apply(x, &mut image)?;
                let defect = match &split.target {
                    Target::Vi(vi) => vi_defect(vi, self.steps[1], &image)?,
                    Target::FixedPoint { map, .. } => {
                        let mut value = image.zero_like();
                        map.try_apply(&image, &mut value)?;
                        image.plus(-1.0, &value)
                    }
                };
                second = Some(defect.scaled(self.weight));
            }
            Ok(Defect { first, second })
        })
    }

    /// The direction against which a sweep would move a point with this defect.
    fn direction(&self, defect: &Defect<V, W>) -> Option<V> {
        let (Some(split), Some(second)) = (&self.problem.problem.split, &defect.second) else {
            return Some(defect.first.clone());
        };
        let mut back = defect.first.zero_like();
        attempt(self.problem, || {
            split.linear.try_apply_adjoint(second, &mut back)
        })?;
        Some(defect.first.plus(self.weight, &back))
    }
}

/// What the probe found.
#[derive(Default)]
pub(in crate::solve) struct Weakness {
    /// A lower limit on the distance from a solution; 0 if no weak direction shows.
    pub(in crate::solve) least_distance: f64,
    /// The distance over which the whole defect falls linearly to 0, if it does.
    pub(in crate::solve) root_distance: Option<f64>,
}

/// Probes at x. `step` is the λ of the last sweep.
pub(in crate::solve) fn weakness<V: Vector, W: Vector>(
    problem: &Oracle<V, W>,
    x: &V,
    step: f64,
) -> Weakness {
    let mut found = Weakness::default();
    if let Some(map) = attempt(problem, || DefectMap::new(problem, x, step)) {
        search(&map, x, &mut found);
    }
    found
}

/// Records each distance over which a part of the defect lasts. `None` is an early end.
fn search<V: Vector, W: Vector>(map: &DefectMap<V, W>, x: &V, found: &mut Weakness) -> Option<()> {
    let limit = &mut found.least_distance;
    let size = Some(x.norm()).filter(|size| size.is_normal())?;
    let secant = SECANT_LENGTH * size;
    let noise = x.resolution() * size;
    let here = map.at(x)?;
    let least = UNEXPLAINED_SHARE * here.norm();
    let mut unexplained = here.clone();
    // An orthonormal basis of the changes of the defect over the secants.
    let mut basis: Vec<Defect<V, W>> = Vec::new();
    let mut has_stagnated = false;
    for _ in 0..MOST_SECANTS {
        let length = Some(unexplained.norm()).filter(|&length| length > least)?;
        let unit = match basis.last() {
            Some(last) if has_stagnated => last.clone(),
            _ => unexplained.unit()?,
        };
        let mut direction = map.direction(&unit)?;
        let gain = Some(normalize(&mut direction)).filter(|gain| gain.is_normal())?;
        let change_over = |distance: f64| {
            let mut change = map.at(&x.plus(-distance, &direction))?;
            change.subtract(1.0, &here);
            Some(change)
        };
        let is_within = |share: f64, distance: f64, change: &Defect<V, W>| {
            let along = change.inner(&unit).abs();
            gain * change.first.norm() <= length.hypot((MOST_ROTATION * along * distance).sqrt())
                && along <= share * length
        };
        let lasts = |share: f64, distance: f64| {
            change_over(distance).is_some_and(|change| is_within(share, distance, &change))
        };
        let mut change = change_over(secant)?;
        if !has_stagnated
            && is_within(STEADY_SHARE, secant, &change)
            && (*limit > 0.0 || REPEATS.iter().all(|r| lasts(STEADY_SHARE, r * secant)))
            && (length > noise || lasts(LASTING_SHARE, FAINT_DISTANCE * size))
        {
            *limit = limit.max(secant);
            while *limit < FARTHEST * size && lasts(LASTING_SHARE, DISTANCE_GROWTH * *limit) {
                *limit *= DISTANCE_GROWTH;
            }
            let root = change_over(*limit).map(|change| -*limit * length / change.inner(&unit));
            let falls_to = |root: &f64| {
                LINEAR_SHARES.iter().all(|&share| {
                    change_over(share * root).is_some_and(|mut change| {
                        change.subtract(-share, &here);
                        change.norm() <= STEADY_SHARE * here.norm()
                    })
                })
            };
            found.root_distance = root.filter(|root| root.is_normal()).filter(falls_to);
            if found.root_distance.is_some() {
                break;
            }
        }
        for earlier in &basis {
            change.subtract(change.inner(earlier), earlier);
        }
        // A change at rounding level would explain the defect only by a step far beyond the secant.
        if change.norm() <= GAP_AT_ROUNDING * noise {
            if std::mem::take(&mut has_stagnated) {
                continue;
            }
            break;
        }
        let change = change.unit()?;
        let explained = unexplained.inner(&change);
        unexplained.subtract(explained, &change);
        has_stagnated = !has_stagnated && explained.abs() < STAGNANT_SHARE * length;
        basis.push(change);
    }
    Some(())
}
