//! Expressions that make vectors, and the step from a lazy vector to a stored one.

use crate::file::expr::{Compiler, Expr, Kind};
use crate::model::code::instruction::Operation;
use crate::model::code::number::{Binary, Number, Variable, entry};
use crate::model::code::scope::{Scope, Source};
use crate::model::fault::{At, Fault, Result, Span};
use crate::model::simplify::value::{Lazy, Value};
use crate::model::space::Space;
use crate::model::space::point::Point;

use crate::{Function, Sequence, Vector};
use ndarray::Array1;
use std::sync::Arc;

impl Compiler {
    /// A constant vector of `space`, which must be finite and resolved.
    pub fn point(&mut self, key: &str, expr: &Expr, space: Space) -> Result<Point> {
        self.begin(key, expr, None);
        self.fixed_vector(expr, space)
    }

    /// A value as a stored vector, if it is a vector.
    pub fn stored(&mut self, value: Value, space: Space, at: Span) -> Result<Point> {
        let vector = self.as_vector(value, space, at)?;
        let source = self.store(vector).at(at)?;
        let point = source
            .constant()
            .ok_or_else(|| at.fault("this must be a constant, and cannot depend on x"))?;
        self.vouch(point).at(at).map(|()| point.clone())
    }

    pub(crate) fn fixed_vector(&mut self, expr: &Expr, space: Space) -> Result<Point> {
        let vector = self
            .compile(expr, space)
            .and_then(|value| self.vector_in(value, space, expr.span))?;
        let point = self.stored(Value::Vector(vector), space, expr.span)?;
        if point.norm().is_finite() {
            Ok(point)
        } else {
            Err(expr
                .span
                .fault("this vector is not finite (NaN or infinite)"))
        }
    }

    /// A value as a vector. A number is the same at every place of `space`.
    pub(crate) fn as_vector(&mut self, value: Value, space: Space, at: Span) -> Result<Lazy> {
        match value {
            Value::Vector(vector) => Ok(vector),
            Value::Number(number) => Ok(Lazy::ruled(space, self.placeless(number, at)?)),
            Value::Data(readings) => {
                let entries = readings.vector(space.dimension(), &mut self.notes).at(at)?;
                self.entries(entries.into_iter(), space)
            }
            Value::Linear(map) if map.domain == map.range && map.domain.dimension().is_some() => {
                let fault = at.fault(format!(
                    "expected a vector, but this is {}",
                    Value::Linear(map).kind()
                ));
                Err(fault.help("as in MATLAB, ones(n) is a matrix, and ones(n, 1) a vector"))
            }
            other => Err(at.fault(format!("expected a vector, but this is {}", other.kind()))),
        }
    }

    /// The same, where no other space will do.
    pub(crate) fn vector_in(&mut self, value: Value, space: Space, at: Span) -> Result<Lazy> {
        let vector = self.as_vector(value, space, at)?;
        if vector.space == space {
            Ok(vector)
        } else {
            Err(at.fault(format!(
                "expected a vector of {space}, but this is one of {}",
                vector.space
            )))
        }
    }

    pub(crate) fn vector(&mut self, expr: &Expr, space: Space) -> Result<Lazy> {
        self.compile(expr, space)
            .and_then(|value| self.as_vector(value, space, expr.span))
    }

    /// A number that goes into a vector, and so cannot vary with an outer k, t or n.
    pub(crate) fn placeless(&self, number: Number, at: Span) -> Result<Number> {
        if number.has_variable() {
            Err(at.fault(format!(
                "a vector cannot depend on `{}` here",
                self.variables.join("` or `")
            )))
        } else {
            Ok(number)
        }
    }

    fn entries(&self, entries: impl ExactSizeIterator<Item = f64>, space: Space) -> Result<Lazy> {
        Space::euclidean(entries.len())?;
        Ok(Lazy::of(match space {
            Space::Sequences => Sequence::from_terms(entries)?
                .with_precision(self.settings.precision)
                .into(),
            _ => Array1::from_iter(entries).into(),
        }))
    }

