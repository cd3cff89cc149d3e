//! What is to be solved, and how far a point is from solving it.

mod models;
mod parts;
mod residual;
mod separator;
mod several;
mod statement;

pub use parts::{Condition, Selection};
pub(crate) use parts::{MonotoneTerm, Names, SelectionRule, Split, Target, TermKind, Vi};
pub(crate) use residual::Residual;
pub(crate) use several::{Pieces, merge};
pub use statement::Problem;
