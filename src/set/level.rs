//! The sets where a convex function is at most 0.

use super::{ActiveSet, Face, Set, separable};
use crate::error::{Error, Result};
use crate::numeric::{deadline, memory, root};
use crate::operator::{Operator, check_value};
use crate::space::{Sealed, Vector, assign, component, normalize, poison};

/// A gap within this many rounding errors is closed.
const ROUNDINGS: f64 = 8.0;
/// Where the terms of c cancel, a gap of this share of the point may be all that its sign can show.
const CANCELLED: f64 = 1e-11;
/// A line search ends when the slope has fallen to this share. Conjugate directions need it nearly exact.
const FLAT: f64 = 1e-2;
/// Conjugate gradients need this many steps at a condition number of about 10⁵, in any dimension.
const MOST_DESCENTS: usize = 5000;
/// Near kinks they zigzag without end. So bisection is tried after this many, which cost as much as it does.
const FEW_DESCENTS: usize = 32;
/// The passes over a vector in one trial of a line search.
const TRIAL_PASSES: usize = 16;
/// The most tangent half-spaces in one projection.
const MOST_CUTS: usize = 2000;
/// A set with no point within this many times the size of the problem is empty, as far as floats can tell.
const OUT_OF_REACH: f64 = 1e14;

/// The most steps toward the set from a far point. Each divides an exponential by e, and the floats
/// span 1,500 such factors; or it halves the point, and they span 2,100 of those.
const MOST_APPROACHES: usize = 2200;
/// A step toward the set that divides c by more than this is in the range where Newton's method
/// converges quadratically. Far from the set it divides a square by 4, and steeper functions by less.
const QUADRATIC_FALL: f64 = 8.0;
/// Such steps go on while each leaves under this share of the slope. Far from the set they leave 1/2
/// of that of a square, and less of a steeper function's.
const SLOPE_FALL: f64 = 0.9;
/// If the slope near the set is under this share of that at x, the tangent at x is no guide to μ.
const STEEP: f64 = 1e-4;
/// The first μ from a point near the set may be too small by the ratio of two slopes there. For a
/// maximum of n terms that is at most √n.
const MOST_UNDERESTIMATE: f64 = 1e3;

/// The set {x: c(x) ≤ 0} of a convex function c, in any space.
///
/// The projection of x is the y with y + μ∇c(y) = x and c(y) = 0. It is found to rounding, by secants on
/// μ and conjugate gradients on y. Where c has a kink and is a sum of functions of single entries of ℝⁿ,
/// as the ℓ¹ norm is, bisection finds y. At other kinks, tangent half-spaces close in on the set instead.
/// That is exact for flat faces, and good to about eight digits for curved ones.
/// Where c is very steep at x or overflows there, the search begins from a point near the set.
/// Write log-sum-exp with its largest entry taken out, or a point thousands away is an error.
/// [`check::subgradient`](crate::check::subgradient) tests that the gradient belongs to c.
///
/// ```
/// use hilbert_vi::set::{LevelSet, Set};
/// use hilbert_vi::Vector;
///
/// let disc = LevelSet::new(|x: &[f64; 2]| x.inner(x) - 25.0, |x: &[f64; 2]| x.scaled(2.0));
/// assert!(disc.projection(&[30.0, 40.0])?.distance(&[3.0, 4.0]) < 1e-13);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
pub struct LevelSet<V> {
    function: Box<ConvexFunction<V>>,
    gradient: Box<dyn Operator<V>>,
}

type ConvexFunction<V> = dyn Fn(&V) -> Result<f64> + Send + Sync;

/// Where the search for a projection begins.
struct Guess<V> {
    point: V,
    /// Estimates of the distance from x to the set, and of the length of the gradient at the
    /// projection. Their ratio is the first μ.
    excess: f64,
    slope: f64,
    /// Whether `point` is other than x.
    is_near_the_set: bool,
}

fn unresolved(reached: f64, tolerance: f64) -> Error {
    Error::Unresolved {
        what: "the projection on the level set".into(),
        reached,
        tolerance,
    }
}

