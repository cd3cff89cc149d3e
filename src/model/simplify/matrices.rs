//! Products of matrices, inverses and decompositions.

use super::notes::Uncertain;
use super::value::{Entries, Lazy, LinearMap};
use super::{Simplifier, ill_typed};
use crate::Error;
use crate::model::code::instruction::{Operation, Routine};
use crate::model::code::number::{Binary, Leaf, Number};
use crate::model::code::scope::{Scope, Source};
use crate::model::expression::Builtin;
use crate::model::fault::{At, Fault, Result};
use crate::model::inverse::{FactoredInverse, IterativeInverse};
use crate::model::space::lift::{self, AnyLinear};
use crate::model::space::{Estimate, Point, Space, Variant};
use crate::model::typed::{Op, Typed};
use crate::numeric::{decompose, picture};
use crate::operator::{Linear, Scratch, from_closures, scale, sum};
use ndarray::{Array1, Array2};
use std::sync::Arc;

/// An operator of up to this order is written out and factored, even if it was not given by its
/// entries. A larger one is likely to be sparse or a convolution, for which iteration is cheaper.
const LARGEST_WRITTEN_OUT: usize = 1000;

/// A solve gets a note from this condition number on, where it keeps under half of its digits.
const ILL_CONDITIONED: f64 = 1e8;

fn matrix(point: &Point) -> crate::Result<&Array2<f64>> {
    Array2::of(point).ok_or_else(|| Error::invalid("expression", "it mixes spaces"))
}

fn product(a: &Array2<f64>, b: &Point) -> crate::Result<Point> {
    match Array1::of(b) {
        Some(vector) => a.image(vector).map(Into::into),
        None => Ok(a.dot(matrix(b)?).as_standard_layout().into_owned().into()),
    }
}

/// Whether the inverse of an operator is found by a factorisation.
fn is_factored(map: &LinearMap) -> bool {
    let (rows, columns) = (map.range.dimension(), map.domain.dimension());
    rows.zip(columns)
        .is_some_and(|(m, n)| map.dense.is_some() || m != n || n <= LARGEST_WRITTEN_OUT)
}

fn entries(map: &LinearMap) -> Result<Arc<Entries>> {
    map.entries()
        .ok_or_else(|| Fault::new("written out, this matrix has more entries than the limit"))
}

/// The solve with Σ cᵢAᵢ, for coefficients that change. It is prepared again whenever they do.
fn varying_solve(terms: &[LinearMap], zeros: [Point; 2]) -> Result<Arc<Routine>> {
    let matrices: Option<Vec<Array2<f64>>> = terms
        .iter()
        .any(is_factored)
        .then(|| {
            terms
                .iter()
                .map(|term| Ok(entries(term)?()))
                .collect::<Result<_>>()
        })
        .transpose()?;
    let operators: Vec<AnyLinear> = terms.iter().map(|term| term.operator.clone()).collect();
    let prepare = move |factors: &[f64]| -> crate::Result<AnyLinear> {
        if let Some(matrices) = &matrices {
            let zero = Array2::zeros(matrices[0].dim());
            return Ok(Arc::new(FactoredInverse::new(
                &matrices
                    .iter()
                    .zip(factors)
                    .fold(zero, |sum, (a, &c)| sum + a * c),
            )?));
        }
        let scaled = operators
            .iter()
            .zip(factors)
            .map(|(a, &c)| Arc::new(scale(c, a.clone())) as AnyLinear);
        let whole = scaled
            .reduce(|a, b| Arc::new(sum(a, b)))
            .unwrap_or_else(|| operators[0].clone());
        Ok(Arc::new(IterativeInverse::untested(whole, zeros.clone())?))
    };
    let last: Scratch<(Vec<f64>, AnyLinear)> = Scratch::default();
    Ok(Arc::new(move |vectors, factors, out| {
        last.with(|kept| {
            let inverse = match kept.take().filter(|(known, _)| known == factors) {
                Some(known) => known,
                None => (factors.to_vec(), prepare(factors)?),
            };
            kept.insert(inverse).1.try_apply(vectors[0], out)
        })
    }))
}

impl Simplifier {
    pub(crate) fn constant_matrix(&mut self, typed: &Typed) -> Result<Array2<f64>> {
        Ok(matrix(&self.finite(typed)?)?.clone())
    }

    fn routine(
        &mut self,
        routine: Arc<Routine>,
        arguments: &[Typed],
        space: Space,
    ) -> Result<Lazy> {
        let vectors = arguments
            .iter()
            .map(|argument| self.source(argument))
            .collect::<Result<_>>()?;
        self.emit(Operation::Routine(routine, vectors, Vec::new()), space)
    }

