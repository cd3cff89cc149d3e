//! `hvi compare`.

use super::limits::Limits;
use super::runner::Runner;
use super::{Answer, Failure, Input, Result, folder, output};
use hilbert_vi::file::{Entrant, FORMAT, Point, ProblemFile};
use hilbert_vi::report::{Report, Trial};
use hilbert_vi::{Outcome, Status};
use std::collections::HashMap;
use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// A sweep says how far it has got at most this often.
const BETWEEN_REPORTS: Duration = Duration::from_secs(2);

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Add this method, with its defaults, to those of the file; may be repeated
    #[arg(long = "method", value_name = "ID")]
    methods: Vec<String>,
    /// Write the tables (CSV, Markdown, LaTeX), the histories (CSV), the runs (JSON) and figures (SVG, pgfplots)
    /// to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments, json: bool) -> Result<Answer> {
    let mut file = arguments.limits.while_reading(|| arguments.input.read())?;
    for name in &arguments.methods {
        let entrant = Entrant::named(name)?;
        let is_taken = file
            .methods()
            .iter()
            .any(|other| other.label() == entrant.label());
        let label = format!(
            "{}{}",
            entrant.label(),
            if is_taken { " (defaults)" } else { "" }
        );
        file.add(entrant.labelled(label));
    }
    if file.methods().is_empty() {
        crate::say("note: the file has no [[method]], so only the default solver runs");
        file.add(hilbert_vi::Auto::default());
    }
    arguments.out.as_deref().map(folder::prepare).transpose()?;
    let runner = Runner::new(&arguments.limits, arguments.out.is_some() || !json);
    let mut report = Report::new();
    let mut late = race(&file, &runner, &mut report).err();

    let has_failed = |outcome: &Outcome<Point>| {
        matches!(
            outcome.status,
            Status::Diverged | Status::Unresolved | Status::Infeasible | Status::Failed
        )
    };
    let success = !runner.was_interrupted()
        && report.trials().iter().all(|trial| {
            trial
                .result
                .as_ref()
                .is_ok_and(|outcome| !has_failed(outcome))
        });
    let record = if json || arguments.out.is_some() {
        record(&file, &report)
    } else {
        String::new()
    };
    if let Some(folder) = &arguments.out {
        let write = |files| {
            folder::write(
                folder,
                "compare",
                &[files, vec![("runs.json".into(), record.clone())]].concat(),
            )
        };
        late = late.or(report.paper().map_err(Into::into).and_then(write).err());
    }
    Ok(Answer {
        text: if json { record } else { text(&file, &report) },
        success,
        late,
    })
}

/// Makes the runs of every setting. Those that are done stay in the report, whatever comes after.
fn race(file: &ProblemFile, runner: &Runner, report: &mut Report<Point>) -> Result<()> {
    let total = file
        .sweep()
        .count()
        .saturating_mul(file.methods().len() * file.cases().len());
    let mut said = Instant::now();
    let mut done = 0;
    let mut notes = file.notes().to_vec();
    let mut failure = None;
    for setting in file
        .sweep()
        .settings()
        .take_while(|_| !runner.was_interrupted())
    {
        let is_as_read = setting.values().next().is_none() && setting.seed() == file.seed();
        let changed = match (!is_as_read).then(|| file.at(&setting)).transpose() {
            Ok(changed) => changed,
            Err(error) => {
                failure.get_or_insert(Failure(format!(
                    "{error}\n  = note: with {setting} and the seed {}",
                    setting.seed()
                )));
                continue;
            }
        };
        let file = changed.as_ref().unwrap_or(file);
        let fresh: Vec<String> = file
            .notes()
            .iter()
            .filter(|note| !notes.contains(note))
            .cloned()
            .collect();
        super::show_notes(&fresh);
        notes.extend(fresh);
        let mut part = file.report();
        let pairs = file
            .methods()
            .iter()
            .flat_map(|entrant| file.cases().iter().map(move |case| (entrant, case)));
        for (entrant, case) in pairs.take_while(|_| !runner.was_interrupted()) {
            part.add(entrant.label(), &case.0, runner.run(file, entrant, case));
            done += 1;
            if file.sweep().count() > 1 && said.elapsed() > BETWEEN_REPORTS {
                crate::say(&format!("progress: {done} of {total} runs"));
                said = Instant::now();
            }
        }
        report.merge(&setting, part);
    }
    failure.map_or(Ok(()), Err)
}

fn record(file: &ProblemFile, report: &Report<Point>) -> String {
    let entrants: HashMap<&str, &Entrant> = file
        .methods()
        .iter()
        .map(|entrant| (entrant.label(), entrant))
        .collect();
    let runs = report.trials().iter().map(
        |Trial {
             label,
             case,
             setting,
             result,
             ..
         }| {
            output::run_json(
                entrants[label.as_str()],
                case,
                setting,
                setting.seed(),
                result,
            )
        },
    );
    format!(
        "{}\n",
        serde_json::json!({ "format": FORMAT, "runs": runs.collect::<Vec<_>>() })
    )
}

/// The title, the table of runs unless there is a sweep, the summary, and the notes.
fn text(file: &ProblemFile, report: &Report<Point>) -> String {
    let summary = if std::io::stdout().is_terminal() {
        format!("{:#}", report.summary())
    } else {
        report.summary().to_string()
    };
    let runs = (!report.has_settings()).then(|| report.table().to_string());
    let notes = report
        .notes()
        .iter()
        .map(|note| note.replace(char::is_control, " "))
        .collect::<Vec<_>>()
        .join("\n");
    let parts = [
        file.title().map(crate::printable),
        runs,
        Some(summary),
        Some(notes),
    ]
    .into_iter()
    .flatten()
    .filter(|part| !part.is_empty());
    parts
        .map(|part| part.trim_end().to_owned())
        .collect::<Vec<_>>()
        .join("\n\n")
        + "\n"
}
