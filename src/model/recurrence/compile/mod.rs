//! Statements into a plan.
//!
//! A name that is assigned only outside blocks is just another name for a result, and costs nothing.
//! One that is assigned inside a block has a home, to which each assignment copies.

mod memory;

use crate::file::expr::{Compiler, Expr, Kind, Parts, Value};
use crate::model::code::instruction::{Instruction, Measure, Operation};
use crate::model::code::moving::Piece;
use crate::model::code::number::Number;
use crate::model::code::scope::Source;
use crate::model::fault::{At, Result, Span};
use crate::model::recurrence::machine::Recurrence;
use crate::model::recurrence::plan::{Action, Cell, Node};
use crate::model::recurrence::syntax::{self, Form, Line, Statement};
use crate::model::simplify::frame::Frame;
use crate::model::simplify::value::Lazy;
use crate::model::space::Space;
use std::collections::HashMap;
use std::sync::Arc;

/// The names that the run gives their values.
const GIVEN: [&str; 5] = ["x", "x_prev", "x_prev2", "x_start", "n"];

/// A `[[method]]` with a `recurrence`.
pub struct Definition {
    /// The place of the recurrence.
    pub span: Span,
    pub lines: Vec<Line>,
    /// The parameters, and the first values of the states.
    pub keys: Vec<(String, Expr)>,
    pub parts: Parts,
    pub first_index: usize,
    pub selects: bool,
}

struct Builder<'a> {
    compiler: &'a mut Compiler,
    /// The names that are assigned inside a block, with their homes once they have one.
    homes: HashMap<String, Option<Cell>>,
    /// The states whose first value is a number and whose next is a vector, with its space.
    vector_states: &'a mut HashMap<String, Space>,
    nodes: Vec<Node>,
    /// The instructions that have their nodes, and the slots that are accounted for.
    placed: (usize, usize),
    origin: Arc<str>,
}

