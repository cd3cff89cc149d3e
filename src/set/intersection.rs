//! Intersections of two sets: one polyhedron where both are linear, and else by the method of
//! Dykstra (1983).

use super::linear::LinearSet;
use super::{ActiveSet, Constraints, Dykstra, Face, Set, written_out};
use crate::complementarity::Conic;
use crate::error::{Error, Result, require};

use crate::operator::Scratch;
use crate::space::{Sealed, Vector, assign};

/// The rounds of half-spaces in a test for sets that are disjoint.
const ROUNDS: usize = 60;

/// A normal under this share of the point has too few digits for a half-space.
const SHARP: f64 = 1e-6;

/// Half-spaces that meet this many times further out than the sets are parallel but for rounding.
const TOO_FAR: f64 = 1e9;

/// The points that lie in both of two sets. Nest it for more.
///
/// In ℝⁿ, boxes, half-spaces, hyperplanes, affine sets, polyhedra and simplices make one sparse
/// polyhedron, whose projection is exact. Otherwise it is iterative. It ends when the error,
/// estimated from the rate of convergence, is within the tolerance, relative to the point's norm;
/// where that is not reached it is an error. Sets that only touch converge too slowly.
pub struct Intersection<V> {
    sets: [Box<dyn Set<V>>; 2],
    dykstra: Dykstra<V>,
    /// With the dimension that it was made for; none if the sets are not both linear.
    linear: Scratch<(usize, Option<LinearSet>)>,
}

impl<V: Vector> Intersection<V> {
    /// The intersection, at a tolerance of 1e-13.
    pub fn new(first: impl Set<V> + 'static, second: impl Set<V> + 'static) -> Self {
        Self {
            sets: [Box::new(first), Box::new(second)],
            dykstra: Dykstra::default(),
            linear: Scratch::default(),
        }
    }

    /// Sets the relative tolerance.
    pub fn with_tolerance(self, tolerance: f64) -> Result<Self> {
        Ok(Self {
            dykstra: Dykstra::new(require(
                "tolerance",
                tolerance,
                tolerance > 0.0,
                "positive",
            )?),
            ..self
        })
    }

    /// The entries of the projection, if the intersection is a polyhedron of ℝⁿ.
    fn nearest_on_polyhedron(&self, x: &V) -> Option<Result<Vec<f64>>> {
        let entries = x.coordinates(Sealed)?;
        self.linear.with(|kept| {
            kept.take_if(|(len, _)| *len != entries.len());
            if kept.is_none() {
                let set = match self.check(x) {
                    Ok(()) => self.constraints(x).and_then(LinearSet::new),
                    Err(error) if error.is_custom() => return Some(Err(error)),
                    Err(_) => None,
                };
                *kept = Some((entries.len(), set));
            }
            kept.as_mut()?.1.as_mut().map(|set| set.nearest(entries))
        })
    }

    /// Projects by the interior point method, if the intersection is a set of ℝⁿ with a cone in it. A
    /// plane that is nearly tangent to a cone makes the sweeps very slow.
    fn project_with_cones(&self, x: &mut V) -> Option<()> {
        let entries = x
            .coordinates(Sealed)
            .filter(|entries| entries.len() <= Conic::MOST_RESOLVENT_UNKNOWNS)?;
        let set = self.constraints(x).filter(|set| !set.cones.is_empty())?;
        let conic = Conic::resolvent(1.0, &entries, &set.with_pairs_joined(), &[])?;
        let nearest = conic.solve(None, &entries)?;
        x.set_coordinates(Sealed, &mut nearest.x.into_iter());
        Some(())
    }

    /// Whether half-spaces around the two sets, taken near x, leave no point within reach.
    fn look_disjoint(&self, x: &V) -> Result<bool> {
        let mut faces = Vec::new();
        let mut active = ActiveSet::new(x);
        let mut point = x.clone();
        let mut reach = x.norm();
        for round in 0..ROUNDS {
            for set in &self.sets {
                let nearest = set.projection(&point)?;
                let normal = point.plus(-1.0, &nearest);
                reach = if round == 0 {
                    reach.max(normal.norm())
                } else {
                    reach
                };
                if normal.norm() > SHARP * point.norm() {
                    let offset = normal.inner(&nearest);
                    faces.push(Face::new(normal, offset, false)?);
                }
            }
            assign(&mut point, x);
            if matches!(
                active.project(&faces, &mut point),
                Err(Error::EmptySet { .. })
            ) || point.norm() > TOO_FAR * reach
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl<V: Vector> Set<V> for Intersection<V> {
    fn project(&self, x: &mut V) -> Result<()> {
        if let Some(nearest) = self.nearest_on_polyhedron(x) {
            x.set_coordinates(Sealed, &mut nearest?.into_iter());
            return Ok(());
        }
        let step =
            |which: usize, x: &V, d: &V, out: &mut V| self.sets[which].project_step(x, 1.0, d, out);
        let inspect = |x: &V, original: &mut V| {
            if self.look_disjoint(x)? {
                Err(Error::empty("the two sets of the intersection do not meet"))
            } else {
                Ok(self.project_with_cones(original).is_some())
            }
        };
        self.dykstra
            .run("the projection on the intersection", x, &step, &inspect)
    }

    fn is_box(&self) -> bool {
        self.sets.iter().all(|set| set.is_box())
    }

    fn constraints(&self, like: &V) -> Option<Constraints> {
        let [first, second] = &self.sets;
        Some(written_out(&**first, like)?.meet(written_out(&**second, like)?))
    }

    fn check(&self, x: &V) -> Result<()> {
        self.sets.iter().try_for_each(|set| set.check(x))
    }
}
