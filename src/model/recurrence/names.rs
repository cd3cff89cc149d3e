//! The names and the letters of a recurrence, as its expressions meet them.

use crate::file::expr::{Compiler, Expr, Parts, Value};
use crate::model::code::instruction::Operation;
use crate::model::code::number::Number;
use crate::model::code::part::{Call, PARTS, Part};
use crate::model::fault::{Result, Span};
use crate::model::simplify::frame::Frame;
use crate::model::simplify::value::Lazy;
use crate::model::space::Space;

/// The spaces from and to which a part maps, or what the problem lacks for it.
fn spaces(part: Part, first: Space, parts: Parts) -> std::result::Result<[Space; 2], &'static str> {
    let second = parts.second.ok_or("[split]");
    Ok(match part {
        Part::Contraction | Part::UpperLevel if !parts.has_selection => return Err("[select]"),
        Part::Operator
        | Part::Projection
        | Part::Resolvent
        | Part::Contraction
        | Part::UpperLevel => [first; 2],
        Part::Linear => [first, second?],
        Part::Adjoint => [second?, first],
        Part::SecondOperator if !parts.has_second_operator => {
            return second.and(Err("`operator` in its [split]"));
        }
        Part::SecondProjection if parts.has_fixed_point => {
            return Err("`set` in its [split]; T is its fixed-point map");
        }
        Part::FixedPointMap | Part::SecondOperator | Part::SecondProjection => [second?; 2],
    })
}

impl Compiler {
    /// The value of a name of the recurrence. A `[let]` entry sees none of them but n, or the lambda of a resolvent.
    pub(crate) fn local(&self, name: &str, at: Span) -> Result<Option<Value>> {
        let is_visible = |frame: &&Frame| {
            self.x.is_some() && (name == "n" || frame.parts.is_none() || !self.lets.is_inside())
        };
        let Some(frame) = self.frame.as_ref().filter(is_visible) else {
            return Ok(None);
        };
        if frame.values.contains_key(name) || self.names.contains_key(name) {
            return Ok(frame.values.get(name).cloned());
        }
        let is_assigned = |name: &str| frame.assigned.iter().any(|known| known == name);
        let state = name
            .strip_suffix("_prev")
            .filter(|state| is_assigned(state) || frame.values.contains_key(*state));
        let help = match state {
            Some(state) => format!(
                "to keep `{state}` from one iteration to the next, assign `{state}_next`, and give its first value as the key `{state}`"
            ),
            None if is_assigned(name) => format!(
                "assign it before this line, on every path; or give it as the key `{name}`, and assign `{name}_next`"
            ),
            None => return Ok(None),
        };
        Err(at
            .fault(format!("`{name}` is used before it has a value"))
            .help(help))
    }

    /// A vector of `space`, for which no number may stand.
    pub(super) fn true_vector(&mut self, value: Value, space: Space, at: Span) -> Result<Lazy> {
        match value {
            Value::Number(Number::Constant(0.0)) => self.vector_in(value, space, at),
            Value::Number(_) => Err(at.fault(format!(
                "expected a vector of {space}, but this is a number"
            ))),
            _ => self.vector_in(value, space, at),
        }
    }

    /// The value of `F(v)` and its like, if this is such a call in a recurrence.
    pub(crate) fn part_of_problem(
        &mut self,
        name: &str,
        arguments: &[Expr],
        at: Span,
    ) -> Result<Option<Value>> {
        let parts = self
            .frame
            .as_ref()
            .filter(|_| self.x.is_some())
            .and_then(|frame| frame.parts);
        let Some((parts, &(_, part))) = parts.zip(PARTS.iter().find(|(letter, _)| *letter == name))
        else {
            return Ok(None);
        };
        let [domain, range] = spaces(part, self.settings.space, parts).map_err(|lack| {
            at.fault(format!(
                "`{name}` has no meaning here: the problem has no {lack}"
            ))
        })?;
        let (step, vector) = match (part, arguments) {
            (Part::Resolvent, [step, vector]) => (
                self.number(step, domain)
                    .and_then(|number| self.placeless(number, step.span))?,
                vector,
            ),
            (Part::Resolvent, _) => return Err(at.fault("`J` is written J(lambda, v)")),
            (Part::Projection | Part::SecondProjection, [vector, _]) | (_, [vector]) => {
                (Number::Constant(0.0), vector)
            }
            _ => return Err(at.fault(format!("`{name}` is written {name}(v)"))),
        };
        let mut stored = |expr: &Expr| {
            let value = self.compile(expr, domain)?;
            self.true_vector(value, domain, expr.span)
                .and_then(|vector| self.store(vector))
        };
        let argument = stored(vector)?;
        let relaxed_at = arguments
            .get(1)
            .filter(|_| part != Part::Resolvent)
            .map(stored)
            .transpose()?;
        self.emit(
            Operation::Call(Call {
                part,
                argument,
                step,
                relaxed_at,
            }),
            range,
        )
        .map(|value| Some(Value::Vector(value)))
    }
}
