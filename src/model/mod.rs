//! Problems whose spaces and expressions are chosen at run time. Problem files are read into this
//! model, and a program builds the same things with operators and functions.
//!
//! ```
//! use hilbert_vi::model::{Model, Space, ball, k, seq, shift, x};
//! use hilbert_vi::{Problem, Status, solve};
//!
//! let l2 = Space::Sequences;
//! let mut model = Model::new(l2);
//! let problem = Problem::new()
//!     .operator(model.operator(x() + shift(1) * x() / 2 - seq(2.0 / k()), l2)?)
//!     .set(model.set(ball(0, 1), l2)?);
//! assert_eq!(solve(&problem, l2.zero()?)?.status, Status::Converged);
//! # Ok::<(), hilbert_vi::Error>(())
//! ```
//!
//! An [`Expression`] goes through four passes. The first checks it, and gives each node its [`Type`].
//! The second simplifies it to straight-line code, with its constants worked out. The third
//! differentiates that code, and the last compiles it into an operator on [`Point`]s.

pub(crate) mod audit;
pub(crate) mod check;
mod code;
mod compile;
mod context;
mod differentiate;
mod evaluation;
pub(crate) mod expression;
pub(crate) mod fault;
mod inverse;
pub(crate) mod limits;
pub(crate) mod measure;
pub(crate) mod recurrence;
mod simplify;
mod space;
mod stack;
pub(crate) mod statement;
pub(crate) mod table;
mod typed;
mod types;

pub use crate::formula::Formula;
pub use context::Model;
pub use evaluation::{Evaluation, Value};
pub use expression::Expression;
pub use expression::functions::*;
pub use space::{Point, Space, Tuple};
pub use types::Type;
