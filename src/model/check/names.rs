//! What a name means. The first that fits counts: a variable, a name of the recurrence, x, a
//! definition, a built-in name.
//!
//! A definition that depends on no variable is worked out once for each space. Any other is written
//! out where it is used.

use super::functions::Call;
use super::{Checked, Checker};
use crate::model::code::number::Variable;
use crate::model::code::part::{PARTS, Role};
use crate::model::expression::{Builtin, Expression};
use crate::model::fault::{Fault, Result, Span};
use crate::model::space::{Point, Space};
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;
use crate::problem::Target;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The names that mean a variable wherever they mean anything.
const VARIABLES: [&str; 4] = ["x", "k", "t", "n"];

/// The built-in names that take no arguments, as a misspelling is compared with them.
const CONSTANTS: [&str; 8] = [
    "pi", "e", "inf", "identity", "cesaro", "volterra", "orthant", "whole",
];

#[derive(Default)]
pub(super) struct Definitions {
    /// Each expression, with the place of its name.
    written: BTreeMap<String, (Option<Span>, Expression)>,
    /// What each comes to without variables, by the space that it was wanted in.
    closed: HashMap<String, Vec<(Space, Result<Checked>)>>,
    /// Those that have had a value somewhere.
    used: HashSet<String>,
    /// Those that are being worked out, each with the number of those around it.
    open: HashMap<String, usize>,
}

/// Which parts a problem has, beyond F and C.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) struct Parts {
    /// H₂, if there is a split.
    pub(crate) second: Option<Space>,
    pub(crate) has_fixed_point: bool,
    pub(crate) has_second_operator: bool,
    /// Whether the split is a set, an inequality or an inclusion.
    pub(crate) has_second_resolvent: bool,
    pub(crate) has_selection: bool,
}

impl Parts {
    /// Those of a split with this condition in the space `second`.
    pub(crate) fn of_split(target: &Target<Point>, second: Space) -> Self {
        Self {
            second: Some(second),
            has_fixed_point: matches!(target, Target::FixedPoint { .. }),
            has_second_operator: matches!(target, Target::Vi(vi) if vi.operator.is_some()),
            has_second_resolvent: !matches!(
                target,
                Target::FixedPoint {
                    resolvent: None,
                    ..
                }
            ),
            has_selection: false,
        }
    }
}

/// What the expressions of a recurrence or a resolvent can see, beside the simplifier's `locals`.
#[derive(Default)]
pub(crate) struct Frame {
    /// None in a resolvent, which calls no part.
    pub(crate) parts: Option<Parts>,
    /// Every name that some line assigns.
    pub(crate) assigned: Vec<String>,
}

/// The spaces from and to which a part maps, or what the problem lacks for it.
fn spaces(part: Role, first: Space, parts: Parts) -> std::result::Result<[Space; 2], &'static str> {
    let second = parts.second.ok_or("[split]");
    Ok(match part {
        Role::Contraction | Role::UpperLevel if !parts.has_selection => return Err("[select]"),
        Role::Operator
        | Role::Projection
        | Role::Resolvent
        | Role::Contraction
        | Role::UpperLevel => [first; 2],
        Role::Linear => [first, second?],
        Role::Adjoint => [second?, first],
        Role::SecondOperator if !parts.has_second_operator => {
            return second.and(Err("`operator` in its [split]"));
        }
        Role::SecondProjection if parts.has_fixed_point && parts.has_second_resolvent => {
            return Err("`set` alone in its [split]; JQ(lambda, v) is its resolvent");
        }
        Role::SecondProjection if parts.has_fixed_point => {
            return Err("`set` in its [split]; T is its fixed-point map");
        }
        Role::SecondResolvent if !parts.has_second_resolvent => {
            return second.and(Err(
                "`resolvent` or `penalty` in its [split]; T is its fixed-point map",
            ));
        }
        Role::FixedPointMap
        | Role::SecondOperator
        | Role::SecondProjection
        | Role::SecondResolvent => [second?; 2],
    })
}

impl Checker {
    /// Adds a definition, or replaces one. Its name stands `at` some place.
    pub(crate) fn define(&mut self, name: &str, at: Option<Span>, value: Expression) -> Result<()> {
        if VARIABLES.contains(&name) {
            let message = format!("`{name}` is a variable, and cannot be defined in [let]");
            return Err(Fault::new(message).at(at).help("choose another name"));
        }
        self.definitions.written.insert(name.into(), (at, value));
        Ok(())
    }

