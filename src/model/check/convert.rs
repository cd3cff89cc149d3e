//! The conversions: a number to a vector, a table to a number, a vector or a matrix, and a linear
//! operator to its product with x.

use super::{Checked, Checker};
use crate::Sequence;
use crate::model::expression::Expression;
use crate::model::fault::{At, Result};
use crate::model::space::Space;
use crate::model::table::Readings;
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;
use ndarray::Array1;

/// The product of a linear operator and a vector of its domain.
pub(super) fn applied(operator: Typed, vector: Typed) -> Result<Typed> {
    match (operator.ty, vector.ty) {
        (Type::Linear(domain, range), Type::Vector(space)) if space == domain => Ok(Typed::new(
            Op::Apply,
            [operator, vector],
            Type::Vector(range),
        )),
        (Type::Linear(domain, _), Type::Vector(space)) => Err(vector.fault(format!(
            "the operator takes a vector of {domain}, but gets one of {space}"
        ))),
        _ => Err(Checked::from(operator).is_not("a linear operator")),
    }
}

/// A matrix as the operator that multiplies by it from the left, on the vectors or matrices whose images lie in `range`.
pub(super) fn as_operator(matrix: Typed, range: Space) -> Typed {
    let ty = match (matrix.ty, range) {
        (Type::Vector(Space::Matrices(m, n)), Space::Matrices(_, columns)) => {
            Type::Linear(Space::Matrices(n, columns), Space::Matrices(m, columns))
        }
        (Type::Vector(Space::Matrices(m, n)), _) => {
            Type::Linear(Space::Euclidean(n), Space::Euclidean(m))
        }
        _ => return matrix,
    };
    matrix.under(Op::AsOperator, ty)
}

impl Checker {
    /// An expression, with a table as what its shape suggests.
    pub(crate) fn settled(&mut self, expression: &Expression, wanted: Space) -> Result<Typed> {
        let checked = self.check(expression, wanted)?;
        self.settle(checked, wanted)
    }

    /// The entries of a table of one row or column, where `wanted` of them would fit.
    fn entries(&mut self, table: &Readings, wanted: Option<usize>) -> Result<Vec<f64>> {
        if self.is_in_bound {
            table.bounds(wanted, &mut self.simplifier.notes)
        } else {
            table.vector(wanted, &mut self.simplifier.notes)
        }
    }

    pub(super) fn settle(&mut self, checked: Checked, wanted: Space) -> Result<Typed> {
        match &checked {
            Checked::Typed(typed) => Ok(typed.clone()),
            Checked::Table(table, span) => match table.shape(wanted.dimension()) {
                Some((1, 1)) => {
                    Ok(Typed::number(self.entries(table, None).at(*span)?[0]).at(*span))
                }
                Some((2.., 2..)) => self.as_linear(checked, wanted),
                _ => self.as_vector(checked, wanted),
            },
        }
    }

    pub(crate) fn number(&mut self, expression: &Expression, wanted: Space) -> Result<Typed> {
        match self.settled(expression, wanted)? {
            number @ Typed {
                ty: Type::Number, ..
            } => Ok(number),
            other => Err(Checked::from(other).is_not("a number")),
        }
    }

    /// The space of x, where a linear operator may stand for its product with x. A recurrence has
    /// many vectors, so there it may not.
    pub(super) fn implied_x(&self) -> Option<Space> {
        self.x.filter(|_| {
            self.implies_x && {
                self.frame
                    .as_ref()
                    .is_none_or(|frame| frame.parts.is_none())
            }
        })
    }

    /// A linear operator as its product with x, where that is allowed. Anything else stays.
    pub(super) fn times_x(&self, checked: Checked) -> Result<Checked> {
        match (checked, self.implied_x()) {
            (
                Checked::Typed(
                    operator @ Typed {
                        ty: Type::Linear(..),
                        ..
                    },
                ),
                Some(space),
            ) => {
                let span = operator.span;
                let x = Typed::new(Op::Unknown, [], Type::Vector(space)).at(span);
                Ok(applied(operator, x)?.at(span).into())
            }
            (other, _) => Ok(other),
        }
    }

    /// The same for an operator on a product only. It has no entries, so `sin(part(1))` has one
    /// reading, where `sin(A)` of a matrix has two.
    pub(super) fn parts_times_x(&self, checked: Checked) -> Result<Checked> {
        match checked.ty() {
            Some(Type::Linear(Space::Product(_), _)) => self.times_x(checked),
            _ => Ok(checked),
        }
    }

    /// Anything as a vector. A number is the same at every place of `space`.
    pub(crate) fn as_vector(&mut self, checked: Checked, space: Space) -> Result<Typed> {
        let checked = self.parts_times_x(checked)?;
        match (&checked, checked.ty()) {
            (Checked::Typed(vector), Some(Type::Vector(_))) => Ok(vector.clone()),
            (Checked::Typed(number), Some(Type::Number)) => {
                Ok(number.clone().under(Op::Spread, Type::Vector(space)))
            }
            (Checked::Table(table, span), _) => {
                let entries = self.entries(table, space.dimension()).at(*span)?;
                Space::euclidean(entries.len())?;
                let vector = match space {
                    Space::Sequences => Typed::point(
                        Sequence::from_terms(entries)?.with_precision(self.simplifier.precision),
                    ),
                    _ => Typed::point(Array1::from(entries)),
                };
                Ok(vector.at(*span))
            }
            (_, Some(Type::Linear(domain @ Space::Euclidean(_), range))) if domain == range => {
                Err(checked
                    .is_not("a vector")
                    .help("as in MATLAB, ones(n) is a matrix, and ones(n, 1) a vector"))
            }
            _ => Err(checked.is_not("a vector")),
        }
    }

