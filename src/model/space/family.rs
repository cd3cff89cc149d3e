//! What a space supplies to the model.

use super::filter::Boundary;
use super::lift::{self, AnyLinear, AnySet};
use super::{Held, Point, Space};
use crate::Vector;
use crate::formula::Tree;
use crate::model::fault::{Fault, Result};
use crate::operator::{Cesaro, Every, Functionals, Linear, Shift};
use crate::set::{Ball, BoxSet, HalfSpace, Hyperplane, L1Ball};
use crate::space::{Bound, Precision};
use ndarray::{Array1, Array2};
use smallvec::SmallVec;
use std::fmt::Display;

/// A map of up to this many vectors allocates nothing.
const FEW_INPUTS: usize = 16;

pub(crate) type Inputs<'a, T = Point> = SmallVec<[&'a T; FEW_INPUTS]>;

/// A number that depends on a place, and on the values of some vectors there.
pub(crate) trait PlaceRule {
    fn at(&self, place: f64, inputs: &[f64]) -> f64;

    /// The rule as a formula, whose variables are the place and then the inputs.
    fn formula(&self) -> Tree;

    /// Whether the rule makes a constant. It is then evaluated only once, so there is time to search
    /// its formula for narrow features.
    fn is_applied_once(&self) -> bool;
}

/// A number, and a bound on its error.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl Estimate {
    pub(crate) fn exact(value: f64) -> Self {
        Self { value, error: 0.0 }
    }
}

