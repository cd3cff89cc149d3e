//! Formulas in one or more real variables. Unlike a closure, a formula can be read beyond the range
//! of floats, with a bound on its rounding error, and shows where it switches and how it repeats.

mod closed;
mod difference;
mod elementary;
mod landmarks;
mod periodic;
mod public;
mod reading;
mod spelling;
mod waves;

pub(crate) use difference::Factored;
pub(crate) use elementary::{Binary, Unary};
pub(crate) use landmarks::Landmarks;
pub use public::Formula;
pub(crate) use spelling::scalar_operations;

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

/// The one tree of scalar operations. Its variables are known by their positions, unless `V` names
/// them in another way.
#[derive(Clone)]
pub(crate) enum Tree<V = usize> {
    /// A number, which is taken to be exact.
    Constant(f64),
    Variable(V),
    Unary(Unary, Arc<Self>),
    Binary(Binary, Arc<[Self; 2]>),
    /// The second formula where the first is not 0, and else the third.
    If(Arc<[Self; 3]>),
    /// A table at a place.
    Lookup(Lookup, Arc<Self>),
}

impl<V> From<f64> for Tree<V> {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

/// A product in the chain rule. A derivative of 0 gives 0 even under an infinite slope, as the
/// exponent of t^(1/2) does at t = 0.
pub(crate) fn chain(slope: f64, derivative: f64) -> f64 {
    if derivative == 0.0 {
        0.0
    } else {
        slope * derivative
    }
}

impl<V: Clone> Tree<V> {
    /// The value, if this is one float.
    pub(crate) fn constant(&self) -> Option<f64> {
        if let Self::Constant(value) = self {
            Some(*value)
        } else {
            None
        }
    }

    /// A function of this formula. Constants fold.
    #[must_use]
    pub(crate) fn unary(self, function: Unary) -> Self {
        match self {
            Self::Constant(value) if !function.overflows(value) => function.apply(value).into(),
            Self::Constant(_) => Self::Unary(function, Arc::new(self)),
            _ => Self::Unary(function, Arc::new(self)).folded_beyond_floats(),
        }
    }

    /// An operation on this formula and another. Constants fold.
    #[must_use]
    pub(crate) fn binary(self, operation: Binary, other: impl Into<Self>) -> Self {
        let other = other.into();
        match (self.constant(), operation, other.constant()) {
            (Some(a), _, Some(b)) if !operation.overflows(a, b) => operation.apply(a, b).into(),
            (Some(1.0), Binary::Multiply, _) | (Some(0.0), Binary::Add, _) => other,
            (_, Binary::Multiply | Binary::Divide, Some(1.0)) => self,
            (_, Binary::Add | Binary::Subtract, Some(0.0)) => self,
            (Some(_), _, Some(_)) => Self::Binary(operation, Arc::new([self, other])),
            _ => Self::Binary(operation, Arc::new([self, other])).folded_beyond_floats(),
        }
    }

    /// `yes` where this formula is not 0, and else `no`.
    #[must_use]
    pub(crate) fn choice(self, yes: Self, no: Self) -> Self {
        match self.closed_sign() {
            Some(0.0) => no,
            Some(value) if !value.is_nan() => yes,
            _ => Self::If(Arc::new([self, yes, no])),
        }
    }

    pub(crate) fn children(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &[],
            Self::Unary(_, inner) | Self::Lookup(_, inner) => std::slice::from_ref(inner),
            Self::Binary(_, pair) => &**pair,
            Self::If(parts) => &**parts,
        }
    }

    /// This formula with each variable replaced by the formula that `value` gives for it.
    pub(crate) fn replace<W: Clone>(&self, value: &mut impl FnMut(&V) -> Tree<W>) -> Tree<W> {
        match self {
            Self::Constant(constant) => Tree::Constant(*constant),
            Self::Variable(variable) => value(variable),
            Self::Unary(function, inner) => inner.replace(value).unary(*function),
            Self::Binary(operation, pair) => pair[0]
                .replace(value)
                .binary(*operation, pair[1].replace(value)),
            Self::If(parts) => {
                let [condition, yes, no] = parts.each_ref().map(|part| part.replace(value));
                condition.choice(yes, no)
            }
            Self::Lookup(lookup, place) => {
                Tree::Lookup(lookup.clone(), place.replace(value).into())
            }
        }
    }

    /// Whether `test` holds for any of its variables.
    pub(crate) fn any(&self, test: &impl Fn(&V) -> bool) -> bool {
        matches!(self, Self::Variable(variable) if test(variable))
            || self.children().iter().any(|child| child.any(test))
    }

    /// The value in plain floats, given those of the variables. A leaf is decided without a call.
    #[inline(always)]
    pub(crate) fn evaluate(&self, variable: &impl Fn(&V) -> f64) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(name) => variable(name),
            _ => self.evaluate_branch(variable),
        }
    }

    fn evaluate_branch(&self, variable: &impl Fn(&V) -> f64) -> f64 {
        match self {
            Self::Binary(operation, pair) => {
                operation.apply(pair[0].evaluate(variable), pair[1].evaluate(variable))
            }
            Self::Unary(function, inner) => function.apply(inner.evaluate(variable)),
            Self::If(parts) => match parts[0].evaluate(variable) {
                0.0 => parts[2].evaluate(variable),
                condition if condition.is_nan() => f64::NAN,
                _ => parts[1].evaluate(variable),
            },
            Self::Lookup(lookup, place) => (lookup.value)(place.evaluate(variable)),
            Self::Constant(_) | Self::Variable(_) => self.evaluate(variable),
        }
    }

    /// The value and the derivative along a direction, given the same pair for each variable.
    pub(crate) fn with_derivative(&self, variable: &impl Fn(&V) -> [f64; 2]) -> [f64; 2] {
        match self {
            Self::Constant(value) => [*value, 0.0],
            Self::Variable(name) => variable(name),
            Self::Unary(function, inner) => {
                let [x, derivative] = inner.with_derivative(variable);
                [function.apply(x), chain(function.slope(x), derivative)]
            }
            Self::Binary(operation, pair) => {
                let [[a, of_a], [b, of_b]] =
                    pair.each_ref().map(|side| side.with_derivative(variable));
                let [by_a, by_b] = operation.slopes(a, b);
                [operation.apply(a, b), chain(by_a, of_a) + chain(by_b, of_b)]
            }
            Self::If(parts) => {
                let [condition, _] = parts[0].with_derivative(variable);
                parts[if condition == 0.0 { 2 } else { 1 }].with_derivative(variable)
            }
            Self::Lookup(lookup, place) => {
                [(lookup.value)(place.with_derivative(variable)[0]), f64::NAN]
            }
        }
    }
}

impl Tree {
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
    pub(crate) fn substitute(&self, values: &[Self]) -> Self {
        self.replace(&mut |&index| values[index].clone())
    }

    /// Whether it uses the variable at this position.
    pub(crate) fn uses(&self, variable: usize) -> bool {
        self.any(&|&index| index == variable)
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

    /// The derivative of a formula in one variable.
    pub(crate) fn slope(&self, t: f64) -> f64 {
        self.with_derivative(&|_| [t, 1.0])[1]
    }

    /// The value in plain floats. A variable that is not given is NaN.
    pub(crate) fn at(&self, variables: &[f64]) -> f64 {
        self.evaluate(&|&index| variables.get(index).copied().unwrap_or(f64::NAN))
    }
}
