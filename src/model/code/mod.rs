//! Straight-line code: operations on vectors and numbers, each of which writes a register or a slot
//! of its own. The simplifier writes it, and programs and recurrences run it.

pub(crate) mod instruction;
pub(crate) mod moving;
pub(crate) mod number;
pub(crate) mod part;
mod places;
pub(crate) mod rounding;
pub(crate) mod scope;

use super::space::Point;

use instruction::Instruction;
use std::collections::HashMap;

/// The instructions so far, with a buffer for the result of each.
#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    pub registers: Vec<Point>,
    pub slots: Vec<f64>,
    /// For each register, the place of its instruction.
    pub makers: Vec<Option<usize>>,
    /// The same for each slot that an instruction writes.
    pub slot_makers: HashMap<usize, usize>,
    /// For each register that a recurrence assigns to, the slot for the rounding error of its value.
    pub error_slots: HashMap<usize, usize>,
    /// The same for each slot that it assigns to, but for the index n, which is exact.
    pub number_error_slots: HashMap<usize, usize>,
}