    /// Forgets what the definitions came to, after a change of one of them or of the settings.
    pub(crate) fn forget(&mut self) {
        self.definitions.closed.clear();
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.definitions.written.keys().map(String::as_str)
    }

    pub(crate) fn defines(&self, name: &str) -> bool {
        self.definitions.written.contains_key(name)
    }

    pub(super) fn refuse_definition_of_s(&self) -> Result<()> {
        self.definitions.written.get("s").map_or(Ok(()), |(at, _)| {
            Err(Fault::new(
                "`s` is the variable of `kernel`, and cannot be defined in a file that uses it",
            )
            .at(*at)
            .help("choose another name"))
        })
    }

    /// Checks those of these definitions that nothing has used, in each of the spaces until one serves.
    pub(crate) fn check_unused(&mut self, spaces: &[Space], names: &HashSet<String>) -> Result<()> {
        use Variable::{K, N, S, T};
        self.refuse_recursion()?;
        self.sizes
            .notes()
            .for_each(|note| self.simplifier.note(note));
        let written = self.definitions.written.clone();
        let mut mentioned = HashSet::new();
        written
            .values()
            .for_each(|(_, value)| value.mention(&mut mentioned));
        // The end of a chain comes first, since it uses all the others.
        let mut order: Vec<_> = written.iter().collect();
        order.sort_by_key(|(name, _)| mentioned.contains(name.as_str()));
        for (name, (at, value)) in order {
            if self.definitions.used.contains(name) || !names.contains(name) {
                continue;
            }
            let mut attempt = |space: Space, variables| {
                self.begin(name, value.span, Some(space));
                match self.with_variables(variables, |checker| checker.defined(name, value, space))
                {
                    Ok(Checked::Typed(typed)) => self.simplifier.value(&typed).map(drop),
                    table => table.map(drop).map_err(|fault| fault.at(*at)),
                }
            };
            let all: [&[Variable]; 4] = [&[], &[K], &[T, S], &[N]];
            if !all.iter().any(|variables| {
                spaces
                    .iter()
                    .any(|&space| attempt(space, variables).is_ok())
            }) {
                attempt(spaces[0], &[])?;
            }
        }
        Ok(())
    }

    pub(super) fn name(&mut self, name: &str, wanted: Space) -> Result<Checked> {
        let variable = self
            .variables
            .iter()
            .copied()
            .find(|variable| variable.name() == name);
        if let Some(argument) = self.parameter(name, variable.is_some())? {
            return Ok(argument);
        }
        if let Some(variable) = variable {
            self.functions.uses.variables += 1;
            return Ok(Typed::new(Op::Variable(variable), [], Type::Number).into());
        }
        if self.functions.call.is_some()
            && self.defines(name)
            && self.locals().any(|local| local == name)
        {
            self.simplifier.note(format!(
                "in a named function, `{name}` is the name of [let], and not the method's own; to use that one, pass it as an argument"
            ));
        }
        if let Some(local) = self.local(name)? {
            self.functions.uses.x += 1;
            return Ok(local.into());
        }
        if let Some(space) = self.x.filter(|_| name == "x") {
            self.functions.uses.x += 1;
            return Ok(Typed::new(Op::Unknown, [], Type::Vector(space)).into());
        }
        match self.definitions.written.get(name).cloned() {
            Some((_, value)) => {
                let checked = self.defined(name, &value, wanted)?;
                if let Some(Type::Vector(space)) = checked.ty() {
                    self.sizes.record(name, &self.owner.0, space);
                }
                Ok(checked)
            }
            None => self.built_in(name, wanted),
        }
    }

    /// Does work on the `value` of a definition, which sees the arguments of this `call` and no others.
    pub(super) fn inside(
        &mut self,
        name: &str,
        value: &Expression,
        call: Option<Call>,
        work: impl FnOnce(&mut Self) -> Result<Checked>,
    ) -> Result<Checked> {
        let open = &mut self.definitions.open;
        if open.contains_key(name) {
            let mut circle: Vec<&str> = open.keys().map(String::as_str).collect();
            circle.sort_by_key(|&name| open[name]);
            return Err(Fault::new(format!(
                "`{name}` is defined in terms of itself: {} → {name}",
                circle.join(" → ")
            )));
        }
        open.insert(name.into(), open.len());
        let owner = std::mem::replace(
            &mut self.owner,
            (name.into(), value.span.map_or(0, |span| span.0)),
        );
        let outer = std::mem::replace(&mut self.functions.call, call);
        let checked = work(self);
        (self.owner, self.functions.call) = (owner, outer);
        self.definitions.open.remove(name);
        if checked.is_ok() {
            self.definitions.used.insert(name.into());
        }
        checked
    }

