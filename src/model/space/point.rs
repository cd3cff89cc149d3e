//! A point does what the vector that it holds does.

use super::family::{Estimate, Inputs, PlaceRule, held_bound};
use super::{Held, Point, Space, Variant, held_by};
use crate::formula::Tree;
use crate::space::{Accuracy, Bound, Sealed};
use crate::{Error, Pointwise, Result, Vector};
use std::array::from_fn;
use std::fmt;

/// Runs `work` on a point and on operands of its kind. With others, which the check of
/// expressions rules out, the point becomes NaN.
macro_rules! update {
    ($point:expr, $operands:expr, |$out:ident, $held:pat_param| $body:expr) => {
        held_by!($point, mut out => with(out, $operands, |$out, $held| $body))
};
}

#[inline(always)]
fn with<T: Held, const K: usize>(
    out: &mut T,
    operands: [&Point; K],
    work: impl FnOnce(&mut T, [&T; K]),
) {
    let Some(first) = operands
        .first()
        .and_then(|first| T::of(first))
        .filter(|_| operands.iter().all(|v| T::of(v).is_some()))
    else {
        return out.accumulate(f64::NAN, []);
    };
    work(out, from_fn(|j| T::of(operands[j]).unwrap_or(first)));
}

fn set_held_by_rule<T: Held>(out: &mut T, rule: &impl PlaceRule, inputs: &[&Point]) -> Result<()> {
    let inputs: Option<Inputs<T>> = inputs.iter().map(|input| T::of(input)).collect();
    let inputs = inputs.ok_or_else(|| Error::invalid("expression", "it mixes spaces"))?;
    out.set_by_rule(rule, &inputs)
}

impl Point {
    pub(crate) fn zero(space: Space, precision: crate::space::Precision) -> Result<Self> {
        space.family().zero(precision)
    }

    /// The space that it lies in.
    pub fn space(&self) -> Space {
        held_by!(self, x => x.space())
    }

    /// `count` places and the values there: the first terms in ℓ², evenly spaced points in L². In
    /// ℝⁿ, all. A product gives those of each part in turn.
    pub fn values(&self, count: usize) -> Vec<(f64, f64)> {
        held_by!(self, x => Held::values(x, count))
    }

    /// What notes call it.
    pub(crate) fn name(&self) -> &'static str {
        fn name<T: Held>(_: &T) -> &'static str {
            T::NAME
        }
        held_by!(self, x => name(x))
    }

    #[inline]
    pub(crate) fn entry(&self, place: f64) -> Option<f64> {
        held_by!(self, x => x.entry(place))
    }

    pub(crate) fn entry_estimate(&self, place: f64) -> Option<Estimate> {
        held_by!(self, x => x.entry_estimate(place))
    }

    pub(crate) fn entry_formula(&self, place: Tree) -> Tree {
        held_by!(self, x => x.entry_formula(place))
    }

    pub(crate) fn own_formula(&self) -> Option<Tree> {
        held_by!(self, x => Held::own_formula(x))
    }

    /// A bound on the norm of its error.
    pub(crate) fn error_bound(&self) -> f64 {
        self.approximation().map_or(0.0, |(_, bound)| bound)
    }

    pub(crate) fn greatest(&self) -> f64 {
        held_by!(self, x => x.greatest())
    }

    pub(crate) fn set_error_bound(&mut self, bound: f64) {
        held_by!(self, mut x => Held::set_error_bound(x, bound));
    }

    pub(crate) fn total(&self) -> Result<f64> {
        held_by!(self, x => x.total())
    }

    pub(crate) fn total_estimate(&self) -> Result<Estimate> {
        held_by!(self, x => x.total_estimate())
    }

    pub(crate) fn set_by_rule(&mut self, rule: &impl PlaceRule, inputs: &[&Self]) -> Result<()> {
        held_by!(self, mut out => set_held_by_rule(out, rule, inputs))
    }

    pub(crate) fn approximation(&self) -> Option<(Accuracy, f64)> {
        held_by!(self, x => x.approximation())
    }
}

/// The first entries of a vector or a sequence, or the values of a function, each on a line of its
/// own. `{:#}` shows all of a vector of ℝⁿ.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        held_by!(self, x => x.show(f))
    }
}

