//! The second pass: a [`Typed`] tree into straight-line [`Code`].
//!
//! Whatever does not depend on x is worked out here, once. Sums and multiples are gathered into one
//! linear combination, and a chain of operations on entries into one formula. Products, squares and
//! clamps get their exact forms.
//!
//! | file | job |
//! |---|---|
//! | `value` | what a node comes to |
//! | `vectors` | vectors, and the step from a lazy one to a stored one |
//! | `constants`, `symbolic` | constant vectors with their formulas; what operators do to a formula |
//! | `numbers` | numbers, and the errors of the constant ones |
//! | `pointwise` | operations entry by entry |
//! | `operators`, `algebra` | linear operators; their sums, products and adjoints |
//! | `matrices` | products, inverses and decompositions |
//! | `sets`, `projections` | constant sets; sets that depend on x, and projections |
//! | `convex` | penalties and level sets |
//! | `notes` | which constants are estimates |

mod algebra;
mod constants;
mod convex;
mod matrices;
mod notes;
mod numbers;
mod operators;
mod pointwise;
mod projections;
mod sets;
mod symbolic;
mod value;
mod vectors;

pub(crate) use value::{Lazy, LinearMap, Simplified};

use super::code::Code;
use super::code::instruction::{Instruction, Measure, Operation};
use super::code::number::{Binary, Leaf, Number};
use super::code::part::{Call, Role};
use super::code::scope::{Scope, Source};
use super::expression::Builtin;
use super::fault::{At, Fault, Result};
use super::space::{Point, Space};
use super::typed::{Op, Typed};
use super::types::Type;
use crate::numeric::{deadline, memory, stack};
use crate::set::LevelSet;
use crate::space::Precision;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

type LevelSets = BTreeMap<(Option<usize>, String), (Space, Arc<LevelSet<Point>>)>;

#[derive(Default)]
pub(crate) struct Simplifier {
    pub(crate) precision: Precision,
    /// Whether a vector that misses the tolerance gets a note, and not an error.
    pub(crate) accepts_shortfalls: bool,
    /// How doubtful input was read, and which values are estimates.
    pub(crate) notes: Vec<String>,
    /// Every level set that was made, by its place and its space.
    pub(crate) level_sets: LevelSets,
    /// The code of the present expression.
    pub(crate) code: Code,
    /// The names of a recurrence that have a value at this line, whichever way it was reached.
    pub(crate) locals: HashMap<String, Simplified>,
    /// The values of the definitions without variables.
    known: Vec<Simplified>,
    /// The same for those that are numbers.
    known_numbers: Vec<notes::Uncertain>,
    formulas: constants::Formulas,
    /// The values of the shared nodes in the present code.
    shared: HashMap<usize, Simplified>,
    shared_numbers: HashMap<usize, notes::Uncertain>,
    /// The greatest depth so far, of an expression or of an operator or set that is made of others.
    deepest: usize,
}

/// The error of a tree that the checker cannot have made.
fn ill_typed() -> Fault {
    Fault::new("this expression has the wrong type")
}

impl Simplifier {
    /// Starts on new code.
    pub(crate) fn begin(&mut self) {
        self.code = Code::default();
        self.shared.clear();
        self.shared_numbers.clear();
    }

    /// Records a depth, and returns the greatest so far.
    pub(crate) fn reach(&mut self, depth: usize) -> usize {
        self.deepest = self.deepest.max(depth);
        self.deepest
    }

    /// The depth that what was made may need of the stack, unless it is shallow.
    pub(crate) fn needed_depth(&self) -> Option<usize> {
        Some(self.deepest).filter(|&depth| depth > stack::SHALLOW)
    }

    /// Works out an expression without variables, and returns a leaf that stands for its value.
    pub(crate) fn remember(&mut self, typed: &Typed) -> Result<Typed> {
        if typed.ty == Type::Number {
            let number = self.uncertain(typed)?;
            self.known_numbers.push(number);
            return Ok(Typed::new(
                Op::Known(self.known_numbers.len() - 1),
                [],
                typed.ty,
            ));
        }
        let value = self.value(typed)?;
        let value = self.settle(value);
        self.known.push(value);
        Ok(Typed::new(Op::Known(self.known.len() - 1), [], typed.ty))
    }

    pub(crate) fn value(&mut self, typed: &Typed) -> Result<Simplified> {
        let work = || stack::with_room(self.deepest, || self.node(typed));
        let value = deadline::whole(work).at(typed.span)?;
        self.reach(value.parts());
        Ok(value)
    }

    fn values<const K: usize>(&mut self, arguments: &[Typed]) -> Result<[Simplified; K]> {
        let values = arguments.iter().map(|argument| self.value(argument));
        values
            .collect::<Result<Vec<Simplified>>>()?
            .try_into()
            .map_err(|_| ill_typed())
    }

