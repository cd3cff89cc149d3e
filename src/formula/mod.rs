//! Formulas in one or more real variables. Unlike a closure, a formula can be read beyond the range
//! of floats, with a bound on its rounding error, and shows where it switches and how it repeats.

mod difference;
mod elementary;
mod landmarks;
mod periodic;
mod reading;
mod waves;

pub(crate) use difference::Factored;
pub use elementary::{Binary, Unary};
pub(crate) use landmarks::Landmarks;

use std::sync::Arc;

/// A function that is known only by its values, such as the entries of a stored vector.
#[derive(Clone)]
pub struct Lookup {
    /// The value at a place.
    pub value: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
    /// Every whole place up to this one may hold a feature of its own.
    pub length: usize,
    /// Where a function of a real variable may break. It is empty for a table.
    pub breaks: Arc<[f64]>,
}

impl Lookup {
    /// A table with values at the whole places up to `length`.
    pub fn table(value: Arc<dyn Fn(f64) -> f64 + Send + Sync>, length: usize) -> Self {
        Self {
            value,
            length,
            breaks: Arc::default(),
        }
    }

    /// A function that is smooth between its breaks.
    pub(crate) fn continuous(
        value: Arc<dyn Fn(f64) -> f64 + Send + Sync>,
        breaks: Arc<[f64]>,
    ) -> Self {
        Self {
            value,
            length: 0,
            breaks,
        }
    }
}

/// An expression tree.
#[derive(Clone)]
pub enum Tree {
    /// A number, which is taken to be exact.
    Constant(f64),
    /// A variable, by its position.
    Variable(usize),
    /// A function of one argument.
    Unary(Unary, Arc<Tree>),
    /// An operation on two.
    Binary(Binary, Arc<[Tree; 2]>),
    /// The second formula where the first is not 0, and else the third.
    If(Arc<[Tree; 3]>),
    /// A table at a place.
    Lookup(Lookup, Arc<Tree>),
}

impl From<f64> for Tree {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl Tree {
    pub(crate) fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self {
            Some(*value)
        } else {
            None
        }
    }

    /// A function of this formula. Constants fold.
    #[must_use]
    pub fn unary(self, function: Unary) -> Self {
        match self {
            Self::Constant(value) if !function.overflows(value) => function.apply(value).into(),
            _ => Self::Unary(function, Arc::new(self)),
        }
    }

    /// An operation on this formula and another. Constants fold.
    #[must_use]
    pub fn binary(self, operation: Binary, other: impl Into<Self>) -> Self {
        let other = other.into();
        match (self.constant(), operation, other.constant()) {
            (Some(a), _, Some(b)) if !operation.overflows(a, b) => operation.apply(a, b).into(),
            (Some(1.0), Binary::Multiply, _) | (Some(0.0), Binary::Add, _) => other,
            (_, Binary::Multiply | Binary::Divide, Some(1.0)) => self,
            (_, Binary::Add | Binary::Subtract, Some(0.0)) => self,
            _ => Self::Binary(operation, Arc::new([self, other])),
        }
    }

    /// `yes` where this formula is not 0, and else `no`.
    #[must_use]
    pub fn choice(self, yes: Self, no: Self) -> Self {
        match self.constant() {
            Some(0.0) => no,
            Some(value) if !value.is_nan() => yes,
            _ => Self::If(Arc::new([self, yes, no])),
        }
    }

    fn children(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &[],
            Self::Unary(_, inner) | Self::Lookup(_, inner) => std::slice::from_ref(inner),
            Self::Binary(_, pair) => &**pair,
            Self::If(parts) => &**parts,
        }
    }

    /// The same operation on other children.
    fn with_children(&self, mut child: impl FnMut(usize) -> Self) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) => self.clone(),
            Self::Unary(function, _) => child(0).unary(*function),
            Self::Binary(operation, _) => child(0).binary(*operation, child(1)),
            Self::If(_) => child(0).choice(child(1), child(2)),
            Self::Lookup(lookup, _) => Self::Lookup(lookup.clone(), Arc::new(child(0))),
        }
    }

    /// This formula with each variable replaced by the formula at its position.
    #[must_use]
    pub fn substitute(&self, values: &[Self]) -> Self {
        match self {
            Self::Variable(index) => values[*index].clone(),
            _ => self.with_children(|i| self.children()[i].substitute(values)),
        }
    }

    /// Whether it uses the variable at this position.
    pub(crate) fn uses(&self, variable: usize) -> bool {
        matches!(self, Self::Variable(index) if *index == variable)
            || self.children().iter().any(|child| child.uses(variable))
    }

    /// The number of operations.
    pub(crate) fn size(&self) -> usize {
        1 + self.children().iter().map(Self::size).sum::<usize>()
    }

    /// The length of the longest table that it looks things up in.
    pub(crate) fn table_length(&self) -> usize {
        let own = if let Self::Lookup(lookup, _) = self {
            lookup.length
        } else {
            0
        };
        self.children()
            .iter()
            .map(Self::table_length)
            .fold(own, usize::max)
    }

    /// The value and the derivative of a formula in one variable.
    pub fn with_slope(&self, t: f64) -> (f64, f64) {
        // The slope toward a constant may be infinite or NaN, as in t^(1/2), and does not count.
        let chained = |outer: f64, inner: f64| if inner == 0.0 { 0.0 } else { outer * inner };
        match self {
            Self::Constant(value) => (*value, 0.0),
            Self::Variable(_) => (t, 1.0),
            Self::Unary(function, inner) => {
                let (x, slope) = inner.with_slope(t);
                (function.apply(x), chained(function.slope(x), slope))
            }
            Self::Binary(operation, pair) => {
                let [(a, of_a), (b, of_b)] = pair.each_ref().map(|side| side.with_slope(t));
                let [by_a, by_b] = operation.slopes(a, b);
                (
                    operation.apply(a, b),
                    chained(by_a, of_a) + chained(by_b, of_b),
                )
            }
            Self::If(parts) => parts[if parts[0].at(&[t]) == 0.0 { 2 } else { 1 }].with_slope(t),
            Self::Lookup(..) => (self.at(&[t]), f64::NAN),
        }
    }

    /// The value in plain floats. A variable that is not given is NaN.
    pub fn at(&self, variables: &[f64]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(index) => variables.get(*index).copied().unwrap_or(f64::NAN),
            Self::Unary(function, inner) => function.apply(inner.at(variables)),
            Self::Binary(operation, pair) => {
                operation.apply(pair[0].at(variables), pair[1].at(variables))
            }
            Self::If(parts) => match parts[0].at(variables) {
                0.0 => parts[2].at(variables),
                condition if condition.is_nan() => f64::NAN,
                _ => parts[1].at(variables),
            },
            Self::Lookup(lookup, place) => (lookup.value)(place.at(variables)),
        }
    }
}
