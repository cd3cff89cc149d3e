//! Statements into a plan.
//!
//! A name that is assigned only outside blocks is just another name for a result, and costs nothing.
//! One that is assigned inside a block has a home, to which each assignment copies.

mod errors;
mod gauge;
mod memory;

use super::machine::Recurrence;
use super::plan::{Action, Home, PlanStep};
use super::statement::{self, Form, Statement};
use crate::model::check::{Checker, Frame, Parts};
use crate::model::code::instruction::{Instruction, Measure, Operation};
use crate::model::code::moving::Piece;
use crate::model::code::number::{Leaf, Number};
use crate::model::code::rounding::Rounding;
use crate::model::code::scope::Source;
use crate::model::expression::Expression;
use crate::model::fault::{At, Fault, Result, Span};
use crate::model::simplify::{Lazy, Simplified};
use crate::model::space::Space;
use std::collections::HashMap;
use std::sync::Arc;

/// The names that the run gives their values.
const GIVEN: [&str; 5] = ["x", "x_prev", "x_prev2", "x_start", "n"];

fn fault_at(at: Option<Span>, message: impl std::fmt::Display) -> Fault {
    Fault::new(message).at(at)
}

/// A method that is written out.
pub struct Definition {
    /// The place of the recurrence.
    pub span: Span,
    pub statements: Vec<Statement>,
    /// The parameters, and the first values of the states.
    pub keys: Vec<(String, Expression)>,
    pub parts: Parts,
    pub first_index: usize,
    pub selects: bool,
}

struct Planner<'a> {
    checker: &'a mut Checker,
    /// The names that are assigned inside a block, with their homes once they have one.
    homes: HashMap<String, Option<Home>>,
    /// The states whose first value is a number and whose next is a vector, with its space.
    vector_states: &'a mut HashMap<String, Space>,
    nodes: Vec<PlanStep>,
    /// The instructions that have their nodes, and the slots that are accounted for.
    placed: (usize, usize),
    origin: Arc<str>,
    /// Whether any path leads to the present line.
    is_reached: bool,
    /// The names that have a value at each `break` of the innermost loop that a path leads to.
    breaks: Vec<HashMap<String, Simplified>>,
}

/// The names that have a value on every one of some paths; `None` if there is no path.
fn on_every_path(
    paths: impl IntoIterator<Item = HashMap<String, Simplified>>,
) -> Option<HashMap<String, Simplified>> {
    paths.into_iter().reduce(|earlier, mut names| {
        names.retain(|name, _| earlier.contains_key(name));
        names
    })
}

/// A vector of `space`, for which no number but 0 may stand.
fn true_vector(value: Simplified, space: Space) -> Result<Lazy> {
    match value {
        Simplified::Vector(vector) if vector.space == space => Ok(vector),
        Simplified::Number(number) if number.fixed() == Some(0.0) => Ok(Lazy::ruled(space, number)),
        Simplified::Vector(vector) => Err(Fault::new(format!(
            "expected a vector of {space}, but this is one of {}",
            vector.space
        ))),
        other => Err(Fault::new(format!(
            "expected a vector of {space}, but this is {}",
            other.ty()
        ))),
    }
}

impl<'a> Planner<'a> {
    fn new(checker: &'a mut Checker, vector_states: &'a mut HashMap<String, Space>) -> Self {
        Self {
            checker,
            homes: HashMap::new(),
            vector_states,
            nodes: Vec::new(),
            placed: (0, 0),
            origin: "".into(),
            is_reached: true,
            breaks: Vec::new(),
        }
    }

    fn values(&mut self) -> &mut HashMap<String, Simplified> {
        &mut self.checker.simplifier.locals
    }

    /// Gives the newest instructions their nodes.
    fn place(&mut self) {
        let code = &self.checker.simplifier.code;
        let newest = &code.instructions[self.placed.0..];
        let vectors = newest
            .iter()
            .filter(|instruction| matches!(instruction, Instruction::Vector(_)))
            .count();
        let mut register = code.registers.len() - vectors;
        for instruction in newest {
            let target = if let Instruction::Vector(_) = instruction {
                &mut register
            } else {
                &mut self.placed.1
            };
            self.nodes.push(PlanStep {
                action: Action::Run(self.placed.0, *target),
                origin: self.origin.clone(),
            });
            *target += 1;
            self.placed.0 += 1;
        }
    }

    fn push(&mut self, action: Action) {
        self.place();
        self.nodes.push(PlanStep {
            action,
            origin: self.origin.clone(),
        });
    }

