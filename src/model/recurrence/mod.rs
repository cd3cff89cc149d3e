//! A method that is written out in a problem file.
//!
//! | file | job |
//! |---|---|
//! | `syntax` | lines into statements |
//! | `names` | what a name or a letter means in an expression |
//! | `compile` | statements into a plan |
//! | `plan` | the steps, and where each value is kept |
//! | `machine` | runs a plan as a `Method` |

mod compile;
mod machine;
mod names;
mod plan;
mod syntax;

pub use compile::Definition;
pub use syntax::Line;
