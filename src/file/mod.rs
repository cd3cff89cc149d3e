//! Problem files, as `docs/problem-files.md` describes them. This module needs the feature `files`.
//!
//! A file's vectors are [`Point`]s, so a method that is written against [`Vector`](crate::Vector)
//! races on it as it is.
//!
//! ```
//! use hilbert_vi::file::ProblemFile;
//! use hilbert_vi::method::Extragradient;
//!
//! let mut file = ProblemFile::parse(
//!     "space = 'l2'
//!      vi = { operator = 'x - seq(2/k)', set = 'ball(0, 1)' }
//!      method = [{ name = 'tseng', step = 0.5 }]",
//! )?;
//! file.add(Extragradient::default());
//! let report = file.compare().to_string();
//! assert!(report.contains("tseng") && report.contains("extragradient"));
//!
//! let mistake = ProblemFile::parse("space = 'l2'\nvi.operator = 'x + y'").err().unwrap();
//! assert_eq!(mistake.location().map(|at| (at.line, at.column)), Some((2, 20)));
//! # Ok::<(), hilbert_vi::file::Error>(())
//! ```

mod data;
mod document;
mod evaluation;
mod expr;
mod host;
mod problem_file;
mod reader;
mod sources;

pub use crate::model::audit::{Check, Verdict};
pub use crate::model::{Evaluation, Point, Space, Tuple, Value};
pub use document::{Entrant, FORMAT};
pub use problem_file::ProblemFile;
pub use reader::Reader;
pub use sources::{Error, Location};
