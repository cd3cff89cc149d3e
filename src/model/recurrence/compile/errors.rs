//! The rounding errors of cells. They are kept only if the normal of some plane is computed from one.

use crate::model::code::Code;
use crate::model::code::instruction::{Instruction, Operation};
use crate::model::code::moving::{MovingShape, Piece};
use crate::model::code::rounding::Rounding;
use crate::model::recurrence::plan::{Action, Home, PlanStep, State};

fn is_read(code: &Code) -> bool {
    let reads = |piece: &Piece| matches!(piece, Piece::Moving { shape, rounding, .. } if *shape != MovingShape::Ball && rounding.reads_cells());
    code.instructions.iter().any(|instruction| {
        matches!(instruction, Instruction::Vector(Operation::ProjectOnMoving(pieces, _)) if pieces.iter().any(reads))
    })
}

/// Has each assignment to a cell write its error first.
fn write_errors(code: &Code, nodes: &mut Vec<PlanStep>) {
    for mut node in std::mem::take(nodes) {
        match &mut node.action {
            Action::CopyVector(source, cell) => {
                nodes.extend(code.error_slots.get(cell).map(|&slot| PlanStep {
                    action: Action::KeepError(Rounding::trace(source, code).for_cell(), slot),
                    origin: node.origin.clone(),
                }));
            }
            Action::CopyNumber(number, cell) => {
                nodes.extend(code.number_error_slots.get(cell).map(|&slot| PlanStep {
                    action: Action::KeepError(
                        Rounding::trace_number(number, code).for_cell(),
                        slot,
                    ),
                    origin: node.origin.clone(),
                }));
            }
            Action::If(_, branches) => branches
                .iter_mut()
                .for_each(|branch| write_errors(code, branch)),
            Action::Loop(body) => write_errors(code, body),
            _ => {}
        }
        nodes.push(node);
    }
}

/// Adds the steps that write the errors, and the states that carry them to the next iteration.
pub(super) fn keep(code: &Code, lists: [&mut Vec<PlanStep>; 2], states: &mut Vec<State>) {
    if !is_read(code) {
        return;
    }
    lists
        .into_iter()
        .for_each(|nodes| write_errors(code, nodes));
    let error_of = |cell: &Home| match cell {
        Home::Register(index) => code.error_slots.get(index).copied().map(Home::Slot),
        Home::Slot(index) => code.number_error_slots.get(index).copied().map(Home::Slot),
    };
    let errors = states
        .iter()
        .filter_map(|state| state.cells.iter().map(error_of).collect());
    let errors: Vec<State> = errors.map(|cells| State { cells }).collect();
    states.extend(errors);
}
