//! Closed convex sets, known by their projections. Each has [`contains`](Set::contains).
//!
//! | spaces | sets |
//! |---|---|
//! | any | [`Whole`], [`Ball`], [`HalfSpace`], [`Hyperplane`], [`AffineSet`], [`Polyhedron`], [`Intersection`], [`LevelSet`], [`from_projection`] |
//! | ℝⁿ, ℓ², L² | [`BoxSet`], with its [`orthant`](BoxSet::orthant) |
//! | ℝⁿ, ℓ² | [`SecondOrderCone`] |
//! | ℝⁿ | [`Simplex`], [`L1Ball`], [`Blocks`] |
//! | pairs | a pair of sets |

mod active;
mod affine;
mod ball;
mod bounds;
mod cone;
mod convex;
mod declared;
mod dykstra;
mod intersection;
mod level;
mod linear;
mod plane;
mod polyhedron;
mod product;
mod separable;
mod simplex;

pub use crate::complementarity::Constraints;
pub(crate) use active::ActiveSet;
pub use affine::AffineSet;
pub use ball::Ball;
pub use bounds::BoxSet;
pub use cone::SecondOrderCone;
pub(crate) use convex::written_out;
pub use convex::{Set, Whole, from_projection};
use dykstra::Dykstra;
pub use intersection::Intersection;
pub use level::LevelSet;
pub(crate) use plane::Face;
pub use plane::{HalfSpace, Hyperplane};
pub use polyhedron::Polyhedron;
pub use product::Blocks;
pub(crate) use product::product_set;
pub use simplex::{L1Ball, Simplex};
