//! The names of `[let]`. One that depends on no variable is worked out once for each space; any
//! other is written out where it is used.

use crate::file::expr::{Compiler, Expr, Kind, Value};
use crate::model::code::number::Number;
use crate::model::fault::{Result, Span};
use crate::model::space::Space;
use std::collections::HashSet;
use std::rc::Rc;

/// Names that `[let]` cannot define. Other built-in names give way to it, so that new ones break no
/// file.
const RESERVED: &str = "pi e sin cos tan acos exp log sqrt abs sign min max if seq unit fun norm dot sum uniform load \
identity diag shift volterra multiply kernel ball box orthant halfspace hyperplane simplex l1ball affine polyhedron intersect project";

impl Compiler {
    /// Adds a `[let]` entry, or replaces one.
    pub fn define(&mut self, name: &str, at: Span, expr: Expr) -> Result<()> {
        if ["x", "k", "t", "n"].contains(&name) {
            return Err(at
                .fault(format!(
                    "`{name}` is a variable, and cannot be defined in [let]"
                ))
                .help("choose another name"));
        }
        if RESERVED.split(' ').any(|reserved| reserved == name) {
            return Err(at
                .fault(format!(
                    "`{name}` is a built-in name, and cannot be defined in [let]"
                ))
                .help("choose another name"));
        }
        if !matches!(crate::file::expr::parse(name, &|_, _| at), Ok(Expr { kind: Kind::Name(read), .. }) if read == name)
        {
            return Err(at
                .fault(format!("`{name}` is not a name"))
                .help("use letters, digits and `_`, and begin with a letter"));
        }
        self.names.insert(name.into(), (at, Rc::new(expr)));
        Ok(())
    }

    /// Sets H₁, and forgets what was worked out before it was known.
    pub fn set_space(&mut self, space: Space) {
        self.settings.space = space;
        self.lets.closed.clear();
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.names.keys().map(String::as_str)
    }

    /// Checks the names that nothing has used, in each of the spaces until one serves.
    pub fn check_unused(&mut self, spaces: &[Space]) -> Result<()> {
        let names = self.names.clone();
        let mut mentioned = HashSet::new();
        names
            .values()
            .for_each(|(_, expr)| expr.mention(&mut mentioned));
        // The end of a chain comes first, since it uses all the others.
        let mut order: Vec<_> = names.iter().collect();
        order.sort_by_key(|(name, _)| mentioned.contains(name.as_str()));
        for (name, (at, expr)) in order {
            let attempt = |compiler: &mut Self, space: Space, variables| {
                compiler.begin(name, expr, Some(space));
                compiler
                    .with_variables(variables, |compiler| {
                        compiler.defined(name, expr, *at, space)
                    })
                    .map(drop)
            };
            let all: [&[&str]; 4] = [&[], &["k"], &["t", "s"], &["n"]];
            if !self.lets.used.contains(name)
                && !all.iter().any(|variables| {
                    spaces
                        .iter()
                        .any(|&space| attempt(self, space, variables).is_ok())
                })
            {
                attempt(self, self.settings.space, &[])?;
            }
        }
        Ok(())
    }

    /// The value of the name that stands `at` some place, and is defined as `expr`.
    pub(crate) fn defined(
        &mut self,
        name: &str,
        expr: &Expr,
        at: Span,
        space: Space,
    ) -> Result<Value> {
        if self.lets.open.contains_key(name) {
            let mut circle: Vec<&str> = self.lets.open.keys().map(String::as_str).collect();
            circle.sort_by_key(|&name| self.lets.open[name]);
            return Err(at.fault(format!(
                "`{name}` is defined in terms of itself: {} → {name}",
                circle.join(" → ")
            )));
        }
        self.lets.open.insert(name.into(), self.lets.open.len());
        let owner = std::mem::replace(&mut self.owner, (name.into(), expr.span.0));
        // A number has one value, which is the one that it has in H₁.
        let value = match self.closed(name, expr, self.settings.space) {
            number @ Ok(Value::Number(Number::Constant(_))) => number,
            _ => match self.closed(name, expr, space) {
                Err(_) if self.x.is_some() || !self.variables.is_empty() => {
                    self.compile(expr, space)
                }
                closed => closed,
            },
        };
        self.owner = owner;
        self.lets.open.remove(name);
        if value.is_ok() {
            self.lets.used.insert(name.into());
        }
        value
    }

    /// The value of a name where no variable has a meaning.
    fn closed(&mut self, name: &str, expr: &Expr, space: Space) -> Result<Value> {
        let mut known = self.lets.closed.get(name).into_iter().flatten();
        if let Some((_, value)) = known.find(|(known, _)| *known == space) {
            return value.clone();
        }
        let x = self.x.take();
        let value = self
            .with_variables(&[], |compiler| compiler.compile(expr, space))
            .map(|value| self.settle(value));
        self.x = x;
        self.lets
            .closed
            .entry(name.into())
            .or_default()
            .push((space, value.clone()));
        value
    }
}
