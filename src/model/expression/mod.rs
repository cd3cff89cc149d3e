//! The tree that files and programs build alike.

mod builtin;
pub(super) mod functions;

pub(crate) use builtin::Builtin;

use super::fault::{Fault, Result, Span};
use super::limits;
use super::space::Point;
use super::table::{Matrix, Readings};
use crate::formula::{Binary, Unary, scalar_operations};
use crate::operator::Sparse;
use crate::{Function, Sequence};
use ndarray::{Array1, Array2};
use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

/// A number, a vector, a linear operator, a set or a penalty, which may depend on the unknown
/// [`x`](super::x).
///
/// Building one never fails, and a clone is cheap. A [`Model`](super::Model) gives it its type and
/// its space, and reports any mistake. The operators mean what they do in a problem file: `A * x`
/// applies an operator, and a number stands for a vector where one is needed.
#[derive(Clone)]
#[must_use]
pub struct Expression {
    node: Arc<Node>,
    /// Where it was read from, if it was.
    pub(crate) span: Option<Span>,
    height: usize,
}

pub(crate) enum Node {
    Number(f64),
    /// A variable, a definition, or a name of a recurrence.
    Name(String),
    /// A word that chooses among the forms of a function, such as "circular".
    Word(String),
    Point(Arc<Point>),
    Table(Arc<Readings>),
    /// A table that the model's [`Host`](super::Host) finds by these words.
    Stored(Vec<String>),
    List(Vec<Expression>),
    Negate(Expression),
    Adjoint(Expression),
    /// A function of a number, or of each entry of a vector.
    Function(Unary, Expression),
    /// `*`, `/` or `^`, which have their own meanings for vectors and operators.
    Algebraic(Binary, [Expression; 2]),
    /// Any other operation on two numbers, or on two vectors entry by entry.
    Entrywise(Binary, [Expression; 2]),
    Call(Builtin, Vec<Expression>),
    /// A random call, and the number of earlier ones with its span.
    Draw(Builtin, Vec<Expression>, usize),
    /// A call of a function that is not built in, such as the F of a recurrence.
    NamedCall(String, Vec<Expression>),
    /// An expression, and a note for whoever uses it.
    Noted(&'static str, Expression),
    /// What could not be built. It is an error only if it is used.
    Mistake(Fault),
}

impl Node {
    /// The name and the arguments of a call of a built-in function, which a definition may take the place of.
    pub(crate) fn built_in_call(&self) -> Option<(String, &[Expression])> {
        let name = match self {
            Self::Call(builtin, _) | Self::Draw(builtin, ..) if builtin.form().contains('(') => {
                builtin.name().into()
            }
            Self::Function(function, _) => format!("{function:?}").to_lowercase(),
            Self::Entrywise(Binary::Modulo, _) => "mod".into(),
            _ => return None,
        };
        Some((name, self.children()))
    }

    fn children(&self) -> &[Expression] {
        match self {
            Self::List(items)
            | Self::Call(_, items)
            | Self::Draw(_, items, _)
            | Self::NamedCall(_, items) => items,
            Self::Negate(inner)
            | Self::Adjoint(inner)
            | Self::Function(_, inner)
            | Self::Noted(_, inner) => std::slice::from_ref(inner),
            Self::Algebraic(_, pair) | Self::Entrywise(_, pair) => pair,
            _ => &[],
        }
    }
}

impl Expression {
    /// The expression of a node, unless it is too tall.
    pub(crate) fn new(node: Node, span: impl Into<Option<Span>>) -> Result<Self> {
        let span = span.into();
        let height = 1 + node
            .children()
            .iter()
            .map(|child| child.height)
            .max()
            .unwrap_or(0);
        if height > limits::CHAIN {
            let message = format!(
                "more than the limit of {} operations in a row",
                limits::CHAIN
            );
            return Err(Fault::new(message).at(span));
        }
        Ok(Self {
            node: Arc::new(node),
            span,
            height,
        })
    }

    /// The same for a program, which learns of the mistake when it uses the expression.
    pub(crate) fn built(node: Node) -> Self {
        Self::new(node, None).unwrap_or_else(|fault| Self {
            node: Arc::new(Node::Mistake(fault)),
            span: None,
            height: limits::CHAIN,
        })
    }

    pub(crate) fn node(&self) -> &Node {
        &self.node
    }

