//! ℓ² in the model.

use super::family::{self, Estimate, Family, PlaceRule, Primitive, Shape};
use super::lift::{self, AnyLinear, AnySet};
use super::{Held, Point, Space, text};
use crate::formula::{Lookup, Tree};
use crate::model::fault::{Fault, Result};
use crate::operator::Diagonal;
use crate::space::{Accuracy, Precision, Weights};
use crate::{Sequence, Vector};
use std::fmt;
use std::sync::Arc;

/// Terms up to this index are stored as they are, however small.
const PLAIN_TERMS: f64 = 32.0;

pub(super) struct Sequences;

impl fmt::Display for Sequences {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("l2")
    }
}

impl Family for Sequences {
    fn zero(&self, precision: Precision) -> crate::Result<Point> {
        Ok(Sequence::zero().with_precision(precision).into())
    }

    fn unit(&self, k: u64) -> Option<Point> {
        Sequence::unit(k).ok().map(Into::into)
    }

    fn operator(
        &self,
        primitive: Primitive,
        _: Precision,
        _: &mut Vec<String>,
    ) -> Result<Option<AnyLinear>> {
        family::operator_on_terms::<Sequence>(primitive)
    }

    fn bounded_weights(&self, weights: &Tree) -> Result<Option<AnyLinear>> {
        let diagonal = Diagonal::new(Weights::from_tree(weights.clone())?);
        Ok(Some(lift::linear::<Sequence, Sequence>(diagonal)))
    }

    fn largest_weight(&self, weights: &Tree) -> Result<Option<(f64, f64)>> {
        Ok(Weights::from_tree(weights.clone())
            .ok()
            .and_then(|weights| weights.supremum()))
    }

    fn set(&self, shape: Shape) -> Result<AnySet> {
        match shape {
            Shape::L1Ball(radius) => family::l1_ball::<Sequence>(radius),
            Shape::Simplex(_) => Err(Fault::new(
                "`simplex` is a set of R^n or L2, not of l2, where it is not closed",
            )),
            Shape::Cone => Ok(lift::set::<Sequence>(crate::set::SecondOrderCone)),
            other => family::common_set::<Sequence>(other, self),
        }
    }
}

impl Held for Sequence {
    const NAME: &'static str = "sequence";

    fn space(&self) -> Space {
        Space::Sequences
    }

    fn entry(&self, place: f64) -> Option<f64> {
        let term = || {
            if place < u64::MAX as f64 {
                self.get(place as u64)
            } else {
                0.0
            }
        };
        (place >= 1.0 && place.fract() == 0.0).then(term)
    }

    /// A term that was computed from a formula has that formula's rounding. Any other is known to
    /// the error bound of its sequence, or in proportion where it lies in a series.
    fn entry_estimate(&self, place: f64) -> Option<Estimate> {
        let (value, bound) = (self.entry(place)?, self.error_bound());
        let error = match Self::own_formula(self) {
            Some(formula) => formula.value_and_error(place).1,
            None if place > PLAIN_TERMS && value.abs() < bound => bound,
            None => crate::numeric::ratio_or(bound * value.abs(), self.norm(), bound),
        };
        Some(Estimate { value, error })
    }

    fn entry_formula(&self, place: Tree) -> Tree {
        if let Tree::Variable(0) = place {
            return self.as_formula();
        }
        let x = self.clone();
        let value = Arc::new(move |place| x.entry(place).unwrap_or(f64::NAN));
        Tree::Lookup(Lookup::table(value, 0), place.into())
    }

    /// If c is under the supremum, then c + ‖max(x − c, 0)‖ is not. The bracket is halved until it closes.
    fn greatest(&self) -> f64 {
        let excess = |c: f64| self.distance(&crate::Pointwise::clamped(self, f64::NEG_INFINITY, c));
        let noise = self.resolution() * self.norm();
        let mut low = family::greatest(self.terms().take(PLAIN_TERMS as usize).chain([0.0]));
        let mut high = low + excess(low);
        while high - low > noise {
            let middle = f64::midpoint(low, high);
            match excess(middle) {
                above if above > noise / 2.0 => (low, high) = (middle, high.min(middle + above)),
                _ => high = middle,
            }
        }
        if high.is_nan() { high } else { low }
    }

    fn total(&self) -> crate::Result<f64> {
        self.sum()
    }

    fn total_estimate(&self) -> crate::Result<Estimate> {
        self.sum_estimate()
            .map(|(value, error)| Estimate { value, error })
    }

    fn own_formula(&self) -> Option<Tree> {
        Self::own_formula(self)
    }

    fn set_by_rule(&mut self, rule: &impl PlaceRule, inputs: &[&Self]) -> crate::Result<()> {
        *self = if rule.is_applied_once() {
            self.map_constants(inputs, &rule.formula())?
        } else {
            // The buffer may still have the precision of an earlier call.
            let like = inputs.first().map_or(&*self, |x| x);
            like.map_formula(inputs, &rule.formula())?
        };
        Ok(())
    }

    fn set_error_bound(&mut self, bound: f64) {
        Self::set_error_bound(self, bound);
    }

    fn approximation(&self) -> Option<(Accuracy, f64)> {
        Some((self.accuracy(), self.error_bound()))
    }

    fn values(&self, count: usize) -> Vec<(f64, f64)> {
        (1_u32..)
            .map(f64::from)
            .zip(self.terms())
            .take(count)
            .collect()
    }

    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        text::write_first(self.terms(), f)
    }
}