impl<V: Vector> LevelSet<V> {
    /// The set of a convex `function`, with its gradient or any subgradient.
    pub fn new(
        function: impl Fn(&V) -> f64 + Send + Sync + 'static,
        gradient: impl Operator<V> + 'static,
    ) -> Self {
        Self {
            function: Box::new(move |x| Ok(function(x))),
            gradient: Box::new(gradient),
        }
    }

    /// The same for a function that can fail, as in [`operator::fallible`](crate::operator::fallible).
    /// Its error, or that of the gradient, is the error of the projection.
    pub fn fallible<E: Into<Box<dyn std::error::Error + Send + Sync>>>(
        function: impl Fn(&V) -> std::result::Result<f64, E> + Send + Sync + 'static,
        gradient: impl Operator<V> + 'static,
    ) -> Self {
        Self {
            function: Box::new(move |x| function(x).map_err(Error::adopt)),
            gradient: Box::new(gradient),
        }
    }

    /// c(y), with the gradient there written to `normal`.
    pub(crate) fn try_tangent(&self, y: &V, normal: &mut V) -> Result<f64> {
        self.gradient.try_apply(y, normal)?;
        (self.function)(y)
    }

    /// The distance from y to its tangent half-space. No point of the set is nearer.
    fn excess(&self, y: &V, size: f64, normal: &mut V) -> Result<f64> {
        let value = self.try_tangent(y, normal)?;
        let slope = normal.norm();
        if !(value + slope).is_finite() {
            return Err(Error::not_finite(
                "the function of a level set, or its gradient,",
            ));
        }
        if value > OUT_OF_REACH * size * slope {
            return Err(Error::empty(format!(
                "the function of a level set stays above about {value:.1e}"
            )));
        }
        Ok(if value == 0.0 { 0.0 } else { value / slope })
    }

    /// Moves y to the least of ‖y − x‖²/2 + μc(y), by the conjugate gradients of Polak and Ribière.
    /// Fails at a kink, and after `STEPS` steps.
    fn descend<const STEPS: usize>(&self, x: &V, mu: f64, y: &mut V) -> Result<()> {
        let gradient = |y: &V, out: &mut V| {
            match self.gradient.try_apply(y, out) {
                Ok(()) => out.accumulate(mu, [(1.0, y), (-1.0, x)]),
                // The line search may have left the domain of c.
                Err(error) if error.is_pointwise() => poison(out),
                Err(error) => return Err(error),
            }
            Ok(())
        };
        let [mut r, mut next_r, mut next] = [(); 3].map(|()| x.zero_like());
        gradient(y, &mut r)?;
        let mut d = r.scaled(-1.0);
        let (mut stiffness, mut curvature) = (1.0_f64, 1.0);
        for step in 0..MOST_DESCENTS {
            let floor =
                |stiffness: f64| ROUNDINGS * y.resolution() * (x.norm() + stiffness * y.norm());
            if r.norm() <= floor(stiffness) {
                return Ok(());
            }
            if step == STEPS {
                return Err(unresolved(r.norm() / x.norm(), CANCELLED));
            }
            let slope = component(&r, &d);
            let mut trials = 0;
            let is_found = root::seek(slope, -slope / curvature, |t| {
                deadline::round(TRIAL_PASSES)?;
                next.combine([(1.0, &*y), (t, &d)]);
                gradient(&next, &mut next_r)?;
                let found = component(&next_r, &d);
                curvature = ((found - slope) / t).max(1.0);
                trials += 1;
                // Later trials may straddle a kink, which would pass for any curvature.
                if trials == 1 && curvature.is_finite() {
                    stiffness = stiffness.max(curvature.min(CANCELLED / y.resolution()));
                }
                let is_flat = trials > 1 && found.abs() <= -FLAT * slope
                    || found.abs() * d.norm() <= FLAT * floor(stiffness);
                Ok::<_, Error>(
                    Some(found).filter(|_| !(is_flat || next_r.norm() <= floor(stiffness))),
                )
            })?;
            if !is_found {
                break;
            }
            let beta = (next_r.norm() / r.norm()).powi(2) - component(&next_r, &r);
            std::mem::swap(y, &mut next);
            std::mem::swap(&mut r, &mut next_r);
            d.accumulate(beta.max(0.0), [(-1.0, &r)]);
            if d.inner(&r) >= 0.0 {
                d.combine([(-1.0, &r)]);
            }
        }
        let size = x.norm().max(y.norm());
        if r.norm() <= CANCELLED * size {
            Ok(())
        } else {
            Err(unresolved(r.norm() / size, CANCELLED))
        }
    }

