//! The method of Dykstra (1983): the projection on an intersection from those on its two sets.

use crate::error::{Error, Result};
use crate::numeric::deadline;
use crate::operator::Scratch;
use crate::space::Vector;

/// The most sweeps in one projection.
const SWEEPS: usize = 100_000;

/// The default, which leaves room for the rounding errors of hundreds of sweeps.
const TOLERANCE: f64 = 1e-13;

/// No tolerance is under this many rounding errors, and a sweep that moves by under the second
/// number is at rest.
const LEAST_ROUNDINGS: f64 = 16.0;
const RESTING_ROUNDINGS: f64 = 4.0;

/// After this many sweeps, the caller may look for a reason why they will never end, or for the answer
/// by another method.
const SUSPECT_AFTER: usize = 200;

/// The passes over a vector in one sweep, with two simple resolvents.
const PASSES: usize = 16;

/// out ← the resolvent of term 0 or 1, at the sum of two vectors.
type Resolve<'a, V> = &'a dyn Fn(usize, &V, &V, &mut V) -> Result<()>;

pub(crate) struct Dykstra<V> {
    tolerance: f64,
    work: Scratch<[V; 3]>,
}

impl<V: Vector> Default for Dykstra<V> {
    fn default() -> Self {
        Self::new(TOLERANCE)
    }
}

impl<V: Vector> Dykstra<V> {
    pub(crate) fn new(tolerance: f64) -> Self {
        Self {
            tolerance,
            work: Scratch::default(),
        }
    }

    /// Moves x to the resolvent of the sum, which errors call `what`. If the sweeps are slow, `inspect`
    /// gets their point and the original x, and returns whether it has moved the latter to the answer.
    pub(crate) fn run(
        &self,
        what: &str,
        x: &mut V,
        resolve: Resolve<V>,
        inspect: &dyn Fn(&V, &mut V) -> Result<bool>,
    ) -> Result<()> {
        self.work.with(|kept| {
            let [p, q, y] = kept.get_or_insert_with(|| std::array::from_fn(|_| x.zero_like()));
            let size = x.norm();
            let mut changes = [f64::INFINITY; 2];
            let tolerance = self.tolerance.max(LEAST_ROUNDINGS * x.resolution());
            p.combine([(0.0, x)]);
            q.combine([(0.0, x)]);
            let mut error = f64::INFINITY;
            for sweep in 1..=SWEEPS {
                deadline::round(PASSES)?;
                resolve(0, x, p, y)?;
                let first = x.distance(y);
                p.accumulate(1.0, [(1.0, x), (-1.0, y)]);
                resolve(1, y, q, x)?;
                q.accumulate(1.0, [(1.0, y), (-1.0, x)]);
                let change = first.hypot(x.distance(y)) / size.max(x.norm()).max(f64::MIN_POSITIVE);
                let rate = (change / changes[0]).sqrt();
                changes = [changes[1], change];
                error = change / (1.0 - rate).clamp(1.0 / sweep as f64, 1.0);
                if error <= tolerance
                    || change <= RESTING_ROUNDINGS * x.resolution()
                    || change.is_nan()
                {
                    return Ok(());
                }
                if sweep == SUSPECT_AFTER {
                    // The sweeps keep x + p + q constant.
                    y.combine([(1.0, &*x), (1.0, &*p), (1.0, &*q)]);
                    if inspect(x, y)? {
                        std::mem::swap(x, y);
                        return Ok(());
                    }
                }
            }
            Err(Error::Unresolved {
                what: what.into(),
                reached: error,
                tolerance,
            })
        })
    }
}
