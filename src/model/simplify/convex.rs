//! Convex functions: penalties and level sets.

use super::{Simplifier, ill_typed};
use crate::model::code::instruction::Operation;
use crate::model::code::number::Number;
use crate::model::compile::Program;
use crate::model::expression::Builtin;
use crate::model::fault::{At, Fault, Result};
use crate::model::space::lift::AnySet;
use crate::model::space::{Point, Space};
use crate::model::typed::Typed;
use crate::penalty::{Distance, GroupNorm, L1Norm, L2Norm, Resolvent, Scaled, Sum};
use crate::set::LevelSet;
use std::sync::Arc;

/// `[let]` could double the terms of a sum in each line, and each term keeps vectors of its own.
const MOST_TERMS: usize = 10_000;

type Penalty = Arc<dyn Resolvent<Point>>;

pub(super) fn sum(a: Vec<Penalty>, b: Vec<Penalty>) -> Result<Vec<Penalty>> {
    if a.len() + b.len() > MOST_TERMS {
        return Err(Fault::new(format!(
            "this adds more penalties than the limit of {MOST_TERMS}"
        )));
    }
    Ok([a, b].concat())
}

pub(super) fn scaled(terms: Vec<Penalty>, factor: &Number) -> Result<Vec<Penalty>> {
    let factor = factor
        .fixed()
        .filter(|factor| *factor > 0.0 && factor.is_finite());
    let factor =
        factor.ok_or_else(|| Fault::new("the factor of a penalty must be a positive constant"))?;
    Ok(terms
        .into_iter()
        .map(|term| Arc::new(Scaled(factor, term)) as Penalty)
        .collect())
}

impl Simplifier {
    pub(super) fn make_penalty(
        &mut self,
        builtin: Builtin,
        arguments: &[Typed],
        space: Space,
    ) -> Result<Penalty> {
        Ok(match (builtin, arguments) {
            (Builtin::L1, [weight]) => {
                let weights = self
                    .value(weight)
                    .and_then(|value| self.bound(value))
                    .at(weight.span)?;
                Arc::new(L1Norm::new(weights).at(weight.span)?)
            }
            (Builtin::L2Norm, [weight]) => {
                Arc::new(L2Norm::new(self.constant(weight)?).at(weight.span)?)
            }
            (Builtin::L1 | Builtin::L2Norm, [weight, d]) => {
                let d = self.linear(d)?.without_x().at(d.span)?;
                let g = self.make_penalty(builtin, std::slice::from_ref(weight), d.range)?;
                Arc::new(Sum::new().plus_composed::<Point>(g, d.operator))
            }
            (Builtin::Groups, [weight, sizes]) => {
                let list = self.finite(sizes)?.values(0);
                if list
                    .iter()
                    .any(|(_, size)| *size < 1.0 || size.fract() != 0.0)
                {
                    return Err(sizes.fault("the sizes of groups must be positive whole numbers"));
                }
                let list = list.into_iter().map(|(_, size)| size as usize);
                let groups = GroupNorm::new(self.constant(weight)?, list).at(weight.span)?;
                groups.check(&self.zero(space)?).at(sizes.span)?;
                Arc::new(groups)
            }
            (Builtin::Distance, [set, weight]) => Arc::new(
                Distance::new(self.region(set)?.set, self.constant(weight)?).at(weight.span)?,
            ),
            _ => return Err(ill_typed()),
        })
    }

    /// The program of a map, from the code so far.
    pub(crate) fn program(&mut self, map: &Typed) -> Result<Program> {
        let last = self.vector(map).and_then(|vector| self.operation(vector));
        let program = last.and_then(|last| Program::compile(std::mem::take(&mut self.code), last));
        program.at(map.span)
    }

    /// Works on code of its own, in the middle of another expression.
    fn apart<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (
            std::mem::take(&mut self.code),
            std::mem::take(&mut self.shared),
            std::mem::take(&mut self.shared_numbers),
        );
        let result = work(self);
        (self.code, self.shared, self.shared_numbers) = outer;
        result
    }

    pub(super) fn level_set(
        &mut self,
        function: &Typed,
        gradient: &Typed,
        space: Space,
    ) -> Result<AnySet> {
        let value = self.apart(|own| {
            let last = Operation::List(vec![own.number(function)?]);
            Program::compile(std::mem::take(&mut own.code), last)
        })?;
        let gradient = self.apart(|own| own.program(gradient))?;
        let c = move |x: &Point| {
            let mut out = Point::from(ndarray::array![0.0]);
            value
                .run(x, &mut out)
                .map(|()| out.entry(1.0).unwrap_or(f64::NAN))
        };
        let set = Arc::new(LevelSet::fallible(c, gradient));
        let key = (function.span.map(|span| span.0), space.to_string());
        self.level_sets.insert(key, (space, set.clone()));
        Ok(set)
    }
}
