//! What a recurrence has before its first line and keeps after its last: keys, earlier points and states.

use super::{Definition, GIVEN, Planner, fault_at};
use crate::model::code::scope::Source;
use crate::model::expression::Expression;
use crate::model::fault::{At, Result, Span};
use crate::model::recurrence::plan::{Home, Plan, State};
use crate::model::recurrence::statement::{self, Form, Statement};
use crate::model::simplify::{Lazy, Simplified};
use std::collections::{HashMap, HashSet};

impl Planner<'_> {
    /// Binds the keys in order. A `[let]` name comes before a key of that name, so that `mu = "mu"` has a meaning.
    fn keys<'k>(
        &mut self,
        keys: impl Iterator<Item = &'k (String, Expression)>,
    ) -> Result<Vec<(&'k str, Simplified, Option<Span>)>> {
        let mut found = Vec::new();
        for (name, expr) in keys {
            if GIVEN.contains(&name.as_str()) {
                return Err(expr
                    .fault(format!("`{name}` cannot be a parameter"))
                    .help("the points before a run belong in [[case]]"));
            }
            self.origin = format!("the key `{name}`").into();
            let value = self
                .evaluate(expr, self.checker.space)
                .and_then(|value| self.keep(value))
                .at(expr.span)?;
            self.place();
            if !self.checker.defines(name) {
                self.values().insert(name.clone(), value.clone());
            }
            found.push((name.as_str(), value, expr.span));
        }
        Ok(found)
    }

    /// x_start, x_prev and x_prev2, as far as they are used. Returns the state of the last two.
    fn earlier_points(
        &mut self,
        mentioned: &HashSet<&str>,
        starts: &mut Vec<(usize, usize)>,
    ) -> Result<Option<State>> {
        let space = Some(self.checker.space);
        let count = if mentioned.contains("x_prev2") {
            2
        } else {
            usize::from(mentioned.contains("x_prev"))
        };
        let mut cells = Vec::new();
        let names = ["x_start", "x_prev", "x_prev2"]
            .into_iter()
            .enumerate()
            .take(count + 1);
        for (age, name) in names.filter(|&(age, name)| age > 0 || mentioned.contains(name)) {
            let cell = self.cell(space)?;
            let value = self.value_of(cell);
            self.values().insert(name.into(), value);
            starts.push((self.checker.simplifier.code.registers.len() - 1, age));
            cells.extend((age > 0).then_some(cell));
        }
        if count > 0 {
            cells.insert(0, self.cell(space)?);
        }
        Ok((count > 0).then_some(State { cells }))
    }

    /// Makes a state of a key, and gives each of its cells the first value.
    fn state(
        &mut self,
        name: &str,
        value: Simplified,
        at: Option<Span>,
        keeps_older: bool,
    ) -> Result<State> {
        let value = match (value, self.vector_states.get(name)) {
            (Simplified::Number(number), Some(&space)) if number.fixed().is_some() => {
                Simplified::Vector(Lazy::ruled(space, number))
            }
            (value @ (Simplified::Number(_) | Simplified::Vector(_)), _) => value,
            (other, _) => {
                return Err(fault_at(
                    at,
                    format!(
                        "a state is a number or a vector, but this is {}",
                        other.ty()
                    ),
                ));
            }
        };
        let cells = (0..2 + usize::from(keeps_older))
            .map(|_| self.cell_for(&value))
            .collect::<Result<Vec<Home>>>()?;
        cells[1..]
            .iter()
            .try_for_each(|&cell| self.copy(value.clone(), cell, at))?;
        Ok(State { cells })
    }

    pub(super) fn plan(
        &mut self,
        definition: &Definition,
        statements: &[Statement],
    ) -> Result<Plan> {
        let mut mentioned = HashSet::new();
        let mut nexts: HashMap<&str, Option<Span>> = HashMap::new();
        definition
            .keys
            .iter()
            .for_each(|(_, expr)| expr.mention(&mut mentioned));
        statement::walk(statements, false, &mut |form, is_inner| match form {
            Form::Assign(name, at, expr) => {
                expr.mention(&mut mentioned);
                nexts.extend(name.strip_suffix("_next").map(|state| (state, *at)));
                self.homes.extend(is_inner.then(|| (name.clone(), None)));
                self.checker
                    .frame
                    .get_or_insert_default()
                    .assigned
                    .push(name.clone());
            }
            Form::If(condition, _) | Form::While(condition, _) => condition.mention(&mut mentioned),
            Form::Break => {}
        });
        let x_next = nexts.remove("x").ok_or_else(|| {
            definition
                .span
                .fault("this recurrence never assigns `x_next`")
                .help("x_next is the next point")
        })?;
        let keyless = nexts
            .iter()
            .filter(|(state, _)| definition.keys.iter().all(|(key, _)| key != *state));
        if let Some((state, at)) = keyless.min_by_key(|(_, at)| at.map(|at| at.0)) {
            return Err(
                fault_at(*at, format!("`{state}` is a state, and has no first value"))
                    .help(format!("give it as the key `{state}` of this [[method]]")),
            );
        }

        let n = self.cell(None).map(|cell| self.value_of(cell))?;
        self.values().insert("n".into(), n);
        let mut starts = Vec::new();
        let points = self.earlier_points(&mentioned, &mut starts)?;
        let mut states = Vec::new();
        let (mut opening, _) = self.apart(|builder| {
            let last = definition
                .keys
                .iter()
                .rposition(|(name, _)| nexts.contains_key(name.as_str()));
            for (name, value, at) in
                builder.keys(definition.keys.iter().take(last.map_or(0, |last| last + 1)))?
            {
                if nexts.contains_key(name) {
                    let keeps_older = mentioned.contains(format!("{name}_prev").as_str());
                    states.push((name, builder.state(name, value, at, keeps_older)?));
                }
            }
            Ok(())
        })?;

        for (name, State { cells }) in &states {
            for (suffix, &cell) in ["_next", "", "_prev"].into_iter().zip(cells) {
                let name = format!("{name}{suffix}");
                // A state that is assigned only on some paths keeps its value on the others.
                if suffix != "_next" || self.homes.contains_key(&name) {
                    self.bind(
                        &name,
                        self.value_of(if suffix == "_next" { cells[1] } else { cell }),
                        Some(definition.span),
                    )?;
                }
            }
        }
        for (name, value, at) in self.keys(
            definition
                .keys
                .iter()
                .filter(|(name, _)| !nexts.contains_key(name.as_str())),
        )? {
            self.bind(name, value, at)?;
        }
        self.block(statements)?;
        for (name, State { cells }) in &states {
            let next = self.values().get(&format!("{name}_next")).cloned();
            self.copy(
                next.ok_or_else(|| fault_at(nexts[name], "a state is a number or a vector"))?,
                cells[0],
                nexts[name],
            )?;
        }
        if let Some(State { cells }) = &points {
            self.copy(
                Simplified::Vector(Lazy::stored(self.checker.space, Source::X)),
                cells[0],
                x_next,
            )?;
        }
        let Some(Simplified::Vector(result)) = self.values().remove("x_next") else {
            return Err(fault_at(x_next, "`x_next` is not assigned on every path")
                .help("assign it in the `else` too, or before the block"));
        };
        let result = self.checker.simplifier.store(result)?;
        let code = std::mem::take(&mut self.checker.simplifier.code);
        let named = states
            .iter()
            .map(|(name, state)| (name.to_string(), state.cells[0]))
            .collect();
        let states = states.into_iter().map(|(_, state)| state);
        let mut states: Vec<State> = states.chain(points).collect();
        super::errors::keep(&code, [&mut opening, &mut self.nodes], &mut states);
        Ok(Plan {
            instructions: code.instructions,
            opening,
            iteration: std::mem::take(&mut self.nodes),
            states,
            named,
            starts,
            result,
            registers: code.registers,
            slots: code.slots,
            depth: self.checker.simplifier.needed_depth(),
        })
    }
}