    pub(super) fn matrix_routine(&mut self, typed: &Typed, space: Space) -> Result<Lazy> {
        let value: fn(&[&Point]) -> crate::Result<Point> = match (&typed.op, &typed.arguments[..]) {
            (Op::Entries, [operator]) => {
                let matrix = entries(&self.linear(operator)?.without_x()?)?();
                return Ok(Lazy::of(matrix.as_standard_layout().into_owned().into()));
            }
            (Op::Transpose, _) => {
                |v| Ok(matrix(v[0])?.t().as_standard_layout().into_owned().into())
            }
            (Op::MatrixProduct, _) => |v| product(matrix(v[0])?, v[1]),
            (Op::Call(Builtin::SingularValues), _) => {
                |v| Ok(decompose::singular(matrix(v[0])?.view(), false)?.0.into())
            }
            _ => |v| {
                let mut values = decompose::symmetric_eigen(matrix(v[0])?.view())?.0.to_vec();
                values.sort_by(f64::total_cmp);
                Ok(Array1::from(values).into())
            },
        };
        self.routine(
            Arc::new(move |vectors, _, out| value(vectors).map(|value| *out = value)),
            &typed.arguments,
            space,
        )
    }

    /// The greatest entry of a vector, or the similarity of two images.
    pub(super) fn scalar_routine(
        &mut self,
        builtin: Builtin,
        arguments: &[Typed],
    ) -> Result<Uncertain> {
        let value: fn(&[&Point]) -> crate::Result<f64> = match builtin {
            Builtin::Greatest => |v| Ok(v[0].greatest()),
            _ => |v| picture::similarity(matrix(v[0])?.view(), matrix(v[1])?.view()),
        };
        let sources = arguments
            .iter()
            .map(|argument| self.source(argument))
            .collect::<Result<Vec<Source>>>()?;
        if let Some(points) = sources
            .iter()
            .map(Source::fixed)
            .collect::<Option<Vec<&Point>>>()
        {
            if matches!(points[0], Point::Function(x) if crate::Pointwise::clamped(&**x, 0.0, f64::INFINITY).is_singular())
            {
                return Err(Fault::new(
                    "this function has a singularity, so its values have no bound",
                ));
            }
            return self.read(
                Estimate {
                    value: value(&points)?,
                    error: points[0].error_bound(),
                },
                &points,
            );
        }
        let routine: Arc<Routine> = Arc::new(move |vectors, _, out| {
            value(vectors).map(|value| *out = ndarray::array![value].into())
        });
        let result = self.emit(
            Operation::Routine(routine, sources, Vec::new()),
            Space::Euclidean(1),
        )?;
        let entry = Leaf::Entry(self.store(result)?, Arc::new(1.0.into()));
        self.measure(crate::model::code::instruction::Measure::Number(
            entry.into(),
        ))
        .map(Into::into)
    }

    /// The product with a constant matrix from the left.
    pub(super) fn left_product(
        &mut self,
        typed: &Typed,
        [domain, range]: [Space; 2],
    ) -> Result<LinearMap> {
        let a = Arc::new(self.constant_matrix(typed)?);
        if domain.dimension().is_some() {
            let operator = lift::linear::<Array1<f64>, Array1<f64>>(a.clone());
            return Ok(LinearMap {
                dense: Some(Arc::new(move || (*a).clone())),
                ..LinearMap::new(operator, domain, range)
            });
        }
        let [forward, backward] = [(*a).clone(), a.t().to_owned()].map(|a| {
            move |x: &Array2<f64>| {
                if a.ncols() == x.nrows() {
                    a.dot(x)
                } else {
                    Array2::from_elem((a.nrows(), x.ncols()), f64::NAN)
                }
            }
        });
        Ok(LinearMap::new(
            lift::linear(from_closures(forward, backward)),
            domain,
            range,
        ))
    }