    /// The value of a definition, with no place, so that it takes that of its use.
    pub(super) fn used(&mut self, value: &Expression, wanted: Space) -> Result<Checked> {
        Ok(match self.check(value, wanted)? {
            Checked::Typed(typed) => Typed::new(Op::Use, [typed.clone()], typed.ty).into(),
            Checked::Table(table, _) => Checked::Table(table, None),
        })
    }

    fn defined(&mut self, name: &str, value: &Expression, wanted: Space) -> Result<Checked> {
        // A number has one value, which is the one that it has in H₁.
        self.inside(name, value, None, |checker| {
            match checker.closed(name, value, checker.space) {
                Ok(number) if number.ty() == Some(Type::Number) => Ok(number),
                _ => match checker.closed(name, value, wanted) {
                    Err(_) if checker.x.is_some() || !checker.variables.is_empty() => {
                        checker.used(value, wanted)
                    }
                    closed => closed,
                },
            }
        })
    }

    /// The value of a definition where no variable has a meaning.
    fn closed(&mut self, name: &str, value: &Expression, space: Space) -> Result<Checked> {
        let mut known = self.definitions.closed.get(name).into_iter().flatten();
        if let Some((_, checked)) = known.find(|(known, _)| *known == space) {
            return checked.clone();
        }
        let x = self.x.take();
        let checked = match self.with_variables(&[], |checker| checker.check(value, space)) {
            Ok(Checked::Typed(typed)) => self.simplifier.remember(&typed).map(Into::into),
            Ok(Checked::Table(table, _)) => Ok(Checked::Table(table, None)),
            Err(fault) => Err(fault),
        };
        self.x = x;
        self.definitions
            .closed
            .entry(name.into())
            .or_default()
            .push((space, checked.clone()));
        checked
    }

    /// The names of the recurrence that have a value at this line.
    fn locals(&self) -> impl Iterator<Item = &str> {
        self.simplifier
            .locals
            .keys()
            .map(String::as_str)
            .filter(|_| self.frame.is_some())
    }

    fn hint(&self, name: &str) -> Option<String> {
        self.host.as_ref()?.hint(name)
    }

    fn built_in(&mut self, name: &str, wanted: Space) -> Result<Checked> {
        let elsewhere =
            |place: &str| Err(Fault::new(format!("`{name}` has a meaning only {place}")));
        let number = |value| Ok(Typed::number(value).into());
        let builtin = Builtin::ALL.iter().find(|builtin| builtin.name() == name);
        match (name, builtin) {
            ("pi", _) => number(std::f64::consts::PI),
            ("e", _) => number(std::f64::consts::E),
            ("true" | "false", _) => number(f64::from(name == "true")),
            ("inf" | "Inf", _) => number(f64::INFINITY),
            ("eye", _) => self.call(Builtin::Identity, &[], wanted),
            (_, Some(&builtin)) if builtin.arity().contains(&0) => self.call(builtin, &[], wanted),
            ("x", _) => elsewhere("in an operator or a map"),
            ("k", _) => elsewhere("inside seq(…) and diag(…)"),
            ("t", _) => elsewhere("inside fun(…), multiply(…), compose(…) and kernel(…)"),
            ("n", _) => {
                elsewhere("in a method's parameters, where it is the index; call a dimension m")
            }
            _ if self.has_function(name) || self.functions().any(|known| known == name) => Err(
                Fault::new(format!("`{name}` needs its arguments in brackets")),
            ),
            _ => {
                let fault = Fault::new(format!("unknown name `{name}`"));
                Err(match self.hint(name) {
                    Some(hint) => fault.help(hint),
                    None => fault.suggest(
                        name,
                        self.names()
                            .chain(self.locals())
                            .chain(self.measures.iter().map(String::as_str))
                            .chain(CONSTANTS)
                            .chain(["x"]),
                    ),
                })
            }
        }
    }

    fn functions(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.host
            .as_ref()
            .map_or(Vec::new(), |host| host.functions())
            .into_iter()
    }

