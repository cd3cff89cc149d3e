//! Sets that depend on x, or on the iterates of a recurrence.

use crate::model::code::number::Number;
use crate::model::code::scope::{Scope, Source};
use crate::model::space::Point;
use crate::model::space::lift::AnySet;
use crate::set::{Ball, BoxSet, HalfSpace, Hyperplane, Intersection, Polyhedron};
use crate::space::Bound;
use crate::space::assign;
use crate::{Error, Result, Vector};
use std::sync::Arc;

/// A difference of iterates under this many rounding errors of the point has no direction.
const ROUNDINGS: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
pub enum MovingShape {
    HalfSpace,
    Hyperplane,
    Ball,
}

/// One set of an intersection.
#[derive(Clone)]
pub enum Piece {
    Fixed(AnySet),
    Moving {
        shape: MovingShape,
        /// The normal or the centre.
        vector: Source,
        /// The offset or the radius.
        number: Number,
        /// Whether the vector may be a difference that has cancelled.
        may_cancel: bool,
    },
    /// The numbers that bound every entry.
    Box([Number; 2]),
}

/// The normal of a plane, unless it is 0 or nothing but rounding beside x.
fn direction<'a>(normal: &'a Point, may_cancel: bool, x: &Point) -> Option<(&'a Point, f64)> {
    let length = normal.norm();
    let noise = if may_cancel {
        ROUNDINGS * x.resolution() * x.norm()
    } else {
        0.0
    };
    (length > noise || length.is_nan()).then_some((normal, length))
}

/// out ← the projection of x on one plane or ball, without allocating.
fn project_on_one(
    shape: MovingShape,
    vector: &Point,
    number: f64,
    may_cancel: bool,
    x: &Point,
    out: &mut Point,
) -> Result<()> {
    let (own, other) = if shape == MovingShape::Ball {
        if number < 0.0 {
            return Err(Error::empty(format!("the radius of a ball is {number}")));
        }
        let distance = x.distance(vector);
        let share = if distance <= number {
            1.0
        } else {
            number / distance
        };
        (share, 1.0 - share)
    } else {
        let excess = direction(vector, may_cancel, x).map_or(0.0, |(normal, length)| {
            (normal.inner(x) - number) / length / length
        });
        (
            1.0,
            if shape == MovingShape::HalfSpace && excess < 0.0 {
                0.0
            } else {
                -excess
            },
        )
    };
    out.combine([(own, x), (other, vector)]);
    Ok(())
}

/// out ← the projection of x on the intersection. Its half-spaces make one polyhedron, whose projection is exact.
pub(crate) fn project(pieces: &[Piece], scope: &Scope, x: &Point, out: &mut Point) -> Result<()> {
    if let [
        Piece::Moving {
            shape,
            vector,
            number,
            may_cancel,
        },
    ] = pieces
    {
        return project_on_one(
            *shape,
            vector.read(scope)?,
            number.value(scope),
            *may_cancel,
            x,
            out,
        );
    }
    assign(out, x);
    if let [Piece::Box([lower, upper])] = pieces {
        return crate::set::Set::project(
            &BoxSet::<Point>::new(lower.value(scope), upper.value(scope))?,
            out,
        );
    }
    let mut faces = Vec::new();
    let mut sets: Vec<AnySet> = Vec::new();
    for piece in pieces {
        match piece {
            Piece::Fixed(set) => sets.push(set.clone()),
            Piece::Box(bounds) => {
                let [lower, upper] = bounds
                    .each_ref()
                    .map(|bound| Bound::Constant(bound.value(scope)));
                sets.push(Arc::new(BoxSet::new(lower, upper)?));
            }
            Piece::Moving {
                shape,
                vector,
                number,
                may_cancel,
            } => {
                let (vector, number) = (vector.read(scope)?, number.value(scope));
                match (shape, direction(vector, *may_cancel, x)) {
                    (MovingShape::Ball, _) => {
                        sets.push(Arc::new(Ball::new(vector.clone(), number)?))
                    }
                    (_, None) => {}
                    (MovingShape::HalfSpace, _) => faces.push((vector.clone(), number)),
                    (MovingShape::Hyperplane, _) => {
                        sets.push(Arc::new(Hyperplane::new(vector.clone(), number)?))
                    }
                }
            }
        }
    }
    match &faces[..] {
        [] => {}
        [(normal, offset)] => sets.push(Arc::new(HalfSpace::new(normal.clone(), *offset)?)),
        _ => sets.push(Arc::new(Polyhedron::new(faces)?)),
    }
    let all = sets
        .into_iter()
        .reduce(|a, b| Arc::new(Intersection::new(a, b)));
    all.map_or(Ok(()), |set| set.project(out))
}
