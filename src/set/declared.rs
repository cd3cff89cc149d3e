//! The bounds and rows that a set of ℝⁿ declares.

use crate::complementarity::Constraints;
use crate::error::{Error, Result, require};

impl Constraints {
    /// lower ≤ x ≤ upper, with one bound on each side for each entry. Bounds may be infinite.
    pub fn bounds(
        lower: impl IntoIterator<Item = f64>,
        upper: impl IntoIterator<Item = f64>,
    ) -> Result<Self> {
        let (lower, upper) = (Vec::from_iter(lower), Vec::from_iter(upper));
        if lower.len() != upper.len() {
            return Err(Error::mismatch(
                "the upper bounds",
                format!("{} entries", lower.len()),
                upper.len().to_string(),
            ));
        }
        for (i, (&low, &high)) in lower.iter().zip(&upper).enumerate() {
            if low.is_nan() || high.is_nan() {
                return Err(Error::not_finite(format!("a bound on entry {i}")));
            }
            if low > high || low == f64::INFINITY || high == f64::NEG_INFINITY {
                return Err(Error::empty(format!(
                    "no number lies between the bounds on entry {i}"
                )));
            }
        }
        Ok(Self::between(lower, upper))
    }

    /// Adds Σ aⱼxⱼ ≤ `offset`. The `row` lists pairs (j, aⱼ), with j counted from 0.
    pub fn at_most(self, row: impl IntoIterator<Item = (usize, f64)>, offset: f64) -> Result<Self> {
        self.with_checked_row(row, offset, false)
    }

    /// Adds Σ aⱼxⱼ = `offset`, for a row as in [`at_most`](Self::at_most).
    pub fn equal_to(
        self,
        row: impl IntoIterator<Item = (usize, f64)>,
        offset: f64,
    ) -> Result<Self> {
        self.with_checked_row(row, offset, true)
    }

    fn with_checked_row(
        self,
        row: impl IntoIterator<Item = (usize, f64)>,
        offset: f64,
        equality: bool,
    ) -> Result<Self> {
        require("offset of a row", offset, true, "finite")?;
        let mut dense = vec![0.0; self.len()];
        for (j, a) in row {
            let entry = dense.get_mut(j).ok_or_else(|| {
                let expected = format!("an index below {}", self.len());
                Error::mismatch("a row", expected, j.to_string())
            })?;
            *entry = require("entry of a row", *entry + a, true, "finite")?;
        }
        if dense.iter().all(|&a| a == 0.0) && (offset < 0.0 || equality && offset != 0.0) {
            return Err(Error::empty("a row of zeros cannot meet its offset"));
        }
        Ok(self.with_row(&dense, offset, equality))
    }
}
