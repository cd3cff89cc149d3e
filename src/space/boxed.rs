//! Vectors whose types are hidden, so that a list can hold those of several spaces, and code on such
//! lists is compiled once.

use super::factor::FactorList;
use super::{Edge, Sealed, Vector, product_arithmetic};
use crate::error::{Error, Result};
use std::any::Any;

type Terms<'a> = &'a [(f64, &'a Boxed)];

/// The methods of [`Vector`], in a form that a trait object can have.
trait Hidden: Any + Send + Sync {
    fn copy(&self) -> Boxed;
    fn zero(&self) -> Boxed;
    fn drawn(&self, seed: u64) -> Boxed;
    fn product(&self, other: &Boxed) -> f64;
    fn length(&self) -> f64;
    fn length_from(&self, other: &Boxed) -> f64;
    /// self ← scale · self + Σ cᵢvᵢ for at most two terms. Without a scale, self is not read.
    fn update(&mut self, scale: Option<f64>, terms: Terms);
    fn rounding(&self) -> f64;
    fn failure(&self) -> Option<Error>;
    fn fits(&self, other: &Boxed) -> Result<()>;
    fn edge_at(&self, place: &mut Option<f64>) -> Option<Edge>;
    fn shortfall(&mut self) -> f64;
    fn entries(&self) -> Option<Vec<f64>>;
    fn set_entries(&mut self, entries: &mut dyn Iterator<Item = f64>);
}

impl<V: Vector> Hidden for V {
    fn copy(&self) -> Boxed {
        Boxed::new(self.clone())
    }

    fn zero(&self) -> Boxed {
        Boxed::new(self.zero_like())
    }

    fn drawn(&self, seed: u64) -> Boxed {
        Boxed::new(self.sample(seed))
    }

    fn product(&self, other: &Boxed) -> f64 {
        other.get().map_or(f64::NAN, |other| self.inner(other))
    }

    fn length(&self) -> f64 {
        self.norm()
    }

    fn length_from(&self, other: &Boxed) -> f64 {
        other.get().map_or(f64::NAN, |other| self.distance(other))
    }

    fn update(&mut self, scale: Option<f64>, terms: Terms) {
        let term = |i: usize| {
            terms
                .get(i)
                .and_then(|&(c, v)| Some((c, v.get::<V>().ok()?)))
        };
        match (scale, terms.len(), term(0), term(1)) {
            (Some(scale), 0, ..) => self.accumulate(scale, []),
            (Some(scale), 1, Some(a), _) => self.accumulate(scale, [a]),
            (Some(scale), 2, Some(a), Some(b)) => self.accumulate(scale, [a, b]),
            (None, 0, ..) => *self = self.zero_like(),
            (None, 1, Some(a), _) => self.combine([a]),
            (None, 2, Some(a), Some(b)) => self.combine([a, b]),
            _ => self.accumulate(f64::NAN, []),
        }
    }

    fn rounding(&self) -> f64 {
        self.resolution()
    }

    fn failure(&self) -> Option<Error> {
        self.fault()
    }

    fn fits(&self, other: &Boxed) -> Result<()> {
        self.same_space(other.get()?)
    }

    fn edge_at(&self, place: &mut Option<f64>) -> Option<Edge> {
        self.edge(Sealed, place)
    }

    fn shortfall(&mut self) -> f64 {
        self.take_shortfall(Sealed)
    }

    fn entries(&self) -> Option<Vec<f64>> {
        self.coordinates(Sealed)
    }

    fn set_entries(&mut self, entries: &mut dyn Iterator<Item = f64>) {
        self.set_coordinates(Sealed, entries);
    }
}

/// A vector of any type.
pub(crate) struct Boxed(Box<dyn Hidden>);

#[cold]
fn foreign() -> Error {
    Error::invalid("vector", "it is of another kind of space")
}

impl Boxed {
    pub(crate) fn new<V: Vector>(vector: V) -> Self {
        Self(Box::new(vector))
    }

    pub(crate) fn get<V: Vector>(&self) -> Result<&V> {
        (&*self.0 as &dyn Any).downcast_ref().ok_or_else(foreign)
    }

    pub(crate) fn get_mut<V: Vector>(&mut self) -> Result<&mut V> {
        (&mut *self.0 as &mut dyn Any)
            .downcast_mut()
            .ok_or_else(foreign)
    }

    fn update(&mut self, scale: Option<f64>, terms: Terms) {
        let (first, rest) = terms.split_at(terms.len().min(2));
        self.0.update(scale, first);
        rest.chunks(2)
            .for_each(|pair| self.0.update(Some(1.0), pair));
    }
}

impl Clone for Boxed {
    fn clone(&self) -> Self {
        (*self.0).copy()
    }
}

impl Vector for Boxed {
    fn inner(&self, other: &Self) -> f64 {
        (*self.0).product(other)
    }

    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        self.update(None, &terms);
    }

    fn zero_like(&self) -> Self {
        (*self.0).zero()
    }

    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        self.update(Some(scale), &terms);
    }

    fn norm(&self) -> f64 {
        (*self.0).length()
    }

    fn distance(&self, other: &Self) -> f64 {
        (*self.0).length_from(other)
    }

    fn resolution(&self) -> f64 {
        (*self.0).rounding()
    }

    fn fault(&self) -> Option<Error> {
        (*self.0).failure()
    }

    fn same_space(&self, other: &Self) -> Result<()> {
        (*self.0).fits(other)
    }

    fn sample(&self, seed: u64) -> Self {
        (*self.0).drawn(seed)
    }

    fn edge(&self, _: Sealed, place: &mut Option<f64>) -> Option<Edge> {
        (*self.0).edge_at(place)
    }

    fn take_shortfall(&mut self, _: Sealed) -> f64 {
        (*self.0).shortfall()
    }

    fn coordinates(&self, _: Sealed) -> Option<Vec<f64>> {
        (*self.0).entries()
    }

    fn set_coordinates(&mut self, _: Sealed, entries: &mut dyn Iterator<Item = f64>) {
        (*self.0).set_entries(entries);
    }
}

/// A point of a product of any spaces.
#[derive(Clone)]
pub(crate) struct Stacked(pub(crate) Vec<Boxed>);

impl FactorList for Stacked {
    type Part = Boxed;

    fn factors(&self) -> &[Boxed] {
        &self.0
    }

    fn factors_mut(&mut self) -> &mut [Boxed] {
        &mut self.0
    }
}

impl Vector for Stacked {
    product_arithmetic!(list);

    fn zero_like(&self) -> Self {
        Self(self.0.iter().map(Boxed::zero_like).collect())
    }

    fn sample(&self, seed: u64) -> Self {
        let parts = self.0.iter().zip(0..);
        Self(
            parts
                .map(|(part, i)| part.sample(seed.wrapping_add(i)))
                .collect(),
        )
    }
}