    /// Whether the two are clones of one expression.
    pub(crate) fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.node, &other.node)
    }

    pub(crate) fn placed(self, span: Span) -> Self {
        Self {
            span: Some(span),
            ..self
        }
    }

    /// The place from the start of this expression to the end of another.
    pub(crate) fn span_to(&self, end: &Self) -> Option<Span> {
        Some(self.span?.to(end.span?))
    }

    /// A fault at its place.
    pub(crate) fn fault(&self, message: impl fmt::Display) -> Fault {
        Fault::new(message).at(self.span)
    }

    /// Adds the names that it mentions.
    pub(crate) fn mention<'a>(&'a self, names: &mut HashSet<&'a str>) {
        if let Node::Name(name) | Node::NamedCall(name, _) = self.node() {
            names.insert(name);
        }
        self.node
            .children()
            .iter()
            .for_each(|child| child.mention(names));
    }

    pub(crate) fn call(builtin: Builtin, arguments: impl IntoIterator<Item = Self>) -> Self {
        Self::built(builtin.node(arguments.into_iter().collect(), 0))
    }

    fn unary(self, function: Unary) -> Self {
        Self::built(match function {
            Unary::Negate => Node::Negate(self),
            _ => Node::Function(function, self),
        })
    }

    fn binary(self, operation: Binary, other: Self) -> Self {
        Self::built(Node::Entrywise(operation, [self, other]))
    }

    fn arithmetic(self, operation: Binary, other: Self) -> Self {
        match operation {
            Binary::Add | Binary::Subtract => self.binary(operation, other),
            _ => Self::built(Node::Algebraic(operation, [self, other])),
        }
    }

    /// The product entry by entry, a file's `.*`.
    pub fn times(&self, other: impl Into<Self>) -> Self {
        self.clone().binary(Binary::Multiply, other.into())
    }

    /// The quotient entry by entry, a file's `./`.
    pub fn over(&self, other: impl Into<Self>) -> Self {
        self.clone().binary(Binary::Divide, other.into())
    }

    /// `yes` where this is not 0, and else `no`.
    pub fn choose(&self, yes: impl Into<Self>, no: impl Into<Self>) -> Self {
        Self::call(Builtin::If, [self.clone(), yes.into(), no.into()])
    }

    /// The x with self · x = b, a file's `A \ b`. It is found by least squares if this is a tall matrix.
    pub fn solve(&self, b: impl Into<Self>) -> Self {
        Self::call(Builtin::Solve, [self.clone(), b.into()])
    }

    /// The nearest whole number, with halves rounded away from 0.
    pub fn round(&self) -> Self {
        Self::call(Builtin::Round, [self.clone()])
    }

    /// The adjoint of a linear operator, or the transpose of a matrix.
    pub fn adjoint(&self) -> Self {
        Self::built(Node::Adjoint(self.clone()))
    }

    /// The entry of a matrix in a row and a column, counted from 1.
    pub fn entry_at(&self, row: impl Into<Self>, column: impl Into<Self>) -> Self {
        Self::call(Builtin::Entry, [self.clone(), row.into(), column.into()])
    }

    /// An entry or a term, counted from 1; or the value of a function at a point. A vector of indices
    /// picks entries of ℝⁿ, or rows of a matrix.
    pub fn entry(&self, place: impl Into<Self>) -> Self {
        Self::call(Builtin::Entry, [self.clone(), place.into()])
    }

    /// The entries from `first` to `last` of a vector of ℝⁿ, counted from 1, with both ends.
    pub fn slice(&self, first: impl Into<Self>, last: impl Into<Self>) -> Self {
        Self::call(Builtin::Slice, [self.clone(), first.into(), last.into()])
    }
}

scalar_operations!(Expression);

impl From<f64> for Expression {
    fn from(value: f64) -> Self {
        Self::built(Node::Number(value))
    }
}

/// Numbers make a vector, which ℓ² continues with zeros. Vectors make the operator of their inner
/// products, which in ℝⁿ is the matrix of these rows.
impl<T: Into<Self>, const N: usize> From<[T; N]> for Expression {
    fn from(items: [T; N]) -> Self {
        Vec::from(items).into()
    }
}

/// As an array does.
impl<T: Into<Self>> From<Vec<T>> for Expression {
    fn from(items: Vec<T>) -> Self {
        Self::built(Node::List(items.into_iter().map(Into::into).collect()))
    }
}

macro_rules! from_vectors {
    ($($type:ty),*) => {$(
        impl From<$type> for Expression {
            fn from(vector: $type) -> Self {
                Self::built(Node::Point(Arc::new(vector.into())))
            }
        }
    )*};
}
from_vectors!(Point, Array1<f64>, Sequence, Function);

impl Expression {
    fn of_matrix(matrix: Matrix) -> Self {
        Self::built(Node::Table(Arc::new(Readings::given(matrix))))
    }
}

/// A matrix. One row or one column is a vector where a vector is needed.
impl From<Array2<f64>> for Expression {
    fn from(matrix: Array2<f64>) -> Self {
        if matrix.iter().all(|entry| entry.is_finite()) {
            return Self::of_matrix(Matrix::dense(matrix));
        }
        Self::built(Node::Mistake(
            crate::Error::not_finite("an entry of a matrix").into(),
        ))
    }
}

impl From<Sparse> for Expression {
    fn from(matrix: Sparse) -> Self {
        Self::of_matrix(Matrix::Sparse(Arc::new(matrix)))
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Expression")
            .field("height", &self.height)
            .finish_non_exhaustive()
    }
}
