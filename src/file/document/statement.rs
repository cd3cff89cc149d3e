//! The problem that a file states.

use super::section::Section;
use super::settings;
use crate::file::expr::{Compiler, Expr, Kind, LinearMap, Parts};
use crate::model::fault::Result;
use crate::model::space::Space;
use crate::model::space::by_parts::Each;
use crate::model::space::lift::AnySet;
use crate::model::space::point::Point;
use crate::operator::Operator;
use crate::problem::{Pieces, Target, Term, merge};
use crate::set::Whole;
use crate::{Condition, Problem, Selection};
use std::sync::Arc;

pub type Map = Arc<dyn Operator<Point>>;

/// An operator and a set, each of which may be left out.
#[derive(Clone, Default)]
pub struct Vi {
    pub operator: Option<Map>,
    pub set: Option<AnySet>,
    is_box: bool,
}

#[derive(Clone)]
pub struct Split {
    pub linear: LinearMap,
    norm: Option<f64>,
    /// The map T with its demicontractive constant; or else the condition is `vi`.
    pub fixed_point: Option<(Map, f64)>,
    pub vi: Vi,
}

#[derive(Clone)]
pub enum Choice {
    Nearest(Point),
    Contraction(Map),
    Operator(Map),
}

pub struct Statement {
    pub space: Space,
    pub vi: Vi,
    lipschitz: Option<f64>,
    /// The penalty, or the operator of `resolvent`.
    pub term: Option<Term<Point>>,
    /// Each split condition; and below, all of them as one.
    pub conditions: Vec<Split>,
    pub split: Option<Split>,
    pub choice: Option<Choice>,
    pub solution: Option<Point>,
}

fn positive(section: &Section, key: &str, compiler: &mut Compiler) -> Result<Option<f64>> {
    let Some(expr) = section.expr(key)? else {
        return Ok(None);
    };
    let value = compiler.real(key, &expr)?;
    if value > 0.0 && value.is_finite() {
        Ok(Some(value))
    } else {
        Err(expr
            .span
            .fault(format!("`{key}` must be positive and finite")))
    }
}

impl Vi {
    fn read(section: &Section, name: &str, space: Space, compiler: &mut Compiler) -> Result<Self> {
        let operator = section
            .expr("operator")?
            .map(|expr| compiler.map(&format!("{name}.operator"), &expr, space))
            .transpose()?;
        let set = section
            .expr("set")?
            .map(|expr| compiler.set(&format!("{name}.set"), &expr, space))
            .transpose()?;
        Ok(Self {
            operator: operator
                .filter(|program| !program.is_zero())
                .map(|program| compiler.operator(program)),
            is_box: set.as_ref().is_some_and(|region| region.is_box),
            set: set.map(|region| region.set),
        })
    }
}

impl Split {
    /// Reads `[split]`, or a method's own, which keeps the space and the operator of `outer` unless
    /// it gives others.
    pub(super) fn read(
        section: &Section,
        name: &str,
        outer: Option<&Self>,
        compiler: &mut Compiler,
    ) -> Result<Self> {
        section.allow(&[
            "space",
            "linear",
            "norm",
            "fixed_point",
            "demicontractive",
            "operator",
            "set",
        ])?;
        let first = compiler.settings.space;
        let stated = section
            .get("space")
            .map(|item| settings::stated_space(item, compiler))
            .transpose()?;
        let space = stated
            .or(outer.map(|outer| outer.linear.range))
            .unwrap_or(first);
        let (linear, at, norm) = match (section.expr("linear")?, outer) {
            (None, Some(outer)) => (outer.linear.clone(), section.span, outer.norm),
            (given, _) => {
                let expr = given.map_or_else(
                    || Expr::new(Kind::Name("identity".into()), section.span),
                    Ok,
                )?;
                (
                    compiler.linear_map(&format!("{name}.linear"), &expr, space)?,
                    expr.span,
                    None,
                )
            }
        };
        if (linear.domain, linear.range) != (first, space) {
            let fault = at.fault(format!(
                "`linear` must map {first} to {space}, but maps {} to {}",
                linear.domain, linear.range
            ));
            return Err(if linear.domain == first {
                fault.help(format!("write space = \"{}\" in [split]", linear.range))
            } else {
                fault
            });
        }
        let map = section.expr("fixed_point")?;
        let constant = section.expr("demicontractive")?;
        let has_vi = section.get("operator").or(section.get("set")).is_some();
        if map.is_some() == has_vi || constant.is_some() && has_vi {
            return Err(section.span.fault("a split needs either `fixed_point`, with its `demicontractive` constant, or else `operator` or `set` or both"));
        }
        let kappa = constant
            .as_ref()
            .map_or(Ok(0.0), |expr| compiler.real("demicontractive", expr))?;
        if let Some(expr) = constant.filter(|_| kappa >= 1.0 || !kappa.is_finite()) {
            return Err(expr
                .span
                .fault("the demicontractive constant must be finite and below 1"));
        }
        let fixed_point = map
            .map(|expr| compiler.map(&format!("{name}.fixed_point"), &expr, space))
            .transpose()?
            .map(|map| (compiler.operator(map), kappa));
        Ok(Self {
            linear,
            norm: positive(section, "norm", compiler)?.or(norm),
            fixed_point,
            vi: Vi::read(section, name, space, compiler)?,
        })
    }

