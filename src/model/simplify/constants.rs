//! Constant vectors.
//!
//! A stored sequence or function is accurate in its norm only, so a later operation may magnify what
//! was cut off. Each constant therefore keeps its formula beside it, as long as it has one. Where
//! the stored operands give a result with a notable error, it is made again from that formula.

use super::Simplifier;
use super::symbolic::LARGEST_FORMULA;
use crate::formula::{Binary, Tree};
use crate::model::code::instruction::Operation;
use crate::model::code::number::{Leaf, Number, Variable};
use crate::model::code::scope::{Scope, Source};
use crate::model::fault::Result;
use crate::model::space::{Point, Space};
use crate::space::Bound;
use crate::{Error, Vector};
use std::collections::HashMap;
use std::sync::Arc;

/// A map whose error passes its norm says nothing, if that error is also this many times those of
/// its operands. Less is the rounding of a result that is 0.
const MAGNIFIED: f64 = 1e3;

/// The formulas of constants, by the address of the point. The point is kept so that its address is.
#[derive(Default)]
pub(super) struct Formulas(HashMap<usize, (Arc<Point>, Tree)>);

/// The same formula as a number in k or t.
fn in_place_variable(formula: &Tree) -> Number {
    formula.replace(&mut |_| Leaf::Variable(Variable::K).into())
}

fn is_sound(result: &crate::Result<Point>) -> bool {
    result.as_ref().is_ok_and(|point| point.norm().is_finite())
}

impl Simplifier {
    /// The formula of a constant sequence or function, if it has one.
    pub(super) fn formula_of(&self, source: &Source) -> Option<Tree> {
        let point = source.fixed()?;
        let kept = self.formulas.0.get(&std::ptr::from_ref(point).addr());
        kept.map(|(_, formula)| formula.clone())
            .or_else(|| point.own_formula())
    }

    pub(super) fn clamped_formula(
        &self,
        source: &Source,
        [lower, upper]: &[Bound<Point>; 2],
    ) -> Option<Tree> {
        [(lower, Binary::Max), (upper, Binary::Min)]
            .into_iter()
            .try_fold(self.formula_of(source)?, |x, (bound, side)| {
                Some(match bound {
                    Bound::Constant(constant) if constant.is_infinite() => x,
                    &Bound::Constant(constant) => x.binary(side, constant),
                    Bound::Vector(vector) => x.binary(side, vector.own_formula()?),
                })
            })
    }

    /// The formula of an operation's result, if all its operands have one.
    pub(super) fn formula_after(&self, operation: &Operation) -> Option<Tree> {
        match operation {
            Operation::Combine(terms) => {
                terms
                    .iter()
                    .try_fold(Tree::Constant(0.0), |sum, (factor, source)| {
                        let term = self
                            .formula_of(source)?
                            .binary(Binary::Multiply, factor.formula(&Scope::default()));
                        Some(sum.binary(Binary::Add, term))
                    })
            }
            Operation::Product([a, b]) => Some(
                self.formula_of(a)?
                    .binary(Binary::Multiply, self.formula_of(b)?),
            ),
            Operation::Clamp(source, bounds) => self.clamped_formula(source, bounds),
            Operation::Map(rule, inputs) if !inputs.is_empty() => {
                let formulas = inputs.iter().map(|input| self.formula_of(input));
                let formulas = [Some(Tree::Variable(0))]
                    .into_iter()
                    .chain(formulas)
                    .collect::<Option<Vec<Tree>>>()?;
                Some(rule.formula(&Scope::default()).substitute(&formulas))
            }
            _ => None,
        }
    }

    /// The vector of a formula in k or t.
    pub(super) fn of_formula(&self, formula: &Tree, space: Space) -> crate::Result<Point> {
        self.run(
            &Operation::Map(in_place_variable(formula), Vec::new()),
            space,
        )
    }

    fn run(&self, operation: &Operation, space: Space) -> crate::Result<Point> {
        let mut result = Point::zero(space, self.precision)?;
        operation
            .run(&Scope::default(), &mut result)
            .map(|()| result)
    }

