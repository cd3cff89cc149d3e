//! ℝⁿ in the model.

use super::family::{self, Family, PlaceRule, Primitive, Shape};
use super::filter::{Boundary, Filter};
use super::lift::{self, AnyLinear, AnySet};
use super::{Held, Point, Space, Variant, text};
use crate::formula::{Lookup, Tree};
use crate::model::fault::{Fault, Result};
use crate::model::limits;
use crate::operator::Convolution;
use crate::set::{SecondOrderCone, Simplex};
use crate::space::Precision;
use ndarray::{Array1, Array2, Axis};
use std::fmt;
use std::sync::Arc;

/// A vector with up to this many entries is shown whole.
const SHOWN_WHOLE: usize = 30;

pub(super) struct Euclidean(pub(super) usize);

impl Space {
    /// ℝⁿ, for an n within the limit.
    pub(crate) fn euclidean(dimension: usize) -> crate::Result<Self> {
        if (1..=limits::DIMENSION).contains(&dimension) {
            return Ok(Self::Euclidean(dimension));
        }
        Err(crate::Error::invalid(
            "dimension",
            format!("it must be from 1 to the limit of {}", limits::DIMENSION),
        ))
    }

    /// The number of entries of a vector of ℝⁿ or of a matrix.
    pub(crate) fn entries(self) -> Option<usize> {
        if let Self::Matrices(rows, columns) = self {
            Some(rows * columns)
        } else {
            self.dimension()
        }
    }

    /// The n of ℝⁿ.
    pub(crate) fn dimension(self) -> Option<usize> {
        if let Self::Euclidean(n) = self {
            Some(n)
        } else {
            None
        }
    }
}

impl Point {
    /// The matrix whose rows are these vectors of ℝⁿ.
    pub(crate) fn stacked(rows: &[Self]) -> Result<Array2<f64>> {
        let views: Vec<_> = rows
            .iter()
            .filter_map(Array1::of)
            .map(|row| row.view())
            .collect();
        ndarray::stack(Axis(0), &views).map_err(Fault::new)
    }
}

impl fmt::Display for Euclidean {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "R^{}", self.0)
    }
}

impl Family for Euclidean {
    fn zero(&self, _: Precision) -> crate::Result<Point> {
        Space::euclidean(self.0).map(|_| Array1::zeros(self.0).into())
    }

    fn unit(&self, k: u64) -> Option<Point> {
        let unit = || Array1::from_shape_fn(self.0, |i| f64::from(i + 1 == k as usize)).into();
        (k <= self.0 as u64).then(unit)
    }

    fn operator(
        &self,
        primitive: Primitive,
        _: Precision,
        _: &mut Vec<String>,
    ) -> Result<Option<AnyLinear>> {
        Ok(Some(match primitive {
            Primitive::Rows(rows) => {
                lift::linear::<Array1<f64>, Array1<f64>>(Point::stacked(rows)?)
            }
            Primitive::Convolution(taps, Boundary::Zeros) => {
                lift::linear(Convolution::zero_padded(taps, self.0)?)
            }
            Primitive::Convolution(taps, edge) => {
                let row = taps.view().insert_axis(Axis(0)).to_owned();
                Filter::new(&row, (1, self.0), edge)?.on_rows_in_turn()
            }
            Primitive::ImageConvolution(taps, rows, edge) => {
                Filter::new(taps, (rows, self.0 / rows), edge)?.on_rows_in_turn()
            }
            other => return family::operator_on_terms::<Array1<f64>>(other),
        }))
    }

    fn largest_weight(&self, weights: &Tree) -> Result<Option<(f64, f64)>> {
        let sizes = (1..=self.0).map(|k| weights.at(&[k as f64]).abs());
        Ok(Some((sizes.fold(0.0, f64::max), 0.0)))
    }

    fn set(&self, shape: Shape) -> Result<AnySet> {
        match shape {
            Shape::L1Ball(radius) => family::l1_ball::<Array1<f64>>(radius),
            Shape::Simplex(total) => Ok(lift::set::<Array1<f64>>(Simplex::new(total)?)),
            Shape::Cone => Ok(lift::set::<Array1<f64>>(SecondOrderCone)),
            other => family::common_set::<Array1<f64>>(other, self),
        }
    }
}

impl Held for Array1<f64> {
    fn space(&self) -> Space {
        Space::Euclidean(self.len())
    }

    #[inline]
    fn entry(&self, place: f64) -> Option<f64> {
        let index = (place >= 1.0 && place.fract() == 0.0).then(|| place as usize - 1)?;
        self.get(index).copied()
    }

    fn entry_formula(&self, place: Tree) -> Tree {
        let x = self.clone();
        let value = Arc::new(move |place| x.entry(place).unwrap_or(f64::NAN));
        Tree::Lookup(Lookup::table(value, self.len()), place.into())
    }

    fn total(&self) -> crate::Result<f64> {
        Ok(self.sum())
    }

    fn greatest(&self) -> f64 {
        family::greatest(self.iter().copied())
    }

    fn set_by_rule(&mut self, rule: &impl PlaceRule, inputs: &[&Self]) -> crate::Result<()> {
        family::set_entries(self.iter_mut(), rule, (inputs.len(), |j, i| inputs[j][i]));
        Ok(())
    }

    fn values(&self, _count: usize) -> Vec<(f64, f64)> {
        (1_u32..).map(f64::from).zip(self.iter().copied()).collect()
    }

    fn show(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.len() <= SHOWN_WHOLE || f.alternate() {
            write!(f, "[{}]", text::joined(self.iter().copied()))
        } else {
            text::write_first(self.iter().copied(), f)
        }
    }
}
