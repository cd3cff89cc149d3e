//! The types of expressions.

use super::space::Space;
use std::fmt;

/// What an [`Expression`](super::Expression) is, once its spaces are known.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Type {
    /// A real number.
    Number,
    /// A vector of this space.
    Vector(Space),
    /// A linear operator from the first space to the second.
    Linear(Space, Space),
    /// A closed convex set of this space.
    Set(Space),
    /// A convex function on this space.
    Penalty(Space),
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number => f.write_str("a number"),
            Self::Vector(space) => write!(f, "a vector of {space}"),
            Self::Linear(domain, range) => write!(f, "a linear operator from {domain} to {range}"),
            Self::Set(_) => f.write_str("a set"),
            Self::Penalty(_) => f.write_str("a penalty"),
        }
    }
}
