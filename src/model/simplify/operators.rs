//! Linear operators. Each space builds those that are not made of others.

use super::symbolic::LocalAction;
use super::value::{Entries, Lazy, LinearMap, Simplified};
use super::vectors::present_entry;
use super::{Simplifier, ill_typed};
use crate::Vector;
use crate::formula::Tree;
use crate::model::code::number::Number;
use crate::model::code::scope::Scope;
use crate::model::expression::Builtin;
use crate::model::fault::{At, Fault, Result};
use crate::model::limits;
use crate::model::space::by_parts::Pick;
use crate::model::space::{Point, Primitive, Space, Variant, lift};
use crate::model::table::Matrix;
use crate::model::typed::{Op, Typed};
use crate::operator::{Diagonal, Every, Identity, Linear, Shift};
use ndarray::Array1;
use std::ops::Range;
use std::sync::Arc;

impl Simplifier {
    pub(super) fn make_operator(
        &mut self,
        typed: &Typed,
        spaces @ [domain, range]: [Space; 2],
    ) -> Result<LinearMap> {
        match (&typed.op, &typed.arguments[..]) {
            (Op::Matrix(matrix), []) => {
                let operator = match matrix.clone() {
                    Matrix::Dense(dense) => lift::linear::<Array1<f64>, Array1<f64>>(dense),
                    Matrix::Sparse(sparse) => lift::linear::<Array1<f64>, Array1<f64>>(sparse),
                };
                let dense = match matrix.clone() {
                    Matrix::Dense(dense) => {
                        Some(Arc::new(move || (*dense).clone()) as Arc<Entries>)
                    }
                    Matrix::Sparse(_) => None,
                };
                Ok(LinearMap {
                    dense,
                    ..LinearMap::new(operator, domain, range)
                })
            }
            (Op::AsOperator, [matrix]) => self.left_product(matrix, spaces),
            (Op::Call(Builtin::Inverse), [operator]) => {
                let map = self.linear(operator)?.without_x()?;
                self.inverse(&map)
            }
            (&Op::Convolve(edge), [filter]) => {
                let taps = self.stored(filter)?;
                let taps = Array1::of(&taps).ok_or_else(|| {
                    filter
                        .fault("expected a list of numbers")
                        .help("an image lies in a space such as R^(64, 64)")
                })?;
                self.primitive("convolve", Primitive::Convolution(taps, edge), domain)
            }
            (&Op::Convolve(edge), [filter, rows]) => {
                let (height, n) = (self.constant(rows)?, domain.entries().unwrap_or(0));
                if height < 1.0 || height.fract() != 0.0 || n % height as usize != 0 {
                    return Err(
                        rows.fault(format!("an image of {n} entries cannot have {height} rows"))
                    );
                }
                let taps = self.constant_matrix(filter)?;
                self.primitive(
                    "convolve",
                    Primitive::ImageConvolution(&taps, height as usize, edge),
                    domain,
                )
            }
            (Op::Compose, [second, first]) => self.linear(second)?.after(self.linear(first)?),
            (&Op::Power(power), [base]) => {
                let map = self.linear(base)?;
                (1..power).try_fold(map.clone(), |product, _| product.after(map.clone()))
            }
            (Op::Adjoint, [inner]) => Ok(self.linear(inner)?.adjoint()),
            (Op::Pick(places), []) => self.pick(places.clone(), spaces),
            (Op::Stack, operators) => {
                let maps = operators
                    .iter()
                    .map(|operator| self.linear(operator)?.without_x());
                Some(LinearMap::stack(&maps.collect::<Result<Vec<LinearMap>>>()?))
                    .filter(|stack| stack.parts <= limits::CHAIN)
                    .ok_or_else(|| Fault::new("this operator has more parts than the limit"))
            }
            (Op::Rows, rows) => {
                let rows = rows
                    .iter()
                    .map(|row| self.row(row, rows.len()))
                    .collect::<Result<Vec<Point>>>()?;
                let map = self.primitive("matrix of rows", Primitive::Rows(&rows), domain)?;
                let written_rows = domain.entries().is_none().then(|| rows.into());
                Ok(LinearMap {
                    range,
                    written_rows,
                    ..map
                })
            }
            (&Op::Call(builtin), arguments) => self.named_operator(builtin, arguments, domain),
            _ => Err(ill_typed()),
        }
    }

