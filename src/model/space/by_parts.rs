//! Operators and sets that work on the parts of a point.

use crate::model::space::Point;
use crate::model::space::Space;
use crate::model::space::lift::{AnyLinear, AnySet};
use crate::operator::{Linear, Operator, Scratch};
use crate::set::{Constraints, Set};
use crate::space::assign;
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

/// x ↦ (A₁x, A₂x, …).
pub(crate) struct Stack {
    pub(crate) operators: Vec<AnyLinear>,
    pub(crate) range: Space,
    pub(crate) term: Scratch<Point>,
}

impl Linear<Point> for Stack {
    fn apply(&self, x: &Point, out: &mut Point) {
        self.operators
            .iter()
            .zip(out.parts_mut())
            .for_each(|(operator, part)| operator.apply(x, part));
    }

    fn apply_adjoint(&self, y: &Point, out: &mut Point) {
        self.term.with(|kept| {
            let term = kept.get_or_insert_with(|| out.zero_like());
            for (index, (operator, part)) in self.operators.iter().zip(y.parts()).enumerate() {
                operator.apply_adjoint(part, term);
                if index == 0 {
                    assign(out, term)
                } else {
                    out.accumulate(1.0, [(1.0, term)])
                }
            }
        });
    }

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

/// One map or one set for each part.
pub(crate) struct Each<T>(pub(crate) Vec<T>);

impl Operator<Point> for Each<Arc<dyn Operator<Point>>> {
    fn try_apply(&self, x: &Point, out: &mut Point) -> Result<()> {
        self.0
            .iter()
            .zip(x.parts())
            .zip(out.parts_mut())
            .try_for_each(|((map, x), out)| map.try_apply(x, out))
    }

    fn apply(&self, x: &Point, out: &mut Point) {
        self.0
            .iter()
            .zip(x.parts())
            .zip(out.parts_mut())
            .for_each(|((map, x), out)| map.apply(x, out));
    }
}

impl Set<Point> for Each<AnySet> {
    fn project(&self, x: &mut Point) -> Result<()> {
        self.0
            .iter()
            .zip(x.parts_mut())
            .try_for_each(|(set, part)| set.project(part))
    }

    fn project_relaxed(&self, at: &Point, x: &mut Point) -> Result<()> {
        self.0
            .iter()
            .zip(at.parts())
            .zip(x.parts_mut())
            .try_for_each(|((set, at), part)| set.project_relaxed(at, part))
    }

    fn check(&self, x: &Point) -> Result<()> {
        self.0
            .iter()
            .zip(x.parts())
            .try_for_each(|(set, part)| set.check(part))
    }

    fn is_box(&self) -> bool {
        self.0.iter().all(|set| set.is_box())
    }

    fn constraints(&self, like: &Point) -> Option<Constraints> {
        self.0
            .iter()
            .zip(like.parts())
            .try_fold(Constraints::default(), |all, (set, part)| {
                Some(all.then(set.constraints(part)?))
            })
    }
}
