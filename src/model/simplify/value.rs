//! What the nodes of a typed tree come to.

use super::symbolic::LocalAction;
use crate::model::code::moving::Piece;
use crate::model::code::number::{Binary, Leaf, Number};
use crate::model::code::scope::Source;
use crate::model::space::Point;
use crate::model::space::Space;
use crate::model::space::lift::{AnyLinear, AnySet};
use crate::model::types::Type;
use crate::penalty::Resolvent;
use crate::space::Bound;
use std::sync::Arc;

#[derive(Clone)]
pub enum Simplified {
    Number(Number),
    Vector(Lazy),
    Linear(LinearMap),
    Set(Region),
    /// The terms of a sum.
    Penalty(Space, Vec<Arc<dyn Resolvent<Point>>>),
    /// An intersection of sets of this space, some of which depend on x.
    Moving(Space, Vec<Piece>),
}

impl Simplified {
    /// The number of plain operators or sets that it is made of.
    pub(crate) fn parts(&self) -> usize {
        match self {
            Self::Linear(map) => map.parts,
            Self::Set(region) => region.parts,
            _ => 0,
        }
    }

    pub(crate) fn ty(&self) -> Type {
        match self {
            Self::Number(_) => Type::Number,
            Self::Vector(vector) => Type::Vector(vector.space),
            Self::Linear(map) => Type::Linear(map.domain, map.range),
            Self::Set(Region { space, .. }) | Self::Moving(space, _) => Type::Set(*space),
            Self::Penalty(space, _) => Type::Penalty(*space),
        }
    }

    pub fn is_constant(&self) -> bool {
        match self {
            Self::Number(number) => number.fixed().is_some(),
            Self::Vector(vector) => vector.is_constant(),
            Self::Linear(map) => map.factor.fixed().is_some(),
            Self::Moving(..) => false,
            _ => true,
        }
    }
}

/// A vector that is not computed yet: a combination of stored vectors, plus a rule for each place.
///
/// So a sum is one pass over memory, and exp(x) − 1 is in ℓ² although exp(x) is not.
#[derive(Clone)]
pub struct Lazy {
    pub(crate) space: Space,
    pub(crate) terms: Vec<(Number, Source)>,
    pub(crate) rule: Option<Number>,
}

impl Lazy {
    pub(crate) fn stored(space: Space, source: Source) -> Self {
        Self {
            space,
            terms: vec![(Number::Constant(1.0), source)],
            rule: None,
        }
    }

    pub(crate) fn of(point: Point) -> Self {
        Self::stored(point.space(), Source::Constant(Arc::new(point)))
    }

    pub(crate) fn ruled(space: Space, rule: Number) -> Self {
        Self {
            space,
            terms: Vec::new(),
            rule: Some(rule).filter(|rule| rule.constant() != Some(0.0)),
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        let fixed = |(factor, source): &(Number, Source)| {
            factor.fixed().is_some() && source.fixed().is_some()
        };
        self.terms.iter().all(fixed) && self.rule.as_ref().is_none_or(|rule| !rule.depends_on_x())
    }

    /// Multiplied or divided by a number.
    pub(crate) fn scaled(self, operation: Binary, factor: &Number) -> Self {
        let scale = |number: Number| number.binary(operation, factor.clone());
        Self {
            terms: self
                .terms
                .into_iter()
                .map(|(c, source)| (scale(c), source))
                .collect(),
            rule: self.rule.map(scale),
            ..self
        }
    }

    pub(crate) fn plus(mut self, other: Self) -> Self {
        for (factor, source) in other.terms {
            match self.terms.iter_mut().find(|(_, known)| *known == source) {
                Some((sum, _)) => *sum = sum.clone().binary(Binary::Add, factor),
                None => self.terms.push((factor, source)),
            }
        }
        self.rule = self
            .rule
            .into_iter()
            .chain(other.rule)
            .reduce(|a, b| a.binary(Binary::Add, b));
        self
    }

    /// The value at the present place.
    pub(crate) fn element(self) -> Number {
        let terms = self
            .terms
            .into_iter()
            .map(|(factor, source)| factor.binary(Binary::Multiply, Leaf::Element(source)));
        terms
            .chain(self.rule)
            .reduce(|a, b| a.binary(Binary::Add, b))
            .unwrap_or(Number::Constant(0.0))
    }
}

pub(crate) type Entries = dyn Fn() -> ndarray::Array2<f64> + Send + Sync;

#[derive(Clone)]
pub struct LinearMap {
    pub operator: AnyLinear,
    pub domain: Space,
    pub range: Space,
    /// A factor that depends on x, by which the operator's value is still to be multiplied; or else
    /// 1.
    pub(crate) factor: Number,
    /// The number of plain operators that it is made of.
    pub(crate) parts: usize,
    /// The weight at each place, if it is diagonal.
    pub(crate) diagonal: Option<Number>,
    /// What it does to a formula, if that has a formula.
    pub(crate) action: Option<LocalAction>,
    /// Gives its matrix, if that is quicker than applying it to each unit vector.
    pub(crate) dense: Option<Arc<Entries>>,
    /// The vectors whose inner products it takes, if it was written as a list of them.
    pub(crate) written_rows: Option<Arc<[Point]>>,
}

impl LinearMap {
    pub(crate) fn with_diagonal(self, weights: Number) -> Self {
        Self {
            action: Some(LocalAction::Weights(weights.clone())),
            diagonal: Some(weights),
            ..self
        }
    }

    pub(crate) fn new(operator: AnyLinear, domain: Space, range: Space) -> Self {
        Self {
            operator,
            domain,
            range,
            factor: Number::Constant(1.0),
            parts: 1,
            diagonal: None,
            action: None,
            dense: None,
            written_rows: None,
        }
    }
}

#[derive(Clone)]
pub struct Region {
    pub set: AnySet,
    pub(crate) space: Space,
    /// The number of plain sets that it is made of.
    pub(crate) parts: usize,
    /// Whether it is a polyhedron of R^n.
    pub(crate) is_linear: bool,
    /// Its bounds, if it is a plain box.
    pub(crate) bounds: Option<Arc<[Bound<Point>; 2]>>,
}
