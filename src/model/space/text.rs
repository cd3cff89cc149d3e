//! Numbers and points as text, with all their digits.

use crate::file::{Point, Value};
use std::fmt;
use std::ops::Range;

/// The sizes that read well without an exponent.
const PLAIN: Range<f64> = 1e-5..1e16;

/// A vector of ℝⁿ with up to this many entries is shown whole. Of a longer one, or a sequence, the
/// first `FIRST` are.
const WHOLE: usize = 30;
const FIRST: usize = 10;

/// A function is shown at each tenth of its interval.
const PLACES: usize = 11;

fn exact(value: f64) -> String {
    if value == 0.0 || PLAIN.contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// The first entries of a vector or a sequence, or the values of a function, each on a line of its
/// own. `{:#}` shows all of a vector of ℝⁿ.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self.values(PLACES);
        let joined = |count: usize| {
            values
                .iter()
                .take(count)
                .map(|&(_, value)| exact(value))
                .collect::<Vec<_>>()
                .join(", ")
        };
        match self {
            Self::Function(_) => values
                .iter()
                .try_for_each(|&(t, value)| write!(f, "\n  at {:<10} {}", t as f32, exact(value))),
            Self::Product(_) => (1..).zip(self.parts()).try_for_each(|(number, part)| {
                write!(f, "\npart {number}: ")?;
                part.fmt(f)
            }),
            Self::Array(x) if x.len() <= WHOLE || f.alternate() => {
                write!(f, "[{}]", joined(x.len()))
            }
            _ => write!(f, "[{}, …]", joined(FIRST)),
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => f.write_str(&exact(*number)),
            Self::Vector(point) => f.write_str(format!("{point:#}").trim_start_matches('\n')),
            Self::Matrix(rows) => {
                write!(
                    f,
                    "[{}]",
                    rows.iter()
                        .map(|row| format!("{row:#}"))
                        .collect::<Vec<_>>()
                        .join(",\n ")
                )
            }
            Self::Opaque => Ok(()),
        }
    }
}
