//! The 1-norm, the norm of the space, and the distance from a set.

use super::Resolvent;
use crate::error::{Error, Result, require};
use crate::operator::Scratch;
use crate::set::Set;
use crate::space::{Bound, Pointwise, Vector, assign, validate};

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
}
