//! The two kinds of sequence that are stored: points of ℓ², and the bounded weights that multiply
//! them.

use crate::error::Error;
use crate::numeric::{is_safe_square, max_abs, scaled_norm};

/// The space that a sequence lies in, and so the norm in which its errors are measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SequenceClass {
    SquareSummable,
    Bounded,
}

impl SequenceClass {
    /// The norm of a sequence whose disjoint parts have these norms.
    pub(crate) fn total(self, parts: impl Iterator<Item = f64> + Clone) -> f64 {
        if self == Self::Bounded {
            max_abs(parts)
        } else {
            scaled_norm(parts)
        }
    }

    /// The norm of a sequence with two disjoint parts, of norms `a` and `b`.
    #[inline]
    pub(crate) fn both(self, a: f64, b: f64) -> f64 {
        let square = a * a + b * b;
        match self {
            Self::Bounded => max_abs([a, b]),
            _ if is_safe_square(square) => square.sqrt(),
            _ if a == 0.0 => b,
            _ => a.hypot(b),
        }
    }

    /// The error for a sequence that was shown to lie outside this space.
    pub(crate) fn outside(self) -> Error {
        let (space, reason) = match self {
            Self::SquareSummable => (
                "ℓ²",
                "its terms fall too slowly for their squares to have a finite sum",
            ),
            Self::Bounded => ("ℓ∞", "its terms grow without bound"),
        };
        Error::NotInSpace {
            space,
            reason: reason.into(),
        }
    }
}
