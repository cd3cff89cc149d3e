//! Compiled expressions whose value is a number. Constants fold as they are built.

pub(crate) use crate::formula::{Binary, Unary};
use crate::formula::{Lookup, Tree};
use crate::model::code::scope::{Scope, Source};
use crate::model::space::point::Point;
use std::sync::Arc;

/// A variable that ranges over numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Variable {
    /// k, t or n: no two of them are ever in use together.
    Place,
    /// The s of a kernel.
    Second,
}

#[derive(Clone, Debug)]
pub enum Number {
    Constant(f64),
    Variable(Variable),
    /// A number that the program has computed from x.
    Slot(usize),
    /// The value of a vector at the present place.
    Element(Source),
    /// The same, by its position among the inputs of a map.
    Input(usize),
    Entry(Source, Arc<Number>),
    Unary(Unary, Arc<Number>),
    Binary(Binary, Arc<[Number; 2]>),
    If(Arc<[Number; 3]>),
}

impl Number {
    pub fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self {
            Some(*value)
        } else {
            None
        }
    }

    pub fn unary(self, f: Unary) -> Self {
        self.constant().map_or_else(
            || Self::Unary(f, Arc::new(self)),
            |value| Self::Constant(f.apply(value)),
        )
    }

    pub fn binary(self, operation: Binary, other: Self) -> Self {
        match (self.constant(), operation, other.constant()) {
            (Some(a), _, Some(b)) => Self::Constant(operation.apply(a, b)),
            (Some(1.0), Binary::Multiply, _) => other,
            (_, Binary::Multiply | Binary::Divide, Some(1.0)) => self,
            _ => Self::Binary(operation, Arc::new([self, other])),
        }
    }

    pub fn choice(self, yes: Self, no: Self) -> Self {
        match self.constant() {
            Some(0.0) => no,
            Some(value) if !value.is_nan() => yes,
            _ => Self::If(Arc::new([self, yes, no])),
        }
    }

    /// The value, with the simplest cases decided without a call.
    #[inline(always)]
    pub fn value(&self, scope: &Scope) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(variable) => scope.variables[*variable as usize],
            _ => self.compute(scope),
        }
    }

    fn compute(&self, scope: &Scope) -> f64 {
        match self {
            Self::Binary(operation, pair) => {
                operation.apply(pair[0].value(scope), pair[1].value(scope))
            }
            Self::Slot(index) => scope.slots[*index],
            Self::Input(index) => scope.inputs[*index],
            Self::Unary(f, inner) => f.apply(inner.value(scope)),
            Self::If(parts) => match parts[0].value(scope) {
                0.0 => parts[2].value(scope),
                condition if condition.is_nan() => f64::NAN,
                _ => parts[1].value(scope),
            },
            Self::Entry(source, index) => {
                entry(source.get(scope), index.value(scope)).unwrap_or(f64::NAN)
            }
            Self::Constant(_) | Self::Variable(_) => self.value(scope),
            Self::Element(_) => f64::NAN,
        }
    }

    /// The value where it depends on nothing but the variables.
    #[inline]
    pub fn at(&self, place: f64, second: f64) -> f64 {
        self.value(&Scope {
            variables: [place, second],
            ..Scope::default()
        })
    }

    /// The same as a formula, whose variables are the place and then the inputs, or the s of a
    /// kernel.
    pub fn formula(&self, scope: &Scope) -> Tree {
        match self {
            Self::Variable(variable) => Tree::Variable(*variable as usize),
            Self::Input(index) => Tree::Variable(1 + index),
            Self::Unary(f, inner) => inner.formula(scope).unary(*f),
            Self::Binary(operation, pair) => pair[0]
                .formula(scope)
                .binary(*operation, pair[1].formula(scope)),
            Self::If(parts) => parts[0]
                .formula(scope)
                .choice(parts[1].formula(scope), parts[2].formula(scope)),
            Self::Entry(source, index) if index.has_variable() => {
                match (source.get(scope).cloned(), &**index) {
                    (Some(Point::Sequence(x)), Self::Variable(Variable::Place)) => x.as_formula(),
                    (Some(Point::Function(x)), place) => {
                        x.as_formula().substitute(&[place.formula(scope)])
                    }
                    (vector, _) => {
                        let length = vector
                            .as_ref()
                            .and_then(|vector| vector.space().dimension())
                            .unwrap_or(0);
                        let value = Arc::new(move |index| {
                            entry(vector.as_ref(), index).unwrap_or(f64::NAN)
                        });
                        Tree::Lookup(Lookup::table(value, length), index.formula(scope).into())
                    }
                }
            }
            _ => self.value(scope).into(),
        }
    }

    /// Whether `test` holds for this number or any part of it.
    pub fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Entry(_, inner) | Self::Unary(_, inner) => inner.any(test),
                Self::Binary(_, parts) => parts.iter().any(|part| part.any(test)),
                Self::If(parts) => parts.iter().any(|part| part.any(test)),
                _ => false,
            }
    }

    pub fn depends_on_x(&self) -> bool {
        self.any(&|part| match part {
            Self::Element(source) | Self::Entry(source, _) => source.constant().is_none(),
            _ => matches!(part, Self::Slot(_)),
        })
    }

    pub fn has_variable(&self) -> bool {
        self.any(&|part| matches!(part, Self::Variable(_)))
    }

    /// The same number with each vector's element made an input, and the vector listed in `inputs`.
    pub fn gather(&self, inputs: &mut Vec<Source>) -> Self {
        match self {
            Self::Element(source) => Self::Input(
                inputs
                    .iter()
                    .position(|known| known == source)
                    .unwrap_or_else(|| {
                        inputs.push(source.clone());
                        inputs.len() - 1
                    }),
            ),
            Self::Unary(f, inner) => Self::Unary(*f, Arc::new(inner.gather(inputs))),
            Self::Binary(operation, parts) => Self::Binary(
                *operation,
                Arc::new(parts.each_ref().map(|part| part.gather(inputs))),
            ),
            Self::If(parts) => Self::If(Arc::new(parts.each_ref().map(|part| part.gather(inputs)))),
            _ => self.clone(),
        }
    }
}

/// Entry or term `index`, counted from 1, if there is one; for a function, the value at that point.
pub fn entry(vector: Option<&Point>, index: f64) -> Option<f64> {
    match vector? {
        Point::Function(x) => {
            Some(x.at(index)).filter(|_| (x.interval().0..=x.interval().1).contains(&index))
        }
        _ if index < 1.0 || index.fract() != 0.0 => None,
        Point::Product(_) => None,
        Point::Array(x) => x.get(index as usize - 1).copied(),
        Point::Sequence(x) if index < u64::MAX as f64 => Some(x.get(index as u64)),
        Point::Sequence(_) => Some(0.0),
    }
}
