//! The problem that a file states.

use super::section::Section;
use super::settings;
use crate::Condition;
use crate::model::fault::Result;
use crate::model::statement::{Choice, StatedProblem, StatedSplit, StatedVi};
use crate::model::{Model, Point, Space, identity};
use crate::problem::{MonotoneTerm, TermKind};

fn positive(section: &Section, key: &str, model: &mut Model) -> Result<Option<f64>> {
    let Some(expr) = section.expr(key)? else {
        return Ok(None);
    };
    let value = model.key(key).real(&expr)?;
    if value > 0.0 && value.is_finite() {
        Ok(Some(value))
    } else {
        Err(expr.fault(format!("`{key}` must be positive and finite")))
    }
}

fn vi(section: &Section, name: &str, space: Space, model: &mut Model) -> Result<StatedVi> {
    let operator = section
        .expr("operator")?
        .map(|expr| model.key(&format!("{name}.operator")).map(&expr, space));
    let operator = operator
        .transpose()?
        .filter(|(_, is_zero)| !is_zero)
        .map(|(map, _)| map);
    let set = section
        .expr("set")?
        .map(|expr| model.key(&format!("{name}.set")).set(&expr, space));
    Ok(StatedVi {
        operator,
        set: set.transpose()?,
    })
}

/// Reads `[split]`, or a method's own, which keeps the space and the operator of `outer` unless
/// it gives others.
pub(super) fn split(
    section: &Section,
    name: &str,
    outer: Option<&StatedSplit>,
    model: &mut Model,
) -> Result<StatedSplit> {
    section.allow(&[
        "space",
        "linear",
        "norm",
        "fixed_point",
        "demicontractive",
        "operator",
        "set",
        "penalty",
        "resolvent",
        "lambda",
    ])?;
    let first = model.space();
    let stated = section
        .get("space")
        .map(|item| settings::stated_space(item, model))
        .transpose()?;
    let space = stated
        .or(outer.map(|outer| outer.linear.range))
        .unwrap_or(first);
    let (linear, at, norm) = match (section.expr("linear")?, outer) {
        (None, Some(outer)) => (outer.linear.clone(), section.span, outer.norm),
        (given, _) => {
            let expr = given.unwrap_or_else(|| identity().placed(section.span));
            (
                model.key(&format!("{name}.linear")).linear(&expr, space)?,
                expr.span.unwrap_or(section.span),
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
    Ok(StatedSplit {
        linear,
        condition: condition(section, name, space, model)?,
        norm: positive(section, "norm", model)?.or(norm),
        members: Vec::new(),
    })
}

/// The `penalty` or the `resolvent` of a split.
fn term(
    section: &Section,
    name: &str,
    space: Space,
    model: &mut Model,
) -> Result<Option<MonotoneTerm<Point>>> {
    let (resolvent, kind) = match (section.expr("penalty")?, section.expr("resolvent")?) {
        (Some(_), Some(second)) => {
            return Err(second.fault("give a `penalty` or a `resolvent`, not both"));
        }
        (Some(expr), _) => (
            model
                .key(&format!("{name}.penalty"))
                .penalty(&expr, space)?,
            TermKind::Penalty,
        ),
        (_, Some(expr)) => (
            model
                .key(&format!("{name}.resolvent"))
                .resolvent(&expr, space)?,
            TermKind::Operator,
        ),
        _ => return Ok(None),
    };
    Ok(Some(MonotoneTerm { resolvent, kind }))
}

/// What a split demands of Ax.
fn condition(
    section: &Section,
    name: &str,
    space: Space,
    model: &mut Model,
) -> Result<Condition<Point>> {
    let map = section.expr("fixed_point")?;
    let constant = section.expr("demicontractive")?;
    let has_vi = ["operator", "set", "penalty", "resolvent"]
        .iter()
        .any(|key| section.get(key).is_some());
    if map.is_some() == has_vi || constant.is_some() && has_vi {
        return Err(section.span.fault("a split needs either `fixed_point`, with its `demicontractive` constant, or else `operator` or `set` or both").help("for an inclusion 0 ∈ B(Ax), give the `resolvent` of B, or a `penalty`"));
    }
    let term = term(section, name, space, model)?;
    if let Some(item) = section
        .get("lambda")
        .filter(|_| term.is_none() || section.get("operator").is_some())
    {
        return Err(item.span.fault("`lambda` is the λ of T = (I + λB)⁻¹, so it needs a `resolvent` or a `penalty`, and no `operator`"));
    }
    let kappa = constant
        .as_ref()
        .map_or(Ok(0.0), |expr| model.key("demicontractive").real(expr))?;
    if let Some(expr) = constant.filter(|_| kappa >= 1.0 || !kappa.is_finite()) {
        return Err(expr.fault("the demicontractive constant must be finite and below 1"));
    }
    if let Some(expr) = map {
        let (map, _) = model
            .key(&format!("{name}.fixed_point"))
            .map(&expr, space)?;
        return Ok(Condition::demicontractive(map, kappa));
    }
    let vi = vi(section, name, space, model)?;
    let lambda = positive(section, "lambda", model)?.unwrap_or(1.0);
    Ok(match term {
        Some(term) => Condition::with_term(vi.operator, vi.set, term, lambda),
        None => vi.condition(),
    })
}

fn choice(section: &Section, model: &mut Model) -> Result<Choice> {
    section.allow(&["nearest", "contraction", "operator"])?;
    let mut entries = section.entries();
    let space = model.space();
    let (Some((key, _, item)), None) = (entries.next(), entries.next()) else {
        return Err(section
            .span
            .fault("[select] takes exactly one of `nearest`, `contraction` and `operator`"));
    };
    if key == "nearest" {
        return model
            .key("select")
            .point(&item.expr()?, space)
            .map(Choice::Nearest);
    }
    let (map, _) = model.key("select").map(&item.expr()?, space)?;
    let choice = if key == "contraction" {
        Choice::Contraction
    } else {
        Choice::Operator
    };
    Ok(choice(map))
}

pub(super) fn read(top: &Section, model: &mut Model) -> Result<StatedProblem> {
    let space = model.space();
    let mut inequality = StatedVi::default();
    let (mut lipschitz, mut penalty, mut resolvent) = (None, None, None);
    if let Some(section) = top.table("vi")? {
        section.allow(&["operator", "set", "penalty", "resolvent", "lipschitz"])?;
        match (section.expr("penalty")?, section.expr("resolvent")?) {
            (Some(_), Some(second)) => {
                return Err(second.fault("give a `penalty` or a `resolvent`, not both"));
            }
            (Some(expr), _) => penalty = Some(model.key("vi.penalty").penalty(&expr, space)?),
            (_, Some(expr)) => resolvent = Some(model.key("vi.resolvent").resolvent(&expr, space)?),
            _ => {}
        }
        inequality = vi(&section, "vi", space, model)?;
        lipschitz = positive(&section, "lipschitz", model)?;
    }
    let mut conditions = Vec::new();
    for (number, section) in (1..).zip(top.one_or_more("split")?) {
        // The name seeds its random numbers.
        let name = if number == 1 {
            "split".into()
        } else {
            format!("split {number}")
        };
        conditions.push(split(&section, &name, None, model)?);
    }
    Ok(StatedProblem {
        space,
        vi: inequality,
        lipschitz,
        penalty,
        resolvent,
        split: StatedSplit::merged(&conditions),
        conditions,
        choice: top
            .table("select")?
            .map(|section| choice(&section, model))
            .transpose()?,
        solution: top
            .expr("solution")?
            .map(|expr| model.key("solution").point(&expr, space))
            .transpose()?,
    })
}
