//! `hvi solve`.

use super::folder::{Results, Staging, Writer};
use super::limits::Limits;
use super::matlab::identifiers;
use super::runner::Runner;
use super::watch::{REPORTING, Watch};
use super::{Answer, Failure, Input, Result, output, pictures};
use hilbert_vi::file::{Entrant, Point, ProblemFile, Space, Value};
use hilbert_vi::report::{Axis, Plot, Quantity, Report, Setting};
use hilbert_vi::{Status, Vector};
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Use this method, with the file's parameters for it, instead of the default solver; an id or
    /// a label
    #[arg(long, value_name = "ID")]
    method: Option<String>,
    /// Start from this case instead of the first
    #[arg(long, value_name = "NAME")]
    case: Option<String>,
    /// Write solution.csv, its plot, the run and its history to this folder; or, for a path that
    /// ends in .csv or .txt, only the solution and its plot
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

/// The terms of a sequence, or the evenly spaced points of a function, that are saved.
const SAVED: usize = 1001;

/// The terms of a sequence that are drawn. Later ones are too small to see.
const DRAWN_TERMS: usize = 50;

/// A long vector is drawn in this many stretches, which is more than a picture has pixels.
const STRETCHES: usize = 2000;

/// The stem of a name, a table and a plot. Each part of a product gets its own, but for matrices.
fn pictured(point: &Point, stem: &str) -> Vec<(String, String, Plot)> {
    if let Point::Matrix(_) = point {
        return Vec::new();
    }
    if point.parts().is_empty() {
        let (table, plot) = saved(point);
        return vec![(stem.into(), table, plot)];
    }
    (1..)
        .zip(point.parts())
        .flat_map(|(number, part)| pictured(part, &format!("{stem}-{number}")))
        .collect()
}

/// The solution as a table and as a plot.
fn saved(point: &Point) -> (String, Plot) {
    let space = point.space();
    let values = point.values(SAVED);
    let (place, count) = match space {
        Space::Euclidean(_) => ("i", values.len()),
        Space::Sequences => ("k", DRAWN_TERMS),
        _ => ("t", values.len()),
    };
    let lines = values.iter().map(|&(at, value)| {
        if place == "i" {
            format!("{value:e}\n")
        } else {
            format!("{at},{value:e}\n")
        }
    });
    let header = if place == "i" {
        String::new()
    } else {
        format!("{place},x\n")
    };
    // Of a long vector, the least and the greatest entry of each stretch are drawn.
    let extremes = values[..count]
        .chunks(count.div_ceil(STRETCHES))
        .flat_map(|part| {
            let by_value = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
            let mut pair = [part.iter().min_by(by_value), part.iter().max_by(by_value)];
            if pair[0] > pair[1] {
                pair.reverse();
            }
            pair.into_iter().flatten().copied()
        });
    let picture = Plot::new(format!("The solution in {space}"), place, "x").line("x", extremes);
    (std::iter::once(header).chain(lines).collect(), picture)
}

/// The folder of `--out`, and the name of the solution's file if one is given.
fn destination(out: &Path) -> (&Path, Option<String>) {
    if !out.extension().is_some_and(|extension| {
        ["csv", "txt"]
            .iter()
            .any(|known| extension.eq_ignore_ascii_case(known))
    }) {
        return (out, None);
    }
    let folder = out
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty())
        .unwrap_or(Path::new("."));
    (
        folder,
        out.file_name().map(|name| name.to_string_lossy().into()),
    )
}

/// Writes the files of the one run in `report`: only the solution and its plot, if that has a `name`.
fn save(staging: &Staging, name: Option<&str>, report: &Report<Point>, json: &str) -> Result<()> {
    let trial = &report.trials()[0];
    let outcome = trial.result.as_ref().map_err(Clone::clone)?;
    let point = &outcome.point;
    if let Some((stem, ending)) = name.and_then(|name| name.rsplit_once('.')) {
        for (stem, table, picture) in pictured(point, stem) {
            staging.write(&format!("{stem}.{ending}"), &table)?;
            staging.write(&format!("{stem}.svg"), &picture.svg()?)?;
        }
        return pictures::save(staging, point, stem, ending);
    }
    staging.write("run.json", json)?;
    pictures::save(staging, point, "solution", "csv")?;
    staging.write("history.csv", &report.histories().csv())?;
    let residual = report.plot(&trial.case, Quantity::Residual, Axis::Iterations);
    let mut plots = vec![("residual".into(), residual)];
    let measures = outcome
        .measures
        .iter()
        .map(|measured| measured.name.as_str());
    for (name, word) in measures.clone().zip(identifiers(measures)) {
        let plot = report.measure_plot(&trial.case, name, Axis::Iterations);
        plots.extend(plot.map(|plot| (format!("measure-{word}"), plot)));
    }
    for (stem, table, picture) in pictured(point, "solution") {
        staging.write(&format!("{stem}.csv"), &table)?;
        plots.push((stem, picture));
    }
    plots.into_iter().try_for_each(|(name, plot)| {
        staging.write(&format!("{name}.svg"), &plot.svg()?)?;
        staging.write(&format!("{name}.tex"), &plot.pgfplots())
    })
}

