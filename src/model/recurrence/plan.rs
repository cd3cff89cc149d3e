//! A compiled recurrence.

use crate::model::code::instruction::Instruction;
use crate::model::code::number::Number;
use crate::model::code::rounding::Rounding;
use crate::model::code::scope::Source;
use crate::model::space::Point;
use std::sync::Arc;

/// Where a value is kept.
#[derive(Clone, Copy)]
pub(super) enum Home {
    Register(usize),
    Slot(usize),
}

pub(super) enum Action {
    /// An instruction, by its place, and the register or the slot that it writes.
    Run(usize, usize),
    CopyVector(Source, usize),
    CopyNumber(Number, usize),
    /// Writes the rounding error of a vector to a slot.
    KeepError(Rounding, usize),
    If(Number, [Vec<PlanStep>; 2]),
    /// Runs for ever, or until a `Break`.
    Loop(Vec<PlanStep>),
    Break,
}

pub(super) struct PlanStep {
    pub(super) action: Action,
    /// The line that it comes from.
    pub(super) origin: Arc<str>,
}

/// A value that is kept from one iteration to the next.
pub(super) struct State {
    /// NAME_next, NAME, and NAME_prev if that is used.
    pub(super) cells: Vec<Home>,
}

pub(super) struct Plan {
    pub(super) instructions: Vec<Instruction>,
    /// Gives the states their first values.
    pub(super) opening: Vec<PlanStep>,
    pub(super) iteration: Vec<PlanStep>,
    pub(super) states: Vec<State>,
    /// The name of each state, and where an iteration leaves its next value.
    pub(super) named: Vec<(String, Home)>,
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