    /// The same, where no other space will do.
    pub(crate) fn as_vector_in(&mut self, checked: Checked, space: Space) -> Result<Typed> {
        let vector = self.as_vector(checked, space)?;
        match vector.ty {
            Type::Vector(found) if found != space => Err(vector.fault(format!(
                "expected a vector of {space}, but this is one of {found}"
            ))),
            _ => Ok(vector),
        }
    }

    /// A vector, and the space that it turned out to lie in.
    pub(super) fn vector(
        &mut self,
        expression: &Expression,
        wanted: Space,
    ) -> Result<(Typed, Space)> {
        let checked = self.check(expression, wanted)?;
        let vector = self.as_vector(checked, wanted)?;
        let space = vector.vector_space().unwrap_or(wanted);
        Ok((vector, space))
    }

    pub(crate) fn vector_in(&mut self, expression: &Expression, space: Space) -> Result<Typed> {
        let checked = self.check(expression, space)?;
        self.as_vector_in(checked, space)
    }

    /// A vector of `space`, for which no number but 0 may stand.
    pub(crate) fn as_true_vector(&mut self, checked: Checked, space: Space) -> Result<Typed> {
        match &checked {
            Checked::Typed(
                number @ Typed {
                    ty: Type::Number, ..
                },
            ) if self.simplifier.number(number)?.fixed() != Some(0.0) => {
                Err(checked.is_not(&format!("a vector of {space}")))
            }
            _ => self.as_vector_in(checked, space),
        }
    }

    /// A map of x in `space`. A linear operator by itself stands for its product with x.
    pub(crate) fn map(&mut self, expression: &Expression, space: Space) -> Result<Typed> {
        let value = self.settled(expression, space)?;
        let value = self.times_x(value.into())?;
        self.as_vector_in(value, space)
    }

    pub(super) fn as_linear(&mut self, checked: Checked, range: Space) -> Result<Typed> {
        match checked {
            Checked::Typed(
                operator @ Typed {
                    ty: Type::Linear(..),
                    ..
                },
            ) => Ok(operator),
            Checked::Typed(
                matrix @ Typed {
                    ty: Type::Vector(Space::Matrices(..)),
                    ..
                },
            ) => Ok(as_operator(matrix, range)),
            Checked::Table(table, span) => {
                let matrix = table
                    .matrix(range.dimension(), &mut self.simplifier.notes)
                    .at(span)?;
                let (rows, columns) = matrix.shape();
                let ty = Type::Linear(Space::euclidean(columns)?, Space::euclidean(rows)?);
                Ok(Typed::new(Op::Matrix(matrix.clone()), [], ty).at(span))
            }
            other => Err(other
                .is_not("a linear operator")
                .help("a matrix of one row is written [[1, 2]]")),
        }
    }

    /// A linear operator, with its domain and the range that it turned out to have.
    pub(crate) fn linear(
        &mut self,
        expression: &Expression,
        range: Space,
    ) -> Result<(Typed, [Space; 2])> {
        let checked = self.check(expression, range)?;
        let operator = self.as_linear(checked, range)?;
        let spaces = operator.linear_spaces().unwrap_or([range; 2]);
        Ok((operator, spaces))
    }

    pub(crate) fn set(&mut self, expression: &Expression, space: Space) -> Result<Typed> {
        let checked = self.check(expression, space)?;
        match (&checked, checked.ty()) {
            (Checked::Typed(set), Some(Type::Set(found))) if found == space => Ok(set.clone()),
            (_, Some(Type::Set(found))) => {
                Err(expression.fault(format!("expected a set of {space}, but this is one of {found}")))
            }
            (_, Some(Type::Vector(_))) => Err(checked
                .is_not("a set")
                .help("the interval [a, b] in each entry is written box(a, b)")),
            _ => Err(checked.is_not("a set").help(
                "sets are written as box(a, b), ball(centre, radius), halfspace(a, b) or polyhedron(G, h)",
            )),
        }
    }

    /// A bound of a box. In ℝⁿ, the files that it loads may hold infinities.
    pub(super) fn bound(&mut self, expression: &Expression, space: Space) -> Result<Typed> {
        let outer = std::mem::replace(&mut self.is_in_bound, space.dimension().is_some());
        let bound = self.number_or_vector(expression, space);
        self.is_in_bound = outer;
        bound
    }

    /// A value for every entry: a number, or a vector of `space`.
    pub(super) fn number_or_vector(
        &mut self,
        expression: &Expression,
        space: Space,
    ) -> Result<Typed> {
        match self.check(expression, space)? {
            Checked::Table(table, span)
                if matches!(space, Space::Euclidean(2..)) && table.shape(None) == Some((1, 1)) =>
            {
                self.settle(Checked::Table(table, span), space)
            }
            Checked::Typed(
                number @ Typed {
                    ty: Type::Number, ..
                },
            ) => Ok(number),
            other => self.as_vector_in(other, space),
        }
    }
}
