//! A call of a part of the problem.

use crate::model::code::number::Number;
use crate::model::code::scope::Source;

/// What a part does in the problem.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Operator,
    Projection,
    Resolvent,
    Linear,
    Adjoint,
    FixedPointMap,
    SecondOperator,
    SecondProjection,
    SecondResolvent,
    Contraction,
    UpperLevel,
}

impl Role {
    pub(crate) fn is_of_split(self) -> bool {
        !matches!(
            self,
            Self::Operator
                | Self::Projection
                | Self::Resolvent
                | Self::Contraction
                | Self::UpperLevel
        )
    }
}

/// Each part, by its letter.
pub(crate) const PARTS: [(&str, Role); 11] = [
    ("F", Role::Operator),
    ("P", Role::Projection),
    ("J", Role::Resolvent),
    ("A", Role::Linear),
    ("A'", Role::Adjoint),
    ("T", Role::FixedPointMap),
    ("G", Role::SecondOperator),
    ("PQ", Role::SecondProjection),
    ("JQ", Role::SecondResolvent),
    ("g", Role::Contraction),
    ("S", Role::UpperLevel),
];

pub struct Call {
    pub part: Role,
    pub argument: Source,
    /// The λ of a resolvent; else 0.
    pub step: Number,
    /// The point at which a projection relaxes a level set to a half-space.
    pub relaxed_at: Option<Source>,
}
