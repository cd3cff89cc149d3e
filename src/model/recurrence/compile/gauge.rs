//! One expression into the plan of a measure.

use super::Planner;
use crate::model::check::{Checker, Frame, Parts};
use crate::model::code::instruction::{Instruction, Operation};
use crate::model::code::scope::Source;
use crate::model::expression::Expression;
use crate::model::fault::Result;
use crate::model::recurrence::gauge::{Gauge, Input};
use crate::model::recurrence::plan::{Action, Plan};
use std::collections::HashMap;

impl Planner<'_> {
    fn gauge(
        &mut self,
        value: &Expression,
        inputs: Vec<(String, Input)>,
        parts: Parts,
    ) -> Result<Gauge> {
        let n = self.cell(None).map(|cell| self.value_of(cell))?;
        self.values().insert("n".into(), n);
        let mut homes = Vec::new();
        for (name, input) in inputs {
            let home = self.cell(match input {
                Input::Previous => Some(self.checker.space),
                Input::State(space) => space,
                Input::StepSize | Input::Measure => None,
            })?;
            let value = self.value_of(home);
            self.values().insert(name.clone(), value);
            homes.push((name, input, home));
        }
        let number = self.condition(value)?;
        let output = self.checker.simplifier.code.slots.len();
        self.cell(None)?;
        self.push(Action::CopyNumber(number, output));
        let code = std::mem::take(&mut self.checker.simplifier.code);
        let calls_split = code.instructions.iter().any(|instruction| {
            matches!(instruction, Instruction::Vector(Operation::Call(call)) if call.part.is_of_split())
        });
        Ok(Gauge {
            plan: Plan {
                instructions: code.instructions,
                opening: Vec::new(),
                iteration: std::mem::take(&mut self.nodes),
                states: Vec::new(),
                named: Vec::new(),
                starts: Vec::new(),
                result: Source::X,
                registers: code.registers,
                slots: code.slots,
                depth: self.checker.simplifier.needed_depth(),
            },
            inputs: homes,
            output,
            split: calls_split.then_some(parts),
        })
    }
}

impl Checker {
    /// The number `value`, in x, n and the names of `inputs`. The `key` seeds its random tables.
    pub(crate) fn gauge(
        &mut self,
        key: &str,
        value: &Expression,
        inputs: Vec<(String, Input)>,
        parts: Parts,
    ) -> Result<Gauge> {
        self.begin(key, value.span, Some(self.space));
        self.simplifier.locals.clear();
        self.frame = Some(Frame {
            parts: Some(parts),
            ..Frame::default()
        });
        let gauge = Planner::new(self, &mut HashMap::new()).gauge(value, inputs, parts);
        self.frame = None;
        gauge
    }
}