    fn named_operator(
        &mut self,
        builtin: Builtin,
        arguments: &[Typed],
        space: Space,
    ) -> Result<LinearMap> {
        let name = builtin.name();
        match (builtin, arguments) {
            (Builtin::Identity | Builtin::Eye, []) => {
                Ok(LinearMap::new(Arc::new(Identity), space, space).with_diagonal(1.0.into()))
            }
            (Builtin::Diag | Builtin::Multiply, [weights]) => self.diagonal(weights, space),
            (Builtin::Cesaro, []) => self.primitive(name, Primitive::Cesaro, space),
            (Builtin::Volterra, []) => self.primitive(name, Primitive::Volterra, space),
            (Builtin::Shift, [places]) => {
                let by = self.constant(places)?;
                if by.fract() != 0.0 || by.abs() > limits::SHIFT {
                    return Err(places.fault(
                        "a shift is a whole number of places, up to the limit of a million",
                    ));
                }
                let shift = if by < 0.0 {
                    Shift::left(-by as u32)
                } else {
                    Shift::right(by as u32)
                };
                let action = Some(LocalAction::Terms {
                    first: 1.0 - by,
                    stride: 1.0,
                });
                Ok(LinearMap {
                    action,
                    ..self.primitive(name, Primitive::Shift(shift), space)?
                })
            }
            (Builtin::Every, [period, first @ ..]) => {
                let (stride, first) = (
                    self.count(period)?,
                    self.count(first.first().unwrap_or(period))?,
                );
                let map = self.primitive(
                    name,
                    Primitive::Every(Every::starting_at(stride, first)?),
                    space,
                )?;
                Ok(LinearMap {
                    action: Some(LocalAction::Terms {
                        first: first.into(),
                        stride: stride.into(),
                    }),
                    ..map
                })
            }
            (Builtin::Kernel, [value]) => {
                let kernel = self.formula(value, "a kernel cannot depend on x")?;
                self.primitive(name, Primitive::Kernel(&kernel), space)
            }
            (Builtin::Compose, [value]) => {
                let map = self.formula(value, "the map of a composition cannot depend on x")?;
                let operator = self
                    .primitive(name, Primitive::Composition(&map), space)
                    .at(value.span)?;
                Ok(LinearMap {
                    action: Some(LocalAction::Substitution(map)),
                    ..operator
                })
            }
            _ => Err(ill_typed()),
        }
    }

    /// The operator on `space` that messages call `name`.
    fn primitive(&mut self, name: &str, primitive: Primitive, space: Space) -> Result<LinearMap> {
        let mut notes = Vec::new();
        let operator = space
            .family()
            .operator(primitive, self.precision, &mut notes)?;
        notes.into_iter().for_each(|note| self.note(note));
        let operator =
            operator.ok_or_else(|| Fault::new(format!("there is no {name} in {space}")))?;
        Ok(LinearMap::new(operator, space, space))
    }

    pub(super) fn pick(
        &self,
        places: Range<usize>,
        [whole, part]: [Space; 2],
    ) -> Result<LinearMap> {
        let zeros = [self.zero(whole)?, self.zero(part)?];
        Ok(LinearMap::new(
            Arc::new(Pick { places, zeros }),
            whole,
            part,
        ))
    }

    /// One of `count` rows of a matrix.
    fn row(&mut self, typed: &Typed, count: usize) -> Result<Point> {
        let row = self.stored(typed)?;
        if !row.norm().is_finite()
            || row
                .space()
                .dimension()
                .is_some_and(|n| n * count > limits::ENTRIES)
        {
            return Err(typed
                .fault("this row is not finite, or the matrix has more entries than the limit"));
        }
        Ok(row)
    }

    fn count(&mut self, typed: &Typed) -> Result<u32> {
        let value = self.constant(typed)?;
        let fits = value.fract() == 0.0 && (1.0..=f64::from(u32::MAX)).contains(&value);
        fits.then_some(value as u32)
            .ok_or_else(|| typed.fault("this must be a whole number, from 1 to 2^32 - 1"))
    }

    /// The formula of a number, or the `refusal` if that depends on x.
    fn formula(&mut self, typed: &Typed, refusal: &str) -> Result<Tree> {
        let rule = self.number(typed)?;
        if rule.depends_on_x() {
            Err(typed.fault(refusal))
        } else {
            Ok(rule.formula(&Scope::default()))
        }
    }

    /// The product with a vector, or with a number in k or t.
    fn diagonal(&mut self, weights: &Typed, space: Space) -> Result<LinearMap> {
        match self.value(weights)? {
            Simplified::Number(rule) if rule.depends_on_x() => Err(weights
                .fault("the weights cannot depend on x")
                .help("use `.*`")),
            Simplified::Number(rule) => self.weights(rule, space),
            Simplified::Vector(vector) => self.product_with(vector).at(weights.span),
            _ => Err(ill_typed()),
        }
    }

    /// The product with a number in k or t.
    pub(super) fn weights(&mut self, rule: Number, space: Space) -> Result<LinearMap> {
        match space
            .family()
            .bounded_weights(&rule.formula(&Scope::default()))?
        {
            Some(operator) => Ok(LinearMap::new(operator, space, space).with_diagonal(rule)),
            None => self
                .tabulate(rule, space)
                .and_then(|vector| self.product_with(vector)),
        }
    }

    fn product_with(&mut self, weights: Lazy) -> Result<LinearMap> {
        let space = weights.space;
        let point = self.constant_vector(weights)?;
        let diagonal = Diagonal::new(point.clone());
        diagonal.range_zero(&self.zero(space)?)?;
        Ok(LinearMap::new(Arc::new(diagonal), space, space).with_diagonal(present_entry(point)))
    }
}
