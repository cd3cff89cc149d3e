//! Matrices. One is an operator where vectors of ℝⁿ are wanted, and a point where matrices are.

use super::convert::{applied, as_operator};
use super::{Checked, Checker};
use crate::model::code::number::Binary;
use crate::model::expression::{Builtin, Expression, Node};
use crate::model::fault::{At, Fault, Result};
use crate::model::space::{Boundary, Space};
use crate::model::table::Matrix;
use crate::model::typed::{Op, Typed};
use crate::model::types::Type;
use crate::numeric::{decompose, picture};
use crate::operator::Sparse;
use std::sync::Arc;

const EDGES: [(&str, Boundary); 3] = [
    ("zeros", Boundary::Zeros),
    ("circular", Boundary::Circular),
    ("symmetric", Boundary::Symmetric),
];

/// The product of a matrix with a matrix or a vector of ℝⁿ.
pub(super) fn product(a: Typed, b: Typed) -> Result<Typed> {
    let space = match (a.vector_space(), b.vector_space()) {
        (Some(Space::Matrices(m, n)), Some(Space::Matrices(rows, columns))) if n == rows => {
            Space::matrices(m, columns)?
        }
        (Some(Space::Matrices(m, n)), Some(Space::Euclidean(rows))) if n == rows => {
            Space::Euclidean(m)
        }
        _ => {
            return Err(Fault::new(format!("cannot multiply {} and {}", a.ty, b.ty))
                .help("`*` is the product of matrices; write `.*` to multiply entry by entry"));
        }
    };
    Ok(Typed::new(Op::MatrixProduct, [a, b], Type::Vector(space)))
}

fn shape(matrix: &Typed) -> (usize, usize) {
    match matrix.ty {
        Type::Vector(Space::Matrices(rows, columns)) => (rows, columns),
        _ => (0, 0),
    }
}

impl Checker {
    /// Where a matrix is wanted as a point, a table or an operator with a matrix becomes one.
    pub(super) fn among_matrices(&mut self, checked: Checked, wanted: Space) -> Result<Checked> {
        let Space::Matrices(rows, columns) = wanted else {
            return Ok(checked);
        };
        let fits = matches!(&checked, Checked::Table(table, _) if table.shape(Some(rows)) == Some((rows, columns)));
        if !fits && !checked.is_matrix() {
            return Ok(checked);
        }
        let operator = self.as_linear(checked, Space::Euclidean(rows))?;
        self.as_matrix(operator.into()).map(Into::into)
    }

    /// A matrix as a point.
    pub(super) fn as_matrix(&mut self, checked: Checked) -> Result<Typed> {
        if let Checked::Typed(
            matrix @ Typed {
                ty: Type::Vector(Space::Matrices(..)),
                ..
            },
        ) = checked
        {
            return Ok(matrix);
        }
        let operator = self.as_linear(checked, Space::Sequences)?;
        let Type::Linear(Space::Euclidean(columns), Space::Euclidean(rows)) = operator.ty else {
            return Err(Checked::from(operator).is_not("a matrix"));
        };
        Ok(match (&operator.op, &operator.arguments[..]) {
            (Op::AsOperator, [matrix]) => matrix.clone(),
            _ => operator.under(Op::Entries, Type::Vector(Space::matrices(rows, columns)?)),
        })
    }

    /// An expression in which a matrix beside a number stays a matrix.
    fn plain(&mut self, expression: &Expression, wanted: Space) -> Result<Checked> {
        let checked = self.with_no_implied_x(|checker| checker.check(expression, wanted));
        checked.unwrap_or_else(|| self.check(expression, wanted))
    }

    fn matrix(&mut self, expression: &Expression, wanted: Space) -> Result<Typed> {
        let checked = self.plain(expression, wanted)?;
        self.as_matrix(checked)
    }

    /// The inverse of an operator, or of a matrix, which may be a number.
    fn inverse(&mut self, checked: Checked, wanted: Space) -> Result<Typed> {
        if let Checked::Typed(
            number @ Typed {
                ty: Type::Number, ..
            },
        ) = checked
        {
            return Ok(Typed::number(1.0).entrywise(Binary::Divide, number));
        }
        let range = if checked.ty().is_none() {
            wanted
        } else {
            Space::Sequences
        };
        let operator = self.as_linear(checked, range)?;
        let [domain, range] = operator.linear_spaces().unwrap_or([wanted; 2]);
        Ok(Typed::new(
            Op::Call(Builtin::Inverse),
            [operator],
            Type::Linear(range, domain),
        ))
    }

