//! Convex penalties and other maximal monotone operators, known by their resolvents.
//!
//! ```
//! use hilbert_vi::{Problem, Sequence, Vector, penalty::L1Norm, solve};
//!
//! // The least of ‖x − b‖²/2 + ‖x‖₁ in ℓ², for b = (3/k).
//! let b = Sequence::from_fn(|k| 3.0 / k)?;
//! let problem = Problem::new().operator(move |x: &Sequence| x - &b).penalty(L1Norm::new(1.0)?);
//! let outcome = solve(&problem, Sequence::zero())?;
//! assert!(outcome.point.distance(&Sequence::from_terms([2.0, 0.5])?) < 1e-12);
//! # Ok::<(), hilbert_vi::Error>(())
//! ```

mod erased;
mod inner;
mod norms;
mod resolvent;
mod splitting;
mod sum;
mod term;

pub(crate) use erased::Erased;
pub(crate) use inner::SumResolvent;
pub use norms::{Distance, GroupNorm, L1Norm, L2Norm};
pub use resolvent::{Resolvent, from_resolvent};
pub(crate) use splitting::Splitting;
pub use sum::Sum;
pub(crate) use sum::{OnBox, Scaled};
