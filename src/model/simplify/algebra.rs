//! Sums, products, multiples and adjoints of linear operators, within the limit on their parts.

use super::symbolic::LocalAction;
use super::value::Entries;
use crate::model::code::number::{Binary, Number};
use crate::model::fault::{Fault, Result};
use crate::model::limits;
use crate::model::simplify::value::LinearMap;
use crate::model::space::lift::AnyLinear;
use crate::model::space::{Point, Space};
use crate::operator::Stack;
use crate::operator::{compose, scale, sum, transpose};
use ndarray::Array1;
use std::sync::Arc;

impl LinearMap {
    fn joined(
        self,
        other: Self,
        operation: Binary,
        join: impl FnOnce(AnyLinear, AnyLinear) -> AnyLinear,
    ) -> Result<Self> {
        let parts = self.parts + other.parts;
        if parts > limits::CHAIN {
            return Err(Fault::new(format!(
                "this operator has more parts than the limit of {}",
                limits::CHAIN
            )));
        }
        let dense = (self.dense.is_some() || other.dense.is_some())
            .then(|| self.entries().zip(other.entries()))
            .flatten();
        let dense = dense.map(|(a, b)| -> Arc<Entries> {
            Arc::new(move || {
                if operation == Binary::Add {
                    a() + b()
                } else {
                    a().dot(&b())
                }
            })
        });
        let diagonal = self
            .diagonal
            .zip(other.diagonal)
            .map(|(a, b)| a.binary(operation, b));
        let both = if operation == Binary::Add {
            LocalAction::Sum
        } else {
            LocalAction::Product
        };
        let action = self
            .action
            .zip(other.action)
            .map(|pair| both(Arc::new(pair.into())));
        Ok(Self {
            action,
            dense,
            written_rows: None,
            operator: join(self.operator, other.operator),
            domain: other.domain,
            parts,
            diagonal,
            ..self
        })
    }

    /// A factor that depends on x waits until the operator is applied to a vector.
    pub(super) fn scaled(self, factor: &Number) -> Result<Self> {
        match factor.fixed() {
            Some(1.0) => Ok(self),
            Some(value) if value.is_finite() => {
                let diagonal = self
                    .diagonal
                    .map(|weights| weights.binary(Binary::Multiply, factor.clone()));
                let action = self.action.map(|action| {
                    LocalAction::Product(Arc::new([LocalAction::Weights(factor.clone()), action]))
                });
                Ok(Self {
                    action,
                    dense: self
                        .dense
                        .map(|dense| Arc::new(move || dense() * value) as Arc<Entries>),
                    written_rows: None,
                    operator: Arc::new(scale(value, self.operator)),
                    parts: self.parts + 1,
                    diagonal,
                    ..self
                })
            }
            None if !factor.has_variable() => Ok(Self {
                factor: self.factor.clone().binary(Binary::Multiply, factor.clone()),
                ..self
            }),
            _ => Err(Fault::new(
                "the factor of an operator must be a finite number",
            )),
        }
    }

    /// This operator, which must not depend on x.
    pub(crate) fn without_x(self) -> Result<Self> {
        if self.factor.fixed().is_some() {
            Ok(self)
        } else {
            Err(Fault::new("this operator cannot depend on x")
                .help("apply each operator to its vector first"))
        }
    }

    pub(super) fn plus(self, other: Self) -> Result<Self> {
        self.without_x()?
            .joined(other.without_x()?, Binary::Add, |a, b| Arc::new(sum(a, b)))
    }

    /// The product that applies `first` first.
    pub(super) fn after(self, first: Self) -> Result<Self> {
        let factor = self
            .factor
            .clone()
            .binary(Binary::Multiply, first.factor.clone());
        Ok(Self {
            factor,
            ..self.joined(first, Binary::Multiply, |a, b| Arc::new(compose(a, b)))?
        })
    }

    pub(super) fn adjoint(self) -> Self {
        Self {
            written_rows: None,
            operator: Arc::new(transpose(self.operator)),
            dense: self
                .dense
                .map(|dense| Arc::new(move || dense().reversed_axes()) as Arc<Entries>),
            action: self
                .action
                .map(|action| LocalAction::Adjoint(action.into())),
            domain: self.range,
            range: self.domain,
            ..self
        }
    }

    /// x ↦ (A₁x, A₂x, …), for one or more operators with one domain.
    pub(crate) fn stack(maps: &[Self]) -> Self {
        let range = Space::product(&maps.iter().map(|map| map.range).collect::<Vec<Space>>());
        let stack = Stack {
            operators: maps
                .iter()
                .map(|map| map.operator.clone())
                .collect::<Vec<_>>(),
            range,
            term: Default::default(),
        };
        Self {
            parts: maps.iter().map(|map| map.parts).sum(),
            ..Self::new(Arc::new(stack), maps[0].domain, range)
        }
    }

    /// What gives its matrix, if it has one within the limit.
    pub(super) fn entries(&self) -> Option<Arc<Entries>> {
        let (rows, columns) = self.range.dimension().zip(self.domain.dimension())?;
        (rows * columns <= limits::DIMENSION).then_some(())?;
        let operator = self.operator.clone();
        Some(self.dense.clone().unwrap_or_else(|| {
            Arc::new(move || {
                let mut matrix = ndarray::Array2::from_elem((rows, columns), f64::NAN);
                for (i, mut row) in matrix
                    .rows_mut()
                    .into_iter()
                    .enumerate()
                    .take_while(|_| !crate::numeric::deadline::has_passed())
                {
                    if let Ok(Point::Array(found)) = operator
                        .adjoint_image(&Array1::from_shape_fn(rows, |j| f64::from(i == j)).into())
                    {
                        row.assign(&found);
                    }
                }
                matrix
            })
        }))
    }

    /// The vectors aᵢ of an operator x ↦ (⟨a₁, x⟩, …, ⟨aₘ, x⟩).
    pub(crate) fn rows(&self) -> Result<Vec<Point>> {
        let m = self.range.dimension().ok_or_else(|| {
            Fault::new(format!(
                "expected a matrix, or an operator into R^m, but this maps into {}",
                self.range
            ))
        })?;
        if m * self.domain.entries().unwrap_or(1).max(m) > limits::ENTRIES {
            return Err(Fault::new(format!(
                "written out, this matrix has more entries than the limit of {}",
                limits::ENTRIES
            )));
        }
        (0..m)
            .map(|i| {
                Ok(self
                    .operator
                    .adjoint_image(&Array1::from_shape_fn(m, |j| f64::from(i == j)).into())?)
            })
            .collect()
    }
}