    /// `A \ b`.
    fn solve(&mut self, a: &Expression, b: &Expression, wanted: Space) -> Result<Typed> {
        let checked = self.plain(a, wanted)?;
        let mut inverse = self.inverse(checked, wanted)?;
        let Type::Linear(domain, _) = inverse.ty else {
            return Err(a
                .fault("expected a matrix or an operator before `\\`")
                .help("divide by a number with `/`"));
        };
        let is_among_matrices =
            matches!((domain, wanted), (Space::Euclidean(_), Space::Matrices(..)));
        let right = self.settled(b, if is_among_matrices { wanted } else { domain })?;
        match right.ty {
            Type::Vector(Space::Matrices(..)) if domain.dimension().is_some() => {
                product(self.as_matrix(inverse.into())?, right)
            }
            Type::Linear(first, range) if range == domain => {
                let ty = Type::Linear(
                    first,
                    inverse.linear_spaces().map_or(range, |[_, range]| range),
                );
                Ok(Typed::new(Op::Compose, [inverse, right], ty))
            }
            _ => {
                let right = self.as_vector(right.into(), domain)?;
                // `identity` and its like follow the right-hand side.
                if let Some(space) = right.vector_space().filter(|&space| space != domain) {
                    let checked = self.plain(a, space)?;
                    inverse = self.inverse(checked, space)?;
                }
                applied(inverse, right)
            }
        }
    }

    pub(super) fn matrix_function(
        &mut self,
        builtin: Builtin,
        arguments: &[Expression],
        wanted: Space,
    ) -> Result<Typed> {
        match (builtin, arguments) {
            (Builtin::Solve, [a, b]) => self.solve(a, b, wanted),
            (Builtin::Inverse, [a]) => {
                let checked = self.plain(a, wanted)?;
                let inverse = self.inverse(checked, wanted)?;
                match inverse.ty {
                    Type::Linear(Space::Euclidean(m), Space::Euclidean(n)) if m != n => Err(a
                        .fault(format!("a {m}×{n} matrix has no inverse"))
                        .help("A \\ b solves by least squares")),
                    _ => Ok(inverse),
                }
            }
            (Builtin::Eigenvalues | Builtin::SingularValues, [a]) => {
                let matrix = self.matrix(a, wanted)?;
                let (rows, columns) = shape(&matrix);
                Ok(Typed::new(
                    Op::Call(builtin),
                    [matrix],
                    Type::Vector(Space::Euclidean(rows.min(columns))),
                ))
            }
            // The rank decides the type.
            (Builtin::Orth, [a]) => {
                let matrix = self.matrix(a, wanted)?;
                let basis =
                    decompose::range_basis(self.simplifier.constant_matrix(&matrix)?.view())?;
                Ok(as_operator(Typed::point(basis), Space::Sequences))
            }
            (Builtin::Gaussian, [size, deviation]) => Ok(Typed::point(picture::gaussian(
                self.constant(size)?,
                self.constant(deviation)?,
            )?)),
            (Builtin::Motion, [length, angle]) => Ok(Typed::point(picture::motion(
                self.constant(length)?,
                self.constant(angle)?,
            )?)),
            (Builtin::Size, [a, axis]) => {
                let sides = match self.settled(a, wanted)?.ty {
                    Type::Vector(Space::Matrices(rows, columns))
                    | Type::Linear(Space::Euclidean(columns), Space::Euclidean(rows)) => {
                        [rows, columns]
                    }
                    Type::Vector(Space::Euclidean(rows)) => [rows, 1],
                    other => {
                        return Err(a.fault(format!(
                            "expected a matrix or a vector of R^n, but this is {other}"
                        )));
                    }
                };
                match self.constant(axis)? {
                    1.0 => Ok(Typed::number(sides[0] as f64)),
                    2.0 => Ok(Typed::number(sides[1] as f64)),
                    _ => Err(axis.fault("the axis is 1 for the rows, or 2 for the columns")),
                }
            }
            _ => self.convolution(arguments, wanted),
        }
    }

