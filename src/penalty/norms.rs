//! The 1-norm, the norm of the space, sums of norms of groups, and the distance from a set.

use super::Resolvent;
use crate::complementarity::Norms;
use crate::error::{Error, Result, require};
use crate::numeric::scaled_norm;
use crate::operator::Scratch;
use crate::set::{Set, written_out};
use crate::space::{Bound, Pointwise, Sealed, Vector, assign, validate};

fn weight(weight: f64) -> Result<f64> {
    require(
        "weight of a penalty",
        weight,
        weight >= 0.0,
        "finite and not negative",
    )
}

/// The sum of w|xᵢ| over the entries or terms, or the integral of w|x(t)|. Its resolvent is soft thresholding.
pub struct L1Norm<V> {
    weights: Bound<V>,
    /// What is cut from a point, and the bounds on that.
    work: Scratch<(V, [Bound<V>; 2])>,
}

impl<V: Pointwise> L1Norm<V> {
    /// The weight is a number, or a vector with one for each place.
    pub fn new(weights: impl Into<Bound<V>>) -> Result<Self> {
        let weights = weights.into();
        match &weights {
            Bound::Constant(constant) => weight(*constant).map(drop)?,
            Bound::Vector(vector)
                if vector.clamped(f64::NEG_INFINITY, 0.0).norm()
                    > vector.resolution() * validate("the weights", vector)? =>
            {
                return Err(Error::invalid("weights of a penalty", "some are negative"));
            }
            Bound::Vector(_) => {}
        }
        Ok(Self {
            weights,
            work: Scratch::default(),
        })
    }
}

impl<V: Pointwise> Resolvent<V> for L1Norm<V> {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        self.work.with(|kept| {
            let (cut, bounds) = kept.get_or_insert_with(|| {
                (x.zero_like(), [self.weights.clone(), self.weights.clone()])
            });
            for (bound, factor) in bounds.iter_mut().zip([-lambda, lambda]) {
                match (bound, &self.weights) {
                    (Bound::Vector(bound), Bound::Vector(weights)) => {
                        bound.combine([(factor, weights)])
                    }
                    (bound, Bound::Constant(weight)) => *bound = Bound::Constant(factor * weight),
                    _ => {}
                }
            }
            assign(cut, x);
            cut.clamp_between(&bounds[0], &bounds[1]);
            x.accumulate(1.0, [(-1.0, cut)]);
        });
        Ok(())
    }

    fn is_separable(&self) -> bool {
        true
    }

    fn norms(&self, _: Sealed, like: &V) -> Option<Norms> {
        let weights = match &self.weights {
            Bound::Constant(weight) => vec![*weight; like.coordinates(Sealed)?.len()],
            Bound::Vector(weights) => weights.coordinates(Sealed)?,
        };
        Some(Norms::of_groups(
            weights.into_iter().map(|weight| (1, weight.max(0.0))),
        ))
    }

    fn check(&self, x: &V) -> Result<()> {
        if let Bound::Vector(weights) = &self.weights {
            x.same_space(weights)
        } else {
            Ok(())
        }
    }
}

/// The share of the way that a move of `reach` covers.
fn share(reach: f64, way: f64) -> f64 {
    if way <= reach { 1.0 } else { reach / way }
}

/// w‖x‖, not squared.
#[derive(Clone, Copy, Debug)]
pub struct L2Norm(f64);

impl L2Norm {
    /// The norm times this weight.
    pub fn new(w: f64) -> Result<Self> {
        weight(w).map(Self)
    }
}

impl<V: Vector> Resolvent<V> for L2Norm {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        x.accumulate(1.0 - share(lambda * self.0, x.norm()), []);
        Ok(())
    }

    fn norms(&self, _: Sealed, like: &V) -> Option<Norms> {
        Some(Norms::of_groups([(
            like.coordinates(Sealed)?.len(),
            self.0,
        )]))
    }
}

