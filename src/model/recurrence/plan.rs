//! A compiled recurrence.

use crate::model::code::instruction::Instruction;
use crate::model::code::number::Number;
use crate::model::code::scope::Source;
use crate::model::space::point::Point;
use std::sync::Arc;

/// Where a value is kept.
#[derive(Clone, Copy)]
pub(super) enum Cell {
    Register(usize),
    Slot(usize),
}

pub(super) enum Action {
    /// An instruction, by its place, and the register or the slot that it writes.
    Run(usize, usize),
    CopyVector(Source, usize),
    CopyNumber(Number, usize),
    If(Number, [Vec<Node>; 2]),
    /// Runs for ever, or until a `Break`.
    Loop(Vec<Node>),
    Break,
}

pub(super) struct Node {
    pub(super) action: Action,
    /// The line that it comes from.
    pub(super) origin: Arc<str>,
}

/// A value that is kept from one iteration to the next.
pub(super) struct State {
    /// NAME_next, NAME, and NAME_prev if that is used.
    pub(super) cells: Vec<Cell>,
}

pub(super) struct Plan {
    pub(super) instructions: Vec<Instruction>,
    /// Gives the states their first values.
    pub(super) opening: Vec<Node>,
    pub(super) iteration: Vec<Node>,
    pub(super) states: Vec<State>,
    /// Each register that begins as a point of the start, and how many steps back that lies.
    pub(super) starts: Vec<(usize, usize)>,
    /// xₙ₊₁.
    pub(super) result: Source,
    /// The registers and the slots as they begin. The first slot is n.
    pub(super) registers: Vec<Point>,
    pub(super) slots: Vec<f64>,
    /// The depth of its expressions, unless they are shallow.
    pub(super) depth: Option<usize>,
}
