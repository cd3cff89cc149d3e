//! A lower bound on the distance of Ax from Q that costs no product with A.

use crate::error::Result;
use crate::operator::Linear;
use crate::space::{Vector, assign, normalize};

/// The bound gives way to this many rounding errors in each of its terms, which covers long sums
/// and iterative projections.
const ROUNDINGS: f64 = 1e3;

/// A hyperplane serves at most this many times, so a false adjoint or a set that is not convex delays
/// the end of a run by no more.
const MOST_USES: usize = 64;

/// A hyperplane that parts some Az from Q. With its unit normal u, every x has
/// dist(Ax, Q) ≥ dist(Az, Q) + ⟨A*u, x − z⟩.
pub(super) struct Separator<V> {
    z: V,
    /// A*u.
    slope: V,
    /// The bound at x = 0, less its rounding error.
    offset: f64,
    /// The rounding error per length of x; and that from the direction of u, per distance from z.
    blur: [f64; 2],
    uses_left: usize,
    /// The chances to renew that are passed over, and how many were last time. That number doubles
    /// whenever a hyperplane is of no use, since each costs a product with A*.
    rest: (usize, usize),
}

impl<V: Vector> Separator<V> {
    pub(super) fn new(like: &V) -> Self {
        Self {
            z: like.zero_like(),
            slope: like.zero_like(),
            offset: 0.0,
            blur: [0.0; 2],
            uses_left: 0,
            rest: (0, 0),
        }
    }

    /// Whether Ax is sure to be farther than `limit` from Q.
    pub(super) fn rules_out(&mut self, x: &V, limit: f64) -> bool {
        if self.uses_left == 0 {
            return false;
        }
        let error = self.blur[0] * x.norm() + self.blur[1] * x.distance(&self.z);
        let rules_out = self.offset + self.slope.inner(x) - error > limit;
        if rules_out {
            self.rest = (0, 0);
        }
        self.uses_left = if rules_out { self.uses_left - 1 } else { 0 };
        rules_out
    }

    /// Takes the hyperplane between the `image` of z and its projection, which is overwritten.
    pub(super) fn renew<W: Vector>(
        &mut self,
        linear: &dyn Linear<V, W>,
        z: &V,
        image: &W,
        projection: &mut W,
    ) -> Result<()> {
        if self.rest.0 > 0 {
            self.rest.0 -= 1;
            return Ok(());
        }
        self.rest = (self.rest.1, (2 * self.rest.1).clamp(1, MOST_USES));
        let normal = projection;
        normal.accumulate(-1.0, [(1.0, image)]);
        let distance = normalize(normal);
        self.uses_left = 0;
        linear.try_apply_adjoint(normal, &mut self.slope)?;
        assign(&mut self.z, z);
        let rounding = ROUNDINGS * z.resolution().max(image.resolution());
        let gain = self.slope.norm();
        let error = rounding * (image.norm() + gain * z.norm());
        self.offset = distance - self.slope.inner(z) - error;
        self.blur = [rounding * gain, error / distance * gain];
        if self.slope.fault().is_none() {
            self.uses_left = MOST_USES;
        }
        Ok(())
    }
}