/// w times the sum of the norms of consecutive groups of entries, in ℝⁿ.
///
/// ```
/// use hilbert_vi::penalty::{GroupNorm, Resolvent};
///
/// let mut x = [6.0, 8.0, 4.0];
/// GroupNorm::new(5.0, [2, 1])?.resolve(1.0, &mut x)?;
/// assert_eq!(x, [3.0, 4.0, 0.0]);
/// # Ok::<(), hilbert_vi::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GroupNorm {
    weight: f64,
    sizes: Vec<usize>,
    len: usize,
}

impl GroupNorm {
    /// The weight, and the sizes of the groups. They must add up to the number of entries.
    pub fn new(w: f64, sizes: impl IntoIterator<Item = usize>) -> Result<Self> {
        let sizes = Vec::from_iter(sizes);
        if sizes.contains(&0) {
            return Err(Error::invalid("sizes of the groups", "one of them is 0"));
        }
        let len = sizes
            .iter()
            .fold(0_usize, |len, &size| len.saturating_add(size));
        Ok(Self {
            weight: weight(w)?,
            sizes,
            len,
        })
    }

    fn entries<V: Vector>(&self, x: &V) -> Result<Vec<f64>> {
        let entries = x.coordinates(Sealed).ok_or_else(|| {
            Error::invalid("groups", "they need a space of finitely many entries")
        })?;
        if entries.len() != self.len {
            return Err(Error::mismatch(
                "the groups",
                format!("{} entries", self.len),
                entries.len().to_string(),
            ));
        }
        Ok(entries)
    }

    fn shrink(&self, lambda: f64, mut entries: &mut [f64]) {
        for &size in &self.sizes {
            let (group, rest) = entries.split_at_mut(size);
            let square: f64 = group.iter().map(|entry| entry * entry).sum();
            let norm = if crate::numeric::is_safe_square(square) {
                square.sqrt()
            } else {
                scaled_norm(group.iter().copied())
            };
            let kept = 1.0 - share(lambda * self.weight, norm);
            // Adding 0 turns −0 into 0.
            group
                .iter_mut()
                .for_each(|entry| *entry = *entry * kept + 0.0);
            entries = rest;
        }
    }
}

impl<V: Vector> Resolvent<V> for GroupNorm {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        let mut entries = self.entries(x)?;
        self.shrink(lambda, &mut entries);
        x.set_coordinates(Sealed, &mut entries.into_iter());
        Ok(())
    }

    fn check(&self, x: &V) -> Result<()> {
        self.entries(x).map(drop)
    }

    fn norms(&self, _: Sealed, _like: &V) -> Option<Norms> {
        Some(Norms::of_groups(
            self.sizes.iter().map(|&size| (size, self.weight)),
        ))
    }
}

/// w times the distance from a set.
pub struct Distance<V> {
    set: Box<dyn Set<V>>,
    weight: f64,
    nearest: Scratch<V>,
}

impl<V: Vector> Distance<V> {
    /// The distance from `set`, times the weight `w`.
    pub fn new(set: impl Set<V> + 'static, w: f64) -> Result<Self> {
        Ok(Self {
            set: Box::new(set),
            weight: weight(w)?,
            nearest: Scratch::default(),
        })
    }
}

impl<V: Vector> Resolvent<V> for Distance<V> {
    fn resolve(&self, lambda: f64, x: &mut V) -> Result<()> {
        self.nearest.with(|kept| {
            let nearest = kept.get_or_insert_with(|| x.zero_like());
            assign(nearest, x);
            self.set.project(nearest)?;
            let share = share(lambda * self.weight, x.distance(nearest));
            x.accumulate(1.0 - share, [(share, nearest)]);
            Ok(())
        })
    }

    fn check(&self, x: &V) -> Result<()> {
        self.set.check(x)
    }

    fn norms(&self, _: Sealed, like: &V) -> Option<Norms> {
        Some(Norms::of_distance(
            written_out(&*self.set, like)?,
            self.weight,
        ))
    }
}
