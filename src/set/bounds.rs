//! Boxes and the orthant.

use super::{Constraints, Set};
use crate::error::{Error, Result};
use crate::space::{Bound, Pointwise, Sealed, validate};

/// Bounds that cross by under this share of their size were meant to be equal.
const TOUCHING: f64 = 1e-13;

/// The box lower ≤ x ≤ upper: entry by entry, term by term, or point by point.
///
/// ```
/// use hilbert_vi::set::{BoxSet, Set};
/// use hilbert_vi::Sequence;
///
/// let bound = Sequence::power(1.0)?;
/// let hilbert_cube = BoxSet::new(-&bound, bound)?;
/// let x = hilbert_cube.projection(&(10.0 * Sequence::power(2.0)?))?;
/// assert_eq!(x.get(2), 0.5);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct BoxSet<V> {
    lower: Bound<V>,
    upper: Bound<V>,
}

impl<V: Pointwise> BoxSet<V> {
    /// Each bound is a vector or a number. Numbers, and entries in ℝⁿ, may be infinite.
    pub fn new(lower: impl Into<Bound<V>>, upper: impl Into<Bound<V>>) -> Result<Self> {
        let set = Self {
            lower: lower.into(),
            upper: upper.into(),
        };
        match (&set.lower, &set.upper) {
            (Bound::Vector(v), _) | (_, Bound::Vector(v)) => set.check(&v.zero_like())?,
            (&Bound::Constant(lower), &Bound::Constant(upper)) if lower > upper => {
                return Err(crossed());
            }
            _ => {}
        }
        Ok(set)
    }

    /// The orthant x ≥ 0.
    pub fn orthant() -> Self {
        Self {
            lower: Bound::Constant(0.0),
            upper: Bound::Constant(f64::INFINITY),
        }
    }
}

fn crossed() -> Error {
    Error::empty("the lower bound of the box is above the upper one")
}

impl<V: Pointwise> Set<V> for BoxSet<V> {
    #[inline]
    fn project(&self, x: &mut V) -> Result<()> {
        x.clamp_between(&self.lower, &self.upper);
        Ok(())
    }

    fn check(&self, x: &V) -> Result<()> {
        let mut size = 0.0_f64;
        for bound in [&self.lower, &self.upper] {
            match bound {
                Bound::Vector(v) => x.same_space(v)?,
                Bound::Constant(c) if c.is_nan() => {
                    return Err(Error::not_finite("a bound of the box"));
                }
                Bound::Constant(_) => {}
            }
            if let Bound::Vector(v) = bound {
                // Infinite entries are fine, and NaN is not.
                size = size.max(validate("a bound of the box", &v.clamped(-1.0, 1.0))?);
            }
        }
        let mut nearest = x.zero_like();
        nearest.clamp_between(&self.lower, &self.upper);
        if !nearest.norm().is_finite() {
            return Err(Error::empty(
                "no vector of finite norm meets the bounds of the box",
            ));
        }
        let mut raised = nearest.clone();
        raised.clamp_between(&self.lower, &Bound::Constant(f64::INFINITY));
        if raised.distance(&nearest) > TOUCHING * raised.norm().max(size) {
            Err(crossed())
        } else {
            Ok(())
        }
    }

    fn is_box(&self) -> bool {
        true
    }

    fn constraints(&self, like: &V) -> Option<Constraints> {
        let entries = |bound: &Bound<V>| match bound {
            Bound::Constant(constant) => Some(vec![*constant; like.coordinates(Sealed)?.len()]),
            Bound::Vector(vector) => vector.coordinates(Sealed),
        };
        Some(Constraints::between(
            entries(&self.lower)?,
            entries(&self.upper)?,
        ))
    }

    fn entry_bounds(&self, index: usize) -> Option<(f64, f64)> {
        let at = |bound: &Bound<V>| match bound {
            Bound::Constant(constant) => Some(*constant),
            Bound::Vector(vector) => vector.coordinate(Sealed, index),
        };
        at(&self.lower).zip(at(&self.upper))
    }

    #[inline]
    fn project_step(&self, x: &V, c: f64, d: &V, out: &mut V) -> Result<()> {
        out.set_clamped_step(x, c, d, &self.lower, &self.upper);
        Ok(())
    }
}
