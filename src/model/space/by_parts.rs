//! Operators and sets that work on the parts of a point.

use crate::model::space::Point;
use crate::model::space::Space;
use crate::model::space::lift::{AnyLinear, AnySet};
use crate::operator::{Each, Linear, Operator, Stack, product_map, stack_actions};
use crate::penalty::Resolvent;
use crate::set::{Set, product_set};
use crate::space::{FactorList, assign};
use crate::{Result, Vector};
use ndarray::Axis;
use std::ops::Range;
use std::sync::Arc;

/// The operator that picks a part of a product, or consecutive entries of ℝⁿ. Its adjoint puts them among zeros.
pub(crate) struct Pick {
    /// The one part, or the entries.
    pub(crate) places: Range<usize>,
    /// The zeros of the whole and of what is picked.
    pub(crate) zeros: [Point; 2],
}

impl Linear<Point> for Pick {
    fn apply(&self, x: &Point, out: &mut Point) {
        match (x, out) {
            (Point::Array(x), Point::Array(out))
                if out.len() == self.places.len() && x.len() >= self.places.end =>
            {
                out.assign(&x.slice_axis(Axis(0), self.places.clone().into()));
            }
            (x, out) => match x.parts().get(self.places.start) {
                Some(part) => assign(out, part),
                None => out.accumulate(f64::NAN, []),
            },
        }
    }

    fn apply_adjoint(&self, y: &Point, out: &mut Point) {
        assign(out, &self.zeros[0]);
        match (y, out) {
            (Point::Array(y), Point::Array(out)) if y.len() == self.places.len() => out
                .slice_axis_mut(Axis(0), self.places.clone().into())
                .assign(y),
            (y, out) => match out.parts_mut().get_mut(self.places.start) {
                Some(part) => assign(part, y),
                None => out.accumulate(f64::NAN, []),
            },
        }
    }

    fn range_zero(&self, x: &Point) -> Result<Point> {
        self.zeros[0].same_space(x).map(|()| self.zeros[1].clone())
    }

    fn domain_zero(&self, y: &Point) -> Result<Point> {
        self.zeros[1].same_space(y).map(|()| self.zeros[0].clone())
    }
}

impl FactorList for Point {
    type Part = Self;

    fn factors(&self) -> &[Self] {
        self.parts()
    }

    fn factors_mut(&mut self) -> &mut [Self] {
        self.parts_mut()
    }
}

impl Linear<Point> for Stack<Vec<AnyLinear>, Point, Space> {
    stack_actions!(list, Point, Point, copies_first: true);

    fn range_zero(&self, x: &Point) -> Result<Point> {
        let parts = self
            .operators
            .iter()
            .map(|operator| operator.range_zero(x))
            .collect::<Result<Vec<Point>>>()?;
        Ok(super::Tuple {
            space: self.range,
            parts,
        }
        .into())
    }

    fn domain_zero(&self, y: &Point) -> Result<Point> {
        self.operators[0].domain_zero(y.parts().first().unwrap_or(y))
    }
}

impl Operator<Point> for Each<Vec<Arc<dyn Operator<Point>>>> {
    product_map!(list, Point);
}

impl Resolvent<Point> for Each<Vec<Arc<dyn Resolvent<Point>>>> {
    fn resolve(&self, lambda: f64, x: &mut Point) -> Result<()> {
        crate::space::each_factor!(list, i in [&self.0, x] => {
            i.of(&self.0).resolve(lambda, i.of_mut(x))?;
        });
        Ok(())
    }
}

impl FactorList for Each<Vec<AnySet>> {
    type Part = AnySet;

    fn factors(&self) -> &[AnySet] {
        &self.0
    }

    fn factors_mut(&mut self) -> &mut [AnySet] {
        &mut self.0
    }
}

impl Set<Point> for Each<Vec<AnySet>> {
    product_set!(list, Point);
}
