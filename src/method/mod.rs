//! The published methods, and the [`step`]s that they share.
//!
//! Each method is a struct of parameters, named after its paper's letters, whose defaults satisfy
//! its theorem. Each is written once and runs in every space. A paper's special cases are its
//! general method on a problem with parts left out.
//!
//! In the recurrences, F and C are the problem's operator and set; A is the split's linear
//! operator; T is its fixed-point map, or the projection on Q; G is its operator in H₂; and g = I − S
//! is the selection. On a problem without a selection, a method that needs one takes the solution
//! nearest to its start.

mod catalogue;
mod declare;
mod ogwo;
mod owolabi;
mod pham;
mod range;
mod schedule;
mod scope;
pub mod step;
mod tian_jiang;

pub use catalogue::{Entry, Parameter, by_name, catalogue};
pub use ogwo::Ogwo;
pub use owolabi::Owolabi;
pub use pham::Pham;
pub use schedule::Schedule;
pub use tian_jiang::{TianJiang, TianJiangViscosity};

/// What every method's file uses.
mod prelude {
    pub(super) use super::declare::method;
    pub(super) use super::range::{check_inertia, limited, lipschitz_step};
    pub(super) use super::step::{Corrector, Descent, Inertia, SplitStep, StepSize, Viscosity};
    pub(super) use crate::run::{Setup, Step};
    pub(super) use crate::space::Vector;
}