    /// The one operation that computes a vector, with its constant terms added up.
    pub(crate) fn operation(&mut self, mut vector: Lazy) -> Result<Operation> {
        if let Some(rule) = vector.rule.take() {
            let mut inputs = Vec::new();
            let rule = rule.gather(&mut inputs);
            if vector.space == Space::Sequences
                && !rule.any(&|part| {
                    matches!(
                        part,
                        Number::Slot(_) | Number::Entry(..) | Number::Variable(_)
                    )
                })
            {
                let limit = rule.value(&Scope {
                    inputs: &vec![0.0; inputs.len()],
                    ..Scope::default()
                });
                if limit != 0.0 && !limit.is_nan() {
                    return Err(Fault::new(format!(
                        "not in ℓ²: the terms tend to {limit}, not to 0"
                    )));
                }
            }
            if vector.space == Space::Sequences
                && inputs.is_empty()
                && rule.depends_on_x()
                && !rule.has_variable()
            {
                return Err(Fault::new(
                    "a number stands here for a vector, but the same number in every term is not in ℓ²",
                ));
            }
            let mapped = self.emit(Operation::Map(rule, inputs), vector.space)?;
            vector = vector.plus(mapped);
        }
        let is_fixed = |(factor, source): &(Number, Source)| {
            factor.constant().is_some() && source.constant().is_some()
        };
        let (fixed, mut terms): (Vec<_>, Vec<_>) = vector.terms.into_iter().partition(is_fixed);
        let is_plain = fixed.len() <= 1
            && fixed
                .iter()
                .all(|(factor, _)| factor.constant() == Some(1.0));
        terms.extend(if is_plain {
            fixed
        } else {
            self.emit(Operation::Combine(fixed), vector.space)?.terms
        });
        Ok(Operation::Combine(terms))
    }

    pub(crate) fn store(&mut self, vector: Lazy) -> Result<Source> {
        let space = vector.space;
        let mut terms = match self.operation(vector)? {
            Operation::Combine(terms)
                if matches!(terms.as_slice(), [(Number::Constant(1.0), _)]) =>
            {
                terms
            }
            operation => self.emit(operation, space)?.terms,
        };
        Ok(terms.swap_remove(0).1)
    }

    /// Stores a constant vector, if it lies in its space. One that does not may yet be part of one
    /// that does.
    pub(crate) fn settle(&mut self, value: Value) -> Value {
        match &value {
            Value::Vector(vector) if vector.is_constant() => {
                self.store(vector.clone()).map_or(value.clone(), |source| {
                    Value::Vector(Lazy::stored(vector.space, source))
                })
            }
            _ => value,
        }
    }

    /// `[…]`: a vector of numbers, or a matrix of rows.
    pub(crate) fn list(&mut self, items: &[Expr], at: Span, space: Space) -> Result<Value> {
        let mut values = Vec::with_capacity(items.len());
        for item in items {
            let wanted = if let Kind::List(row) = &item.kind {
                Space::Euclidean(row.len())
            } else {
                self.settings.space
            };
            values.push(self.compile(item, wanted)?);
        }
        let Some(first) = values.first() else {
            return Err(at.fault("this list is empty"));
        };
        if !matches!(first, Value::Number(_)) {
            return self.rows(values, items);
        }
        let number = |(value, item): (Value, &Expr)| match value {
            Value::Number(number) => self.placeless(number, item.span),
            other => Err(item.span.fault(format!(
                "expected a number, like the first entry, but this is {}",
                other.kind()
            ))),
        };
        let numbers = values
            .into_iter()
            .zip(items)
            .map(number)
            .collect::<Result<Vec<Number>>>()?;
        Ok(Value::Vector(
            match numbers
                .iter()
                .map(Number::constant)
                .collect::<Option<Vec<f64>>>()
            {
                Some(entries) => self.entries(entries.into_iter(), space)?,
                None => self.emit(
                    Operation::List(numbers),
                    if space == Space::Sequences {
                        space
                    } else {
                        Space::Euclidean(items.len())
                    },
                )?,
            },
        ))
    }

