//! The grammar of expressions and of recurrences.

pub(super) mod functions;
mod parse;
mod statements;
mod token;

pub use parse::parse;
pub use statements::{RecurrenceLine, statements};
pub use token::BACKSLASH;