    /// A cell that no instruction writes: for a vector of a space, or else for a number.
    fn cell(&mut self, space: Option<Space>) -> Result<Home> {
        self.place();
        let zero = space
            .map(|space| self.checker.simplifier.zero(space))
            .transpose()?;
        let code = &mut self.checker.simplifier.code;
        let Some(zero) = zero else {
            let cell = code.slots.len();
            code.slots.extend([0.0; 2]);
            code.number_error_slots
                .extend((cell > 0).then_some((cell, cell + 1)));
            self.placed.1 += 2;
            return Ok(Home::Slot(cell));
        };
        code.registers.push(zero);
        code.makers.push(None);
        code.error_slots
            .insert(code.registers.len() - 1, code.slots.len());
        code.slots.push(0.0);
        self.placed.1 += 1;
        Ok(Home::Register(code.registers.len() - 1))
    }

    fn cell_for(&mut self, value: &Simplified) -> Result<Home> {
        self.cell(if let Simplified::Vector(vector) = value {
            Some(vector.space)
        } else {
            None
        })
    }

    fn value_of(&self, cell: Home) -> Simplified {
        match cell {
            Home::Slot(index) => Simplified::Number(Leaf::Slot(index).into()),
            Home::Register(index) => Simplified::Vector(Lazy::stored(
                self.checker.simplifier.code.registers[index].space(),
                Source::Register(index),
            )),
        }
    }

    fn copy(&mut self, value: Simplified, cell: Home, at: Option<Span>) -> Result<()> {
        let action = match (cell, value) {
            (Home::Slot(index), Simplified::Number(number)) => Action::CopyNumber(number, index),
            (Home::Slot(_), other) => {
                return Err(fault_at(
                    at,
                    format!(
                        "expected a number, as this name holds elsewhere, but this is {}",
                        other.ty()
                    ),
                ));
            }
            (Home::Register(index), value) => {
                let space = self.checker.simplifier.code.registers[index].space();
                let vector = true_vector(value, space).at(at)?;
                Action::CopyVector(self.checker.simplifier.store(vector).at(at)?, index)
            }
        };
        self.push(action);
        Ok(())
    }

    /// A vector as it is now, in a place that no later line changes.
    fn keep_vector(&mut self, vector: Lazy) -> Result<Source> {
        let space = vector.space;
        let source = self.checker.simplifier.store(vector)?;
        if !matches!(source, Source::Register(index) if self.homes.values().any(|home| matches!(home, Some(Home::Register(home)) if *home == index)))
        {
            return Ok(source);
        }
        let copy = self.checker.simplifier.emit(
            Operation::Combine(vec![(Number::Constant(1.0), source)]),
            space,
        )?;
        self.checker.simplifier.store(copy)
    }

    fn keep_number(&mut self, number: Number) -> Result<Number> {
        self.checker.simplifier.measure(Measure::Number(number))
    }

    fn keep(&mut self, value: Simplified) -> Result<Simplified> {
        Ok(match value {
            Simplified::Number(number) => Simplified::Number(self.keep_number(number)?),
            Simplified::Vector(vector) => {
                Simplified::Vector(Lazy::stored(vector.space, self.keep_vector(vector)?))
            }
            Simplified::Linear(map) => Simplified::Linear(map.without_x()?),
            Simplified::Moving(space, mut pieces) => {
                for piece in &mut pieces {
                    match piece {
                        Piece::Fixed(_) => {}
                        Piece::Box([lower, upper]) => {
                            (*lower, *upper) = (
                                self.keep_number(lower.clone())?,
                                self.keep_number(upper.clone())?,
                            )
                        }
                        Piece::Moving {
                            vector,
                            number,
                            rounding,
                            ..
                        } => {
                            *vector = self.keep_vector(Lazy::stored(space, vector.clone()))?;
                            *rounding =
                                Arc::new(Rounding::trace(vector, &self.checker.simplifier.code));
                            *number = self.keep_number(number.clone())?;
                        }
                    }
                }
                Simplified::Moving(space, pieces)
            }
            other => other,
        })
    }

    fn evaluate(&mut self, expr: &Expression, wanted: Space) -> Result<Simplified> {
        let typed = self.checker.settled(expr, wanted)?;
        self.checker.simplifier.value(&typed)
    }

    fn bind(&mut self, name: &str, value: Simplified, at: Option<Span>) -> Result<()> {
        let value = match self.homes.get(name) {
            Some(&home)
                if home.is_some()
                    || matches!(value, Simplified::Number(_) | Simplified::Vector(_)) =>
            {
                let home = home.map_or_else(|| self.cell_for(&value), Ok)?;
                self.homes.insert(name.into(), Some(home));
                self.copy(value, home, at)?;
                self.value_of(home)
            }
            _ => self.keep(value).at(at)?,
        };
        self.place();
        self.values().insert(name.into(), value);
        Ok(())
    }

