//! Constants beyond the range of floats, such as exp(800).
//!
//! One operation that overflows or underflows stays in the tree. A further operation on constants
//! is done with a wide exponent, and its result is a float again, or else m · 2^e.

use super::reading::Reading;
use super::{Binary, Tree};
use std::sync::Arc;

/// The height of m · 2^e, the tallest tree that a constant can be.
const TALLEST: usize = 2;

/// A wide result is kept if its error is under this share of it. That admits the rounding of an
/// exponent up to 10⁶, and refuses exp(800) − exp(800) + 1 and sin(exp(800)).
const ACCURATE: f64 = 1e-9;

impl<V: Clone> Tree<V> {
    /// The value of a tree that has no variable and is at most `height` operations tall.
    fn closed_reading(&self, height: usize) -> Option<Reading> {
        let below = |child: &Self| child.closed_reading(height.checked_sub(1)?);
        match self {
            Self::Constant(value) => Some((*value).into()),
            Self::Unary(function, inner) => Some(below(inner)?.unary(*function)),
            Self::Binary(operation, pair) => {
                Some(below(&pair[0])?.binary(*operation, below(&pair[1])?))
            }
            _ => None,
        }
    }

    /// The nearest float, which may be 0 or infinite, if this is a constant.
    pub(crate) fn fixed(&self) -> Option<f64> {
        self.constant()
            .or_else(|| Some(self.closed_reading(TALLEST)?.value().float()))
    }

    /// A float with the sign of this constant, which is 0 only if the constant is.
    pub(super) fn closed_sign(&self) -> Option<f64> {
        Some(self.closed_reading(TALLEST)?.value().sign())
    }

    /// This operation as one constant, if its operands are constants.
    pub(super) fn folded_beyond_floats(self) -> Self {
        let Some(reading) = self.closed_reading(TALLEST + 1) else {
            return self;
        };
        let value = reading.value();
        if !reading.is_accurate() {
            return self.evaluate(&|_| f64::NAN).into();
        }
        if value.float().is_normal() || value.sign() == 0.0 {
            return value.float().into();
        }
        let (mantissa, exponent) = value.split();
        let power = Self::Binary(Binary::Power, Arc::new([2.0.into(), exponent.into()]));
        Self::Binary(Binary::Multiply, Arc::new([mantissa.into(), power]))
    }
}

impl Reading {
    fn is_accurate(self) -> bool {
        let value = self.value();
        value.is_finite() && (value.abs() * ACCURATE.into() - self.error).sign() >= 0.0
    }
}

impl Tree {
    /// The value, computed with a wide exponent, if that is accurate.
    pub(crate) fn beyond_floats(&self, place: f64, others: &[f64]) -> Option<f64> {
        let reading = self.read_at(place, others);
        reading.is_accurate().then(|| reading.value().float())
    }
}