    /// The same for a separable c, with or without kinks.
    fn bisect(&self, x: &V, mu: f64, y: &mut V) -> Result<()> {
        *y = match separable::resolvent(&*self.gradient, x, mu) {
            Ok(Some(nearest)) => nearest,
            Err(error) if !error.is_pointwise() => return Err(error),
            _ => return Err(unresolved(1.0, CANCELLED)),
        };
        Ok(())
    }

    /// c(y) and the length of its gradient, which is written to `normal`. `None` where they overflow
    /// or have no value.
    fn finite_tangent(&self, y: &V, normal: &mut V) -> Result<Option<[f64; 2]>> {
        deadline::round(TRIAL_PASSES)?;
        match self.try_tangent(y, normal) {
            Ok(value) => Ok(Some([value, normal.norm()]).filter(|[c, g]| (c + g).is_finite())),
            Err(error) if error.is_pointwise() => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// A point between 0 and x at which c is finite, and which is not deep inside the set.
    fn retreat(&self, x: &V, normal: &mut V) -> Result<Option<V>> {
        let (mut inside, mut outside) = (0.0, 1.0);
        for _ in 0..MOST_APPROACHES {
            let share = f64::midpoint(inside, outside);
            if share == inside || share == outside {
                break;
            }
            let y = x.scaled(share);
            match self.finite_tangent(&y, normal)? {
                Some([value, _]) if value >= 0.0 => return Ok(Some(y)),
                Some(_) => inside = share,
                None => outside = share,
            }
        }
        Ok(None)
    }

    /// Where c is steep or not finite at x, a start near the set, by the steps of Polyak (1969): each
    /// is the projection on the tangent half-space.
    fn approach(&self, x: &V) -> Result<Option<Guess<V>>> {
        let [mut normal, mut next] = [(); 2].map(|()| x.zero_like());
        let at_x = self.finite_tangent(x, &mut normal)?;
        let (mut y, tangent) = match at_x {
            Some(_) => (x.clone(), at_x),
            None => match self.retreat(x, &mut normal)? {
                Some(y) => {
                    let tangent = self.finite_tangent(&y, &mut normal)?;
                    (y, tangent)
                }
                None => return Ok(None),
            },
        };
        let Some([mut value, mut slope]) = tangent else {
            return Ok(None);
        };
        for _ in 0..MOST_APPROACHES {
            normalize(&mut normal);
            next.combine([(1.0, &y), (-value / slope, &normal)]);
            let Some([lower, flatter]) = (self.finite_tangent(&next, &mut normal)?)
                .filter(|&[lower, flatter]| lower < value && flatter > 0.0)
            else {
                break;
            };
            let is_far =
                QUADRATIC_FALL * lower > value && (at_x.is_none() || flatter < SLOPE_FALL * slope);
            std::mem::swap(&mut y, &mut next);
            [value, slope] = [lower, flatter];
            if !is_far {
                break;
            }
        }
        let excess = x.distance(&y);
        let is_steep = at_x.is_none_or(|[_, first]| slope < STEEP * first);
        Ok((is_steep && (excess / slope).is_finite()).then_some(Guess {
            point: y,
            excess,
            slope,
            is_near_the_set: true,
        }))
    }

    /// The projection of x. `resolve` moves y to the least of ‖y − x‖²/2 + μc(y).
    fn by_multiplier(
        &self,
        x: &V,
        guess: &Guess<V>,
        resolve: fn(&Self, &V, f64, &mut V) -> Result<()>,
    ) -> Result<V> {
        let Guess { excess, slope, .. } = *guess;
        let (mut y, normal) = (guess.point.clone(), &mut x.zero_like());
        // Under this μ a failure is taken to mean that the least point lies where c overflows.
        let mut overflows_under = if guess.is_near_the_set {
            MOST_UNDERESTIMATE * excess / slope
        } else {
            0.0
        };
        let mut gap = excess;
        let size = x.norm().max(excess);
        root::seek(-excess * slope, excess / slope, |mu| {
            match resolve(self, x, mu, &mut y).and_then(|()| self.excess(&y, size, normal)) {
                Err(Error::Unresolved { .. } | Error::NotFinite { .. }) if mu < overflows_under => {
                    assign(&mut y, &guess.point);
                    gap = excess;
                    return Ok(Some(f64::NEG_INFINITY));
                }
                found => gap = found?,
            }
            overflows_under = overflows_under.min(mu);
            (gap.abs() > ROUNDINGS * y.resolution() * size.max(y.norm()))
                .then(|| (self.function)(&y).map(|value| -value))
                .transpose()
        })?;
        let share = gap.abs() / size.max(y.norm());
        if share > CANCELLED.max(ROUNDINGS * y.resolution()) {
            return Err(unresolved(share, CANCELLED));
        }
        y.accumulate(
            1.0,
            [(-crate::numeric::ratio_or(gap, normal.norm(), 0.0), normal)],
        );
        Ok(y)
    }

    /// The projection for any c, as that on more and more tangent half-spaces.
    fn by_cuts(&self, x: &V, size: f64) -> Result<V> {
        let (mut faces, mut active) = (Vec::new(), ActiveSet::new(x));
        let (mut y, mut normal) = (x.clone(), x.zero_like());
        let mut share = f64::INFINITY;
        let entries = x.coordinates(Sealed).map_or(0, |entries| entries.len());
        for _ in 0..MOST_CUTS {
            // A cut adds a face, and a vector to the basis.
            memory::grow("the projection on the level set", 2 * entries)?;
            let excess = self.excess(&y, size, &mut normal)?;
            share = excess / size.max(y.norm());
            if share <= ROUNDINGS * y.resolution() {
                return Ok(y);
            }
            faces.push(Face::new(
                normal.clone(),
                normal.inner(&y) - excess * normal.norm(),
                false,
            )?);
            assign(&mut y, x);
            active.project(&faces, &mut y)?;
        }
        Err(unresolved(share, ROUNDINGS * y.resolution()))
    }
}

impl<V: Vector> Set<V> for LevelSet<V> {
    fn project(&self, x: &mut V) -> Result<()> {
        match (self.function)(x) {
            Ok(value) if value <= 0.0 => return Ok(()),
            Err(error) if error.is_custom() => return Err(error),
            _ if !x.norm().is_finite() => return Ok(()),
            _ => {}
        }
        let guess = match self.approach(x)? {
            Some(guess) => guess,
            None => {
                let mut normal = x.zero_like();
                Guess {
                    excess: self.excess(x, f64::INFINITY, &mut normal)?,
                    slope: normal.norm(),
                    point: x.clone(),
                    is_near_the_set: false,
                }
            }
        };
        if guess.excess.is_infinite() {
            return Err(Error::empty(
                "the function of a level set is positive where it is least",
            ));
        }
        let mut nearest = self.by_multiplier(x, &guess, Self::descend::<FEW_DESCENTS>);
        if let Err(Error::Unresolved { .. }) = nearest {
            nearest = self.by_multiplier(x, &guess, Self::bisect);
        }
        if let Err(Error::Unresolved { .. }) = nearest {
            nearest = self.by_multiplier(x, &guess, Self::descend::<MOST_DESCENTS>);
        }
        if let Err(Error::Unresolved { .. }) = nearest {
            nearest = self.by_cuts(x, x.norm().max(guess.excess));
        }
        *x = nearest?;
        Ok(())
    }

    /// The half-space c(at) + ⟨∇c(at), x − at⟩ ≤ 0.
    fn project_relaxed(&self, at: &V, x: &mut V) -> Result<()> {
        let mut normal = x.zero_like();
        let value = self.try_tangent(at, &mut normal)? + normal.inner(x) - normal.inner(at);
        match normal.norm() {
            _ if value <= 0.0 => {}
            0.0 => {
                return Err(Error::empty(
                    "the function of a level set is positive where it is least",
                ));
            }
            slope => x.accumulate(1.0, [(-value / slope / slope, &normal)]),
        }
        Ok(())
    }

    fn check(&self, x: &V) -> Result<()> {
        self.gradient.check(x)?;
        check_value(&*self.gradient, x)
    }
}
