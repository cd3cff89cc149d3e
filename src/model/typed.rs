//! A checked expression. Its names are resolved, every node has its type, and each conversion is a
//! node of its own, so the later passes decide nothing about spaces.

use super::code::number::{Binary, Unary, Variable};
use super::code::part::Role;
use super::expression::Builtin;
use super::fault::{Fault, Span};
use super::space::{Boundary, Point, Space};
use super::table::Matrix;
use super::types::Type;
use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Typed {
    pub(crate) op: Op,
    pub(crate) arguments: Arc<[Typed]>,
    pub(crate) ty: Type,
    pub(crate) span: Option<Span>,
}

/// An operation. The comments name its arguments.
#[derive(Clone)]
pub(crate) enum Op {
    Number(f64),
    Variable(Variable),
    /// The vector x.
    Unknown,
    Point(Arc<Point>),
    Matrix(Matrix),
    /// A definition without variables, by its place among those that have been worked out.
    Known(usize),
    /// A name of a recurrence, or the lambda of a resolvent.
    Local(String),
    /// [value]: a definition with variables, where it is used.
    Use,
    /// [value]: worked out once for all the nodes that have this number.
    Shared(usize),
    /// [operator]: the entries of an operator between finite dimensions, as a point.
    Entries,
    /// [matrix]: a constant point of a space of matrices as the operator that multiplies from the left.
    AsOperator,
    /// [matrix].
    Transpose,
    /// [matrix, matrix or vector].
    MatrixProduct,
    /// [taps], and in ℝⁿ perhaps the rows of an image.
    Convolve(Boundary),
    /// [number]: the vector that is this number at every place.
    Spread,
    /// [a].
    Negate,
    /// [a, b], which have the type of the result.
    Add,
    /// [a, factor]: a vector, an operator or a penalty, multiplied or divided by a number.
    Scale(Binary),
    /// [a]: of a number, or of each entry.
    Function(Unary),
    /// [a, b]: numbers, or vectors of the result's space, or one of each.
    Entrywise(Binary),
    /// [operator, vector].
    Apply,
    /// [second, first].
    Compose,
    /// [operator].
    Power(usize),
    /// [operator].
    Adjoint,
    /// The operator that picks this part of a product, or these entries of ℝⁿ.
    Pick(Range<usize>),
    /// [operators]: x ↦ (A₁x, A₂x, …).
    Stack,
    /// [vectors]: each put at its places among zeros, and added up.
    Assemble(Arc<[Range<usize>]>),
    /// [numbers]: the vector of these entries.
    List,
    /// [vectors]: the operator of their inner products.
    Rows,
    /// [step, vector], and perhaps the point at which a set is relaxed: a part of the problem.
    Part(Role),
    /// The arguments of the function, converted to the types that it needs.
    Call(Builtin),
}

impl Typed {
    pub(crate) fn new(op: Op, arguments: impl Into<Arc<[Self]>>, ty: Type) -> Self {
        Self {
            op,
            arguments: arguments.into(),
            ty,
            span: None,
        }
    }

    pub(crate) fn number(value: f64) -> Self {
        Self::new(Op::Number(value), [], Type::Number)
    }

    /// A function of this number, or of each entry of this vector.
    pub(crate) fn function(self, function: Unary) -> Self {
        let ty = self.ty;
        self.under(Op::Function(function), ty)
    }

    /// An operation entry by entry, on numbers or vectors of one space.
    pub(crate) fn entrywise(self, operation: Binary, other: Self) -> Self {
        let ty = if self.ty == Type::Number {
            other.ty
        } else {
            self.ty
        };
        Self::new(Op::Entrywise(operation), [self, other], ty)
    }

    pub(crate) fn negative(self) -> Self {
        let ty = self.ty;
        self.under(Op::Negate, ty)
    }

    /// The sum with another of the same type.
    pub(crate) fn plus(self, other: Self) -> Self {
        let ty = self.ty;
        Self::new(Op::Add, [self, other], ty)
    }

    /// A number that is read from this vector.
    pub(crate) fn measured(self, builtin: Builtin) -> Self {
        self.under(Op::Call(builtin), Type::Number)
    }

    pub(crate) fn point(point: impl Into<Point>) -> Self {
        let point = point.into();
        let space = point.space();
        Self::new(Op::Point(Arc::new(point)), [], Type::Vector(space))
    }

    /// The same at a place, unless it has one.
    pub(crate) fn at(self, span: Option<Span>) -> Self {
        Self {
            span: self.span.or(span),
            ..self
        }
    }

    /// An operation on this alone, at its place.
    pub(crate) fn under(self, op: Op, ty: Type) -> Self {
        let span = self.span;
        Self::new(op, [self], ty).at(span)
    }

    /// A fault at its place.
    pub(crate) fn fault(&self, message: impl Display) -> Fault {
        Fault::new(message).at(self.span)
    }

    /// Its space, if it is a vector.
    pub(crate) fn vector_space(&self) -> Option<Space> {
        if let Type::Vector(space) = self.ty {
            Some(space)
        } else {
            None
        }
    }

    /// Its domain and its range, if it is a linear operator.
    pub(crate) fn linear_spaces(&self) -> Option<[Space; 2]> {
        if let Type::Linear(domain, range) = self.ty {
            Some([domain, range])
        } else {
            None
        }
    }
}
