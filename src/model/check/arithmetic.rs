//! What `+ - * / ^` mean for each pair of types, and the operations that work entry by entry.

use super::convert::{applied, as_operator};
use super::{Checked, Checker};
use crate::model::code::number::Binary;
use crate::model::expression::{Builtin, Expression, Node};
use crate::model::fault::{Fault, Result};
use crate::model::space::Space;
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;

fn refusal(verb: &str, a: &Typed, b: &Typed) -> Fault {
    Fault::new(format!("cannot {verb} {} and {}", a.ty, b.ty))
}

pub(super) fn negated(value: Typed) -> Result<Typed> {
    match value.ty {
        ty @ (Type::Number | Type::Vector(_) | Type::Linear(..)) => {
            Ok(Typed::new(Op::Negate, [value], ty))
        }
        other => Err(Fault::new(format!("{other} has no negative"))),
    }
}

/// Whether this is `ones(n)` or `zeros(n)`. Beside a vector, the vector `ones(n, 1)` was surely meant.
fn is_square_by_default(expression: &Expression) -> bool {
    matches!(expression.node(), Node::Call(Builtin::Ones | Builtin::Zeros, shape) if shape.len() == 1)
}

/// The product that applies `first` first.
fn composed(second: Typed, first: Typed) -> Result<Typed> {
    match (second.ty, first.ty) {
        (Type::Linear(taken, range), Type::Linear(domain, given)) if taken == given => Ok(
            Typed::new(Op::Compose, [second, first], Type::Linear(domain, range)),
        ),
        (Type::Linear(taken, _), Type::Linear(_, given)) => Err(Fault::new(format!(
            "the left operator takes a vector of {taken}, but the right one gives {given}"
        ))),
        _ => Err(refusal("multiply", &second, &first)),
    }
}

impl Checker {
    /// Brings operands to one space: that of the first vector which is not merely of the space that
    /// was wanted. Returns it, if any operand is a vector. Numbers stay numbers.
    fn unify<const K: usize>(
        &mut self,
        values: [Checked; K],
        expressions: [&Expression; K],
        wanted: Space,
    ) -> Result<([Typed; K], Option<Space>)> {
        let space_of = |value: &Checked| match value.ty() {
            Some(Type::Vector(space)) => Some(space),
            _ => None,
        };
        let spaces = || values.iter().filter_map(space_of);
        let mut shared = spaces().find(|&space| space != wanted).or(spaces().next());
        let mut unified = Vec::with_capacity(K);
        for (mut value, expression) in values.into_iter().zip(expressions) {
            if let (Checked::Table(..), None) = (&value, shared) {
                value = self.settle(value, wanted)?.into();
                shared = space_of(&value);
            }
            if let Some(space) = shared {
                if space_of(&value).is_some_and(|own| own != space) {
                    let again = self.check(expression, space)?;
                    value = self.times_x(again)?;
                }
                if matches!(value.ty(), None | Some(Type::Vector(_))) {
                    value = self.as_vector_in(value, space)?.into();
                }
            }
            unified.push(self.settle(value, wanted)?);
        }
        Ok((std::array::from_fn(|i| unified[i].clone()), shared))
    }

    /// Checks operands that must share a space, and returns that if any is a vector.
    pub(super) fn operands<const K: usize>(
        &mut self,
        expressions: [&Expression; K],
        wanted: Space,
    ) -> Result<([Typed; K], Option<Space>)> {
        let values = self.each_checked(expressions, wanted)?;
        self.unify(values, expressions, wanted)
    }

    fn each_checked<const K: usize>(
        &mut self,
        expressions: [&Expression; K],
        wanted: Space,
    ) -> Result<[Checked; K]> {
        let mut values = Vec::with_capacity(K);
        for expression in expressions {
            let value = self.check(expression, wanted)?;
            values.push(self.parts_times_x(value)?);
        }
        Ok(std::array::from_fn(|i| values[i].clone()))
    }

