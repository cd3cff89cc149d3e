//! The series form of a sequence: a head of explicit terms, and a truncated asymptotic expansion in
//! powers of 1/k for the tail.

mod algebra;
pub(super) mod clamp;
mod decay;
mod expand;
pub(super) mod fit;
pub(super) mod probe;
mod tables;
pub(super) mod tail;
pub(super) mod terms;

/// The number of coefficients in one family. More would allow shorter heads, but the cost of an
/// inner product or a product of two families grows with the square.
pub(super) const ORDER: usize = 16;
