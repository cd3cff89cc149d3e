//! Points and runs as JSON.

use super::watch::{REPORTING, Watch};
use hilbert_vi::file::{Entrant, FORMAT, Point, ProblemFile, Space};
use hilbert_vi::report::{Report, Setting};
use hilbert_vi::{Outcome, Vector};
use serde_json::{Value, json};
use std::sync::Arc;
use std::time::Instant;

/// The terms of a sequence, and the evenly spaced points of a function, that JSON lists.
const TERMS: usize = 20;
const PLACES: usize = 21;

const UNLISTED: &str = "there was no time to list the point";

/// All of a vector of ℝⁿ, and a few values of any other.
fn values(point: &Point) -> Vec<f64> {
    let count = if point.space() == Space::Sequences {
        TERMS
    } else {
        PLACES
    };
    point
        .values(count)
        .into_iter()
        .map(|(_, value)| value)
        .collect()
}

/// The values of a point, as JSON. A product is the list of its parts, and a matrix of its rows. It is
/// made as text, since a tree of values takes several times the memory.
pub fn listed(point: &Point) -> String {
    if let Point::Matrix(matrix) = point {
        let rows: Vec<_> = matrix.rows().into_iter().map(|row| row.to_vec()).collect();
        return serde_json::to_string(&rows).unwrap_or_default();
    }
    match point.parts() {
        [] => serde_json::to_string(&values(point)).unwrap_or_default(),
        parts => all_listed(parts),
    }
}

pub fn all_listed(points: &[Point]) -> String {
    format!(
        "[{}]",
        points.iter().map(listed).collect::<Vec<_>>().join(",")
    )
}

/// The JSON of the one run in `report`. If there is no time to list its point, that is null.
pub fn run_json(
    watch: &Watch,
    due: Option<Instant>,
    (file, entrant): (&ProblemFile, &Entrant),
    (setting, seed): (&Setting, u64),
    report: &Arc<Report<Point>>,
) -> String {
    let trial = &report.trials()[0];
    let mut fields = fields(entrant, &trial.case, setting, seed, &trial.result);
    let value = |name| trial.result.as_ref().ok()?.measure(name);
    let measures = file.measures().iter().map(|measure| measure.name());
    fields["measures"] = Value::Object(
        measures
            .map(|name| (name.into(), json!(value(name))))
            .collect(),
    );
    let report = report.clone();
    let job = move || {
        let point = &report.trials()[0].result.as_ref().ok()?.point;
        Some((point.norm(), listed(point)))
    };
    let point = watch.attend(due, REPORTING, job);
    if let (Err(_), Some(warnings)) = (&point, fields["warnings"].as_array_mut()) {
        warnings.push(UNLISTED.into());
    }
    let (norm, solution) = point.ok().flatten().unzip();
    fields["norm"] = json!(norm);
    let mut text = fields.to_string();
    text.pop();
    text + ",\"solution\":" + solution.as_deref().unwrap_or("null") + "}"
}

/// All but the solution and the value of its norm.
fn fields(
    entrant: &Entrant,
    case: &str,
    setting: &Setting,
    seed: u64,
    result: &hilbert_vi::Result<Outcome<Point>>,
) -> Value {
    let value = |text: &str| {
        text.parse()
            .map(Value::Number)
            .or_else(|_| text.parse::<f64>().map(Value::from))
            .ok()
            .filter(Value::is_number)
    };
    let sweep: serde_json::Map<_, _> = setting
        .values()
        .map(|(name, text)| (name.into(), value(text).unwrap_or(text.into())))
        .collect();
    let outcome = result.as_ref().ok();
    let counts = outcome.map(|outcome| outcome.counts).unwrap_or_default();
    json!({
        "format": FORMAT,
        "method": entrant.method().name(),
        "label": entrant.label(),
        "case": case,
        "sweep": sweep,
        "seed": seed.cast_signed(),
        "status": outcome.map_or_else(|| "error".into(), |outcome| outcome.status.to_string()),
        "cause": result.as_ref().map_or_else(|error| Some(error.to_string()), |outcome| outcome.cause.clone()),
        "iterations": counts.iterations,
        "evaluations": counts.evaluations,
        "projections": counts.projections,
        "seconds": outcome.map_or(0.0, |outcome| outcome.seconds),
        "step": outcome.and_then(|outcome| outcome.step),
        "residual": outcome.and_then(|outcome| outcome.residual),
        "norm": null,
        "distance": outcome.and_then(|outcome| outcome.distance),
        "error_estimate": outcome.and_then(|outcome| outcome.error_estimate),
        "error_estimate_is_lower_limit": outcome.is_some_and(|outcome| outcome.error_estimate_is_lower_limit()),
        "warnings": outcome.map_or(&[][..], |outcome| &outcome.warnings),
    })
}
