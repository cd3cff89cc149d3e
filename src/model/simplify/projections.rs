//! `project`, and the sets that may depend on x.

use crate::file::expr::{Compiler, Expr};
use crate::model::code::instruction::{Instruction, Operation};
use crate::model::code::moving::{Piece, Shape};
use crate::model::code::scope::Source;
use crate::model::fault::{Fault, Result};
use crate::model::simplify::value::Value;
use crate::model::space::Space;

/// The most sets in a moving intersection. Names could double their number in each line.
const MOST_PIECES: usize = 16;

impl Compiler {
    pub(crate) fn projection(&mut self, set: &Expr, point: &Expr, wanted: Space) -> Result<Value> {
        let vector = self.vector(point, wanted)?;
        let space = vector.space;
        let operation = match self.compile(set, space)? {
            Value::Moving(within, pieces) if within == space => {
                Operation::ProjectOnMoving(pieces, self.store(vector)?)
            }
            value => Operation::Project(
                Self::as_region(value, space, set.span)?.set,
                self.store(vector)?,
            ),
        };
        self.emit(operation, space).map(Value::Vector)
    }

    /// Whether a vector is anything but the plain result of an operator, or a multiple of one.
    fn may_cancel(&self, source: &Source) -> bool {
        match source {
            Source::Register(index) => match self.code.maker_of(*index) {
                Some(Instruction::Vector(Operation::Combine(terms))) => {
                    terms.len() > 1 || terms.iter().any(|(_, source)| self.may_cancel(source))
                }
                maker => maker.is_none(),
            },
            _ => false,
        }
    }

    /// The set called `name`, if it is one that can move and its arguments depend on x.
    pub(crate) fn moving_set(
        &mut self,
        name: &str,
        arguments: &[Expr],
        space: Space,
    ) -> Result<Option<Value>> {
        let shape = match name {
            _ if self.x.is_none() => return Ok(None),
            "halfspace" => Shape::HalfSpace,
            "hyperplane" => Shape::Hyperplane,
            "ball" => Shape::Ball,
            "box" | "intersect" => return self.moving_list(name, arguments, space),
            _ => return Ok(None),
        };
        let vector = self
            .compile(&arguments[0], space)
            .and_then(|value| self.vector_in(value, space, arguments[0].span))?;
        let number = self
            .number(&arguments[1], space)
            .and_then(|number| self.placeless(number, arguments[1].span))?;
        if vector.is_constant() && number.constant().is_some() {
            return Ok(None);
        }
        let vector = self.store(vector)?;
        let may_cancel = self.may_cancel(&vector);
        Ok(Some(Value::Moving(
            space,
            vec![Piece::Moving {
                shape,
                vector,
                number,
                may_cancel,
            }],
        )))
    }

    fn moving_list(
        &mut self,
        name: &str,
        arguments: &[Expr],
        space: Space,
    ) -> Result<Option<Value>> {
        let values = arguments
            .iter()
            .map(|argument| self.compile(argument, space))
            .collect::<Result<Vec<Value>>>()?;
        if values.iter().all(Value::is_constant) {
            return Ok(None);
        }
        let mut pieces = Vec::new();
        match (name, &values[..]) {
            ("box", [Value::Number(lower), Value::Number(upper)]) => {
                pieces.push(Piece::Box([lower.clone(), upper.clone()]))
            }
            ("box", _) => {
                return Err(Fault::new("the bounds of a box that moves must be numbers")
                    .help("write min(max(v, lower), upper)"));
            }
            _ => {
                for (value, argument) in values.into_iter().zip(arguments) {
                    match value {
                        Value::Moving(within, more) if within == space => pieces.extend(more),
                        value => pieces.push(Piece::Fixed(
                            Self::as_region(value, space, argument.span)?.set,
                        )),
                    }
                }
            }
        }
        if pieces.len() > MOST_PIECES {
            return Err(Fault::new(format!(
                "this nests more sets than the limit of {MOST_PIECES}"
            )));
        }
        Ok(Some(Value::Moving(space, pieces)))
    }
}
