//! Nonlinear maps, and linear operators with their adjoints.
//!
//! | kind | what |
//! |---|---|
//! | [`Operator`] | a closure, [`in_place`], [`fallible`], [`with_derivative`], [`Affine`] |
//! | [`Linear`], any space | [`Identity`], [`Diagonal`], [`from_closures`], [`fallible_linear`]; [`sum`], [`scale`], [`compose`], [`transpose`] |
//! | [`Linear`], ℝⁿ | `[[f64; N]; M]`, ndarray's `Array2`, [`Sparse`], [`Convolution`], [`Shift`] |
//! | [`Linear`], ℓ² | [`Shift`], [`Every`], [`Cesaro`], [`Diagonal`] of [`Weights`](crate::space::Weights) |
//! | [`Linear`], L² | [`Volterra`], [`Kernel`], [`Composition`], [`Diagonal`] of a function |
//! | [`Linear`], any space to ℝⁿ | [`Functionals`] |

mod algebra;
mod closures;
mod composition;
mod convolution;
mod dense;
mod elementary;
mod functionals;
mod kernel;
mod linear;
mod map;
mod norm;
mod product;
mod scratch;
mod sequences;
mod sparse;
mod volterra;

pub use algebra::{compose, scale, sum, transpose};
pub(crate) use closures::try_in_place;
pub use closures::{fallible, fallible_linear, in_place, with_derivative};
pub use composition::Composition;
pub use convolution::Convolution;
pub use elementary::{Diagonal, Identity, Shift};
pub use functionals::Functionals;
pub use kernel::Kernel;
pub(crate) use linear::infallible_forms;
pub use linear::{Linear, from_closures};
pub(crate) use map::blend_diagonal;
pub(crate) use map::check_value;
pub use map::{Affine, Derivative, Operator};
pub use norm::estimate_norm;
pub(crate) use norm::lanczos_norm;
pub(crate) use product::{Each, Stack, product_map, stack_actions};
pub(crate) use scratch::Scratch;
pub use sequences::{Cesaro, Every};
pub use sparse::Sparse;
pub use volterra::Volterra;