    fn assign(&mut self, name: &str, at: Option<Span>, expr: &Expression) -> Result<()> {
        if GIVEN.contains(&name) {
            return Err(fault_at(at, format!("`{name}` cannot be assigned"))
                .help("assign x_next, or choose another name"));
        }
        let first = self.checker.space;
        let mut value = self.evaluate(expr, first)?;
        if name == "x_next" {
            value = Simplified::Vector(true_vector(value, first).at(expr.span)?);
        }
        if let (Some(state), Simplified::Vector(vector)) = (name.strip_suffix("_next"), &value) {
            self.vector_states
                .entry(state.into())
                .or_insert(vector.space);
        }
        self.bind(name, value, expr.span)
    }

    /// Compiles into a list of its own. Returns that, and the names with a value at its end.
    fn apart(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<(Vec<PlanStep>, HashMap<String, Simplified>)> {
        self.place();
        let (nodes, values, origin) = (
            std::mem::take(&mut self.nodes),
            self.values().clone(),
            self.origin.clone(),
        );
        work(self)?;
        self.origin = origin;
        Ok((
            std::mem::replace(&mut self.nodes, nodes),
            std::mem::replace(self.values(), values),
        ))
    }

    fn condition(&mut self, expr: &Expression) -> Result<Number> {
        let typed = self.checker.number(expr, self.checker.space)?;
        self.checker.simplifier.number(&typed)
    }

    /// Forgets the sets and operators that a block assigns, since they have no homes.
    fn forget_homeless(&mut self, block: &[Statement]) {
        statement::walk(block, true, &mut |form, _| {
            if let Form::Assign(name, ..) = form
                && self.homes.get(name).is_some_and(Option::is_none)
            {
                self.values().remove(name);
            }
        });
    }

    fn block(&mut self, statements: &[Statement]) -> Result<()> {
        for statement @ Statement { origin, form } in statements {
            self.origin = origin.clone();
            match form {
                Form::Assign(name, at, expr) => self.assign(name, *at, expr)?,
                Form::Break => {
                    if std::mem::take(&mut self.is_reached) {
                        let names = self.values().clone();
                        self.breaks.push(names);
                    }
                    self.push(Action::Break);
                }
                Form::If(condition, branches) => self.branch(condition, branches)?,
                Form::While(condition, body) => self.repeat(condition, body)?,
            }
            if matches!(form, Form::If(..) | Form::While(..)) {
                self.forget_homeless(std::slice::from_ref(statement));
            }
        }
        Ok(())
    }

    /// Goes on with the names that have a value on each of these paths.
    fn join(&mut self, paths: Vec<HashMap<String, Simplified>>) {
        self.is_reached = !paths.is_empty();
        if let Some(names) = on_every_path(paths) {
            *self.values() = names;
        }
    }

    fn branch(&mut self, condition: &Expression, branches: &[Vec<Statement>; 2]) -> Result<()> {
        let condition = self.condition(condition)?;
        let (is_reached, mut lists, mut paths) =
            (self.is_reached, [Vec::new(), Vec::new()], Vec::new());
        for ((branch, list), is_first) in branches.iter().zip(&mut lists).zip([true, false]) {
            self.is_reached = is_reached
                && condition
                    .fixed()
                    .is_none_or(|value| (value != 0.0) == is_first);
            let (steps, names) = self.apart(|planner| planner.block(branch))?;
            *list = steps;
            paths.extend(self.is_reached.then_some(names));
        }
        self.join(paths);
        self.push(Action::If(condition, lists));
        Ok(())
    }

    fn repeat(&mut self, condition: &Expression, body: &[Statement]) -> Result<()> {
        self.forget_homeless(body);
        let outer = std::mem::take(&mut self.breaks);
        let (steps, _) = self.apart(|planner| {
            let condition = planner.condition(condition)?;
            if planner.is_reached && condition.fixed().is_none_or(|value| value == 0.0) {
                let names = planner.values().clone();
                planner.breaks.push(names);
            }
            let leave = PlanStep {
                action: Action::Break,
                origin: planner.origin.clone(),
            };
            planner.push(Action::If(condition, [Vec::new(), vec![leave]]));
            planner.block(body)
        })?;
        let exits = std::mem::replace(&mut self.breaks, outer);
        self.join(exits);
        self.push(Action::Loop(steps));
        Ok(())
    }
}

impl Checker {
    /// The method of a recurrence.
    pub fn recurrence(&mut self, definition: &Definition) -> Result<Recurrence> {
        let mut vector_states = HashMap::new();
        // That a state such as `d = 0` is a vector shows only where `d_next` is assigned.
        let plan = loop {
            let known = vector_states.len();
            self.begin("recurrence", Some(definition.span), Some(self.space));
            self.simplifier.locals.clear();
            self.frame = Some(Frame {
                parts: Some(definition.parts),
                ..Frame::default()
            });
            let plan =
                Planner::new(self, &mut vector_states).plan(definition, &definition.statements);
            self.frame = None;
            if plan.is_ok() || vector_states.len() == known {
                break plan?;
            }
        };
        Ok(Recurrence {
            plan: Arc::new(plan),
            first_index: definition.first_index,
            selects: definition.selects,
        })
    }
}
