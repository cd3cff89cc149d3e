//! Products of spaces in the model.

use super::family::{self, Estimate, Family, Inputs, PlaceRule, Primitive, Shape};
use super::lift::{AnyLinear, AnySet};
use super::tuple::Tuple;
use super::{Held, Point, Space};
use crate::Error;
use crate::formula::Tree;
use crate::model::fault::Result;
use crate::space::{Accuracy, Precision};
use std::fmt;
use std::sync::{Mutex, PoisonError};

pub(super) struct Product(pub(super) &'static [Space]);

impl Space {
    /// The product of some spaces. One list is kept for each different product until the program
    /// ends, since a space is `Copy`.
    pub fn product(parts: &[Self]) -> Self {
        static KNOWN: Mutex<Vec<&'static [Space]>> = Mutex::new(Vec::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let found = known.iter().copied().find(|known| *known == parts);
        Self::Product(found.unwrap_or_else(|| {
            let parts = &*parts.to_vec().leak();
            known.push(parts);
            parts
        }))
    }

    /// The parts of a product; of any other space, none.
    pub fn parts(self) -> &'static [Self] {
        if let Self::Product(parts) = self {
            parts
        } else {
            &[]
        }
    }
}

impl Point {
    /// The parts of a vector of a product; of any other, none.
    pub fn parts(&self) -> &[Self] {
        if let Self::Product(x) = self {
            &x.parts
        } else {
            &[]
        }
    }

    pub(crate) fn parts_mut(&mut self) -> &mut [Self] {
        if let Self::Product(x) = self {
            &mut x.parts
        } else {
            &mut []
        }
    }
}

impl fmt::Display for Product {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.0.iter().map(Space::to_string).collect();
        write!(f, "({})", names.join(" × "))
    }
}

impl Family for Product {
    fn zero(&self, precision: Precision) -> crate::Result<Point> {
        if self.0.is_empty() {
            return Err(Error::invalid("space", "a product needs parts"));
        }
        let parts = self.0.iter().map(|part| part.family().zero(precision));
        Ok(Tuple {
            space: Space::Product(self.0),
            parts: parts.collect::<crate::Result<_>>()?,
        }
        .into())
    }

    fn operator(
        &self,
        primitive: Primitive,
        _: Precision,
        _: &mut Vec<String>,
    ) -> Result<Option<AnyLinear>> {
        family::common_operator::<Tuple<Point>>(primitive)
    }

    fn set(&self, shape: Shape) -> Result<AnySet> {
        let is_for_parts = matches!(shape, Shape::L1Ball(_) | Shape::Simplex(_));
        family::common_set::<Tuple<Point>>(shape, self).map_err(|fault| {
            if is_for_parts {
                fault.help("write blocks(S, T), with a set for each part")
            } else {
                fault
            }
        })
    }
}

impl Held for Tuple<Point> {
    fn space(&self) -> Space {
        self.space
    }

    fn entry(&self, _place: f64) -> Option<f64> {
        None
    }

    fn entry_formula(&self, _place: Tree) -> Tree {
        f64::NAN.into()
    }

    fn greatest(&self) -> f64 {
        family::greatest(self.parts.iter().map(Point::greatest))
    }

    fn set_error_bound(&mut self, bound: f64) {
        self.parts
            .iter_mut()
            .for_each(|part| part.set_error_bound(bound));
    }

    fn total(&self) -> crate::Result<f64> {
        self.parts.iter().map(Point::total).sum()
    }

    fn set_by_rule(&mut self, rule: &impl PlaceRule, inputs: &[&Self]) -> crate::Result<()> {
        for (index, part) in self.parts.iter_mut().enumerate() {
            let inputs: Inputs = inputs.iter().map(|input| &input.parts[index]).collect();
            part.set_by_rule(rule, &inputs)?;
        }
        Ok(())
    }

    fn total_estimate(&self) -> crate::Result<Estimate> {
        self.parts
            .iter()
            .try_fold(Estimate::exact(0.0), |sum, part| {
                let Estimate { value, error } = part.total_estimate()?;
                Ok(Estimate {
                    value: sum.value + value,
                    error: sum.error + error,
                })
            })
    }

    /// The accuracy is that of its least accurate part.
    fn approximation(&self) -> Option<(Accuracy, f64)> {
        let parts = self.parts.iter().filter_map(Point::approximation);
        parts.reduce(|(a, e), (b, f)| (if a.relative < b.relative { b } else { a }, e.hypot(f)))
    }

    fn values(&self, count: usize) -> Vec<(f64, f64)> {
        self.parts
            .iter()
            .flat_map(|part| part.values(count))
            .collect()
    }

    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (1..).zip(&self.parts).try_for_each(|(number, part)| {
            write!(f, "\npart {number}: ")?;
            fmt::Display::fmt(part, f)
        })
    }
}