/// A linear operator that is not made of others.
pub(crate) enum Primitive<'a> {
    Shift(Shift),
    Every(Every),
    Cesaro,
    Volterra,
    /// A formula in t and s.
    Kernel(&'a Tree),
    /// x ↦ x ∘ φ, for a formula φ in t.
    Composition(&'a Tree),
    /// The taps of a filter on a signal.
    Convolution(&'a Array1<f64>, Boundary),
    /// The taps of a filter on an image of this many rows. ℝⁿ stores an image row by row.
    ImageConvolution(&'a Array2<f64>, usize, Boundary),
    /// x ↦ (⟨a₁, x⟩, ⟨a₂, x⟩, …).
    Rows(&'a [Point]),
}

/// A set that is not made of others.
pub(crate) enum Shape<'a> {
    Ball(&'a Point, f64),
    Box(&'a [Bound<Point>; 2]),
    HalfSpace(&'a Point, f64),
    Hyperplane(&'a Point, f64),
    L1Ball(f64),
    Simplex(f64),
    Cone,
}

/// One space, such as ℝ⁴. It prints as a file writes it.
pub(crate) trait Family: Display {
    fn zero(&self, precision: Precision) -> crate::Result<Point>;

    /// The k-th vector of its standard basis, if it has one.
    fn unit(&self, _k: u64) -> Option<Point> {
        None
    }

    /// The operator on this space, with its doubts added to `notes`; `None` if it has no meaning here.
    fn operator(
        &self,
        primitive: Primitive,
        precision: Precision,
        notes: &mut Vec<String>,
    ) -> Result<Option<AnyLinear>>;

    /// The product with the weights of a formula, where those need not form a vector of the space.
    fn bounded_weights(&self, _weights: &Tree) -> Result<Option<AnyLinear>> {
        Ok(None)
    }

    /// The supremum of the sizes of some weights and its error, if that can be read from their formula.
    fn largest_weight(&self, _weights: &Tree) -> Result<Option<(f64, f64)>> {
        Ok(None)
    }

    /// The set in this space, or the reason that there is none.
    fn set(&self, shape: Shape) -> Result<AnySet>;
}

impl Space {
    /// Its zero, at the default precision.
    pub fn zero(self) -> crate::Result<Point> {
        self.family().zero(Precision::new())
    }
}

fn held<T: Held>(point: &Point) -> Result<T> {
    T::of(point)
        .cloned()
        .ok_or_else(|| Fault::new("this vector is of another kind of space"))
}

/// The bound on the held type; NaN if it is of another kind.
pub(super) fn held_bound<T: Held>(bound: &Bound<Point>) -> Bound<T> {
    match bound {
        Bound::Constant(constant) => Bound::Constant(*constant),
        Bound::Vector(point) => T::of(point)
            .cloned()
            .map_or(Bound::Constant(f64::NAN), Bound::Vector),
    }
}

/// The sets that need only an inner product and a clamp. Each is built on the held type, which
/// spares every projection a conversion.
pub(super) fn common_set<T: Held>(shape: Shape, space: &dyn Family) -> Result<AnySet> {
    Ok(match shape {
        Shape::Ball(centre, radius) if centre.norm() == 0.0 => {
            lift::set(Ball::<T>::about_zero(radius)?)
        }
        Shape::Ball(centre, radius) => lift::set(Ball::new(held::<T>(centre)?, radius)?),
        Shape::Box([lower, upper]) => lift::set(BoxSet::<T>::new(
            held_bound::<T>(lower),
            held_bound::<T>(upper),
        )?),
        Shape::HalfSpace(a, b) => lift::set(HalfSpace::new(held::<T>(a)?, b)?),
        Shape::Hyperplane(a, b) => lift::set(Hyperplane::new(held::<T>(a)?, b)?),
        Shape::L1Ball(_) => return Err(Fault::new(format!("there is no l1ball in {space}"))),
        Shape::Cone => return Err(Fault::new(format!("there is no cone in {space}"))),
        Shape::Simplex(_) => return Err(Fault::new(format!("there is no simplex in {space}"))),
    })
}

pub(super) fn l1_ball<T: Held>(radius: f64) -> Result<AnySet>
where
    L1Ball: crate::set::Set<T>,
{
    Ok(lift::set::<T>(L1Ball::new(radius)?))
}

/// The operators that need only an inner product.
pub(super) fn common_operator<T: Held>(primitive: Primitive) -> Result<Option<AnyLinear>> {
    let Primitive::Rows(rows) = primitive else {
        return Ok(None);
    };
    Ok(Some(lift::linear(Functionals::new(
        rows.iter().filter_map(T::of).cloned(),
    )?)))
}

/// The same, and those that move the terms of a sequence or the entries of an array.
pub(super) fn operator_on_terms<T: Held>(primitive: Primitive) -> Result<Option<AnyLinear>>
where
    Shift: Linear<T>,
    Every: Linear<T>,
    Cesaro: Linear<T>,
{
    Ok(Some(match primitive {
        Primitive::Shift(shift) => lift::linear::<T, T>(shift),
        Primitive::Every(every) => lift::linear::<T, T>(every),
        Primitive::Cesaro => lift::linear::<T, T>(Cesaro),
        other => return common_operator::<T>(other),
    }))
}

/// The greatest of some numbers, which is NaN if any of them is.
pub(super) fn greatest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::NEG_INFINITY, |most, value| {
        crate::formula::Binary::Max.apply(most, value)
    })
}

/// Sets each entry of an array by a rule. `input(j, i)` is entry i of input j, of `count`.
///
/// A constant is read with a wide exponent wherever floats give 0, a subnormal number, an infinity or
/// NaN, since a part of its formula may have left their range.
#[inline]
pub(super) fn set_entries<'a>(
    entries: impl Iterator<Item = &'a mut f64>,
    rule: &impl PlaceRule,
    (count, input): (usize, impl Fn(usize, usize) -> f64),
) {
    let formula = std::cell::LazyCell::new(|| rule.formula());
    let is_constant = rule.is_applied_once();
    let mut values = SmallVec::<[f64; FEW_INPUTS]>::from_elem(0.0, count);
    for (i, entry) in entries.enumerate() {
        values
            .iter_mut()
            .enumerate()
            .for_each(|(j, value)| *value = input(j, i));
        let k = (i + 1) as f64;
        *entry = rule.at(k, &values);
        if is_constant && !entry.is_normal() {
            *entry = formula.beyond_floats(k, &values).unwrap_or(*entry);
        }
    }
}
