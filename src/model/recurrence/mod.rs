//! A method that is written out as statements.
//!
//! | file | job |
//! |---|---|
//! | `statement` | assignments, `if` and `while` |
//! | `compile` | statements into a plan |
//! | `plan` | the steps, and where each value is kept |
//! | `machine` | runs a plan as a `Method` |
//! | `gauge` | runs a plan of one line as a measure |

mod compile;
mod gauge;
mod machine;
mod plan;
mod statement;

pub(crate) use compile::Definition;
pub(crate) use gauge::{Gauge, Input};
pub(crate) use statement::{Form, Statement};
