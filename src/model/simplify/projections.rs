//! `project`, and the sets that depend on x.

use super::sets::constant_set;
use super::value::{Lazy, Simplified};
use super::vectors::placeless;
use super::{Simplifier, ill_typed};
use crate::model::code::instruction::Operation;
use crate::model::code::moving::{MovingShape, Piece};
use crate::model::code::rounding::Rounding;
use crate::model::expression::Builtin;
use crate::model::fault::{At, Fault, Result};
use crate::model::typed::Typed;
use std::sync::Arc;

/// The most sets in a moving intersection. Names could double their number in each line.
const MOST_PIECES: usize = 16;

impl Simplifier {
    pub(super) fn projection(&mut self, set: &Typed, point: &Typed) -> Result<Lazy> {
        let vector = self.vector(point)?;
        let space = vector.space;
        let operation = match self.value(set)? {
            Simplified::Moving(_, pieces) => {
                Operation::ProjectOnMoving(pieces, self.store(vector)?)
            }
            value => {
                let (region, source) = (constant_set(value)?, self.store(vector)?);
                let formula = region
                    .bounds
                    .and_then(|bounds| self.clamped_formula(&source, &bounds));
                return self.emit_with(Operation::Project(region.set, source), space, formula);
            }
        };
        self.emit(operation, space)
    }

    /// The pieces of a set whose arguments have these values, of which some depend on x.
    pub(super) fn moving_set(
        &mut self,
        builtin: Builtin,
        values: Vec<Simplified>,
        arguments: &[Typed],
    ) -> Result<Vec<Piece>> {
        let number = |i: usize| match &values[i] {
            Simplified::Number(number) => placeless(number.clone()).at(arguments[i].span),
            _ => Err(Fault::new("the bounds of a box that moves must be numbers")
                .help("write min(max(v, lower), upper)")),
        };
        let shape = match builtin {
            Builtin::Box => return Ok(vec![Piece::Box([number(0)?, number(1)?])]),
            Builtin::Intersect => return intersection(values),
            Builtin::HalfSpace => MovingShape::HalfSpace,
            Builtin::Hyperplane => MovingShape::Hyperplane,
            _ => MovingShape::Ball,
        };
        let Simplified::Vector(vector) = &values[0] else {
            return Err(ill_typed());
        };
        let (number, vector) = (number(1)?, self.store(vector.clone())?);
        let rounding = Arc::new(Rounding::trace(&vector, &self.code));
        Ok(vec![Piece::Moving {
            shape,
            vector,
            number,
            rounding,
        }])
    }
}

fn intersection(sets: Vec<Simplified>) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    for set in sets {
        match set {
            Simplified::Moving(_, more) => pieces.extend(more),
            value => pieces.push(Piece::Fixed(constant_set(value)?.set)),
        }
    }
    if pieces.len() > MOST_PIECES {
        return Err(Fault::new(format!(
            "this nests more sets than the limit of {MOST_PIECES}"
        )));
    }
    Ok(pieces)
}
