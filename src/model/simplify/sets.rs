//! Constant sets. Each space builds those that are not made of others.

use super::value::{Region, Simplified};
use super::{Simplifier, ill_typed};
use crate::model::expression::Builtin;
use crate::model::fault::{At, Fault, Result};
use crate::model::space::lift::{self, AnySet, Lowered};
use crate::model::space::{Point, Shape, Space};
use crate::model::typed::Typed;
use crate::operator::Each;
use crate::set::{AffineSet, Blocks, Intersection, Polyhedron, Simplex, Whole};
use crate::space::Bound;
use std::collections::VecDeque;
use std::sync::Arc;

/// Each level of intersection multiplies the work of a projection, so few sets may go into one.
const MOST_PARTS: usize = 16;

/// The same for linear sets of R^n, which make one polyhedron. `[let]` could double their number in
/// each line.
const MOST_LINEAR_PARTS: usize = 1024;

impl Region {
    /// A set that is not made of others. If it `is_flat`, it is a polyhedron where the space is ℝⁿ.
    pub(super) fn plain(set: AnySet, space: Space, is_flat: bool) -> Self {
        Self {
            set,
            space,
            parts: 1,
            is_linear: is_flat && space.dimension().is_some(),
            bounds: None,
        }
    }

    /// The product of some sets.
    fn product(factors: Vec<Self>, space: Space) -> Result<Self> {
        let parts = 1 + factors.iter().map(|factor| factor.parts).max().unwrap_or(0);
        let is_linear = factors.iter().all(|factor| factor.is_linear);
        let set: AnySet = if space.parts().is_empty() {
            lift::set(factors.into_iter().fold(Blocks::new(), |blocks, factor| {
                blocks.then(factor.space.dimension().unwrap_or(0), Lowered(factor.set))
            }))
        } else {
            Arc::new(Each(
                factors
                    .into_iter()
                    .map(|factor| factor.set)
                    .collect::<Vec<_>>(),
            ))
        };
        few_enough(Self {
            set,
            space,
            parts,
            is_linear,
            bounds: None,
        })
    }
}

/// A set that must not depend on x.
pub(super) fn constant_set(value: Simplified) -> Result<Region> {
    match value {
        Simplified::Set(region) => Ok(region),
        _ => Err(Fault::new(
            "this set must be a constant, and cannot depend on x",
        )),
    }
}

impl Simplifier {
    pub(crate) fn region(&mut self, typed: &Typed) -> Result<Region> {
        self.value(typed).and_then(constant_set).at(typed.span)
    }

    pub(super) fn bound(&mut self, value: Simplified) -> Result<Bound<Point>> {
        match value {
            Simplified::Number(number) => number
                .fixed()
                .map(Bound::Constant)
                .ok_or_else(|| Fault::new("this must be a constant")),
            Simplified::Vector(vector) => self.constant_vector(vector).map(Bound::Vector),
            _ => Err(ill_typed()),
        }
    }

    pub(super) fn make_set(
        &mut self,
        builtin: Builtin,
        arguments: &[Typed],
        space: Space,
    ) -> Result<Simplified> {
        let plain = |set, is_flat| Region::plain(set, space, is_flat);
        let region = match (builtin, arguments) {
            (
                Builtin::Ball
                | Builtin::HalfSpace
                | Builtin::Hyperplane
                | Builtin::Box
                | Builtin::Intersect,
                _,
            ) => {
                let values = arguments.iter().map(|argument| self.value(argument));
                let values = values.collect::<Result<Vec<Simplified>>>()?;
                if !values.iter().all(Simplified::is_constant) {
                    return self
                        .moving_set(builtin, values, arguments)
                        .map(|pieces| Simplified::Moving(space, pieces));
                }
                self.resting_set(builtin, values, arguments, space)?
            }
            (Builtin::Whole, []) => plain(Arc::new(Whole), true),
            (Builtin::Orthant, []) => {
                self.box_between(&[0.0.into(), f64::INFINITY.into()], space)?
            }
            (Builtin::Cone, []) => plain(space.family().set(Shape::Cone)?, false),
            (Builtin::L1Ball, [radius]) => plain(
                space.family().set(Shape::L1Ball(self.constant(radius)?))?,
                false,
            ),
            (Builtin::Simplex, [total]) => plain(
                space.family().set(Shape::Simplex(self.constant(total)?))?,
                true,
            ),
            (Builtin::Affine, [g, h]) => plain(Arc::new(AffineSet::new(self.faces(g, h)?)?), true),
            (Builtin::Polyhedron, [g, h]) => {
                plain(Arc::new(Polyhedron::new(self.faces(g, h)?)?), true)
            }
            (Builtin::Level, [function, gradient]) => {
                plain(self.level_set(function, gradient, space)?, false)
            }
            (Builtin::Blocks, sets) => Region::product(
                sets.iter()
                    .map(|set| self.region(set))
                    .collect::<Result<_>>()?,
                space,
            )?,
            (Builtin::Simplices, [sizes, totals]) => {
                let mut blocks = Blocks::new();
                for ((_, length), (_, total)) in self
                    .stored(sizes)?
                    .values(0)
                    .into_iter()
                    .zip(self.finite(totals)?.values(0))
                {
                    blocks = blocks.then(length as usize, Simplex::new(total).at(totals.span)?);
                }
                plain(lift::set(blocks), true)
            }
            _ => return Err(ill_typed()),
        };
        Ok(Simplified::Set(region))
    }

