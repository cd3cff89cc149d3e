//! Expressions that make sets.

use crate::file::expr::{Compiler, Expr};
use crate::model::fault::{At, Fault, Result, Span};
use crate::model::simplify::value::{Region, Value};
use crate::model::space::Space;
use crate::model::space::lift::{self, Lowered};
use crate::model::space::point::{Held, Point, held_bound};
use crate::model::space::tuple::Tuple;
use crate::model::stack::Deep;
use crate::set::{
    AffineSet, Ball, Blocks, BoxSet, HalfSpace, Hyperplane, Intersection, L1Ball, Polyhedron,
    Simplex,
};
use crate::space::Bound;
use crate::{Function, Sequence, Vector};
use ndarray::Array1;
use std::collections::VecDeque;
use std::sync::Arc;

/// Each level of intersection multiplies the work of a projection, so few sets may go into one.
const MOST_PARTS: usize = 16;

/// The same for linear sets of R^n, which make one polyhedron. `[let]` could double their number in
/// each line.
const MOST_LINEAR_PARTS: usize = 1024;

/// Builds a set on the type that the points of a space hold, which spares each projection a detour.
macro_rules! on_held_type {
    ($space:expr, $type:ident => $set:expr) => {
        match $space {
            Space::Euclidean(_) => on_held_type!(@as Array1<f64>, $type => $set),
            Space::Product(_) => on_held_type!(@as Tuple<Point>, $type => $set),
            Space::Sequences => on_held_type!(@as Sequence, $type => $set),
            Space::Functions(..) => on_held_type!(@as Function, $type => $set),
        }
    };
    (@as $held:ty, $type:ident => $set:expr) => {{
        type $type = $held;
        lift::set::<$type>($set)
    }};
}

fn held<T: Held>(point: &Point) -> Result<T> {
    T::of(point)
        .cloned()
        .ok_or_else(|| Fault::new("this vector is of another kind of space"))
}

impl Compiler {
    /// A set of `space`.
    pub fn set(&mut self, key: &str, expr: &Expr, space: Space) -> Result<Region> {
        self.begin(key, expr, None);
        let mut region = self.region(expr, space)?;
        if let Some(depth) = self.needed_depth() {
            region.set = Arc::new(Deep(region.set, depth));
        }
        Ok(region)
    }

    pub(crate) fn region(&mut self, expr: &Expr, space: Space) -> Result<Region> {
        Self::as_region(self.compile(expr, space)?, space, expr.span)
    }

    pub(crate) fn as_region(value: Value, space: Space, at: Span) -> Result<Region> {
        match value {
            Value::Moving(within, _) if within == space => {
                Err(at.fault("this set must be a constant, and cannot depend on x"))
            }
            Value::Set(region) if region.space == space => Ok(region),
            Value::Set(region) => Err(at.fault(format!(
                "expected a set of {space}, but this is one of {}",
                region.space
            ))),
            other => {
                let fault = at.fault(format!("expected a set, but this is {}", other.kind()));
                Err(match other {
    Value::Vector(_) => fault.help("the interval [a, b] in each entry is written box(a, b)"),
    _ => fault.help("sets are written as box(a, b), ball(centre, radius), halfspace(a, b) or polyhedron(G, h)"),
})
            }
        }
    }

    pub(crate) fn bound(&mut self, expr: &Expr, space: Space) -> Result<Bound<Point>> {
        match self.compile(expr, space)? {
            Value::Number(number) => number
                .constant()
                .map(Bound::Constant)
                .ok_or_else(|| expr.span.fault("this must be a constant")),
            value => {
                let vector = self.vector_in(value, space, expr.span)?;
                self.stored(Value::Vector(vector), space, expr.span)
                    .map(Bound::Vector)
            }
        }
    }

    pub(crate) fn box_between(
        &self,
        [lower, upper]: [Bound<Point>; 2],
        space: Space,
    ) -> Result<Region> {
        let set = on_held_type!(space, T => BoxSet::<T>::new(held_bound::<T>(&lower), held_bound::<T>(&upper))?);
        set.check(&self.zero(space)?)?;
        Ok(Region {
            set,
            space,
            parts: 1,
            is_linear: space.dimension().is_some(),
            is_box: true,
        })
    }

    /// The rows of G, each with its entry of h.
    fn faces(&mut self, g: &Expr, h: &Expr, space: Space) -> Result<Vec<(Point, f64)>> {
        let value = self.compile(g, space)?;
        let map = self.as_linear(value, Space::Sequences, g.span)?.fixed()?;
        if map.domain != space {
            return Err(g.span.fault(format!(
                "expected an operator on {space}, but this one takes {}",
                map.domain
            )));
        }
        let rows = self.rows_of(&map).at(g.span)?;
        Ok(rows
            .into_iter()
            .zip(
                self.fixed_vector(h, map.range)?
                    .values(0)
                    .into_iter()
                    .map(|(_, value)| value),
            )
            .collect())
    }