    /// A name of the recurrence. A definition sees none of them but n, or the lambda of a resolvent.
    fn local(&self, name: &str) -> Result<Option<Typed>> {
        let is_visible = |frame: &&Frame| {
            self.x.is_some()
                && (name == "n" || frame.parts.is_none() || self.definitions.open.is_empty())
        };
        let Some(frame) = self.frame.as_ref().filter(is_visible) else {
            return Ok(None);
        };
        let locals = &self.simplifier.locals;
        if locals.contains_key(name) || self.defines(name) {
            return Ok(locals
                .get(name)
                .map(|value| Typed::new(Op::Local(name.into()), [], value.ty())));
        }
        let is_assigned = |name: &str| frame.assigned.iter().any(|known| known == name);
        let state = name
            .strip_suffix("_prev")
            .filter(|state| is_assigned(state) || locals.contains_key(*state));
        let help = match state {
            Some(state) => format!(
                "to keep `{state}` from one iteration to the next, assign `{state}_next`, and give its first value as the key `{state}`"
            ),
            None if is_assigned(name) => format!(
                "assign it before this line, on every path; or give it as the key `{name}`, and assign `{name}_next`"
            ),
            None => return Ok(None),
        };
        Err(Fault::new(format!("`{name}` is used before it has a value")).help(help))
    }

    /// A call of something that is not built in, which stands `at` some place.
    pub(super) fn named_call(
        &mut self,
        name: &str,
        arguments: &[Expression],
        at: Option<Span>,
        wanted: Space,
    ) -> Result<Checked> {
        let parts = self
            .frame
            .as_ref()
            .filter(|_| self.x.is_some())
            .and_then(|frame| frame.parts);
        let letter = parts.zip(PARTS.iter().find(|(letter, _)| *letter == name));
        // The letters mean the problem's parts, so that their calls are counted.
        if let Some((parts, &(_, role))) = letter
            && (!self.has_function(name) || spaces(role, self.space, parts).is_ok())
        {
            if self.has_function(name) && !self.definitions.used.contains(&format!("{name}(…)")) {
                self.simplifier.note(format!("in a recurrence, `{name}` is that part of the problem, and not the function of [let]"));
            }
            return self
                .part_of_problem((name, role), parts, arguments)
                .map(Into::into);
        }
        if self.has_function(name) {
            return self.apply_function(name, arguments, at, wanted);
        }
        if let Some(form) = self.host.as_ref().and_then(|host| host.form(name)) {
            return Err(Fault::new(format!(
                "`{name}` is written {form}, but has {} arguments here",
                arguments.len()
            )));
        }
        let fault = Fault::new(format!("unknown function `{name}`"))
            .at(at.map(|at| Span(at.0, at.1.min(at.0 + name.len()))));
        let is_value = self
            .names()
            .chain(self.locals())
            .chain(CONSTANTS)
            .chain(VARIABLES)
            .any(|known| known == name);
        Err(match self.hint(name) {
            _ if is_value => fault.help(format!(
                "to multiply, write {name} * (…); for an entry, {name}[…]"
            )),
            Some(hint) => fault.help(hint),
            None => fault.suggest(
                name,
                self.function_names()
                    .chain(self.functions().map(|name| -> &str { name })),
            ),
        })
    }

    /// `F(v)` and its like, in a recurrence.
    fn part_of_problem(
        &mut self,
        (name, role): (&str, Role),
        parts: Parts,
        arguments: &[Expression],
    ) -> Result<Typed> {
        let [domain, range] = spaces(role, self.space, parts).map_err(|lack| {
            Fault::new(format!(
                "`{name}` has no meaning here: the problem has no {lack}"
            ))
        })?;
        let (step, vectors) = match (role, arguments) {
            (Role::Resolvent | Role::SecondResolvent, [step, _]) => {
                (self.number(step, domain)?, &arguments[1..])
            }
            (Role::Resolvent | Role::SecondResolvent, _) => {
                return Err(Fault::new(format!("`{name}` is written {name}(lambda, v)")));
            }
            (Role::Projection | Role::SecondProjection, [_, _]) | (_, [_]) => {
                (Typed::number(0.0), arguments)
            }
            _ => return Err(Fault::new(format!("`{name}` is written {name}(v)"))),
        };
        let mut arguments = vec![step];
        for vector in vectors {
            let checked = self.check(vector, domain)?;
            arguments.push(self.as_true_vector(checked, domain)?);
        }
        Ok(Typed::new(Op::Part(role), arguments, Type::Vector(range)))
    }
}
