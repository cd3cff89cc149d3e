//! A vector of a product of any number of spaces.

use crate::model::space::Space;
use crate::space::{Bound, FactorList, product_arithmetic};
use crate::{Pointwise, Vector};

/// A vector of a product of spaces. [`Point::parts`](super::Point::parts) reads it.
#[derive(Clone, Debug)]
pub struct Tuple<V> {
    pub(crate) space: Space,
    pub(crate) parts: Vec<V>,
}

impl<V: Vector> Tuple<V> {
    fn map(&self, work: impl FnMut(&V) -> V) -> Self {
        Self {
            space: self.space,
            parts: self.parts.iter().map(work).collect(),
        }
    }
}

impl<V> FactorList for Tuple<V> {
    type Part = V;

    fn factors(&self) -> &[V] {
        &self.parts
    }

    fn factors_mut(&mut self) -> &mut [V] {
        &mut self.parts
    }
}

impl<V: Vector> Vector for Tuple<V> {
    product_arithmetic!(list);

    fn zero_like(&self) -> Self {
        self.map(|part| part.zero_like())
    }

    fn sample(&self, seed: u64) -> Self {
        let mut random = crate::numeric::random::Random::new(seed);
        self.map(|part| part.sample(random.bits()))
    }
}

impl<V: Pointwise> Pointwise for Tuple<V> {
    fn set_product(&mut self, a: &Self, b: &Self) {
        let fits = [a, b].iter().all(|v| v.parts.len() == self.parts.len());
        for (i, part) in self.parts.iter_mut().enumerate() {
            if fits {
                part.set_product(&a.parts[i], &b.parts[i]);
            } else {
                part.accumulate(f64::NAN, []);
            }
        }
    }

    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        for (i, part) in self.parts.iter_mut().enumerate() {
            let [lower, upper] = [lower, upper].map(|bound| match bound {
                Bound::Constant(constant) => Bound::Constant(*constant),
                Bound::Vector(tuple) => tuple
                    .parts
                    .get(i)
                    .cloned()
                    .map_or(Bound::Constant(f64::NAN), Bound::Vector),
            });
            part.clamp_between(&lower, &upper);
        }
    }
}
