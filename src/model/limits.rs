//! Limits on the input, well above real use. `docs/problem-files.md` lists them.

/// The n of ℝⁿ.
pub const DIMENSION: usize = 20_000_000;

/// The entries of a dense matrix.
pub const ENTRIES: usize = 200_000_000;

/// The pixels of a picture, which are as many as a point can hold.
#[cfg(feature = "files")]
pub const PIXELS: usize = DIMENSION;

/// Brackets, calls, signs and powers inside one another.
pub const NESTING: usize = 200;

pub(crate) use crate::numeric::stack::{CHAIN, OPERATIONS};

/// The places of a shift.
pub const SHIFT: f64 = 1e6;

/// The size of a problem file, and of a data file.
pub const PROBLEM_BYTES: u64 = 64 << 20;
pub const DATA_BYTES: u64 = 1 << 30;
