//! Named functions. A call is written out, with each argument worked out once.

use super::{Checked, Checker};
use crate::model::expression::Expression;
use crate::model::fault::{Fault, Result, Span};
use crate::model::space::Space;
use crate::model::typed::{Op, Typed};
use std::collections::{BTreeMap, HashSet};

#[derive(Clone)]
struct NamedFunction {
    parameters: Vec<String>,
    body: Expression,
}

/// A count for k, t, s and n together, and one for x.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Counts {
    pub(super) variables: usize,
    pub(super) x: usize,
}

struct Argument {
    name: String,
    value: Checked,
    /// The operations that each use of it writes out.
    operations: usize,
    /// How often it mentions the variables.
    uses: Counts,
}

/// The arguments of the call whose body is being checked.
pub(super) struct Call {
    arguments: Vec<Argument>,
    /// The binders that were open at the call.
    binders: Counts,
    /// The words that tell this call from others, for the seeds of random tables in the body.
    pub(super) site: Vec<u64>,
}

#[derive(Default)]
pub(super) struct Functions {
    written: BTreeMap<String, NamedFunction>,
    pub(super) call: Option<Call>,
    /// The open calls such as `seq` and `level`, which give a variable a meaning of its own.
    pub(super) binders: Counts,
    /// The mentions of variables so far.
    pub(super) uses: Counts,
    /// The shared nodes so far.
    shared: usize,
}

impl Checker {
    /// Adds a function, whose name stands `at` some place.
    pub(crate) fn define_function(
        &mut self,
        name: &str,
        parameters: &[&str],
        at: Option<Span>,
        body: Expression,
    ) -> Result<()> {
        let mut seen = HashSet::new();
        if let Some(twice) = parameters
            .iter()
            .find(|parameter| !seen.insert(**parameter))
        {
            return Err(Fault::new(format!("`{name}` has two parameters called `{twice}`")).at(at));
        }
        let parameters = parameters
            .iter()
            .map(|&parameter| parameter.into())
            .collect();
        self.functions
            .written
            .insert(name.into(), NamedFunction { parameters, body });
        Ok(())
    }

    pub(crate) fn has_function(&self, name: &str) -> bool {
        self.functions.written.contains_key(name)
    }

    pub(super) fn function_names(&self) -> impl Iterator<Item = &str> {
        self.functions.written.keys().map(String::as_str)
    }

    /// The call of a built-in function whose name a named function has taken.
    pub(super) fn overridden<'a>(
        &self,
        expression: &'a Expression,
    ) -> Option<(String, &'a [Expression])> {
        let call = (!self.functions.written.is_empty()).then(|| expression.node().built_in_call());
        call.flatten().filter(|(name, _)| self.has_function(name))
    }

    /// The same value as a node that is worked out once, however often it is used.
    pub(super) fn shared(&mut self, typed: Typed) -> Typed {
        if typed.arguments.is_empty() || matches!(typed.op, Op::Shared(_)) {
            return typed;
        }
        self.functions.shared += 1;
        let ty = typed.ty;
        typed.under(Op::Shared(self.functions.shared), ty)
    }

    pub(super) fn apply_function(
        &mut self,
        name: &str,
        arguments: &[Expression],
        at: Option<Span>,
        wanted: Space,
    ) -> Result<Checked> {
        let NamedFunction { parameters, body } = self.functions.written[name].clone();
        if parameters.len() != arguments.len() {
            return Err(Fault::new(format!(
                "`{name}` is written {name}({}), but has {} arguments here",
                parameters.join(", "),
                arguments.len()
            )));
        }
        let mut bound = Vec::new();
        for (name, argument) in parameters.into_iter().zip(arguments) {
            let (operations, uses) = (self.operations, self.functions.uses);
            let value = match self.check(argument, wanted)? {
                Checked::Typed(typed) => self.shared(typed).into(),
                table => table,
            };
            let now = self.functions.uses;
            let uses = Counts {
                variables: now.variables - uses.variables,
                x: now.x - uses.x,
            };
            bound.push(Argument {
                name,
                value,
                operations: self.operations - operations,
                uses,
            });
        }
        let call = Call {
            arguments: bound,
            binders: self.functions.binders,
            site: at.map_or(Vec::new(), |at| self.site(at)),
        };
        self.inside(&format!("{name}(…)"), &body, Some(call), |checker| {
            checker.used(&body, wanted)
        })
    }

    /// Whether a parameter hides the variable of its name, which it does unless the body has bound that anew.
    pub(super) fn parameter(&mut self, name: &str, is_variable: bool) -> Result<Option<Checked>> {
        let Some(Call {
            arguments, binders, ..
        }) = &self.functions.call
        else {
            return Ok(None);
        };
        let now = self.functions.binders;
        let (has_new_variables, has_new_x) = (now.variables > binders.variables, now.x > binders.x);
        let is_bound_anew = is_variable && has_new_variables || name == "x" && has_new_x;
        let Some(argument) = arguments
            .iter()
            .find(|argument| argument.name == name && !is_bound_anew)
        else {
            return Ok(None);
        };
        if has_new_variables && argument.uses.variables > 0 || has_new_x && argument.uses.x > 0 {
            return Err(Fault::new(format!(
                "`{name}` depends on a variable that has another meaning here"
            )));
        }
        self.operations += argument.operations;
        self.functions.uses.variables += argument.uses.variables;
        self.functions.uses.x += argument.uses.x;
        Ok(Some(match &argument.value {
            Checked::Typed(typed) => Typed::new(Op::Use, [typed.clone()], typed.ty).into(),
            table => table.clone(),
        }))
    }

    /// Refuses a function that calls itself, directly or through others, even if nothing uses it.
    pub(super) fn refuse_recursion(&self) -> Result<()> {
        let callees = |name: &str| {
            let (function, mut names) = (&self.functions.written[name], HashSet::new());
            function.body.mention(&mut names);
            names.retain(|called| {
                self.has_function(called)
                    && !self.defines(called)
                    && function.parameters.iter().all(|own| own != called)
            });
            names
        };
        for (name, function) in &self.functions.written {
            let (mut open, mut reached) = (vec![name.as_str()], HashSet::new());
            while let Some(caller) = open.pop() {
                open.extend(
                    callees(caller)
                        .into_iter()
                        .filter(|callee| reached.insert(*callee)),
                );
            }
            if reached.contains(name.as_str()) {
                return Err(function.body.fault(format!(
                    "`{name}` is defined in terms of itself, and a function cannot be recursive"
                )));
            }
        }
        Ok(())
    }
}
