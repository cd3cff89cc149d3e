//! Spaces and points that are chosen at run time.
//!
//! Each kind of space has one file, which implements [`Family`] for the space and [`Held`] for its
//! vector type. The two enums, [`Space::family`] and the macros below are the only lists of them.

pub(crate) mod by_parts;
mod euclidean;
mod family;
mod filter;
mod functions;
pub(crate) mod lift;
mod matrices;
mod point;
mod product;
mod sequences;
pub(crate) mod text;
mod tuple;

pub(crate) use family::{Estimate, Family, Inputs, PlaceRule, Primitive, Shape};
pub(crate) use filter::Boundary;
pub use tuple::Tuple;

use crate::formula::Tree;
use crate::space::Accuracy;
use crate::{Function, Pointwise, Result, Sequence};
use ndarray::{Array1, Array2};
use std::fmt;

/// The space of a [`Point`]. It prints as a file writes it.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Space {
    /// ℝⁿ.
    Euclidean(usize),
    /// ℓ².
    Sequences,
    /// L²[a, b].
    Functions(f64, f64),
    /// The product of these. [`Space::product`] makes one of spaces that are chosen at run time.
    Product(&'static [Space]),
    /// The matrices with this many rows and columns, with the sum of products as inner product.
    Matrices(usize, usize),
}

/// A vector whose space is chosen at run time.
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
    /// Of a space of matrices.
    Matrix(Box<Array2<f64>>),
}

impl Space {
    /// What the space supplies: its zero, its operators, its sets and its name.
    pub(crate) fn family(self) -> Box<dyn Family> {
        match self {
            Self::Euclidean(n) => Box::new(euclidean::Euclidean(n)),
            Self::Sequences => Box::new(sequences::Sequences),
            Self::Functions(a, b) => Box::new(functions::Functions(a, b)),
            Self::Product(parts) => Box::new(product::Product(parts)),
            Self::Matrices(rows, columns) => Box::new(matrices::Matrices(rows, columns)),
        }
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.family().fmt(f)
    }
}

/// A vector type that is one variant of [`Point`].
pub(crate) trait Variant: Pointwise + Into<Point> {
    fn of(point: &Point) -> Option<&Self>;
    fn of_mut(point: &mut Point) -> Option<&mut Self>;
}

/// What the model needs of a vector type, beyond the inner product and the arithmetic of its traits.
pub(crate) trait Held: Variant {
    /// What notes call such a vector.
    const NAME: &'static str = "vector";

    fn space(&self) -> Space;

    /// Its value at a place, if it has one there. Entries and terms are counted from 1.
    fn entry(&self, place: f64) -> Option<f64>;

    /// The same with its error.
    fn entry_estimate(&self, place: f64) -> Option<Estimate> {
        self.entry(place).map(Estimate::exact)
    }

    /// Its value at the place that a formula gives.
    fn entry_formula(&self, place: Tree) -> Tree;

    /// The formula of its values, if it is known exactly by one.
    fn own_formula(&self) -> Option<Tree> {
        None
    }

    /// The sum of its entries, or its integral.
    fn total(&self) -> Result<f64>;

    /// The same with its error.
    fn total_estimate(&self) -> Result<Estimate> {
        self.total().map(Estimate::exact)
    }

    /// The supremum of its values. In ℓ² that is at least 0, the limit of the terms.
    fn greatest(&self) -> f64;

    /// Becomes the rule's value at each place, where the inputs have their values there.
    fn set_by_rule(&mut self, rule: &impl PlaceRule, inputs: &[&Self]) -> Result<()>;

    /// Its accuracy and a bound on its error, unless it is stored exactly.
    fn approximation(&self) -> Option<(Accuracy, f64)> {
        None
    }

    /// Takes a bound on its error that was found in another way, in place of its own.
    fn set_error_bound(&mut self, _bound: f64) {}

    /// See [`Point::values`].
    fn values(&self, count: usize) -> Vec<(f64, f64)>;

    /// See the `Display` of [`Point`].
    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

macro_rules! variants {
    ($($variant:ident: $type:ty),*) => {$(
        impl From<$type> for Point {
            fn from(vector: $type) -> Self {
                Self::$variant(vector.into())
            }
        }

        impl Variant for $type {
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
variants!(Array: Array1<f64>, Sequence: Sequence, Function: Function, Product: Tuple<Point>, Matrix: Array2<f64>);

/// Evaluates an expression on whatever a point holds, which it borrows as the point is borrowed.
macro_rules! held_by {
    ($point:expr, $vector:ident => $body:expr) => {
        held_by!(@borrowed (&) $point, $vector => $body)
    };
    ($point:expr, mut $vector:ident => $body:expr) => {
        held_by!(@borrowed (&mut) $point, $vector => $body)
    };
    (@borrowed ($($borrow:tt)+) $point:expr, $vector:ident => $body:expr) => {
        match $point {
            Point::Array($vector) => $body,
            Point::Sequence(boxed) => {
                let $vector = $($borrow)+ **boxed;
                $body
            }
            Point::Function(boxed) => {
                let $vector = $($borrow)+ **boxed;
                $body
            }
            Point::Matrix(boxed) => {
                let $vector = $($borrow)+ **boxed;
                $body
            }
            Point::Product(boxed) => {
                let $vector = $($borrow)+ **boxed;
                $body
            }
        }
    };
}
use held_by;
