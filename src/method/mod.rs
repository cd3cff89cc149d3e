//! The published methods, and the [`step`]s that they share.
//!
//! Each method is a struct of parameters, named after its paper's letters, whose defaults satisfy
//! its theorem. Each is written once and runs in every space. A paper's special cases are its
//! general method on a problem with parts left out.
//!
//! In the recurrences, F and C are the problem's operator and set; J is the resolvent of the set and the
//! penalty, and takes the place of P_C in the methods that treat an inclusion; A is the split's linear
//! operator; T is its fixed-point map, or the projection on Q; G is its operator in H₂; and g = I −
//! S is the selection. Where a method needs a contraction and the problem gives S, g = I − σS with
//! an estimated σ. On a problem without a selection, a method that needs one takes the solution
//! nearest to its start.
//!
//! Besides what each method lists, its theorem assumes that there is a solution; that I − T is
//! demiclosed at 0; and, in infinite dimensions, that an operator which is only pseudomonotone is
//! sequentially weakly continuous, or meets the paper's weaker form of that.

mod accelerated;
mod anchored;
mod anh;
mod catalogue;
mod censor;
mod classical;
mod closure;
mod declare;
mod douglas_rachford;
mod feasibility;
mod fixed_point;
mod forward_backward;
mod golden_ratio;
mod he_ling_xu;
mod ogwo;
mod owolabi;
mod pham;
mod range;
mod schedule;
mod scope;
mod single_call;
pub mod step;
mod term;
mod thang_loan;
mod thong_hieu;
mod tian_jiang;
mod trend;
mod van_anh;
mod wu;

pub use accelerated::{AcceleratedReflectedGradient, FastOptimisticGradient};
pub use anchored::AnchoredExtragradient;
pub use anh::{Anh, Hai};
pub use catalogue::{Entry, Parameter, by_name, catalogue};
pub use censor::{CensorGibaliReich, Cq};
pub use classical::{Extragradient, GradientProjection, SubgradientExtragradient, Tseng};
pub use closure::{FromFn, Iterate, from_fn};
pub use douglas_rachford::DouglasRachford;
pub use feasibility::{ReichTruongMai, RelaxedCq};
pub use fixed_point::{Halpern, KrasnoselskiiMann};
pub use forward_backward::{AlternatedInertia, DoubleInertia, Fista, ForwardBackward};
pub use golden_ratio::{GoldenRatio, GoldenRatioFixed};
pub use he_ling_xu::HeLingXu;
pub use ogwo::Ogwo;
pub use owolabi::Owolabi;
pub use pham::Pham;
pub use schedule::Schedule;
pub use single_call::{ForwardReflectedBackward, Popov, ReflectedGradient};
pub use term::Term;
pub use thang_loan::ThangLoan;
pub use thong_hieu::ThongHieu;
pub use tian_jiang::{TianJiang, TianJiangViscosity};
pub use van_anh::{Huy, VanAnh};
pub use wu::{DongGibaliJiang, WuMann, WuViscosity};

/// What every method's file uses.
mod prelude {
    pub(super) use super::Schedule;
    pub(super) use super::declare::method;
    pub(super) use super::range::{
        GuardedStep, closed, forward_limit, frozen, limited, lipschitz_step, require_penalty,
    };
    pub(super) use super::step::{
        Corrector, Descent, Inertia, Memory, SplitStep, StepSize, Viscosity,
    };
    pub(super) use super::trend;
    pub(super) use crate::run::{Setup, Step};
    pub(super) use crate::space::Vector;
}