    /// An operation on the entries of matrices, and perhaps on numbers. Its result is a matrix again.
    fn on_entries(&mut self, op: Op, values: &[Checked], wanted: Space) -> Result<Typed> {
        let (mut operands, mut shape) = (Vec::new(), None);
        for value in values {
            let operand = if value.is_matrix() {
                self.as_matrix(value.clone())?
            } else {
                self.settle(value.clone(), wanted)?
            };
            match operand.ty {
                Type::Number => {}
                ty @ Type::Vector(Space::Matrices(..)) if *shape.get_or_insert(ty) == ty => {}
                _ => {
                    return Err(operand
                        .fault("entry by entry, a matrix goes with numbers and with matrices of its shape")
                        .help("to scale rows or columns, multiply by diag(v)"));
                }
            }
            operands.push(operand);
        }
        Ok(as_operator(
            Typed::new(op, operands, shape.unwrap_or(Type::Number)),
            Space::Sequences,
        ))
    }

    /// An operation on numbers, or on vectors place by place.
    pub(super) fn entrywise<const K: usize>(
        &mut self,
        op: Op,
        expressions: [&Expression; K],
        wanted: Space,
    ) -> Result<Typed> {
        let values = self.each_checked(expressions, wanted)?;
        if values.iter().any(Checked::is_matrix) {
            return self.on_entries(op, &values, wanted);
        }
        let (values, shared) = self.unify(values, expressions, wanted)?;
        match values
            .iter()
            .find(|value| !matches!(value.ty, Type::Number | Type::Vector(_)))
        {
            Some(other) => Err(Fault::new(format!(
                "this works on numbers and vectors, not on {}",
                other.ty
            ))),
            None => Ok(Typed::new(
                op,
                values,
                shared.map_or(Type::Number, Type::Vector),
            )),
        }
    }

    /// `+`, `-`, the dotted operators, comparisons, `min` and `max`.
    pub(super) fn pairwise(
        &mut self,
        operation: Binary,
        pair: &[Expression; 2],
        wanted: Space,
    ) -> Result<Typed> {
        match operation {
            Binary::Add | Binary::Subtract => {
                self.sum(operation == Binary::Subtract, pair.each_ref(), wanted)
            }
            _ => self.entrywise(Op::Entrywise(operation), pair.each_ref(), wanted),
        }
    }

    /// The terms of a sum. A linear operator beside a number or a vector stands for its product with x.
    fn terms(&mut self, pair: [&Expression; 2], wanted: Space) -> Result<[Checked; 2]> {
        let mut terms = [self.check(pair[0], wanted)?, self.check(pair[1], wanted)?];
        let is_linear = |term: &Checked| match term {
            Checked::Typed(typed) => typed.linear_spaces().is_some(),
            Checked::Table(table, _) => table.is_matrix(),
        };
        for (own, other) in [(0, 1), (1, 0)] {
            let is_beside_vector = !is_linear(&terms[other])
                && matches!(
                    terms[other].ty(),
                    None | Some(Type::Number | Type::Vector(_))
                );
            if is_linear(&terms[own]) && is_beside_vector && self.implied_x().is_some() {
                if let (
                    Checked::Typed(Typed {
                        op: Op::Call(Builtin::Identity),
                        ..
                    }),
                    Some(Type::Vector(Space::Matrices(..))),
                ) = (&terms[own], terms[other].ty())
                {
                    return Err(pair[own]
                        .fault("beside a matrix, `identity` has two readings")
                        .help("write eye(n) for the matrix, or x"));
                }
                if is_square_by_default(pair[own]) {
                    return Err(terms[own]
                        .is_not("a vector")
                        .help("as in MATLAB, ones(n) is a matrix, and ones(n, 1) a vector"));
                }
                let operator = self.as_linear(terms[own].clone(), wanted)?;
                terms[own] = self.times_x(operator.into())?;
            }
        }
        Ok(terms)
    }

