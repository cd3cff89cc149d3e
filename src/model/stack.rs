//! Operators and sets of deep expressions, which get a stack of their own.

use crate::error::Result;
use crate::model::space::Point;
use crate::numeric::stack::with_room;
use crate::operator::{Derivative, Linear, Operator, infallible_forms};
use crate::set::{Constraints, Set};

/// An operator or a set that was made from an expression of this depth.
pub struct Deep<T>(pub T, pub usize);

impl<T: Operator<Point>> Operator<Point> for Deep<T> {
    fn apply(&self, x: &Point, out: &mut Point) {
        with_room(self.1, || self.0.apply(x, out));
    }

    fn check(&self, x: &Point) -> Result<()> {
        self.0.check(x)
    }

    fn try_apply(&self, x: &Point, out: &mut Point) -> Result<()> {
        with_room(self.1, || self.0.try_apply(x, out))
    }

    fn derivative(&self, x: &Point, direction: &Point, out: &mut Point) -> Derivative {
        with_room(self.1, || self.0.derivative(x, direction, out))
    }
}

impl<T: Linear<Point>> Linear<Point> for Deep<T> {
    infallible_forms!(Point, Point);

    fn try_apply(&self, x: &Point, out: &mut Point) -> Result<()> {
        with_room(self.1, || self.0.try_apply(x, out))
    }

    fn try_apply_adjoint(&self, y: &Point, out: &mut Point) -> Result<()> {
        with_room(self.1, || self.0.try_apply_adjoint(y, out))
    }

    fn try_apply_plus(&self, x: &Point, offset: &Point, out: &mut Point) -> Result<()> {
        with_room(self.1, || self.0.try_apply_plus(x, offset, out))
    }

    fn range_zero(&self, x: &Point) -> Result<Point> {
        with_room(self.1, || self.0.range_zero(x))
    }

    fn domain_zero(&self, y: &Point) -> Result<Point> {
        with_room(self.1, || self.0.domain_zero(y))
    }
}

impl<T: Set<Point>> Set<Point> for Deep<T> {
    fn project(&self, x: &mut Point) -> Result<()> {
        with_room(self.1, || self.0.project(x))
    }

    fn project_relaxed(&self, at: &Point, x: &mut Point) -> Result<()> {
        with_room(self.1, || self.0.project_relaxed(at, x))
    }

    fn check(&self, x: &Point) -> Result<()> {
        with_room(self.1, || self.0.check(x))
    }

    fn is_box(&self) -> bool {
        self.0.is_box()
    }

    fn constraints(&self, like: &Point) -> Option<Constraints> {
        with_room(self.1, || self.0.constraints(like))
    }
}