    /// A set of a kind that may depend on x, where it does not.
    fn resting_set(
        &mut self,
        builtin: Builtin,
        values: Vec<Simplified>,
        arguments: &[Typed],
        space: Space,
    ) -> Result<Region> {
        match (builtin, &values[..]) {
            (Builtin::Intersect, _) => few_enough(intersection(
                values
                    .into_iter()
                    .map(constant_set)
                    .collect::<Result<_>>()?,
            )),
            (Builtin::Box, [lower, upper]) => {
                let lower = self.bound(lower.clone()).at(arguments[0].span)?;
                let upper = self.bound(upper.clone()).at(arguments[1].span)?;
                self.box_between(&[lower, upper], space)
            }
            (_, [Simplified::Vector(vector), Simplified::Number(number)]) => {
                let a = self.finite_vector(vector.clone()).at(arguments[0].span)?;
                let b = number.fixed().filter(|b| !b.is_nan());
                let b = b.ok_or_else(|| arguments[1].fault("this is not a number (NaN)"))?;
                let set = match builtin {
                    Builtin::Ball => space.family().set(Shape::Ball(&a, b)).at(arguments[1].span),
                    Builtin::HalfSpace => space.family().set(Shape::HalfSpace(&a, b)),
                    _ => space.family().set(Shape::Hyperplane(&a, b)),
                };
                Ok(Region::plain(set?, space, builtin != Builtin::Ball))
            }
            _ => Err(ill_typed()),
        }
    }

    fn box_between(&self, bounds: &[Bound<Point>; 2], space: Space) -> Result<Region> {
        let set = space.family().set(Shape::Box(bounds))?;
        set.check(&self.zero(space)?)?;
        let bounds = space.entries().is_none().then(|| Arc::new(bounds.clone()));
        Ok(Region {
            bounds,
            ..Region::plain(set, space, true)
        })
    }

    /// The rows of G, each with its entry of h.
    fn faces(&mut self, g: &Typed, h: &Typed) -> Result<Vec<(Point, f64)>> {
        let rows = self.linear(g)?.without_x()?.rows().at(g.span)?;
        let offsets = self
            .finite(h)?
            .values(0)
            .into_iter()
            .map(|(_, value)| value);
        Ok(rows.into_iter().zip(offsets).collect())
    }
}

/// The intersection of one or more sets. The linear ones are met first, in a balanced tree, and
/// count as one.
fn intersection(regions: Vec<Region>) -> Region {
    let meet = |a: Region, b: Region| Region {
        set: Arc::new(Intersection::new(a.set, b.set)),
        space: a.space,
        parts: a.parts + b.parts,
        is_linear: a.is_linear && b.is_linear,
        bounds: None,
    };
    let (mut linear, others): (VecDeque<_>, VecDeque<_>) =
        regions.into_iter().partition(|set| set.is_linear);
    while linear.len() > 1 {
        let pair = linear.drain(..2).reduce(meet);
        linear.extend(pair);
    }
    if !others.is_empty() {
        linear
            .iter_mut()
            .filter(|set| set.parts <= MOST_LINEAR_PARTS)
            .for_each(|set| set.parts = 1);
    }
    linear
        .into_iter()
        .chain(others)
        .reduce(meet)
        .expect("`intersect` has an argument")
}

fn few_enough(region: Region) -> Result<Region> {
    let most = if region.is_linear {
        MOST_LINEAR_PARTS
    } else {
        MOST_PARTS
    };
    if region.parts <= most {
        return Ok(region);
    }
    Err(
        Fault::new(format!("this nests more sets than the limit of {most}"))
            .help("gather half-spaces in one polyhedron(G, h)"),
    )
}
