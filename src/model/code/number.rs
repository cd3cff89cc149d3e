//! The formula of a number, whose variables are all that compiled code can see.

use super::scope::{Scope, Source};
use crate::formula::Tree;
pub(crate) use crate::formula::{Binary, Unary};
use std::sync::Arc;

/// A variable that ranges over numbers. Only t and s are ever in use together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Variable {
    K,
    T,
    S,
    N,
}

impl Variable {
    pub(crate) fn name(self) -> &'static str {
        ["k", "t", "s", "n"][self as usize]
    }

    /// Its place among the variables of a scope or a formula.
    #[inline(always)]
    fn position(self) -> usize {
        usize::from(self == Self::S)
    }
}

/// What a number may depend on.
#[derive(Clone)]
pub(crate) enum Leaf {
    Variable(Variable),
    /// A number that the program has computed from x.
    Slot(usize),
    /// The value of a vector at the present place.
    Element(Source),
    /// The same, by its position among the inputs of a map.
    Input(usize),
    /// The value of a vector at the place that a number gives.
    Entry(Source, Arc<Number>),
}

pub(crate) type Number = Tree<Leaf>;

impl From<Leaf> for Number {
    fn from(leaf: Leaf) -> Self {
        Self::Variable(leaf)
    }
}

impl Leaf {
    #[inline(always)]
    pub(crate) fn value(&self, scope: &Scope) -> f64 {
        match self {
            Self::Variable(variable) => scope.variables[variable.position()],
            Self::Slot(index) => scope.slots[*index],
            Self::Input(index) => scope.inputs[*index],
            Self::Entry(source, place) => entry(source, place, scope),
            Self::Element(_) => f64::NAN,
        }
    }
}

#[inline(never)]
fn entry(source: &Source, place: &Number, scope: &Scope) -> f64 {
    let vector = source.get(scope);
    vector
        .and_then(|vector| vector.entry(place.value(scope)))
        .unwrap_or(f64::NAN)
}

impl Number {
    #[inline(always)]
    pub(crate) fn value(&self, scope: &Scope) -> f64 {
        self.evaluate(&|leaf| leaf.value(scope))
    }

    /// The value where it depends on nothing but k, t or n.
    #[inline]
    pub(crate) fn at_place(&self, place: f64) -> f64 {
        self.value(&Scope {
            variables: [place, 0.0],
            ..Scope::default()
        })
    }

    /// The same formula with the present values of slots and entries. Its variables are the place
    /// and then the inputs, or the s of a kernel.
    pub(crate) fn formula(&self, scope: &Scope) -> Tree {
        self.replace(&mut |leaf| match leaf {
            Leaf::Variable(variable) => Tree::Variable(variable.position()),
            Leaf::Input(index) => Tree::Variable(1 + index),
            Leaf::Entry(source, place) if place.has_variable() => {
                source.get(scope).map_or(f64::NAN.into(), |vector| {
                    vector.entry_formula(place.formula(scope))
                })
            }
            _ => leaf.value(scope).into(),
        })
    }

    /// Whether `test` holds for any leaf, those in the places of entries included.
    pub(crate) fn any_leaf(&self, test: &dyn Fn(&Leaf) -> bool) -> bool {
        self.any(&|leaf| {
            test(leaf) || matches!(leaf, Leaf::Entry(_, place) if place.any_leaf(test))
        })
    }

    pub(crate) fn depends_on_x(&self) -> bool {
        self.any_leaf(&|leaf| match leaf {
            Leaf::Element(source) | Leaf::Entry(source, _) => source.fixed().is_none(),
            _ => matches!(leaf, Leaf::Slot(_)),
        })
    }

    /// The nearest whole number, with halves rounded away from 0.
    pub(crate) fn rounded(self) -> Self {
        // The largest float under 1/2. Adding 1/2 itself would round that float up to 1.
        let size = self
            .clone()
            .unary(Unary::Abs)
            .binary(Binary::Add, 0.5_f64.next_down());
        self.unary(Unary::Sign)
            .binary(Binary::Multiply, size.unary(Unary::Floor))
    }

    pub(crate) fn has_variable(&self) -> bool {
        self.any_leaf(&|leaf| matches!(leaf, Leaf::Variable(_)))
    }

    /// The same number with each vector's element made an input, and the vector listed in `inputs`.
    pub(crate) fn gather(&self, inputs: &mut Vec<Source>) -> Self {
        self.replace(&mut |leaf| {
            let Leaf::Element(source) = leaf else {
                return leaf.clone().into();
            };
            let known = inputs.iter().position(|known| known == source);
            Leaf::Input(known.unwrap_or_else(|| {
                inputs.push(source.clone());
                inputs.len() - 1
            }))
            .into()
        })
    }
}
