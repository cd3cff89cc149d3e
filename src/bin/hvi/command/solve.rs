//! `hvi solve`.

use super::runner::{Limits, Runner};
use super::{Answer, Input, output};
use crate::fault::{Fault, Result, Sources};
use crate::file::{Entrant, known_id};
use crate::point::Point;
use crate::space::Space;
use hilbert_vi::report::{Axis, Plot, Quantity, Report};
use hilbert_vi::{Outcome, Status, Vector};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Use this method, with the file's parameters for it, instead of the default solver; an id or a label
    #[arg(long, value_name = "ID")]
    method: Option<String>,
    /// Start from this case instead of the first
    #[arg(long, value_name = "NAME")]
    case: Option<String>,
    /// Write solution.csv, its plot, the run and its history to this folder; or, for a path that ends
    /// in .csv or .txt, only the solution and its plot
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

/// The solution as a table and as a plot.
fn solution_files(point: &Point, [table, plot]: [String; 2]) -> Result<Vec<(String, String)>> {
    let (space, values) = (point.space(), point.values(1001));
    let (place, count) = match space {
        Space::Euclidean(_) => ("i", values.len()),
        Space::Sequences => ("k", 50),
        Space::Functions(..) => ("t", values.len()),
    };
    let lines = values
        .iter()
        .map(|&(at, value)| if place == "i" { format!("{value:e}\n") } else { format!("{at},{value:e}\n") });
    let header = if place == "i" { String::new() } else { format!("{place},x\n") };
    // Of a long vector, the least and the greatest entry of each stretch are drawn.
    let extremes = values[..count].chunks(count.div_ceil(2000)).flat_map(|part| {
        let by_value = |a: &&(f64, f64), b: &&(f64, f64)| a.1.total_cmp(&b.1);
        [part.iter().min_by(by_value), part.iter().max_by(by_value)].into_iter().flatten().copied()
    });
    let picture = Plot::new(format!("The solution in {space}"), place, "x").line("x", extremes).svg()?;
    Ok(vec![(table, std::iter::once(header).chain(lines).collect()), (plot, picture)])
}

/// The folder of `--out`, and the name of the solution's file if one is given.
fn destination(out: &Path) -> (&Path, Option<String>) {
    if !out
        .extension()
        .is_some_and(|extension| ["csv", "txt"].iter().any(|known| extension.eq_ignore_ascii_case(known)))
    {
        return (out, None);
    }
    let folder = out.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    (folder, out.file_name().map(|name| name.to_string_lossy().into()))
}

fn save(out: &Path, [label, case]: [&str; 2], outcome: &Outcome<Point>, json: &str) -> Result<()> {
    let (folder, name) = destination(out);
    if let Some(name) = name {
        let plot = Path::new(&name).with_extension("svg").to_string_lossy().into();
        return output::write(folder, &solution_files(&outcome.point, [name, plot])?);
    }
    let (mut files, mut report) =
        (solution_files(&outcome.point, ["solution.csv".into(), "solution.svg".into()])?, Report::new());
    report.add(label, case, Ok(outcome.clone()));
    let residuals = report.plot(case, Quantity::Residual, Axis::Iterations).svg()?;
    files.extend([
        ("run.json".into(), json.into()),
        ("history.csv".into(), report.histories().csv()),
        ("residual.svg".into(), residuals),
    ]);
    output::write(folder, &files)
}

pub fn run(arguments: &Arguments, json: bool, sources: &mut Sources) -> Result<Answer> {
    let file = arguments.input.read(sources)?;
    let name = arguments.method.as_deref().unwrap_or("auto");
    let labelled = file.methods.iter().find(|entrant| arguments.method.is_some() && entrant.label == name);
    let plain = Entrant::plain(labelled.map_or_else(|| known_id(name), |entrant| Ok(entrant.id))?)?;
    let entrant = labelled
        .or_else(|| file.methods.iter().find(|entrant| arguments.method.is_some() && entrant.id == plain.id))
        .unwrap_or(&plain);
    let case = match &arguments.case {
        None => &file.cases[0],
        Some(name) => {
            let unknown = || {
                Fault::new(format!("there is no case `{name}`"))
                    .suggest(name, file.cases.iter().map(|case| case.0.as_str()))
            };
            file.cases.iter().find(|case| case.0 == *name).ok_or_else(unknown)?
        }
    };
    arguments.out.as_deref().map(|out| output::prepare(destination(out).0)).transpose()?;
    let result = Runner::new(&file, &arguments.limits, arguments.out.is_some()).run(entrant, case);
    let record = if json || arguments.out.is_some() {
        format!("{}\n", output::run_json(entrant.id, &entrant.label, &case.0, &result))
    } else {
        String::new()
    };
    let outcome = result.map_err(|error| entrant.blame(error))?;
    let late = arguments
        .out
        .as_deref()
        .and_then(|out| save(out, [&entrant.label, &case.0], &outcome, &record).err());
    let success = matches!(outcome.status, Status::Converged | Status::SmallStep);
    let text = if json {
        record
    } else {
        let caution = if outcome.status == Status::SmallStep {
            "\nA small step is no proof of a solution: read the residual."
        } else {
            ""
        };
        let (title, name) = (
            file.title.map(|title| title + "\n").unwrap_or_default(),
            if success { "solution" } else { "last point" },
        );
        let (point, norm) = (output::shown(&outcome.point, 30), output::exact(outcome.point.norm()));
        format!(
            "{title}{}, case {}: {outcome}{caution}\ntime: {:.2e} s\nnorm: {norm}\n{name}: {point}\n",
            entrant.label, case.0, outcome.seconds
        )
    };
    Ok(Answer { text, success, late })
}
