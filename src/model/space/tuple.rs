//! A vector of a product of any number of spaces.

use crate::model::space::Space;
use crate::space::{Bound, Sealed};
use crate::{Error, Pointwise, Vector};
use std::array::from_fn;

/// A vector of a product of spaces. [`Point::parts`](super::Point::parts) reads it.
#[derive(Clone, Debug)]
pub struct Tuple<V> {
    pub(crate) space: Space,
    pub(crate) parts: Vec<V>,
}

impl<V: Vector> Tuple<V> {
    /// Calls `work` with each part and the same part of each operand. With operands of another space, it becomes NaN.
    fn update<const K: usize>(&mut self, operands: [&Self; K], work: impl Fn(&mut V, [&V; K])) {
        let fits = operands
            .iter()
            .all(|operand| operand.parts.len() == self.parts.len());
        for (i, part) in self.parts.iter_mut().enumerate() {
            if fits {
                work(part, from_fn(|j| &operands[j].parts[i]))
            } else {
                part.accumulate(f64::NAN, [])
            }
        }
    }

    fn map(&self, work: impl FnMut(&V) -> V) -> Self {
        Self {
            space: self.space,
            parts: self.parts.iter().map(work).collect(),
        }
    }

    fn pairs<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (&'a V, &'a V)> {
        self.parts.iter().zip(&other.parts)
    }
}

impl<V: Vector> Vector for Tuple<V> {
    fn inner(&self, other: &Self) -> f64 {
        self.pairs(other).map(|(x, y)| x.inner(y)).sum()
    }

    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        self.update(terms.map(|term| term.1), |out, v| {
            out.combine::<K>(from_fn(|j| (terms[j].0, v[j])))
        });
    }

    fn zero_like(&self) -> Self {
        self.map(|part| part.zero_like())
    }

    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        self.update(terms.map(|term| term.1), |out, v| {
            out.accumulate::<K>(scale, from_fn(|j| (terms[j].0, v[j])))
        });
    }

    fn norm(&self) -> f64 {
        self.parts.iter().map(V::norm).fold(0.0, f64::hypot)
    }

    fn distance(&self, other: &Self) -> f64 {
        self.pairs(other)
            .map(|(x, y)| x.distance(y))
            .fold(0.0, f64::hypot)
    }

    fn resolution(&self) -> f64 {
        self.parts.iter().map(V::resolution).fold(0.0, f64::max)
    }

    fn fault(&self) -> Option<Error> {
        self.parts.iter().find_map(V::fault)
    }

    fn coordinates(&self, _: Sealed) -> Option<Vec<f64>> {
        Some(
            self.parts
                .iter()
                .map(|part| part.coordinates(Sealed))
                .collect::<Option<Vec<_>>>()?
                .concat(),
        )
    }

    fn set_coordinates(&mut self, _: Sealed, entries: &mut dyn Iterator<Item = f64>) {
        self.parts
            .iter_mut()
            .for_each(|part| part.set_coordinates(Sealed, entries));
    }

    fn sample(&self, seed: u64) -> Self {
        let mut random = crate::numeric::random::Random::new(seed);
        self.map(|part| part.sample(random.bits()))
    }
}

impl<V: Pointwise> Pointwise for Tuple<V> {
    fn set_product(&mut self, a: &Self, b: &Self) {
        self.update([a, b], |out, [a, b]| out.set_product(a, b));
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
