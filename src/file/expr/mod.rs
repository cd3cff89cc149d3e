//! The grammar of expressions.

pub(crate) mod parse;
pub(crate) mod token;

pub use crate::model::recurrence::{Definition, Line};
pub use crate::model::simplify::compiler::{Compiler, Settings};
pub use crate::model::simplify::frame::Parts;
pub use crate::model::simplify::value::{LinearMap, Value};
pub use parse::{Expr, Kind, parse};
pub use token::BACKSLASH;
