//! The spaces that a file can name.

use crate::limits;
use crate::point::Point;
use hilbert_vi::space::Precision;
use hilbert_vi::{Function, Result, Sequence, ndarray::Array1};
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Space {
    Euclidean(usize),
    Sequences,
    Functions(f64, f64),
}

impl Space {
    pub fn euclidean(dimension: usize) -> Result<Self> {
        if (1..=limits::DIMENSION).contains(&dimension) {
            return Ok(Self::Euclidean(dimension));
        }
        Err(hilbert_vi::Error::invalid(
            "dimension",
            format!("it must be from 1 to the limit of {}", limits::DIMENSION),
        ))
    }

    pub fn zero(self, precision: Precision) -> Result<Point> {
        Ok(match self {
            Self::Euclidean(n) => Array1::zeros(n).into(),
            Self::Sequences => Sequence::zero().with_precision(precision).into(),
            Self::Functions(a, b) => Function::constant(a, b, 0.0)?.with_precision(precision).into(),
        })
    }

    pub fn dimension(self) -> Option<usize> {
        if let Self::Euclidean(n) = self { Some(n) } else { None }
    }
}

impl fmt::Display for Space {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Euclidean(n) => write!(f, "R^{n}"),
            Self::Sequences => f.write_str("l2"),
            Self::Functions(a, b) => write!(f, "L2[{a}, {b}]"),
        }
    }
}
