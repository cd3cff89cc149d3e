//! Numbers as text, with all their digits.

use std::fmt;
use std::ops::Range;

/// The sizes that read well without an exponent.
const PLAIN: Range<f64> = 1e-5..1e16;

/// The entries that are shown of a long vector or a sequence, which is about a screen's width of short ones.
const FIRST: usize = 10;

pub(crate) fn exact(value: f64) -> String {
    if value == 0.0 || PLAIN.contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

pub(super) fn joined(values: impl Iterator<Item = f64>) -> String {
    values.map(exact).collect::<Vec<_>>().join(", ")
}

/// Writes the first entries, and a sign that more follow.
pub(super) fn write_first(
    values: impl Iterator<Item = f64>,
    f: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    write!(f, "[{}, …]", joined(values.take(FIRST)))
}
