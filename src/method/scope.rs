//! Which problems a method treats.

use crate::error::PartFailure;
use crate::problem::Target;
use crate::run::Oracle;
use crate::space::Vector;

/// An operator that moves a point by under this share is the identity but for rounding.
const UNMOVED: f64 = 1e-14;

/// The split conditions that a method has a step for. Every method takes a problem without one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum SplitScope {
    /// None.
    Plain,
    /// None; and it takes a penalty or a resolvent.
    Inclusion,
    /// As `OneSpace`; and it takes a penalty or a resolvent.
    OneMap,
    /// As `Inclusion`; or, in place of F, a set with A = I.
    TwoResolvents,
    /// A fixed point or a set.
    FixedPoint,
    /// A variational inequality or a set.
    SplitVi,
    /// A set or an inclusion, with no operator in either space.
    Feasibility,
    /// A fixed point or a set, with A = I.
    OneSpace,
}

impl SplitScope {
    /// The reason why the problem is out of scope, if it is.
    pub(super) fn objection<V: Vector, W: Vector>(
        self,
        oracle: &Oracle<V, W>,
        x: &V,
    ) -> Option<&'static str> {
        let problem = oracle.problem;
        if self == Self::Feasibility && problem.vi.operator.is_some() {
            return Some("it has no step for an operator F");
        }
        if problem.vi.term.is_some()
            && !matches!(self, Self::Inclusion | Self::OneMap | Self::TwoResolvents)
        {
            return Some("its theory has no place for a penalty or a resolvent");
        }
        let split = problem.split.as_ref()?;
        let is_identity = || {
            [x.clone(), x.sample(1)].iter().all(|x| {
                let image = oracle
                    .uncounted(|_| {
                        split
                            .linear
                            .image(x)
                            .map_err(|e| PartFailure::of_operator("the linear operator A", e))
                    })
                    .ok();
                let same = image
                    .as_ref()
                    .and_then(|image| (image as &dyn std::any::Any).downcast_ref::<V>());
                same.is_some_and(|image| image.distance(x) <= UNMOVED * x.norm())
            })
        };
        match (self, &split.target) {
            (Self::TwoResolvents, _) if problem.vi.operator.is_some() => {
                Some("it has no step for both an operator F and a split condition")
            }
            (Self::Plain | Self::Inclusion, _) => Some("it has no step for a split condition"),
            // A resolvent is firmly nonexpansive, which is all that these theorems use of P_Q.
            (
                Self::Feasibility,
                Target::FixedPoint {
                    resolvent: Some(_), ..
                },
            ) => None,
            (
                Self::SplitVi | Self::TwoResolvents,
                Target::FixedPoint {
                    resolvent: Some(_), ..
                },
            ) => Some("it has no step for an inclusion in H₂"),
            (_, Target::Vi(vi)) if vi.term.is_some() => {
                Some("it has no step for an inclusion in H₂")
            }
            (
                Self::SplitVi | Self::Feasibility | Self::TwoResolvents,
                Target::FixedPoint { .. },
            ) => Some("it has no step for a fixed point in H₂"),
            (Self::SplitVi, _) => None,
            (_, Target::Vi(vi)) if vi.operator.is_some() => {
                Some("it has no step for a variational inequality in H₂")
            }
            (Self::OneSpace | Self::OneMap | Self::TwoResolvents, _) if !is_identity() => {
                Some("it works in one space, so A must be the identity")
            }
            _ => None,
        }
    }
}
