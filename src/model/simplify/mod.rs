//! Expressions into code.

pub(crate) mod algebra;
pub(crate) mod arithmetic;
pub(crate) mod calls;
pub(crate) mod compiler;
pub(crate) mod convex;
pub(crate) mod frame;
pub(crate) mod lets;
pub(crate) mod notes;
pub(crate) mod operators;
pub(crate) mod parts;
pub(crate) mod pointwise;
pub(crate) mod projections;
pub(crate) mod sets;
pub(crate) mod tables;
pub(crate) mod value;
pub(crate) mod vectors;