    /// A map in which the inputs that have formulas are replaced by those. Its error is judged place by place.
    fn map_of_stored(
        &self,
        rule: &Number,
        inputs: &[Source],
        space: Space,
    ) -> crate::Result<Point> {
        let mut stored = Vec::new();
        let with_formulas = rule.replace(&mut |leaf| match leaf {
            &Leaf::Input(i) => self.formula_of(&inputs[i]).map_or_else(
                || Leaf::Element(inputs[i].clone()).into(),
                |f| in_place_variable(&f),
            ),
            other => other.clone().into(),
        });
        let with_formulas = with_formulas.gather(&mut stored);
        // A formula goes on where a stored divisor has ended, which stored operands do not.
        self.map(&with_formulas, &stored, space)
            .or_else(|error| self.map(rule, inputs, space).map_err(|_| error))
    }

    /// A map of constants, unless it magnifies their errors until nothing is known of it.
    fn map(&self, rule: &Number, inputs: &[Source], space: Space) -> crate::Result<Point> {
        let errors: f64 = inputs
            .iter()
            .filter_map(Source::fixed)
            .map(Point::error_bound)
            .sum();
        let point = self.run(&Operation::Map(rule.clone(), inputs.to_vec()), space)?;
        if errors > 0.0 && point.error_bound() > point.norm().max(MAGNIFIED * errors) {
            return Err(Error::invalid(
                "map",
                format!(
                    "it magnifies the error of a stored vector until nothing is known of its value, which may be outside {space}"
                ),
            ));
        }
        Ok(point)
    }

    /// Whether a result is finite, and accurate enough to need no note.
    fn is_accurate(&self, result: &crate::Result<Point>) -> bool {
        is_sound(result)
            && result
                .as_ref()
                .is_ok_and(|point| self.doubt_on(point).is_none())
    }

    /// Works out an operation on constants, whose result has this formula if it has one.
    pub(super) fn fold(
        &mut self,
        operation: &Operation,
        space: Space,
        formula: Option<Tree>,
    ) -> Result<Arc<Point>> {
        if space.entries().is_some() {
            return Ok(Arc::new(self.run(operation, space)?));
        }
        let formula = formula.filter(|formula| formula.size() <= LARGEST_FORMULA);
        let from_formula = || {
            formula
                .as_ref()
                .map(|formula| self.of_formula(formula, space))
        };
        let result = match operation {
            Operation::Map(_, inputs) if inputs.is_empty() => self.run(operation, space),
            Operation::Map(rule, inputs) => match from_formula() {
                Some(outside @ Err(Error::NotInSpace { .. })) => outside,
                Some(Err(_)) => self.map(rule, inputs, space),
                Some(first) => self.better(first, || Some(self.map(rule, inputs, space))),
                None => self.map_of_stored(rule, inputs, space),
            },
            Operation::Product(pair) if formula.is_none() => {
                self.better(self.run(operation, space), || {
                    let [a, b] = [0, 1].map(|i| Number::from(Leaf::Input(i)));
                    Some(self.map_of_stored(&a.binary(Binary::Multiply, b), pair, space))
                })
            }
            _ => self.better(self.run(operation, space), from_formula),
        };
        let point = Arc::new(result?);
        if let Some(formula) = formula {
            self.formulas
                .0
                .insert(Arc::as_ptr(&point).addr(), (point.clone(), formula));
        }
        Ok(point)
    }

    /// The `first` result if it is accurate, and else whichever of the two has the smaller error. The
    /// error of an estimate from samples is not known, so that never replaces another result.
    fn better(
        &self,
        first: crate::Result<Point>,
        second: impl FnOnce() -> Option<crate::Result<Point>>,
    ) -> crate::Result<Point> {
        let error = |result: &crate::Result<Point>| match result {
            Ok(point) if is_sound(result) && !self.is_sampled(point) => point.error_bound(),
            _ => f64::INFINITY,
        };
        match (!self.is_accurate(&first)).then(second).flatten() {
            Some(second) if error(&second) < error(&first) => second,
            Some(outside @ Err(Error::NotInSpace { .. }))
                if first.as_ref().is_ok_and(|point| self.admit(point).is_ok()) =>
            {
                outside
            }
            _ => first,
        }
    }
}
