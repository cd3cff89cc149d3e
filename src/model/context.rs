//! The settings and the definitions under which expressions become operators, sets and points.

use super::check::{Checker, Frame};
use super::code::number::{Leaf, Variable};
use super::compile::WrittenResolvent;
use super::evaluation::{self, Evaluation};
use super::expression::Expression;
use super::fault::Result;
use super::measure::Offer;
use super::simplify::{LinearMap, Simplified};
use super::space::lift::AnySet;
use super::space::{Point, Space};
use super::stack::Deep;
use super::types::Type;
use crate::method::Schedule;
use crate::numeric::stack;
use crate::operator::{Linear, Operator};
use crate::penalty::{Resolvent, Sum};
use crate::run::Measure;
use crate::set::Set;
use crate::space::Precision;
use std::fmt;
use std::sync::Arc;

/// Makes the parts of a [`Problem`](crate::Problem) from [`Expression`]s.
///
/// Each function takes the space in which the value is wanted. That decides what `0`, `identity()`
/// or `seq(…)` stand for, so one expression can serve in several spaces.
pub struct Model {
    pub(crate) checker: Checker,
}

/// A model at work on the expression of one key. The key seeds its random tables.
pub(crate) struct Keyed<'a>(&'a mut Checker, &'a str);

impl Model {
    /// A model of a problem in `space`. A definition that is a number has the value that it has there.
    pub fn new(space: Space) -> Self {
        Self {
            checker: Checker::new(space),
        }
    }

    /// The same with this precision for its sequences and functions.
    #[must_use]
    pub fn with_precision(mut self, precision: Precision) -> Self {
        self.checker.simplifier.precision = precision;
        self.checker.forget();
        self
    }