    /// The inverse of a constant operator.
    pub(super) fn inverse(&mut self, map: &LinearMap) -> Result<LinearMap> {
        let operator: AnyLinear = if let Some(weights) = map
            .diagonal
            .clone()
            .filter(|_| map.domain.parts().is_empty())
        {
            return self.inverse_diagonal(weights, map.domain);
        } else if is_factored(map) {
            let inverse = FactoredInverse::new(&entries(map)?())?;
            if inverse.condition() > ILL_CONDITIONED {
                self.note(format!(
                    "a matrix is ill-conditioned: a solve with it may have a relative error of {:.0e}",
                    inverse.condition() * f64::EPSILON
                ));
            }
            Arc::new(inverse)
        } else {
            Arc::new(IterativeInverse::new(
                map.operator.clone(),
                [self.zero(map.domain)?, self.zero(map.range)?],
            )?)
        };
        Ok(LinearMap {
            parts: map.parts + 1,
            ..LinearMap::new(operator, map.range, map.domain)
        })
    }

    fn inverse_diagonal(&mut self, weights: Number, space: Space) -> Result<LinearMap> {
        let inverse = Number::from(1.0).binary(Binary::Divide, weights);
        let singular = || {
            Fault::from(Error::invalid(
                "operator",
                "it is singular, since its weights reach 0 or tend to it",
            ))
        };
        if let Some(factor) = inverse.fixed() {
            let identity = LinearMap::new(Arc::new(crate::operator::Identity), space, space)
                .with_diagonal(1.0.into());
            return identity.scaled(&factor.into()).map_err(|_| singular());
        }
        match space
            .family()
            .largest_weight(&inverse.formula(&Scope::default()))
        {
            Ok(Some((largest, _))) if largest.is_finite() => self.weights(inverse, space),
            _ => Err(singular()),
        }
    }

    /// The terms of an operator that is a sum, each with its own factor, which may depend on x.
    fn summands(
        &mut self,
        operator: &Typed,
        factor: Number,
        terms: &mut Vec<LinearMap>,
    ) -> Result<()> {
        match (&operator.op, &operator.arguments[..]) {
            (Op::Add, pair) => pair
                .iter()
                .try_for_each(|term| self.summands(term, factor.clone(), terms)),
            (Op::Use, [inner]) => self.summands(inner, factor, terms),
            (Op::Negate, [inner]) => {
                self.summands(inner, factor.binary(Binary::Multiply, -1.0), terms)
            }
            (&Op::Scale(operation), [inner, own]) => {
                let own = self.placeless_number(own)?;
                self.summands(inner, factor.binary(operation, own), terms)
            }
            _ => {
                let map = self.linear(operator)?;
                terms.push(LinearMap {
                    factor: factor.binary(Binary::Multiply, map.factor.clone()),
                    ..map
                });
                Ok(())
            }
        }
    }

    /// The product of an operator and a vector. A sum of operators whose factors depend on x, as in
    /// I + λA, cannot be built beforehand, so it is applied term by term or solved with at run time.
    pub(super) fn image(&mut self, operator: &Typed, vector: &Typed) -> Result<Lazy> {
        let mut whole = operator;
        while let (Op::Use, [inner]) = (&whole.op, &whole.arguments[..]) {
            whole = inner;
        }
        let (is_inverse, sum) = match (&whole.op, &whole.arguments[..]) {
            (Op::Call(Builtin::Inverse), [inner]) => (true, inner),
            _ => (false, whole),
        };
        if !self.has_varying_factor(sum) || !is_inverse && !matches!(sum.op, Op::Add) {
            let (map, vector) = (self.linear(operator)?, self.vector(vector)?);
            return self.apply(&map, vector);
        }
        let mut terms = Vec::new();
        self.summands(sum, 1.0.into(), &mut terms)
            .at(operator.span)?;
        let (source, [domain, range]) = (
            self.source(vector)?,
            sum.linear_spaces().ok_or_else(ill_typed)?,
        );
        if is_inverse {
            let solve = varying_solve(&terms, [self.zero(domain)?, self.zero(range)?])?;
            let factors = terms.into_iter().map(|term| term.factor).collect();
            return self.emit(Operation::Routine(solve, vec![source], factors), domain);
        }
        terms
            .iter()
            .try_fold(Lazy::ruled(range, 0.0.into()), |sum, term| {
                Ok(sum.plus(self.apply(term, Lazy::stored(domain, source.clone()))?))
            })
    }

    /// Whether an expression mentions x, or a name of the recurrence that is no constant.
    fn has_varying_factor(&self, typed: &Typed) -> bool {
        match &typed.op {
            Op::Unknown | Op::Part(_) => true,
            Op::Local(name) => self
                .locals
                .get(name)
                .is_some_and(|value| !value.is_constant()),
            _ => crate::numeric::stack::with_room(self.deepest, || {
                typed
                    .arguments
                    .iter()
                    .any(|argument| self.has_varying_factor(argument))
            }),
        }
    }
}