    /// `x[i]`, or `at(f, t)`.
    pub(crate) fn index(&mut self, [vector, index]: [&Expr; 2], space: Space) -> Result<Value> {
        let value = self.compile(vector, space)?;
        if matches!(value, Value::Number(_)) {
            return Err(vector
                .span
                .fault("a number has no entries")
                .help("to multiply, write `*`"));
        }
        let lazy = self.as_vector(value, space, vector.span)?;
        let within = lazy.space;
        if !within.parts().is_empty() {
            return Err(vector
                .span
                .fault(format!("a vector of {within} has parts, and no entries"))
                .help("write (part(1) * x)[2]"));
        }
        let source = self.store(lazy)?;
        let place = self.number(index, space)?;
        let Some(at) = place.constant() else {
            if source.constant().is_none() && within.dimension().is_none() {
                return Err(index
                    .span
                    .fault(format!("in {within}, an index into x must be a constant"))
                    .help("use shift(…), diag(…) or multiply(…)"));
            }
            return Ok(Value::Number(Number::Entry(source, Arc::new(place))));
        };
        let zero = self.zero(within)?;
        let found = entry(source.constant().or(Some(&zero)), at);
        let found = found.ok_or_else(|| match within {
            Space::Functions(..) => index
                .span
                .fault(format!("a function of {within} has no value at {at}")),
            _ => index
                .span
                .fault(format!("a vector of {within} has no entry {at}"))
                .help("entries are counted from 1"),
        })?;
        Ok(Value::Number(if let Some(point) = source.constant() {
            // A term of `seq(…)` or of a list comes from its rule, however small it is.
            let is_ruled = matches!(&vector.kind, Kind::List(_))
                || matches!(&vector.kind, Kind::Call(name, _) if name == "seq");
            if !is_ruled {
                self.vouch_for_term(point, at, found)?;
            }
            Number::Constant(if let Point::Function(x) = point {
                self.value_at(x, at)
            } else {
                found
            })
        } else {
            Number::Entry(source, Arc::new(place))
        }))
    }

    /// The vector with the given number at each k or t.
    pub(crate) fn tabulate(&mut self, rule: Number, space: Space) -> Result<Lazy> {
        let precision = self.settings.precision;
        Ok(match space {
            _ if rule.depends_on_x() => self.emit(Operation::Map(rule, Vec::new()), space)?,
            Space::Product(_) => self.emit(Operation::Map(rule, Vec::new()), space)?,
            Space::Euclidean(n) => {
                Lazy::of(Array1::from_shape_fn(n, |i| rule.at((i + 1) as f64, 0.0)).into())
            }
            Space::Sequences => {
                let point = Sequence::zero()
                    .with_precision(precision)
                    .map_formula(&[], &rule.formula(&Scope::default()))?
                    .into();
                self.admit(&point).map(|()| Lazy::of(point))?
            }
            Space::Functions(a, b) => {
                let zero = Function::constant(a, b, 0.0)?.with_precision(precision);
                let point = zero
                    .map_formula(&[], &rule.formula(&Scope::default()))?
                    .into();
                self.admit(&point).map(|()| Lazy::of(point))?
            }
        })
    }

    /// `seq(rest)` or `seq(first terms, rest)`.
    pub(crate) fn sequence(
        &mut self,
        first: Option<&Expr>,
        rest: &Expr,
        space: Space,
    ) -> Result<Lazy> {
        let space = if let Space::Functions(..) = space {
            Space::Sequences
        } else {
            space
        };
        let mut rule = self.with_variables(&["k"], |compiler| compiler.number(rest, space))?;
        if let Some(first) = first {
            let terms = self
                .compile(first, Space::Euclidean(1))
                .and_then(|terms| self.stored(terms, Space::Euclidean(1), first.span))?;
            let count = terms
                .space()
                .dimension()
                .ok_or_else(|| first.span.fault("expected a list of first terms"))?;
            let k = Number::Variable(Variable::Place);
            let given = Number::Entry(Source::Constant(Arc::new(terms)), Arc::new(k.clone()));
            rule = k
                .binary(Binary::AtMost, Number::Constant(count as f64))
                .choice(given, rule);
        }
        self.tabulate(rule, space)
    }

    /// The space of functions that is meant where `space` is wanted.
    pub(crate) fn interval(&self, name: &str, space: Space) -> Result<Space> {
        let found = [space, self.settings.space]
            .into_iter()
            .chain(
                space
                    .parts()
                    .iter()
                    .chain(self.settings.space.parts())
                    .copied(),
            )
            .find(|space| matches!(space, Space::Functions(..)));
        found.ok_or_else(|| {
            Fault::new(format!(
                "`{name}` needs a space of functions, but this is {space}"
            ))
            .help("such a space is written L2[0, 1]")
        })
    }

    pub(crate) fn unit(&mut self, index: &Expr, space: Space) -> Result<Lazy> {
        let k = self.constant(index)?;
        if k < 1.0 || k.fract() != 0.0 || space.dimension().is_some_and(|n| k > n as f64) {
            return Err(index.span.fault(format!("{space} has no unit vector {k}")));
        }
        Ok(Lazy::of(match space {
            Space::Euclidean(n) => {
                Array1::from_shape_fn(n, |i| f64::from(i + 1 == k as usize)).into()
            }
            _ => Sequence::unit(k as u64)?.into(),
        }))
    }
}
