//! `[measure]` and `[stop]`.

use super::section::Section;
use crate::Stop;
use crate::model::fault::Result;
use crate::model::measure::Offer;
use crate::model::{Model, Point};
use crate::run::{Best, Measure};

/// The rules that would end a run before a fixed number of iterations.
const TOLERANCES: [&str; 3] = ["residual", "step", "distance"];

pub(super) fn measures(
    top: &Section,
    offers: &[Offer],
    model: &mut Model,
) -> Result<Vec<Measure<Point>>> {
    let Some(section) = top.table("measure")? else {
        return Ok(Vec::new());
    };
    let mut measures = Vec::new();
    for (name, at, item) in section.entries() {
        if name.is_empty() || name.contains(char::is_control) {
            return Err(at.fault("a measure needs a name that can be printed"));
        }
        let Ok(Some(entry)) = section.table(name) else {
            measures.push(model.checker.named_measure(name, &item.expr()?, offers)?);
            continue;
        };
        entry.allow(&["value", "best", "latex"])?;
        let value = entry
            .expr("value")?
            .ok_or_else(|| at.fault(format!("the measure `{name}` has no `value`")))?;
        let mut measure = model.checker.named_measure(name, &value, offers)?;
        if let Some(best) = entry.get("best") {
            measure = measure.best(match best.text()?.as_str() {
                "min" => Best::Min,
                "max" => Best::Max,
                _ => return Err(best.span.fault("`best` is \"min\" or \"max\"")),
            });
        }
        if let Some(latex) = entry.get("latex") {
            measure = measure.latex(latex.text()?);
        }
        measures.push(measure);
    }
    Ok(measures)
}

pub(super) fn rules(
    top: &Section,
    has_solution: bool,
    offers: &[Offer],
    model: &mut Model,
) -> Result<Stop> {
    let (Some(section), mut stop) = (top.table("stop")?, Stop::new()) else {
        return Ok(Stop::new());
    };
    let others = ["when", "iterations", "max_iterations", "max_seconds"];
    section.allow(&[&TOLERANCES[..], &others].concat())?;
    for (key, at, item) in section.entries() {
        if key == "when" {
            stop = stop.when_nonzero(model.checker.measure(key, &item.expr()?, offers)?);
            continue;
        }
        if TOLERANCES.contains(&key) && section.get("iterations").is_some() {
            return Err(at
                .fault(format!(
                    "`iterations` asks for exactly so many, so there can be no rule on the {key}"
                ))
                .help("for at most so many, write `max_iterations`"));
        }
        let value = model.key(key).real(&item.expr()?)?;
        stop = match key {
            _ if value < 0.0 || !value.is_finite() => {
                return Err(item
                    .span
                    .fault(format!("`{key}` must be finite and not negative")));
            }
            "residual" => stop.residual(value),
            "step" => stop.step(value),
            "distance" if has_solution => stop.distance(value),
            "distance" => return Err(at.fault("a rule on the distance needs a known `solution`")),
            "max_seconds" => stop.max_seconds(value),
            _ if value.fract() != 0.0 => {
                return Err(item.span.fault(format!("`{key}` must be a whole number")));
            }
            "iterations" => stop.iterations(value as usize),
            _ => stop.max_iterations(value as usize),
        };
    }
    Ok(stop)
}