    /// The same with this seed for its random tables. The default is 0.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.checker.seed = seed;
        self.checker.forget();
        self
    }

    /// Gives an expression a name, as a file's `[let]` does, and returns that name as an expression.
    /// If it depends on no variable, it is worked out only once for each space. A name is looked up when
    /// it is used, so a later definition replaces this one for the expressions that are made after it.
    pub fn define(
        &mut self,
        name: &str,
        value: impl Into<Expression>,
    ) -> crate::Result<Expression> {
        self.checker.define(name, None, value.into())?;
        self.checker.forget();
        Ok(super::expression::functions::name(name))
    }

    /// Gives a name to a function of numbers or vectors, which [`call`](super::call) applies. In the
    /// `body`, each parameter is a [`name`](super::name). A function cannot call itself.
    pub fn define_function(
        &mut self,
        name: &str,
        parameters: &[&str],
        body: impl Into<Expression>,
    ) -> crate::Result<()> {
        self.checker
            .define_function(name, parameters, None, body.into())?;
        self.checker.forget();
        Ok(())
    }

    /// Which of the values so far are estimates, or fall short of the tolerance. Show these to the user.
    pub fn notes(&self) -> &[String] {
        &self.checker.simplifier.notes
    }

    /// The type of an expression, with [`x`](super::x) in `space`.
    pub fn type_of(
        &mut self,
        expression: impl Into<Expression>,
        space: Space,
    ) -> crate::Result<Type> {
        self.work(expression.into(), space, |mut keyed, expression| {
            Ok(keyed
                .begin(expression, Some(space))
                .settled(expression, space)?
                .ty)
        })
    }

    /// The value of an expression that depends on no variable.
    pub fn evaluate(
        &mut self,
        expression: impl Into<Expression>,
        space: Space,
    ) -> crate::Result<Evaluation> {
        self.work(expression.into(), space, |keyed, expression| {
            keyed.evaluate(expression, space)
        })
    }

    /// A constant vector of `space`.
    pub fn point(&mut self, vector: impl Into<Expression>, space: Space) -> crate::Result<Point> {
        self.work(vector.into(), space, |keyed, vector| {
            keyed.point(vector, space)
        })
    }

    /// The map of `space` into itself whose value at [`x`](super::x) is `value`. A linear operator
    /// stands for its product with x.
    pub fn operator(
        &mut self,
        value: impl Into<Expression>,
        space: Space,
    ) -> crate::Result<Arc<dyn Operator<Point>>> {
        self.work(value.into(), space, |keyed, value| {
            Ok(keyed.map(value, space)?.0)
        })
    }

    /// A linear operator into `range`.
    pub fn linear(
        &mut self,
        operator: impl Into<Expression>,
        range: Space,
    ) -> crate::Result<Arc<dyn Linear<Point>>> {
        self.work(operator.into(), range, |keyed, operator| {
            match keyed.linear(operator, range)? {
                map if map.range == range => Ok(map.operator),
                map => Err(crate::Error::mismatch(
                    "the range of the operator",
                    range.to_string(),
                    map.range.to_string(),
                )
                .into()),
            }
        })
    }

    /// A set of `space`.
    pub fn set(
        &mut self,
        set: impl Into<Expression>,
        space: Space,
    ) -> crate::Result<Arc<dyn Set<Point>>> {
        self.work(set.into(), space, |keyed, set| keyed.set(set, space))
    }

    /// A penalty on `space`, or a sum of them.
    pub fn penalty(
        &mut self,
        penalty: impl Into<Expression>,
        space: Space,
    ) -> crate::Result<Arc<dyn Resolvent<Point>>> {
        self.work(penalty.into(), space, |keyed, penalty| {
            keyed.penalty(penalty, space)
        })
    }

    /// A method's parameter: a number, or a number in [`n`](super::n).
    pub fn schedule(&mut self, value: impl Into<Expression>) -> crate::Result<Schedule> {
        self.work(value.into(), self.space(), |keyed, value| {
            keyed.schedule(value)
        })
    }

    /// A number in [`x`](super::x), [`n`](super::n), and the [`name`](super::name)s `x_prev`,
    /// `step_size` and those of earlier measures. It may [`call`](super::call) `F`, `P` and `J` of the
    /// problem of its run.
    pub fn measure(
        &mut self,
        name: &str,
        value: impl Into<Expression>,
    ) -> crate::Result<Measure<Point>> {
        self.work(value.into(), self.space(), |keyed, value| {
            keyed.0.named_measure(name, value, &[Offer::default()])
        })
    }

    /// Does work in valid spaces, on a stack that is deep enough for any expression.
    fn work<T>(
        &mut self,
        expression: Expression,
        space: Space,
        work: impl FnOnce(Keyed, &Expression) -> Result<T>,
    ) -> crate::Result<T> {
        self.space().zero().and(space.zero())?;
        Ok(stack::with_room(stack::CHAIN, move || {
            work(self.key(""), &expression)
        })?)
    }

    pub(crate) fn key<'a>(&'a mut self, key: &'a str) -> Keyed<'a> {
        Keyed(&mut self.checker, key)
    }

    /// H₁.
    pub(crate) fn space(&self) -> Space {
        self.checker.space
    }

    /// Sets H₁, and forgets what was worked out before it was known.
    pub(crate) fn set_space(&mut self, space: Space) {
        self.checker.space = space;
        self.checker.forget();
    }

    pub(crate) fn precision(&self) -> Precision {
        self.checker.simplifier.precision
    }

    pub(crate) fn notes_mut(&mut self) -> &mut Vec<String> {
        &mut self.checker.simplifier.notes
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("space", &self.space())
            .finish_non_exhaustive()
    }
}