    fn blocks(&mut self, arguments: &[Expr]) -> Result<Region> {
        let mut blocks = Blocks::new();
        let mut total = 0;
        let mut parts = 1;
        let (mut is_linear, mut is_box) = (true, true);
        let (pairs, []) = arguments.as_chunks::<2>() else {
            return Err(Fault::new("`blocks` takes pairs of a length and a set"));
        };
        for [length, set] in pairs {
            let len = self.constant(length)?;
            let region = self.region(
                set,
                Space::euclidean(if len.fract() == 0.0 { len as usize } else { 0 })
                    .at(length.span)?,
            )?;
            is_linear &= region.is_linear;
            is_box &= region.is_box;
            blocks = blocks.then(len as usize, Lowered(region.set));
            total += len as usize;
            parts = parts.max(region.parts + 1);
        }
        Ok(Region {
            set: lift::set(blocks),
            space: Space::euclidean(total)?,
            parts,
            is_linear,
            is_box,
        })
    }

    /// The set called `name`, whose arguments have been counted.
    pub(crate) fn named_set(
        &mut self,
        name: &str,
        arguments: &[Expr],
        space: Space,
    ) -> Result<Region> {
        let set = match (name, arguments) {
            ("box", [lower, upper]) => {
                let bounds = [self.bound(lower, space)?, self.bound(upper, space)?];
                return self.box_between(bounds, space);
            }
            ("ball" | "halfspace" | "hyperplane", [vector, number]) => {
                let a = self.fixed_vector(vector, space)?;
                let b = self.constant_in(number, space)?;
                match name {
                    "ball" if a.norm() == 0.0 => {
                        on_held_type!(space, T => Ball::<T>::about_zero(b).at(number.span)?)
                    }
                    "ball" => {
                        on_held_type!(space, T => Ball::new(held::<T>(&a)?, b).at(number.span)?)
                    }
                    "halfspace" => on_held_type!(space, T => HalfSpace::new(held::<T>(&a)?, b)?),
                    _ => on_held_type!(space, T => Hyperplane::new(held::<T>(&a)?, b)?),
                }
            }
            ("level", [function, gradient]) => return self.level_set(function, gradient, space),
            ("simplices", [sizes, totals]) => return self.simplices(sizes, totals),
            ("blocks", _) if !space.parts().is_empty() => {
                return self.product_of_sets(arguments, space).and_then(few_enough);
            }
            ("l1ball" | "simplex", _) if !space.parts().is_empty() => {
                return Err(Fault::new(format!("there is no {name} in {space}"))
                    .help("write blocks(S, T), with a set for each part"));
            }
            ("l1ball", [radius]) if space == Space::Sequences => {
                lift::set::<Sequence>(L1Ball::new(self.constant_in(radius, space)?)?)
            }
            ("simplex", _) if space == Space::Sequences => {
                return Err(Fault::new(
                    "`simplex` is a set of R^n or L2, not of l2, where it is not closed",
                ));
            }
            ("simplex", [total]) if space.dimension().is_none() => {
                lift::set::<Function>(Simplex::new(self.constant_in(total, space)?)?)
            }
            ("l1ball", [radius]) if space.dimension().is_none() => {
                lift::set::<Function>(L1Ball::new(self.constant_in(radius, space)?)?)
            }
            ("simplex", [total]) => {
                lift::set::<Array1<f64>>(Simplex::new(self.constant_in(total, space)?)?)
            }
            ("l1ball", [radius]) => {
                lift::set::<Array1<f64>>(L1Ball::new(self.constant_in(radius, space)?)?)
            }
            ("affine", [g, h]) => Arc::new(AffineSet::new(self.faces(g, h, space)?)?),
            ("polyhedron", [g, h]) => Arc::new(Polyhedron::new(self.faces(g, h, space)?)?),
            ("intersect", [first, rest @ ..]) => {
                let regions = [first]
                    .into_iter()
                    .chain(rest)
                    .map(|set| self.region(set, space));
                return few_enough(intersection(regions.collect::<Result<_>>()?));
            }
            _ => return self.blocks(arguments).and_then(few_enough),
        };
        let is_linear = name != "ball" && name != "l1ball" && space.dimension().is_some();
        Ok(Region {
            set,
            space,
            parts: 1,
            is_linear,
            is_box: false,
        })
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
        is_box: false,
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
