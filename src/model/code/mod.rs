//! Straight-line code: operations on vectors and numbers, each of which writes a register or a slot
//! of its own. The simplifier writes it, and programs and recurrences run it.

pub(crate) mod instruction;
pub(crate) mod moving;
pub(crate) mod number;
pub(crate) mod part;
mod places;
pub(crate) mod scope;

use super::space::Point;

use instruction::Instruction;

/// The instructions so far, with a buffer for the result of each.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub registers: Vec<Point>,
    pub slots: Vec<f64>,
    /// For each register, the place of its instruction.
    pub makers: Vec<Option<usize>>,
}

impl Code {
    /// The instruction that writes a register, unless a recurrence assigns to it.
    pub(crate) fn maker_of(&self, register: usize) -> Option<&Instruction> {
        self.instructions.get(self.makers.get(register).copied()??)
    }
}
