//! Sets that depend on x, or on the iterates of a recurrence.

use crate::model::code::number::Number;
use crate::model::code::rounding::Rounding;
use crate::model::code::scope::{Scope, Source};
use crate::model::space::Point;
use crate::model::space::lift::AnySet;
use crate::set::{Ball, BoxSet, HalfSpace, Hyperplane, Intersection, Polyhedron};
use crate::space::Bound;
use crate::space::assign;
use crate::{Error, Result, Vector};
use std::sync::Arc;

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
        /// How the vector was computed, which bounds its rounding error.
        rounding: Arc<Rounding>,
    },
    /// The numbers that bound every entry.
    Box([Number; 2]),
}

/// The length of a plane's normal, unless it is 0 or only rounding keeps it from 0.
fn length(normal: &Point, rounding: &Rounding, scope: &Scope) -> Option<f64> {
    let length = normal.norm();
    (!length.is_finite() || !rounding.may_be_zero(normal, length, scope)).then_some(length)
}

/// out ← the projection of x on one plane or ball, without allocating.
fn project_on_one(
    shape: MovingShape,
    vector: &Point,
    number: f64,
    length: impl FnOnce() -> Option<f64>,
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
        let excess = vector.inner(x) - number;
        // A point inside a half-space stays, whatever the error of the normal.
        let is_inside = shape == MovingShape::HalfSpace && excess < 0.0;
        let length = if is_inside { None } else { length() };
        (1.0, length.map_or(0.0, |length| -excess / length / length))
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
            rounding,
        },
    ] = pieces
    {
        let vector = vector.read(scope)?;
        let length = || length(vector, rounding, scope);
        return project_on_one(*shape, vector, number.value(scope), length, x, out);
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
                rounding,
            } => {
                let (vector, number) = (vector.read(scope)?, number.value(scope));
                match shape {
                    MovingShape::Ball => sets.push(Arc::new(Ball::new(vector.clone(), number)?)),
                    _ if length(vector, rounding, scope).is_none() => {}
                    MovingShape::HalfSpace => faces.push((vector.clone(), number)),
                    MovingShape::Hyperplane => {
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
