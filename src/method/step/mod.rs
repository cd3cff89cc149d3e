//! The pieces that the published methods are made of, for use in your own.
//!
//! Each keeps its buffers between iterations, is safe where its formula is 0/0, and does the right
//! thing on a problem that lacks its part.

mod corrector;
mod inertia;
mod memory;
mod selection;
mod size;
mod split;
mod trial;

pub use corrector::Corrector;
pub use inertia::Inertia;
pub(super) use memory::Memory;
pub use selection::{Descent, Viscosity};
pub use size::StepSize;
pub use split::SplitStep;
pub(crate) use trial::{Field, TrialPoint};
