//! Law checkers for vectors, operators and sets: the built-in ones and your own.
//!
//! Each tries a law on the points that you give it, and returns the worst case as data. Sampling
//! can refute a law, and never prove it.
//!
//! ```
//! use hilbert_vi::operator::Shift;
//! use hilbert_vi::{Sequence, check};
//!
//! let points = check::samples(&Sequence::zero(), 8, 1);
//! let finding = check::adjoint(&Shift::right(1), &points, &points)?;
//! assert!(finding.holds(1e-14), "{finding}");
//! # Ok::<(), hilbert_vi::Error>(())
//! ```

mod finding;
mod laws;
mod search;
#[cfg(feature = "proptest")]
pub mod strategies;
pub(crate) mod witnesses;

pub use finding::Finding;
pub use laws::{
    adjoint, inner_product, monotone, projection, pseudomonotone, resolvent, samples, subgradient,
};
pub(crate) use laws::{against_zeros, demicontractive};
pub use search::against_monotonicity;
