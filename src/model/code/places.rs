//! A number as the rule of a map, which a space applies at every place of some vectors.

use super::number::Number;
use super::scope::Scope;
use crate::formula::Tree;
use crate::model::space::PlaceRule;

/// A number, and the values of all that it depends on but the place and the inputs.
pub(crate) struct InScope<'a>(pub(crate) &'a Number, pub(crate) Scope<'a>);

impl PlaceRule for InScope<'_> {
    #[inline(always)]
    fn at(&self, place: f64, inputs: &[f64]) -> f64 {
        self.0.value(&Scope {
            variables: [place, 0.0],
            inputs,
            ..self.1
        })
    }

    fn formula(&self) -> Tree {
        self.0.formula(&self.1)
    }

    fn is_applied_once(&self) -> bool {
        self.1.x.is_none()
    }
}