    /// `convolve(taps)`, perhaps with the rows of an image in ℝⁿ, and perhaps with a rule for the edges.
    fn convolution(&mut self, mut arguments: &[Expression], space: Space) -> Result<Typed> {
        let mut edge = Boundary::Zeros;
        if let [rest @ .., last] = arguments
            && let Node::Word(word) = last.node()
        {
            let unknown = || {
                last.fault(format!("unknown rule for the edges `{word}`"))
                    .suggest(word, EDGES.map(|(name, _)| name))
            };
            edge = EDGES
                .iter()
                .find(|(name, _)| name == word)
                .ok_or_else(unknown)?
                .1;
            arguments = rest;
        }
        let arguments = match (space, arguments) {
            (Space::Matrices(rows, _), [taps]) => vec![
                self.matrix(taps, Space::Sequences)?,
                Typed::number(rows as f64),
            ],
            (Space::Euclidean(_), [taps]) => vec![self.vector(taps, space)?.0],
            (Space::Euclidean(_), [taps, rows]) => vec![
                self.matrix(taps, Space::Sequences)?,
                self.number(rows, self.space)?,
            ],
            (Space::Euclidean(_) | Space::Matrices(..), _) => {
                return Err(Fault::new(
                    "`convolve` is written convolve(kernel) or convolve(kernel, \"circular\")",
                ));
            }
            _ => {
                return Err(Fault::new(format!(
                    "`convolve` works in R^n and on matrices, not in {space}"
                )));
            }
        };
        Ok(Typed::new(
            Op::Convolve(edge),
            arguments,
            Type::Linear(space, space),
        ))
    }

    /// `A[i, j]`.
    pub(super) fn matrix_entry(
        &mut self,
        matrix: &Expression,
        indices: [&Expression; 2],
        wanted: Space,
    ) -> Result<Typed> {
        let matrix = self.matrix(matrix, wanted)?;
        let (rows, columns) = shape(&matrix);
        let (i, j) = (self.constant(indices[0])?, self.constant(indices[1])?);
        if [(i, rows), (j, columns)]
            .iter()
            .any(|&(index, most)| index.fract() != 0.0 || !(1.0..=most as f64).contains(&index))
        {
            return Err(
                Fault::new(format!("a {rows}×{columns} matrix has no entry ({i}, {j})"))
                    .help("entries are counted from 1"),
            );
        }
        Ok(Typed::new(
            Op::Call(Builtin::Entry),
            [matrix, Typed::number((i - 1.0) * columns as f64 + j)],
            Type::Number,
        ))
    }

    /// `v[indices]`: those entries of a vector of ℝⁿ, or those rows of a matrix.
    pub(super) fn selection(
        &mut self,
        whole: Checked,
        indices: Typed,
        wanted: Space,
    ) -> Result<Typed> {
        let whole = self.settle(whole, wanted)?;
        let (Type::Vector(Space::Euclidean(n)) | Type::Linear(_, Space::Euclidean(n))) = whole.ty
        else {
            return Err(Checked::from(indices)
                .is_not("a number")
                .help("a list of indices picks from a vector of R^n"));
        };
        let list = self.as_vector(indices.clone().into(), Space::Euclidean(1))?;
        let places = self.simplifier.stored(&list)?.values(0);
        if let Some((_, place)) = places
            .iter()
            .find(|(_, place)| place.fract() != 0.0 || !(1.0..=n as f64).contains(place))
        {
            return Err(indices
                .fault(format!("a vector of R^{n} has no entry {place}"))
                .help("entries are counted from 1"));
        }
        let (domain, range) = (
            Space::Euclidean(n),
            Space::euclidean(places.len()).at(indices.span)?,
        );
        let ones = places
            .iter()
            .enumerate()
            .map(|(row, &(_, place))| (row, place as usize - 1, 1.0));
        let matrix = Matrix::Sparse(Arc::new(Sparse::from_triplets((places.len(), n), ones)?));
        let picker = Typed::new(Op::Matrix(matrix), [], Type::Linear(domain, range));
        match whole.ty {
            Type::Linear(first, _) => Ok(Typed::new(
                Op::Compose,
                [picker, whole],
                Type::Linear(first, range),
            )),
            _ => applied(picker, whole),
        }
    }
}
