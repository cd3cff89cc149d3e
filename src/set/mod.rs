//! Closed convex sets, known by their projections.
//!
//! | spaces | sets |
//! |---|---|
//! | any | [`Whole`], [`Ball`], [`HalfSpace`], [`Hyperplane`] |
//! | ℝⁿ, ℓ², L² | [`BoxSet`] |

mod ball;
mod bounds;
mod convex;
mod plane;

pub use ball::Ball;
pub use bounds::BoxSet;
pub use convex::{Set, Whole};
pub use plane::{HalfSpace, Hyperplane};
