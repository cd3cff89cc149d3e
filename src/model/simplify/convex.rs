//! Convex functions: penalties, a resolvent that is written out, and level sets.

use crate::Vector;
use crate::file::expr::{Compiler, Expr};
use crate::model::code::instruction::Operation;
use crate::model::code::number::Number;
use crate::model::fault::{At, Fault, Result};
use crate::model::program::Program;
use crate::model::simplify::frame::Frame;
use crate::model::simplify::value::{Region, Value};
use crate::model::space::Space;
use crate::model::space::point::Point;
use crate::numeric::stack;
use crate::operator::Scratch;
use crate::penalty::{Distance, L1Norm, L2Norm, Resolvent, Sum};
use crate::problem::{Term, TermKind};
use crate::set::LevelSet;
use std::sync::Arc;

/// Each term of a sum multiplies the work of a resolvent.
const MOST_TERMS: usize = 3;

/// The resolvent of a program in x and lambda, which has this depth.
struct Written(Program, usize, Scratch<Point>);

impl Resolvent<Point> for Written {
    fn resolve(&self, lambda: f64, x: &mut Point) -> crate::Result<()> {
        self.2.with(|kept| {
            let out = kept.get_or_insert_with(|| x.zero_like());
            stack::with_room(self.1, || self.0.run_with(lambda, x, out))?;
            std::mem::swap(x, out);
            Ok(())
        })
    }
}

struct Scaled(f64, Arc<dyn Resolvent<Point>>);

impl Resolvent<Point> for Scaled {
    fn resolve(&self, lambda: f64, x: &mut Point) -> crate::Result<()> {
        self.1.resolve(self.0 * lambda, x)
    }

    fn check(&self, x: &Point) -> crate::Result<()> {
        self.1.check(x)
    }
}

pub(crate) fn sum(a: Vec<Term<Point>>, b: Vec<Term<Point>>) -> Result<Value> {
    if a.len() + b.len() > MOST_TERMS {
        return Err(Fault::new(format!(
            "this adds more penalties than the limit of {MOST_TERMS}"
        )));
    }
    Ok(Value::Penalty([a, b].concat()))
}

pub(crate) fn scaled(terms: Vec<Term<Point>>, factor: &Number) -> Result<Value> {
    let factor = factor
        .constant()
        .filter(|factor| *factor > 0.0 && factor.is_finite());
    let factor =
        factor.ok_or_else(|| Fault::new("the factor of a penalty must be a positive constant"))?;
    Ok(Value::Penalty(
        terms
            .into_iter()
            .map(|term| Term {
                resolvent: Arc::new(Scaled(factor, term.resolvent)),
                ..term
            })
            .collect(),
    ))
}

impl Compiler {
    /// `l1`, `l2norm` or `distance`, whose arguments have been counted.
    pub(crate) fn named_penalty(
        &mut self,
        name: &str,
        arguments: &[Expr],
        space: Space,
    ) -> Result<Value> {
        let weight = &arguments[arguments.len() - 1];
        let resolvent: Arc<dyn Resolvent<Point>> = match name {
            "l1" => Arc::new(L1Norm::new(self.bound(weight, space)?).at(weight.span)?),
            "l2norm" => Arc::new(L2Norm::new(self.constant(weight)?).at(weight.span)?),
            _ => Arc::new(
                Distance::new(
                    self.region(&arguments[0], space)?.set,
                    self.constant(weight)?,
                )
                .at(weight.span)?,
            ),
        };
        Ok(Value::Penalty(vec![Term {
            resolvent,
            kind: if name == "l1" {
                TermKind::Separable
            } else {
                TermKind::Penalty
            },
        }]))
    }

    pub fn penalty(&mut self, expr: &Expr, space: Space) -> Result<Term<Point>> {
        self.begin("vi.penalty", expr, None);
        let help = "write l1(w), l2norm(w) or distance(S, w); or give the `resolvent` of any other";
        let value = self.compile(expr, space).map_err(|fault| Fault {
            help: fault.help.clone().or(Some(help.into())),
            ..fault
        })?;
        let fault = expr
            .span
            .fault(format!("expected a penalty, but this is {}", value.kind()))
            .help(help);
        let terms = if let Value::Penalty(terms) = value {
            terms
        } else {
            Vec::new()
        };
        let add = |a: Term<Point>, b: Term<Point>| Term {
            resolvent: Arc::new(Sum::new([a.resolvent, b.resolvent], false)),
            kind: TermKind::Penalty,
        };
        terms.into_iter().reduce(add).ok_or(fault)
    }

    /// The operator whose resolvent is an expression in `x` and `lambda`.
    pub fn resolvent(&mut self, expr: &Expr, space: Space) -> Result<Term<Point>> {
        self.begin("vi.resolvent", expr, Some(space));
        self.code.slots.push(0.0);
        self.frame = Some(Frame {
            values: [("lambda".into(), Value::Number(Number::Slot(0)))].into(),
            ..Frame::default()
        });
        let program = self.program(expr, space);
        self.frame = None;
        Ok(Term {
            resolvent: Arc::new(Written(program?, self.deepest, Scratch::default())),
            kind: TermKind::Operator,
        })
    }

    /// Compiles with an x of its own, in the middle of another expression.
    fn apart<T>(&mut self, space: Space, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (
            std::mem::take(&mut self.code),
            self.x.replace(space),
            self.frame.take(),
        );
        let result = self.with_variables(&[], work);
        (self.code, self.x, self.frame) = outer;
        result
    }

    pub(crate) fn level_set(
        &mut self,
        function: &Expr,
        gradient: &Expr,
        space: Space,
    ) -> Result<Region> {
        let value = self.apart(space, |compiler| {
            let number = compiler.number(function, space)?;
            Ok::<_, Fault>(Program::new(
                std::mem::take(&mut compiler.code),
                Operation::List(vec![number]),
            ))
        })?;
        let gradient = self.apart(space, |compiler| compiler.program(gradient, space))?;
        let c = move |x: &Point| {
            let mut out = Point::from(ndarray::array![0.0]);
            value
                .run(x, &mut out)
                .map_or(f64::NAN, |()| out.values(1)[0].1)
        };
        let set = Arc::new(LevelSet::new(c, gradient));
        self.level_sets
            .insert((function.span.0, space.to_string()), (space, set.clone()));
        Ok(Region {
            set,
            space,
            parts: 1,
            is_linear: false,
            is_box: false,
        })
    }
}
