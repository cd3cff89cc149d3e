//! Hilbert spaces: the [`Vector`] trait and the types that have it.
//!
//! | space | type |
//! |---|---|
//! | ℝⁿ | `[f64; N]`, and ndarray's `Array` of `f32` or `f64` with any number of axes |
//! | ℓ² | [`Sequence`] |
//! | L²[a, b] | [`Function`] |
//! | H₁ × H₂ | a pair `(V, W)` |

mod arithmetic;
mod basis;
mod boxed;
mod euclidean;
pub(crate) mod factor;
mod function;
mod least_squares;
mod pointwise;
mod precision;
mod product;
mod regime;
mod sequence;
mod vector;

pub use crate::numeric::kernel::Element;
#[doc(hidden)]
pub use crate::numeric::matrix::EntryRule;
pub(crate) use basis::{Basis, back_substitute};
pub(crate) use boxed::{Boxed, Stacked};
pub(crate) use factor::{FactorList, each_factor};
pub use function::Function;
pub(crate) use function::{DifferenceKernel, around};
pub(crate) use least_squares::LeastSquares;
pub use pointwise::{Bound, Pointwise};
pub(crate) use precision::ROUNDING;
pub use precision::{Accuracy, Precision};
pub(crate) use product::product_arithmetic;
pub(crate) use regime::{Edge, Regime, Tails};
pub(crate) use sequence::Reindex;
pub use sequence::{Sequence, Weights};
pub use vector::Vector;
pub(crate) use vector::{Sealed, assign, component, normalize, poison, square_ratio, validate};
