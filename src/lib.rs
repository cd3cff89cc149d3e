//! Variational inequalities in Hilbert spaces.

#![forbid(unsafe_code)]

pub mod check;
mod error;
pub mod method;
mod numeric;
pub mod operator;
mod problem;
pub mod report;
pub mod run;
pub mod set;
mod solve;
pub mod space;

pub use error::{Error, Result};
pub use problem::{Condition, Problem, Selection};
pub use run::{Outcome, Run, Start, Status, Stop};
pub use solve::{Auto, solve};
pub use space::{Function, Pointwise, Sequence, Vector};

pub use ndarray;
