//! The grammar of expressions and of recurrences.

pub(super) mod functions;
mod parse;
mod pasted;
mod statements;
mod token;

pub use parse::parse;
pub use pasted::in_toml;
pub use statements::{RecurrenceLine, statements};