    fn node(&mut self, typed: &Typed) -> Result<Simplified> {
        Ok(match (&typed.op, &typed.arguments[..], typed.ty) {
            (_, _, Type::Number) => {
                let number = self.uncertain(typed)?;
                self.vouch_for_number(&number);
                Simplified::Number(number.number)
            }
            (Op::Known(index), ..) => self.known[*index].clone(),
            (Op::Local(name), ..) => self.locals.get(name).cloned().ok_or_else(ill_typed)?,
            (Op::Shared(id), [inner], _) => match self.shared.get(id) {
                Some(known) => known.clone(),
                None => {
                    let value = self.value(inner)?;
                    let value = self.settle(value);
                    self.shared.insert(*id, value.clone());
                    value
                }
            },
            (Op::Use, [inner], _) => self.value(inner)?,
            (Op::Negate, [a], _) => match self.value(a)? {
                Simplified::Vector(vector) => {
                    Simplified::Vector(vector.scaled(Binary::Multiply, &(-1.0).into()))
                }
                Simplified::Linear(map) => Simplified::Linear(map.scaled(&(-1.0).into())?),
                _ => return Err(ill_typed()),
            },
            (Op::Add, pair, _) => match self.values(pair)? {
                [Simplified::Vector(a), Simplified::Vector(b)] => {
                    Simplified::Vector(self.plus([a, b]))
                }
                [Simplified::Linear(a), Simplified::Linear(b)] => Simplified::Linear(a.plus(b)?),
                [Simplified::Penalty(space, a), Simplified::Penalty(_, b)] => {
                    Simplified::Penalty(space, convex::sum(a, b)?)
                }
                _ => return Err(ill_typed()),
            },
            (&Op::Scale(operation), pair, _) => match self.values(pair)? {
                [Simplified::Vector(vector), Simplified::Number(factor)] => Simplified::Vector(
                    self.scale(vector, operation, vectors::placeless(factor)?)?,
                ),
                [Simplified::Linear(map), Simplified::Number(factor)] => {
                    Simplified::Linear(map.scaled(&Number::from(1.0).binary(operation, factor))?)
                }
                [
                    Simplified::Penalty(space, terms),
                    Simplified::Number(factor),
                ] => Simplified::Penalty(space, convex::scaled(terms, &factor)?),
                _ => return Err(ill_typed()),
            },
            (
                Op::Function(_)
                | Op::Entrywise(_)
                | Op::Call(Builtin::If | Builtin::Ratio | Builtin::Round),
                ..,
            ) => self.entrywise(typed)?,
            (_, _, Type::Vector(space)) => Simplified::Vector(self.make_vector(typed, space)?),
            (_, _, Type::Linear(domain, range)) => {
                Simplified::Linear(self.make_operator(typed, [domain, range])?)
            }
            (Op::Call(builtin), arguments, Type::Set(space)) => {
                self.make_set(*builtin, arguments, space)?
            }
            (Op::Call(builtin), arguments, Type::Penalty(space)) => {
                Simplified::Penalty(space, vec![self.make_penalty(*builtin, arguments, space)?])
            }
            _ => return Err(ill_typed()),
        })
    }

    pub(crate) fn number(&mut self, typed: &Typed) -> Result<Number> {
        match self.value(typed)? {
            Simplified::Number(number) => Ok(number),
            _ => Err(ill_typed()),
        }
    }

    pub(crate) fn constant(&mut self, typed: &Typed) -> Result<f64> {
        match self.number(typed)?.fixed() {
            Some(value) if value.is_nan() => Err(typed.fault("this is not a number (NaN)")),
            value => value.ok_or_else(|| typed.fault("this must be a constant")),
        }
    }

    pub(crate) fn vector(&mut self, typed: &Typed) -> Result<Lazy> {
        match self.value(typed)? {
            Simplified::Vector(vector) => Ok(vector),
            _ => Err(ill_typed()),
        }
    }

    pub(crate) fn linear(&mut self, typed: &Typed) -> Result<LinearMap> {
        match self.value(typed)? {
            Simplified::Linear(map) => Ok(map),
            _ => Err(ill_typed()),
        }
    }

    pub(crate) fn zero(&self, space: Space) -> Result<Point> {
        memory::grow(
            "a vector of this expression",
            space.dimension().unwrap_or(0),
        )?;
        Ok(Point::zero(space, self.precision)?)
    }

    /// Computes a vector now if it is a constant, and else adds its operation to the code.
    pub(crate) fn emit(&mut self, operation: Operation, space: Space) -> Result<Lazy> {
        let formula = (!operation.depends_on_x())
            .then(|| self.formula_after(&operation))
            .flatten();
        self.emit_with(operation, space, formula)
    }

    /// The same, with the formula that the result has if it is a constant.
    fn emit_with(
        &mut self,
        operation: Operation,
        space: Space,
        formula: Option<crate::formula::Tree>,
    ) -> Result<Lazy> {
        if !operation.depends_on_x() {
            return Ok(Lazy::stored(
                space,
                Source::Constant(self.fold(&operation, space, formula)?),
            ));
        }
        let result = self.zero(space)?;
        self.code.makers.push(Some(self.code.instructions.len()));
        self.code.instructions.push(Instruction::Vector(operation));
        self.code.registers.push(result);
        Ok(Lazy::stored(
            space,
            Source::Register(self.code.registers.len() - 1),
        ))
    }

    /// The same for a number, which has no error that needs a note.
    pub(crate) fn measure(&mut self, measure: Measure) -> Result<Number> {
        match measure {
            Measure::Number(number) if number.fixed().is_some() => Ok(number),
            _ if !measure.depends_on_x() => Ok(measure.run(&Scope::default())?.into()),
            _ => {
                self.code
                    .slot_makers
                    .insert(self.code.slots.len(), self.code.instructions.len());
                self.code.instructions.push(Instruction::Number(measure));
                self.code.slots.push(0.0);
                Ok(Leaf::Slot(self.code.slots.len() - 1).into())
            }
        }
    }

    /// `F(v)` and its like, in a recurrence.
    fn call_part(&mut self, part: Role, arguments: &[Typed], range: Space) -> Result<Lazy> {
        let [step, argument, relaxed_at @ ..] = arguments else {
            return Err(ill_typed());
        };
        let call = Call {
            part,
            step: self.placeless_number(step)?,
            argument: self.source(argument)?,
            relaxed_at: relaxed_at.first().map(|at| self.source(at)).transpose()?,
        };
        self.emit(Operation::Call(call), range)
    }
}
