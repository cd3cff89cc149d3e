//! Sums, products, multiples and adjoints of linear operators, within the limit on their parts.

use super::symbolic::LocalAction;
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
            operator: Arc::new(transpose(self.operator)),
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

    /// The vectors aᵢ of an operator x ↦ (⟨a₁, x⟩, …, ⟨aₘ, x⟩).
    pub(crate) fn rows(&self) -> Result<Vec<Point>> {
        let m = self.range.dimension().ok_or_else(|| {
            Fault::new(format!(
                "expected a matrix, or an operator into R^m, but this maps into {}",
                self.range
            ))
        })?;
        if m * self.domain.dimension().unwrap_or(1).max(m) > limits::ENTRIES {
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
