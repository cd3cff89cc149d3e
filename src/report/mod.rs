//! Comparisons of methods, with tables and plots fit for a paper.
//!
//! ```
//! use hilbert_vi::method::{Extragradient, Popov};
//! use hilbert_vi::report::{Axis, Comparison, Quantity};
//! use hilbert_vi::{Problem, Stop};
//!
//! let problem = Problem::new().operator(|x: &[f64; 2]| [x[1] - 1.0, -x[0]]);
//! let report = Comparison::new(Stop::new())
//!     .method(&problem, Extragradient::default())
//!     .method(&problem, Popov::default())
//!     .case("far", [100.0, 100.0])
//!     .run();
//! println!("{}", report.table());
//! assert!(report.table().latex().contains("\\toprule"));
//! assert!(report.plot("far", Quantity::Residual, Axis::Iterations).svg()?.contains("popov"));
//! # Ok::<(), hilbert_vi::Error>(())
//! ```

mod axes;
mod choices;
mod comparison;
mod digest;
mod escape;
mod figures;
#[cfg(feature = "files")]
mod gallery;
mod grid;
mod latex;
mod metric;
mod paper;
mod pgfplots;
#[cfg(feature = "files")]
mod picture;
mod plot;
mod profile;
mod rate;
mod results;
mod scale;
mod sheet;
mod spread;
mod style;
mod summary;
mod svg;
mod sweep;
mod table;
mod typeset;

pub use axes::{Axis, Quantity};
pub use comparison::{Comparison, repeated};
pub use digest::Digest;
#[cfg(feature = "files")]
pub use gallery::Gallery;
#[cfg(feature = "files")]
pub use picture::{Picture, Shades};
pub use plot::Plot;
pub use results::{Report, Trial};
#[cfg(feature = "files")]
pub(crate) use style::{Style, column_fault};
pub use summary::Summary;
pub use sweep::{Setting, Sweep};
pub use table::{Cell, Table};