    fn sum(
        &mut self,
        subtracts: bool,
        pair @ [left, right]: [&Expression; 2],
        wanted: Space,
    ) -> Result<Typed> {
        let terms = self.terms(pair, wanted)?;
        // Where it does not stand for its product with x, a matrix takes a number in each entry.
        if terms.iter().any(Checked::is_matrix)
            && terms.iter().any(|term| term.ty() == Some(Type::Number))
        {
            return self.on_entries(
                Op::Entrywise(if subtracts {
                    Binary::Subtract
                } else {
                    Binary::Add
                }),
                &terms,
                wanted,
            );
        }
        let ([mut a, mut b], shared) = self.unify(terms, pair, wanted)?;
        // `identity` and its like follow the other operand.
        if let (Type::Linear(_, first), Type::Linear(_, second)) = (a.ty, b.ty) {
            if second != wanted && first == wanted {
                a = self.linear(left, second)?.0;
            } else if second != first {
                b = self.linear(right, first)?.0;
            }
        }
        if subtracts {
            b = negated(b)?.at(right.span);
        }
        let terms = match (a.ty, b.ty, shared) {
            (Type::Number | Type::Vector(_), Type::Number | Type::Vector(_), Some(space)) => [
                self.as_vector(a.into(), space)?,
                self.as_vector(b.into(), space)?,
            ],
            (Type::Number, Type::Number, _) | (Type::Penalty(_), Type::Penalty(_), _) => [a, b],
            (Type::Linear(..), Type::Linear(..), _) if a.ty == b.ty => [a, b],
            (Type::Linear(a, b), Type::Linear(c, d), _) => {
                return Err(Fault::new(format!(
                    "cannot add an operator from {a} to {b} and one from {c} to {d}"
                )));
            }
            (Type::Linear(..), ..) | (_, Type::Linear(..), _) => {
                return Err(refusal("add", &a, &b).help(
                    "write A * x to apply an operator, and c * identity for a multiple of I",
                ));
            }
            _ => return Err(refusal("add", &a, &b)),
        };
        let ty = terms[0].ty;
        Ok(Typed::new(Op::Add, terms, ty))
    }

    /// The two operands of `*`, `/` or `^`, with each table read as its partner needs.
    fn factors(
        &mut self,
        multiplies: bool,
        [left, right]: &[Expression; 2],
        wanted: Space,
    ) -> Result<[Typed; 2]> {
        let a = self.check(left, wanted)?;
        let first = self.settle(a.clone(), wanted);
        let domain = first
            .as_ref()
            .ok()
            .and_then(Typed::linear_spaces)
            .map(|[domain, _]| domain);
        let inner = match (first.as_ref().map(|first| first.ty), wanted) {
            (Ok(Type::Vector(Space::Matrices(_, n))), Space::Matrices(_, columns))
                if multiplies =>
            {
                Space::Matrices(n, columns)
            }
            _ => domain.filter(|_| multiplies).unwrap_or(wanted),
        };
        let b = self.check(right, inner)?;
        let has_rows = |(rows, columns)| columns > 1 && Some(rows) == inner.dimension();
        let second = match &b {
            Checked::Table(table, _)
                if domain.is_some() && !table.shape(inner.dimension()).is_some_and(has_rows) =>
            {
                self.as_vector(b, inner)?
            }
            _ => self.settle(b, inner)?,
        };
        // A table of one row or column is a matrix where it multiplies a vector.
        let is_matrix = multiplies
            && matches!(second.ty, Type::Vector(_) | Type::Linear(..))
            && matches!(a, Checked::Table(..))
            && !matches!(
                first,
                Ok(Typed {
                    ty: Type::Number,
                    ..
                })
            );
        Ok([
            if is_matrix {
                self.as_linear(a, wanted)?
            } else {
                first?
            },
            second,
        ])
    }

    /// The operator of an expression that adapts to its space, such as `identity`, on `domain`.
    fn adapted(&mut self, operator: Typed, expression: &Expression, domain: Space) -> Typed {
        if matches!(operator.ty, Type::Linear(own, _) if own == domain) {
            return operator;
        }
        match self.linear(expression, domain) {
            Ok((adapted, [own, _])) if own == domain => adapted,
            _ => operator,
        }
    }