impl Builder<'_> {
    fn values(&mut self) -> &mut HashMap<String, Value> {
        &mut self.compiler.frame.get_or_insert_default().values
    }

    /// Gives the newest instructions their nodes.
    fn place(&mut self) {
        let code = &self.compiler.code;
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
            self.nodes.push(Node {
                action: Action::Run(self.placed.0, *target),
                origin: self.origin.clone(),
            });
            *target += 1;
            self.placed.0 += 1;
        }
    }

    fn push(&mut self, action: Action) {
        self.place();
        self.nodes.push(Node {
            action,
            origin: self.origin.clone(),
        });
    }

    /// A cell that no instruction writes: for a vector of a space, or else for a number.
    fn cell(&mut self, space: Option<Space>) -> Result<Cell> {
        self.place();
        let zero = space.map(|space| self.compiler.zero(space)).transpose()?;
        let code = &mut self.compiler.code;
        let Some(zero) = zero else {
            code.slots.push(0.0);
            self.placed.1 += 1;
            return Ok(Cell::Slot(code.slots.len() - 1));
        };
        code.registers.push(zero);
        code.makers.push(None);
        Ok(Cell::Register(code.registers.len() - 1))
    }

    fn cell_for(&mut self, value: &Value) -> Result<Cell> {
        self.cell(if let Value::Vector(vector) = value {
            Some(vector.space)
        } else {
            None
        })
    }

    fn value_of(&self, cell: Cell) -> Value {
        match cell {
            Cell::Slot(index) => Value::Number(Number::Slot(index)),
            Cell::Register(index) => Value::Vector(Lazy::stored(
                self.compiler.code.registers[index].space(),
                Source::Register(index),
            )),
        }
    }

    fn copy(&mut self, value: Value, cell: Cell, at: Span) -> Result<()> {
        let action = match (cell, value) {
            (Cell::Slot(index), Value::Number(number)) => Action::CopyNumber(number, index),
            (Cell::Slot(_), other) => {
                return Err(at.fault(format!(
                    "expected a number, as this name holds elsewhere, but this is {}",
                    other.kind()
                )));
            }
            (Cell::Register(index), value) => {
                let vector = self.compiler.true_vector(
                    value,
                    self.compiler.code.registers[index].space(),
                    at,
                )?;
                Action::CopyVector(self.compiler.store(vector).at(at)?, index)
            }
        };
        self.push(action);
        Ok(())
    }

    /// A vector as it is now, in a place that no later line changes.
    fn keep_vector(&mut self, vector: Lazy) -> Result<Source> {
        let space = vector.space;
        let source = self.compiler.store(vector)?;
        if !matches!(source, Source::Register(index) if self.homes.values().any(|home| matches!(home, Some(Cell::Register(home)) if *home == index)))
        {
            return Ok(source);
        }
        let copy = self.compiler.emit(
            Operation::Combine(vec![(Number::Constant(1.0), source)]),
            space,
        )?;
        self.compiler.store(copy)
    }

    fn keep_number(&mut self, number: Number) -> Result<Number> {
        self.compiler.measure(Measure::Number(number))
    }

    fn keep(&mut self, value: Value) -> Result<Value> {
        Ok(match value {
            Value::Number(number) => Value::Number(self.keep_number(number)?),
            Value::Vector(vector) => {
                Value::Vector(Lazy::stored(vector.space, self.keep_vector(vector)?))
            }
            Value::Linear(map) => Value::Linear(map.fixed()?),
            Value::Moving(space, mut pieces) => {
                for piece in &mut pieces {
                    match piece {
                        Piece::Fixed(_) => {}
                        Piece::Box([lower, upper]) => {
                            (*lower, *upper) = (
                                self.keep_number(lower.clone())?,
                                self.keep_number(upper.clone())?,
                            )
                        }
                        Piece::Moving { vector, number, .. } => {
                            *vector = self.keep_vector(Lazy::stored(space, vector.clone()))?;
                            *number = self.keep_number(number.clone())?;
                        }
                    }
                }
                Value::Moving(space, pieces)
            }
            other => other,
        })
    }

    fn evaluate(&mut self, expr: &Expr, wanted: Space) -> Result<Value> {
        let value = self.compiler.compile(expr, wanted)?;
        self.compiler.settle_table(value, wanted, expr.span)
    }

    fn bind(&mut self, name: &str, value: Value, at: Span) -> Result<()> {
        let value = match self.homes.get(name) {
            Some(&home)
                if home.is_some() || matches!(value, Value::Number(_) | Value::Vector(_)) =>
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

    fn assign(&mut self, name: &str, at: Span, expr: &Expr) -> Result<()> {
        if GIVEN.contains(&name) {
            return Err(at
                .fault(format!("`{name}` cannot be assigned"))
                .help("assign x_next, or choose another name"));
        }
        let first = self.compiler.settings.space;
        let mut value = self.evaluate(expr, first)?;
        if name == "x_next" {
            value = Value::Vector(self.compiler.true_vector(value, first, expr.span)?);
        }
        if let (Some(state), Value::Vector(vector)) = (name.strip_suffix("_next"), &value) {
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
    ) -> Result<(Vec<Node>, HashMap<String, Value>)> {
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

    fn condition(&mut self, expr: &Expr) -> Result<Number> {
        self.compiler.number(expr, self.compiler.settings.space)
    }

    /// Forgets the sets and operators that a block assigns, since they have no homes.
    fn forget_homeless(&mut self, block: &[Statement]) {
        syntax::walk(block, true, &mut |form, _| {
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
                Form::Break => self.push(Action::Break),
                Form::If(condition, [yes, no]) => {
                    let condition = self.condition(condition)?;
                    let (yes, after_yes) = self.apart(|builder| builder.block(yes))?;
                    let (no, mut after_no) = self.apart(|builder| builder.block(no))?;
                    after_no.retain(|name, _| after_yes.contains_key(name));
                    *self.values() = after_no;
                    self.forget_homeless(std::slice::from_ref(statement));
                    self.push(Action::If(condition, [yes, no]));
                }
                Form::While(condition, body) => {
                    self.forget_homeless(body);
                    let (body, _) = self.apart(|builder| {
                        let condition = builder.condition(condition)?;
                        let leave = Node {
                            action: Action::Break,
                            origin: origin.clone(),
                        };
                        builder.push(Action::If(condition, [Vec::new(), vec![leave]]));
                        builder.block(body)
                    })?;
                    self.push(Action::Loop(body));
                }
            }
        }
        Ok(())
    }
}

impl Compiler {
    /// The method of a recurrence.
    pub fn recurrence(&mut self, definition: &Definition) -> Result<Recurrence> {
        let statements = syntax::statements(&definition.lines)?;
        let mut vector_states = HashMap::new();
        // That a state such as `d = 0` is a vector shows only where `d_next` is assigned.
        let plan = loop {
            let known = vector_states.len();
            self.begin(
                "recurrence",
                &Expr::new(Kind::Number(0.0), definition.span)?,
                Some(self.settings.space),
            );
            self.frame = Some(Frame {
                parts: Some(definition.parts),
                ..Frame::default()
            });
            let (homes, nodes, placed) = Default::default();
            let plan = Builder {
                compiler: self,
                homes,
                vector_states: &mut vector_states,
                nodes,
                placed,
                origin: "".into(),
            }
            .plan(definition, &statements);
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
