//! What is to be solved, and how far a point is from solving it.

mod models;
mod parts;
mod residual;
mod statement;

pub use parts::{Condition, Selection};
pub(crate) use parts::{Rule, Split, Target, Vi};
pub(crate) use residual::Residual;
pub use statement::Problem;
