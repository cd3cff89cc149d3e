//! Straight-line code.

pub(crate) mod instruction;
pub(crate) mod moving;
pub(crate) mod number;
pub(crate) mod part;
pub(crate) mod places;
pub(crate) mod scope;
