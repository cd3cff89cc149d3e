//! Sums, products, multiples and adjoints of linear operators, with their spaces checked.

use crate::model::code::number::{Binary, Number};
use crate::model::fault::{Fault, Result};
use crate::model::limits;
use crate::model::simplify::value::LinearMap;
use crate::model::space::lift::AnyLinear;
use crate::operator::{compose, scale, sum, transpose};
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
        Ok(Self {
            operator: join(self.operator, other.operator),
            domain: other.domain,
            parts,
            diagonal,
            ..self
        })
    }

    /// A factor that depends on x waits until the operator is applied to a vector.
    pub(crate) fn scaled(self, factor: &Number) -> Result<Self> {
        match factor.constant() {
            Some(1.0) => Ok(self),
            Some(value) if value.is_finite() => {
                let diagonal = self
                    .diagonal
                    .map(|weights| weights.binary(Binary::Multiply, factor.clone()));
                Ok(Self {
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
    pub(crate) fn fixed(self) -> Result<Self> {
        if self.factor.constant().is_some() {
            Ok(self)
        } else {
            Err(Fault::new("this operator cannot depend on x")
                .help("apply each operator to its vector first"))
        }
    }

    pub(crate) fn plus(self, other: Self) -> Result<Self> {
        if (self.domain, self.range) != (other.domain, other.range) {
            let [a, b] = [&self, &other].map(|map| format!("from {} to {}", map.domain, map.range));
            return Err(Fault::new(format!(
                "cannot add an operator {a} and one {b}"
            )));
        }
        self.fixed()?
            .joined(other.fixed()?, Binary::Add, |a, b| Arc::new(sum(a, b)))
    }

    /// The product that applies `first` first.
    pub(crate) fn after(self, first: Self) -> Result<Self> {
        if self.domain != first.range {
            return Err(Fault::new(format!(
                "the left operator takes a vector of {}, but the right one gives {}",
                self.domain, first.range
            )));
        }
        let factor = self
            .factor
            .clone()
            .binary(Binary::Multiply, first.factor.clone());
        Ok(Self {
            factor,
            ..self.joined(first, Binary::Multiply, |a, b| Arc::new(compose(a, b)))?
        })
    }

    pub(crate) fn adjoint(self) -> Self {
        Self {
            operator: Arc::new(transpose(self.operator)),
            domain: self.range,
            range: self.domain,
            ..self
        }
    }
}