/// The lines that show the point of the one run in `report`, under a name.
fn shown(watch: &Watch, name: &'static str, report: Arc<Report<Point>>) -> String {
    let job = move || {
        let point = &report.trials()[0].result.as_ref().ok()?.point;
        let gap = if let Point::Matrix(_) = point {
            "\n"
        } else {
            " "
        };
        Some(format!(
            "norm: {}\n{name}:{gap}{point}\n",
            Value::Number(point.norm())
        ))
    };
    let lines = watch.attend(watch.due, REPORTING, job).ok().flatten();
    lines.unwrap_or_else(|| format!("{name}: there was no time to show it\n"))
}

/// The file's entry with this label, or else its first for this method, or else the method with its
/// defaults.
fn entrant_named(file: &ProblemFile, name: &str) -> Result<Entrant> {
    if let Some(labelled) = file
        .methods()
        .iter()
        .find(|entrant| entrant.label() == name)
    {
        return Ok(labelled.clone());
    }
    let plain = Entrant::named(name)?;
    Ok(file
        .methods()
        .iter()
        .find(|entrant| entrant.method().name() == plain.label())
        .cloned()
        .unwrap_or(plain))
}

/// One limit on time covers the reading, the run and the writing.
pub fn run(arguments: &Arguments, json: bool, watch: &Watch) -> Result<Answer> {
    let file = arguments.input.read(watch)?;
    let entrant = &match &arguments.method {
        Some(name) => entrant_named(&file, name)?,
        None => hilbert_vi::Auto::default().into(),
    };
    let case = arguments
        .case
        .as_ref()
        .map_or(Ok(&file.cases()[0]), |name| file.case(name))?;
    let destination = arguments.out.as_deref().map(destination);
    let begin = |(folder, name): &(&Path, Option<String>)| {
        let writer = if name.is_some() {
            Writer::NamedFile
        } else {
            Writer::Solve
        };
        Results::begin(folder, writer, watch)
    };
    let results = destination.as_ref().map(begin).transpose()?;
    let name = destination.and_then(|(_, name)| name);
    let runner = Runner {
        watch,
        limits: &arguments.limits,
        keeps_history: results.is_some(),
        due: watch.due,
    };
    let report = runner.run(&file, entrant, case);
    let outcome = report.trials()[0]
        .result
        .as_ref()
        .map_err(|error| file.locate(entrant, error))?;
    let record = if json || results.is_some() && name.is_none() {
        output::run_json(
            watch,
            watch.due,
            (&file, entrant),
            (&Setting::default(), file.seed()),
            &report,
        ) + "\n"
    } else {
        String::new()
    };
    let success = outcome.status.is_success();
    let text = if json {
        record.clone()
    } else {
        let caution = if outcome.status == Status::SmallStep {
            "\nA small step is no proof of a solution: read the residual."
        } else {
            ""
        };
        let title = file
            .title()
            .map(|title| format!("{title}\n"))
            .unwrap_or_default();
        let name = if matches!(outcome.status, Status::Converged | Status::SmallStep) {
            "solution"
        } else {
            "last point"
        };
        format!(
            "{title}{}, case {}: {outcome}{caution}\ntime: {:.2e} s\n{}",
            entrant.label(),
            case.0,
            outcome.seconds,
            shown(watch, name, report.clone())
        )
    };
    let was_interrupted = outcome.status == Status::Interrupted;
    let of_measure = Failure::of_measure(&report.trials()[0]);
    let late = results.and_then(|mut results| {
        results.protect(arguments.input.paths(&file));
        let fill = move |staging: &Staging| save(staging, name.as_deref(), &report, &record);
        results
            .publish(watch, watch.due, was_interrupted, fill)
            .err()
    });
    Ok(Answer {
        text,
        success,
        late: late.or(of_measure),
    })
}
