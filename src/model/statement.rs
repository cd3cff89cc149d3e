//! A problem whose parts can still be told apart, as its checks and its recurrences need.

use super::check::Parts;
use super::simplify::LinearMap;
use super::space::lift::AnySet;
use super::space::{Point, Space};
use crate::operator::Each;
use crate::operator::Operator;
use crate::penalty::Resolvent;
use crate::problem::{Pieces, Split, merge};
use crate::set::Whole;
use crate::{Condition, Problem, Selection};
use std::sync::Arc;

pub type Map = Arc<dyn Operator<Point>>;

/// An operator and a set, each of which may be left out.
#[derive(Clone, Default)]
pub struct StatedVi {
    pub operator: Option<Map>,
    pub set: Option<AnySet>,
}

#[derive(Clone)]
pub struct StatedSplit {
    pub linear: LinearMap,
    pub norm: Option<f64>,
    pub condition: Condition<Point>,
    /// The conditions that were merged into this one, if there were several.
    pub members: Vec<StatedSplit>,
}

#[derive(Clone)]
pub enum Choice {
    Nearest(Point),
    Contraction(Map),
    Operator(Map),
}

pub struct StatedProblem {
    pub space: Space,
    pub vi: StatedVi,
    pub lipschitz: Option<f64>,
    pub penalty: Option<Arc<dyn Resolvent<Point>>>,
    /// In place of a penalty, any maximal monotone operator.
    pub resolvent: Option<Arc<dyn Resolvent<Point>>>,
    /// Each split condition; and below, all of them as one.
    pub conditions: Vec<StatedSplit>,
    pub split: Option<StatedSplit>,
    pub choice: Option<Choice>,
    pub solution: Option<Point>,
}

impl StatedSplit {
    /// Several conditions as one, in the product of their spaces.
    pub(crate) fn merged(splits: &[Self]) -> Option<Self> {
        if splits.len() < 2 {
            return splits.first().cloned();
        }
        let conditions = || splits.iter().map(|split| &split.condition);
        let condition = merge(
            &conditions().map(Condition::form).collect::<Vec<_>>(),
            |form| {
                let (maps, (sets, resolvents)): (Vec<Map>, (Vec<AnySet>, Vec<_>)) = conditions()
                    .map(|condition| condition.clone().pieces(form))
                    .map(|pieces| (pieces.map, (pieces.set, pieces.resolvent)))
                    .unzip();
                Pieces {
                    map: Arc::new(Each(maps)),
                    set: Arc::new(Each(sets)),
                    resolvent: Arc::new(Each(resolvents)),
                }
            },
        );
        let linear = LinearMap::stack(
            &splits
                .iter()
                .map(|split| split.linear.clone())
                .collect::<Vec<_>>(),
        );
        // This bounds the norm of the whole from above.
        let norm = splits
            .iter()
            .try_fold(0.0, |norm: f64, split| Some(norm.hypot(split.norm?)));
        Some(Self {
            linear,
            norm,
            condition,
            members: splits.to_vec(),
        })
    }

    fn split(&self) -> Split<Point, Point> {
        Split {
            members: self.members.iter().map(Self::split).collect(),
            ..Split::new(
                Arc::new(self.linear.operator.clone()),
                self.condition.clone(),
            )
        }
    }
}

impl StatedVi {
    /// The condition that Ax solves it.
    pub(crate) fn condition(self) -> Condition<Point> {
        let set = self.set.unwrap_or_else(|| Arc::new(Whole));
        match self.operator {
            Some(operator) => Condition::solves(operator, set),
            None => Condition::in_set(set),
        }
    }
}

impl StatedProblem {
    /// What a recurrence may call, with `split` in place of the file's own if it is given.
    pub(crate) fn parts(&self, split: Option<&StatedSplit>) -> Parts {
        let split = split.or(self.split.as_ref());
        let parts = split.map_or_else(Parts::default, |split| {
            Parts::of_split(&split.condition.0, split.linear.range)
        });
        Parts {
            has_selection: self.choice.is_some(),
            ..parts
        }
    }

    /// The problem, with `split` in place of the file's own if it is given.
    pub fn problem(&self, split: Option<&StatedSplit>) -> Problem<Point> {
        let split = split.or(self.split.as_ref());
        let problem = self
            .vi
            .operator
            .iter()
            .cloned()
            .fold(Problem::new(), Problem::operator);
        let problem = self.vi.set.iter().cloned().fold(problem, Problem::set);
        let problem = self.penalty.iter().cloned().fold(problem, Problem::penalty);
        let problem = self
            .resolvent
            .iter()
            .cloned()
            .fold(problem, Problem::resolvent);
        let problem = self.lipschitz.into_iter().fold(problem, Problem::lipschitz);
        let problem = self
            .solution
            .iter()
            .cloned()
            .fold(problem, Problem::solution);
        let problem = split
            .map(StatedSplit::split)
            .into_iter()
            .fold(problem, Problem::with_split);
        let problem = split
            .and_then(|split| split.norm)
            .into_iter()
            .fold(problem, Problem::linear_norm);
        match self.choice.clone() {
            Some(Choice::Nearest(anchor)) if crate::Vector::norm(&anchor) == 0.0 => {
                problem.select(Selection::least_norm())
            }
            Some(Choice::Nearest(anchor)) => problem.select(Selection::nearest(anchor)),
            Some(Choice::Contraction(g)) => problem.select(Selection::contraction(g)),
            Some(Choice::Operator(s)) => problem.select(Selection::operator(s)),
            None => problem,
        }
    }
}
