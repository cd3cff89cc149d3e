//! Matrices as points in the model. An image is one, with its first row at the top.

use super::family::{self, Family, PlaceRule, Primitive, Shape};
use super::filter::Filter;
use super::lift::{self, AnyLinear, AnySet};
use super::{Held, Point, Space, text};
use crate::formula::Tree;
use crate::model::fault::Result;
use crate::model::limits;
use crate::numeric::memory;
use crate::set::{self, L1Ball, Set, Simplex};
use crate::space::Precision;
use ndarray::{Array1, Array2};
use std::fmt;

/// A matrix with up to this many rows and columns is shown whole.
const SHOWN_WHOLE: usize = 12;

/// The rows that are shown of a larger one.
const FIRST_ROWS: usize = 4;

pub(super) struct Matrices(pub(super) usize, pub(super) usize);

impl Space {
    /// The matrices of a shape within the limit.
    pub(crate) fn matrices(rows: usize, columns: usize) -> crate::Result<Self> {
        if (1..=limits::DIMENSION).contains(&rows.saturating_mul(columns)) {
            return Ok(Self::Matrices(rows, columns));
        }
        Err(crate::Error::invalid(
            "shape",
            format!(
                "a matrix as a point has from 1 to the limit of {} entries",
                limits::DIMENSION
            ),
        ))
    }
}

impl fmt::Display for Matrices {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "R^({}, {})", self.0, self.1)
    }
}

/// A set of ℝⁿ as one of the matrices with those entries.
fn by_entries(set: impl Set<Array1<f64>> + 'static) -> AnySet {
    lift::set(set::from_projection(move |x: &Array2<f64>| {
        let mut entries = Array1::from_iter(x.iter().copied());
        set.project(&mut entries)
            .unwrap_or_else(|_| entries.fill(f64::NAN));
        Array2::from_shape_fn(x.dim(), |(i, j)| entries[i * x.ncols() + j])
    }))
}

impl Family for Matrices {
    fn zero(&self, _: Precision) -> crate::Result<Point> {
        Space::matrices(self.0, self.1)?;
        memory::ensure_numbers("a matrix", self.0 * self.1)?;
        Ok(Array2::zeros((self.0, self.1)).into())
    }

    fn operator(
        &self,
        primitive: Primitive,
        _: Precision,
        _: &mut Vec<String>,
    ) -> Result<Option<AnyLinear>> {
        match primitive {
            Primitive::ImageConvolution(taps, _, edge) => Ok(Some(lift::linear(Filter::new(
                taps,
                (self.0, self.1),
                edge,
            )?))),
            other => family::common_operator::<Array2<f64>>(other),
        }
    }

    fn set(&self, shape: Shape) -> Result<AnySet> {
        match shape {
            Shape::L1Ball(radius) => Ok(by_entries(L1Ball::new(radius)?)),
            Shape::Simplex(total) => Ok(by_entries(Simplex::new(total)?)),
            other => family::common_set::<Array2<f64>>(other, self),
        }
    }
}

/// Places count the entries row by row.
impl Held for Array2<f64> {
    const NAME: &'static str = "matrix";

    fn space(&self) -> Space {
        Space::Matrices(self.nrows(), self.ncols())
    }

    fn entry(&self, place: f64) -> Option<f64> {
        let index = (place >= 1.0 && place.fract() == 0.0).then(|| place as usize - 1)?;
        self.get((index / self.ncols(), index % self.ncols()))
            .copied()
    }

    fn entry_formula(&self, place: Tree) -> Tree {
        Array1::from_iter(self.iter().copied()).entry_formula(place)
    }

    fn total(&self) -> crate::Result<f64> {
        Ok(self.sum())
    }

    fn greatest(&self) -> f64 {
        family::greatest(self.iter().copied())
    }

    fn set_by_rule(&mut self, rule: &impl PlaceRule, inputs: &[&Self]) -> crate::Result<()> {
        let rows: Vec<_> = inputs
            .iter()
            .map(|input| input.as_standard_layout())
            .collect();
        let slices: Vec<&[f64]> = rows
            .iter()
            .map(|rows| rows.as_slice().unwrap_or_default())
            .collect();
        family::set_entries(self.iter_mut(), rule, (slices.len(), |j, i| slices[j][i]));
        Ok(())
    }

    fn values(&self, _count: usize) -> Vec<(f64, f64)> {
        (1_u32..).map(f64::from).zip(self.iter().copied()).collect()
    }

    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_whole = f.alternate() || self.nrows().max(self.ncols()) <= SHOWN_WHOLE;
        let count = if is_whole { self.nrows() } else { FIRST_ROWS };
        for (i, row) in self.rows().into_iter().take(count).enumerate() {
            f.write_str(if i == 0 { "[" } else { ",\n " })?;
            if is_whole || row.len() <= SHOWN_WHOLE {
                write!(f, "[{}]", text::joined(row.iter().copied()))?;
            } else {
                text::write_first(row.iter().copied(), f)?;
            }
        }
        f.write_str(if count < self.nrows() {
            ",\n …]"
        } else {
            "]"
        })
    }
}