impl Keyed<'_> {
    fn begin(&mut self, expression: &Expression, x: Option<Space>) -> &mut Checker {
        self.0.begin(self.1, expression.span, x);
        self.0
    }

    pub(crate) fn evaluate(mut self, expression: &Expression, space: Space) -> Result<Evaluation> {
        let typed = self.begin(expression, None).settled(expression, space)?;
        evaluation::evaluate(&typed, &mut self.0.simplifier)
    }

    pub(crate) fn real(mut self, number: &Expression) -> Result<f64> {
        self.begin(number, None).constant(number)
    }

    /// A constant vector, which must be finite and resolved.
    pub(crate) fn point(mut self, vector: &Expression, space: Space) -> Result<Point> {
        let typed = self.begin(vector, None).vector_in(vector, space)?;
        // A run takes its precision from its start.
        Ok(match self.0.simplifier.finite(&typed)? {
            Point::Sequence(x) => x.with_precision(self.0.simplifier.precision).into(),
            other => other,
        })
    }

    pub(crate) fn schedule(mut self, value: &Expression) -> Result<Schedule> {
        let typed = self
            .begin(value, None)
            .with_variables(&[Variable::N], |checker| {
                checker.number(value, checker.space)
            })?;
        let number = self.0.simplifier.number(&typed)?;
        Ok(match (number.fixed(), self.0.simplifier.needed_depth()) {
            (Some(value), _) => value.into(),
            (_, Some(depth)) => {
                Schedule::from(move |n: f64| stack::with_room(depth, || number.at_place(n)))
            }
            _ => Schedule::from(move |n: f64| number.at_place(n)),
        })
    }

    /// A map of x, and whether it is the map 0.
    pub(crate) fn map(
        mut self,
        value: &Expression,
        space: Space,
    ) -> Result<(Arc<dyn Operator<Point>>, bool)> {
        let typed = self.begin(value, Some(space)).map(value, space)?;
        let program = self.0.simplifier.program(&typed)?.on(space);
        let is_zero = program.is_zero();
        Ok(match self.0.simplifier.needed_depth() {
            Some(depth) => (Arc::new(Deep(program, depth)), is_zero),
            None => (Arc::new(program), is_zero),
        })
    }

    /// A constant linear operator, whose range is `range` if it adapts to its space.
    pub(crate) fn linear(mut self, operator: &Expression, range: Space) -> Result<LinearMap> {
        let (typed, _) = self.begin(operator, None).linear(operator, range)?;
        let mut map = self.0.simplifier.linear(&typed)?;
        if let Some(depth) = self.0.simplifier.needed_depth() {
            map.operator = Arc::new(Deep(map.operator, depth));
        }
        Ok(map)
    }

    pub(crate) fn set(mut self, set: &Expression, space: Space) -> Result<AnySet> {
        let typed = self.begin(set, None).set(set, space)?;
        let set = self.0.simplifier.region(&typed)?.set;
        Ok(match self.0.simplifier.needed_depth() {
            Some(depth) => Arc::new(Deep(set, depth)),
            None => set,
        })
    }

    pub(crate) fn penalty(
        mut self,
        penalty: &Expression,
        space: Space,
    ) -> Result<Arc<dyn Resolvent<Point>>> {
        const HELP: &str = "write l1(w), l2norm(w), groups(w, sizes) or distance(S, w); or give the `resolvent` of any other";
        let typed = self.begin(penalty, None).settled(penalty, space);
        let value = typed.and_then(|typed| self.0.simplifier.value(&typed));
        let value = value.map_err(|fault| {
            if fault.help.is_some() {
                fault
            } else {
                fault.help(HELP)
            }
        })?;
        let fault = penalty
            .fault(format!("expected a penalty, but this is {}", value.ty()))
            .help(HELP);
        let terms = if let Simplified::Penalty(_, terms) = value {
            terms
        } else {
            Vec::new()
        };
        match &terms[..] {
            [] => Err(fault),
            [only] => Ok(only.clone()),
            _ => Ok(Arc::new(terms.into_iter().fold(Sum::new(), Sum::plus))),
        }
    }

    /// The operator whose resolvent is an expression in `x` and `lambda`.
    pub(crate) fn resolvent(
        mut self,
        value: &Expression,
        space: Space,
    ) -> Result<Arc<dyn Resolvent<Point>>> {
        let checker = self.begin(value, Some(space));
        checker.frame = Some(Frame::default());
        checker.simplifier.code.slots.push(0.0);
        checker.simplifier.locals =
            [("lambda".into(), Simplified::Number(Leaf::Slot(0).into()))].into();
        let program = checker
            .map(value, space)
            .and_then(|typed| checker.simplifier.program(&typed));
        checker.frame = None;
        Ok(Arc::new(WrittenResolvent::new(
            program?,
            checker.simplifier.reach(0),
        )))
    }
}
