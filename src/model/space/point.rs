//! A vector whose space is chosen when the file is read.

use crate::model::space::Space;
use crate::model::space::tuple::Tuple;
use crate::space::{Accuracy, Bound, Precision, Sealed};
use crate::{Error, Function, Pointwise, Result, Sequence, Vector};
use ndarray::Array1;
use std::array::from_fn;

/// A vector whose space is chosen when a file is read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Point {
    /// Of ℝⁿ.
    Array(Array1<f64>),
    /// Of ℓ².
    Sequence(Box<Sequence>),
    /// Of L².
    Function(Box<Function>),
    /// Of a product of spaces.
    Product(Box<Tuple<Point>>),
}

/// One of the types that a [`Point`] may hold.
pub trait Held: Pointwise + Into<Point> {
    fn of(point: &Point) -> Option<&Self>;
    fn of_mut(point: &mut Point) -> Option<&mut Self>;
}

macro_rules! held {
    ($($variant:ident: $type:ty),*) => {$(
        impl From<$type> for Point {
            fn from(vector: $type) -> Self {
                Self::$variant(vector.into())
            }
        }

        impl Held for $type {
            #[inline(always)]
            fn of(point: &Point) -> Option<&Self> {
                if let Point::$variant(vector) = point { Some(vector) } else { None }
            }

            #[inline(always)]
            fn of_mut(point: &mut Point) -> Option<&mut Self> {
                if let Point::$variant(vector) = point { Some(vector) } else { None }
            }
        }
    )*};
}
held!(Array: Array1<f64>, Sequence: Sequence, Function: Function, Product: Tuple<Point>);

/// Evaluates an expression on whatever a point holds.
macro_rules! held_by {
    ($point:expr, $vector:ident => $body:expr) => {
        match $point {
            Point::Array($vector) => $body,
            Point::Sequence(boxed) => {
                let $vector = &**boxed;
                $body
            }
            Point::Product(boxed) => {
                let $vector = &**boxed;
                $body
            }
            Point::Function(boxed) => {
                let $vector = &**boxed;
                $body
            }
        }
    };
}

/// Runs `work` on a point and on operands of its kind. With others, which the compiler of
/// expressions rules out, the point becomes NaN.
macro_rules! update {
    ($point:expr, $operands:expr, |$out:ident, $held:pat_param| $body:expr) => {
        match $point {
            Point::Array(out) => with(out, $operands, |$out, $held| $body),
            Point::Sequence(out) => with(&mut **out, $operands, |$out, $held| $body),
            Point::Product(out) => with(&mut **out, $operands, |$out, $held| $body),
            Point::Function(out) => with(&mut **out, $operands, |$out, $held| $body),
        }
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

impl Point {
    pub(crate) fn zero(space: Space, precision: Precision) -> Result<Self> {
        Ok(match space {
            Space::Euclidean(n) => Array1::zeros(n).into(),
            Space::Product(parts) => Tuple {
                space,
                parts: parts
                    .iter()
                    .map(|&part| Self::zero(part, precision))
                    .collect::<Result<Vec<Self>>>()?,
            }
            .into(),
            Space::Sequences => Sequence::zero().with_precision(precision).into(),
            Space::Functions(a, b) => Function::constant(a, b, 0.0)?
                .with_precision(precision)
                .into(),
        })
    }

    /// The space that it lies in.
    pub fn space(&self) -> Space {
        match self {
            Self::Array(x) => Space::Euclidean(x.len()),
            Self::Sequence(_) => Space::Sequences,
            Self::Product(x) => x.space,
            Self::Function(x) => Space::Functions(x.interval().0, x.interval().1),
        }
    }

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

    /// The accuracy of a sequence or function.
    pub(crate) fn accuracy(&self) -> Option<Accuracy> {
        match self {
            Self::Array(_) => None,
            Self::Product(x) => x
                .parts
                .iter()
                .filter_map(Self::accuracy)
                .max_by(|a, b| a.relative.total_cmp(&b.relative)),
            Self::Sequence(x) => Some(x.accuracy()),
            Self::Function(x) => Some(x.accuracy()),
        }
    }

    /// `count` places and the values there: the first terms in ℓ², evenly spaced points in L². In
    /// ℝⁿ, all.
    /// A product gives those of each part in turn.
    pub fn values(&self, count: usize) -> Vec<(f64, f64)> {
        let places = (1_u32..).map(f64::from);
        match self {
            Self::Product(x) => x.parts.iter().flat_map(|part| part.values(count)).collect(),
            Self::Array(x) => places.zip(x.iter().copied()).collect(),
            Self::Sequence(x) => places.zip(x.terms()).take(count).collect(),
            Self::Function(x) => {
                let (a, b) = x.interval();
                let place = |i: usize| {
                    if i + 1 == count {
                        b
                    } else {
                        a + (b - a) * i as f64 / (count - 1) as f64
                    }
                };
                (0..count).map(place).map(|t| (t, x.at(t))).collect()
            }
        }
    }
}

/// Not inlined: three spaces in each line of each method would take minutes to compile.
impl Vector for Point {
    #[inline(never)]
    fn inner(&self, other: &Self) -> f64 {
        held_by!(self, x => Held::of(other).map_or(f64::NAN, |y| x.inner(y)))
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
        match self {
            Self::Array(x) if K == 0 => x.accumulate(scale, []),
            Self::Sequence(x) if K == 0 => x.accumulate(scale, []),
            Self::Function(x) if K == 0 => x.accumulate(scale, []),
            Self::Product(x) if K == 0 => x.accumulate(scale, []),
            _ => update!(self, from_fn::<_, K, _>(|j| terms[j].1), |out, v| out
                .accumulate::<K>(scale, from_fn(|j| (terms[j].0, v[j])))),
        }
    }

    #[inline(never)]
    fn norm(&self) -> f64 {
        held_by!(self, x => x.norm())
    }

    #[inline(never)]
    fn distance(&self, other: &Self) -> f64 {
        held_by!(self, x => Held::of(other).map_or(f64::NAN, |y| x.distance(y)))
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

    fn coordinates(&self, _: Sealed) -> Option<Vec<f64>> {
        held_by!(self, x => x.coordinates(Sealed))
    }

    fn set_coordinates(&mut self, _: Sealed, entries: &mut dyn Iterator<Item = f64>) {
        match self {
            Self::Array(x) => x.set_coordinates(Sealed, entries),
            Self::Product(x) => x.set_coordinates(Sealed, entries),
            _ => {}
        }
    }

    fn sample(&self, seed: u64) -> Self {
        held_by!(self, x => x.sample(seed).into())
    }
}

/// The bound on the held type; NaN if it is of another kind.
pub fn held_bound<T: Held>(bound: &Bound<Point>) -> Bound<T> {
    match bound {
        Bound::Constant(constant) => Bound::Constant(*constant),
        Bound::Vector(point) => T::of(point)
            .cloned()
            .map_or(Bound::Constant(f64::NAN), Bound::Vector),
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
        match self {
            Self::Array(x) => x.clamp_between(&held_bound(lower), &held_bound(upper)),
            Self::Sequence(x) => x.clamp_between(&held_bound(lower), &held_bound(upper)),
            Self::Product(x) => x.clamp_between(&held_bound(lower), &held_bound(upper)),
            Self::Function(x) => x.clamp_between(&held_bound(lower), &held_bound(upper)),
        }
    }
}
