//! Expressions are walked by recursion. Where one is deep, the walk gets a stack of its own, so
//! that a caller's thread needs no more than usual.

use crate::error::Result;
use crate::model::space::point::Point;
use crate::operator::{Derivative, Linear, Operator};
use crate::set::{Constraints, Set};

/// The stack that one level of an expression may take when it is evaluated, in a build without
/// optimisation.
const LEVEL: usize = 8 << 10;

/// The same while it is compiled, which is added one level at a time. It allows for a level's own
/// work, such as a fit.
const COMPILED_LEVEL: usize = 1 << 20;

/// An expression of up to this depth needs no more stack than any other work does.
pub const SHALLOW: usize = 48;

/// Does work on an expression of this depth.
pub fn with_room<T>(depth: usize, work: impl FnOnce() -> T) -> T {
    let needed = depth * LEVEL + COMPILED_LEVEL;
    stacker::maybe_grow(needed, 2 * needed, work)
}

/// An operator or a set that was made from an expression of this depth.
pub struct Deep<T>(pub T, pub usize);

impl<T: Operator<Point>> Operator<Point> for Deep<T> {
    fn apply(&self, x: &Point, out: &mut Point) {
        with_room(self.1, || self.0.apply(x, out));
    }

    fn derivative(&self, x: &Point, direction: &Point, out: &mut Point) -> Derivative {
        with_room(self.1, || self.0.derivative(x, direction, out))
    }
}

impl<T: Linear<Point>> Linear<Point> for Deep<T> {
    fn apply(&self, x: &Point, out: &mut Point) {
        with_room(self.1, || self.0.apply(x, out));
    }

    fn apply_adjoint(&self, y: &Point, out: &mut Point) {
        with_room(self.1, || self.0.apply_adjoint(y, out));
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

    fn constraints(&self, like: &Point) -> Option<Constraints> {
        with_room(self.1, || self.0.constraints(like))
    }
}