    /// `*`, `/` and `^`.
    pub(super) fn algebraic(
        &mut self,
        operation: Binary,
        pair: &[Expression; 2],
        wanted: Space,
    ) -> Result<Typed> {
        use Binary::{Divide, Multiply, Power};
        let [a, b] = self.factors(operation == Multiply, pair, wanted)?;
        match (a.ty, operation, b.ty) {
            (Type::Number, _, Type::Number) => {
                Ok(Typed::new(Op::Entrywise(operation), [a, b], Type::Number))
            }
            (ty @ (Type::Vector(_) | Type::Linear(..)), Multiply | Divide, Type::Number)
            | (ty @ Type::Penalty(_), Multiply, Type::Number) => {
                Ok(Typed::new(Op::Scale(operation), [a, b], ty))
            }
            (
                Type::Number,
                Multiply,
                ty @ (Type::Vector(_) | Type::Linear(..) | Type::Penalty(_)),
            ) => Ok(Typed::new(Op::Scale(operation), [b, a], ty)),
            (Type::Linear(..), Multiply, Type::Vector(space)) => {
                applied(self.adapted(a, &pair[0], space), b)
            }
            (Type::Linear(..), Multiply, Type::Linear(_, range)) => {
                composed(self.adapted(a, &pair[0], range), b)
            }
            (ty @ Type::Linear(..), Power, Type::Number)
                if let Some(power) = self.simplifier.number(&b)?.fixed()
                    && power >= 1.0
                    && power.fract() == 0.0 =>
            {
                if power > 1.0 {
                    composed(a.clone(), a.clone())?;
                }
                Ok(Typed::new(Op::Power(power as usize), [a], ty))
            }
            // A first factor with no shape of its own, such as `diag(k)`, follows the second.
            (
                Type::Vector(Space::Matrices(_, n)),
                Multiply,
                Type::Vector(Space::Matrices(rows, _)),
            ) if n != rows
                && let Ok(adapted) = self.settled(&pair[0], Space::Matrices(rows, rows))
                && adapted.ty == Type::Vector(Space::Matrices(rows, rows)) =>
            {
                super::matrices::product(adapted, b)
            }
            (Type::Vector(Space::Matrices(..)), Multiply, Type::Vector(_)) => {
                super::matrices::product(a, b)
            }
            // In (A − 1) * x, the first factor must be a matrix.
            (Type::Vector(_), Multiply, Type::Vector(_))
                if let Some(Ok(product)) = self
                    .with_no_implied_x(|checker| checker.algebraic(operation, pair, wanted)) =>
            {
                Ok(product)
            }
            (_, Multiply, _) => Err(refusal("multiply", &a, &b)
                .help("write `.*` to multiply term by term, or dot(a, b) for the inner product")),
            (_, Divide, _) => Err(refusal("divide", &a, &b).help(
                "write `./` to divide term by term, or A * inv(B) for a quotient of matrices",
            )),
            _ => Err(refusal("form a power of", &a, &b).help(
                "write `.^` for powers term by term, or A * A and inv(A) for those of a matrix",
            )),
        }
    }

    /// Does work in which no operator stands for its product with x, unless that is so already.
    pub(super) fn with_no_implied_x<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.implied_x()?;
        self.implies_x = false;
        let result = work(self);
        self.implies_x = true;
        Some(result)
    }

    /// `A'`.
    pub(super) fn adjoint(&mut self, inner: &Expression, wanted: Space) -> Result<Typed> {
        let mut checked = self.check(inner, wanted)?;
        if let Checked::Typed(
            matrix @ Typed {
                ty: Type::Vector(Space::Matrices(rows, columns)),
                ..
            },
        ) = &checked
        {
            return Ok(Typed::new(
                Op::Transpose,
                [matrix.clone()],
                Type::Vector(Space::Matrices(*columns, *rows)),
            ));
        }
        if let Some(Type::Vector(_)) = checked.ty()
            && let Some(Ok(matrix)) = self.with_no_implied_x(|checker| checker.check(inner, wanted))
        {
            checked = matrix;
        }
        if let Some(Type::Vector(_)) = checked.ty() {
            return Err(Fault::new("a vector has no transpose here")
                .help("write dot(a, b) for the inner product"));
        }
        // The space that is wanted says nothing of a table's rows.
        let operator = self.as_linear(checked, Space::Sequences)?;
        let [domain, range] = operator.linear_spaces().unwrap_or([wanted; 2]);
        Ok(Typed::new(
            Op::Adjoint,
            [operator],
            Type::Linear(range, domain),
        ))
    }
}
