//! What a linear operator does to the formula of a sequence or a function.

use crate::formula::{Binary, Tree};
use crate::model::code::number::Number;
use crate::model::code::scope::Scope;
use std::sync::Arc;

/// The most operations in the formula of a constant. Sums of shifts double it at each step, and a
/// fit reads it thousands of times.
pub(super) const LARGEST_FORMULA: usize = 1000;

/// An operator that takes each value of its result from one place of its argument, or is made of such.
#[derive(Clone)]
pub(crate) enum LocalAction {
    /// The product with a number in k or t.
    Weights(Number),
    /// (Ax)ₖ = x at `first` + (k − 1) · `stride`, or 0 if there is no such term.
    Terms {
        first: f64,
        stride: f64,
    },
    /// x ↦ x ∘ φ. Its adjoint has no formula.
    Substitution(Tree),
    Sum(Arc<[Self; 2]>),
    /// The second of the two acts first.
    Product(Arc<[Self; 2]>),
    Adjoint(Arc<Self>),
}

impl LocalAction {
    /// The formula of the image, under the operator or its adjoint, unless that is too large.
    pub(super) fn on(&self, x: &Tree, adjoint: bool) -> Option<Tree> {
        use Binary::{Add, AtLeast, Divide, Equal, Modulo, Multiply};
        let k = Tree::Variable(0);
        let image = match self {
            Self::Weights(weights) => weights
                .formula(&Scope::default())
                .binary(Multiply, x.clone()),
            &Self::Terms { first, stride } if adjoint => {
                let past = k.clone().binary(Add, -first);
                let term =
                    x.substitute(&[k.clone().binary(Add, stride - first).binary(Divide, stride)]);
                let term = if stride == 1.0 {
                    term
                } else {
                    past.binary(Modulo, stride)
                        .binary(Equal, 0.0)
                        .choice(term, 0.0.into())
                };
                if first > 1.0 {
                    k.binary(AtLeast, first).choice(term, 0.0.into())
                } else {
                    term
                }
            }
            &Self::Terms { first, stride } => {
                let source = k.binary(Multiply, stride).binary(Add, first - stride);
                let term = x.substitute(std::slice::from_ref(&source));
                if first < 1.0 {
                    source.binary(AtLeast, 1.0).choice(term, 0.0.into())
                } else {
                    term
                }
            }
            Self::Substitution(_) if adjoint => return None,
            Self::Substitution(map) => x.substitute(std::slice::from_ref(map)),
            Self::Sum(pair) => pair[0].on(x, adjoint)?.binary(Add, pair[1].on(x, adjoint)?),
            Self::Product(pair) => {
                let [second, first] = if adjoint {
                    [&pair[1], &pair[0]]
                } else {
                    pair.each_ref()
                };
                second.on(&first.on(x, adjoint)?, adjoint)?
            }
            Self::Adjoint(inner) => inner.on(x, !adjoint)?,
        };
        (image.size() <= LARGEST_FORMULA).then_some(image)
    }
}
