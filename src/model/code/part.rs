//! A call of a part of the problem.

use crate::model::code::number::Number;
use crate::model::code::scope::Source;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    Operator,
    Projection,
    Resolvent,
    Linear,
    Adjoint,
    FixedPointMap,
    SecondOperator,
    SecondProjection,
    Contraction,
    UpperLevel,
}

/// Each part, by its letter.
pub(crate) const PARTS: [(&str, Part); 10] = [
    ("F", Part::Operator),
    ("P", Part::Projection),
    ("J", Part::Resolvent),
    ("A", Part::Linear),
    ("A'", Part::Adjoint),
    ("T", Part::FixedPointMap),
    ("G", Part::SecondOperator),
    ("PQ", Part::SecondProjection),
    ("g", Part::Contraction),
    ("S", Part::UpperLevel),
];

pub struct Call {
    pub part: Part,
    pub argument: Source,
    /// The λ of a resolvent; else 0.
    pub step: Number,
    /// The point at which a projection relaxes a level set to a half-space.
    pub relaxed_at: Option<Source>,
}
