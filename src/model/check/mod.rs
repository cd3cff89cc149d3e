//! The first pass: an [`Expression`] into a [`Typed`] tree.
//!
//! The walk knows the space in which a value is wanted. That space decides what `0`, `seq(…)`,
//! `identity` or `orthant` stand for, so one definition can serve several spaces. A type may depend
//! on a constant, as that of `eye(m + 1)` does, and for those the checker asks the simplifier.
//!
//! | file | job |
//! |---|---|
//! | `names` | variables, definitions, and the names and letters of a recurrence |
//! | `convert` | numbers, tables and operators where a vector or a matrix is needed |
//! | `arithmetic` | `+ - * / ^`, and operations entry by entry |
//! | `calls` | the type of each built-in function |
//! | `functions` | named functions |
//! | `matrices` | matrices as points and as operators; solves and decompositions |
//! | `measures` | norms, means and the quality of a signal, from plainer operations |
//! | `parts` | lists, slices, and the parts of a product |
//! | `draws` | the note on a random name that has two sizes |
//! | `tables` | tables of a given shape, and the seeds of random ones |

mod arithmetic;
mod calls;
mod convert;
mod draws;
mod functions;
mod matrices;
mod measures;
mod names;
mod parts;
mod tables;

pub(crate) use names::{Frame, Parts};

use super::code::number::Variable;
use super::expression::{Expression, Node};
use super::fault::{At, Fault, Result, Span};
use super::limits;
use super::simplify::Simplifier;
use super::space::Space;
use super::table::Readings;
use super::typed::{Op, Typed};
use super::types::Type;
use crate::numeric::stack;
use std::sync::Arc;

/// What the reader of some text knows and the model does not.
pub(crate) trait Host: Send {
    /// The table that these words name.
    fn table(&mut self, words: &[String]) -> Result<Arc<Readings>>;

    /// The names of the functions that the text may call.
    fn functions(&self) -> Vec<&'static str>;

    /// How a built-in function of numbers is written, as in `sin(a)`.
    fn form(&self, name: &str) -> Option<String>;

    /// What to write for a name from another language.
    fn hint(&self, name: &str) -> Option<String>;
}

/// A checked expression, unless it is a table whose use has not yet decided its type.
#[derive(Clone)]
pub(crate) enum Checked {
    Typed(Typed),
    Table(Arc<Readings>, Option<Span>),
}

impl Checked {
    fn ty(&self) -> Option<Type> {
        if let Self::Typed(typed) = self {
            Some(typed.ty)
        } else {
            None
        }
    }

    fn span(&self) -> Option<Span> {
        match self {
            Self::Typed(typed) => typed.span,
            Self::Table(_, span) => *span,
        }
    }

    /// The same at a place, unless it has one.
    fn at(self, span: Option<Span>) -> Self {
        match self {
            Self::Typed(typed) => typed.at(span).into(),
            Self::Table(table, own) => Self::Table(table, own.or(span)),
        }
    }

    /// Whether it is an operator between finite dimensions, or a table that can only be one.
    fn is_matrix(&self) -> bool {
        match self {
            Self::Typed(typed) => matches!(
                typed.ty,
                Type::Linear(Space::Euclidean(_), Space::Euclidean(_))
            ),
            Self::Table(table, _) => table.is_matrix(),
        }
    }

    /// The error that it is not what was `expected`.
    fn is_not(&self, expected: &str) -> Fault {
        let kind = self.ty().map_or("a table".into(), |ty| ty.to_string());
        Fault::new(format!("expected {expected}, but this is {kind}")).at(self.span())
    }
}

impl From<Typed> for Checked {
    fn from(typed: Typed) -> Self {
        Self::Typed(typed)
    }
}

pub(crate) struct Checker {
    /// H₁, the space of the problem.
    pub(crate) space: Space,
    pub(crate) seed: u64,
    pub(crate) host: Option<Box<dyn Host>>,
    pub(crate) simplifier: Simplifier,
    /// The names of the measures so far.
    pub(crate) measures: Vec<String>,
    definitions: names::Definitions,
    /// The key or the definition that is being checked and where it starts, for the seeds of random tables.
    owner: (String, usize),
    /// The random calls without a span, in the order in which they were first met.
    draws: Vec<Expression>,
    sizes: draws::Sizes,
    /// The space of x, where x has a meaning.
    x: Option<Space>,
    /// The other variables that have a meaning.
    variables: &'static [Variable],
    /// Set while a recurrence or a resolvent is checked.
    pub(crate) frame: Option<Frame>,
    /// Set while a bound is checked, in which a table may be infinite.
    is_in_bound: bool,
    /// Cleared where a matrix beside a number must stay a matrix.
    implies_x: bool,
    functions: functions::Functions,
    depth: usize,
    operations: usize,
}

