//! Operators and sets of one vector type, made to act on [`Point`]s.

use crate::model::space::{Point, Variant};
use crate::operator::{Linear, infallible_forms};
use crate::set::{Constraints, Set};
use crate::space::EntryRule;
use crate::{Error, Result};
use std::marker::PhantomData;
use std::sync::Arc;

pub type AnyLinear = Arc<dyn Linear<Point>>;
pub type AnySet = Arc<dyn Set<Point>>;

struct Lifted<A, T, U>(A, PhantomData<(T, U)>);

pub fn linear<T: Variant, U: Variant>(a: impl Linear<T, U> + 'static) -> AnyLinear {
    Arc::new(Lifted(a, PhantomData::<(T, U)>))
}

pub fn set<T: Variant>(set: impl Set<T> + 'static) -> AnySet {
    Arc::new(Lifted(set, PhantomData::<(T, T)>))
}

#[cold]
fn foreign() -> Error {
    Error::invalid("vector", "it is of another kind of space")
}

impl<T: Variant, U: Variant, A: Linear<T, U>> Linear<Point> for Lifted<A, T, U> {
    infallible_forms!(Point, Point);

    fn try_apply(&self, x: &Point, out: &mut Point) -> Result<()> {
        let (x, out) = T::of(x).zip(U::of_mut(out)).ok_or_else(foreign)?;
        self.0.try_apply(x, out)
    }

    fn try_apply_adjoint(&self, y: &Point, out: &mut Point) -> Result<()> {
        let (y, out) = U::of(y).zip(T::of_mut(out)).ok_or_else(foreign)?;
        self.0.try_apply_adjoint(y, out)
    }

    fn try_apply_plus(&self, x: &Point, offset: &Point, out: &mut Point) -> Result<()> {
        let ((x, offset), out) = T::of(x)
            .zip(U::of(offset))
            .zip(U::of_mut(out))
            .ok_or_else(foreign)?;
        self.0.try_apply_plus(x, offset, out)
    }

    fn apply_there_and_back(
        &self,
        x: &Point,
        rule: EntryRule,
        y: &mut Point,
        out: &mut Point,
    ) -> bool {
        let held = T::of(x).zip(U::of_mut(y)).zip(T::of_mut(out));
        held.is_some_and(|((x, y), out)| self.0.apply_there_and_back(x, rule, y, out))
    }

    fn range_zero(&self, x: &Point) -> Result<Point> {
        self.0
            .range_zero(T::of(x).ok_or_else(foreign)?)
            .map(Into::into)
    }

    fn domain_zero(&self, y: &Point) -> Result<Point> {
        self.0
            .domain_zero(U::of(y).ok_or_else(foreign)?)
            .map(Into::into)
    }
}

impl<T: Variant, C: Set<T>> Set<Point> for Lifted<C, T, T> {
    fn project(&self, x: &mut Point) -> Result<()> {
        self.0.project(T::of_mut(x).ok_or_else(foreign)?)
    }

    fn check(&self, x: &Point) -> Result<()> {
        let other = || {
            Error::mismatch(
                "spaces differ",
                "the space that the set was made for",
                x.space().to_string(),
            )
        };
        self.0.check(T::of(x).ok_or_else(other)?)
    }

    fn is_box(&self) -> bool {
        self.0.is_box()
    }

    fn constraints(&self, like: &Point) -> Option<Constraints> {
        self.0.constraints(T::of(like)?)
    }

    fn project_relaxed(&self, at: &Point, x: &mut Point) -> Result<()> {
        let (at, x) = T::of(at).zip(T::of_mut(x)).ok_or_else(foreign)?;
        self.0.project_relaxed(at, x)
    }

    fn entry_bounds(&self, index: usize) -> Option<(f64, f64)> {
        self.0.entry_bounds(index)
    }

    fn project_step(&self, x: &Point, c: f64, d: &Point, out: &mut Point) -> Result<()> {
        let ((x, d), out) = T::of(x)
            .zip(T::of(d))
            .zip(T::of_mut(out))
            .ok_or_else(foreign)?;
        self.0.project_step(x, c, d, out)
    }
}

/// A set of points, made to act on plain arrays.
pub struct Lowered(pub AnySet);

impl Set<ndarray::Array1<f64>> for Lowered {
    fn project(&self, x: &mut ndarray::Array1<f64>) -> Result<()> {
        let mut point = Point::Array(std::mem::take(x));
        let result = self.0.project(&mut point);
        if let Point::Array(array) = point {
            *x = array;
        }
        result
    }

    fn is_box(&self) -> bool {
        self.0.is_box()
    }

    fn constraints(&self, like: &ndarray::Array1<f64>) -> Option<Constraints> {
        self.0.constraints(&like.clone().into())
    }
}
