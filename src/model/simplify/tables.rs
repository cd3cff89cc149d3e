//! Vectors and matrices of a given shape: random ones, and those of MATLAB.

use crate::file::data::Readings;
use crate::file::expr::{Compiler, Expr};
use crate::model::code::number::Number;
use crate::model::fault::{At, Fault, Result};
use crate::model::limits;
use crate::model::simplify::value::{Lazy, LinearMap, Value};
use crate::model::space::Space;
use crate::numeric::{memory, random::Random};
use crate::operator::Identity;
use ndarray::{Array1, Array2};
use std::sync::Arc;

impl Compiler {
    /// ℝⁿ for the n of an expression.
    pub fn euclidean(&mut self, dimension: &Expr) -> Result<Space> {
        let n = self.constant(dimension)?;
        if n.fract() != 0.0 {
            return Err(dimension
                .span
                .fault(format!("a dimension is a whole number, but this is {n}")));
        }
        Space::euclidean(n as usize).at(dimension.span)
    }

    /// A matrix that is filled row by row. One number alone makes it square, and a row or a column is
    /// a vector where one is wanted.
    fn table(
        &mut self,
        shape: &[Expr],
        entry: impl FnMut() -> f64,
        wanted: Space,
    ) -> Result<Value> {
        let mut size = |expr: &Expr| {
            self.euclidean(expr)
                .map(|space| space.dimension().unwrap_or(0))
        };
        let (rows, columns) = (size(&shape[0])?, size(&shape[shape.len() - 1])?);
        if rows * columns > limits::ENTRIES {
            return Err(Fault::new(format!(
                "this matrix has more entries than the limit of {}",
                limits::ENTRIES
            )));
        }
        memory::ensure_numbers("this matrix", rows * columns)?;
        let table = Value::Data(Arc::new(Readings::dense(Array2::from_shape_simple_fn(
            (rows, columns),
            entry,
        ))));
        if rows.min(columns) > 1 {
            self.as_linear(table, wanted, shape[0].span)
                .map(Value::Linear)
        } else {
            Ok(table)
        }
    }

    /// `zeros` and `ones`. Without a shape they are vectors of the space.
    pub(crate) fn filled(&mut self, value: f64, shape: &[Expr], wanted: Space) -> Result<Value> {
        if shape.is_empty() {
            Ok(Value::Vector(Lazy::ruled(wanted, Number::Constant(value))))
        } else {
            self.table(shape, || value, wanted)
        }
    }

    /// `vecnorm`: the norms of the columns of a matrix.
    pub(crate) fn column_norms(&mut self, matrix: &Expr, space: Space) -> Result<Value> {
        let adjoint = self.linear(matrix, space)?.fixed()?.adjoint();
        Ok(Value::Vector(Lazy::of(
            self.rows_of(&adjoint)?
                .iter()
                .map(crate::Vector::norm)
                .collect::<Array1<f64>>()
                .into(),
        )))
    }

    pub(crate) fn eye(&mut self, size: &Expr) -> Result<Value> {
        let space = self.euclidean(size)?;
        Ok(Value::Linear(
            LinearMap::new(Arc::new(Identity), space, space).with_diagonal(Number::Constant(1.0)),
        ))
    }

    /// The generator of a call. Its seed comes from the file's, from the key or name that the call stands in, and from its place there.
    fn generator(&self, call: &Expr) -> Random {
        let (name, start) = &self.owner;
        let words = name
            .bytes()
            .map(u64::from)
            .chain([call.span.0.wrapping_sub(*start) as u64])
            .chain((call.serial > 0).then_some(call.serial as u64));
        Random::new(words.fold(self.settings.seed, |seed, word| {
            Random::new(seed).bits() ^ word
        }))
    }

    /// `uniform` or `normal`, with a shape or as a vector of the space.
    pub(crate) fn random(
        &mut self,
        name: &str,
        arguments: &[Expr],
        call: &Expr,
        space: Space,
    ) -> Result<Value> {
        let (a, b, is_uniform) = (
            self.constant(&arguments[0])?,
            self.constant(&arguments[1])?,
            name == "uniform",
        );
        if is_uniform && (a > b || !(b - a).is_finite()) {
            return Err(Fault::new(
                "`uniform` needs two finite bounds, the lower first",
            ));
        }
        if !is_uniform && (b < 0.0 || !(a + b).is_finite()) {
            return Err(Fault::new(
                "`normal` needs a finite mean, and a finite deviation that is not negative",
            ));
        }
        let mut random = self.generator(call);
        let draw = move || {
            if is_uniform {
                a + (b - a) * random.share()
            } else {
                a + b * random.normal()
            }
        };
        match (&arguments[2..], space) {
            ([], Space::Euclidean(n)) => Ok(Value::Vector(Lazy::of(
                Array1::from_shape_simple_fn(n, draw).into(),
            ))),
            ([], _) => Err(Fault::new(format!(
                "`{name}` draws the entries of R^n, and makes no vector of {space}"
            ))
            .help(format!("give it a shape, as in {name}(0, 1, 10, 1)"))),
            ([_], _) => Err(Fault::new("a shape has rows and columns")
                .help(format!("a vector of length m is {name}(a, b, m, 1)"))),
            (shape, _) => self.table(shape, draw, space),
        }
    }
}