/// Not inlined: three spaces in each line of each method would take minutes to compile.
impl Vector for Point {
    #[inline(never)]
    fn inner(&self, other: &Self) -> f64 {
        held_by!(self, x => Variant::of(other).map_or(f64::NAN, |y| x.inner(y)))
    }

    #[inline(never)]
    fn combine<const K: usize>(&mut self, terms: [(f64, &Self); K]) {
        update!(self, from_fn::<_, K, _>(|j| terms[j].1), |out, v| out
            .combine::<K>(from_fn(|j| (terms[j].0, v[j]))));
    }

    fn zero_like(&self) -> Self {
        held_by!(self, x => x.zero_like().into())
    }

    #[inline(never)]
    fn accumulate<const K: usize>(&mut self, scale: f64, terms: [(f64, &Self); K]) {
        if K == 0 {
            return held_by!(self, mut x => x.accumulate(scale, []));
        }
        update!(self, from_fn::<_, K, _>(|j| terms[j].1), |out, v| out
            .accumulate::<K>(scale, from_fn(|j| (terms[j].0, v[j]))));
    }

    #[inline(never)]
    fn norm(&self) -> f64 {
        held_by!(self, x => x.norm())
    }

    #[inline(never)]
    fn distance(&self, other: &Self) -> f64 {
        held_by!(self, x => Variant::of(other).map_or(f64::NAN, |y| x.distance(y)))
    }

    fn resolution(&self) -> f64 {
        held_by!(self, x => x.resolution())
    }

    #[inline]
    fn fault(&self) -> Option<Error> {
        held_by!(self, x => x.fault())
    }

    fn same_space(&self, other: &Self) -> Result<()> {
        let ours = self.space();
        let theirs = other.space();
        if ours == theirs {
            Ok(())
        } else {
            Err(Error::mismatch(
                "spaces differ",
                ours.to_string(),
                theirs.to_string(),
            ))
        }
    }

    fn edge(&self, _: Sealed, place: &mut Option<f64>) -> Option<crate::space::Edge> {
        held_by!(self, x => x.edge(Sealed, place))
    }

    fn take_shortfall(&mut self, _: Sealed) -> f64 {
        held_by!(self, mut x => x.take_shortfall(Sealed))
    }

    fn set_tolerance(&mut self, _: Sealed, tolerance: f64, is_trial: bool) {
        held_by!(self, mut x => x.set_tolerance(Sealed, tolerance, is_trial))
    }

    fn scale_parts(&mut self, _: Sealed, factors: &mut dyn FnMut() -> f64) {
        held_by!(self, mut x => x.scale_parts(Sealed, factors))
    }

    fn coordinates(&self, _: Sealed) -> Option<Vec<f64>> {
        held_by!(self, x => x.coordinates(Sealed))
    }

    fn set_coordinates(&mut self, _: Sealed, entries: &mut dyn Iterator<Item = f64>) {
        held_by!(self, mut x => x.set_coordinates(Sealed, entries));
    }

    fn blend_diagonal(&mut self, _: Sealed, inputs: [&Self; 3], weights: [f64; 3]) -> bool {
        let (Self::Array(out), [Self::Array(d), Self::Array(q), Self::Array(x)]) = (self, inputs)
        else {
            return false;
        };
        out.blend_diagonal(Sealed, [d, q, x], weights)
    }

    fn sample(&self, seed: u64) -> Self {
        held_by!(self, x => x.sample(seed).into())
    }
}

impl Pointwise for Point {
    #[inline(never)]
    fn set_product(&mut self, a: &Self, b: &Self) {
        update!(self, [a, b], |out, [a, b]| out.set_product(a, b));
    }

    fn set_product_plus(&mut self, a: &Self, b: &Self, offset: &Self) {
        update!(self, [a, b, offset], |out, [a, b, offset]| out
            .set_product_plus(a, b, offset));
    }

    /// This copies bounds that are vectors, so a box is built on the held type instead.
    fn clamp_between(&mut self, lower: &Bound<Self>, upper: &Bound<Self>) {
        held_by!(self, mut x => x.clamp_between(&held_bound(lower), &held_bound(upper)));
    }
}