    /// Several conditions as one, in the product of their spaces.
    fn merged(splits: &[Self]) -> Option<Self> {
        if splits.len() < 2 {
            return splits.first().cloned();
        }
        let conditions: Vec<Condition<Point>> = splits.iter().map(Self::condition).collect();
        let merged = merge(
            &conditions.iter().map(Condition::form).collect::<Vec<_>>(),
            |form| {
                let (maps, sets): (Vec<Map>, Vec<AnySet>) = conditions
                    .iter()
                    .map(|condition| condition.clone().pieces(form))
                    .map(|Pieces { map, set }| (map, set))
                    .unzip();
                Pieces {
                    map: Arc::new(Each(maps)),
                    set: Arc::new(Each(sets)),
                }
            },
        );
        let (fixed_point, vi) = match merged.0 {
            Target::FixedPoint {
                map,
                demicontractive,
            } => (Some((map, demicontractive)), Vi::default()),
            Target::Vi(vi) => (
                None,
                Vi {
                    operator: vi.operator,
                    set: vi.set,
                    is_box: false,
                },
            ),
        };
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
            fixed_point,
            vi,
        })
    }

    fn condition(&self) -> Condition<Point> {
        let set = self.vi.set.clone().unwrap_or_else(|| Arc::new(Whole));
        match (&self.fixed_point, &self.vi.operator) {
            (Some((map, kappa)), _) => Condition::demicontractive(map.clone(), *kappa),
            (_, Some(operator)) => Condition::solves(operator.clone(), set),
            _ => Condition::in_set(set),
        }
    }
}

fn choice(section: &Section, compiler: &mut Compiler) -> Result<Choice> {
    section.allow(&["nearest", "contraction", "operator"])?;
    let mut entries = section.entries();
    let space = compiler.settings.space;
    let (Some((key, _, item)), None) = (entries.next(), entries.next()) else {
        return Err(section
            .span
            .fault("[select] takes exactly one of `nearest`, `contraction` and `operator`"));
    };
    if key == "nearest" {
        return compiler
            .point("select", &item.expr()?, space)
            .map(Choice::Nearest);
    }
    let program = compiler.map("select", &item.expr()?, space)?;
    let choice = if key == "contraction" {
        Choice::Contraction
    } else {
        Choice::Operator
    };
    Ok(choice(compiler.operator(program)))
}

impl Statement {
    pub(super) fn read(top: &Section, compiler: &mut Compiler) -> Result<Self> {
        let space = compiler.settings.space;
        let mut vi = Vi::default();
        let (mut lipschitz, mut term) = (None, None);
        if let Some(section) = top.table("vi")? {
            section.allow(&["operator", "set", "penalty", "resolvent", "lipschitz"])?;
            term = match (section.expr("penalty")?, section.expr("resolvent")?) {
                (Some(_), Some(second)) => {
                    return Err(second
                        .span
                        .fault("give a `penalty` or a `resolvent`, not both"));
                }
                (Some(penalty), _) => Some(compiler.penalty(&penalty, space)?),
                (_, resolvent) => resolvent
                    .map(|expr| compiler.resolvent(&expr, space))
                    .transpose()?,
            };
            vi = Vi::read(&section, "vi", space, compiler)?;
            lipschitz = positive(&section, "lipschitz", compiler)?;
        }
        let mut conditions = Vec::new();
        for (number, section) in (1..).zip(top.one_or_more("split")?) {
            // The name seeds its random numbers.
            let name = if number == 1 {
                "split".into()
            } else {
                format!("split {number}")
            };
            conditions.push(Split::read(&section, &name, None, compiler)?);
        }
        Ok(Self {
            space,
            vi,
            lipschitz,
            term,
            split: Split::merged(&conditions),
            conditions,
            choice: top
                .table("select")?
                .map(|section| choice(&section, compiler))
                .transpose()?,
            solution: top
                .expr("solution")?
                .map(|expr| compiler.point("solution", &expr, space))
                .transpose()?,
        })
    }

    /// What a recurrence may call, with `split` in place of the file's own if it is given.
    pub(super) fn parts(&self, split: Option<&Split>) -> Parts {
        let split = split.or(self.split.as_ref());
        Parts {
            second: split.map(|split| split.linear.range),
            has_fixed_point: split.is_some_and(|split| split.fixed_point.is_some()),
            has_second_operator: split.is_some_and(|split| split.vi.operator.is_some()),
            has_selection: self.choice.is_some(),
        }
    }

    /// The problem, with `split` in place of the file's own if it is given.
    pub fn problem(&self, split: Option<&Split>) -> Problem<Point> {
        let split = split.or(self.split.as_ref());
        let problem = self
            .vi
            .operator
            .iter()
            .cloned()
            .fold(Problem::new(), Problem::operator);
        let problem = self.vi.set.iter().cloned().fold(problem, |problem, set| {
            problem.with_set(set, self.vi.is_box)
        });
        let problem = self.term.iter().cloned().fold(problem, Problem::with_term);
        let problem = self.lipschitz.into_iter().fold(problem, Problem::lipschitz);
        let problem = self
            .solution
            .iter()
            .cloned()
            .fold(problem, Problem::solution);
        let problem = split.into_iter().fold(problem, |problem, split| {
            problem.split(split.linear.operator.clone(), split.condition())
        });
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
