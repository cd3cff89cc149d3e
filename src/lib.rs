//! Variational inequalities in Hilbert spaces, with one algorithm code for ℓ², L² and ℝⁿ.
//!
//! State a [`Problem`] from [`operator`]s and [`set`]s in any [`space`], and call [`solve`]:
//!
//! ```
//! use hilbert_vi::{Problem, Sequence, Status, set::Ball, solve};
//!
//! let b = Sequence::from_fn(|k| 2.0 / k)?;
//! let problem = Problem::new().operator(move |x: &Sequence| x - &b).set(Ball::about_zero(1.0)?);
//! let outcome = solve(&problem, Sequence::zero())?;
//! assert_eq!(outcome.status, Status::Converged);
//! # Ok::<(), hilbert_vi::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | choose spaces and expressions at run time, as a problem file does | [`model`] |
//! | add a 1-norm, or any monotone inclusion | [`penalty`] |
//! | run a published method | [`method`], with a [`Run`] and its [`Stop`] rules |
//! | write your own | [`run::Method`], and the pieces in [`method::step`] |
//! | race them, for a table and plots | [`report`] |
//! | test an adjoint, a projection or monotonicity | [`check`] |
//!
//! The feature `files` adds the module `file`, which reads problem files. `cli`, which is on by
//! default, adds that and the command `hvi`. `proptest` adds `check::strategies`.

#![forbid(unsafe_code)]
#![cfg_attr(
    not(feature = "files"),
    allow(
        dead_code,
        unused_imports,
        reason = "only files have recurrences and checks"
    )
)]

pub mod check;
mod complementarity;
mod error;
#[cfg(feature = "files")]
pub mod file;
mod formula;
pub mod method;
pub mod model;
mod numeric;
pub mod operator;
pub mod penalty;
mod problem;
pub mod report;
pub mod run;
pub mod set;
mod solve;
pub mod space;

pub use error::{CustomError, Error, Result};
pub use formula::Formula;
pub use problem::{Condition, Problem, Selection};
pub use run::{Outcome, Run, Start, Status, Stop};
pub use solve::{Auto, solve};
pub use space::{Function, Pointwise, Sequence, Vector};

/// The version of ndarray whose arrays are vectors here.
pub use ndarray;

/// The programs in the README and the manual are compiled and run as tests.
#[cfg(doctest)]
mod manual {
    #[doc = include_str!("../README.md")]
    struct Readme;
    #[doc = include_str!("../docs/first-experiment.md")]
    struct FirstExperiment;
    #[doc = include_str!("../docs/extending.md")]
    struct Extending;
}