impl Checker {
    pub(crate) fn new(space: Space) -> Self {
        Self {
            space,
            seed: 0,
            host: None,
            simplifier: Simplifier::default(),
            measures: Vec::new(),
            definitions: Default::default(),
            owner: Default::default(),
            draws: Vec::new(),
            sizes: Default::default(),
            x: None,
            variables: &[],
            frame: None,
            is_in_bound: false,
            implies_x: true,
            functions: Default::default(),
            depth: 0,
            operations: 0,
        }
    }

    /// Starts on the expression of `key`, which stands `at` some place, with x in the given space if it has one.
    pub(crate) fn begin(&mut self, key: &str, at: Option<Span>, x: Option<Space>) {
        self.owner = (key.into(), at.map_or(0, |at| at.0));
        self.x = x;
        self.operations = 0;
        self.simplifier.begin();
    }

    pub(crate) fn with_variables<T>(
        &mut self,
        variables: &'static [Variable],
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = std::mem::replace(&mut self.variables, variables);
        self.functions.binders.variables += 1;
        let result = work(self);
        self.functions.binders.variables -= 1;
        self.variables = outer;
        result
    }

    pub(crate) fn check(&mut self, expression: &Expression, wanted: Space) -> Result<Checked> {
        self.operations += usize::from(!matches!(
            expression.node(),
            Node::Number(_) | Node::Negate(_)
        ));
        if self.depth > limits::CHAIN || self.operations > limits::OPERATIONS {
            return Err(expression.fault(format!(
                "with its [let] names written out, this passes the limit of {} operations in a row, or {} in all",
                limits::CHAIN,
                limits::OPERATIONS
            )));
        }
        self.depth += 1;
        let deepest = self.simplifier.reach(self.depth);
        let checked = stack::with_room(deepest, || {
            let checked = self.node(expression, wanted)?;
            self.among_matrices(checked, wanted)
        });
        self.depth -= 1;
        checked
            .map(|checked| checked.at(expression.span))
            .at(expression.span)
    }

    fn node(&mut self, expression: &Expression, wanted: Space) -> Result<Checked> {
        if let Some((name, arguments)) = self.overridden(expression) {
            return self.apply_function(&name, arguments, expression.span, wanted);
        }
        let typed = match expression.node() {
            Node::Word(_) => return Err(Fault::new("text in quotes belongs in load(…)")),
            Node::Name(name) => return self.name(name, wanted),
            Node::Call(builtin, arguments) => return self.call(*builtin, arguments, wanted),
            Node::Draw(builtin, arguments, serial) => {
                return self.random(*builtin, arguments, (expression, *serial), wanted);
            }
            Node::Table(table) => return Ok(Checked::Table(table.clone(), None)),
            Node::Stored(words) => {
                let host = self
                    .host
                    .as_mut()
                    .ok_or_else(|| Fault::new("no file can be read here"))?;
                return Ok(Checked::Table(host.table(words)?, None));
            }
            Node::Noted(note, inner) => {
                self.simplifier.note(*note);
                return self.check(inner, wanted);
            }
            Node::Mistake(fault) => return Err(fault.clone()),
            Node::Number(value) => Typed::number(*value),
            Node::Point(point) => {
                Typed::new(Op::Point(point.clone()), [], Type::Vector(point.space()))
            }
            Node::List(items) => self.list(items, wanted)?,
            Node::Negate(inner) => arithmetic::negated(self.settled(inner, wanted)?)?,
            Node::Adjoint(inner) => self.adjoint(inner, wanted)?,
            Node::Function(function, inner) => {
                self.entrywise(Op::Function(*function), [inner], wanted)?
            }
            Node::Algebraic(operation, pair) => self.algebraic(*operation, pair, wanted)?,
            Node::Entrywise(operation, pair) => self.pairwise(*operation, pair, wanted)?,
            Node::NamedCall(name, arguments) => {
                return self.named_call(name, arguments, expression.span, wanted);
            }
        };
        Ok(typed.into())
    }

    /// The value of a number that a type depends on.
    pub(crate) fn constant(&mut self, expression: &Expression) -> Result<f64> {
        let number = self.number(expression, self.space)?;
        self.simplifier.constant(&number)
    }
}
